"""The input files that several benchmarks share."""

import os
import sys
from pathlib import Path
from typing import NamedTuple

from measure import CWBAYES, Command

# The upper end of the prior on the Crab's amplitude h0.
CRAB_H0_MAX = 1e-23

# The made-up pulsars. Steps of the golden ratio spread any number of them evenly over
# the range of spin frequencies.
_LOWEST_SPIN_HZ = 20.123
_SPIN_RANGE_HZ = 680
_GOLDEN_RATIO_STEP = 0.618
_PAR_TEMPLATE = """\
PSRJ {name}
RAJ {ra_hours:02d}:11:22.333
DECJ {dec_deg:+03d}:44:55.66
F0 {spin_hz:.6f}
F1 -1e-14
PEPOCH 57200
UNITS TDB
EPHEM DE405
"""


class Observation(NamedTuple):
    """A pulsar's par file, and its heterodyned data by the name of the detector."""

    par: Path
    files: dict[str, Path]


def _test_data_folder() -> Path:
    return Path(os.environ.get("CWBAYES_TEST_DATA", "../shared"))


def _o1_folder() -> Path:
    for folder in (Path("data/o1"), _test_data_folder() / "data/o1"):
        if folder.is_dir():
            return folder.resolve()
    sys.exit("This benchmark needs the O1 data. Run `make o1` first.")


def o1_crab() -> Observation:
    """Return the files of the Crab pulsar in O1, from both LIGO detectors."""
    folder = _o1_folder()
    files = {name: folder / f"O1_Crab_{name}.txt.gz" for name in ("H1", "L1")}
    return Observation(folder / "J0534+2200.par", files)


def infer_crab_command() -> Command:
    """Return the `cwbayes infer` command for the joint O1 Crab data."""
    crab = o1_crab()
    command: list[object] = [CWBAYES, "infer", "--par", crab.par]
    for detector, path in crab.files.items():
        command += ["--data", f"{detector}={path}"]
    return [*command, "--h0-max", CRAB_H0_MAX]


def reference_cases() -> Path:
    """Return the folder of the simulated cases on which LALSuite is compared."""
    cases = (_test_data_folder() / "reference/extensions").resolve()
    if not cases.is_dir():
        sys.exit(
            f"This benchmark needs the reference cases in {cases}. "
            "Set CWBAYES_TEST_DATA."
        )
    return cases


def write_pars(folder: Path, count: int) -> list[Path]:
    """Write par files for made-up isolated pulsars, and return their paths.

    The pulsars lie all over the sky, and their signals run from 40 Hz to 1.4 kHz.
    """
    paths = []
    for index in range(count):
        name = f"P{index:03d}"
        fraction_of_range = _GOLDEN_RATIO_STEP * index % 1
        text = _PAR_TEMPLATE.format(
            name=name,
            ra_hours=7 * index % 24,
            dec_deg=37 * index % 160 - 80,
            spin_hz=_LOWEST_SPIN_HZ + _SPIN_RANGE_HZ * fraction_of_range,
        )
        path = folder / f"{name}.par"
        path.write_text(text)
        paths.append(path)
    return paths
