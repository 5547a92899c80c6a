"""Which files GWOSC has for a run, from its own client."""

import json
import math
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from cwbayes.errors import InputError, optional_import, quoted, suggestion
from cwbayes.heterodyne.pipeline import USABLE_BAND
from cwbayes.model.pulsar import Pulsar
from cwbayes.search.config import OpenData, StrainSource
from cwbayes.search.open_data.connection import Connection, FetchError, NoAnswerError
from cwbayes.search.plan import Shard
from cwbayes.search.records import as_plain, digest, read_record

_LOW_RATE_HZ, _HIGH_RATE_HZ = 4096, 16384
_DOPPLER_MARGIN = 1.002  # the Earth's orbit shifts a frequency by 0.01%, and a tight binary by up to 0.1%
_FILE_S = 4096  # the length of the files of every run so far
_PAGE_SIZE, _MOST_ENTRIES = 500, 200_000
_SIZES_ASKED = (
    24  # of a longer list, so many are asked for and the rest are taken to be like them
)
_SPAN_IN_NAME = re.compile(r"-(\d{1,10})-(\d{1,6})\.\w+$")


@dataclass(frozen=True)
class RemoteFile:
    url: str
    start_gps: float
    end_gps: float

    @property
    def name(self) -> str:
        """For messages and digests. It is never used as a path."""
        return file_name(self.url)


@dataclass(frozen=True)
class Listing:
    files: list[RemoteFile]  # in order of time
    start_gps: float
    end_gps: float
    rate_hz: int


def file_name(url: str) -> str:
    return urlsplit(url).path.rpartition("/")[2]


def _remote_file(entry: dict[str, Any]) -> RemoteFile:
    url = entry["hdf5_url"]
    if span := _SPAN_IN_NAME.search(file_name(url)):
        return RemoteFile(url, float(span[1]), float(span[1]) + float(span[2]))
    return RemoteFile(
        url,
        float(entry["gps_start"]),
        float(entry["gps_start"] + entry.get("duration", _FILE_S)),
    )


