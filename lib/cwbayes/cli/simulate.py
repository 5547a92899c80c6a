"""Simulated B_k or raw strain, with noise, gaps and an injected signal."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cwbayes.cli.options import add_harmonic_option, add_timing_options, positive_int
from cwbayes.errors import InputError

if TYPE_CHECKING:
    from cwbayes.model.pulsar import Pulsar

EXAMPLE = (
    "cwbayes simulate --par pulsar.par --detector H1 L1 --h0 1e-24 --out simulated"
)
_FILE_SAMPLES = 2**24


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--par",
        required=True,
        metavar="FILE",
        help="the pulsar; its H0, COSIOTA, PSI and PHI0 are injected",
    )
    add(
        "--detector",
        required=True,
        action="extend",
        nargs="+",
        metavar="DET",
        help="one or more detectors",
    )
    add(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="folder for <pulsar>_<DET>.h5, or for the strain",
    )
    add("--start", type=int, metavar="GPS", help="default: 1126051200")
    add(
        "--duration",
        type=float,
        metavar="SECONDS",
        help="default: ten days, or an hour of strain",
    )
    add("--segments", metavar="FILE", help="keep only these times")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    noise = parser.add_mutually_exclusive_group().add_argument
    noise(
        "--sigma",
        type=float,
        metavar="X",
        help="noise in each part of B_k (default: from --asd)",
    )
    noise(
        "--asd",
        type=float,
        default=1e-23,
        metavar="X",
        help="one-sided noise, per root hertz (default: 1e-23)",
    )
    add(
        "--bin",
        type=float,
        default=60,
        metavar="SECONDS",
        help="time between B_k (default: 60)",
    )
    add_harmonic_option(parser)
    add("--format", choices=("h5", "txt"), default="h5", help="of B_k; txt has no σ")
    add(
        "--strain",
        action="store_true",
        help="write raw strain, as GWOSC HDF5, instead of B_k",
    )
    add(
        "--rate",
        type=positive_int,
        default=4096,
        metavar="HZ",
        help="of the strain (default: 4096)",
    )
    add_timing_options(parser)
    add = parser.add_argument_group("signal, instead of the par file's").add_argument
    add("--h0", type=float, metavar="X", help="amplitude")
    add("--cosiota", type=float, metavar="X", help="cosine of the inclination")
    add("--psi", type=float, metavar="RAD", help="polarisation angle")
    add(
        "--phi0",
        type=float,
        metavar="RAD",
        help="gravitational-wave phase: twice a par file's PHI0",
    )
    add("--c21", type=float, metavar="X", help="amplitude at the rotation frequency")
    add("--phi21", type=float, metavar="RAD", help="phase at the rotation frequency")


def _with_signal(pulsar: "Pulsar", arguments: argparse.Namespace) -> "Pulsar":
    """The pulsar with the options' values in place of its par file's."""
    from cwbayes.model.pulsar import PARAMETERS, FirstHarmonic, Signal

    second, first = (
        {
            name: getattr(arguments, name)
            for name in names
            if getattr(arguments, name) is not None
        }
        for names in (PARAMETERS, ("c21", "phi21"))
    )
    if first and not (pulsar.first_harmonic or "c21" in first):
        raise InputError(
            f"{pulsar.label} has no C21, so there is no first harmonic to give a phase. Give --c21."
        )
    if second and not (pulsar.injection or first or "h0" in second):
        raise InputError(
            f"{pulsar.label} has no H0, so there is no signal to orient. Give --h0."
        )
    if first and not (arguments.strain or 1 in (arguments.harmonic or ())):
        raise InputError(
            "--c21 and --phi21 are for the first harmonic, which is not written. Add --harmonic 1 2."
        )
    if first:
        pulsar = replace(
            pulsar,
            first_harmonic=replace(
                pulsar.first_harmonic or FirstHarmonic(0.0), **first
            ),
        )
    if first or second:
        pulsar = replace(
            pulsar, injection=replace(pulsar.injection or Signal(0.0), **second)
        )
    return pulsar


def _write_strain(
    arguments: argparse.Namespace,
    pulsar: "Pulsar",
    detector: str,
    segments: Any,
    **common: Any,
) -> None:
    import itertools
    import shutil

    import numpy as np

    import cwbayes
    from cwbayes._arrays import in_segments
    from cwbayes._atomic import write_files
    from cwbayes.io.strain.gwosc import encode_gwosc
    from cwbayes.simulation.strain import strain_file_name

    duration_s = 3600 if arguments.duration is None else arguments.duration
    options = {
        "rate_hz": arguments.rate,
        "asd": arguments.asd,
        "ephemeris": arguments.ephem,
        "units": arguments.units,
    }
    pieces = cwbayes.simulate_strain(
        pulsar, detector, duration_s=duration_s, **options, **common
    )
    if 8 * duration_s * arguments.rate > shutil.disk_usage(arguments.out).free:
        raise InputError(
            f"{arguments.out}: no room for {8e-9 * duration_s * arguments.rate:.3g} GB. Simulate less strain."
        )
    for first in pieces:
        group = [
            first,
            *itertools.islice(pieces, _FILE_SAMPLES // len(first.samples) - 1),
        ]
        strain = replace(
            first, samples=np.concatenate([piece.samples for piece in group])
        )
        if segments is not None:
            seconds = strain.start_gps + np.arange(strain.duration_s)
            strain.samples.reshape(len(seconds), -1)[
                ~in_segments(seconds, seconds + 1, segments)
            ] = np.nan
        path = arguments.out / strain_file_name(strain)
        write_files({path: encode_gwosc(strain)})
        print(path)


def run(arguments: argparse.Namespace) -> None:
    import numpy as np

    import cwbayes
    from cwbayes._atomic import ensure_folder, safe_name
    from cwbayes.io.heterodyned import heterodyned_file_name
    from cwbayes.simulation.heterodyned import DEFAULT_START_GPS

    pulsar = _with_signal(cwbayes.read_par(arguments.par), arguments)
    if (
        arguments.seed < 0
        or not arguments.bin > 0
        or (arguments.strain and arguments.sigma is not None)
    ):
        raise InputError(
            "Give a seed of zero or more, a positive bin, and the noise in strain as --asd, not --sigma."
        )
    detectors = list(
        dict.fromkeys(cwbayes.get_detector(name).name for name in arguments.detector)
    )
    segments = cwbayes.read_segments(arguments.segments) if arguments.segments else None
    ensure_folder(arguments.out)

    def generator(detector: str, harmonic: int) -> np.random.Generator:
        """Each detector and harmonic has its own noise, whichever others are asked for."""
        key = (*detector.encode(), 1) if harmonic == 1 else tuple(detector.encode())
        return np.random.default_rng(
            np.random.SeedSequence(arguments.seed, spawn_key=key)
        )

    start_gps = DEFAULT_START_GPS if arguments.start is None else arguments.start
    if arguments.strain:
        for detector in detectors:
            _write_strain(
                arguments,
                pulsar,
                detector,
                segments,
                start_gps=start_gps,
                seed=generator(detector, 2),
            )
        return
    sigma = (
        arguments.asd / (4 * arguments.bin) ** 0.5
        if arguments.sigma is None
        else arguments.sigma
    )
    options = {
        "start_gps": start_gps,
        "bin_s": arguments.bin,
        "sigma": sigma,
        "signal": pulsar.injection,
        "segments": segments,
    }
    if arguments.duration is not None:
        options["duration_s"] = arguments.duration
    for detector in detectors:
        for harmonic in sorted(set(arguments.harmonic or [2])):
            data = cwbayes.simulate(
                pulsar,
                detector,
                harmonic=harmonic,
                seed=generator(detector, harmonic),
                **options,
            )
            name = heterodyned_file_name(
                safe_name(pulsar.name), detector, harmonic, arguments.format == "txt"
            )
            cwbayes.write_heterodyned(data, arguments.out / name)
            print(arguments.out / name)
