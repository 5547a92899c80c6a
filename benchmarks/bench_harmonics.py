"""Two harmonics beside LALSuite's nested sampler, and sky shifts on the O1 Crab data, as whole processes."""

import math
from collections.abc import Iterator
from pathlib import Path

from measure import CWBAYES, Figure, cost, o1_folder, reference_cases, warm_cost
from nested_sampler import nested_sampler

C21_MAX, H0_MAX = 2e-23, 3e-24


def two_harmonic_commands(folder: Path) -> tuple[list[object], list[object]]:
    """Ours and LALSuite's, on two days of data with a signal in each harmonic, with the same priors and chunks."""
    cases = reference_cases()
    par, files = (
        cases / "star.par",
        [cases / f"harmonics_signal_{harmonic}f.txt.gz" for harmonic in (1, 2)],
    )
    data = ["--data-1f", f"H1={files[0]}", "--data", f"H1={files[1]}"]
    ranges = {
        "C21": (0, C21_MAX),
        "C22": (0, H0_MAX / 2),
        "COSIOTA": (-1.0, 1.0),
        "PSI": (0, math.pi / 2),
    }
    ranges |= {"PHI21": (0, 2 * math.pi), "PHI22": (0, 2 * math.pi)}
    return (
        [
            CWBAYES,
            "infer",
            "--par",
            par,
            *data,
            "--c21-max",
            C21_MAX,
            "--h0-max",
            H0_MAX,
        ],
        [
            *nested_sampler(folder, par, "H1", files, ranges, "DE421", "tdb"),
            "--harmonics",
            "1,2",
            "--oldChunks",
        ],
    )


def run(folder: Path) -> Iterator[Figure]:
    our_command, peer_command = two_harmonic_commands(folder)
    ours = warm_cost(our_command, folder, repeats=5)
    yield Figure(
        "Two harmonics, two days with a signal: cwbayes infer", ours.seconds, "s"
    )
    peer = cost(peer_command, folder)
    yield Figure(
        "  lalpulsar_parameter_estimation_nested, 1000 live points", peer.seconds, "s"
    )
    yield Figure("  speed-up", peer.seconds / ours.seconds, "×", at_least=100)

    o1 = o1_folder()
    data = [f"{name}={o1}/O1_Crab_{name}.txt.gz" for name in ("H1", "L1")]
    crab = [
        CWBAYES,
        "infer",
        "--par",
        o1 / "J0534+2200.par",
        "--data",
        *data,
        "--h0-max",
        1e-23,
        "--sky-shifts",
    ]
    cost([*crab, 1], folder)  # fills the caches
    shifts = cost([*crab, 1000], folder)
    yield Figure("Joint O1 Crab: 1000 sky shifts", shifts.seconds, "s", at_most=30)
    yield Figure("  their memory", shifts.megabytes, "MB")
