"""Finding the shards that release 1.0.0 wrote.

That release named its folders by digests of its version and of absolute paths. This
module computes the same digests, allowing for inputs that have been moved since.
"""

import os
from pathlib import Path
from typing import Any, NamedTuple

from cwbayes.errors import InputError
from cwbayes.model.left_out import had_wrong_phase
from cwbayes.model.pulsar import Pulsar
from cwbayes.search.inputs import Search, Target
from cwbayes.search.plan import FIRST_RELEASE_PLAN, Shard
from cwbayes.search.records import digest, read_json
from cwbayes.search.shards import store
from cwbayes.search.shards.keys import file_stamp, timing_of

# A par file with all the keys of one of these sets may have had another phase in
# release 1.0.0.
_CORRECTED_KEYS = (
    # The Shapiro delay.
    {"H3"},
    # Which of two orbital periods is used.
    {"PB", "FB0"},
    # Which of psrqpy's two positions is used.
    {"JNAME", "RAJD"},
)


class EarlierShard(NamedTuple):
    """A folder that release 1.0.0 wrote, and that release's keys of the rows in it."""

    folder: str
    rows: set[str]


class _Move(NamedTuple):
    """A folder of inputs: where release 1.0.0 saw it, and where it is."""

    old: Path
    new: Path

    def old_path(self, path: Path) -> Path:
        """Where a file was before this move."""
        if path.is_relative_to(self.new):
            return self.old / path.relative_to(self.new)
        return path


_NO_MOVE = _Move(Path(os.sep), Path(os.sep))


def _first_release_digest(*inputs: object) -> str:
    format_version = 1
    return digest(format_version, "1.0.0", inputs)


def _phase_has_changed(pulsar: Pulsar) -> bool:
    if had_wrong_phase(pulsar):
        return True
    keys = set(pulsar.timing.stated_terms if pulsar.timing else ())
    return any(corrected <= keys for corrected in _CORRECTED_KEYS)


def _move_between(old: Path, new: Path) -> _Move:
    """The move that explains two paths of one file: both without their common tail."""
    while old.name and old.name == new.name:
        old = old.parent
        new = new.parent
    return _Move(old, new)


def _read_first_plan(work: Path) -> dict[str, Any]:
    """The plan that release 1.0.0 stored. It is empty if that release never ran."""
    for name in (FIRST_RELEASE_PLAN, "plan.json"):
        plan = read_json(work / name)
        if plan.get("format_version") == 1:
            return plan
    return {}


def _possible_moves(plan: dict[str, Any], search: Search) -> list[_Move]:
    """Guess how the inputs were moved, by matching file names with the old plan's."""
    old_paths = [Path(entry["source"]) for entry in plan.get("pulsars", {}).values()]
    for job in plan.get("jobs", {}).values():
        old_paths += map(Path, job.get("files", []))

    new_paths = [Path(target.pulsar.source) for target in search.targets]
    for source in search.strain:
        new_paths += source.files
    new_by_name = {path.name: path for path in new_paths}

    moves = {
        _move_between(old, new_by_name[old.name])
        for old in old_paths
        if old.name in new_by_name
    }
    return [_NO_MOVE, *sorted(moves)]


class FirstRelease:
    """Looks in a search's work folder for what release 1.0.0 left there."""

    def __init__(self, search: Search, work: Path) -> None:
        self._search = search
        self._work = work
        self._moves = _possible_moves(_read_first_plan(work), search)

    def row_key(self, target: Target) -> str | None:
        """That release's key of a pulsar's row, or None if the phase has changed.

        Every row was of harmonic 2, with the search's default ephemeris and units.
        """
        pulsar = target.pulsar
        try:
            old_timing = timing_of(pulsar, self._search.defaults)
            new_timing = timing_of(pulsar, target.options)
        except InputError:
            return None

        if old_timing != new_timing or _phase_has_changed(pulsar):
            return None
        return _first_release_digest(pulsar.par_text)

    def _folder(self, shard: Shard, move: _Move) -> str:
        """The folder that release 1.0.0 gave a shard, before its files were moved."""
        old_paths = []
        stamps = []
        for path in map(Path, shard.files):
            old_path = str(move.old_path(path))
            stamp = file_stamp(path)
            old_paths.append(old_path)
            stamps.append([old_path, stamp.size_bytes, stamp.modified_ns])

        settings = {
            "bin_s": self._search.settings.bin_s,
            "knee_hz": self._search.settings.knee_hz,
            "method": self._search.settings.method,
            "ephemeris": self._search.defaults.ephemeris,
            "units": self._search.defaults.units,
        }
        job = {
            "rule": "heterodyne",
            "detector": shard.detector,
            "segments": shard.segments,
            "span": [shard.start_gps, shard.end_gps],
            "files": old_paths,
            "channel": shard.channel,
            "quality": shard.quality,
        }
        return f"shards/{_first_release_digest(settings, job, stamps)}"

    def find(self, shard: Shard) -> EarlierShard:
        """The shard that was made from the same files with the same settings.

        If there is none, the result has no rows.
        """
        for move in self._moves:
            folder = self._folder(shard, move)
            rows = store.tried_rows(self._work / folder)
            if rows:
                return EarlierShard(folder, rows)
        return EarlierShard("", set())
