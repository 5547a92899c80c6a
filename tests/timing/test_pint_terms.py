"""PINT must use each value as given: properties that hold for every phase model."""

import functools
import math
import warnings
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cwbayes
from cwbayes.model.pulsar import TimingSolution
from cwbayes.timing import pint_terms
from cwbayes.timing.phase import check_timing
from cwbayes.timing.pint_terms import PintTerms
from support import par_with

MJD = 57300 + np.random.default_rng(0).uniform(0, 300, 40).astype(np.longdouble)
DETECTOR_S = 500 * np.column_stack(
    [np.cos(MJD / 58.1), np.sin(MJD / 58.1), np.zeros(len(MJD))]
).astype(float)
SPIN_HZ = 51.2
# In rotations. Each term in `MODELS` moves the phase by more.
TOLERANCE = 2e-6

PERIASTRON = {"PB": 1.5, "A1": 2.0, "T0": 57200.3}
NODE = {"PB": 1.5, "A1": 2.0, "TASC": 57200.3}
TURNED = PERIASTRON | {"OM": 150.0}
RATES = {"PBDOT": 3e-9, "A1DOT": 2e-12}
ECCENTRIC = {"ECC": 0.1, "OM": 150.0, "OMDOT": 0.5, "EDOT": 1e-12}
EPS = {"EPS1": 2e-4, "EPS2": -1e-4}
MASS = {"M2": 0.9, "SINI": 0.9}
MOTION = {"PMRA": 900.0, "PMDEC": -700.0, "PX": 50.0}
# A model has no meaning without these keys, so leaving one out must be refused.
ESSENTIAL = ("OM", "KOM", "ORBWAVEC0", "ORBWAVES0")

# For each model: its fixed keys, and those that are taken to zero one at a time.
# STIG is fixed, because the delay grows without bound as it falls at a given H3.
MODELS = {
    "BT": ({"BINARY": "BT"} | PERIASTRON, ECCENTRIC | RATES | {"GAMMA": 1e-3}),
    "BTX": (
        {"BINARY": "BTX", "FB0": 7.7e-6, "A1": 2.0, "T0": 57200.3, "OM": 150.0},
        {"ECC": 0.1, "FB1": 1e-17, "FB2": 1e-24},
    ),
    "BT_piecewise": (
        {"BINARY": "BT_piecewise", "XR1_0001": 57350, "XR2_0001": 57450}
        | {"T0X_0001": 57200.301, "A1X_0001": 2.01}
        | TURNED,
        {"ECC": 0.1},
    ),
    "DD": (
        {"BINARY": "DD"} | PERIASTRON,
        ECCENTRIC
        | RATES
        | MASS
        | {"GAMMA": 1e-3, "DR": 1e-2, "DTH": 1e-2, "A0": 1e-5, "B0": 1e-5},
    ),
    "DDS": ({"BINARY": "DDS", "M2": 0.9} | TURNED, {"ECC": 0.1, "SHAPMAX": 3.0}),
    "DDH": ({"BINARY": "DDH", "STIG": 0.8} | TURNED, {"ECC": 0.1, "H3": 2e-6}),
    "DDK": (
        {"BINARY": "DDK", "KIN": 70} | TURNED,
        {"ECC": 0.1, "KOM": 40.0} | MOTION,
    ),
    "DDGR": (
        {"BINARY": "DDGR", "MTOT": 2.3, "M2": 0.9} | TURNED,
        {"ECC": 0.1, "XOMDOT": 0.1, "XPBDOT": 3e-9},
    ),
    "ELL1": (
        {"BINARY": "ELL1"} | NODE,
        EPS | MASS | {"EPS1DOT": 1e-12, "EPS2DOT": 2e-12},
    ),
    "ELL1H": ({"BINARY": "ELL1H", "STIG": 0.8} | NODE, {"H3": 2e-6}),
    "ELL1H with H4": ({"BINARY": "ELL1H", "H3": 2e-6} | NODE, {"H4": 1e-6}),
    "ELL1k": ({"BINARY": "ELL1k"} | NODE | EPS, {"OMDOT": 20.0, "LNEDOT": 0.1}),
    "T2": ({"BINARY": "T2"} | TURNED, {"ECC": 0.1}),
    "T2 as DDK": (
        {"BINARY": "T2", "KIN": 70, "KOM": 40.0} | MOTION | NODE,
        {"EPS1": 2e-4},
    ),
    "outer orbit": (
        {"BINARY": "ELL1", "BINARY2": "DD", "PB_2": 300, "A1_2": 90, "T0_2": 57100}
        | NODE,
        {"ECC_2": 0.03, "OM_2": 95.0, "OMDOT_2": 0.1},
    ),
    "orbital waves": (
        {"BINARY": "ELL1", "ORBWAVE_OM": 1e-7, "ORBWAVE_EPOCH": 57200} | NODE,
        {"ORBWAVEC0": 1e-4, "ORBWAVES0": 2e-4, "PBDOT": 3e-9},
    ),
    "glitch": (
        {"GLEP_1": 57400},
        {"GLPH_1": 0.2, "GLF0_1": 1e-7, "GLF1_1": 1e-15, "GLF2_1": 1e-22}
        | {"GLF0D_1": 1e-7, "GLTD_1": 20.0, "GLF0D2_1": 2e-7, "GLTD2_1": 5.0},
    ),
    "waves": (
        {"WAVE_OM": 0.02, "WAVEEPOCH": 57250},
        {"WAVE1": (1e-3, 2e-3), "WAVE2": (-2e-3, 1e-3)},
    ),
    "WaveX": (
        {"WXEPOCH": 57250, "WXFREQ_0001": 0.004, "WXFREQ_0002": 0.01},
        {"WXSIN_0001": 1e-3, "WXCOS_0002": 1e-3},
    ),
    "piecewise spin": (
        {"PWEP_1": 57400, "PWSTART_1": 57350, "PWSTOP_1": 57500},
        {"PWPH_1": 0.2, "PWF0_1": 1e-7, "PWF1_1": 1e-14, "PWF2_1": 1e-21},
    ),
}


