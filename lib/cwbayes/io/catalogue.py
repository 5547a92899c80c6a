"""Reading many par files at once, as `cwbayes heterodyne` and a search take them."""

import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

from cwbayes._atomic import safe_name
from cwbayes.errors import InputError, without_repeats
from cwbayes.io.par import read_par
from cwbayes.io.source import FilePath
from cwbayes.model.pulsar import Pulsar


class Entry(NamedTuple):
    """One usable pulsar of a catalogue."""

    pulsar: Pulsar
    # The pulsar's name as one component of a path. It differs from every other entry's,
    # even where case is ignored.
    file_stem: str
    # The warnings from reading and checking the pulsar. The caller decides where they
    # go.
    warnings: list[str]


def _read_entry(path: FilePath, check: Callable[[Pulsar], object]) -> Entry:
    """Read and check one par file, and collect the warnings instead of showing them."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        pulsar = read_par(path)
        check(pulsar)
    messages = [str(warning.message) for warning in caught or ()]
    return Entry(pulsar, safe_name(pulsar.name), without_repeats(messages))


def read_catalogue(
    paths: Iterable[FilePath], check: Callable[[Pulsar], object]
) -> tuple[list[Entry], list[str]]:
    """Return the usable pulsars, and a message for the problem with each of the others.

    ``check`` is called with each pulsar, and refuses it by raising `InputError`.
    """
    entries_by_stem: dict[str, Entry] = {}
    problems = []
    for path in paths:
        try:
            entry = _read_entry(path, check)
        except InputError as error:
            problems.append(str(error))
            continue

        stem = entry.file_stem.casefold()
        if stem in entries_by_stem:
            earlier = entries_by_stem[stem]
            problems.append(
                f"{earlier.pulsar.source} and {entry.pulsar.source} would both go to "
                f"files of the same name, {entry.file_stem}. Rename one pulsar (PSRJ)."
            )
        else:
            entries_by_stem[stem] = entry
    return list(entries_by_stem.values()), without_repeats(problems)
