"""Options that several subcommands share."""

import argparse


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
