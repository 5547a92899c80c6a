"""What a par file says of the star itself: its distance, and its own spin-down."""

import math
from collections.abc import Mapping

from cwbayes.io.par.terms import ParTerms
from cwbayes.model.pulsar import Sourced


def read_distance_kpc(
    par: ParTerms, uncertainties: Mapping[str, float]
) -> Sourced | None:
    """The best distance, in the ATNF catalogue's order. A parallax without an uncertainty is the last resort."""
    for key in ("DIST", "DIST_A"):
        if par.number(key) > 0:
            return Sourced(par.number(key), f"{key} in the par file")
    parallax_mas = par.number("PX")
    has_parallax = parallax_mas > 1e-6
    # The margin keeps rounding from passing a parallax of exactly 3σ.
    if has_parallax and parallax_mas > 3.000_000_001 * uncertainties.get(
        "PX", math.inf
    ):
        return Sourced(1 / parallax_mas, "the parallax PX in the par file")
    from_dm, least, most = (
        max(par.number(key), 0) for key in ("DIST_DM", "DIST_AMN", "DIST_AMX")
    )
    if from_dm and from_dm < least:
        return Sourced(least, "DIST_DM in the par file, raised to DIST_AMN")
    if most and from_dm > most:
        return Sourced(most, "DIST_DM in the par file, lowered to DIST_AMX")
    if from_dm:
        return Sourced(from_dm, "DIST_DM in the par file")
    if most and "DIST_AMN" in par:
        return Sourced(
            (least + most) / 2, "the middle of DIST_AMN and DIST_AMX in the par file"
        )
    if has_parallax and "PX" not in uncertainties:
        return Sourced(
            1 / parallax_mas,
            "the parallax PX in the par file, which has no uncertainty",
        )
    return None


def read_intrinsic_f1(
    par: ParTerms, f0_hz: float, f1_hz_per_s: float
) -> Sourced | None:
    """The spin-down in Hz/s, if the file gives one that is already free of the star's motion."""
    if par.number("P1_I"):
        return Sourced(
            -float(par.period_rate("P1_I")) * f0_hz**2, "P1_I in the par file"
        )
    if par.number("F1_I"):
        return Sourced(
            par.within("F1_I", -1e-4, 1e-4, "it in Hz/s"), "F1_I in the par file"
        )
    if "DSHK" in par and not par.is_zero("DSHK"):
        return Sourced(
            f1_hz_per_s, "F1, from which the fit took the Shklovskii effect (DSHK)"
        )
    return None
