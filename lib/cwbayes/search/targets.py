"""Reading a config's pulsars, and finding the files of B_k that it names for them."""

import glob
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from cwbayes._atomic import safe_name
from cwbayes.errors import InputError, quoted, suggestion
from cwbayes.io.catalogue import read_catalogue
from cwbayes.io.heterodyned import read_heterodyned
from cwbayes.model.pulsar import Pulsar
from cwbayes.search.inputs import StoredData, Target
from cwbayes.search.options import Options
from cwbayes.search.patterns import matches, required_files
from cwbayes.timing.phase import check_timing

# A detector's keys that name files of B_k, and the harmonic that those files hold.
_HARMONIC_OF_KEY = {"heterodyned": 2, "data_1f": 1}


class _StoredEntry(NamedTuple):
    """A detector's `heterodyned` or `data_1f` entry."""

    section: str  # its place in the config, for messages
    detector: str
    harmonic: int
    # Either patterns with {name} or {par} in them, or patterns by the pulsar's name.
    patterns: list[str] | dict[str, list[str]]


def _stored_entries(document: dict[str, Any]) -> list[_StoredEntry]:
    entries = []
    for detector, keys in document["detectors"].items():
        for key, harmonic in _HARMONIC_OF_KEY.items():
            if key in keys:
                section = f"detectors.{detector}.{key}"
                entries.append(_StoredEntry(section, detector, harmonic, keys[key]))
    return entries


def _recorded_detector(path: str) -> str | None:
    """The detector that a file of B_k names.

    The result is None if the file does not say, or if it is damaged, which the job that
    uses the file will report.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            return read_heterodyned(path).detector.name
    except InputError:
        return None


def _stored_files(config: Path, entry: _StoredEntry, target: Target) -> list[Path]:
    """One pulsar's files in an entry. The pulsar is warned if the patterns miss it."""
    name = target.pulsar.name
    if isinstance(entry.patterns, dict):
        own_patterns = entry.patterns.get(name, [])
        return required_files(config, f"{entry.section}.{name}", own_patterns)

    par_stem = glob.escape(Path(target.pulsar.source).stem)
    files = []
    for pattern in entry.patterns:
        filled = pattern.replace("{name}", safe_name(name)).replace("{par}", par_stem)
        files += matches(config, filled)
    if not files:
        target.warnings.append(
            f"{config}: {entry.section}: no file matches for {name}, "
            "so it has no such data."
        )
    return list(dict.fromkeys(files))


def _attach_stored(config: Path, entry: _StoredEntry, targets: list[Target]) -> None:
    """Give an entry's files to each target that is analysed at the entry's harmonic."""
    targets = [one for one in targets if entry.harmonic in one.options.harmonic]
    if not targets:
        return

    attached = []
    for target in targets:
        for file in _stored_files(config, entry, target):
            target.stored.append(StoredData(str(file), entry.detector, entry.harmonic))
            attached.append(str(file))
    if not attached:
        raise InputError(
            f"{config}: {entry.section}: no file matches for any pulsar. "
            "Paths start from the config's folder."
        )

    recorded = _recorded_detector(attached[0])
    if recorded not in (None, entry.detector):
        raise InputError(
            f"{config}: {entry.section}: {attached[0]} is from {recorded}, "
            f"not {entry.detector}. Correct the config."
        )


def _unknown_names(
    config: Path, names_used: set[str], targets: list[Target]
) -> list[str]:
    """A message for each pulsar that the config names, but that no par file is for."""
    known = [target.pulsar.name for target in targets]
    return [
        f"{config}: no usable par file is for {quoted(name)}. {suggestion(name, known)}"
        for name in sorted(names_used - set(known))
    ]


def read_targets(
    config: Path,
    document: dict[str, Any],
    defaults: Options,
    per_pulsar: dict[str, Options],
    needs_phase: bool,
) -> tuple[list[Target], list[str]]:
    """The pulsars that can be searched for, and the problems with the others.

    ``document`` is the content of the file ``config``. With ``needs_phase``, a par file
    is usable only if it has a timing solution to heterodyne with.
    """

    def options_of(pulsar: Pulsar) -> Options:
        return per_pulsar.get(pulsar.name, defaults)

    def check(pulsar: Pulsar) -> None:
        if needs_phase:
            options = options_of(pulsar)
            check_timing(pulsar, options.ephemeris, options.units)

    par_files = required_files(config, "pulsars", document["pulsars"])
    catalogue, problems = read_catalogue(par_files, check)
    if not catalogue:
        raise InputError(
            f"{config}: no par file is usable. The first problem: {problems[0]}"
        )
    targets = [
        Target(one.pulsar, options_of(one.pulsar), one.warnings) for one in catalogue
    ]

    stored_entries = _stored_entries(document)
    names_used = set(per_pulsar)
    for entry in stored_entries:
        if isinstance(entry.patterns, dict):
            names_used.update(entry.patterns)
    unknown = _unknown_names(config, names_used, targets)
    # If a par file is bad, an unknown name may be its pulsar's and not a mistake.
    if unknown and not problems:
        raise InputError(unknown[0])

    for entry in stored_entries:
        _attach_stored(config, entry, targets)
    return targets, problems + unknown
