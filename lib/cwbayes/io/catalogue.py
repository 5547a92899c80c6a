"""Many par files at once, as `cwbayes heterodyne` and a search take them."""

import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

from cwbayes._atomic import safe_name
from cwbayes.errors import InputError
from cwbayes.io.par import read_par
from cwbayes.io.source import FilePath
from cwbayes.model.pulsar import Pulsar


class Entry(NamedTuple):
    pulsar: Pulsar
    file_stem: str  # its name as one component of a path, unlike any other's even where case is ignored
    warnings: list[
        str
    ]  # from reading and checking it; the caller decides where they go


def read_catalogue(
    paths: Iterable[FilePath], check: Callable[[Pulsar], object]
) -> tuple[list[Entry], list[str]]:
    """The usable pulsars, and the problem with each of the others. ``check`` refuses one by raising `InputError`."""
    entries: dict[str, Entry] = {}
    problems = []
    for path in paths:
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                pulsar = read_par(path)
                check(pulsar)
        except InputError as error:
            problems.append(str(error))
            continue
        entry = Entry(
            pulsar,
            safe_name(pulsar.name),
            list(dict.fromkeys(str(one.message) for one in caught or ())),
        )
        first = entries.setdefault(entry.file_stem.casefold(), entry)
        if first is not entry:
            problems.append(
                f"{first.pulsar.source} and {pulsar.source} would both go to files of the same name, "
                f"{entry.file_stem}. Rename one pulsar (PSRJ)."
            )
    return list(entries.values()), list(dict.fromkeys(problems))
