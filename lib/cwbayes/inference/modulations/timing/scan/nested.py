"""The scan over timing offsets and transient windows together.

Neither can be scanned alone: a wrong frequency hides a signal from every window, and a
short signal is lost in all the data. So each timing template is estimated by a rough
scan of the windows, and the lattice is refined on those estimates.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp, softmax

from cwbayes._arrays import Array
from cwbayes._progress import in_threads
from cwbayes.errors import InputError
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.mixture.approximate.evidence import (
    Estimates,
    GaussianApproximation,
)
from cwbayes.inference.mixture.approximate.loud_signal import (
    LoudFit,
    weighted_samples,
    with_second_look,
)
from cwbayes.inference.mixture.proposal import PeakGeometry, Proposal
from cwbayes.inference.mixture.strata import evenly_chosen
from cwbayes.inference.modulations.timing.scan import steps as timing
from cwbayes.inference.modulations.timing.scan.cells import (
    Cells,
    refined,
    whole_lattice,
)
from cwbayes.inference.modulations.timing.scan.lattice import Lattice
from cwbayes.inference.modulations.timing.scan.random_cells import sampled_cells
from cwbayes.inference.modulations.timing.windows import Window
from cwbayes.inference.modulations.transient import scan as transient
from cwbayes.inference.modulations.transient.totals import (
    TransientRanges,
    TransientTotals,
)
from cwbayes.inference.problem import Problem
from cwbayes.model.transient import transient_envelope

_WINDOWS_PER_TEMPLATE = 32
_MOST_SECONDS = 600
# About how many templates are estimated beyond the coarse lattice, and by the sampler.
_TEMPLATES_TO_REFINE = 600
_TEMPLATES_TO_SAMPLE = 30_000
# An exponential has under 2% of its energy beyond this many durations.
_REACH_IN_DURATIONS = {"rect": 1, "exp": 2}


def _lattice(
    problem: Problem, windows: Sequence[Window], ranges: TransientRanges
) -> Lattice:
    """The lattice for those data that a transient can reach."""
    first_gps, last_start_gps = ranges.t0_gps
    span_s = last_start_gps - first_gps
    span_s += _REACH_IN_DURATIONS[ranges.shape] * ranges.tau_s[1]
    reached = []
    for data in problem.data:
        within = transient_envelope("rect", data.samples.times_gps - first_gps, span_s)
        reached.append(data.modulated(Gain(modulus=within + 1e-6)))
    return Lattice(weighted_samples(replace(problem, data=tuple(reached))), windows)


def planned_seconds(
    problem: Problem, windows: Sequence[Window], ranges: TransientRanges
) -> float:
    """Roughly how long `propose` will take. A scan that is too large is refused."""
    lattice = _lattice(problem, windows, ranges)
    timing.check_size(problem, lattice)
    count: float = _TEMPLATES_TO_SAMPLE
    if timing.uses_grid(windows):
        count = lattice.row_count * lattice.row_length + _TEMPLATES_TO_REFINE
    each_s = transient.planned_seconds(problem, ranges, transient.ROUGH)
    if count * each_s > _MOST_SECONDS:
        raise InputError(
            f"{problem.label}: each of {count:.3g} timing templates needs a scan for "
            f"transients, which would take about {count * each_s / 60:.0f} minutes. "
            f"The limit is {_MOST_SECONDS // 60}. Narrow --vary or --t0, or raise the "
            "lowest tau."
        )
    return count * each_s


class _Estimator:
    """Estimates timing templates, and keeps a few cells of each one's inner scan."""

    def __init__(
        self,
        problem: Problem,
        lattice: Lattice,
        ranges: TransientRanges,
        loud_fit: LoudFit | None,
    ) -> None:
        self._problem = problem
        self._lattice = lattice
        self._ranges = ranges
        self._approximation = GaussianApproximation(problem, loud_fit)
        # By template, a row for each window: t0, τ, ln evidence and the amplitudes.
        self._windows: dict[bytes, Array] = {}

    def _estimate_one(self, point: Array) -> Array:
        problem = self._problem
        assert problem.modulation is not None
        (offsets,) = self._lattice.offsets(point[None])
        totals = []
        for samples in self._approximation.samples:
            terms = samples.terms(problem.modulation.gain(samples.basis, offsets))
            totals.append(TransientTotals(self._ranges.shape, samples.times_gps, terms))

        # The seed depends on the template, and not on the order of the threads' work.
        rng = np.random.default_rng([problem.seed, *point.tobytes()])
        found = transient.scan_transients(
            problem, self._ranges, self._approximation, totals, transient.ROUGH, rng
        )
        estimates = found.estimates
        rows = evenly_chosen(found.ln_masses, _WINDOWS_PER_TEMPLATE, rng.random())
        columns = [found.thetas, estimates.ln_evidences, estimates.amplitudes]
        self._windows[point.tobytes()] = np.column_stack(columns)[rows]

        shares = softmax(found.ln_masses)
        means = [shares @ estimates.powers, *(shares @ estimates.amplitudes)]
        return np.array([logsumexp(found.ln_masses), *means])

    def __call__(self, points: Array) -> Estimates:
        shown = self._problem.progress
        estimated = np.array(in_threads(self._estimate_one, points, "templates", shown))
        return Estimates(estimated[:, 0], estimated[:, 1], estimated[:, 2:])

    def windows_of(self, points: Array) -> Array:
        """The kept windows of each template in turn."""
        return np.concatenate([self._windows[point.tobytes()] for point in points])


