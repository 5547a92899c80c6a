"""One posterior: in a running process, and as a command beside LALSuite's nested sampler."""

import math
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cwbayes
from measure import (
    CWBAYES,
    Cost,
    Figure,
    cost,
    first_release,
    in_turns,
    o1_folder,
    warm_cost,
    write_pars,
)
from nested_sampler import nested_sampler


def _milliseconds_each(count: int) -> float:
    """`infer` runs on one thread. Simulating the data is not timed."""
    rng, spent_s = np.random.default_rng(0), []
    for index in range(count + 1):
        pulsar = cwbayes.random_pulsar(rng)
        data = cwbayes.simulate(pulsar, ("G1", "H1", "L1")[index % 3], seed=rng)
        start = time.perf_counter()
        cwbayes.infer(data, pulsar).upper_limit()
        spent_s.append(time.perf_counter() - start)
    return 1e3 * float(np.mean(spent_s[1:]))


def _short_and_loud(folder: Path) -> list[object]:
    """Too short to tell the polarisations apart, so the posterior is a thin sheet."""
    (par,) = write_pars(folder, 1)
    pulsar, signal = cwbayes.read_par(par), cwbayes.Signal(1.0, 0.3, 0.2, 1.0)
    clean = cwbayes.simulate(pulsar, "H1", duration_s=300, sigma=0, signal=signal)
    sigma = float(np.linalg.norm(clean.values)) / 100
    data = cwbayes.simulate(
        pulsar, "H1", duration_s=300, sigma=sigma, signal=signal, seed=0
    )
    cwbayes.write_heterodyned(data, folder / "short.txt")
    return ["infer", "--par", par, "--data", "H1=short.txt"]


def _against_the_first_release(
    name: str, ours: Cost, before: Cost, target: float
) -> Iterator[Figure]:
    yield Figure(name, ours.seconds, "s")
    yield Figure("  release 1.0.0", before.seconds, "s")
    yield Figure(
        "  faster than that by", before.seconds / ours.seconds, "×", at_least=target
    )


def run(folder: Path) -> Iterator[Figure]:
    yield Figure(
        "Ten-day Student-t h95, mean of 1000, one core",
        _milliseconds_each(1000),
        "ms",
        at_most=3,
    )

    par, files = (
        o1_folder() / "J0534+2200.par",
        [o1_folder() / f"O1_Crab_{name}.txt.gz" for name in ("H1", "L1")],
    )
    data = ["--data", f"H1={files[0]}", "--data", f"L1={files[1]}"]
    crab = ["infer", "--par", par, *data, "--h0-max", 1e-23]
    ours, before = in_turns(
        [[CWBAYES, *crab], [*first_release(folder), *crab]], folder, repeats=7
    )
    yield from _against_the_first_release(
        "Joint O1 Crab: cwbayes infer", ours, before, 1.5
    )
    yield Figure(
        "  its memory",
        cost([CWBAYES, *crab], folder, with_children=True).megabytes,
        "MB",
        at_most=500,
    )
    ranges = {
        "H0": (0, 1e-23),
        "PHI0": (0, math.pi),
        "COSIOTA": (-1, 1),
        "PSI": (0, math.pi / 2),
    }
    peer = cost(nested_sampler(folder, par, "H1,L1", files, ranges), folder)
    yield Figure(
        "  lalpulsar_parameter_estimation_nested, 1000 live points", peer.seconds, "s"
    )
    yield Figure("  speed-up", peer.seconds / ours.seconds, "×", at_least=300)

    ours, before = (
        cost(["env", f"CWBAYES_CACHE={folder / name}", *program, *crab], folder)
        for name, program in (
            ("empty", [CWBAYES]),
            ("also_empty", first_release(folder)),
        )
    )
    yield from _against_the_first_release(
        "The same with an empty cache", ours, before, 2
    )
    for name, words, target in (
        ("The same with --out", [*crab, "--out", "crab"], 1.5),
        ("Five minutes at a signal-to-noise ratio of 100", _short_and_loud(folder), 5),
    ):
        ours, before = in_turns(
            [[CWBAYES, *words], [*first_release(folder), *words]], folder
        )
        yield from _against_the_first_release(name, ours, before, target)

    (par,), costs = write_pars(folder, 1), []
    for samples in (200_000, 2_000_000):
        simulated = cwbayes.simulate(
            cwbayes.read_par(par), "H1", duration_s=60 * samples, sigma=1e-24, seed=0
        )
        cwbayes.write_heterodyned(simulated, folder / "long.txt.gz")
        costs.append(
            warm_cost(
                [CWBAYES, "infer", "--par", par, "--data", "H1=long.txt.gz"], folder
            )
        )
    yield Figure(
        "2 000 000 samples over 200 000: time",
        costs[1].seconds / costs[0].seconds,
        "×",
        at_most=10,
    )
    yield Figure("  memory", costs[1].megabytes / costs[0].megabytes, "×", at_most=10)
