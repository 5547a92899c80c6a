"""Time exponential transients anywhere in 120 days, beside LALSuite's map of them.

A search that finds a loud signal is also timed, beside the same search of noise.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import lalpulsar
import numpy as np

import cwbayes
from inputs import write_pars
from measure import CWBAYES, Measurement, warm_cost
from nested_sampler import TARGET_SPEED_UP

START_GPS = 1_126_051_200
DURATION_S = 120 * 86400
# LALSuite works on half-hour "atoms", which are also its steps in t0 and in τ.
STEP_S = 1800
STEPS = DURATION_S // STEP_S
# We time one in this many of its starts and of its durations, spread over both ranges.
THINNING = 24
# Its signal-to-noise ratio is near that of hardware injection 3 in O1.
LOUD_SIGNAL = cwbayes.Signal(h0=7e-25)


def _our_seconds(folder: Path) -> float:
    (par,) = write_pars(folder, 1)
    data = cwbayes.simulate(
        cwbayes.read_par(par),
        "H1",
        start_gps=START_GPS,
        duration_s=DURATION_S,
        sigma=1e-24,
        seed=0,
    )
    cwbayes.write_heterodyned(data, folder / "H1.h5")

    command: list[object] = [CWBAYES, "infer", "--par", par, "--data", "H1=H1.h5"]
    command += ["--h0-max", 2e-23, "--transient", "exp", "--tau", STEP_S, DURATION_S]
    command += ["--t0", START_GPS, START_GPS + DURATION_S - STEP_S]
    return warm_cost(command, folder, repeats=1).seconds


def _network_seconds(folder: Path, signal: cwbayes.Signal | None) -> float:
    """Rectangular transients of five days or more, in two detectors."""
    (par,) = write_pars(folder, 1)
    command: list[object] = [CWBAYES, "infer", "--par", par]
    for seed, detector in enumerate(["H1", "L1"]):
        data = cwbayes.simulate(
            cwbayes.read_par(par),
            detector,
            start_gps=START_GPS,
            duration_s=DURATION_S,
            sigma=1e-24,
            signal=signal,
            seed=seed,
        )
        cwbayes.write_heterodyned(data, folder / f"{detector}.h5")
        command += ["--data", f"{detector}={detector}.h5"]

    command += ["--h0-max", 1e-22, "--transient", "rect", "--tau", 432_000, 11_000_000]
    command += ["--t0", START_GPS - 50_000, START_GPS + DURATION_S]
    return warm_cost(command, folder, repeats=1).seconds


def _noise_atoms() -> Any:
    """Atoms of noise. The map's time does not depend on their values."""
    rng = np.random.default_rng(0)
    atoms = lalpulsar.CreateFstatAtomVector(STEPS)
    atoms.TAtom = STEP_S
    for number, atom in enumerate(atoms.data):
        atom.timestamp = START_GPS + number * STEP_S
        atom.a2_alpha = atom.b2_alpha = 0.2
        atom.ab_alpha = 0.01
        atom.Fa_alpha, atom.Fb_alpha = rng.normal(size=(2, 2)) @ [1, 1j]
    return atoms


def _lalsuite_seconds_per_window() -> float:
    multi_atoms = lalpulsar.CreateMultiFstatAtomVector(1)
    multi_atoms.data[0] = _noise_atoms()
    windows = lalpulsar.transientWindowRange_t()
    windows.type = lalpulsar.TRANSIENT_EXPONENTIAL
    windows.t0 = START_GPS
    windows.tau = STEP_S
    windows.t0Band = windows.tauBand = DURATION_S - THINNING * STEP_S
    windows.dt0 = windows.dtau = THINNING * STEP_S

    start_s = time.perf_counter()
    found = lalpulsar.ComputeTransientFstatMap(multi_atoms, windows, False)
    seconds = time.perf_counter() - start_s
    return seconds / found.F_mn.data.size


def run(folder: Path) -> Iterator[Measurement]:
    """Time our whole command, and a part of LALSuite's map, which is then scaled."""
    ours_s = _our_seconds(folder)
    theirs_s = _lalsuite_seconds_per_window() * STEPS**2
    yield Measurement("Exponential transients in 120 days: cwbayes infer", ours_s, "s")
    yield Measurement(
        f"  ComputeTransientFstatMap, scaled from 1/{THINNING**2} of its map",
        theirs_s,
        "s",
    )
    yield Measurement("  speed-up", theirs_s / ours_s, "×", at_least=TARGET_SPEED_UP)

    noise_s = _network_seconds(folder, None)
    loud_s = _network_seconds(folder, LOUD_SIGNAL)
    yield Measurement("Rectangular transients in two detectors: noise", noise_s, "s")
    yield Measurement("  a loud, steady signal", loud_s, "s")
    yield Measurement("  their ratio", loud_s / noise_s, "×", at_most=2)
