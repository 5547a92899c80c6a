"""The scan over timing offsets, from the samples to a proposal."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.inference.modulations.base import PeakGeometry, Proposal
from cwbayes.inference.modulations.timing_windows import Window
from cwbayes.inference.problem import Problem
from cwbayes.inference.scan.approximation import GaussianApproximation, LoudOrientation
from cwbayes.inference.scan.cells import (
    Cells,
    brightest_rated_again,
    coarse_cells,
    refined,
)
from cwbayes.inference.scan.lattice import Lattice
from cwbayes.inference.scan.sampler import sampled_cells
from cwbayes.inference.scan.totals import BAND_CELLS
from cwbayes.inference.scan.weighted import WeightedSamples
from cwbayes.inference.solve import MEMBER, OrdinarySolution, solve
from cwbayes.inference.sums import combine

# The most independent templates. Among more, the sampler could miss a narrow peak.
MOST_ON_GRID = 4e6
MOST_SAMPLED = 1e3
# No noise peak counts beside a signal with this ln L: a million of them reach about 20.
_LOUD_LN_LIKELIHOOD = 60.0
# A loud signal is fitted again while that raises its ln L by this much.
_WORTHWHILE_RISE = 2.0
_MOST_PASSES = 6
_ORIENTATION_DRAWS = 500

# The time that a scan takes for each harmonic, on one core of a recent computer.
_SECONDS_PER_SAMPLE_AND_BAND = 6e-8
_SECONDS_PER_CELL = 5e-7
_SECONDS_PER_RATED_CELL = 4e-6
_MOST_RATED_CELLS = 2e5
_SECONDS_TO_REFINE = 0.03
_SECONDS_TO_SAMPLE = 5.0


def uses_grid(windows: Sequence[Window]) -> bool:
    """Whether the lattice can cover these windows, or the sampler is needed.

    The lattice's one shear straightens any two offsets, and a glitch's phase needs
    none.
    """
    needing_shear = [window for window in windows if not window.is_glitch]
    return len(windows) <= 3 and len(needing_shear) <= 2


def _weighted_samples(problem: Problem) -> list[WeightedSamples]:
    return [WeightedSamples(problem, harmonic) for harmonic in problem.harmonics]


def planned_seconds(problem: Problem, windows: Sequence[Window]) -> float:
    """Roughly how long `propose` will take. Windows that are too wide are refused."""
    samples = _weighted_samples(problem)
    lattice = Lattice(samples, windows)
    on_grid = uses_grid(windows)

    most = MOST_ON_GRID if on_grid else MOST_SAMPLED
    if lattice.templates > most:
        keys = ", ".join(window.key for window in lattice.windows)
        method = "grid" if on_grid else "sampler"
        remedy = "Narrow them" if on_grid else "Narrow them, or vary at most two keys"
        raise InputError(
            f"{problem.label}: the windows in {keys} hold about "
            f"{lattice.templates:.3g} independent templates, and the {method} can "
            f"cover {most:.0e}. {remedy}."
        )
    if not on_grid:
        return _SECONDS_TO_SAMPLE * len(samples)

    cells = lattice.row_count * lattice.row_length
    bands = lattice.row_count * math.ceil(lattice.row_length / BAND_CELLS)
    seconds = 0.0
    for harmonic in samples:
        seconds += _SECONDS_PER_SAMPLE_AND_BAND * len(harmonic.times_gps) * bands
        seconds += _SECONDS_PER_CELL * cells
        seconds += _SECONDS_PER_RATED_CELL * min(cells, _MOST_RATED_CELLS)
        seconds += _SECONDS_TO_REFINE * 3 ** (len(windows) - 1)
    return seconds


def _approximation_at(
    problem: Problem, template: Problem, solution: OrdinarySolution
) -> GaussianApproximation:
    """The approximation with each chunk's σ read off the residuals of a loud signal.

    Such a signal swells the chunks' power, so its true peak is narrower than it seemed.
    """
    samples = []
    for harmonic in problem.harmonics:
        sums = combine(template.sums_at(harmonic))
        residuals = sums.residual(*solution.peak(harmonic))
        samples.append(WeightedSamples(problem, harmonic, residuals))

    draws = solution.grid(2).draw(_ORIENTATION_DRAWS, np.random.default_rng(0))
    loud = LoudOrientation(draws["cosiota"], draws["psi"])
    return GaussianApproximation(problem, samples, loud)


def _find_cells(
    problem: Problem,
    approximation: GaussianApproximation,
    lattice: Lattice,
    on_grid: bool,
) -> Cells:
    """Cells that resolve every peak, with a second look at any loud one."""
    coarse = coarse_cells(approximation, lattice, problem.progress) if on_grid else None
    last_ln_likelihood = -np.inf
    for _ in range(_MOST_PASSES):
        if coarse:
            cells = refined(approximation, lattice, coarse)
        else:
            cells = sampled_cells(
                approximation, lattice, problem.seed, problem.progress
            )

        best_centre = cells.centres[[cells.ln_evidences.argmax()]]
        best_template = problem.at(lattice.offsets(best_centre)[0])
        best = solve(best_template, MEMBER)
        needed = max(_LOUD_LN_LIKELIHOOD, last_ln_likelihood + _WORTHWHILE_RISE)
        if best.ln_likelihood_at_peak < needed:
            break

        last_ln_likelihood = best.ln_likelihood_at_peak
        approximation = _approximation_at(problem, best_template, best)
        if coarse:
            coarse = brightest_rated_again(approximation, lattice, coarse)
    return cells


def _draw_within(
    lattice: Lattice, cells: Cells, rows: Array, rng: np.random.Generator
) -> Array:
    return lattice.draw_within(cells.centres[rows], cells.levels[rows], rng)


def propose(problem: Problem, windows: Sequence[Window]) -> Proposal:
    """Cells over the windows, each with its approximate evidence."""
    samples = _weighted_samples(problem)
    lattice = Lattice(samples, windows)
    approximation = GaussianApproximation(problem, samples)
    cells = _find_cells(problem, approximation, lattice, uses_grid(windows))

    was_refined = cells.levels > 0
    return Proposal(
        thetas=lattice.offsets(cells.centres),
        ln_priors=cells.ln_priors,
        ln_evidences=cells.ln_evidences,
        amplitudes=dict(zip(problem.harmonics, cells.amplitudes.T, strict=True)),
        draw_within=functools.partial(_draw_within, lattice, cells),
        templates=lattice.templates,
        geometry=PeakGeometry(was_refined, lattice.whitened(cells.centres)),
        mean_cycles={one.harmonic: one.mean_cycles for one in samples},
    )
