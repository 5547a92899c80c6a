"""Seeded Monte Carlo trials."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from tqdm import tqdm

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
    """Call ``trial`` with ``count`` generators, each from its own child of ``seed``, so ``workers`` changes nothing."""
    if not (1 <= count <= MAX_TRIALS and workers >= 1):
        raise InputError(
            f"Cannot run {count} trials on {workers} workers. Ask for 1 to {MAX_TRIALS} on at least one."
        )

    def run(index: int) -> Result:
        return trial(
            np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))
        )

    pool = ThreadPoolExecutor(workers)
    try:
        results = pool.map(run, range(count)) if workers > 1 else map(run, range(count))
        return list(
            tqdm(
                results,
                total=count,
                unit="trial",
                disable=not progress,
                delay=1,
                leave=False,
            )
        )
    finally:
        pool.shutdown(cancel_futures=True)


def random_pulsar(rng: np.random.Generator) -> Pulsar:
    """A source at an isotropic position."""
    return Pulsar("random", rng.uniform(0, 2 * math.pi), math.asin(rng.uniform(-1, 1)))


def random_signal(rng: np.random.Generator, h0_max: float) -> Signal:
    """A draw from the paper's prior (Section IV)."""
    return Signal(
        *rng.uniform(
            [0, -1, -math.pi / 4, 0], [h0_max, 1, math.pi / 4, 2 * math.pi]
        ).tolist()
    )
