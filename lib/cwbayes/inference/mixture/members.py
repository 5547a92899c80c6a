"""The posterior as a mixture, over the modulation's θ, of ordinary posteriors::

    p(h0 | B) = Σ_θ p(θ | B) p(h0 | B, θ),    p(θ | B) ∝ p(θ) × evidence(θ)

The paper's own case has no θ, and is the mixture with one member. Otherwise the
modulation proposes where the evidence lies, `strata.py` picks members to stand for all
of it, `solve.py` solves each one, and this module adds them up.
"""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes._progress import in_threads
from cwbayes.errors import noting_warnings, without_repeats
from cwbayes.inference.mixture.mixed_draws import draw_from_mixture
from cwbayes.inference.mixture.mixed_marginal import mixed_marginal
from cwbayes.inference.mixture.strata import Correction, Strata, even_strata
from cwbayes.inference.modulations.base import BindingPrior, Proposal
from cwbayes.inference.problem import Problem
from cwbayes.inference.quadrature import Marginal
from cwbayes.inference.results.binding_priors import on_orientation
from cwbayes.inference.results.draws import Draws
from cwbayes.inference.solve import MEMBER, ODDS, Solution, solve

# The number of strata to begin with. A few suffice for one θ with few distinct values.
_FEW_STRATA = 32
_MANY_STRATA = 128
_FEW_TEMPLATES = 30
# No more are added once there are this many.
_ENOUGH_STRATA = 1000
# The aim for the relative standard error of each harmonic's limit. The evidence may
# have twice that. A member with two harmonics costs a hundred times more, so a larger
# error is accepted.
_TARGET_ERRORS_OF_ONE = {2: 0.003}
_TARGET_ERRORS_OF_TWO = {2: 0.007, 1: 0.015}
_CREDIBILITY = 0.95
# In a long tail, a small error in probability moves the limit far. There the aim is
# relaxed to match that of a half-normal posterior in probability, up to this error.
_TARGET_IN_LONG_TAIL = 0.008
_HALF_NORMAL_STEEPNESS = 0.229  # p(h95) × h95
# Odds that are only to be ranked need fewer members, and less accuracy.
FIRST_STRATA_FOR_ODDS = 8
_TARGET_ERROR_FOR_ODDS = 0.02


@dataclass(frozen=True, eq=False)
class Mixture:
    """The `Solution` of a problem with a modulation."""

    amplitudes: Mapping[int, Marginal]  # by harmonic
    snrs: Mapping[int, float]  # at the best θ
    errors: Mapping[int, float]
    templates: float
    make_draws: Callable[[], Draws]  # called on first use, since a limit needs none
    # These need the samples, so they are found at once, and are stored.
    binding_priors: Sequence[BindingPrior] = ()  # on θ and on the orientation
    remarks: Sequence[str] = ()
    # By the name of a simpler model, such as "steady".
    ln_odds_against: Mapping[str, float] = field(default_factory=dict)

    joint_converged = True

    @property
    def ln_evidence(self) -> float:
        return self.amplitudes[2].ln_evidence

    @functools.cached_property
    def joint(self) -> Draws:
        return self.make_draws()

    def amplitude(self, harmonic: int) -> Marginal:
        return self.amplitudes[harmonic]

    def mixture_error(self, harmonic: int) -> float:
        return self.errors[harmonic]

    def snr(self, harmonic: int) -> float:
        return self.snrs[harmonic]


def _quantile_variances(
    mixed: Marginal,
    members: Sequence[Marginal],
    strata: Strata,
    correction: Correction,
    probability: float,
) -> Array:
    """Each stratum's part in the variance of a quantile, relative to the 95% limit."""
    quantile = float(mixed.quantile(probability))
    excesses = np.array([member.cdf(quantile) for member in members]) - probability
    in_probability = strata.variances(np.exp(correction.ln_ratios) * excesses)
    slope = float(mixed.pdf(quantile) * mixed.quantile(_CREDIBILITY))
    return in_probability / slope**2


def _target_for(mixed: Marginal, usual_target: float) -> float:
    """The relative error that is accepted in this marginal's limit."""
    limit = float(mixed.quantile(_CREDIBILITY))
    relaxed = usual_target * _HALF_NORMAL_STEEPNESS / float(mixed.pdf(limit) * limit)
    return max(usual_target, min(relaxed, _TARGET_IN_LONG_TAIL))


def _member_marginals(problem: Problem, theta: Array) -> dict[int, Marginal]:
    member = solve(problem.at(theta), MEMBER)
    return {harmonic: member.amplitude(harmonic) for harmonic in problem.harmonics}


