"""Barycentring delays and rotational phase at given times, as CSV."""

import argparse

from cwbayes.cli.options import add_timing_options

EXAMPLE = (
    "cwbayes phase --par J0534+2200.par --detector H1 --times times.txt > phase.csv"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--par", required=True, metavar="FILE", help="the pulsar's timing solution"
    )
    parser.add_argument(
        "--detector", required=True, metavar="DET", help="H1, H2, L1, G1, V1 or K1"
    )
    parser.add_argument(
        "--times", required=True, metavar="FILE", help="GPS times, one on each line"
    )
    add_timing_options(parser)


def run(arguments: argparse.Namespace) -> None:
    import cwbayes
    from cwbayes.io.times import read_times

    pulsar, times = cwbayes.read_par(arguments.par), read_times(arguments.times)
    model = cwbayes.PhaseModel(
        pulsar, arguments.detector, ephemeris=arguments.ephem, units=arguments.units
    )
    try:
        roemer_s, shapiro_s, einstein_s, _, cycles = model._table(times)
    except cwbayes.InputError as error:
        raise cwbayes.InputError(f"{arguments.times}: {error}") from None
    print("gps,roemer_s,shapiro_s,einstein_s,rotation_cycles")
    for time, *values in zip(
        times.tolist(),
        roemer_s,
        shapiro_s,
        einstein_s,
        cycles.round(12) % 1,
        strict=True,
    ):
        print(time, *(f"{value:.12f}" for value in values), sep=",")
