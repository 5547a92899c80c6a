"""Finding the shards that release 1.0.0 wrote. Their names were digests of its version and of absolute paths."""

import contextlib
import os
from pathlib import Path

from cwbayes.errors import InputError
from cwbayes.model.pulsar import Pulsar
from cwbayes.search.config import Search, Target
from cwbayes.search.plan import FIRST_RELEASE_PLAN, Shard
from cwbayes.search.records import digest, read_json
from cwbayes.search.shards import store
from cwbayes.search.shards.keys import file_stamp, timing_of

# Par files with these keys may have another phase today: by their Shapiro delay, by which of two orbital periods is
# used, and by which of psrqpy's two positions.
_CORRECTED = ({"H3"}, {"PB", "FB0"}, {"PB", "FB"}, {"JNAME", "RAJD"})


def _digest(*inputs: object) -> str:
    return digest(1, "1.0.0", inputs)


def _phase_has_changed(pulsar: Pulsar) -> bool:
    keys = {
        word.upper()
        for line in pulsar.par_text.splitlines()
        for word in line.split()[:1]
    }
    return any(corrected <= keys for corrected in _CORRECTED)


def _move(old: Path, new: Path) -> tuple[Path, Path]:
    """The folders that differ between two paths of one file."""
    while old.name and old.name == new.name:
        old, new = old.parent, new.parent
    return old, new


class FirstRelease:
    def __init__(self, search: Search, work: Path) -> None:
        self._search, self._work = search, work
        plans = [read_json(work / name) for name in (FIRST_RELEASE_PLAN, "plan.json")]
        plan = next((plan for plan in plans if plan.get("format_version") == 1), {})
        old = [entry["source"] for entry in plan.get("pulsars", {}).values()]
        old += [
            path
            for job in plan.get("jobs", {}).values()
            for path in job.get("files", [])
        ]
        new = [Path(target.pulsar.source) for target in search.targets]
        by_name = {
            path.name: path
            for path in new
            + [path for source in search.strain for path in source.files]
        }
        moves = {
            _move(path, by_name[path.name])
            for path in map(Path, old)
            if path.name in by_name
        }
        self._moves = [(Path(os.sep), Path(os.sep)), *sorted(moves)]

    def row_key(self, target: Target) -> str | None:
        """The key of a pulsar's row there, if its phase is the same today. Every row was of harmonic 2."""
        with contextlib.suppress(InputError):
            same_timing = timing_of(target.pulsar, self._search.defaults) == timing_of(
                target.pulsar, target.options
            )
            return (
                _digest(target.pulsar.par_text)
                if same_timing and not _phase_has_changed(target.pulsar)
                else None
            )
        return None

    def _folder(self, shard: Shard, paths_then: list[str]) -> str:
        now, defaults = self._search.settings, self._search.defaults
        settings = {"bin_s": now.bin_s, "knee_hz": now.knee_hz, "method": now.method}
        job: dict[str, object] = {
            "rule": "heterodyne",
            "detector": shard.detector,
            "segments": shard.segments,
        }
        job |= {"span": [shard.start_gps, shard.end_gps], "files": paths_then}
        job |= {"channel": shard.channel, "quality": shard.quality}
        stamps = [
            [then, *file_stamp(Path(path))[1:]]
            for then, path in zip(paths_then, shard.files, strict=True)
        ]
        return "shards/" + _digest(
            settings | {"ephemeris": defaults.ephemeris, "units": defaults.units},
            job,
            stamps,
        )

    def find(self, shard: Shard) -> tuple[str, set[str]]:
        """The folder made from the same files with the same settings, and the rows in it; none if there is none."""
        for old, new in self._moves:
            paths = map(Path, shard.files)
            folder = self._folder(
                shard,
                [
                    str(old / p.relative_to(new) if p.is_relative_to(new) else p)
                    for p in paths
                ],
            )
            if rows := {
                row
                for _, record in store.records(self._work / folder)
                for row in record.pulsars
            }:
                return folder, rows
        return "", set()
