"""Warnings for a posterior that has not converged, or whose limit the prior sets."""

import math

from cwbayes.errors import warn
from cwbayes.inference.problem import Problem
from cwbayes.inference.solve import Solution

_CREDIBILITY = 0.95
# The largest relative errors that pass without a warning.
_MOST_H0_ERROR = 1e-3
_MOST_EVIDENCE_ERROR = 1e-2
_MOST_C21_ERROR = 5e-3
_MOST_MIXTURE_ERROR = 1e-2
_MOST_C21_MIXTURE_ERROR = 2e-2  # a limit in so long a tail is less well defined
# The prior sets a limit if the density at its bound is above this share of the peak's.
_PRESSED_ABOVE = 0.01


def limit_error(solution: Solution, harmonic: int, credibility: float) -> float:
    """The estimated relative error of the upper limit on one harmonic's amplitude."""
    quadrature_error = solution.amplitude(harmonic).relative_error(credibility)
    return math.hypot(quadrature_error, solution.mixture_error(harmonic))


def is_limited_by_prior(problem: Problem, solution: Solution, harmonic: int) -> bool:
    """Whether one harmonic's amplitude presses against the bound of its prior."""
    bound = problem.prior_at(harmonic).upper
    if math.isinf(bound):
        return False
    marginal = solution.amplitude(harmonic)
    just_inside = bound * (1 - 1e-12)
    return bool(marginal.pdf(just_inside) > _PRESSED_ABOVE * marginal.densities.max())


def _warn_if_h0_unconverged(problem: Problem, solution: Solution) -> None:
    error = limit_error(solution, 2, _CREDIBILITY)
    if problem.modulation:
        if not error <= _MOST_MIXTURE_ERROR:
            warn(
                f"{problem.label}: the sum over the {problem.modulation.kind} did not "
                f"converge: h95 and the evidence may be wrong by {error:.0%} or so. "
                "Use longer data or chunks, or narrower windows."
            )
        return

    evidence_error = solution.amplitude(2).errors.sum()
    if not (error < _MOST_H0_ERROR and evidence_error < _MOST_EVIDENCE_ERROR):
        warn(
            f"{problem.label}: the quadrature did not converge: h95 may be wrong by "
            f"{error:.1%}, and the evidence by {evidence_error:.0%}. The posterior is "
            "too thin or has two distant peaks. Use longer data, a wider prior, or one "
            "detector at a time."
        )


def _warn_if_c21_unconverged(problem: Problem, solution: Solution) -> None:
    error = limit_error(solution, 1, _CREDIBILITY)
    allowed = _MOST_C21_MIXTURE_ERROR if problem.modulation else _MOST_C21_ERROR
    if not error < allowed:
        warn(
            f"{problem.label}: the limit on C21 did not converge, and may be wrong by "
            f"{error:.1%}. Use longer data."
        )


def warn_if_unreliable(problem: Problem, solution: Solution) -> None:
    """Give every warning that the limits call for."""
    if 1 in problem.harmonics:
        _warn_if_c21_unconverged(problem, solution)
        if is_limited_by_prior(problem, solution, 1):
            warn(
                f"{problem.label}: the posterior presses against c21_max = "
                f"{problem.c21_max:g}, so the prior sets the limit on C21, not the "
                "data. Raise --c21-max, or c21_max in Python or a config."
            )

    _warn_if_h0_unconverged(problem, solution)
    if is_limited_by_prior(problem, solution, 2):
        warn(
            f"{problem.label}: the posterior presses against h0_max = "
            f"{problem.prior.upper:g}, so the prior sets the limit, not the data. "
            "Raise --h0-max, or h0_max in Python or a config."
        )


def warn_if_joint_unreliable(problem: Problem, solution: Solution) -> None:
    """The joint distribution is made only when needed, and so is this warning."""
    if not solution.joint_converged:
        warn(
            f"{problem.label}: the angles' marginals did not converge. Use longer "
            "data, or a wider prior."
        )
