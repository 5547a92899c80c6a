"""A catalogue of pulsars from one config file, on this computer or a cluster."""

import argparse
from pathlib import Path

from cwbayes.cli.options import positive_int

EXAMPLE = """\
cwbayes search my_search.yaml --check
cwbayes search my_search.yaml --cores 4
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "config",
        nargs="?",
        type=Path,
        metavar="FILE.yaml",
        help="the search; without one, a simulated example",
    )
    add(
        "--out",
        type=Path,
        default=Path("results/search"),
        metavar="DIR",
        help="results go in DIR/NAME",
    )
    add("--cores", type=positive_int, metavar="N", help="default: all")
    add(
        "--profile",
        metavar="NAME|DIR",
        help="slurm, htcondor, or a Snakemake profile's folder",
    )
    add(
        "--check",
        action="store_true",
        help="check the config and say what would be done",
    )


def run(arguments: argparse.Namespace) -> int:
    from cwbayes.errors import optional_import

    for module in ("yaml", "jsonschema", "jinja2", "cattrs", "snakemake"):
        optional_import(module, "search", "A search")
    from cwbayes.search.launch import run_search

    return run_search(
        arguments.config,
        arguments.out,
        arguments.cores,
        arguments.profile,
        arguments.check,
    )
