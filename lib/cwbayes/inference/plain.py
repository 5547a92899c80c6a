"""The paper's likelihoods and its limit, summed literally over samples.

The tests use these functions, and so do our checks of the paper's formulas. `infer`
does not, so none of the paper's six figures rests on them. lib/one_page.py has the
whole analysis in plain form.
"""

from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.noise.chunks import DEFAULT_LENGTH, fixed_chunks, stretches
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar, Signal
from cwbayes.model.waveform import signal_model


def ln_gaussian(values: Array, model: Array, sigmas: Array) -> Array:
    """Compute the Gaussian log-likelihood of Eq. 19.

    The data are taken to be B_k = y_k + noise (Eq. 18), with a known noise level.

    Parameters
    ----------
    values : array of complex
        The heterodyned data B_k, in strain.
    model : array of complex
        The signal y_k, in strain. The last axis runs over the samples, and any other
        axes over different signals.
    sigmas : array of float
        The standard deviation σ_k of the real or the imaginary part of each B_k.

    Returns
    -------
    float or array
        ln L for each signal.

    Examples
    --------
    A model that matches one sample of unit σ leaves only the normalisation, -ln 2π.

    >>> import cwbayes.inference.plain
    >>> import numpy as np
    >>> values = np.array([1 + 2j])
    >>> ln_l = cwbayes.inference.plain.ln_gaussian(values, values, np.ones(1))
    >>> print(f"{ln_l:.3f}")
    -1.838
    """
    ln_normalisations = -np.log(2 * np.pi * sigmas**2)
    exponents = -(np.abs(values - model) ** 2) / (2 * sigmas**2)
    return np.sum(ln_normalisations + exponents, axis=-1)


def ln_student_t(values: Array, model: Array, chunks: Array) -> Array:
    """Compute the Student-t log-likelihood of Eq. 25, up to a constant.

    Each chunk has its own unknown σ. Integrating Eq. 19 over that σ (Eqs. 21-23) gives
    the chunk's likelihood (Eq. 24), and the chunks' likelihoods multiply.

    Parameters
    ----------
    values : array of complex
        The heterodyned data B_k, in strain.
    model : array of complex
        The signal y_k, in strain. The last axis runs over the samples, and any other
        axes over different signals.
    chunks : array of int
        One (start, end) row for each chunk, which holds ``values[start:end]``.

    Returns
    -------
    float or array
        ln L for each signal.

    Examples
    --------
    One chunk of five samples, each with a residual of one, gives -5 ln 5.

    >>> import cwbayes.inference.plain
    >>> import numpy as np
    >>> chunks = np.array([[0, 5]])
    >>> ln_l = cwbayes.inference.plain.ln_student_t(np.ones(5), np.zeros(5), chunks)
    >>> print(f"{ln_l:.3f}")
    -8.047
    """
    squared_residuals = np.abs(values - model) ** 2
    terms = []
    for start, end in chunks:
        residual_power = squared_residuals[..., start:end].sum(axis=-1)
        terms.append(-(end - start) * np.log(residual_power))
    return np.sum(terms, axis=0)


def ln_likelihood_grid(
    data: Sequence[HeterodynedData],
    pulsar: Pulsar,
    axes: tuple[Array, Array, Array, Array],
    likelihood: str = "student-t",
    chunk: int = DEFAULT_LENGTH,
) -> Array:
    """Compute a network's log-likelihood (Eq. 27) on a grid of the four parameters.

    Parameters
    ----------
    data : sequence of HeterodynedData
        The B_k of each detector.
    pulsar : Pulsar
        The source, whose sky position sets the antenna patterns.
    axes : tuple of four arrays
        The grid's values of h0, cos ι, ψ and φ0, with the angles in radians.
    likelihood : str, default "student-t"
        Either "student-t" (Eq. 25), or "gaussian" (Eq. 19) for data that hold σ_k.
    chunk : int, default 30
        The number of samples in a chunk of the Student-t likelihood.

    Returns
    -------
    array
        ln L, indexed by h0, cos ι, ψ and φ0.

    Examples
    --------
    The likelihood is highest at the amplitude that was simulated.

    >>> import cwbayes.inference.plain
    >>> import numpy as np
    >>> pulsar = cwbayes.Pulsar("example", 2.0, 0.4)
    >>> signal = cwbayes.Signal(20.0, 0.5, 0.1, 3.0)
    >>> data = cwbayes.simulate(pulsar, "H1", duration_s=7200, signal=signal, seed=0)
    >>> h0 = np.array([0.0, 10.0, 20.0, 30.0])
    >>> axes = (h0, np.array([0.5]), np.array([0.1]), np.array([3.0]))
    >>> ln_l = cwbayes.inference.plain.ln_likelihood_grid([data], pulsar, axes)
    >>> print(ln_l.shape, h0[ln_l.argmax()])
    (4, 1, 1, 1) 20.0
    """
    h0, cosiotas, psis, phi0 = axes
    ln_l = np.zeros([len(axis) for axis in axes])

    # The signal is proportional to h0 exp(iφ0). The last axis is for the samples.
    amplitudes = (h0[:, None] * np.exp(1j * phi0))[..., None]

    for one in data:
        chunks = fixed_chunks(stretches(one), chunk)
        for i, cosiota in enumerate(cosiotas):
            for j, psi in enumerate(psis):
                signal = Signal(1.0, cosiota, psi)
                unit_model = signal_model(signal, one.detector, pulsar, one.times_gps)
                model = amplitudes * unit_model
                if likelihood == "gaussian":
                    sigmas = np.asarray(one.sigmas)
                    ln_l[:, i, j] += ln_gaussian(one.values, model, sigmas)
                else:
                    ln_l[:, i, j] += ln_student_t(one.values, model, chunks)
    return ln_l


def upper_limit(h0: Array, density: Array, credibility: float = 0.95) -> float:
    """Find the upper limit of Eq. 16, by the trapezium rule.

    Parameters
    ----------
    h0 : array of float
        An increasing grid of amplitudes that covers the whole posterior.
    density : array of float
        The marginal density of h0 (Eq. 15) on that grid. It need not be normalised.
    credibility : float, default 0.95
        The probability that lies below the limit.

    Returns
    -------
    float
        The limit, in the unit of ``h0``.

    Examples
    --------
    For a half-normal density, the 95% limit is 1.96 standard deviations.

    >>> import cwbayes.inference.plain
    >>> import numpy as np
    >>> h0 = np.linspace(0, 6, 601)
    >>> round(cwbayes.inference.plain.upper_limit(h0, np.exp(-(h0**2) / 2)), 2)
    1.96
    """
    from scipy.integrate import cumulative_trapezoid  # slow to import

    cumulative = cumulative_trapezoid(density, h0, initial=0)
    return float(np.interp(credibility, cumulative / cumulative[-1], h0))
