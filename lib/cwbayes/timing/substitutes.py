"""Which of our ephemerides stands in for a JPL one that we lack, and when none may."""

import math
from typing import NamedTuple

from cwbayes.errors import InputError, quoted, warn
from cwbayes.timing.ephemeris import EPHEMERIDES

MAX_LOSS = 0.01  # of the signal's amplitude


class Substitute(NamedTuple):
    name: str
    error_s: float  # the rms difference in the Roemer delay over ten years, less its mean, in the worst direction


# Where a pair could not be measured, it is given the largest difference between two of ours on a like frame.
_ON_ICRF_S = 6.6e-6  # DE405 and DE440
_BEFORE_ICRF_S = 3.7e-4  # DE200 and any other
SUBSTITUTES = {
    "DE202": Substitute("DE200", _BEFORE_ICRF_S),
    "DE406": Substitute(
        "DE405", 7e-8
    ),  # measured; JPL's notes call it the same integration
    **dict.fromkeys(
        ("DE403", "DE404", "DE410", "DE413"), Substitute("DE405", _ON_ICRF_S)
    ),
    **dict.fromkeys(("DE414", "DE418"), Substitute("DE421", _ON_ICRF_S)),
    **dict.fromkeys(
        ("DE422", "DE423"), Substitute("DE430", 7e-7)
    ),  # measured; DE421 is further from both
    **dict.fromkeys(
        ("DE424", "DE425", "DE431", "DE432", "DE433"), Substitute("DE430", _ON_ICRF_S)
    ),
    "DE434": Substitute("DE435", _ON_ICRF_S),
    # Not DE440, whose Kuiper belt moved the barycentre by 118 km.
    **dict.fromkeys(("DE437", "DE438"), Substitute("DE436", _ON_ICRF_S)),
    **dict.fromkeys(("DE441", "DE442"), Substitute("DE440", _ON_ICRF_S)),
}


def available_ephemeris(name: str, f0_hz: float, where: str) -> str:
    """``name``, or its substitute with a warning. ``where`` starts the messages."""
    if name[:5] in EPHEMERIDES and name[5:] in (
        "",
        "S",
        "T",
    ):  # JPL's short file, and the one with TT - TDB added
        return name[:5]
    start, choices = (
        f"{where}: the ephemeris (EPHEM) {quoted(name)} is not available",
        ", ".join(EPHEMERIDES),
    )
    substitute = SUBSTITUTES.get(name.rstrip("ST"))
    if substitute is None:
        raise InputError(
            f"{start}. Give the nearest of {choices} there, or with --ephem."
        )
    phase_error_rad = 2 * math.pi * 2 * f0_hz * substitute.error_s
    loss = -math.expm1(-(phase_error_rad**2) / 2)
    if loss >= MAX_LOSS:
        raise InputError(
            f"{start}, and the nearest, {substitute.name}, could cost {loss:.0%} of the signal. Refit with one of "
            f"{choices}, or accept the loss with --ephem {substitute.name}."
        )
    warn(
        f"{start}, so the nearest, {substitute.name}, is used. That should cost under {MAX_LOSS:.0%} of the signal."
    )
    return substitute.name
