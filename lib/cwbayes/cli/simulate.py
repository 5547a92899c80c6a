"""Simulated B_k or raw strain, with noise, gaps and an injected signal."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from cwbayes.cli.options import (
    add_harmonic_option,
    add_out_option,
    add_par_option,
    add_timing_options,
    chosen_harmonics,
    positive_int,
)
from cwbayes.errors import InputError

if TYPE_CHECKING:
    import numpy as np

    from cwbayes._arrays import Array
    from cwbayes.model.pulsar import Pulsar
    from cwbayes.model.strain import Strain

EXAMPLE = (
    "cwbayes simulate --par pulsar.par --detector H1 L1 --h0 1e-24 --out simulated"
)

_DEFAULT_STRAIN_DURATION_S = 3600

# The most samples in one strain file: 4096 s at 4096 Hz, as in GWOSC's files.
_FILE_SAMPLES = 2**24

_BYTES_PER_SAMPLE = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of ``cwbayes simulate``."""
    add_par_option(parser, "the pulsar; its H0, COSIOTA, PSI and PHI0 are injected")
    parser.add_argument(
        "--detector",
        required=True,
        action="extend",
        nargs="+",
        metavar="DET",
        help="one or more detectors",
    )
    add_out_option(parser, "folder for <pulsar>_<DET>.h5, or for the strain")
    parser.add_argument("--start", type=int, metavar="GPS", help="default: 1126051200")
    parser.add_argument(
        "--duration",
        type=float,
        metavar="SECONDS",
        help="default: ten days, or an hour of strain",
    )
    parser.add_argument("--segments", metavar="FILE", help="keep only these times")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")

    noise = parser.add_mutually_exclusive_group()
    noise.add_argument(
        "--sigma",
        type=float,
        metavar="X",
        help="noise in each part of B_k (default: from --asd)",
    )
    noise.add_argument(
        "--asd",
        type=float,
        default=1e-23,
        metavar="X",
        help="one-sided noise, per root hertz (default: 1e-23)",
    )

    parser.add_argument(
        "--bin",
        type=float,
        default=60,
        metavar="SECONDS",
        help="time between B_k (default: 60)",
    )
    add_harmonic_option(parser)
    parser.add_argument(
        "--format", choices=("h5", "txt"), default="h5", help="of B_k; txt has no σ"
    )
    parser.add_argument(
        "--strain",
        action="store_true",
        help="write raw strain, as GWOSC HDF5, instead of B_k",
    )
    parser.add_argument(
        "--rate",
        type=positive_int,
        default=4096,
        metavar="HZ",
        help="of the strain (default: 4096)",
    )
    add_timing_options(parser)
    _add_signal_options(parser)


def _add_signal_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that take the place of the par file's signal parameters."""
    group = parser.add_argument_group("signal, instead of the par file's")
    group.add_argument("--h0", type=float, metavar="X", help="amplitude")
    group.add_argument(
        "--cosiota", type=float, metavar="X", help="cosine of the inclination"
    )
    group.add_argument("--psi", type=float, metavar="RAD", help="polarisation angle")
    group.add_argument(
        "--phi0",
        type=float,
        metavar="RAD",
        help="gravitational-wave phase: twice a par file's PHI0",
    )
    group.add_argument(
        "--c21", type=float, metavar="X", help="amplitude at the rotation frequency"
    )
    group.add_argument(
        "--phi21", type=float, metavar="RAD", help="phase at the rotation frequency"
    )


def _given_options(
    arguments: argparse.Namespace, names: Iterable[str]
) -> dict[str, float]:
    """Return the values of those named options that the user gave."""
    values = {name: getattr(arguments, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def _with_signal(pulsar: "Pulsar", arguments: argparse.Namespace) -> "Pulsar":
    """Return the pulsar with the options' signal parameters in place of its own."""
    from cwbayes.model.pulsar import PARAMETERS, FirstHarmonic, Signal

    signal_options = _given_options(arguments, PARAMETERS)
    first_harmonic_options = _given_options(arguments, ("c21", "phi21"))

    if first_harmonic_options:
        if not (pulsar.first_harmonic or "c21" in first_harmonic_options):
            raise InputError(
                f"{pulsar.label} has no C21, so there is no first harmonic to give a "
                "phase. Give --c21."
            )
        if not (arguments.strain or 1 in chosen_harmonics(arguments)):
            raise InputError(
                "--c21 and --phi21 are for the first harmonic, which is not written. "
                "Add --harmonic 1 2."
            )
        first_harmonic = pulsar.first_harmonic or FirstHarmonic(0.0)
        first_harmonic = replace(first_harmonic, **first_harmonic_options)
        pulsar = replace(pulsar, first_harmonic=first_harmonic)
    elif not signal_options:
        return pulsar
    elif not (pulsar.injection or "h0" in signal_options):
        raise InputError(
            f"{pulsar.label} has no H0, so there is no signal to orient. Give --h0."
        )

    # A first harmonic needs a signal for its orientation, if only one with h0 = 0.
    signal = replace(pulsar.injection or Signal(0.0), **signal_options)
    return replace(pulsar, injection=signal)


def _noise_generator(seed: int, detector: str, harmonic: int) -> "np.random.Generator":
    """Give a detector and harmonic its own noise, whichever others are asked for."""
    import numpy as np

    spawn_key = tuple(detector.encode())
    if harmonic == 1:
        spawn_key += (1,)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=spawn_key))


