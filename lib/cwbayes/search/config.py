"""A search's config file, with its patterns expanded and everything in it checked."""

import contextlib
import glob
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cwbayes._arrays import Array
from cwbayes._atomic import safe_name
from cwbayes.errors import InputError, quoted, suggestion
from cwbayes.heterodyne.settings import Settings
from cwbayes.io.catalogue import read_catalogue
from cwbayes.io.config import read_config
from cwbayes.io.heterodyned import read_heterodyned
from cwbayes.io.segments import read_segments
from cwbayes.io.strain import list_files
from cwbayes.model.pulsar import Pulsar
from cwbayes.search.options import Options, options_from
from cwbayes.search.patterns import matches, required_files
from cwbayes.timing.phase import check_timing

# The keys that a detector may have beside the one that names its data.
_COMPANIONS = {
    "strain": {"segments", "channel", "quality"},
    "gwosc": {"segments", "quality"},
    "heterodyned": {"data_1f"},
}
_STORED_HARMONICS = {"heterodyned": 2, "data_1f": 1}


@dataclass(frozen=True)
class StoredData:
    """A file of B_k."""

    path: str
    detector: str
    harmonic: int


@dataclass
class Target:
    pulsar: Pulsar
    options: Options
    warnings: list[str]
    stored: list[StoredData] = field(default_factory=list)


@dataclass(frozen=True)
class OpenData:
    """A detector's `gwosc` entry."""

    run: str
    start: int | None = None
    end: int | None = None
    rate_hz: int | None = None


@dataclass(frozen=True, eq=False)
class StrainSource:
    """One detector's strain: either ``files`` or ``open_data``."""

    detector: str
    files: list[Path]
    open_data: OpenData | None
    segments: Array | None
    channel: str | None
    quality: list[str]


@dataclass(frozen=True)
class Search:
    name: str
    settings: Settings
    shard_s: int
    defaults: Options  # for a pulsar with no entry of its own
    strain: list[StrainSource]
    targets: list[Target]
    problems: list[str]
    warnings: list[str]  # those that concern no one pulsar


