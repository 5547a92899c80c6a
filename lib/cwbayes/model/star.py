"""What an amplitude says about the star (Eqs. 1, 2)."""

import math

import erfa

from cwbayes.errors import InputError
from cwbayes.model.constants import (
    JULIAN_YEAR_S,
    KILOPARSEC_M,
    MOMENT_OF_INERTIA_KG_M2,
    NEWTON_G_SI,
    SPEED_OF_LIGHT_M_PER_S,
)
from cwbayes.model.pulsar import Pulsar, Sourced


def _spin_hz_and_distance_m(
    pulsar: Pulsar, distance_kpc: float | None
) -> tuple[float, float]:
    distance_kpc = pulsar.distance_kpc if distance_kpc is None else distance_kpc
    if pulsar.f0_hz is None or distance_kpc is None or not 0 < distance_kpc < math.inf:
        raise InputError(
            f"{pulsar.label}: this needs a spin frequency and a distance. Give a positive distance_kpc."
        )
    return pulsar.f0_hz, distance_kpc * KILOPARSEC_M


def ellipticity(
    h0: float,
    pulsar: Pulsar,
    distance_kpc: float | None = None,
    inertia_kg_m2: float = MOMENT_OF_INERTIA_KG_M2,
) -> float:
    """The equatorial ellipticity (Ixx - Iyy)/Izz of Eq. 2 that gives the amplitude ``h0`` in Eq. 1."""
    spin_hz, distance_m = _spin_hz_and_distance_m(pulsar, distance_kpc)
    return (
        h0
        * SPEED_OF_LIGHT_M_PER_S**4
        * distance_m
        / (16 * math.pi**2 * NEWTON_G_SI * inertia_kg_m2 * spin_hz**2)
    )


def mass_quadrupole_kg_m2(
    h0: float, pulsar: Pulsar, distance_kpc: float | None = None
) -> float:
    """Q22 = ε I sqrt(15/8π) for the amplitude ``h0``. Unlike ε, it does not depend on the moment of inertia I."""
    return (
        ellipticity(h0, pulsar, distance_kpc)
        * MOMENT_OF_INERTIA_KG_M2
        * math.sqrt(15 / (8 * math.pi))
    )


def intrinsic_f1(pulsar: Pulsar, distance_kpc: float | None = None) -> Sourced:
    """The star's own F1 in Hz/s: the par file's P1_I, or else F1 without the Shklovskii effect.

    A star at distance d with proper motion μ recedes ever faster, which adds P μ² d / c to the rate of its period P.
    Acceleration in the Galaxy or in a cluster is not corrected for.
    """
    if pulsar.stated_intrinsic_f1:
        return pulsar.stated_intrinsic_f1
    motion_mas_per_yr = (
        math.hypot(*pulsar.timing.proper_motion_mas_per_yr) if pulsar.timing else 0.0
    )
    if not motion_mas_per_yr or (distance_kpc is None and pulsar.distance_kpc is None):
        lacking = "distance" if motion_mas_per_yr else "proper motion"
        return Sourced(
            pulsar.f1_hz_per_s, f"F1 as observed, with no {lacking} to correct it by"
        )
    spin_hz, distance_m = _spin_hz_and_distance_m(pulsar, distance_kpc)
    motion_rad_per_s = motion_mas_per_yr * erfa.DMAS2R / JULIAN_YEAR_S
    apparent_hz_per_s = (
        -spin_hz * motion_rad_per_s**2 * distance_m / SPEED_OF_LIGHT_M_PER_S
    )
    share = (
        f" ({apparent_hz_per_s / pulsar.f1_hz_per_s:.0%} of it)"
        if pulsar.f1_hz_per_s < 0
        else ""
    )
    return Sourced(
        pulsar.f1_hz_per_s - apparent_hz_per_s, f"F1 less the Shklovskii effect{share}"
    )


def spin_down_limit(
    pulsar: Pulsar,
    distance_kpc: float | None = None,
    inertia_kg_m2: float = MOMENT_OF_INERTIA_KG_M2,
) -> float:
    """The h0 of Eq. 1 at which the waves carry off all the rotational energy that the star loses, by `intrinsic_f1`."""
    spin_hz, distance_m = _spin_hz_and_distance_m(pulsar, distance_kpc)
    f1_hz_per_s, source = intrinsic_f1(pulsar, distance_kpc)
    if f1_hz_per_s >= 0:
        raise InputError(
            f"{pulsar.label}: the intrinsic F1 is not negative, so there is no spin-down limit: {source}."
        )
    loss_per_s = -f1_hz_per_s / spin_hz
    return (
        math.sqrt(
            2.5 * NEWTON_G_SI * inertia_kg_m2 * loss_per_s / SPEED_OF_LIGHT_M_PER_S**3
        )
        / distance_m
    )


def expected_upper_limit(psd_per_hz: float, duration_s: float) -> float:
    """The paper's mean h95 over the sky, for a one-sided noise spectral density S_n (Eq. 26)."""
    return 10.8 * math.sqrt(psd_per_hz / duration_s)
