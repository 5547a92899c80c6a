"""What a finished search found, gathered from its pulsars' records."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from cwbayes.errors import InputError
from cwbayes.search.plan import Plan
from cwbayes.search.result import Result, read_result


@dataclass(frozen=True)
class Outcome:
    name: str
    results: dict[str, Result]  # those with a limit, by folder, in order of frequency
    problems: list[str]
    warnings: list[str]

    @property
    def detectors(self) -> list[str]:
        return sorted(
            {
                name
                for result in self.results.values()
                for name in result.summary["detectors"]
            }
        )

    @property
    def candidates(self) -> list[Result]:
        return [result for result in self.results.values() if result.is_candidate]

    def has(self, key: str) -> bool:
        """Whether any pulsar's summary has a key that only some analyses give."""
        return any(
            result.summary.get(key) is not None for result in self.results.values()
        )

    def for_all_pulsars(self, p_value: float | None) -> float | None:
        """The chance that noise gives so small a p-value to any of the pulsars searched: 1 - (1 - p)^N."""
        if p_value is None or p_value == 1:
            return p_value
        return -math.expm1(len(self.results) * math.log1p(-p_value))


def read_outcome(plan: Plan, folder: Path) -> Outcome:
    results, problems, warnings = {}, list(plan.problems), list(plan.warnings)
    for name, entry in plan.pulsars.items():
        if (result := read_result(folder / name)) is None:
            raise InputError(
                f"{folder / name}/result.json is missing or damaged. Run the search again."
            )
        result = replace(
            result, warnings=list(dict.fromkeys(entry.warnings + result.warnings))
        )
        problems += result.problems
        warnings += result.warnings
        if result.summary:
            results[name] = result
    results = dict(
        sorted(results.items(), key=lambda item: (item[1].frequency_hz, item[0]))
    )
    return Outcome(
        plan.name, results, list(dict.fromkeys(problems)), list(dict.fromkeys(warnings))
    )
