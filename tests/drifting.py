"""Signals whose timing is not the par file's.

Their phase comes from `PhaseModel`, and not from the offsets' own code.
"""

from dataclasses import replace

import numpy as np

import cwbayes
from cwbayes.model.clock import mjd_to_gps
from reference import timing as reference
from support import START_GPS, par_with

SHAPE = cwbayes.Signal(1.0, 0.3, 0.2, 1.0)


def star(**changes):
    return cwbayes.parse_par(par_with(**changes))


def noise(pulsar, detector="H1", hours=24, seed=0, **options):
    data = cwbayes.simulate(
        pulsar,
        detector,
        start_gps=START_GPS,
        duration_s=3600 * hours,
        seed=seed,
        **options,
    )
    return cwbayes.HeterodynedData(data.times_gps, data.values, detector, data.sigmas)


def elapsed_s(pulsar, data):
    """T - PEPOCH of Eq. 4."""
    delays = cwbayes.PhaseModel(pulsar, data.detector).delays(data.times_gps)
    return (
        data.times_gps + sum(delays) - mjd_to_gps(float(pulsar.timing.spin_epoch_mjd))
    )


def spin_phase(elapsed, step_s, f0=0.0, f1=0.0):
    """The signal's extra cycles, and their change within a bin."""
    return 2 * (f0 * elapsed + f1 * elapsed**2 / 2), 2 * (f0 + f1 * elapsed) * step_s


def par_phase(pulsar, moved, data):
    """The same, for the timing of another par file."""
    first, second = (
        cwbayes.PhaseModel(one, data.detector).rotation_cycles(data.times_gps)
        for one in (pulsar, moved)
    )
    return 2 * (second - first), 0.0


def at_snr(snr, pulsar, data, shape=SHAPE):
    model = cwbayes.signal_model(shape, data.detector, pulsar, data.times_gps)
    return replace(shape, h0=shape.h0 * snr / np.linalg.norm(model / data.sigmas))


def with_signal(data, pulsar, signal, phase):
    model = cwbayes.signal_model(signal, data.detector, pulsar, data.times_gps)
    values = data.values + model * np.exp(2j * np.pi * phase[0]) * np.sinc(phase[1])
    return cwbayes.HeterodynedData(data.times_gps, values, data.detector, data.sigmas)


def middles(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def plain_sum(posterior, sets, offsets, priors):
    """The mixture of an ordinary posterior at each (ΔF0, ΔF1)."""
    elapsed = [elapsed_s(posterior.pulsar, data) for data in sets]
    templates = [
        reference.template(
            posterior,
            sets,
            [
                spin_phase(t, data.step_s, *at)
                for t, data in zip(elapsed, sets, strict=True)
            ],
        )
        for at in offsets
    ]
    return reference.mixture(templates, np.broadcast_to(priors, len(offsets)))
