"""What is known of a pulsar, and the four unknown parameters of its signal."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from cwbayes.errors import InputError, quoted, warn
from cwbayes.model.transient import Transient

PARAMETERS = ("h0", "cosiota", "psi", "phi0")

# No known pulsar is farther: the Magellanic Clouds are within 65 kpc.
_FARTHEST_KPC = 100


@dataclass(frozen=True)
class Signal:
    """The four parameters of a signal at twice the pulsar's rotation frequency.

    They are the paper's vector **a**: the quantities in Eq. 3 that radio timing leaves
    unknown, and that `infer` estimates.

    Parameters
    ----------
    h0 : float
        The dimensionless strain amplitude of Eq. 1, zero or more.
    cosiota : float, default 0.0
        The cosine of the inclination ι, the angle between the star's rotation axis and
        the line of sight. The wave is linearly polarised at 0, and circularly at ±1.
    psi : float, default 0.0
        The polarisation angle ψ in radians: the axis's orientation on the sky.
    phi0 : float, default 0.0
        The phase φ0 of the gravitational wave at the epoch of the timing solution, in
        radians. It is twice the rotational phase that a par file calls ``PHI0``.

    Raises
    ------
    InputError
        If h0 is negative, cos ι is beyond ±1, or a value is not finite.

    Examples
    --------
    >>> import cwbayes
    >>> cwbayes.Signal(h0=1e-25, cosiota=0.3)
    Signal(h0=1e-25, cosiota=0.3, psi=0.0, phi0=0.0)
    """

    h0: float
    cosiota: float = 0.0
    psi: float = 0.0
    phi0: float = 0.0

    def __post_init__(self) -> None:
        is_valid = (
            0 <= self.h0 < math.inf
            and abs(self.cosiota) <= 1
            and math.isfinite(self.psi + self.phi0)
        )
        if not is_valid:
            raise InputError(
                f"{self} is no signal: h0 must be 0 or more, cosiota within ±1 and the "
                "angles finite."
            )

    def canonical(self) -> "Signal":
        """Bring the two angles into their standard ranges, keeping the waveform.

        Adding π/2 to ψ changes the signal's sign, and so does adding π to φ0. Every
        signal therefore has an equivalent with ψ in [-π/4, π/4] and φ0 in [0, 2π).

        Returns
        -------
        Signal
            The equivalent signal, with the same h0 and cos ι.

        Examples
        --------
        >>> import cwbayes
        >>> signal = cwbayes.Signal(1e-25, psi=1.0, phi0=0.5).canonical()
        >>> round(signal.psi, 3), round(signal.phi0, 3)
        (-0.571, 3.642)
        """
        quarter_turns = round(self.psi / (math.pi / 2))
        psi = self.psi - quarter_turns * math.pi / 2
        phi0 = (self.phi0 + quarter_turns * math.pi) % (2 * math.pi)
        return Signal(self.h0, self.cosiota, psi, phi0)


@dataclass(frozen=True)
class FirstHarmonic:
    """The amplitude and phase of a signal at the pulsar's rotation frequency.

    This harmonic shares the star's orientation, ι and ψ, with the `Signal` at twice the
    rotation frequency. `first_harmonic_model` gives its waveform.

    Parameters
    ----------
    c21 : float
        LALSuite's dimensionless amplitude C21, zero or more.
    phi21 : float, default 0.0
        LALSuite's phase Φ21, in radians.

    Raises
    ------
    InputError
        If C21 is negative, or a value is not finite.

    Examples
    --------
    >>> import cwbayes
    >>> cwbayes.FirstHarmonic(c21=3e-26, phi21=2.3)
    FirstHarmonic(c21=3e-26, phi21=2.3)
    """

    c21: float
    phi21: float = 0.0

    def __post_init__(self) -> None:
        if not (0 <= self.c21 < math.inf and math.isfinite(self.phi21)):
            raise InputError(
                f"{self} is no signal: c21 must be 0 or more, and phi21 finite."
            )


class Sourced(NamedTuple):
    """A number, with a phrase that says where it came from."""

    value: float
    source: str


class Term(NamedTuple):
    """One line of a par file: its standard key, its other fields and its number."""

    key: str
    fields: tuple[str, ...]
    line: int

    @property
    def text(self) -> str:
        """The term written as a line of a par file."""
        return " ".join([self.key, *self.fields])


@dataclass(frozen=True)
class TimingSolution:
    """The terms of a par file that fix the pulsar's rotational phase.

    The spin and its epoch are exact fractions, with every digit that the file gave.
    A search files its work under a digest of these fields' names and values.

    Parameters
    ----------
    spin : tuple of Fraction
        The rotation frequency and its derivatives: F0, F1, ... in Hz, Hz/s, ...
    spin_epoch_mjd : Fraction or None
        PEPOCH, the date at which ``spin`` holds.
    position_epoch_mjd : float or None
        POSEPOCH, the date at which the position holds. None means PEPOCH.
    proper_motion_mas_per_yr : tuple of float
        The proper motion towards equatorial east and north.
    parallax_mas : float
        The parallax, or zero for a star too distant to have one.
    units : str or None
        The time scale, "TDB" or "TCB", if the file says.
    ephemeris : str or None
        The solar-system ephemeris that the file names, such as "DE421".
    ephemeris_line : int or None
        The line that names the ephemeris, for messages.
    planet_shapiro : bool
        Whether the Shapiro delay includes the planets as well as the Sun.
    valid_mjd : tuple of float
        START and FINISH, between which the solution was fitted.
    astrometry_terms : tuple of Term
        The position, proper motion and parallax for PINT. They are in the file's own
        frame, equatorial or ecliptic, because an orbit's KOM refers to that frame.
    pint_terms : tuple of Term
        The orbit, glitches and timing noise, which PINT evaluates.
    unsupported_terms : tuple of Term
        Terms that affect the phase and cannot be honoured. With any, the phase is
        refused.
    absorbed_shapiro : bool
        Whether the ELL1H model follows TEMPO2. TEMPO2 uses Eq. 28 of Freire and Wex
        (2010) where PINT uses their Eq. 29, and given H4 it sums 4 harmonics, not 7.
    uncertainties : mapping of str to float
        One standard deviation for each standard key that has one, in the units of the
        file's value. Those of RAJ and DECJ are in seconds of time and of arc.
    stated_terms : mapping of str to Term
        The file's own terms by their standard keys, before any was converted.
    """

    spin: tuple[Fraction, ...]
    spin_epoch_mjd: Fraction | None
    position_epoch_mjd: float | None = None
    proper_motion_mas_per_yr: tuple[float, float] = (0.0, 0.0)
    parallax_mas: float = 0.0
    units: str | None = None
    ephemeris: str | None = None
    ephemeris_line: int | None = field(default=None, compare=False)
    planet_shapiro: bool = False
    valid_mjd: tuple[float, float] = (-math.inf, math.inf)
    astrometry_terms: tuple[Term, ...] = ()
    pint_terms: tuple[Term, ...] = ()
    unsupported_terms: tuple[Term, ...] = ()
    absorbed_shapiro: bool = False
    uncertainties: Mapping[str, float] = field(default_factory=dict, compare=False)
    stated_terms: Mapping[str, Term] = field(
        default_factory=dict, compare=False, repr=False
    )


@dataclass(frozen=True)
class Pulsar:
    """The target of a search: a pulsar's position, spin and distance.

    Most pulsars come from `read_par`. One built from just a name and a position is
    enough for `simulate` and `infer`. Computing the phase, as `heterodyne_strain` does,
    needs the timing solution that `read_par` fills in.

    Parameters
    ----------
    name : str
        The pulsar's name, such as "J0534+2200".
    ra_rad, dec_rad : float
        The J2000 right ascension and declination, in radians.
    f0_hz : float or None, default None
        The rotation frequency in Hz. The paper's signal is at twice this frequency.
    f1_hz_per_s : float, default 0.0
        The observed rate of change of the rotation frequency, in Hz/s.
    distance_kpc : float or None, default None
        The distance in kiloparsecs, which `ellipticity` and `spin_down_limit` need.
        Over 100 kpc gives a warning, as the value may be in parsecs.
    injection : Signal or None, default None
        The true signal of a made-up pulsar, as its par file gives it.
    timing : TimingSolution or None, default None
        The terms that fix the rotational phase. The phase takes its spin from here,
        and not from ``f0_hz`` and ``f1_hz_per_s``.
    aliases : tuple of str, default ()
        The pulsar's other names.
    par_text : str, default ""
        The text of the par file.
    source : str, default ""
        The name of the par file, for messages.
    first_harmonic : FirstHarmonic or None, default None
        A signal at the rotation frequency, injected beside ``injection`` and with the
        same orientation.
    stated_distance_kpc : Sourced or None, default None
        The par file's distance in kiloparsecs, with the key that gave it.
    stated_intrinsic_f1 : Sourced or None, default None
        The star's own spin-down in Hz/s, free of the effect of its motion, if the par
        file states it. It too comes with the key that gave it.
    total_motion_mas_per_yr : float, default 0.0
        The size of the proper motion, in milliarcseconds a year. It corrects the
        spin-down if ``timing`` has no proper motion.
    warnings : tuple of str, default ()
        The warnings from reading the par file. A posterior repeats them.
    transient : Transient or None, default None
        The start and duration of ``injection``, if it is not steady.

    Raises
    ------
    InputError
        If the position is not on the sky, or the frequency or distance is not positive.

    Examples
    --------
    >>> import cwbayes
    >>> crab = cwbayes.Pulsar("J0534+2200", ra_rad=1.4597, dec_rad=0.3842, f0_hz=29.66)
    >>> crab.f0_hz, crab.distance_kpc
    (29.66, None)
    """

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
    first_harmonic: FirstHarmonic | None = None
    stated_distance_kpc: Sourced | None = field(default=None, repr=False, compare=False)
    stated_intrinsic_f1: Sourced | None = field(default=None, repr=False, compare=False)
    total_motion_mas_per_yr: float = field(default=0.0, repr=False, compare=False)
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    transient: Transient | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.ra_rad) and abs(self.dec_rad) <= math.pi / 2):
            raise InputError(
                f"{self.label}: give the position in radians, with a declination "
                "within ±π/2."
            )
        for name in ("f0_hz", "distance_kpc"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise InputError(
                    f"{self.label}: {name} is {value}. Give a positive number."
                )
        if self.distance_kpc is not None and self.distance_kpc > _FARTHEST_KPC:
            message = (
                f"{self.label}: {self.distance_kpc:g} kpc is beyond any known pulsar. "
                "If it is in parsecs, convert it."
            )
            if message not in self.warnings:
                warn(message)
                object.__setattr__(self, "warnings", (*self.warnings, message))

    @property
    def label(self) -> str:
        """How messages refer to this pulsar: by its file, or else by its name."""
        return self.source or f"Pulsar {quoted(self.name)}"

    @property
    def distance_source(self) -> str | None:
        """A phrase that says where ``distance_kpc`` came from, or None without one.

        The distance counts as the par file's only while it has the par file's value.
        """
        if self.distance_kpc is None:
            return None
        stated = self.stated_distance_kpc
        if stated and stated.value == self.distance_kpc:
            return stated.source
        return "given by the user"

    def at_distance(self, distance_kpc: float) -> "Pulsar":
        """Make a copy of the pulsar at another distance.

        Parameters
        ----------
        distance_kpc : float
            The distance in kiloparsecs.

        Returns
        -------
        Pulsar
            The copy. Its timing solution, parallax included, is unchanged.

        Examples
        --------
        >>> import cwbayes
        >>> pulsar = cwbayes.read_par("examples/example.par")
        >>> pulsar.distance_kpc, pulsar.distance_source
        (0.3, 'DIST in the par file')
        >>> farther = pulsar.at_distance(0.5)
        >>> farther.distance_kpc, farther.distance_source
        (0.5, 'given by the user')
        """
        return replace(self, distance_kpc=distance_kpc, stated_distance_kpc=None)


def as_pulsar(pulsar: object) -> Pulsar:
    """Return a `Pulsar` as it is. Refuse anything else, such as a par file's name."""
    if not isinstance(pulsar, Pulsar):
        raise InputError(
            f"A {type(pulsar).__name__} is not a pulsar. "
            "Give a cwbayes.Pulsar, as read_par returns."
        )
    return pulsar


def as_pulsars(pulsars: object) -> list[Pulsar]:
    """Check one pulsar or several, and return them as a list."""
    given = pulsars if isinstance(pulsars, Iterable) else [pulsars]
    return [as_pulsar(pulsar) for pulsar in given]