def _ln_odds_against_simpler_models(
    problem: Problem, own_ln_evidence: float
) -> dict[str, float]:
    """For each factor that asks for them, the odds against the model without it."""
    assert problem.modulation is not None
    ln_odds = {}
    for factor in problem.modulation.factors:
        if factor.simpler_model:
            simpler_model = marginalise(problem.modulation.without(problem, factor))
            ln_odds[factor.simpler_model] = own_ln_evidence - simpler_model.ln_evidence
    return ln_odds


class _Sum(NamedTuple):
    """The sum over the members of some strata."""

    strata: Strata
    correction: Correction
    amplitudes: dict[int, Marginal]  # by harmonic
    errors: dict[int, float]  # of each limit, or half that of the evidence if greater


def _converged_sum(problem: Problem, proposal: Proposal) -> _Sum:
    """Add members until the limits have converged."""
    is_simple = proposal.templates < _FEW_TEMPLATES and proposal.thetas.shape[1] == 1
    strata = even_strata(proposal, _FEW_STRATA if is_simple else _MANY_STRATA)
    targets = _TARGET_ERRORS_OF_TWO if 1 in problem.harmonics else _TARGET_ERRORS_OF_ONE
    solve_member = functools.partial(_member_marginals, problem)
    solved: dict[int, dict[int, Marginal]] = {}  # by the cell's row, then by harmonic

    while True:
        new_rows = [row for row in strata.rows if row not in solved]
        thetas = proposal.thetas[new_rows]
        results = in_threads(solve_member, thetas, "templates", problem.progress)
        solved.update(zip(new_rows, results, strict=True))
        ln_evidences = np.array([solved[row][2].ln_evidence for row in strata.rows])
        correction = Correction.of(proposal, strata, ln_evidences)

        total = _Sum(strata, correction, {}, {})
        variances = np.zeros(len(strata))  # in units of the targets
        converged = True
        for harmonic, usual_target in targets.items():
            # Copies, so that the large tables which they build are freed with them.
            members = [replace(solved[row][harmonic]) for row in strata.rows]
            mixed = mixed_marginal(members, correction.weights, correction.ln_evidence)
            of_limit, of_lower_end = (
                _quantile_variances(mixed, members, strata, correction, probability)
                for probability in (_CREDIBILITY, 1 - _CREDIBILITY)
            )
            limit_error = math.sqrt(of_limit.sum())
            total.amplitudes[harmonic] = mixed
            total.errors[harmonic] = max(limit_error, correction.evidence_error / 2)

            target = _target_for(mixed, usual_target)
            converged &= total.errors[harmonic] < target
            of_evidence = correction.evidence_variances / 4
            variances += (of_limit + of_lower_end + of_evidence) / target**2

        if converged or len(strata) > _ENOUGH_STRATA:
            return total
        strata = strata.split(variances)


def marginalise(problem: Problem) -> Solution:
    """Solve any problem, with or without a modulation."""
    if problem.modulation is None:
        return solve(problem)

    with noting_warnings() as scan_warnings:
        proposal = problem.modulation.propose(problem)
    strata, correction, amplitudes, errors = _converged_sum(problem, proposal)

    best_theta = proposal.best_theta
    at_best = problem.at(best_theta)
    best = solve(at_best, MEMBER)
    binding_priors = problem.modulation.binding_priors(problem, proposal, best.snr(2))
    remarks = problem.modulation.remarks(
        problem, best_theta, best.snr(2), proposal.templates
    )
    return Mixture(
        amplitudes=amplitudes,
        snrs={harmonic: best.snr(harmonic) for harmonic in problem.harmonics},
        errors=errors,
        templates=proposal.templates,
        make_draws=functools.partial(
            draw_from_mixture, problem, proposal, strata, correction
        ),
        binding_priors=binding_priors + on_orientation(at_best),
        remarks=without_repeats([*scan_warnings, *remarks]),
        ln_odds_against=_ln_odds_against_simpler_models(
            problem, correction.ln_evidence
        ),
    )


def ln_evidence(problem: Problem) -> float:
    """The evidence alone: less exact than that of `marginalise`, and far quicker."""
    if problem.modulation is None:
        return solve(problem, ODDS).ln_evidence

    proposal = problem.modulation.propose(problem)

    @functools.cache
    def member_ln_evidence(row: int) -> float:
        return solve(problem.at(proposal.thetas[row]), ODDS).ln_evidence

    strata = even_strata(proposal, FIRST_STRATA_FOR_ODDS)
    while True:
        ln_evidences = np.array([member_ln_evidence(row) for row in strata.rows])
        correction = Correction.of(proposal, strata, ln_evidences)
        converged = correction.evidence_error < _TARGET_ERROR_FOR_ODDS
        if converged or len(strata) > _ENOUGH_STRATA:
            return correction.ln_evidence
        strata = strata.split(correction.evidence_variances)
