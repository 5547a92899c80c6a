"""Posterior and upper limit from heterodyned data."""

import argparse
import json
from pathlib import Path
from typing import Any

import cwbayes
from cwbayes.cli.head_start import head_start
from cwbayes.cli.options import positive_int
from cwbayes.errors import InputError, quoted

EXAMPLE = "cwbayes infer --par pulsar.par --data H1=H1.h5 --data L1=L1.h5 --h0-max 1e-22 --out posterior"


def _chunk(text: str) -> int | str:
    return int(text) if text.isdecimal() else text.lower()


def add_arguments(parser: argparse.ArgumentParser) -> None:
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
        help="write the plots, posterior.h5 and summary.json here",
    )
    add("--json", action="store_true", help="print the summary as JSON")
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
    add = parser.add_argument_group("beyond the paper, one at a time").add_argument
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
        help="marginalise over F0, F1, F2, the position, the orbit or GLPH: within ±WIDTH, or the par file's Gaussian",
    )
    add(
        "--sky-shifts",
        type=positive_int,
        metavar="N",
        help="rank the odds among N nearby positions, for a p-value",
    )
    add("--seed", type=int, metavar="S", help="for any random choices (default: 0)")


def _detectors_and_paths(option: str, entries: list[str]) -> list[tuple[str, Path]]:
    pairs = []
    for entry in entries:
        detector, _, path = entry.partition("=")
        if not path:
            raise InputError(
                f"{option} {quoted(entry)} lacks a detector or a file. Write it as H1=FILE."
            )
        pairs.append((detector, Path(path).expanduser()))
    return pairs


def _vary(entries: list[str]) -> dict[str, float | None]:
    vary: dict[str, float | None] = {}
    for entry in entries:
        key, has_width, width = entry.partition("=")
        if key in vary:
            raise InputError(f"--vary names {quoted(key)} twice. Give it once.")
        try:
            vary[key] = float(width) if has_width else None
        except ValueError:
            raise InputError(
                f"--vary {quoted(entry)} has no number for its half-width. Write it as F0=1e-5."
            ) from None
    return vary


def _write_outputs(
    posterior: "cwbayes.Posterior", summary: dict[str, Any], folder: Path
) -> None:
    from cwbayes import plot
    from cwbayes._atomic import write_files
    from cwbayes.io.posterior import encode_posterior
    from cwbayes.plot.style import render

    figures = {"corner": plot.plot_corner(posterior)}
    if "c21_95" in summary:
        figures["harmonics"] = plot.plot_harmonics(posterior)
    if "vary" in summary:
        figures["offsets"] = plot.plot_offsets(posterior)
    if "background" in summary:
        figures["background"] = plot.plot_background(posterior)
    pdfs = head_start(
        lambda: {
            f"{name}.pdf": render(figure, "pdf") for name, figure in figures.items()
        }
    )
    files: dict[str, bytes | str] = {
        f"{name}.png": render(figure, "png") for name, figure in figures.items()
    }
    files |= {
        "posterior.h5": encode_posterior(posterior),
        "summary.json": json.dumps(summary, indent=2) + "\n",
    }
    write_files({folder / name: content for name, content in (files | pdfs()).items()})


def run(arguments: argparse.Namespace) -> None:
    files = _detectors_and_paths("--data", arguments.data) + _detectors_and_paths(
        "--data-1f", arguments.data_1f
    )
    data_when_read = head_start(
        lambda: [
            cwbayes.read_heterodyned(path, cwbayes.get_detector(detector))
            for detector, path in files
        ],
        [path for _, path in files],
    )
    from cwbayes._atomic import ensure_folder
    from cwbayes.display import as_text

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
    infer = cwbayes.infer  # loads numba while the files are being read
    data = data_when_read()
    if arguments.out:
        ensure_folder(arguments.out)

    options = {
        name: getattr(arguments, name)
        for name in ("likelihood", "chunk", "veto", "c21_max", "sky_shifts", "seed")
    }
    data_2f, data_1f = data[: len(arguments.data)], data[len(arguments.data) :]
    posterior = infer(
        data_2f,
        pulsar,
        prior=prior,
        data_1f=data_1f or None,
        vary=_vary(arguments.vary),
        **options,
    )
    summary = posterior.summary()
    if arguments.out:
        _write_outputs(posterior, summary, arguments.out)
    print(json.dumps(summary, indent=2) if arguments.json else as_text(summary))
