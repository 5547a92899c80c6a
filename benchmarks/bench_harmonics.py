"""Time a posterior of two harmonics beside LALSuite's, and sky shifts on the Crab."""

import math
from collections.abc import Iterator
from pathlib import Path

from inputs import infer_crab_command, reference_cases
from measure import CWBAYES, Measurement, cost, warm_cost
from nested_sampler import compare_with_nested_sampler, nested_sampler_command

# The upper ends of the priors on the amplitudes at the spin frequency and at twice it.
C21_MAX = 2e-23
H0_MAX = 3e-24

# The same prior in LALSuite's parameters.
LALSUITE_RANGES = {
    "C21": (0, C21_MAX),
    "C22": (0, H0_MAX / 2),
    "COSIOTA": (-1.0, 1.0),
    "PSI": (0, math.pi / 2),
    "PHI21": (0, 2 * math.pi),
    "PHI22": (0, 2 * math.pi),
}


def _two_harmonics(folder: Path) -> Iterator[Measurement]:
    """Time both codes on two days of data with a signal in each harmonic.

    The two codes are given the same priors and the same chunks.
    """
    cases = reference_cases()
    par = cases / "star.par"
    data_1f = cases / "harmonics_signal_1f.txt.gz"
    data_2f = cases / "harmonics_signal_2f.txt.gz"

    command: list[object] = [CWBAYES, "infer", "--par", par]
    command += ["--data-1f", f"H1={data_1f}", "--data", f"H1={data_2f}"]
    command += ["--c21-max", C21_MAX, "--h0-max", H0_MAX]
    ours = warm_cost(command, folder, repeats=5)
    yield Measurement(
        "Two harmonics, two days with a signal: cwbayes infer", ours.seconds, "s"
    )

    sampler = nested_sampler_command(
        folder, par, "H1", [data_1f, data_2f], LALSUITE_RANGES, "DE421", "tdb"
    )
    sampler = [*sampler, "--harmonics", "1,2", "--oldChunks"]
    yield from compare_with_nested_sampler(ours, sampler, folder)


def _sky_shifts(folder: Path) -> Iterator[Measurement]:
    """Time 1000 sky shifts of the joint O1 Crab data."""
    infer_crab = infer_crab_command()
    cost([*infer_crab, "--sky-shifts", 1], folder)  # fills the caches
    shifts = cost([*infer_crab, "--sky-shifts", 1000], folder)
    yield Measurement("Joint O1 Crab: 1000 sky shifts", shifts.seconds, "s", at_most=30)
    yield Measurement("  their memory", shifts.megabytes, "MB")


def run(folder: Path) -> Iterator[Measurement]:
    """Measure two harmonics, and then the sky shifts."""
    yield from _two_harmonics(folder)
    yield from _sky_shifts(folder)
