"""The jobs that a search still needs.

Every intermediate result is filed under a digest of all that went into it. So the plan is just what is missing:
after an interruption, more data or another pulsar, nothing that is still valid is done again.
"""

import contextlib
import hashlib
import itertools
import json
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from cwbayes._atomic import safe_name, write_files
from cwbayes._version import __version__
from cwbayes.errors import InputError
from cwbayes.io.strain import file_parts
from cwbayes.search import shard_file
from cwbayes.search.config import Search, Target, settings_from

FORMAT_VERSION = 1
_LARGEST_BATCH = 10  # pulsars in one inference job: enough to repay its start-up
Job = dict[str, Any]


def _digest(*inputs: Any) -> str:
    text = json.dumps([FORMAT_VERSION, __version__, inputs], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _identity(path: Path) -> list[Any]:
    return [str(path), path.stat().st_size, path.stat().st_mtime_ns]


def read_json(path: Path) -> dict[str, Any]:
    """One of the search's own records; empty if it is not there."""
    with contextlib.suppress(OSError, ValueError):
        return json.loads(path.read_text("utf-8"))
    return {}


class _Planner:
    def __init__(self, search: Search, folder: Path) -> None:
        self.search, self.folder, self.work = search, folder, folder / "work"
        self.problems = list(search.problems)
        self.jobs: dict[str, Job] = {}
        self.spans = read_json(self.work / "spans.json")  # spares opening every strain file on every run
        self.settings = {key: value for key, value in search.heterodyne.items() if key != "shard_s"}
        self.edge_s = shard_file.edge_s(settings_from(search.heterodyne))
        self.par_keys = [_digest(target.pulsar.par_text) for target in search.targets]

    def _file_spans(self, detector: str, entry: dict[str, Any]) -> list[tuple[float, float, Path]]:
        spans, problems = [], []
        for path in dict.fromkeys(entry["files"]):
            key = _digest(_identity(path), detector, entry["channel"], entry["quality"])
            try:
                if key not in self.spans:
                    parts = file_parts(path, entry["channel"], entry["quality"])
                    if (parts[0].detector or detector).upper() != detector:
                        raise InputError(f"{path} is from {parts[0].detector}, not {detector}. Correct the config.")
                    self.spans[key] = min(part.start_gps for part in parts), max(part.end_gps for part in parts)
                spans.append((self.spans[key][0], self.spans[key][1], path))
            except InputError as error:
                problems.append(str(error))
        if not spans:
            raise InputError(
                f"No strain file for {detector} is usable. The first problem: {(problems or self.problems)[0]}"
            )
        self.problems += problems
        return sorted(spans)

    def _cover(self, job: Job, identity: Any, inputs: list[str]) -> dict[str, str]:
        """The file that holds, or will hold, each pulsar's part of this shard or seam."""
        group = f"shards/{_digest(self.settings, job, identity)}"
        files: dict[str, str] = {}
        for path in sorted((self.work / group).glob("*.h5")):
            with contextlib.suppress(InputError):
                files |= dict.fromkeys(shard_file.read_record(path)["pulsars"], f"{group}/{path.name}")
                continue
            path.unlink()  # damaged, so make it again
        if missing := [key for key in self.par_keys if key not in files]:
            output = f"{group}/{_digest(missing)}.h5"
            self.jobs[output] = job | {"pulsars": missing, "inputs": inputs}
            files |= dict.fromkeys(missing, output)
        return files

    def strain_jobs(self, detector: str, entry: dict[str, Any]) -> list[dict[str, str]]:
        """Seams, then shards. A shard has the files that start in one window, so each file belongs to one job."""

        def segments(start: float, end: float) -> list[list[float]]:
            clipped = np.clip([[start, end]] if entry["segments"] is None else entry["segments"], start, end)
            return clipped[clipped[:, 1] > clipped[:, 0]].tolist()

        windows = defaultdict(list)
        for span in self._file_spans(detector, entry):
            windows[span[0] // self.search.heterodyne["shard_s"]].append(span)
        shards, reached = [], -math.inf
        for files in windows.values():
            start, end = max(files[0][0], reached), max(file[1] for file in files)
            if end > start:
                job: Job = {
                    "rule": "heterodyne",
                    "detector": detector,
                    "span": [start, end],
                    "segments": segments(start, end),
                }
                job |= {
                    "files": [str(file[2]) for file in files],
                    "channel": entry["channel"],
                    "quality": entry["quality"],
                }
                shards.append((start, end, self._cover(job, [_identity(file[2]) for file in files], [])))
                reached = end
        seams = []
        for (_, boundary, _), (start, _, _) in itertools.pairwise(shards):
            if start - boundary < 1e-6:
                low, high = boundary - self.edge_s, boundary + self.edge_s
                inputs = [cover[self.par_keys[0]] for first, last, cover in shards if first < high and last > low]
                job = {"rule": "seam", "detector": detector, "boundary": boundary, "segments": segments(low, high)}
                seams.append(self._cover(job, [Path(name).parent for name in inputs], inputs))
        return seams + [cover for _, _, cover in shards]

    def pulsar_entry(self, target: Target, par_key: str, covers: dict[str, list[dict[str, str]]]) -> Job:
        shards = {detector: [cover[par_key] for cover in found] for detector, found in covers.items()}
        strain_inputs = {detector: [Path(name).parent for name in names] for detector, names in shards.items()}
        file_inputs = {detector: list(map(_identity, files)) for detector, files in target.heterodyned.items()}
        return {
            "key": _digest(par_key, target.pulsar.name, target.options, strain_inputs, file_inputs),
            "folder": f"pulsars/{safe_name(target.pulsar.name)}",
            "name": target.pulsar.name,
            "par_text": target.pulsar.par_text,
            "source": target.pulsar.source,
            "options": target.options,
            "warnings": target.warnings,
            "shards": shards,
            "heterodyned": {detector: list(map(str, files)) for detector, files in target.heterodyned.items()},
        }

    def inference_jobs(self, pulsars: dict[str, Job], cores: int) -> list[str]:
        def is_done(entry: Job) -> bool:
            result = read_json(self.folder / entry["folder"] / "result.json")
            return result.get("key") == entry["key"] and all((self.folder / name).exists() for name in result["files"])

        pending = [key for key, entry in pulsars.items() if not is_done(entry)]
        size = min(_LARGEST_BATCH, max(1, math.ceil(len(pending) / cores)))
        outputs = []
        for batch in (pending[first : first + size] for first in range(0, len(pending), size)):
            shards = {name for key in batch for names in pulsars[key]["shards"].values() for name in names}
            outputs.append(f"done/{_digest([pulsars[key]['key'] for key in batch])}.inferred")
            self.jobs[outputs[-1]] = {"rule": "infer", "pulsars": batch, "inputs": sorted(shards & self.jobs.keys())}
        return outputs


def make_plan(search: Search, folder: Path, cores: int) -> dict[str, Any]:
    """The pulsars, the problems found so far, and the jobs to run, by their outputs under ``folder``/work."""
    planner = _Planner(search, folder)
    covers = {detector: planner.strain_jobs(detector, entry) for detector, entry in search.strain.items()}
    pulsars = {
        key: planner.pulsar_entry(target, key, covers)
        for key, target in zip(planner.par_keys, search.targets, strict=True)
    }
    inferred = planner.inference_jobs(pulsars, cores)
    state = [[entry["key"], entry["warnings"]] for entry in pulsars.values()]
    summary = f"done/{_digest(search.name, state, planner.problems)}.summarised"
    expected = [
        planner.work / summary,
        *(folder / name for name in ("upper_limits.ecsv", "upper_limits.png", "index.html")),
    ]
    if inferred or not all(path.exists() for path in expected):
        planner.jobs[summary] = {"rule": "summarise", "inputs": inferred}
    return {
        "format_version": FORMAT_VERSION,
        "name": search.name,
        "heterodyne": search.heterodyne,
        "pulsars": pulsars,
        "problems": planner.problems,
        "spans": planner.spans,
        "jobs": planner.jobs,
    }


def save_plan(plan: dict[str, Any], folder: Path) -> None:
    """Fix the plan, so that jobs on other computers see the same one."""
    work = folder / "work"
    if plan["jobs"]:
        for receipt in work.glob("done/*"):
            receipt.unlink()
    rest = {key: value for key, value in plan.items() if key != "spans"}
    write_files({work / "plan.json": json.dumps(rest), work / "spans.json": json.dumps(plan["spans"])})
