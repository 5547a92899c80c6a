"""`infer_polarisations`: every step from B_k to the evidence for each hypothesis."""

import numpy as np

from cwbayes._progress import with_progress
from cwbayes.errors import noting_warnings, warn, without_repeats
from cwbayes.inference.inputs.checks import DataSets, checked_sets, is_valid_strain
from cwbayes.inference.inputs.options import Options
from cwbayes.inference.modulations.timing.drift import warn_if_drifting
from cwbayes.inference.noise.chunks import DEFAULT_LENGTH
from cwbayes.inference.noise.reduction import reduce_data
from cwbayes.inference.solve import h0_marginal
from cwbayes.model.pulsar import Pulsar, as_pulsar
from cwbayes.polarisations.hypotheses import FREE_HYPOTHESES, Estimate, modes_of
from cwbayes.polarisations.likelihood import likelihood_of
from cwbayes.polarisations.prior import ModePrior
from cwbayes.polarisations.reliability import warnings_for
from cwbayes.polarisations.result import Polarisations, Setup
from cwbayes.polarisations.sampling import draw_posterior


def infer_polarisations(
    data: DataSets,
    pulsar: Pulsar,
    *,
    h_max: float,
    h_min: float | None = None,
    likelihood: str = "student-t",
    chunk: int | str = DEFAULT_LENGTH,
    veto: float | None = None,
    seed: int | None = None,
) -> Polarisations:
    """Weigh each mixture of tensor, vector and scalar waves, and limit each kind.

    The signal is ½ Σ a_p exp(iφ_p) F_p(t), summed over the modes p that a hypothesis
    holds. F_p is the mode's antenna pattern at ψ = 0. Every phase φ_p is uniform, and
    every amplitude a_p has the same prior. The noise model is that of `infer`.

    Parameters
    ----------
    data : HeterodynedData or list of HeterodynedData
        The B_k at twice the rotation frequency. A detector may have several data sets.
    pulsar : Pulsar
        The source for which the data were heterodyned.
    h_max : float
        The highest amplitude of each mode, and the highest h0 under "gr", as strain.
    h_min : float, optional
        The lowest amplitude, as strain. It makes the prior log-uniform. By default the
        prior is uniform from zero.
    likelihood : {"student-t", "gaussian"}, default "student-t"
        Student-t learns the noise level from the data. Gaussian needs each sample's σ.
    chunk : int or "auto", default 30
        The number of samples over which Student-t takes the noise to be steady. With
        "auto", the data are cut where their noise level changes.
    veto : float, optional
        Remove samples that lie more than this many σ from the best-fitting tensor
        signal. By default none is removed.
    seed : int, optional
        Fixes the Monte Carlo draws. By default it is 0.

    Returns
    -------
    Polarisations
        The Bayes factors, odds and limits, each with its numerical error.

    Raises
    ------
    InputError
        If the prior or an option is out of range, or the data do not belong to the
        pulsar. All of these are checked before any integral.

    Examples
    --------
    The example pulsar's signal obeys general relativity.

    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> data = cwbayes.simulate(
    ...     pulsar, "H1", duration_s=86400, sigma=2e-24, signal=pulsar.injection, seed=0
    ... )
    >>> result = cwbayes.infer_polarisations(data, pulsar, h_max=1e-22)
    >>> result.ln_bayes_factors["gr"] > 10, result.ln_odds_non_gr < 0
    (True, True)
    """
    with noting_warnings() as noted:
        # 1. Check the options, and that the data belong together.
        prior = ModePrior(h_max, h_min)
        Options(prior.on_h0, likelihood, chunk, veto, seed=seed or 0)
        pulsar = as_pulsar(pulsar)
        sets = checked_sets(data, pulsar, harmonic=2)
        warn_if_drifting(pulsar, sets)
        setup = Setup(
            pulsar=pulsar,
            detectors=tuple(sorted({one.detector.name for one in sets})),
            prior=prior,
            likelihood=likelihood,
            chunk=chunk if chunk == "auto" else int(chunk),
            veto=veto,
            seed=int(seed or 0),
            valid_strain=is_valid_strain({2: sets}, pulsar),
        )

        # 2. Cut the data into the chunks that `infer` uses, and sum over each.
        student_t = likelihood == "student-t"
        reduced = [reduce_data(one, pulsar, student_t, chunk, veto) for one in sets]
        uses = [use for _, use in reduced]
        of_all_modes = likelihood_of(sets, uses, pulsar, student_t)

        # 3. Integrate over the amplitudes of each hypothesis.
        of_gr = h0_marginal([sums for sums, _ in reduced], student_t, prior.on_h0)
        quadrature_error = float(of_gr.errors.sum())
        ln_factors = {"gr": Estimate(float(of_gr.ln_evidence), quadrature_error)}
        rng = np.random.default_rng(setup.seed)
        draws = {}
        for name in with_progress(FREE_HYPOTHESES, "hypotheses"):
            of_hypothesis = of_all_modes.of_modes(modes_of(name))
            draws[name] = draw_posterior(of_hypothesis, prior, rng)
            ln_factors[name] = draws[name].ln_bayes_factor()

        # 4. Warn of a large error, or of a limit that the prior sets.
        for text in warnings_for(ln_factors, draws["tvs"], prior):
            warn(text)

    of_data = [text for one in sets for text in one.provenance.warnings]
    texts = without_repeats([*pulsar.warnings, *of_data, *noted])
    return Polarisations(setup, ln_factors, draws["tvs"], tuple(texts))
