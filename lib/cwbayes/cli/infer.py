"""Posterior and upper limit from heterodyned data."""

import argparse
import json
from pathlib import Path
from typing import Any

import cwbayes
from cwbayes._atomic import ensure_folder, write_files
from cwbayes.cli.options import positive_int
from cwbayes.display import as_text
from cwbayes.errors import InputError, quoted

EXAMPLE = (
    "cwbayes infer --par pulsar.par --data H1=H1.h5 --data L1=L1.h5 --h0-max 1e-22 "
    "--out posterior"
)


def _chunk(text: str) -> int | str:
    return int(text) if text.isdecimal() else text.lower()


def _add_main_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--par", required=True, metavar="FILE", help="the pulsar's timing solution")
    add(
        "--data",
        required=True,
        action="extend",
        nargs="+",
        metavar="DET=FILE",
        help="B_k of one detector; repeatable",
    )
    add(
        "--likelihood",
        choices=("student-t", "gaussian"),
        default="student-t",
        help="default: student-t",
    )
    add(
        "--chunk",
        type=_chunk,
        default=30,
        metavar="N|auto",
        help="samples of steady noise (default: 30)",
    )
    add(
        "--veto",
        type=float,
        metavar="SIGMAS",
        help="remove outliers beyond this many σ; 5 is usual",
    )
    add(
        "--distance",
        type=float,
        metavar="KPC",
        help="for the ellipticity, instead of the par file's",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="write the plots, posterior.h5, samples.csv and summary.json here",
    )
    add("--json", action="store_true", help="print the summary as JSON")


def _add_prior_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("priors").add_argument
    add(
        "--h0-max",
        type=float,
        metavar="X",
        help="upper end of the prior; gives Bayes factors and coherence odds",
    )
    add(
        "--h0-prior",
        choices=("uniform", "log-uniform", "half-normal"),
        default="uniform",
        help="default: uniform",
    )
    add("--h0-min", type=float, default=0.0, metavar="X", help="lower end of the prior")
    add("--h0-scale", type=float, metavar="X", help="width of the half-normal prior")
    add(
        "--iota-prior",
        type=float,
        nargs=2,
        metavar=("MEAN", "SD"),
        help="Gaussian prior on ι, in radians",
    )
    add(
        "--psi-prior",
        type=float,
        nargs=2,
        metavar=("MEAN", "SD"),
        help="Gaussian prior on ψ, in radians",
    )
    add(
        "--either-spin",
        action="store_true",
        help="give half of the prior on ι to π - ι",
    )


def _add_extension_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("beyond the paper, alone or together").add_argument
    add(
        "--data-1f",
        action="extend",
        nargs="+",
        default=[],
        metavar="DET=FILE",
        help="B_k at the rotation frequency",
    )
    add(
        "--c21-max",
        type=float,
        metavar="X",
        help="upper end of the prior on their amplitude",
    )
    add(
        "--vary",
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY[=WIDTH]",
        help="marginalise over F0, F1, F2, the position, the orbit or GLPH: within "
        "±WIDTH, or the par file's Gaussian",
    )
    add(
        "--sky-shifts",
        type=positive_int,
        metavar="N",
        help="rank the odds among N nearby positions, for a p-value",
    )
    add("--seed", type=int, metavar="S", help="for any random choices (default: 0)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    _add_main_options(parser)
    _add_prior_options(parser)
    _add_extension_options(parser)


def _detectors_and_paths(option: str, entries: list[str]) -> list[tuple[str, Path]]:
    """Split entries such as ``H1=FILE``."""
    pairs = []
    for entry in entries:
        detector, _, path = entry.partition("=")
        if not path:
            raise InputError(
                f"{option} {quoted(entry)} lacks a detector or a file. Write it as "
                "H1=FILE."
            )
        pairs.append((detector, Path(path).expanduser()))
    return pairs


def _read(files: list[tuple[str, Path]]) -> list["cwbayes.HeterodynedData"]:
    return [
        cwbayes.read_heterodyned(path, cwbayes.get_detector(detector))
        for detector, path in files
    ]


def _vary(entries: list[str]) -> dict[str, float | None]:
    """Split entries such as ``F0=1e-5`` and ``GLPH``."""
    vary: dict[str, float | None] = {}
    for entry in entries:
        key, has_width, width = entry.partition("=")
        if key in vary:
            raise InputError(f"--vary names {quoted(key)} twice. Give it once.")
        try:
            vary[key] = float(width) if has_width else None
        except ValueError:
            raise InputError(
                f"--vary {quoted(entry)} has no number for its half-width. Write it as "
                "F0=1e-5."
            ) from None
    return vary


def _write_outputs(
    posterior: "cwbayes.Posterior", summary: dict[str, Any], folder: Path
) -> None:
    # These are slow to import, and a run without --out needs none of them.
    from cwbayes.io.posterior import encode_posterior, encode_samples_csv
    from cwbayes.plot.gallery import figures_of
    from cwbayes.plot.style import render

    files: dict[Path, bytes | str] = {
        folder / "posterior.h5": encode_posterior(posterior),
        folder / "samples.csv": encode_samples_csv(posterior),
        folder / "summary.json": json.dumps(summary, indent=2) + "\n",
    }
    for name, figure in figures_of(posterior).items():
        for kind in ("png", "pdf"):
            files[folder / f"{name}.{kind}"] = render(figure, kind)
    write_files(files)


def run(arguments: argparse.Namespace) -> None:
    """Read the files, infer, and print the summary."""
    files_2f = _detectors_and_paths("--data", arguments.data)
    files_1f = _detectors_and_paths("--data-1f", arguments.data_1f)
    vary = _vary(arguments.vary)
    prior = cwbayes.Prior(
        h0=arguments.h0_prior,
        h0_min=arguments.h0_min,
        h0_max=arguments.h0_max,
        h0_scale=arguments.h0_scale,
        iota=arguments.iota_prior,
        psi=arguments.psi_prior,
        either_spin=arguments.either_spin,
    )
    pulsar = cwbayes.read_par(arguments.par)
    if arguments.distance is not None:
        pulsar = pulsar.at_distance(arguments.distance)
    data = _read(files_2f)
    data_1f = _read(files_1f)
    if arguments.out:
        ensure_folder(arguments.out)  # a bad path should not cost a long run

    posterior = cwbayes.infer(
        data,
        pulsar,
        likelihood=arguments.likelihood,
        chunk=arguments.chunk,
        prior=prior,
        veto=arguments.veto,
        data_1f=data_1f or None,
        c21_max=arguments.c21_max,
        vary=vary,
        sky_shifts=arguments.sky_shifts,
        seed=arguments.seed,
    )
    summary = posterior.summary()
    if arguments.out:
        _write_outputs(posterior, summary, arguments.out)
    print(json.dumps(summary, indent=2) if arguments.json else as_text(summary))
