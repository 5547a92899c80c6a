"""Time one posterior: in a running process, and as a command beside LALSuite."""

import math
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cwbayes
from inputs import CRAB_H0_MAX, infer_crab_command, o1_crab, write_pars
from measure import CWBAYES, Cost, Measurement, cost, warm_cost
from nested_sampler import compare_with_nested_sampler, nested_sampler_command

DETECTORS = ("G1", "H1", "L1")
SAMPLE_SPACING_S = 60

# The prior of `infer_crab_command`, in LALSuite's parameters.
LALSUITE_RANGES = {
    "H0": (0, CRAB_H0_MAX),
    "PHI0": (0, math.pi),
    "COSIOTA": (-1, 1),
    "PSI": (0, math.pi / 2),
}


def _mean_upper_limit_ms(count: int) -> float:
    """Return the mean time of ``count`` upper limits, each on ten days of noise.

    `infer` runs on one thread. Simulating the data is not timed, and neither is one
    first limit, which loads the compiled code.
    """
    rng = np.random.default_rng(0)
    durations_s = []
    for index in range(count + 1):
        pulsar = cwbayes.random_pulsar(rng)
        detector = DETECTORS[index % len(DETECTORS)]
        data = cwbayes.simulate(pulsar, detector, seed=rng)

        start_s = time.perf_counter()
        cwbayes.infer(data, pulsar).upper_limit()
        durations_s.append(time.perf_counter() - start_s)
    return 1e3 * float(np.mean(durations_s[1:]))


def _crab(folder: Path) -> Iterator[Measurement]:
    """Time the joint O1 Crab posterior beside LALSuite's, and then two variants."""
    command = infer_crab_command()
    warm = warm_cost(command, folder, repeats=7)
    yield Measurement("Joint O1 Crab: cwbayes infer", warm.seconds, "s")

    memory_mb = cost(command, folder, with_children=True).megabytes
    yield Measurement("  its memory", memory_mb, "MB", at_most=500)

    crab = o1_crab()
    detectors = ",".join(crab.files)
    sampler = nested_sampler_command(
        folder, crab.par, detectors, list(crab.files.values()), LALSUITE_RANGES
    )
    yield from compare_with_nested_sampler(warm, sampler, folder)

    cold = cost(["env", f"CWBAYES_CACHE={folder / 'empty'}", *command], folder)
    yield Measurement("The same with an empty cache", cold.seconds, "s")

    with_output = warm_cost([*command, "--out", "crab"], folder)
    yield Measurement("The same with --out", with_output.seconds, "s")


def _short_and_loud(folder: Path, par: Path) -> Iterator[Measurement]:
    """Time five minutes of a loud signal.

    The data are too short to tell the polarisations apart, so the posterior is a thin
    sheet in its four parameters.
    """
    duration_s = 300
    snr = 100
    pulsar = cwbayes.read_par(par)
    signal = cwbayes.Signal(h0=1.0, cosiota=0.3, psi=0.2, phi0=1.0)

    noiseless = cwbayes.simulate(
        pulsar, "H1", duration_s=duration_s, sigma=0, signal=signal
    )
    sigma = float(np.linalg.norm(noiseless.values)) / snr
    data = cwbayes.simulate(
        pulsar, "H1", duration_s=duration_s, sigma=sigma, signal=signal, seed=0
    )
    cwbayes.write_heterodyned(data, folder / "short.txt")

    command = [CWBAYES, "infer", "--par", par, "--data", "H1=short.txt"]
    title = f"Five minutes at a signal-to-noise ratio of {snr}"
    yield Measurement(title, warm_cost(command, folder).seconds, "s")


def _noise_cost(folder: Path, par: Path, sample_count: int) -> Cost:
    """Return the cost of a posterior on a compressed text file of noise."""
    pulsar = cwbayes.read_par(par)
    duration_s = SAMPLE_SPACING_S * sample_count
    data = cwbayes.simulate(pulsar, "H1", duration_s=duration_s, sigma=1e-24, seed=0)
    cwbayes.write_heterodyned(data, folder / "long.txt.gz")

    command = [CWBAYES, "infer", "--par", par, "--data", "H1=long.txt.gz"]
    return warm_cost(command, folder)


def _growth_with_samples(folder: Path, par: Path) -> Iterator[Measurement]:
    """Measure how much more time and memory ten times the samples take."""
    short = _noise_cost(folder, par, 200_000)
    long = _noise_cost(folder, par, 2_000_000)
    time_ratio = long.seconds / short.seconds
    memory_ratio = long.megabytes / short.megabytes
    yield Measurement("2 000 000 samples over 200 000: time", time_ratio, "×")
    yield Measurement("  memory", memory_ratio, "×", at_most=10)


def run(folder: Path) -> Iterator[Measurement]:
    """Measure posteriors on simulated noise, on the Crab, and on a loud signal."""
    title = "Ten-day Student-t h95, mean of 1000, one core"
    yield Measurement(title, _mean_upper_limit_ms(1000), "ms", at_most=3)
    yield from _crab(folder)

    (par,) = write_pars(folder, 1)
    yield from _short_and_loud(folder, par)
    yield from _growth_with_samples(folder, par)