def _blank_outside_segments(strain: "Strain", segments: "Array") -> None:
    """Set to NaN, in place, every second that is not wholly inside a segment."""
    import numpy as np

    from cwbayes._arrays import in_segments

    starts_gps = strain.start_gps + np.arange(strain.duration_s)
    is_inside = in_segments(starts_gps, starts_gps + 1, segments)
    by_second = strain.samples.reshape(len(starts_gps), -1)
    by_second[~is_inside] = np.nan


def _write_strain(
    arguments: argparse.Namespace,
    pulsar: "Pulsar",
    detector: str,
    start_gps: int,
    segments: "Array | None",
) -> None:
    """Simulate one detector's raw strain, and write it as a set of GWOSC files."""
    import itertools
    import shutil

    import numpy as np

    import cwbayes
    from cwbayes._atomic import write_files
    from cwbayes.io.strain.gwosc import encode_gwosc
    from cwbayes.simulation.strain import strain_file_name

    duration_s = arguments.duration
    if duration_s is None:
        duration_s = _DEFAULT_STRAIN_DURATION_S
    pieces = cwbayes.simulate_strain(
        pulsar,
        detector,
        duration_s=duration_s,
        rate_hz=arguments.rate,
        start_gps=start_gps,
        asd=arguments.asd,
        seed=_noise_generator(arguments.seed, detector, harmonic=2),
        ephemeris=arguments.ephem,
        units=arguments.units,
    )

    size_bytes = _BYTES_PER_SAMPLE * duration_s * arguments.rate
    if size_bytes > shutil.disk_usage(arguments.out).free:
        raise InputError(
            f"{arguments.out}: no room for {size_bytes / 1e9:.3g} GB. "
            "Simulate less strain."
        )

    # Each turn of the loop takes one file's worth of pieces from the iterator.
    for first in pieces:
        pieces_per_file = _FILE_SAMPLES // len(first.samples)
        in_file = [first, *itertools.islice(pieces, pieces_per_file - 1)]
        samples = np.concatenate([piece.samples for piece in in_file])
        strain = replace(first, samples=samples)
        if segments is not None:
            _blank_outside_segments(strain, segments)

        path = arguments.out / strain_file_name(strain)
        write_files({path: encode_gwosc(strain)})
        print(path)


def _write_heterodyned(
    arguments: argparse.Namespace,
    pulsar: "Pulsar",
    detector: str,
    start_gps: int,
    segments: "Array | None",
) -> None:
    """Simulate one detector's B_k, and write a file for each harmonic."""
    import cwbayes
    from cwbayes._atomic import safe_name
    from cwbayes.io.heterodyned import heterodyned_file_name
    from cwbayes.simulation.heterodyned import DEFAULT_DURATION_S

    duration_s = arguments.duration
    if duration_s is None:
        duration_s = DEFAULT_DURATION_S

    sigma = arguments.sigma
    if sigma is None:
        # Noise of one-sided spectral density S, averaged over a bin of length Δt,
        # gives each part of B_k the variance S/(4Δt).
        sigma = arguments.asd / (4 * arguments.bin) ** 0.5

    file_stem = safe_name(pulsar.name)
    as_text = arguments.format == "txt"
    for harmonic in chosen_harmonics(arguments):
        data = cwbayes.simulate(
            pulsar,
            detector,
            duration_s=duration_s,
            start_gps=start_gps,
            bin_s=arguments.bin,
            sigma=sigma,
            signal=pulsar.injection,
            segments=segments,
            seed=_noise_generator(arguments.seed, detector, harmonic),
            harmonic=harmonic,
        )
        name = heterodyned_file_name(file_stem, detector, harmonic, as_text)
        path = arguments.out / name
        cwbayes.write_heterodyned(data, path)
        print(path)


def run(arguments: argparse.Namespace) -> None:
    """Simulate B_k or strain for each detector, and print the paths written."""
    import cwbayes
    from cwbayes._atomic import ensure_folder
    from cwbayes.simulation.heterodyned import DEFAULT_START_GPS

    pulsar = _with_signal(cwbayes.read_par(arguments.par), arguments)
    has_sigma_for_strain = arguments.strain and arguments.sigma is not None
    if arguments.seed < 0 or not arguments.bin > 0 or has_sigma_for_strain:
        raise InputError(
            "Give a seed of zero or more, a positive bin, "
            "and the noise in strain as --asd, not --sigma."
        )

    detectors = [cwbayes.get_detector(name).name for name in arguments.detector]
    start_gps = DEFAULT_START_GPS if arguments.start is None else arguments.start
    segments = cwbayes.read_segments(arguments.segments) if arguments.segments else None
    ensure_folder(arguments.out)

    write = _write_strain if arguments.strain else _write_heterodyned
    # A detector that is named twice is simulated once.
    for detector in dict.fromkeys(detectors):
        write(arguments, pulsar, detector, start_gps, segments)
