"""Which of our ephemerides stands in for a JPL one that we lack, and when none may."""

import math
from typing import NamedTuple

from cwbayes.errors import InputError, quoted, warn
from cwbayes.timing.ephemeris import EPHEMERIDES

# The fraction of the signal's amplitude that a substitute may cost.
MAX_LOSS = 0.01


class Substitute(NamedTuple):
    """An ephemeris that stands in for another, and the error that this causes.

    ``error_s`` is the rms difference in the Roemer delay over ten years, less its mean,
    for a pulsar in the worst direction.
    """

    name: str
    error_s: float


# A pair that could not be measured is given the largest difference between two of our
# ephemerides on a like reference frame. On the ICRF, that is between DE405 and DE440.
_ON_ICRF_S = 6.6e-6
# Before the ICRF, it is between DE200 and any other.
_BEFORE_ICRF_S = 3.7e-4

SUBSTITUTES = {
    "DE202": Substitute("DE200", _BEFORE_ICRF_S),
    "DE403": Substitute("DE405", _ON_ICRF_S),
    "DE404": Substitute("DE405", _ON_ICRF_S),
    # Measured. JPL's notes call DE406 the same integration as DE405.
    "DE406": Substitute("DE405", 7e-8),
    "DE410": Substitute("DE405", _ON_ICRF_S),
    "DE413": Substitute("DE405", _ON_ICRF_S),
    "DE414": Substitute("DE421", _ON_ICRF_S),
    "DE418": Substitute("DE421", _ON_ICRF_S),
    # These two are measured. DE421 is further from both.
    "DE422": Substitute("DE430", 7e-7),
    "DE423": Substitute("DE430", 7e-7),
    "DE424": Substitute("DE430", _ON_ICRF_S),
    "DE425": Substitute("DE430", _ON_ICRF_S),
    "DE431": Substitute("DE430", _ON_ICRF_S),
    "DE432": Substitute("DE430", _ON_ICRF_S),
    "DE433": Substitute("DE430", _ON_ICRF_S),
    "DE434": Substitute("DE435", _ON_ICRF_S),
    # These two do not take DE440, whose Kuiper belt moved the barycentre by 118 km.
    "DE437": Substitute("DE436", _ON_ICRF_S),
    "DE438": Substitute("DE436", _ON_ICRF_S),
    "DE441": Substitute("DE440", _ON_ICRF_S),
    "DE442": Substitute("DE440", _ON_ICRF_S),
}


def available_ephemeris(name: str, f0_hz: float, where: str) -> str:
    """Return the ephemeris ``name`` if we have it, or its substitute with a warning.

    A substitute is refused if it would cost too much of the signal from a pulsar that
    rotates at ``f0_hz``. ``where`` starts each message.
    """
    # A final S marks JPL's short file, and a final T the file with TT - TDB added.
    for available in EPHEMERIDES:
        if name in (available, f"{available}S", f"{available}T"):
            return available

    problem = f"{where}: the ephemeris (EPHEM) {quoted(name)} is not available"
    choices = ", ".join(EPHEMERIDES)
    substitute = SUBSTITUTES.get(name.rstrip("ST"))
    if substitute is None:
        raise InputError(
            f"{problem}. Give the nearest of {choices} there, or with --ephem."
        )

    # Gaussian errors of σ in the phase multiply the amplitude by exp(-σ²/2).
    signal_hz = 2 * f0_hz
    phase_error_rad = 2 * math.pi * signal_hz * substitute.error_s
    loss = -math.expm1(-(phase_error_rad**2) / 2)
    if loss >= MAX_LOSS:
        raise InputError(
            f"{problem}, and the nearest, {substitute.name}, could cost {loss:.0%} of "
            f"the signal. Refit with one of {choices}, or accept the loss with "
            f"--ephem {substitute.name}."
        )

    warn(
        f"{problem}, so the nearest, {substitute.name}, is used. "
        f"That should cost under {MAX_LOSS:.0%} of the signal."
    )
    return substitute.name
