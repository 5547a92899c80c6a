"""Simulated data with a signal of a chosen signal-to-noise ratio."""

from dataclasses import replace

import numpy as np

import cwbayes


def observe(
    snr,
    cosiota=0.3,
    psi=0.2,
    phi0=1.0,
    dec=0.4,
    sigma=1.0,
    hours=24,
    detector="H1",
    seed=0,
):
    """A list of one detector's data, the pulsar, and the signal in those data."""
    pulsar = cwbayes.Pulsar("p", 2.0, dec)
    signal = cwbayes.Signal(1.0, cosiota, psi, phi0)
    clean = cwbayes.simulate(
        pulsar, detector, duration_s=3600 * hours, sigma=0, signal=signal
    )
    signal = replace(signal, h0=snr * sigma / np.linalg.norm(clean.values))
    data = cwbayes.simulate(
        pulsar, detector, duration_s=3600 * hours, sigma=sigma, signal=signal, seed=seed
    )
    return [data], pulsar, signal
