"""What an amplitude says about the star (Eqs. 1, 2)."""

import math

from cwbayes.errors import InputError
from cwbayes.model.constants import KILOPARSEC_M, MOMENT_OF_INERTIA_KG_M2, NEWTON_G_SI, SPEED_OF_LIGHT_M_PER_S
from cwbayes.model.pulsar import Pulsar


def _spin_hz_and_distance_m(pulsar: Pulsar, distance_kpc: float | None) -> tuple[float, float]:
    distance_kpc = pulsar.distance_kpc if distance_kpc is None else distance_kpc
    if pulsar.f0_hz is None or distance_kpc is None or not 0 < distance_kpc < math.inf:
        raise InputError(f"{pulsar.label}: this needs a spin frequency and a distance. Give a positive distance_kpc.")
    return pulsar.f0_hz, distance_kpc * KILOPARSEC_M


def ellipticity(
    h0: float, pulsar: Pulsar, distance_kpc: float | None = None, inertia_kg_m2: float = MOMENT_OF_INERTIA_KG_M2
) -> float:
    """The equatorial ellipticity (Ixx - Iyy)/Izz of Eq. 2 that gives the amplitude ``h0`` in Eq. 1."""
    spin_hz, distance_m = _spin_hz_and_distance_m(pulsar, distance_kpc)
    return h0 * SPEED_OF_LIGHT_M_PER_S**4 * distance_m / (16 * math.pi**2 * NEWTON_G_SI * inertia_kg_m2 * spin_hz**2)


def spin_down_limit(
    pulsar: Pulsar, distance_kpc: float | None = None, inertia_kg_m2: float = MOMENT_OF_INERTIA_KG_M2
) -> float:
    """The h0 of Eq. 1 at which the waves carry off all the rotational energy that the star is seen to lose."""
    spin_hz, distance_m = _spin_hz_and_distance_m(pulsar, distance_kpc)
    if pulsar.f1_hz_per_s >= 0:
        raise InputError(f"{pulsar.label}: F1 is not negative, so there is no spin-down limit.")
    loss_per_s = -pulsar.f1_hz_per_s / spin_hz
    return math.sqrt(2.5 * NEWTON_G_SI * inertia_kg_m2 * loss_per_s / SPEED_OF_LIGHT_M_PER_S**3) / distance_m


def expected_upper_limit(psd_per_hz: float, duration_s: float) -> float:
    """The paper's mean h95 over the sky, for a one-sided noise spectral density S_n (Eq. 26)."""
    return 10.8 * math.sqrt(psd_per_hz / duration_s)
