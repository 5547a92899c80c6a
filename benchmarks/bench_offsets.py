"""An uncertain frequency beside LALSuite's nested sampler, and a wide window on the O1 Crab data."""

import json
import math
import subprocess
from collections.abc import Iterator
from pathlib import Path

from measure import CWBAYES, Figure, cost, o1_folder, reference_cases, warm_cost
from nested_sampler import nested_sampler

F0_HZ, HALF_WIDTH_HZ, H0_MAX = 31.4, 1e-5, 3e-24
CRAB_HALF_WIDTH_HZ = 2.3e-3  # 100 000 independent templates in O1


def frequency_commands(folder: Path) -> tuple[list[object], list[object]]:
    """Ours and LALSuite's, on two days of data with a signal off the par file's frequency."""
    cases = reference_cases()
    par, data = cases / "star.par", cases / "frequency_signal.txt.gz"
    ranges = {
        "H0": (0, H0_MAX),
        "COSIOTA": (-1.0, 1.0),
        "PSI": (0, math.pi / 2),
        "PHI0": (0, math.pi),
    }
    ranges["F0"] = (F0_HZ - HALF_WIDTH_HZ, F0_HZ + HALF_WIDTH_HZ)
    return (
        [
            CWBAYES,
            "infer",
            "--par",
            par,
            "--data",
            f"H1={data}",
            "--h0-max",
            H0_MAX,
            "--vary",
            f"F0={HALF_WIDTH_HZ}",
        ],
        [
            *nested_sampler(folder, par, "H1", [data], ranges, "DE421", "tdb"),
            "--oldChunks",
        ],
    )


def run(folder: Path) -> Iterator[Figure]:
    our_command, peer_command = frequency_commands(folder)
    ours = warm_cost(our_command, folder, repeats=5)
    yield Figure(
        "Uncertain F0, two days with a signal: cwbayes infer", ours.seconds, "s"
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
    ]
    crab += ["--vary", f"F0={CRAB_HALF_WIDTH_HZ}", "--json"]
    summary = json.loads(
        subprocess.run(list(map(str, crab)), capture_output=True, check=True).stdout
    )  # warms up too
    wide = cost(crab, folder)
    yield Figure(
        "Joint O1 Crab, a window in F0: independent templates",
        summary["templates"],
        "",
        at_least=100_000,
    )
    yield Figure("  their time", wide.seconds, "s", at_most=30)
    yield Figure("  their memory", wide.megabytes, "MB", at_most=1000)
