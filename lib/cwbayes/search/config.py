"""A search's config file, with its patterns expanded and everything in it checked."""

import contextlib
import glob
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cwbayes._atomic import safe_name
from cwbayes.errors import InputError, quoted, suggestion
from cwbayes.heterodyne.settings import Settings
from cwbayes.inference.options import check_options
from cwbayes.inference.prior import Prior
from cwbayes.io.config import read_config
from cwbayes.io.heterodyned import read_heterodyned
from cwbayes.io.par import read_par
from cwbayes.io.segments import read_segments
from cwbayes.io.strain import list_files
from cwbayes.model.pulsar import Pulsar
from cwbayes.timing.phase import check_timing

# The bound gives every pulsar a Bayes factor, and lies far above any limit.
_DEFAULTS = {"likelihood": "student-t", "chunk": 30, "veto": None, "h0_max": 1e-20}


@dataclass
class Target:
    pulsar: Pulsar
    options: dict[str, Any]
    warnings: list[str]
    heterodyned: dict[str, list[Path]] = field(default_factory=dict)  # by detector


@dataclass
class Search:
    name: str
    heterodyne: dict[str, Any]
    strain: dict[str, dict[str, Any]]  # by detector: files, segments, channel and quality
    targets: list[Target]
    problems: list[str]


def prior_from(options: dict[str, Any]) -> Prior:
    names = {"h0_prior": "h0", "iota_prior": "iota", "psi_prior": "psi"}
    names |= {name: name for name in ("h0_min", "h0_max", "h0_scale", "either_spin")}
    return Prior(**{names[key]: value for key, value in options.items() if key in names})


def settings_from(heterodyne: dict[str, Any]) -> Settings:
    return Settings(heterodyne["bin_s"], heterodyne["knee_hz"], heterodyne["method"])


def _matches(config: Path, pattern: str) -> list[Path]:
    pattern = str(Path(pattern).expanduser())
    names = [pattern]
    if not (config.parent / pattern).is_file():
        names = glob.glob(pattern, root_dir=config.parent, recursive=True)  # noqa: PTH207 (it may be absolute)
    return [(config.parent / name).resolve() for name in sorted(names) if (config.parent / name).is_file()]


def _files(config: Path, key: str, patterns: list[str]) -> list[Path]:
    files = []
    for pattern in patterns:
        if not (found := _matches(config, pattern)):
            raise InputError(
                f"{config}: {key}: no file matches {quoted(pattern, 200)}. Paths start from the config's folder."
            )
        files += found
    return list(dict.fromkeys(files))


def _check_values(config: Path, document: dict[str, Any]) -> None:
    sections: dict[str, Any] = {"inference": {}} | {
        f"per_pulsar.{name}": own for name, own in document["per_pulsar"].items()
    }
    section = "heterodyne"
    try:
        settings_from(document["heterodyne"])
        for section, own in sections.items():  # noqa: B007
            options = _DEFAULTS | document["inference"] | own
            prior_from(options)
            check_options(options["likelihood"], options["chunk"], options["veto"])
    except InputError as error:
        raise InputError(f"{config}: {section}: {error}") from None
    for name, entry in document["detectors"].items():
        if ("strain" in entry) == ("heterodyned" in entry) or ("heterodyned" in entry and len(entry) > 1):
            raise InputError(
                f"{config}: detectors.{name}: give either strain (with its options) or heterodyned, not both."
            )


def _strain_entry(config: Path, detector: str, entry: dict[str, Any], problems: list[str]) -> dict[str, Any]:
    listed, files = _files(config, f"detectors.{detector}.strain", entry["strain"]), []
    for path in listed:
        try:
            files += [file.resolve() for file in list_files(path)]
        except InputError as error:
            if len(listed) == 1:
                raise
            problems.append(str(error))
    segments = read_segments(config.parent / Path(entry["segments"]).expanduser()) if "segments" in entry else None
    return {"files": files, "segments": segments, "channel": entry.get("channel"), "quality": entry.get("quality", [])}


def _read_targets(config: Path, document: dict[str, Any], needs_phase: bool, problems: list[str]) -> list[Target]:
    targets: dict[str, Target] = {}
    for path in _files(config, "pulsars", document["pulsars"]):
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                pulsar = read_par(path)
                if needs_phase:
                    check_timing(pulsar, document["heterodyne"]["ephemeris"], document["heterodyne"]["units"])
        except InputError as error:
            problems.append(str(error))
            continue
        options = _DEFAULTS | document["inference"] | document["per_pulsar"].get(pulsar.name, {})
        target = Target(pulsar, options, [str(warning.message) for warning in caught or ()])
        other = targets.setdefault(safe_name(pulsar.name).casefold(), target)
        if other is not target:
            problems.append(f"{path}: left out, as {other.pulsar.source} has the same name. Rename one pulsar (PSRJ).")
    if not targets:
        raise InputError(f"{config}: no par file is usable. The first problem: {problems[0]}")
    return list(targets.values())


def _recorded_detector(path: Path) -> str | None:
    """None if the file does not say, or is damaged, which its own job will report."""
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        return read_heterodyned(path).detector.name
    return None


def _attach_heterodyned(config: Path, detector: str, entry: Any, targets: list[Target]) -> None:
    key = f"detectors.{detector}.heterodyned"
    for target in targets:
        name, stem = target.pulsar.name, Path(target.pulsar.source).stem
        if isinstance(entry, dict):
            files = _files(config, f"{key}.{name}", entry.get(name, []))
        else:
            filled = (p.replace("{name}", safe_name(name)).replace("{par}", glob.escape(stem)) for p in entry)
            files = list(dict.fromkeys(file for pattern in filled for file in _matches(config, pattern)))
        if files:
            target.heterodyned[detector] = files
        elif not isinstance(entry, dict):
            target.warnings.append(f"{config}: {key}: no file matches for {name}, so it has no {detector} data.")
    first = next((target.heterodyned[detector][0] for target in targets if detector in target.heterodyned), None)
    if first is None:
        raise InputError(f"{config}: {key}: no file matches for any pulsar. Paths start from the config's folder.")
    if (recorded := _recorded_detector(first)) not in (None, detector):
        raise InputError(f"{config}: {key}: {first} is from {recorded}, not {detector}. Correct the config.")


def read_search(config: Path) -> Search:
    """A fault in the config is refused. A fault in one par file is listed in ``problems``, and the rest go on."""
    document = read_config(config, "search")
    _check_values(config, document)
    problems: list[str] = []
    strain = {
        name: _strain_entry(config, name, entry, problems)
        for name, entry in document["detectors"].items()
        if "strain" in entry
    }
    before = len(problems)
    targets = _read_targets(config, document, bool(strain), problems)

    names, named = [target.pulsar.name for target in targets], list(document["per_pulsar"])
    for entry in document["detectors"].values():
        if isinstance(entry.get("heterodyned"), dict):
            named += entry["heterodyned"]
    for name in sorted(set(named) - set(names)):
        message = f"{config}: no usable par file is for {quoted(name)}. {suggestion(name, names)}"
        if len(problems) == before:  # otherwise it may be a bad par file's pulsar
            raise InputError(message)
        problems.append(message)
    for name, entry in document["detectors"].items():
        if "heterodyned" in entry:
            _attach_heterodyned(config, name, entry["heterodyned"], targets)
    return Search(safe_name(document.get("name", config.stem)), document["heterodyne"], strain, targets, problems)
