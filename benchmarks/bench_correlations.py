"""Time eight correlated keys of a binary pulsar, on 120 days from two detectors."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cwbayes
from measure import CWBAYES, Measurement, cost, printed_summary

# Alone, the error in T0 or in OM would move the phase by cycles.
_PAR = """\
PSRJ BINARY
RAJ 01:01:30.1
DECJ +02:02:20.5
PEPOCH 57200
UNITS TDB
EPHEM DE421
BINARY BT
F0 200.5 1 1e-9
F1 -1e-15 1 1e-17
A1 2.0 1 1e-4
PB 0.4 1 4e-9
T0 57270.1 1 1.6667e-4
ECC 0.001 1 5e-5
OM 80.0 1 0.15
OMDOT 1.0 1 0.002
"""
_KEYS = ["F0", "F1", "A1", "PB", "T0", "ECC", "OM", "OMDOT"]
_COEFFICIENTS = {("F0", "F1"): -0.8, ("T0", "OM"): 0.9998}
_DURATION_S = 120 * 86400
_SIGMA = 1e-24
_AMPLITUDES = {"noise": 0.0, "a signal": 1.3e-25}


def _write_matrix(path: Path) -> None:
    matrix = np.eye(len(_KEYS))
    for (first, second), coefficient in _COEFFICIENTS.items():
        matrix[_KEYS.index(second), _KEYS.index(first)] = coefficient

    lines = [" ".join(_KEYS)]
    for row, key in enumerate(_KEYS):
        lines.append(" ".join([key, *map(str, matrix[row, : row + 1])]))
    path.write_text("\n".join(lines) + "\n")


def run(folder: Path) -> Iterator[Measurement]:
    """Time the whole command, on noise and then on a signal."""
    (folder / "binary.par").write_text(_PAR)
    _write_matrix(folder / "binary.cor")
    pulsar = cwbayes.read_par(folder / "binary.par")

    for name, h0 in _AMPLITUDES.items():
        command: list[object] = [CWBAYES, "infer", "--par", folder / "binary.par"]
        command += ["--vary", *_KEYS, "--correlations", folder / "binary.cor"]
        for seed, detector in enumerate(["H1", "L1"]):
            signal = cwbayes.Signal(h0, cosiota=0.3, psi=0.2, phi0=1.0)
            data = cwbayes.simulate(
                pulsar,
                detector,
                duration_s=_DURATION_S,
                sigma=_SIGMA,
                signal=signal,
                seed=seed,
            )
            cwbayes.write_heterodyned(data, folder / f"{detector}.h5")
            command += ["--data", f"{detector}={folder / detector}.h5"]

        # The run that reads the signal-to-noise ratio also fills the caches.
        snr = printed_summary([*command, "--json"])["snr"]
        seconds = cost(command, folder).seconds
        yield Measurement(f"Eight correlated keys, on {name}", seconds, "s", at_most=60)
        yield Measurement("  the best fit's signal-to-noise ratio", snr, "")