@contextlib.contextmanager
def _blaming(config: Path, section: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{config}: {section}: {error}") from None


def _check_detector(entry: dict[str, Any]) -> None:
    kinds = [kind for kind in _COMPANIONS if kind in entry]
    if len(kinds) != 1:
        raise InputError("give one of strain, gwosc and heterodyned.")
    for key in sorted(set(entry) - {kinds[0]} - _COMPANIONS[kinds[0]]):
        remedy = (
            "Set heterodyne.harmonic to [1, 2] instead."
            if key == "data_1f"
            else "Remove it."
        )
        raise InputError(f"{key} does not go with {kinds[0]}. {remedy}")


def _strain_source(
    config: Path, detector: str, entry: dict[str, Any], problems: list[str]
) -> StrainSource:
    listed, files = (
        required_files(config, f"detectors.{detector}.strain", entry.get("strain", [])),
        [],
    )
    for path in listed:
        try:
            files += [file.resolve() for file in list_files(path)]
        except InputError as error:
            if len(listed) == 1:
                raise
            problems.append(str(error))
    segments = (
        read_segments(config.parent / Path(entry["segments"]).expanduser())
        if "segments" in entry
        else None
    )
    open_data = OpenData(**entry["gwosc"]) if "gwosc" in entry else None
    return StrainSource(
        detector,
        files,
        open_data,
        segments,
        entry.get("channel"),
        entry.get("quality", []),
    )


def _recorded_detector(path: str) -> str | None:
    """None if the file does not say, or is damaged, which its own job will report."""
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        return read_heterodyned(path).detector.name
    return None


def _attach_stored(
    config: Path, detector: str, kind: str, entry: Any, targets: list[Target]
) -> None:
    key, attached = f"detectors.{detector}.{kind}", []
    for target in targets:
        name, stem = target.pulsar.name, Path(target.pulsar.source).stem
        if isinstance(entry, dict):
            files = required_files(config, f"{key}.{name}", entry.get(name, []))
        else:
            filled = (
                p.replace("{name}", safe_name(name)).replace("{par}", glob.escape(stem))
                for p in entry
            )
            files = list(
                dict.fromkeys(
                    file for pattern in filled for file in matches(config, pattern)
                )
            )
            if not files:
                target.warnings.append(
                    f"{config}: {key}: no file matches for {name}, so it has no such data."
                )
        found = [
            StoredData(str(file), detector, _STORED_HARMONICS[kind]) for file in files
        ]
        target.stored += found
        attached += found
    if not attached:
        raise InputError(
            f"{config}: {key}: no file matches for any pulsar. Paths start from the config's folder."
        )
    if (recorded := _recorded_detector(attached[0].path)) not in (None, detector):
        raise InputError(
            f"{config}: {key}: {attached[0].path} is from {recorded}, not {detector}. Correct the config."
        )


def _read_targets(
    config: Path,
    document: dict[str, Any],
    defaults: Options,
    own: dict[str, Options],
    needs_phase: bool,
) -> tuple[list[Target], list[str]]:
    def check(pulsar: Pulsar) -> None:
        if needs_phase:
            options = own.get(pulsar.name, defaults)
            check_timing(pulsar, options.ephemeris, options.units)

    entries, problems = read_catalogue(
        required_files(config, "pulsars", document["pulsars"]), check
    )
    if not entries:
        raise InputError(
            f"{config}: no par file is usable. The first problem: {problems[0]}"
        )
    targets = [
        Target(entry.pulsar, own.get(entry.pulsar.name, defaults), entry.warnings)
        for entry in entries
    ]
    stored = [
        (detector, kind, entry[kind])
        for detector, entry in document["detectors"].items()
        for kind in _STORED_HARMONICS
        if kind in entry
    ]
    names = [target.pulsar.name for target in targets]
    named = {
        *own,
        *(name for _, _, files in stored if isinstance(files, dict) for name in files),
    }
    for name in sorted(named - set(names)):
        message = f"{config}: no usable par file is for {quoted(name)}. {suggestion(name, names)}"
        if not problems:  # otherwise it may be a bad par file's pulsar
            raise InputError(message)
        problems.append(message)
    for detector, kind, files in stored:
        if wanting := [
            target
            for target in targets
            if _STORED_HARMONICS[kind] in target.options.harmonic
        ]:
            _attach_stored(config, detector, kind, files, wanting)
    return targets, problems


def read_search(config: Path) -> Search:
    """A fault in the config is refused. A fault in one par file is listed in ``problems``, and the rest go on."""
    document = read_config(config, "search")
    heterodyne, own, strain = document["heterodyne"], {}, []
    stores_1f = any("data_1f" in entry for entry in document["detectors"].values())
    common = (
        {"harmonic": [1, 2] if stores_1f else [2]} | heterodyne | document["inference"]
    )
    problems: list[str] = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        with _blaming(config, "heterodyne"):
            settings = Settings(
                heterodyne["bin_s"], heterodyne["knee_hz"], heterodyne["method"]
            )
        with _blaming(config, "inference"):
            defaults = options_from(common)
        for name, keys in document["per_pulsar"].items():
            with _blaming(config, f"per_pulsar.{name}"):
                own[name] = options_from(
                    common | keys | {"always_shift": bool(keys.get("sky_shifts"))}
                )
        for name, entry in document["detectors"].items():
            with _blaming(config, f"detectors.{name}"):
                _check_detector(entry)
            if "heterodyned" not in entry:
                strain.append(_strain_source(config, name, entry, problems))
    wants_1f = any(1 in options.harmonic for options in (defaults, *own.values()))
    bounds_c21 = any(
        keys.get("c21_max") for keys in (common, *document["per_pulsar"].values())
    )
    if (wants_1f or bounds_c21) and not (wants_1f and (stores_1f or strain)):
        raise InputError(
            f"{config}: there are no data at the rotation frequency for harmonic 1 or c21_max. "
            "For strain, set heterodyne.harmonic to [1, 2]. Beside heterodyned, give data_1f."
        )
    targets, bad_pars = _read_targets(config, document, defaults, own, bool(strain))
    name, notes = (
        safe_name(document.get("name", config.stem)),
        [str(one.message) for one in caught or ()],
    )
    return Search(
        name,
        settings,
        heterodyne["shard_s"],
        defaults,
        strain,
        targets,
        problems + bad_pars,
        notes,
    )
