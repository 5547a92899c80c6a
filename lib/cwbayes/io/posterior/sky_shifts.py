"""A posterior with sky shifts adds their statistics and positions, under ``background``."""

from typing import Any

from cwbayes.inference.posterior import Posterior, Problem
from cwbayes.inference.sky_shifts import Background, SkyShiftPosterior
from cwbayes.io.posterior import ordinary
from cwbayes.io.posterior.parts import Contents, Stored

_ARRAYS = ("values", "positions_rad")


def add(posterior: SkyShiftPosterior, contents: Contents) -> None:
    ordinary.add(posterior, contents)
    fields = vars(posterior.background)
    contents.record["background"] = {
        name: value for name, value in fields.items() if name not in _ARRAYS
    }
    contents.arrays |= {f"background/{name}": fields[name] for name in _ARRAYS}


def restore(stored: Stored, problem: Problem) -> Posterior:
    arrays: dict[str, Any] = {
        name: stored.array(f"background/{name}") for name in _ARRAYS
    }
    plain = ordinary.restore(stored, problem)
    posterior = SkyShiftPosterior(
        problem, plain._h0, Background(**stored.record["background"], **arrays)
    )
    posterior._singles = plain._singles
    return posterior
