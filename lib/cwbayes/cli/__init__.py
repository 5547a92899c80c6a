"""The ``cwbayes`` command. Each subcommand imports what it needs only when it runs."""

import argparse
import gc
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from cwbayes._version import __version__
from cwbayes.cli import heterodyne, infer, phase, search, simulate
from cwbayes.errors import InputError


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"cwbayes: warning: {message}", file=sys.stderr)


def run_guarded(action: Callable[[], int | None]) -> int:
    """Run a command: warnings as single lines, and bad input as a message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a terminal may not have Greek letters
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = action() or 0
        sys.stdout.flush()
        return status
    except InputError as error:
        message = str(error)
    except MemoryError:
        message = "out of memory. Use less data at a time, or a larger machine."
    except KeyboardInterrupt:
        print(
            "cwbayes: interrupted. Earlier results are intact; run the same command again to finish.", file=sys.stderr
        )
        return 130
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python complains again as it exits
        if isinstance(error, BrokenPipeError):
            return 0
        message = f"{error.filename or 'the output'}: {error.strerror or error}. Check the path and the free space."
    print(f"cwbayes: error: {message}", file=sys.stderr)
    return 2


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cwbayes", description="Bayesian estimation of pulsar parameters from gravitational wave data."
    )
    parser.add_argument("--version", action="version", version=f"cwbayes {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (infer, heterodyne, phase, simulate, search):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    return run_guarded(lambda: arguments.run(arguments))


def script() -> None:
    """The console script. Garbage collection during imports and at exit would add a fifth to a short run."""
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    sys.exit(status)
