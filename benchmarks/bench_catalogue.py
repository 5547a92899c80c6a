"""`cwbayes search` on heterodyned data from two detectors, with its plots and pages."""

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import cwbayes
from measure import CWBAYES, Cost, Figure, cost, first_release, write_pars

YEAR_S = 365 * 86400


def write_inputs(folder: Path, count: int, duration_s: int) -> Path:
    (folder := folder / f"{count}-{duration_s}").mkdir()
    rng = np.random.default_rng(0)
    for par in write_pars(folder, count):
        for detector in ("H1", "L1"):
            data = cwbayes.simulate(
                cwbayes.read_par(par),
                detector,
                duration_s=duration_s,
                sigma=1e-24,
                seed=rng,
            )
            without_sigma = cwbayes.HeterodynedData(
                data.times_gps, data.values, detector, None, data.provenance
            )
            cwbayes.write_heterodyned(
                without_sigma, folder / f"{par.stem}_{detector}.h5"
            )
    detectors = "".join(
        f"  {name}: {{heterodyned: '{{name}}_{name}.h5'}}\n" for name in ("H1", "L1")
    )
    (folder / "search.yaml").write_text(f"pulsars: '*.par'\ndetectors:\n{detectors}")
    return folder


def _searches(
    folder: Path, count: int, duration_s: int, programs: Sequence[Sequence[object]]
) -> list[Cost]:
    """Each program's cost on the same inputs. None may leave out a file that another writes."""
    inputs, costs, outputs = write_inputs(folder, count, duration_s), [], []
    for program in programs:
        costs.append(
            cost(
                [*program, "search", "search.yaml", "--cores", 2],
                inputs,
                with_children=True,
            )
        )
        outputs.append(
            {
                *inputs.glob("results/search/search/*.*"),
                *inputs.glob("results/search/search/pulsars/*/*"),
            }
        )
        assert (
            sum(path.name == "posterior.h5" for path in outputs[-1]) == count
            and outputs[-1] <= outputs[0]
        )
        shutil.rmtree(inputs / "results")
    shutil.rmtree(inputs)
    return costs


def run(folder: Path, count: int = 200, duration_s: int = YEAR_S) -> Iterator[Figure]:
    both: list[list[object]] = [[CWBAYES], first_release(folder)]
    _searches(folder, 1, 86400, both)  # fills the caches of compiled code
    (short,), (few,) = (
        _searches(folder, count // 10, span_s, both[:1])
        for span_s in (duration_s // 10, duration_s)
    )
    full, released = _searches(folder, count, duration_s, both)
    yield Figure(
        "Search: 200 pulsars, a year of minutes from two detectors, two cores",
        full.seconds,
        "s",
    )
    yield Figure(
        "  faster than release 1.0.0",
        released.seconds / full.seconds,
        "×",
        at_least=2.5,
    )
    yield Figure("  memory of all its processes", full.megabytes, "MB", at_most=2000)
    yield Figure(
        "  memory over that of release 1.0.0",
        full.megabytes / released.megabytes,
        "×",
        at_most=1,
    )
    yield Figure(
        "  time over that for 20 pulsars", full.seconds / few.seconds, "×", at_most=10
    )
    yield Figure(
        "20 pulsars: time for a year over that for a tenth of one",
        few.seconds / short.seconds,
        "×",
        at_most=10,
    )
