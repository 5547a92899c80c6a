"""From raw strain to B_k, for any number of pulsars in one pass."""

import argparse
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from cwbayes._progress import progress
from cwbayes.cli.options import (
    add_harmonic_option,
    add_out_option,
    add_timing_options,
    chosen_harmonics,
    positive_int,
)
from cwbayes.errors import InputError, warn

if TYPE_CHECKING:
    from cwbayes.io.catalogue import Entry
    from cwbayes.model.data import HeterodynedData
    from cwbayes.model.pulsar import Pulsar

EXAMPLE = (
    "cwbayes heterodyne --par pulsar.par --detector H1 --strain strain/*.hdf5 "
    "--out heterodyned"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of ``cwbayes heterodyne``."""
    parser.add_argument(
        "--par",
        required=True,
        action="extend",
        nargs="+",
        metavar="FILE",
        help="timing solutions",
    )
    parser.add_argument(
        "--detector", required=True, metavar="DET", help="H1, H2, L1, G1, V1 or K1"
    )
    parser.add_argument(
        "--strain",
        required=True,
        action="extend",
        nargs="+",
        metavar="FILE",
        help="HDF5, GWF, text, or lists of them",
    )
    add_out_option(parser, "folder for <pulsar>_<DET>.h5")
    add_harmonic_option(parser)
    _add_selection_options(parser)
    _add_filter_options(parser)
    parser.add_argument(
        "--format",
        choices=("h5", "txt"),
        default="h5",
        help="txt is for LALSuite and CWInPy, and has no σ",
    )
    parser.add_argument(
        "--workers", type=positive_int, metavar="N", help="threads (default: all cores)"
    )
    add_timing_options(parser)


def _add_selection_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that choose which strain is used."""
    parser.add_argument(
        "--channel",
        metavar="NAME",
        help="the strain channel, if the files hold several",
    )
    parser.add_argument("--segments", metavar="FILE", help="use only these times")
    parser.add_argument(
        "--quality",
        action="extend",
        nargs="+",
        default=[],
        metavar="FLAG",
        help="mask bits to require besides DATA",
    )
    parser.add_argument(
        "--trust-band",
        action="store_true",
        help="go on even if a signal is outside the detector's valid band",
    )


def _add_filter_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that choose how the strain is filtered and averaged."""
    parser.add_argument(
        "--bin",
        type=float,
        default=60,
        metavar="SECONDS",
        help="length of each average (default: 60)",
    )
    parser.add_argument(
        "--knee",
        type=float,
        default=0.25,
        metavar="HZ",
        help="knee of the low-pass filters (default: 0.25)",
    )
    parser.add_argument(
        "--method",
        choices=("fast", "direct"),
        default="fast",
        help="direct is the paper's chain (default: fast)",
    )
    parser.add_argument(
        "--stages",
        type=int,
        choices=(1, 2),
        default=1,
        help="form of the direct method (default: 1)",
    )


def _read_pulsars(arguments: argparse.Namespace) -> list["Entry"]:
    """Read and check the par files. One error names all of the bad files at once."""
    from cwbayes.io.catalogue import read_catalogue
    from cwbayes.timing.phase import check_timing

    def check(pulsar: "Pulsar") -> None:
        # The heterodyne itself gives the same warnings later.
        with warnings.catch_warnings(action="ignore"):
            check_timing(pulsar, arguments.ephem, arguments.units)

    entries, problems = read_catalogue(arguments.par, check)
    if problems:
        raise InputError("\n".join(problems))

    for entry in entries:
        for message in entry.warnings:
            warn(message)
    return entries


def _output_paths(
    arguments: argparse.Namespace, entries: list["Entry"], detector: str
) -> list[Path]:
    """Name a file for each pulsar and harmonic, in the order of the results."""
    from cwbayes.io.heterodyned import heterodyned_file_name

    as_text = arguments.format == "txt"
    paths = []
    for entry in entries:
        for harmonic in chosen_harmonics(arguments):
            name = heterodyned_file_name(entry.file_stem, detector, harmonic, as_text)
            paths.append(arguments.out / name)
    return paths


def _print_summary(results: list["HeterodynedData"], paths: list[Path]) -> None:
    """Say what became of the strain, which ephemerides served, and what was written."""
    # Every pulsar has the same bins, so the first result stands for all.
    first = results[0]
    print(f"{len(first)} samples for each pulsar, from {first.detector.name} strain:")
    for cause, seconds in first.provenance.strain_seconds.items():
        print(f"{seconds:12.0f} s  {cause}")

    ephemerides = {data.provenance.settings["ephemeris"] for data in results}
    print("ephemeris:", ", ".join(sorted(ephemerides)))
    print(*paths, sep="\n")


def run(arguments: argparse.Namespace) -> None:
    """Heterodyne the strain, and write a file for each pulsar and harmonic."""
    import cwbayes
    from cwbayes._atomic import ensure_folder

    detector = cwbayes.get_detector(arguments.detector)
    entries = _read_pulsars(arguments)
    paths = _output_paths(arguments, entries, detector.name)
    segments = cwbayes.read_segments(arguments.segments) if arguments.segments else None
    strain = cwbayes.read_strain(
        arguments.strain,
        channel=arguments.channel,
        quality=arguments.quality,
        segments=segments,
    )
    ensure_folder(arguments.out)

    with progress("seconds of strain", strain.duration_s, logged=True) as count:
        results = cwbayes.heterodyne_strain(
            strain,
            [entry.pulsar for entry in entries],
            detector,
            harmonic=chosen_harmonics(arguments),
            segments=segments,
            bin_s=arguments.bin,
            knee_hz=arguments.knee,
            method=arguments.method,
            stages=arguments.stages,
            ephemeris=arguments.ephem,
            units=arguments.units,
            workers=arguments.workers,
            progress=count,
            trust_band=arguments.trust_band,
        )

    for data, path in zip(results, paths, strict=True):
        cwbayes.write_heterodyned(data, path)
    _print_summary(results, paths)
