"""A posterior over offsets adds its windows, and the marginal of h0 and the draws for each set of detectors."""

from dataclasses import asdict

from cwbayes.inference.offsets.draws import Draws
from cwbayes.inference.offsets.marginalise import Marginalised
from cwbayes.inference.offsets.posterior import OffsetPosterior
from cwbayes.inference.offsets.windows import Window
from cwbayes.inference.posterior import Posterior, Problem
from cwbayes.io.posterior.parts import Contents, Stored
from cwbayes.model.pulsar import PARAMETERS


def _group(problem: Problem) -> str:
    return f"offsets/{'+'.join(problem.sums)}"


def add(posterior: OffsetPosterior, contents: Contents) -> None:
    contents.record |= {
        "windows": [asdict(window) for window in posterior.windows],
        "offsets": {},
    }
    for one in (posterior, *map(posterior.for_detector, posterior.detectors)):
        assert isinstance(one, OffsetPosterior)
        group, result = _group(one._problem), one._result
        contents.record["offsets"][group] = {
            "snr": result.snr,
            "templates": result.templates,
            "error": result.error,
        }
        contents.add_marginal(group, result.h0)
        contents.arrays |= {
            f"{group}/draws/{name}": column
            for name, column in one._joint.columns.items()
        }


def restore(stored: Stored, problem: Problem) -> Posterior:
    windows = [Window(**window) for window in stored.record["windows"]]
    names = [*PARAMETERS, *(window.name for window in windows)]

    def read(group: str) -> Marginalised:
        draws = Draws({name: stored.array(f"{group}/draws/{name}") for name in names})
        return Marginalised(
            stored.marginal(group),
            **stored.record["offsets"][group],
            draws=lambda: draws,
        )

    results = {group: read(group) for group in stored.record["offsets"]}
    return OffsetPosterior(
        problem, windows, lambda part: results[_group(part)], check=False
    )
