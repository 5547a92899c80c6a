"""What a search has still to do. It is stored, so that jobs on other computers see the same plan."""

import json
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from cwbayes._atomic import write_files
from cwbayes.heterodyne.settings import Settings
from cwbayes.io.par import parse_par
from cwbayes.model.pulsar import Pulsar
from cwbayes.search.config import StoredData
from cwbayes.search.options import Options
from cwbayes.search.records import as_plain, from_plain, read_json

FIRST_RELEASE_PLAN = "plan_v1.json"  # kept, as it says where the inputs were when that release wrote its shards


@dataclass(frozen=True)
class PulsarPlan:
    key: str  # a digest of all that goes into its result
    name: str
    par_text: str
    source: str
    options: Options
    warnings: list[str]
    rows: dict[int, str]  # by harmonic, the key of its B_k in the shards
    stored: list[StoredData]

    def pulsar(self) -> Pulsar:
        with warnings.catch_warnings(action="ignore"):  # ``warnings`` has these already
            pulsar = parse_par(self.par_text, self.source)
        return (
            pulsar.at_distance(self.options.distance_kpc)
            if self.options.distance_kpc
            else pulsar
        )


@dataclass(frozen=True)
class Shard:
    folder: str  # under work/, like every other name here
    detector: str
    start_gps: float
    end_gps: float
    segments: list[list[float]]
    files: list[str]  # paths, or one address at GWOSC
    channel: str | None
    quality: list[str]


@dataclass(frozen=True)
class Seam:
    folder: str
    detector: str
    boundary_gps: float
    segments: list[list[float]]
    shards: list[str]  # the folders whose ends it is made from


@dataclass(frozen=True, kw_only=True)
class _Job:
    inputs: list[str] = field(
        default_factory=list
    )  # the outputs of the jobs that must run first


@dataclass(frozen=True)
class HeterodyneJob(_Job):
    shard: Shard
    rows: list[str]
    rule: Literal["heterodyne"] = "heterodyne"


@dataclass(frozen=True)
class AdoptJob(_Job):
    """Take over the rows of a shard that release 1.0.0 wrote, if the same seconds of strain would be used today."""

    shard: Shard
    earlier_folder: str
    earlier_rows: dict[str, str]  # that release's key for each row
    rule: Literal["adopt"] = "adopt"


@dataclass(frozen=True)
class SeamJob(_Job):
    seam: Seam
    rows: list[str]
    rule: Literal["seam"] = "seam"


@dataclass(frozen=True)
class DownloadJob(_Job):
    """All the open data, in one job, so that one connection and room for two files are enough."""

    shards: list[Shard]
    seams: list[Seam]
    keep_ends: list[str]  # the shards that a longer span would join on to
    total_bytes: int
    largest_bytes: int
    rule: Literal["download"] = "download"


@dataclass(frozen=True)
class InferJob(_Job):
    pulsars: list[str]
    rule: Literal["infer"] = "infer"


@dataclass(frozen=True)
class SummaryJob(_Job):
    rule: Literal["summarise"] = "summarise"


Job = HeterodyneJob | AdoptJob | SeamJob | DownloadJob | InferJob | SummaryJob


@dataclass(frozen=True)
class Plan:
    name: str
    settings: Settings
    pulsars: dict[str, PulsarPlan]  # by their folders in the results
    shards: dict[
        str, list[str]
    ]  # by detector, the folders of its seams and then of its shards
    problems: list[str]
    warnings: list[str]
    jobs: dict[str, Job]  # by output, each after those that it needs
    format_version: int = 2


def save_plan(plan: Plan, folder: Path) -> None:
    work = folder / "work"
    if plan.jobs:
        for stale in [*work.glob("done/*"), *(work / output for output in plan.jobs)]:
            stale.unlink(missing_ok=True)
    if read_json(work / "plan.json").get("format_version") == 1:
        (work / "plan.json").replace(work / FIRST_RELEASE_PLAN)
    write_files({work / "plan.json": json.dumps(as_plain(plan))})


def load_plan(work: Path) -> Plan:
    return from_plain(Plan, json.loads((work / "plan.json").read_text("utf-8")))
