"""What qualifies a result: a large numerical error, or a bound that sets a limit."""

import math
from collections.abc import Mapping

import numpy as np

from cwbayes.model.modes import FAMILIES
from cwbayes.polarisations.draws import Draws
from cwbayes.polarisations.hypotheses import Estimate
from cwbayes.polarisations.prior import ModePrior

# The largest error in ln B that passes without a warning.
_MOST_ERROR = 0.05
# A posterior presses against a bound if a noticeable share lies within this factor.
_NEAR = 1.25
_NOTICEABLE_SHARE = 0.005
# As in `infer`, h_min sets a limit only if it is also above this share of the limit.
_HIGH_FLOOR = 0.25


def limiting_bounds(draws: Draws, prior: ModePrior) -> dict[str, str]:
    """For each family whose limit a bound of the prior sets, the name of that bound."""
    moduli = np.abs(draws.amplitudes)
    shares_near_max = draws.probabilities @ (moduli > prior.h_max / _NEAR)
    shares_near_min = draws.probabilities @ (moduli < _NEAR * prior.lowest)
    bounds = {}
    for family, modes in FAMILIES.items():
        lowest_strain = prior.lowest * math.sqrt(len(modes))
        is_floor_high = lowest_strain > _HIGH_FLOOR * draws.quantile(modes, 0.95).value
        if shares_near_max[modes].max() > _NOTICEABLE_SHARE:
            bounds[family] = "h_max"
        elif is_floor_high and shares_near_min[modes].max() > _NOTICEABLE_SHARE:
            bounds[family] = "h_min"
    return bounds


def warnings_for(
    ln_factors: Mapping[str, Estimate], draws: Draws, prior: ModePrior
) -> list[str]:
    """The text of each warning that a result needs."""
    texts = []
    uncertain = [name for name, one in ln_factors.items() if one.error > _MOST_ERROR]
    if uncertain:
        worst = max(ln_factors[name].error for name in uncertain)
        texts.append(
            f"The integrals for {', '.join(uncertain)} did not converge: ln B may be "
            f"wrong by {worst:.2g} or more. The posterior is too thin or has several "
            "peaks. Use longer data or a wider prior, and compare several seeds."
        )

    bounds = limiting_bounds(draws, prior)
    remedies = {"h_max": "Raise h_max (--h-max)", "h_min": "Lower h_min (--h-min)"}
    for bound, remedy in remedies.items():
        limits = [f"h_{family}" for family in bounds if bounds[family] == bound]
        if limits:
            texts.append(
                f"The prior's {bound}, and not the data, sets the limit on "
                f"{', '.join(limits)}. {remedy}."
            )
    return texts