def _proposal(
    problem: Problem, lattice: Lattice, cells: Cells, windows: Array
) -> Proposal:
    """A cell for each kept window, with an equal share of its template's evidence."""
    each = cells.select(np.repeat(np.arange(len(cells.levels)), _WINDOWS_PER_TEMPLATE))
    window_thetas = windows[:, :2]
    ln_evidences = windows[:, 2]
    ln_masses = each.ln_masses - np.log(_WINDOWS_PER_TEMPLATE)

    def draw_within(rows: Array, rng: np.random.Generator) -> Array:
        offsets = lattice.draw_within(each.centres[rows], each.levels[rows], rng)
        return np.hstack([offsets, window_thetas[rows]])

    on_peak, ends = transient.geometry_of(window_thetas, ln_masses)
    coordinates = np.hstack([lattice.whitened(each.centres), ends])
    return Proposal(
        thetas=np.hstack([lattice.offsets(each.centres), window_thetas]),
        ln_priors=ln_masses - ln_evidences,
        ln_evidences=ln_evidences,
        amplitudes=dict(zip(problem.harmonics, windows[:, 3:].T, strict=True)),
        draw_within=draw_within,
        templates=lattice.templates,
        highest_power=cells.powers.max(),
        geometry=PeakGeometry(on_peak, coordinates),
    )


def _windowed(problem: Problem, ranges: TransientRanges, theta: Array) -> Problem:
    """The ordinary problem at some offsets, which are followed by t0 and τ."""
    *offsets, t0_gps, tau_s = theta
    at_offsets = problem.at(np.array(offsets))
    data = tuple(
        one.modulated(ranges.gain(one.samples.times_gps, t0_gps, tau_s))
        for one in at_offsets.data
    )
    return replace(at_offsets, data=data)


def propose(
    problem: Problem, windows: Sequence[Window], ranges: TransientRanges
) -> Proposal:
    """Cells in the offsets, t0 and τ. The problem's modulation is the timing alone."""
    lattice = _lattice(problem, windows, ranges)

    def scan(loud_fit: LoudFit | None) -> tuple[Proposal, Problem]:
        estimate = _Estimator(problem, lattice, ranges, loud_fit)
        if timing.uses_grid(windows):
            cells = refined(estimate, lattice, whole_lattice(estimate, lattice))
        else:
            cells = sampled_cells(estimate, lattice, problem.seed)
        proposal = _proposal(
            problem, lattice, cells, estimate.windows_of(cells.centres)
        )
        return proposal, _windowed(problem, ranges, proposal.best_theta)

    proposal = with_second_look(scan)

    # φ0 follows the mean phase of the offsets during the best window.
    at_best = _windowed(problem, ranges, proposal.best_theta)
    mean_cycles = {
        one.harmonic: np.append(one.mean_cycles, [0, 0])
        for one in weighted_samples(at_best)
    }
    return replace(proposal, mean_cycles=mean_cycles)
