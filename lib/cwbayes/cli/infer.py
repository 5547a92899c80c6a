"""Posterior and upper limit from heterodyned data."""

import argparse
import json
from pathlib import Path

from cwbayes.errors import InputError, quoted


def _chunk(text: str) -> int | str:
    return int(text) if text.isdecimal() else text.lower()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--par", required=True, metavar="FILE", help="the pulsar's timing solution")
    add("--data", required=True, action="extend", nargs="+", metavar="DET=FILE", help="B_k of one detector; repeatable")
    add("--likelihood", choices=("student-t", "gaussian"), default="student-t", help="default: student-t")
    add("--chunk", type=_chunk, default=30, metavar="N|auto", help="samples of steady noise (default: 30)")
    add("--veto", type=float, metavar="SIGMAS", help="remove outliers beyond this many σ; 5 is usual")
    add("--distance", type=float, metavar="KPC", help="for the ellipticity, instead of the par file's")
    add("--out", type=Path, metavar="DIR", help="write corner.png, corner.pdf, posterior.h5 and summary.json here")
    add("--json", action="store_true", help="print the summary as JSON")
    add = parser.add_argument_group("priors").add_argument
    add("--h0-max", type=float, metavar="X", help="upper end of the prior; gives Bayes factors and coherence odds")
    add("--h0-prior", choices=("uniform", "log-uniform", "half-normal"), default="uniform", help="default: uniform")
    add("--h0-min", type=float, default=0.0, metavar="X", help="lower end of the prior")
    add("--h0-scale", type=float, metavar="X", help="width of the half-normal prior")
    add("--iota-prior", type=float, nargs=2, metavar=("MEAN", "SD"), help="Gaussian prior on ι, in radians")
    add("--psi-prior", type=float, nargs=2, metavar=("MEAN", "SD"), help="Gaussian prior on ψ, in radians")
    add("--either-spin", action="store_true", help="give half of the prior on ι to π - ι")


def run(arguments: argparse.Namespace) -> None:
    from dataclasses import replace

    import cwbayes
    from cwbayes._atomic import ensure_folder, write_files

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
        pulsar = replace(pulsar, distance_kpc=arguments.distance)
    data = []
    for entry in arguments.data:
        detector, _, path = entry.partition("=")
        if not path:
            raise InputError(f"--data {quoted(entry)} lacks a detector or a file. Write it as H1=FILE.")
        data.append(cwbayes.read_heterodyned(Path(path).expanduser(), cwbayes.get_detector(detector)))
    if arguments.out:
        ensure_folder(arguments.out)

    options = {"likelihood": arguments.likelihood, "chunk": arguments.chunk, "veto": arguments.veto}
    posterior = cwbayes.infer(data, pulsar, prior=prior, **options)
    summary = json.dumps(posterior.summary(), indent=2)
    if arguments.out:
        from cwbayes.io.posterior import encode_posterior
        from cwbayes.plot import plot_corner
        from cwbayes.plot.style import render

        corner = plot_corner(posterior)
        files: dict[str, bytes | str] = {f"corner.{kind}": render(corner, kind) for kind in ("png", "pdf")}
        files |= {"posterior.h5": encode_posterior(posterior), "summary.json": summary + "\n"}
        write_files({arguments.out / name: content for name, content in files.items()})
    print(summary if arguments.json else posterior)
