"""The table of a posterior's parameters.

Summaries, plots, a search's columns and the stored file all read this table, so none of
them needs to know which model made the posterior.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from typing import Any

from cwbayes.model.pulsar import FirstHarmonic, Signal


class Kind(StrEnum):
    """What a parameter is, which decides how its marginal is found and shown."""

    AMPLITUDE = "amplitude"  # has an upper limit
    ORIENTATION = "orientation"  # of the spin axis, which both harmonics share
    PHASE = "phase"  # gains π whenever ψ is turned by π/2
    MODULATION = "modulation"  # one of the θ in g(t; θ)


@dataclass(frozen=True)
class Parameter:
    """One row of the table. The prior is zero outside ``low`` to ``high``."""

    name: str
    label: str  # for matplotlib
    unit: str
    low: float
    high: float
    kind: Kind
    periodic: bool = False  # if so, ``low`` and ``high`` are the same point
    heavy_tailed: bool = False  # if so, the posterior falls only as 1/value²

    @property
    def width(self) -> float:
        """The length of the range, which for a periodic parameter is the period."""
        return self.high - self.low

    @property
    def middle(self) -> float:
        """The middle of the range."""
        return (self.low + self.high) / 2

    @property
    def label_with_unit(self) -> str:
        """The label for an axis."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def as_json(self) -> dict[str, Any]:
        """The row as plain values. JSON has no infinity, so an open end is None."""
        high = self.high if math.isfinite(self.high) else None
        return asdict(self) | {"high": high, "kind": str(self.kind)}


# By name, in the order in which results list them.
ParameterTable = Mapping[str, Parameter]

H0 = Parameter("h0", "$h_0$", "", 0.0, math.inf, Kind.AMPLITUDE)
COSIOTA = Parameter("cosiota", r"$\cos\iota$", "", -1.0, 1.0, Kind.ORIENTATION)
PSI = Parameter(
    "psi", r"$\psi$", "rad", -math.pi / 4, math.pi / 4, Kind.ORIENTATION, periodic=True
)
PHI0 = Parameter("phi0", r"$\phi_0$", "rad", 0.0, math.tau, Kind.PHASE, periodic=True)
C21 = replace(H0, name="c21", label="$C_{21}$")
PHI21 = replace(PHI0, name="phi21", label=r"$\phi_{21}$")

# The names of each harmonic's own two parameters. Harmonic 2 is the paper's signal.
AMPLITUDE_OF = {2: H0.name, 1: C21.name}
PHASE_OF = {2: PHI0.name, 1: PHI21.name}


def values_of(signal: Signal, first_harmonic: FirstHarmonic | None) -> dict[str, float]:
    """A signal's parameters by name, with each angle within its prior's range."""
    values = asdict(signal.canonical())
    if first_harmonic:
        # Bringing ψ into its range turns φ21 just as it turns φ0.
        with_phi21 = replace(signal, phi0=first_harmonic.phi21)
        values[C21.name] = first_harmonic.c21
        values[PHI21.name] = with_phi21.canonical().phi0
    return values
