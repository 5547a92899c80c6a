"""A sky shift with the whole timing model, sample by sample."""

from dataclasses import replace

import numpy as np

from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar
from cwbayes.timing.phase import PhaseModel


def shifted_data(
    data: HeterodynedData, pulsar: Pulsar, ra_rad: float, dec_rad: float
) -> HeterodynedData:
    """The B_k that a heterodyne for this position would give, with very short bins."""
    moved = replace(pulsar, ra_rad=ra_rad, dec_rad=dec_rad)
    rotations_here = PhaseModel(pulsar, data.detector).rotation_cycles(data.times_gps)
    rotations_there = PhaseModel(moved, data.detector).rotation_cycles(data.times_gps)
    extra_cycles = (data.harmonic or 2) * (rotations_there - rotations_here)
    values = data.values * np.exp(-2j * np.pi * extra_cycles)
    return HeterodynedData(
        data.times_gps, values, data.detector, data.sigmas, data.provenance
    )
