"""The ``cwbayes`` command. Each subcommand imports what it needs only when it runs."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence

from cwbayes._guard import run_guarded
from cwbayes._version import __version__
from cwbayes.cli import challenge, heterodyne, infer, phase, search, simulate
from cwbayes.cli.parser import Parser

EXAMPLE = """\
cwbayes simulate --par examples/example.par --detector H1 --duration 86400 --out simulated
cwbayes infer --help"""


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="cwbayes",
        description="Bayesian estimation of pulsar parameters from gravitational wave data.",
    )
    parser.add_argument("--version", action="version", version=f"cwbayes {__version__}")
    parser.set_example(EXAMPLE)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (infer, heterodyne, phase, simulate, search, challenge):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_example(getattr(module, "EXAMPLE", ""))
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    return run_guarded(lambda: arguments.run(arguments))


def script() -> None:
    """The console script. Garbage collection during imports and at exit would add a fifth to a short run."""
    gc.set_threshold(100_000)
    # Our matrices are small and we run our own threads, so those of NumPy's BLAS would only spin on the other cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = main()
    gc.freeze()
    sys.exit(status)
