"""From the samples to the posterior over the windows: find where the evidence lies, then evaluate it there."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes.errors import InputError
from cwbayes.inference.offsets import grid
from cwbayes.inference.offsets.draws import Draws, draw_all
from cwbayes.inference.offsets.exact import Template, evaluate_strata
from cwbayes.inference.offsets.guide import Fit, Guide
from cwbayes.inference.offsets.lattice import Lattice
from cwbayes.inference.offsets.sampler import sampled_cells
from cwbayes.inference.offsets.series import Series
from cwbayes.inference.offsets.windows import Window
from cwbayes.inference.posterior import Problem
from cwbayes.inference.quadrature import Marginal
from cwbayes.inference.sums import combine

MOST_ON_GRID, MOST_SAMPLED = (
    4e6,
    1e3,
)  # independent templates. In more, the sampler could miss a narrow peak
_LOUD = 60.0  # ln L of a signal beside which no noise peak counts: a million of them reach about 20
_MOST_PASSES = 6


@dataclass(frozen=True, eq=False)
class Marginalised:
    """All that an `OffsetPosterior` knows. The draws are made when first asked for."""

    h0: Marginal
    snr: float
    templates: float
    error: float  # relative, from letting some templates stand for the rest
    draws: Callable[[], Draws]


def uses_grid(windows: Sequence[Window]) -> bool:
    """The lattice's one shear straightens any two offsets. A glitch's phase needs none."""
    return len(windows) <= 3 and sum(not window.is_glitch for window in windows) <= 2


def _check_size(lattice: Lattice, on_grid: bool) -> None:
    most = MOST_ON_GRID if on_grid else MOST_SAMPLED
    if lattice.templates > most:
        raise InputError(
            f"The windows in {', '.join(window.key for window in lattice.windows)} hold about {lattice.templates:.2g} "
            f"independent templates, and the {'grid' if on_grid else 'sampler'} can cover {most:.0e}. "
            f"Narrow them{'' if on_grid else ', or vary at most two keys'}."
        )


def marginalise(
    problem: Problem,
    series: Series,
    windows: Sequence[Window],
    seed: int,
    progress: bool,
) -> Marginalised:
    sums, on_grid = combine(list(problem.sums.values())), uses_grid(windows)
    guide_for = functools.partial(
        Guide, series, sums, problem.likelihood == "student-t", problem.prior
    )
    template_at = functools.partial(Template, problem, series)
    guide = guide_for()
    lattice = Lattice(guide, windows)
    _check_size(lattice, on_grid)

    coarse, ln_last = (
        grid.coarse_cells(guide, lattice, progress) if on_grid else None,
        -np.inf,
    )
    for _ in range(_MOST_PASSES):
        cells = (
            grid.refined(guide, lattice, coarse)
            if coarse
            else sampled_cells(guide, lattice, seed, progress)
        )
        best = template_at(
            lattice.offsets(cells.centres[[cells.ln_evidences.argmax()]])[0]
        )
        ln_peak = best._integrand.ln_offset
        if ln_peak < max(_LOUD, ln_last + 2):
            break
        # A loud signal swells the chunks' power, so the true peak is narrower than this guide's. Make another.
        drawn = best._grid.draw(500, np.random.default_rng(0))
        peak = np.array(best._integrand.surface.tangent.peak) * best._integrand.unit
        residuals = combine(list(best._problem.sums.values())).residual(*peak)
        guide, ln_last = (
            guide_for(Fit(residuals, drawn["cosiota"], drawn["psi"])),
            ln_peak,
        )
        coarse = grid.rivals_again(guide, lattice, coarse) if coarse else None

    strata = evaluate_strata(problem, series, lattice, cells, progress)
    draws = functools.partial(
        draw_all, windows, lattice, cells, strata, template_at, progress
    )
    return Marginalised(strata.h0, best._snr, lattice.templates, strata.error, draws)
