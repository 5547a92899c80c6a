"""Reading a search's config file, expanding its patterns and checking all of it."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cwbayes._atomic import safe_name
from cwbayes.errors import InputError
from cwbayes.heterodyne.settings import Settings
from cwbayes.io.config import read_config
from cwbayes.io.segments import read_segments
from cwbayes.io.strain import list_files
from cwbayes.search.bands import choose_valid_strain
from cwbayes.search.inputs import OpenData, Search, StrainSource
from cwbayes.search.options import Options, options_from
from cwbayes.search.patterns import required_files
from cwbayes.search.targets import read_targets

# The keys that can name a detector's data, and the other keys that may go with each.
_KEYS_ALLOWED_WITH = {
    "strain": {"segments", "channel", "quality"},
    "gwosc": {"segments", "quality"},
    "heterodyned": {"data_1f"},
}


@contextlib.contextmanager
def _in_section(config: Path, section: str) -> Iterator[None]:
    """Put the config's name and a section of it in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{config}: {section}: {error}") from None


def _check_detector(entry: dict[str, Any]) -> None:
    """Check that a detector has one kind of data, and only keys that go with it."""
    kinds = [kind for kind in _KEYS_ALLOWED_WITH if kind in entry]
    if len(kinds) != 1:
        raise InputError("give one of strain, gwosc and heterodyned.")
    kind = kinds[0]

    misplaced = set(entry) - {kind} - _KEYS_ALLOWED_WITH[kind]
    if misplaced:
        key = min(misplaced)
        remedy = "Remove it."
        if key == "data_1f":
            remedy = "Set heterodyne.harmonic to [1, 2] instead."
        raise InputError(f"{key} does not go with {kind}. {remedy}")


def _strain_source(
    config: Path, detector: str, entry: dict[str, Any], problems: list[str]
) -> StrainSource:
    """Read a detector's `strain` or `gwosc` entry.

    A path that cannot be listed is added to ``problems``, unless it is the only one.
    """
    patterns = entry.get("strain", [])
    paths = required_files(config, f"detectors.{detector}.strain", patterns)
    files = []
    for path in paths:
        try:
            files += [file.resolve() for file in list_files(path)]
        except InputError as error:
            if len(paths) == 1:
                raise
            problems.append(str(error))

    segments = None
    if "segments" in entry:
        segments = read_segments(config.parent / Path(entry["segments"]).expanduser())

    return StrainSource(
        detector=detector,
        files=files,
        open_data=OpenData(**entry["gwosc"]) if "gwosc" in entry else None,
        segments=segments,
        channel=entry.get("channel"),
        quality=entry.get("quality", []),
    )


def _read_strain_sources(
    config: Path, document: dict[str, Any]
) -> tuple[list[StrainSource], list[str]]:
    """Check every detector. Return the sources of strain, and their problems."""
    sources = []
    problems: list[str] = []
    for detector, entry in document["detectors"].items():
        with _in_section(config, f"detectors.{detector}"):
            _check_detector(entry)
        if "heterodyned" not in entry:
            sources.append(_strain_source(config, detector, entry, problems))
    return sources, problems


def _names_data_1f(document: dict[str, Any]) -> bool:
    """Whether any detector has files of B_k at the rotation frequency."""
    return any("data_1f" in entry for entry in document["detectors"].values())


def _read_options(
    config: Path, document: dict[str, Any]
) -> tuple[Options, dict[str, Options]]:
    """The default options, and those of each pulsar with an entry of its own."""
    detectors = document["detectors"]
    harmonics = [1, 2] if _names_data_1f(document) else [2]
    common = {"harmonic": harmonics} | document["heterodyne"] | document["inference"]
    with _in_section(config, "inference"):
        defaults = options_from(common, config.parent, detectors)

    per_pulsar = {}
    for name, own in document["per_pulsar"].items():
        # A pulsar that asks for sky shifts itself gets them even if it is no candidate.
        keys = common | own | {"always_shift": bool(own.get("sky_shifts"))}
        with _in_section(config, f"per_pulsar.{name}"):
            per_pulsar[name] = options_from(keys, config.parent, detectors)
    return defaults, per_pulsar


def _check_first_harmonic(
    config: Path, document: dict[str, Any], options: list[Options], has_strain: bool
) -> None:
    """Refuse options for the rotation frequency if there will be no data at it."""
    sections = [document["inference"], *document["per_pulsar"].values()]
    sets_c21_max = any(section.get("c21_max") for section in sections)
    asks_for_1f = any(1 in one.harmonic for one in options)
    will_have_1f = asks_for_1f and (has_strain or _names_data_1f(document))

    if (asks_for_1f or sets_c21_max) and not will_have_1f:
        raise InputError(
            f"{config}: there are no data at the rotation frequency for harmonic 1 or "
            "c21_max. For strain, set heterodyne.harmonic to [1, 2]. "
            "Beside heterodyned, give data_1f."
        )


def read_search(config: Path) -> Search:
    """Read and check a search's config file.

    A fault in the config itself raises `InputError`. A fault in one par file is listed
    in the result's ``problems``, and the other pulsars go on.
    """
    document = read_config(config, "search")
    heterodyne = document["heterodyne"]

    with warnings.catch_warnings(record=True, action="always") as caught:
        with _in_section(config, "heterodyne"):
            settings = Settings(
                heterodyne["bin_s"], heterodyne["knee_hz"], heterodyne["method"]
            )
        defaults, per_pulsar = _read_options(config, document)
        strain, strain_problems = _read_strain_sources(config, document)

    has_strain = bool(strain)
    all_options = [defaults, *per_pulsar.values()]
    _check_first_harmonic(config, document, all_options, has_strain)
    targets, par_problems = read_targets(
        config, document, defaults, per_pulsar, needs_phase=has_strain
    )

    band_problems = choose_valid_strain(targets, strain)
    if band_problems:
        targets = [one for one in targets if one.valid_strain or one.stored]
        needed = {name for one in targets for name in one.valid_strain.get(2, [])}
        strain = [source for source in strain if source.detector in needed]
    if not targets:
        raise InputError(f"{config}: no pulsar is left. {' '.join(band_problems)}")

    return Search(
        name=safe_name(document.get("name", config.stem)),
        settings=settings,
        shard_s=heterodyne["shard_s"],
        defaults=defaults,
        strain=strain,
        targets=targets,
        problems=strain_problems + par_problems + band_problems,
        warnings=[str(warning.message) for warning in caught or ()],
    )
