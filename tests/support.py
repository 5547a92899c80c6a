"""Small inputs and helpers that several test modules use."""

import importlib.util
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
START_GPS = 1_126_051_200
PAR = """\
PSRJ J0101+0202
RAJ 01:01:30.1234
DECJ +02:02:20.567
F0 51.23456789012345
F1 -1.5e-12
PEPOCH 57200
UNITS TDB
EPHEM DE421
"""
INJECTION = "H0 1e-23\nCOSIOTA 0.4\nPSI 0.3\nPHI0 1.1\n"


class CommandResult(NamedTuple):
    """A command's exit status, and what it printed to stdout and stderr."""

    status: int
    out: str
    err: str


def par_with(**changes):
    """The text of `PAR` with keys changed, added or (given None) removed."""
    terms = dict(line.split(None, 1) for line in PAR.splitlines()) | changes
    return "".join(
        f"{key} {value}\n" for key, value in terms.items() if value is not None
    )


def ephemeris_file(body):
    """The path of the DE421 table of the "earth" or the "sun", for LALSuite."""
    package = Path(importlib.util.find_spec("solar_system_ephemerides").origin).parent
    return package / "ephemerides" / body / f"{body}00-40-DE421.dat.gz"
