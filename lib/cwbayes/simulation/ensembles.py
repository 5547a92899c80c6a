"""Monte Carlo trials that one seed reproduces, and random sources to use in them."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from cwbayes._progress import with_progress
from cwbayes.errors import InputError
from cwbayes.model.pulsar import Pulsar, Signal

Result = TypeVar("Result")
MAX_TRIALS = 10**7


def run_trials(
    trial: Callable[[np.random.Generator], Result],
    count: int,
    seed: int | Sequence[int],
    *,
    workers: int = 1,
    progress: bool = True,
) -> list[Result]:
    """Run a Monte Carlo trial many times, each with its own random number generator.

    Each generator depends only on the seed and the trial's index. So the results do not
    depend on the number of workers, and a longer run begins with the same trials.

    Parameters
    ----------
    trial : callable
        A function that takes a `numpy.random.Generator` and returns one trial's result.
    count : int
        The number of trials, from 1 to 10 million.
    seed : int or sequence of int
        The seed from which every trial's generator is derived.
    workers : int, default 1
        The number of threads that run trials.
    progress : bool, default True
        Whether to show the progress of a long run, on a terminal or in a notebook.

    Returns
    -------
    list
        The result of each trial, in order.

    Raises
    ------
    InputError
        If ``count`` or ``workers`` is out of range.

    Examples
    --------
    >>> import cwbayes
    >>> def trial(rng):
    ...     return round(cwbayes.random_signal(rng, h0_max=1.0).h0, 3)
    >>> cwbayes.run_trials(trial, 3, seed=1)
    [0.699, 0.476, 0.233]
    >>> cwbayes.run_trials(trial, 2, seed=1, workers=2)
    [0.699, 0.476]
    """
    if not (1 <= count <= MAX_TRIALS and workers >= 1):
        raise InputError(
            f"Cannot run {count} trials on {workers} workers. "
            f"Ask for 1 to {MAX_TRIALS} on at least one."
        )

    def run_one(index: int) -> Result:
        child_seed = np.random.SeedSequence(seed, spawn_key=(index,))
        return trial(np.random.default_rng(child_seed))

    pool = ThreadPoolExecutor(workers)
    try:
        if workers > 1:
            results = pool.map(run_one, range(count))
        else:
            results = map(run_one, range(count))
        return list(with_progress(results, "trials", count, progress))
    finally:
        # After an error or an interruption, do not wait for the trials not yet begun.
        pool.shutdown(cancel_futures=True)


def random_pulsar(rng: np.random.Generator) -> Pulsar:
    """Draw a source whose position is uniform over the sky.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of random numbers.

    Returns
    -------
    Pulsar
        A pulsar named "random". It has a position but no timing solution, which is
        enough for `simulate` and `infer`.

    Examples
    --------
    >>> import cwbayes
    >>> import numpy as np
    >>> pulsar = cwbayes.random_pulsar(np.random.default_rng(0))
    >>> round(pulsar.ra_rad, 3), round(pulsar.dec_rad, 3)
    (4.002, -0.478)
    """
    ra_rad = rng.uniform(0, 2 * math.pi)
    dec_rad = math.asin(rng.uniform(-1, 1))
    return Pulsar("random", ra_rad, dec_rad)


def random_signal(rng: np.random.Generator, h0_max: float) -> Signal:
    """Draw a signal's four parameters from the paper's prior (Section IV).

    Each parameter is uniform: the amplitude h0 from 0 to ``h0_max``, the cosine of the
    inclination from -1 to 1, the polarisation angle ψ from -π/4 to π/4, and the phase
    φ0 from 0 to 2π.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of random numbers.
    h0_max : float
        The largest amplitude, as a dimensionless strain.

    Returns
    -------
    Signal
        The parameters that were drawn.

    Examples
    --------
    >>> import cwbayes
    >>> import numpy as np
    >>> signal = cwbayes.random_signal(np.random.default_rng(0), h0_max=1e-24)
    >>> print(f"h0 = {signal.h0:.2e}, cos(iota) = {signal.cosiota:.2f}")
    h0 = 6.37e-25, cos(iota) = -0.46
    """
    lowest = [0, -1, -math.pi / 4, 0]
    highest = [h0_max, 1, math.pi / 4, 2 * math.pi]
    h0, cosiota, psi, phi0 = rng.uniform(lowest, highest).tolist()
    return Signal(h0, cosiota, psi, phi0)
