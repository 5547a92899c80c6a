"""An ordinary posterior adds only each detector's own marginal of h0."""

from dataclasses import replace

from cwbayes.inference.posterior import Posterior, Problem
from cwbayes.io.posterior.parts import Contents, Stored


def add(posterior: Posterior, contents: Contents) -> None:
    for name in posterior.detectors:
        contents.add_marginal(f"detectors/{name}", posterior.for_detector(name)._h0)


def restore(stored: Stored, problem: Problem) -> Posterior:
    posterior = Posterior(problem, stored.marginal("joint"))
    for name, use in problem.data_use.items():
        single = replace(problem, sums={name: problem.sums[name]}, data_use={name: use})
        posterior._singles[name] = Posterior(
            single, stored.marginal(f"detectors/{name}")
        )
    return posterior
