"""From raw strain to B_k, for any number of pulsars in one pass."""

import argparse
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from cwbayes.cli.options import add_harmonic_option, add_timing_options, positive_int
from cwbayes.errors import InputError, warn

if TYPE_CHECKING:
    from cwbayes.io.catalogue import Entry
    from cwbayes.model.pulsar import Pulsar

EXAMPLE = "cwbayes heterodyne --par pulsar.par --detector H1 --strain strain/*.hdf5 --out heterodyned"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--par",
        required=True,
        action="extend",
        nargs="+",
        metavar="FILE",
        help="timing solutions",
    )
    add("--detector", required=True, metavar="DET", help="H1, H2, L1, G1, V1 or K1")
    add(
        "--strain",
        required=True,
        action="extend",
        nargs="+",
        metavar="FILE",
        help="HDF5, GWF, text, or lists of them",
    )
    add(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="folder for <pulsar>_<DET>.h5",
    )
    add_harmonic_option(parser)
    add(
        "--channel",
        metavar="NAME",
        help="the strain channel, if the files hold several",
    )
    add("--segments", metavar="FILE", help="use only these times")
    add(
        "--quality",
        action="extend",
        nargs="+",
        default=[],
        metavar="FLAG",
        help="mask bits to require besides DATA",
    )
    add(
        "--bin",
        type=float,
        default=60,
        metavar="SECONDS",
        help="length of each average (default: 60)",
    )
    add(
        "--knee",
        type=float,
        default=0.25,
        metavar="HZ",
        help="knee of the low-pass filters (default: 0.25)",
    )
    add(
        "--method",
        choices=("fast", "direct"),
        default="fast",
        help="direct is the paper's chain (default: fast)",
    )
    add(
        "--stages",
        type=int,
        choices=(1, 2),
        default=1,
        help="form of the direct method (default: 1)",
    )
    add(
        "--format",
        choices=("h5", "txt"),
        default="h5",
        help="txt is for LALSuite and CWInPy, and has no σ",
    )
    add(
        "--workers", type=positive_int, metavar="N", help="threads (default: all cores)"
    )
    add_timing_options(parser)


def _read_pulsars(arguments: argparse.Namespace) -> list["Entry"]:
    """A refusal names every bad par file at once."""
    from cwbayes.io.catalogue import read_catalogue
    from cwbayes.timing.phase import check_timing

    def check(pulsar: "Pulsar") -> None:
        with warnings.catch_warnings(action="ignore"):  # the heterodyne gives them
            check_timing(pulsar, arguments.ephem, arguments.units)

    entries, problems = read_catalogue(arguments.par, check)
    if problems:
        raise InputError("\n".join(problems))
    for entry in entries:
        for message in entry.warnings:
            warn(message)
    return entries


def run(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    import cwbayes
    from cwbayes._atomic import ensure_folder
    from cwbayes.io.heterodyned import heterodyned_file_name

    detector = cwbayes.get_detector(arguments.detector)
    entries, harmonics = (
        _read_pulsars(arguments),
        sorted(set(arguments.harmonic or [2])),
    )
    paths = [
        arguments.out
        / heterodyned_file_name(
            entry.file_stem, detector.name, harmonic, arguments.format == "txt"
        )
        for entry in entries
        for harmonic in harmonics
    ]
    segments = cwbayes.read_segments(arguments.segments) if arguments.segments else None
    strain = cwbayes.read_strain(
        arguments.strain,
        channel=arguments.channel,
        quality=arguments.quality,
        segments=segments,
    )
    ensure_folder(arguments.out)

    interval_s = 0.2 if sys.stderr.isatty() else 30  # a log file needs few lines
    with tqdm(
        total=strain.duration_s,
        unit=" s of strain",
        unit_scale=True,
        delay=3,
        mininterval=interval_s,
    ) as bar:
        results = cwbayes.heterodyne_strain(
            strain,
            [entry.pulsar for entry in entries],
            detector,
            harmonic=harmonics,
            segments=segments,
            bin_s=arguments.bin,
            knee_hz=arguments.knee,
            method=arguments.method,
            stages=arguments.stages,
            ephemeris=arguments.ephem,
            units=arguments.units,
            workers=arguments.workers,
            progress=bar.update,
        )
    for data, path in zip(results, paths, strict=True):
        cwbayes.write_heterodyned(data, path)
    print(f"{len(results[0])} samples for each pulsar, from {detector.name} strain:")
    for cause, seconds in results[0].provenance.strain_seconds.items():
        print(f"{seconds:12.0f} s  {cause}")
    print(
        "ephemeris:",
        ", ".join(sorted({data.provenance.settings["ephemeris"] for data in results})),
    )
    print(*paths, sep="\n")
