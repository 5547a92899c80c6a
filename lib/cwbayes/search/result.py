"""What the search found for one pulsar: its result.json."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cwbayes.search.records import read_record

FORMAT_VERSION = 2
_LN_ODDS_NEEDED = 5.0  # about 150 to 1


@dataclass
class Result:
    key: str  # of the plan's entry that it answers
    format_version: int = FORMAT_VERSION
    summary: dict[str, Any] = field(
        default_factory=dict
    )  # as `cwbayes infer --json`; empty if there is no limit
    frequency_hz: float = 0.0
    ephemeris: str = ""  # as the data record it
    expected_h0_95: float | None = None
    strain_seconds: dict[str, dict[str, int]] = field(
        default_factory=dict
    )  # by detector, then by cause
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)  # under the search's folder
    awaits_data: bool = False  # a download failed or a shard was damaged, and the next run will try again

    @property
    def is_candidate(self) -> bool:
        """A signal beats noise by a wide margin and, if there are several detectors, beats a line too."""
        ln_odds = self.summary["ln_coherence_odds"]
        return (self.summary["ln_bayes_factor"] or 0) > _LN_ODDS_NEEDED and (
            ln_odds is None or ln_odds > 0
        )

    @property
    def p_value(self) -> float | None:
        """The chance of odds so high from noise, for this pulsar alone. None if it was not shifted over the sky."""
        return self.summary.get("background", {}).get("p_value")


def read_result(pulsar_folder: Path) -> Result | None:
    return read_record(Result, pulsar_folder / "result.json")
