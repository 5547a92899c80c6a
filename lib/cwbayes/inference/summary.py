"""The parts of `Posterior.summary` that describe the star and the data, as plain numbers."""

from typing import Any

from cwbayes.inference.noise.reduction import DataUse
from cwbayes.model.pulsar import Pulsar
from cwbayes.model.star import (
    ellipticity,
    intrinsic_f1,
    mass_quadrupole_kg_m2,
    spin_down_limit,
)

FORMAT_VERSION = 1


def describe_star(pulsar: Pulsar, h0_95: float) -> dict[str, Any]:
    """What a limit means for the star, and which distance and spin-down that rests on."""
    has_distance = pulsar.distance_kpc is not None and pulsar.f0_hz is not None
    f1_hz_per_s, f1_source = (
        intrinsic_f1(pulsar)
        if pulsar.f1_hz_per_s or pulsar.stated_intrinsic_f1
        else (None, None)
    )
    if f1_hz_per_s is not None and f1_hz_per_s >= 0:
        f1_source = f"{f1_source}: no intrinsic spin-down is left, so there is no spin-down limit"
    limit = spin_down_limit(pulsar) if has_distance and (f1_hz_per_s or 0) < 0 else None
    return {
        "distance_kpc": pulsar.distance_kpc,
        "distance_source": pulsar.distance_source,
        "ellipticity_95": ellipticity(h0_95, pulsar) if has_distance else None,
        "q22_95": mass_quadrupole_kg_m2(h0_95, pulsar) if has_distance else None,
        "intrinsic_f1": f1_hz_per_s,
        "spin_down_source": f1_source,
        "spin_down_limit": limit,
        "spin_down_ratio": h0_95 / limit if limit else None,
    }


def describe_data(use: DataUse) -> dict[str, Any]:
    return {
        "samples_used": use.samples_used,
        "samples_dropped": use.samples_dropped,
        "chunks": len(use.chunk_lengths),
        "seconds_used": float(use.seconds),
        "dropped": dict(use.dropped),
        "vetoed_gps": use.vetoed_gps.tolist(),
    }
