"""From many pulsars' posteriors to the posterior of their population."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cwbayes._progress import with_progress
from cwbayes.errors import InputError, noting_warnings, quoted, without_repeats
from cwbayes.inference.posterior import Posterior
from cwbayes.population import cautions
from cwbayes.population.likelihood import likelihood_of
from cwbayes.population.member import Member, member_of
from cwbayes.population.options import Options
from cwbayes.population.result import Population
from cwbayes.population.selection import LeftOut, Roll, reason_to_leave_out

_MOST_REASONS_QUOTED = 5


def _gather(
    posteriors: Iterable[Posterior | LeftOut], options: Options
) -> tuple[list[Member], list[LeftOut]]:
    """Reduce each posterior in turn, so that only one need be in memory."""
    members = []
    left_out = []
    roll = Roll()
    for posterior in posteriors:
        if isinstance(posterior, LeftOut):  # as a search's failed pulsars are
            left_out.append(posterior)
            continue
        if not isinstance(posterior, Posterior):
            raise InputError(
                f"{quoted(posterior)} is not a posterior. Give a list of results from "
                "infer or read_posterior."
            )

        pulsar = posterior.pulsar
        reason = reason_to_leave_out(posterior)
        if not reason and (earlier := roll.earlier_copy(pulsar)):
            reason = f"it was already given, as {earlier.name}, and would count twice"
        if reason:
            left_out.append(LeftOut(pulsar.name, reason))
            continue

        likelihood = likelihood_of(posterior)
        members.append(member_of(pulsar, likelihood, options))
        roll.add(pulsar)
        cautions.warn_of_line(posterior)
        cautions.warn_if_unconverged(pulsar.name, likelihood)
    return members, left_out


def _nothing_left(left_out: list[LeftOut]) -> InputError:
    if not left_out:
        return InputError("There are no posteriors. Give at least one.")
    reasons = [f"{name}: {why}." for name, why in left_out[:_MOST_REASONS_QUOTED]]
    if len(left_out) > len(reasons):
        reasons.append(f"{len(left_out) - len(reasons)} more are left out too.")
    return InputError(
        f"No pulsar can be used. {' '.join(reasons)} Give steady signals' posteriors, "
        "from par files with F0 and DIST."
    )


def infer_population(
    posteriors: Iterable[Posterior | LeftOut],
    *,
    family: str,
    scale_min: float,
    scale_max: float,
    distance_error: float = 0.2,
) -> Population:
    """Infer the distribution of ellipticities behind many pulsars' posteriors.

    Every star's ellipticity is taken to be drawn from one distribution, of an unknown
    scale μ. Each pulsar's own prior on h0 is undone, so it does not affect the result.
    The moment of inertia is 1e38 kg m².

    Parameters
    ----------
    posteriors : iterable of Posterior
        One for each pulsar, from `infer` or `read_posterior`. They are used one at a
        time, so a generator saves memory. Any that cannot be used, such as one with no
        distance, is named in the result's ``left_out``.
    family : {"exponential", "half-normal"}
        The distribution. μ is the exponential's mean, or the half-normal's σ.
    scale_min, scale_max : float
        The ends of the log-uniform prior on μ, as ellipticities from 1e-20 to 1.
    distance_error : float, default 0.2
        The standard deviation of ln distance about each pulsar's stated distance, from
        0 to 1. With 0 the distances are exact.

    Returns
    -------
    Population
        The posterior of μ, and the Bayes factor against no emission.

    Raises
    ------
    InputError
        If an option is out of range, or no pulsar can be used.

    Examples
    --------
    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> signal = pulsar.injection
    >>> data = cwbayes.simulate(pulsar, "H1", sigma=1e-23, signal=signal, seed=0)
    >>> posteriors = [cwbayes.infer(data, pulsar)]
    >>> population = cwbayes.infer_population(
    ...     posteriors, family="exponential", scale_min=1e-8, scale_max=1
    ... )
    >>> population.pulsars, population.ln_bayes_factor > 5
    (('EXAMPLE',), True)
    """
    options = Options(family, float(scale_min), float(scale_max), float(distance_error))
    if isinstance(posteriors, Posterior | str):
        posteriors = [posteriors]

    with noting_warnings() as noted:
        members, left_out = _gather(with_progress(posteriors, "pulsars"), options)
        if not members:
            raise _nothing_left(left_out)

        population = Population(
            options=options,
            pulsars=tuple(member.name for member in members),
            scales=np.exp(options.ln_scales()),
            ln_likelihoods=np.array([member.ln_likelihoods for member in members]),
            left_out=tuple(left_out),
            warnings=(),
        )
        for member in members:
            cautions.warn_if_too_loud(member, population)
        cautions.warn_of_limiting_priors(population)
    return replace(population, warnings=tuple(without_repeats(noted)))
