"""The command that runs LALSuite's nested sampler, the peer of every posterior."""

import importlib.util
from collections.abc import Mapping, Sequence
from pathlib import Path

from measure import CWBAYES


def nested_sampler(
    folder: Path,
    par: Path,
    detectors: str,
    files: Sequence[Path],
    ranges: Mapping[str, tuple[float, float]],
    ephemeris: str = "DE405",
    time_table: str = "te405",
) -> list[object]:
    """1000 live points, with a uniform prior over each of ``ranges``. A TDB par file takes the time table "tdb"."""
    (folder / "prior.txt").write_text(
        "".join(
            f"{name} uniform {low} {high}\n" for name, (low, high) in ranges.items()
        )
    )
    spec = importlib.util.find_spec("solar_system_ephemerides")
    assert spec and spec.origin
    tables = Path(spec.origin).parent / "ephemerides"
    options = {
        "detectors": detectors,
        "par-file": par,
        "input-files": ",".join(map(str, files)),
        "prior-file": "prior.txt",
        "outfile": "nested.hdf",
        "Nlive": 1000,
        "Nmcmcinitial": 0,
        "tolerance": 0.1,
        "randomseed": 1,
        "ephem-earth": tables / f"earth/earth00-40-{ephemeris}.dat.gz",
        "ephem-sun": tables / f"sun/sun00-40-{ephemeris}.dat.gz",
        "ephem-timecorr": tables / f"time/{time_table}_2000-2040.dat.gz",
    }
    words = [word for name, value in options.items() for word in (f"--{name}", value)]
    return [CWBAYES.with_name("lalpulsar_parameter_estimation_nested"), *words]
