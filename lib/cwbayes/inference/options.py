"""The choices of likelihood, chunks and veto, and which extensions go together."""

import math
from numbers import Integral

from cwbayes.errors import InputError, quoted, suggestion
from cwbayes.inference.noise.chunks import SHORTEST

LIKELIHOODS = ("student-t", "gaussian")
MOST_SKY_SHIFTS = (
    20_000  # choosing them takes a time that grows as the square of their number
)


def check_options(likelihood: str, chunk: int | str, veto: float | None) -> None:
    if likelihood not in LIKELIHOODS:
        raise InputError(
            f"Unknown likelihood {quoted(likelihood)}. {suggestion(str(likelihood), LIKELIHOODS)}"
        )
    if chunk != "auto" and not (
        isinstance(chunk, Integral) and SHORTEST <= int(chunk) < 2**31
    ):
        raise InputError(
            f"The chunk length is {quoted(chunk)}. Give a whole number from {SHORTEST} up, or 'auto'."
        )
    if veto is not None and not 3 <= veto < math.inf:
        raise InputError(
            f"A veto at {veto}σ would cut into ordinary noise. Give 3 or more; 5 is usual."
        )


def check_extensions(
    has_1f: bool,
    c21_max: float | None,
    varies: bool,
    sky_shifts: int | None,
    seed: int | None,
) -> None:
    asked = {
        "data_1f (--data-1f)": has_1f,
        "vary (--vary)": varies,
        "sky_shifts (--sky-shifts)": sky_shifts is not None,
    }
    if sum(asked.values()) > 1:
        raise InputError(
            f"{' and '.join(filter(asked.get, asked))} cannot be combined. Run them one at a time."
        )
    if c21_max is not None and not has_1f:
        raise InputError(
            "c21_max (--c21-max) bounds the first harmonic, which has no data. Give data_1f (--data-1f)."
        )
    if sky_shifts is not None and not (
        isinstance(sky_shifts, Integral) and 1 <= int(sky_shifts) <= MOST_SKY_SHIFTS
    ):
        raise InputError(
            f"Cannot make {quoted(sky_shifts)} sky shifts. Give a whole number from 1 to {MOST_SKY_SHIFTS}."
        )
    if seed is not None and not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"The seed is {quoted(seed)}. Give a whole number from 0 up.")