@functools.cache  # PINT takes a tenth of a second to build each model
def _rotations_of(timing):
    pulsar = cwbayes.parse_par(par_with())
    delay_s, cycles = PintTerms(pulsar, timing.solution).evaluate(MJD, DETECTOR_S)
    return SPIN_HZ * delay_s + cycles


@dataclass(frozen=True)
class Timing:
    """A timing solution that equals any other which gives PINT the same terms."""

    solution: TimingSolution = field(compare=False)
    terms: frozenset


def rotations(keys):
    """The rotations that these keys add to the plain spin, at each of `MJD`."""
    lines = {key: " ".join(map(str, np.ravel(value))) for key, value in keys.items()}
    with warnings.catch_warnings(action="ignore"):
        pulsar = cwbayes.parse_par(par_with(**lines))
    check_timing(pulsar, None, None)
    timing = pulsar.timing
    terms = [term.text for term in timing.pint_terms + timing.astrometry_terms]
    return _rotations_of(Timing(timing, frozenset(terms)))


def difference(first, second):
    return np.abs(rotations(first) - rotations(second)).max()


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("model", MODELS)
def test_each_term_acts_and_fades_smoothly_to_zero_or_absence(model):
    fixed, terms = MODELS[model]
    # Seeded factors keep the values from being special.
    factors = np.random.default_rng(len(model)).uniform(0.8, 1, len(terms))
    terms = {
        key: factor * np.array(value)
        for (key, value), factor in zip(terms.items(), factors, strict=True)
    }
    whole = fixed | terms

    for key, value in terms.items():
        tiny = whole | {key: 1e-12 * value}
        assert difference(whole, tiny) > 2 * TOLERANCE, f"{key} has no effect"
        assert difference(whole | {key: 0 * value}, tiny) < TOLERANCE, f"{key} at 0"

        without = {other: whole[other] for other in whole if other != key}
        if key in ESSENTIAL:
            with pytest.raises(cwbayes.InputError, match="cannot honour"):
                rotations(without)
        else:
            assert difference(without, tiny) < TOLERANCE, f"{key} left out"


@settings(max_examples=3)
@given(
    period_days=st.floats(0.3, 30),
    omega_deg=st.floats(1, 359),
    eccentricity=st.sampled_from([0.0, 1e-6]),
)
def test_equivalent_ways_to_write_one_orbit_agree(period_days, omega_deg, eccentricity):
    node_mjd = Decimal("57200.3")
    periastron_mjd = node_mjd + Decimal(period_days) * Decimal(omega_deg) / 360
    size = {"PB": Decimal(period_days), "A1": 0.1}
    by_periastron = size | {"T0": periastron_mjd, "ECC": eccentricity, "OM": omega_deg}
    by_node = size | {
        "TASC": node_mjd,
        "EPS1": eccentricity * math.sin(math.radians(omega_deg)),
        "EPS2": eccentricity * math.cos(math.radians(omega_deg)),
    }
    by_frequency = by_node | {"FB0": 1 / (86400 * Decimal(period_days))}
    del by_frequency["PB"]

    reference = rotations({"BINARY": "ELL1"} | by_node)
    for model, elements in [
        ("ELL1", by_periastron),
        ("ELL1", by_frequency),
        ("DD", by_periastron),
        ("DD", by_node),
        ("BT", by_periastron),
        ("T2", by_periastron),
    ]:
        # ELL1 leaves out a constant delay, -3/2 A1 EPS1.
        assert np.ptp(rotations({"BINARY": model} | elements) - reference) < TOLERANCE


def test_a_term_that_pint_would_replace_or_ignore_is_refused():
    outer = {"BINARY": "ELL1", "BINARY2": "ELL1", "PB_2": 300, "A1_2": 90} | NODE
    with pytest.raises(cwbayes.InputError, match="PINT would replace 'ECC_2 "):
        rotations(outer | {"TASC_2": 57100, "ECC_2": 0.1})
    with pytest.raises(cwbayes.InputError, match="PINT would leave A1DOT2 out"):
        rotations(MODELS["BT_piecewise"][0] | {"A1DOT2": 1e-19})


def test_a_value_that_pint_resets_is_restored(monkeypatch):
    """PINT resets OM if it is given an eccentricity of exactly zero."""
    circular = {"BINARY": "DD", "ECC": 0} | TURNED | {"A1": 2.5}
    expected = rotations(circular)
    monkeypatch.setattr(pint_terms, "_NEVER_ZERO", {})
    _rotations_of.cache_clear()
    np.testing.assert_allclose(rotations(circular), expected, atol=TOLERANCE)
