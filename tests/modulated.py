"""A plain sum over the values of a modulation, which shares no code with `infer`."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy import special, stats

import cwbayes
from cwbayes.inference.mixture import members
from cwbayes.inference.modulations.calibration import modulation as calibration
from cwbayes.inference.modulations.timing.scan import random_cells
from drifting import middles
from support import ephemeris_file

COSIOTAS, COSIOTA_WEIGHTS = np.polynomial.legendre.leggauss(12)
PSIS = middles(-np.pi / 4, np.pi / 4, 8)
H0_STEPS = 48


class PlainSum(NamedTuple):
    ln_bayes_factor: float
    h0_95: float
    probabilities: np.ndarray  # of each value of θ


def plain_sum(sets, pulsar, gains, h0_max, priors=None):
    """Eq. 19 for the signal times each row of ``gains``, which spans all the sets."""
    shapes = np.array(
        [
            np.concatenate(
                [
                    cwbayes.signal_model(
                        cwbayes.Signal(1.0, cosiota, psi),
                        data.detector,
                        pulsar,
                        data.times_gps,
                    )
                    / data.sigmas
                    for data in sets
                ]
            )
            for cosiota in COSIOTAS
            for psi in PSIS
        ]
    )
    weights = np.repeat(COSIOTA_WEIGHTS / 2, len(PSIS)) / len(PSIS)
    values = np.concatenate([data.values / data.sigmas for data in sets])
    overlaps = np.abs((np.conj(gains) * values) @ shapes.conj().T)
    energies = np.abs(gains) ** 2 @ np.abs(shapes.T) ** 2

    # The mean over φ0 is a Bessel function.
    likelihoods = np.array(
        [
            (special.i0(h0 * overlaps) * np.exp(-(h0**2) * energies / 2)) @ weights
            for h0 in middles(0, h0_max, H0_STEPS)
        ]
    )
    masses = likelihoods * (1 / len(gains) if priors is None else priors) / H0_STEPS
    below = np.append(0, np.cumsum(masses.sum(axis=1))) / masses.sum()
    h0_95 = np.interp(0.95, below, np.linspace(0, h0_max, H0_STEPS + 1))
    return PlainSum(np.log(masses.sum()), h0_95, masses.sum(axis=0) / masses.sum())


def assert_agrees(posterior, plain, ln_tolerance=0.03):
    assert posterior.ln_bayes_factor == pytest.approx(
        plain.ln_bayes_factor, abs=ln_tolerance
    )
    assert posterior.upper_limit() == pytest.approx(plain.h0_95, rel=0.02)


def quasi_uniform(count, dimensions):
    return stats.qmc.Sobol(dimensions, seed=0).random(count)


def with_values(data, values):
    return cwbayes.HeterodynedData(data.times_gps, values, data.detector, data.sigmas)


def with_gain(data, pulsar, signal, gain):
    model = cwbayes.signal_model(signal, data.detector, pulsar, data.times_gps)
    return with_values(data, data.values + gain * model)


def lalsuite_signal(folder, par_text, detector, times_gps, true_par_text=None):
    """LALSuite's B_k for one par file's signal, heterodyned with another's timing."""
    pytest.importorskip("lalpulsar")
    from lalpulsar.PulsarParametersWrapper import PulsarParametersPy
    from lalpulsar.simulateHeterodynedCW import HeterodynedCWSimulator

    (folder / "heterodyne.par").write_text(par_text)
    (folder / "true.par").write_text(true_par_text or par_text)
    simulator = HeterodynedCWSimulator(
        PulsarParametersPy(str(folder / "heterodyne.par")),
        detector,
        times=times_gps,
        earth_ephem=str(ephemeris_file("earth")),
        sun_ephem=str(ephemeris_file("sun")),
    )
    truth = PulsarParametersPy(str(folder / "true.par"))
    return simulator.model(truth, usephase=True, updateBSB=bool(true_par_text))


def use_few_members(monkeypatch):
    """Trade numerical accuracy for speed. A P-P test resolves only a few per cent."""
    monkeypatch.setattr(members, "_MANY_STRATA", 24)
    monkeypatch.setattr(members, "_TARGET_ERRORS_OF_ONE", {2: 0.03})
    monkeypatch.setattr(calibration, "_POINT_COUNT", 2**11)
    monkeypatch.setattr(random_cells, "_WEIGHTED_POINTS", 2**12)
    monkeypatch.setattr(random_cells, "_FEWEST_EFFECTIVE", 200)


def assert_uniform_unlike_control(levels, control_levels):
    """Each column of credible levels is uniform, and those of a wrong model are not."""
    for column in np.transpose(levels):
        assert stats.kstest(column, "uniform").pvalue > 0.001
    assert stats.kstest(control_levels, "uniform").pvalue < 0.001
