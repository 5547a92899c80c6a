"""Options that several subcommands share."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path

import cwbayes
from cwbayes._progress import with_progress
from cwbayes.errors import InputError, quoted
from cwbayes.inference.inputs.declared import NOISE_OPTIONS
from cwbayes.inference.inputs.option_kinds import Option


def add_par_option(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Add ``--par``, for a command that takes one pulsar."""
    parser.add_argument("--par", required=True, metavar="FILE", help=purpose)


def add_out_option(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Add ``--out``, for a command whose whole work is to fill a folder."""
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help=purpose)


def add_result_options(parser: argparse.ArgumentParser, files: str) -> None:
    """Add ``--out`` and ``--json``, for a command that prints a summary."""
    purpose = f"write {files} and summary.json here"
    parser.add_argument("--out", type=Path, metavar="DIR", help=purpose)
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")


def add_timing_options(parser: argparse.ArgumentParser) -> None:
    """Add ``--ephem`` and ``--units``, which say how to read a timing solution."""
    parser.add_argument(
        "--ephem",
        metavar="DE421",
        help="JPL ephemeris to use instead of the par file's",
    )
    parser.add_argument(
        "--units",
        type=str.upper,
        choices=("TDB", "TCB"),
        help="time scale of a par file that does not state one",
    )


def add_harmonic_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--harmonic``, which chooses multiples of the rotation frequency."""
    parser.add_argument(
        "--harmonic",
        type=int,
        choices=(1, 2),
        action="extend",
        nargs="+",
        help="1 writes <pulsar>_<DET>_1f.h5 (default: 2)",
    )


def chosen_harmonics(arguments: argparse.Namespace) -> list[int]:
    """Return the values of ``--harmonic`` in order and without repeats, or else [2].

    argparse cannot hold this default, because it would add the user's values to it.
    """
    return sorted(set(arguments.harmonic or [2]))


def positive_int(text: str) -> int:
    """Convert an option's text to a whole number above zero, as an argparse type."""
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def add_declared(
    add_argument: Callable[..., object], options: Iterable[Option]
) -> None:
    """Add the flags of some of an analysis's options. One that is not given is None."""
    for option in options:
        add_argument(option.flag, help=option.help, **option.argument)


def add_data_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that name a pulsar and its B_k, and choose the noise model."""
    add = parser.add_argument
    add_par_option(parser, "the pulsar's timing solution")
    add(
        "--data",
        required=True,
        action="extend",
        nargs="+",
        metavar="DET=FILE",
        help="B_k of one detector; repeatable",
    )
    add_declared(add, NOISE_OPTIONS)


def detectors_and_paths(option: str, entries: list[str]) -> list[tuple[str, Path]]:
    """Split entries such as ``H1=FILE``."""
    pairs = []
    for entry in entries:
        detector, _, path = entry.partition("=")
        if not path:
            raise InputError(
                f"{option} {quoted(entry)} lacks a detector or a file. Write it as "
                "H1=FILE."
            )
        pairs.append((detector, Path(path).expanduser()))
    return pairs


def read_data(files: list[tuple[str, Path]]) -> list["cwbayes.HeterodynedData"]:
    """Read the B_k that `detectors_and_paths` named."""
    return [
        cwbayes.read_heterodyned(path, cwbayes.get_detector(detector))
        for detector, path in with_progress(files, "reading files")
    ]
