"""Time `cwbayes search` on heterodyned data from two detectors, with all its plots."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cwbayes
from inputs import write_pars
from measure import CWBAYES, Cost, Measurement, cost

DAY_S = 86400
YEAR_S = 365 * DAY_S
CONFIG = """\
pulsars: '*.par'
detectors:
  H1: {heterodyned: '{name}_H1.h5'}
  L1: {heterodyned: '{name}_L1.h5'}
"""

# The smaller searches have this many times fewer pulsars, or less data. If the cost is
# linear, the ratio of the times is no greater.
SCALE_FACTOR = 10


def write_inputs(folder: Path, count: int, duration_s: int) -> None:
    """Write ``count`` par files, noise for each in two detectors, and search.yaml."""
    rng = np.random.default_rng(0)
    for par in write_pars(folder, count):
        pulsar = cwbayes.read_par(par)
        for detector in ("H1", "L1"):
            data = cwbayes.simulate(
                pulsar, detector, duration_s=duration_s, sigma=1e-24, seed=rng
            )
            without_sigma = cwbayes.HeterodynedData(
                data.times_gps, data.values, detector, None, data.provenance
            )
            path = folder / f"{par.stem}_{detector}.h5"
            cwbayes.write_heterodyned(without_sigma, path)
    (folder / "search.yaml").write_text(CONFIG)


def _search_cost(folder: Path, count: int, duration_s: int) -> Cost:
    """Return the cost of a search of ``count`` pulsars on two cores."""
    workspace = folder / f"{count}-{duration_s}"
    workspace.mkdir()
    write_inputs(workspace, count, duration_s)

    command = [CWBAYES, "search", "search.yaml", "--cores", 2]
    search = cost(command, workspace, with_children=True)

    posteriors = list(workspace.glob("results/search/search/pulsars/*/posterior.h5"))
    assert len(posteriors) == count
    shutil.rmtree(workspace)
    return search


def run(
    folder: Path, count: int = 200, duration_s: int = YEAR_S
) -> Iterator[Measurement]:
    """Measure a large search, and how its time grows with the pulsars and the data."""
    _search_cost(folder, 1, DAY_S)  # fills the caches of compiled code

    fewer = count // SCALE_FACTOR
    few_and_short = _search_cost(folder, fewer, duration_s // SCALE_FACTOR)
    few = _search_cost(folder, fewer, duration_s)
    full = _search_cost(folder, count, duration_s)

    yield Measurement(
        f"Search: {count} pulsars, a year of minutes from two detectors, two cores",
        full.seconds,
        "s",
    )
    yield Measurement(
        "  memory of all its processes", full.megabytes, "MB", at_most=2000
    )
    yield Measurement(
        f"  time over that for {fewer} pulsars",
        full.seconds / few.seconds,
        "×",
        at_most=SCALE_FACTOR,
    )
    yield Measurement(
        f"{fewer} pulsars: time for a year over that for a tenth of one",
        few.seconds / few_and_short.seconds,
        "×",
        at_most=SCALE_FACTOR,
    )
