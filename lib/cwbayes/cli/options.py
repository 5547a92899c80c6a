"""Options that several subcommands share."""

import argparse


def add_timing_options(parser: argparse.ArgumentParser) -> None:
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
    parser.add_argument(
        "--harmonic",
        type=int,
        choices=(1, 2),
        action="extend",
        nargs="+",
        help="1 writes <pulsar>_<DET>_1f.h5 (default: 2)",
    )


def positive_int(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)
