"""What the planner needs to know of the strain files on disk.

The facts are stored in work/files.json, so that the planner opens each file only once.
"""

from dataclasses import dataclass, field
from pathlib import Path

from cwbayes.errors import InputError
from cwbayes.io.strain import file_parts
from cwbayes.search.inputs import StrainSource
from cwbayes.search.records import digest
from cwbayes.search.shards.keys import file_checksum, file_sample, file_stamp


@dataclass
class FileFacts:
    """The span of a strain file, and the means to recognise a copy of it."""

    start_gps: float
    end_gps: float
    sample: tuple[int, int]  # from `file_sample`
    checksum: int | None = None  # taken only when a file may be a copy


@dataclass(frozen=True)
class LocalFile:
    """A strain file that opens."""

    path: Path
    facts: FileFacts

    def checksum(self) -> int:
        """The checksum of the whole file, which is read only the first time."""
        if self.facts.checksum is None:
            self.facts.checksum = file_checksum(self.path)
        return self.facts.checksum


def _read_facts(path: Path, source: StrainSource) -> FileFacts:
    parts = file_parts(path, source.channel, source.quality)
    detector = parts[0].detector or source.detector
    if detector.upper() != source.detector:
        raise InputError(
            f"{path} is from {detector}, not {source.detector}. Correct the config."
        )

    start_gps = min(part.start_gps for part in parts)
    end_gps = max(part.end_gps for part in parts)
    return FileFacts(float(start_gps), float(end_gps), file_sample(path))


@dataclass
class KnownFiles:
    """The facts of every file met so far, by a digest of the file and its options."""

    facts: dict[str, FileFacts] = field(default_factory=dict)

    def _look_up(self, path: Path, source: StrainSource) -> LocalFile:
        key = digest(
            str(path), file_stamp(path), source.detector, source.channel, source.quality
        )
        if key not in self.facts:
            self.facts[key] = _read_facts(path, source)
        return LocalFile(path, self.facts[key])

    def usable(self, source: StrainSource) -> tuple[list[LocalFile], list[str]]:
        """The files that open, in order of time, and why the rest do not."""
        files = []
        problems = []
        for path in dict.fromkeys(source.files):
            try:
                files.append(self._look_up(path, source))
            except InputError as error:
                problems.append(str(error))

        files.sort(
            key=lambda file: (file.facts.start_gps, file.facts.end_gps, file.path)
        )
        return files, problems