def _all(entries: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    with warnings.catch_warnings(
        action="ignore"
    ):  # the client objects to a list of many pages
        for entry in entries:
            found.append(entry)
            if len(found) > _MOST_ENTRIES:
                raise FetchError("its list has no end")
    return found


class Archive:
    def __init__(self, work: Path) -> None:
        self.warnings: list[str] = []
        self.to_remember: dict[Path, bytes | str] = {}
        self._work, self._connection, self._reachable = work, Connection(), True
        self._client = optional_import("gwosc.api.v2", "search", "Open data")

    def _run(self, name: str, detector: str) -> dict[str, Any]:
        runs = {
            run["name"]: run
            for run in _all(self._client.fetch_runs(session=self._connection))
        }
        if name not in runs:
            nearest = suggestion(name, runs)
            also = (
                f" It has {', '.join(sorted(runs))}."
                if nearest.startswith("Did")
                else ""
            )
            raise InputError(f"GWOSC has no run {quoted(name)}. {nearest}{also}")
        if detector not in runs[name]["detectors"]:
            raise InputError(
                f"{name} has no {detector} data. It has {', '.join(runs[name]['detectors'])}."
            )
        return runs[name]

    def _files(
        self, run: str, detector: str, rate_hz: int, start_gps: float, end_gps: float
    ) -> list[RemoteFile]:
        """One file's length is added in front, in case the server lists only those that start within the span."""
        query = run, detector, max(0, start_gps - _FILE_S), end_gps, rate_hz
        entries = _all(
            self._client.fetch_run_strain_files(
                *query, session=self._connection, pagesize=_PAGE_SIZE
            )
        )
        files = {file.start_gps: file for file in map(_remote_file, entries)}
        return [
            file
            for _, file in sorted(files.items())
            if file.start_gps < end_gps and file.end_gps > start_gps
        ]

    def _what_exists(self, run: dict[str, Any], detector: str, start_gps: float) -> str:
        found = []
        for rate_hz in (_LOW_RATE_HZ, _HIGH_RATE_HZ):
            if files := self._files(
                run["name"], detector, rate_hz, run["gps_start"], run["gps_end"]
            ):
                nearest = min(files, key=lambda file: abs(file.start_gps - start_gps))
                found.append(
                    f"At {rate_hz} Hz it has files from {files[0].start_gps:.0f} to {files[-1].end_gps:.0f}, and the "
                    f"nearest starts at {nearest.start_gps:.0f}."
                )
        return " ".join(
            [
                f"{run['name']} ran from GPS {run['gps_start']} to {run['gps_end']}.",
                *found,
            ]
        )

    def _ask(self, wanted: OpenData, detector: str, rate_hz: int) -> Listing:
        run = self._run(wanted.run, detector)
        start = run["gps_start"] if wanted.start is None else wanted.start
        end = run["gps_end"] if wanted.end is None else wanted.end
        for rate in dict.fromkeys([rate_hz, wanted.rate_hz or _LOW_RATE_HZ]):
            if start < end and (
                files := self._files(wanted.run, detector, rate, start, end)
            ):
                if rate != rate_hz:
                    self.warnings.append(
                        f"GWOSC lists no {detector} files at {rate_hz} Hz, so those at {rate} are used."
                    )
                first, last = (
                    files[0].start_gps,
                    files[-1].end_gps,
                )  # unless told, use the whole of each file
                return Listing(
                    files,
                    first if wanted.start is None else start,
                    last if wanted.end is None else end,
                    rate,
                )
        raise InputError(
            f"there are no data at {rate_hz} Hz from GPS {start} to {end}. {self._what_exists(run, detector, start)}"
        )

    def listing(self, source: StrainSource, pulsars: Sequence[Pulsar]) -> Listing:
        """The files of a detector's `gwosc` entry. Without a network, the list from the last run serves."""
        wanted = source.open_data
        assert wanted
        highest_hz = _DOPPLER_MARGIN * max(
            2 * (pulsar.f0_hz or 0) for pulsar in pulsars
        )
        rate_hz = wanted.rate_hz or (
            _HIGH_RATE_HZ if highest_hz > USABLE_BAND * _LOW_RATE_HZ else _LOW_RATE_HZ
        )
        saved = (
            self._work
            / f"listings/{digest(source.detector, as_plain(wanted), rate_hz)}.json"
        )
        where, host = f"detectors.{source.detector}.gwosc", self._client.DEFAULT_URL
        try:
            if not self._reachable and (listing := read_record(Listing, saved)):
                return listing
            listing = self._ask(wanted, source.detector, rate_hz)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        except FetchError as error:
            if not (
                isinstance(error, NoAnswerError)
                and (listing := read_record(Listing, saved))
            ):
                raise InputError(
                    f"{where}: {host}: {error}. Check the network, and try again."
                ) from None
            self._reachable = False
            self.warnings.append(
                f"{host} cannot be reached, so the list of files from the last run is used."
            )
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(
                f"{where}: {host} gave a reply that is not understood ({quoted(repr(error))}). Upgrade gwosc."
            ) from None
        self.to_remember[saved] = json.dumps(as_plain(listing))
        return listing

    def sizes(self, shards: Sequence[Shard], rate_hz: int) -> list[int]:
        """The bytes in each shard's file. The list does not say, so a sample is asked for; else 8 to each sample."""
        known = {}
        for shard in (
            shards[:: math.ceil(len(shards) / _SIZES_ASKED) or 1]
            if self._reachable
            else ()
        ):
            if (size := self._connection.size(shard.files[0])) is None:
                break
            known[shard.folder] = size
        self._connection.finish()
        typical = sum(known.values()) // len(known) if known else 0
        return [
            known.get(one.folder)
            or typical
            or round(8 * rate_hz * (one.end_gps - one.start_gps))
            for one in shards
        ]
