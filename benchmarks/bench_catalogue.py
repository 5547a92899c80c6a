"""`cwbayes search` on heterodyned data from two detectors, with its plots and pages."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cwbayes
from measure import CWBAYES, Cost, Figure, cost, write_pars

YEAR_S = 365 * 86400


def _search(folder: Path, count: int, duration_s: int) -> Cost:
    (folder := folder / f"{count}-{duration_s}").mkdir()
    rng = np.random.default_rng(0)
    for par in write_pars(folder, count):
        for detector in ("H1", "L1"):
            data = cwbayes.simulate(cwbayes.read_par(par), detector, duration_s=duration_s, sigma=1e-24, seed=rng)
            without_sigma = cwbayes.HeterodynedData(data.times_gps, data.values, detector, None, data.provenance)
            cwbayes.write_heterodyned(without_sigma, folder / f"{par.stem}_{detector}.h5")
    detectors = "".join(f"  {name}: {{heterodyned: '{{name}}_{name}.h5'}}\n" for name in ("H1", "L1"))
    (folder / "search.yaml").write_text(f"pulsars: '*.par'\ndetectors:\n{detectors}")
    result = cost([CWBAYES, "search", "search.yaml", "--cores", 2], folder, with_children=True)
    assert len(list(folder.glob("results/search/search/pulsars/*/posterior.h5"))) == count
    for path in folder.glob("*.h5"):
        path.unlink()
    return result


def run(folder: Path) -> Iterator[Figure]:
    short, few, full = (_search(folder, *size) for size in ((20, YEAR_S // 10), (20, YEAR_S), (200, YEAR_S)))
    yield Figure("Search: 200 pulsars, a year of minutes from two detectors, two cores", full.seconds, "s", at_most=600)
    yield Figure("  memory of all its processes", full.megabytes, "MB", at_most=2000)
    yield Figure("  time over that for 20 pulsars", full.seconds / few.seconds, "×", at_most=10)
    yield Figure(
        "20 pulsars: time for a year over that for a tenth of one", few.seconds / short.seconds, "×", at_most=10
    )
