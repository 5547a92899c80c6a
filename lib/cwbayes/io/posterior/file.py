"""Writing and reading a posterior of any kind.

An ordinary posterior is version 1, which every release reads. A richer one is version 2, and names its *kind*: the
room of `inference` that made it. The module of that name in this folder has two functions for what the room adds:

    add(posterior, contents: Contents) -> None
    restore(stored: Stored, problem: Problem) -> Posterior
"""

import importlib
from dataclasses import asdict
from pathlib import Path
from types import ModuleType

from cwbayes._atomic import write_files
from cwbayes.errors import InputError, quoted
from cwbayes.inference.posterior import Posterior, Problem
from cwbayes.inference.prior import Prior
from cwbayes.io import hdf5
from cwbayes.io.posterior.parts import Contents, Stored
from cwbayes.io.records import pulsar_from, pulsar_record
from cwbayes.io.source import FilePath

FORMAT, FORMAT_VERSION = "cwbayes-posterior", 2
_ORDINARY, _RICHER = "ordinary", ("harmonics", "offsets", "sky_shifts")


def _kind_of(posterior: Posterior) -> str:
    return next(
        (kind for kind in _RICHER if kind in type(posterior).__module__.split(".")),
        _ORDINARY,
    )


def _module(kind: str) -> ModuleType:
    """Loaded on demand, so that an ordinary posterior does not pay for the other rooms."""
    return importlib.import_module(f"{__package__}.{kind}")


def encode_posterior(posterior: Posterior) -> bytes:
    problem, kind = posterior._problem, _kind_of(posterior)
    contents = Contents(
        {
            "pulsar": pulsar_record(problem.pulsar),
            "prior": asdict(problem.prior),
            "options": [problem.likelihood, problem.chunk, problem.veto],
        },
        {
            f"samples/{name}": values
            for name, values in posterior.samples(4000, seed=0).items()
        },
    )
    contents.add_detectors("detectors", problem.sums, problem.data_use)
    contents.add_marginal("joint", posterior._h0)
    _module(kind).add(posterior, contents)
    if kind != _ORDINARY:
        contents.record["kind"] = kind
    return hdf5.encode(
        FORMAT,
        1 if kind == _ORDINARY else FORMAT_VERSION,
        contents.record,
        contents.arrays,
    )


def write_posterior(posterior: Posterior, path: FilePath) -> None:
    """Save a posterior as HDF5. Other programs can use the 4000 draws under ``samples``."""
    write_files({Path(path): encode_posterior(posterior)})


def read_posterior(path: FilePath) -> Posterior:
    """Open a saved posterior, whole: it answers everything that the original did, without the data."""
    with hdf5.open_hdf5(path) as file:
        record = hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)
        stored, kind = Stored(file, path, record), record.get("kind", _ORDINARY)
        if kind not in (_ORDINARY, *_RICHER):
            raise InputError(
                f"{path}: this cwbayes does not know posteriors of the kind {quoted(kind)}. Upgrade it."
            )
        likelihood, chunk, veto = record["options"]
        pulsar, prior = pulsar_from(record["pulsar"]), Prior(**record["prior"])
        problem = Problem(
            pulsar, prior, likelihood, chunk, veto, *stored.detectors("detectors")
        )
        return _module(kind).restore(stored, problem)
