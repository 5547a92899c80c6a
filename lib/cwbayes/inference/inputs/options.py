"""Checks of `infer`'s options that need no data, which a search makes early."""

import math
from numbers import Integral

from cwbayes.errors import InputError, quoted, suggestion
from cwbayes.inference.noise.chunks import SHORTEST

LIKELIHOODS = ("student-t", "gaussian")
# Choosing sky shifts takes a time that grows as the square of their number.
MOST_SKY_SHIFTS = 20_000


def _is_whole_number(value: object, lowest: float, highest: float) -> bool:
    return isinstance(value, Integral) and lowest <= int(value) <= highest


def check_options(
    likelihood: str,
    chunk: int | str,
    veto: float | None,
    sky_shifts: int | None,
    seed: int | None,
) -> None:
    """Refuse any value that is out of range."""
    if likelihood not in LIKELIHOODS:
        raise InputError(
            f"Unknown likelihood {quoted(likelihood)}. "
            f"{suggestion(str(likelihood), LIKELIHOODS)}"
        )
    if chunk != "auto" and not _is_whole_number(chunk, SHORTEST, 2**31 - 1):
        raise InputError(
            f"The chunk length is {quoted(chunk)}. Give a whole number from {SHORTEST} "
            "up, or 'auto'."
        )
    if veto is not None and not 3 <= veto < math.inf:
        raise InputError(
            f"A veto at {veto}σ would cut into ordinary noise. Give 3 or more; "
            "5 is usual."
        )
    if sky_shifts is not None and not _is_whole_number(sky_shifts, 1, MOST_SKY_SHIFTS):
        raise InputError(
            f"Cannot make {quoted(sky_shifts)} sky shifts. Give a whole number from 1 "
            f"to {MOST_SKY_SHIFTS}."
        )
    if seed is not None and not _is_whole_number(seed, 0, math.inf):
        raise InputError(f"The seed is {quoted(seed)}. Give a whole number from 0 up.")
