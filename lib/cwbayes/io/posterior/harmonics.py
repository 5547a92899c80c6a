"""A posterior of two harmonics adds the first harmonic's sums and marginals, under ``first_harmonic``."""

from dataclasses import replace

from cwbayes.inference.harmonics import TwoHarmonicPosterior, first_harmonic_prior
from cwbayes.inference.posterior import Posterior, Problem
from cwbayes.io.posterior import ordinary
from cwbayes.io.posterior.parts import Contents, Stored

_GROUP = "first_harmonic"


def add(posterior: TwoHarmonicPosterior, contents: Contents) -> None:
    first = posterior._first
    ordinary.add(posterior, contents)
    contents.record["c21_max"] = posterior.c21_max
    contents.add_detectors(_GROUP, first._problem.sums, first.detectors)
    contents.add_marginal(f"{_GROUP}/joint", first._h0)
    for name in first.detectors:
        single = posterior.for_detector(name)
        assert isinstance(single, TwoHarmonicPosterior)
        contents.add_marginal(f"{_GROUP}/{name}", single._first._h0)


def restore(stored: Stored, problem: Problem) -> Posterior:
    sums, uses = stored.detectors(_GROUP)
    first = replace(
        problem,
        prior=first_harmonic_prior(problem.prior, stored.record["c21_max"]),
        sums=sums,
        data_use=uses,
    )
    posterior = TwoHarmonicPosterior(
        problem, first, stored.marginal("joint"), stored.marginal(f"{_GROUP}/joint")
    )
    posterior._singles = ordinary.restore(stored, problem)._singles
    for name in sums:
        marginals = posterior._singles[name]._h0, stored.marginal(f"{_GROUP}/{name}")
        posterior._singles[name] = TwoHarmonicPosterior(
            *posterior._problems_of(name), *marginals
        )
    return posterior
