"""What is known of a pulsar, and the four unknown parameters of its signal."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from cwbayes.errors import InputError, quoted, warn

PARAMETERS = ("h0", "cosiota", "psi", "phi0")
_FARTHEST_KPC = 100  # the Magellanic Clouds are within 65


@dataclass(frozen=True)
class Signal:
    """The parameter vector **a** of the paper. Angles are radians; ``phi0`` is the gravitational-wave phase."""

    h0: float
    cosiota: float = 0.0
    psi: float = 0.0
    phi0: float = 0.0

    def __post_init__(self) -> None:
        if not (
            0 <= self.h0 < math.inf
            and abs(self.cosiota) <= 1
            and math.isfinite(self.psi + self.phi0)
        ):
            raise InputError(
                f"{self} is no signal: h0 must be 0 or more, cosiota within ±1 and the angles finite."
            )

    def canonical(self) -> "Signal":
        """The same waveform with ψ in [-π/4, π/4] and φ0 in [0, 2π). Each π/2 in ψ is worth π in φ0."""
        quarter_turns = round(self.psi / (math.pi / 2))
        phi0 = (self.phi0 + quarter_turns * math.pi) % (2 * math.pi)
        return Signal(
            self.h0, self.cosiota, self.psi - quarter_turns * math.pi / 2, phi0
        )


@dataclass(frozen=True)
class FirstHarmonic:
    """A signal at the rotation frequency: LALSuite's C21, and Φ21 in radians. It shares ι and ψ with a `Signal`."""

    c21: float
    phi21: float = 0.0

    def __post_init__(self) -> None:
        if not (0 <= self.c21 < math.inf and math.isfinite(self.phi21)):
            raise InputError(
                f"{self} is no signal: c21 must be 0 or more, and phi21 finite."
            )


class Sourced(NamedTuple):
    """A number, and in words where it came from."""

    value: float
    source: str


class Term(NamedTuple):
    """One line of a par file, with its key in standard form."""

    key: str
    fields: tuple[str, ...]
    line: int


@dataclass(frozen=True)
class TimingSolution:
    """The terms that fix the rotational phase. Spin and epoch are exact fractions, as the par file wrote them."""

    spin: tuple[Fraction, ...]  # F0, F1, ... in Hz, Hz/s, ...
    spin_epoch_mjd: Fraction | None
    position_epoch_mjd: float | None = None
    proper_motion_mas_per_yr: tuple[float, float] = (0.0, 0.0)  # towards east and north
    parallax_mas: float = 0.0
    units: str | None = None
    ephemeris: str | None = None
    ephemeris_line: int | None = field(default=None, compare=False)
    planet_shapiro: bool = False
    valid_mjd: tuple[float, float] = (-math.inf, math.inf)  # START and FINISH
    astrometry_terms: tuple[
        Term, ...
    ] = ()  # in the file's own frame, which an orbit's KOM refers to
    pint_terms: tuple[Term, ...] = ()  # orbit, glitches and timing noise
    unsupported_terms: tuple[Term, ...] = ()
    # ELL1H as TEMPO2 has it: Freire and Wex's (2010) Eq. 28 where PINT has Eq. 29, and with H4, 4 harmonics, not 7.
    absorbed_shapiro: bool = False
    # One standard deviation by standard key, in the units of the file's value; RAJ's and DECJ's are in their seconds.
    uncertainties: Mapping[str, float] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Pulsar:
    """A target. Inference needs only the J2000 position; the phase needs ``timing``, which `read_par` fills in."""

    name: str
    ra_rad: float
    dec_rad: float
    f0_hz: float | None = None
    f1_hz_per_s: float = 0.0
    distance_kpc: float | None = None
    injection: Signal | None = None
    timing: TimingSolution | None = field(default=None, repr=False)
    aliases: tuple[str, ...] = field(default=(), repr=False)
    par_text: str = field(default="", repr=False, compare=False)
    source: str = field(default="", repr=False, compare=False)
    first_harmonic: FirstHarmonic | None = (
        None  # injected beside ``injection``, whose orientation it has
    )
    stated_distance_kpc: Sourced | None = field(default=None, repr=False, compare=False)
    stated_intrinsic_f1: Sourced | None = field(
        default=None, repr=False, compare=False
    )  # Hz/s

    def __post_init__(self) -> None:
        if not (math.isfinite(self.ra_rad) and abs(self.dec_rad) <= math.pi / 2):
            raise InputError(
                f"{self.label}: give the position in radians, with a declination within ±π/2."
            )
        for name in ("f0_hz", "distance_kpc"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise InputError(
                    f"{self.label}: {name} is {value}. Give a positive number."
                )
        if (self.distance_kpc or 0) > _FARTHEST_KPC:
            warn(
                f"{self.label}: {self.distance_kpc:g} kpc is beyond any known pulsar. If it is in parsecs, convert it."
            )

    @property
    def label(self) -> str:
        """How messages refer to this pulsar: by its file, if it came from one."""
        return self.source or f"Pulsar {quoted(self.name)}"

    @property
    def distance_source(self) -> str | None:
        """Where ``distance_kpc`` came from. It is the par file's only while it has the par file's value."""
        if self.distance_kpc is None:
            return None
        stated = self.stated_distance_kpc
        return (
            stated.source
            if stated and stated.value == self.distance_kpc
            else "given by the user"
        )

    def at_distance(self, distance_kpc: float) -> "Pulsar":
        """The same pulsar at a distance of the user's choice."""
        return replace(self, distance_kpc=distance_kpc, stated_distance_kpc=None)


def as_pulsar(pulsar: object) -> Pulsar:
    """Refuse anything else, such as a par file's name."""
    if not isinstance(pulsar, Pulsar):
        raise InputError(
            f"A {type(pulsar).__name__} is not a pulsar. Give a cwbayes.Pulsar, as read_par returns."
        )
    return pulsar


def as_pulsars(pulsars: object) -> list[Pulsar]:
    """One pulsar or several, as a list."""
    return list(map(as_pulsar, pulsars if isinstance(pulsars, Iterable) else [pulsars]))
