"""What the planner needs to know of strain files on disk, remembered so that each is opened only once."""

from dataclasses import dataclass, field
from pathlib import Path

from cwbayes.errors import InputError
from cwbayes.io.strain import file_parts
from cwbayes.search.config import StrainSource
from cwbayes.search.records import digest
from cwbayes.search.shards.keys import file_checksum, file_sample, file_stamp


@dataclass
class FileFacts:
    start_gps: float
    end_gps: float
    sample: tuple[int, int]
    checksum: int | None = None  # taken only when a file may be a copy


@dataclass(frozen=True)
class LocalFile:
    path: Path
    facts: FileFacts

    def checksum(self) -> int:
        if self.facts.checksum is None:
            self.facts.checksum = file_checksum(self.path)
        return self.facts.checksum


@dataclass
class KnownFiles:
    facts: dict[str, FileFacts] = field(default_factory=dict)

    def _look_up(self, path: Path, source: StrainSource) -> LocalFile:
        key = digest(
            str(path), file_stamp(path), source.detector, source.channel, source.quality
        )
        if key not in self.facts:
            parts = file_parts(path, source.channel, source.quality)
            if (parts[0].detector or source.detector).upper() != source.detector:
                raise InputError(
                    f"{path} is from {parts[0].detector}, not {source.detector}. Correct the config."
                )
            start, end = (
                min(part.start_gps for part in parts),
                max(part.end_gps for part in parts),
            )
            self.facts[key] = FileFacts(float(start), float(end), file_sample(path))
        return LocalFile(path, self.facts[key])

    def usable(self, source: StrainSource) -> tuple[list[LocalFile], list[str]]:
        """The files that open, in order of time, and the problem with each of the others."""
        files, problems = [], []
        for path in dict.fromkeys(source.files):
            try:
                files.append(self._look_up(path, source))
            except InputError as error:
                problems.append(str(error))
        return sorted(
            files,
            key=lambda file: (file.facts.start_gps, file.facts.end_gps, file.path),
        ), problems
