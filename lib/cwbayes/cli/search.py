"""A catalogue of pulsars from one config file, on this computer or a cluster."""

import argparse
from pathlib import Path

from cwbayes.cli.options import positive_int

EXAMPLE = """\
cwbayes search my_search.yaml --check
cwbayes search my_search.yaml --cores 4
"""

# These come with the `search` extra. They are tried first, so that a missing one gives
# advice instead of a traceback.
_REQUIRED_MODULES = ("yaml", "jsonschema", "jinja2", "cattrs", "snakemake")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `cwbayes search`."""
    parser.add_argument(
        "config",
        nargs="?",
        type=Path,
        metavar="FILE.yaml",
        help="the search; without one, a simulated example",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("results/search"),
        metavar="DIR",
        help="results go in DIR/NAME",
    )
    parser.add_argument("--cores", type=positive_int, metavar="N", help="default: all")
    parser.add_argument(
        "--profile",
        metavar="NAME|DIR",
        help="slurm, htcondor, or a Snakemake profile's folder",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="check the config and say what would be done",
    )


def run(arguments: argparse.Namespace) -> int:
    """Run the search, and return the exit status."""
    from cwbayes.errors import optional_import

    for module in _REQUIRED_MODULES:
        optional_import(module, "search", "A search")

    from cwbayes.search.launch import run_search

    return run_search(
        arguments.config,
        arguments.out,
        arguments.cores,
        arguments.profile,
        arguments.check,
    )
