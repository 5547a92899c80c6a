"""Barycentring delays and rotational phase at given times, as CSV."""

import argparse

from cwbayes._progress import progress
from cwbayes.cli.options import add_par_option, add_timing_options

EXAMPLE = (
    "cwbayes phase --par J0534+2200.par --detector H1 --times times.txt > phase.csv"
)

_DECIMALS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of ``cwbayes phase``."""
    add_par_option(parser, "the pulsar's timing solution")
    parser.add_argument(
        "--detector", required=True, metavar="DET", help="H1, H2, L1, G1, V1 or K1"
    )
    parser.add_argument(
        "--times", required=True, metavar="FILE", help="GPS times, one on each line"
    )
    add_timing_options(parser)


def run(arguments: argparse.Namespace) -> None:
    """Print a row of delays and phase for each time."""
    import cwbayes
    from cwbayes.io.times import read_times
    from cwbayes.timing.phase import delays_and_cycles

    pulsar = cwbayes.read_par(arguments.par)
    times_gps = read_times(arguments.times)
    model = cwbayes.PhaseModel(
        pulsar, arguments.detector, ephemeris=arguments.ephem, units=arguments.units
    )
    try:
        with progress("computing the phase"):
            delays, cycles = delays_and_cycles(model, times_gps)
    except cwbayes.InputError as error:
        raise cwbayes.InputError(f"{arguments.times}: {error}") from None

    # A phase that rounds up to a whole cycle is printed as zero.
    cycles = cycles.round(_DECIMALS) % 1

    print("gps,roemer_s,shapiro_s,einstein_s,rotation_cycles")
    columns = [delays.roemer_s, delays.shapiro_s, delays.einstein_s, cycles]
    rows = zip(times_gps.tolist(), *columns, strict=True)
    for time_gps, *values in rows:
        cells = [f"{value:.{_DECIMALS}f}" for value in values]
        print(time_gps, *cells, sep=",")
