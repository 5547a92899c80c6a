"""A sky shift with the whole timing model, sample by sample: slow, easy to read, and the oracle for the fast path."""

from dataclasses import replace

import numpy as np

from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar
from cwbayes.timing.phase import PhaseModel


def shifted_data(
    data: HeterodynedData, pulsar: Pulsar, ra_rad: float, dec_rad: float
) -> HeterodynedData:
    """The B_k that a heterodyne for this position would have given, if the bins were infinitely short."""
    here, there = (
        PhaseModel(one, data.detector).rotation_cycles(data.times_gps)
        for one in (pulsar, replace(pulsar, ra_rad=ra_rad, dec_rad=dec_rad))
    )
    values = data.values * np.exp(-4j * np.pi * (there - here))
    return HeterodynedData(
        data.times_gps, values, data.detector, data.sigmas, data.provenance
    )
