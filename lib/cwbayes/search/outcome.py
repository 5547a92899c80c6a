"""What a finished search found, gathered from its pulsars' records."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cwbayes.search.plan import read_json

_LN_ODDS_NEEDED = 5.0  # about 150 to 1


@dataclass(frozen=True)
class Outcome:
    name: str
    results: dict[str, dict[str, Any]]  # by folder, in order of frequency
    problems: list[str]
    warnings: list[str]
    detectors: list[str]
    candidates: list[str]


def _is_candidate(summary: dict[str, Any]) -> bool:
    """A signal beats noise by a wide margin and, if there are several detectors, beats a line too."""
    ln_odds = summary["ln_coherence_odds"]
    return (summary["ln_bayes_factor"] or 0) > _LN_ODDS_NEEDED and (ln_odds is None or ln_odds > 0)


def read_outcome(plan: dict[str, Any], folder: Path) -> Outcome:
    results, problems, warnings = {}, list(plan["problems"]), []
    for entry in plan["pulsars"].values():
        result = read_json(folder / entry["folder"] / "result.json")
        result["warnings"] = entry["warnings"] + result["warnings"]
        problems += result["problems"]
        warnings += result["warnings"]
        if "summary" in result:
            results[entry["folder"]] = result
    results = dict(sorted(results.items(), key=lambda item: (item[1]["frequency_hz"], item[0])))
    detectors = sorted({name for result in results.values() for name in result["summary"]["detectors"]})
    candidates = [name for name, result in results.items() if _is_candidate(result["summary"])]
    return Outcome(
        plan["name"], results, list(dict.fromkeys(problems)), list(dict.fromkeys(warnings)), detectors, candidates
    )
