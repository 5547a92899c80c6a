"""Orbits, glitches and timing noise.

Each term reaches the phase with its meaning, or the phase is refused.
"""

import io
import math
import warnings
from decimal import Decimal

import numpy as np
import pytest

from cwbayes import CWBayesWarning, InputError, PhaseModel, parse_par
from support import START_GPS, par_with

TIMES = START_GPS + 1_234_567.0 * np.arange(25)
F0 = 51.23456789012345
DAY_S = 86400
SUN_S = 4.925490947e-6
KEPLER = {"PB": 1.5, "A1": 2.25, "T0": 57200.5, "ECC": 0.1, "OM": 40}
SMALL = {"PB": 1.5, "A1": 2.25, "TASC": 57200.5, "EPS1": 1e-5, "EPS2": 2e-5}
KOPEIKIN = {"M2": 0.3, "PX": 6, "PMRA": 120, "PMDEC": -70}


def model(**terms):
    return PhaseModel(parse_par(par_with(**terms), "x.par"), "H1")


def phase(**terms):
    return model(**terms).rotation_cycles(TIMES)


def binary_s(**terms):
    return model(**terms).delays(TIMES).binary_s


def wrapped(cycles):
    return (cycles + 0.5) % 1 - 0.5


def largest_cycles(difference):
    """The largest of these phase differences, without regard to whole cycles."""
    return abs(wrapped(difference)).max()


def arrival_days(**terms):
    """Barycentric TDB, from MJD 57200 so that a float64 holds it to nanoseconds."""
    at_detector_s = TIMES - (57200 - 44244) * DAY_S + 51.184
    solar_system_s = sum(model(**terms).delays(TIMES)[:3])
    return (at_detector_s + solar_system_s) / DAY_S


def kepler_s(days, PB, A1, T0, ECC, OM, PBDOT=0.0, XDOT=0.0, EDOT=0.0):
    """The light travel time across a Keplerian orbit, at the time of emission."""
    delay = 0
    for _ in range(4):
        elapsed = (days - (T0 - 57200)) * DAY_S - delay
        orbits = elapsed / (PB * DAY_S)
        ecc = ECC + EDOT * elapsed
        anomaly = mean = 2 * np.pi * (orbits - PBDOT * orbits**2 / 2)
        for _ in range(20):
            anomaly = mean + ecc * np.sin(anomaly)
        sine = math.sin(math.radians(OM))
        cosine = math.cos(math.radians(OM))
        delay = (A1 + XDOT * elapsed) * (
            sine * (np.cos(anomaly) - ecc)
            + cosine * np.sqrt(1 - ecc**2) * np.sin(anomaly)
        )
    return delay


@pytest.mark.parametrize("name", ["BT", "DD", "t2"])
def test_an_orbit_and_its_scaled_rates_against_kepler(name):
    expected = kepler_s(
        arrival_days(), **KEPLER, PBDOT=-2400e-12, XDOT=50e-12, EDOT=30e-12
    )
    assert -binary_s(
        BINARY=name, **KEPLER, PBDOT=-2400, XDOT=50, EDOT=30
    ) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("piece", ["0000", "0001", "7"])
def test_a_piecewise_orbit_against_kepler(piece):
    values = {"XR1": 57300, "XR2": 57400, "T0X": 57200.6, "A1X": 2.5}
    terms = {f"{key}_{piece}": value for key, value in values.items()}
    days = arrival_days()
    inside = (days > 100) & (days < 200)
    expected = np.where(
        inside,
        kepler_s(days, **KEPLER | {"T0": 57200.6, "A1": 2.5}),
        kepler_s(days, **KEPLER),
    )
    assert -binary_s(BINARY="BT_piecewise", **KEPLER, **terms) == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize(
    "key", ["PBDOT", "XDOT", "A1DOT", "EDOT", "EPS1DOT", "EPS2DOT"]
)
def test_rates_above_1e_7_are_in_units_of_1e_12(key):
    orbit = {"BINARY": "ELL1", **SMALL} if "EPS" in key else {"BINARY": "BT", **KEPLER}
    for written, meant in (
        (-2.4, -2.4e-12),
        (-2.4e-12, -2.4e-12),
        (2e-7, 2e-19),
        (9e-8, 9e-8),
    ):
        terms = parse_par(par_with(**orbit, **{key: written})).timing.pint_terms
        assert [
            float(term.fields[0]) for term in terms if term.key.endswith("DOT")
        ] == [meant]


def test_ell1_rates_against_their_formula():
    elapsed_s = (arrival_days() - 0.5) * DAY_S
    angle = 2 * np.pi * elapsed_s / (1.5 * DAY_S)
    expected = (
        2.25 / 2 * elapsed_s * (3e-12 * np.sin(2 * angle) - 2e-12 * np.cos(2 * angle))
    )
    change = binary_s(BINARY="ELL1", **SMALL) - binary_s(
        BINARY="ELL1", **SMALL, EPS1DOT=2, EPS2DOT=3e-12
    )
    assert change == pytest.approx(expected, abs=1e-7)


def test_a_tcb_binary_is_its_tdb_twin():
    k = 1 / (1 - Decimal("1.550519768e-8"))
    origin = Decimal("43144.0003725")

    def epoch(mjd):
        return origin + (Decimal(mjd) - origin + Decimal("6.55e-5") / DAY_S) * k

    twin = KEPLER | {
        "PB": Decimal("1.5") * k,
        "A1": Decimal("2.25") * k,
        "T0": epoch(57200.5),
        "PEPOCH": epoch(57200),
    }
    twin |= {
        "F0": Decimal("51.23456789012345") / k,
        "F1": Decimal("-1.5e-12") / k**2,
        "UNITS": "TCB",
    }
    difference = phase(BINARY="DD", **twin) - phase(BINARY="DD", **KEPLER)
    assert largest_cycles(difference) < 1e-6


def test_glitches_against_their_formula():
    glitches = {
        "GLEP_1": 57300,
        "GLPH_1": 0.2,
        "GLF0_1": "1D-6",
        "GLF1_1": -1e-14,
        "GLF0D_1": 2e-7,
        "GLTD_1": 20,
    }
    first = np.maximum((arrival_days() - 100) * DAY_S, 0)
    second = np.maximum((arrival_days() - 300) * DAY_S, 0)
    expected = 0.2 * (first > 0) + 1e-6 * first - 1e-14 * first**2 / 2 + 3e-7 * second
    expected += 2e-7 * 20 * DAY_S * (1 - np.exp(-first / (20 * DAY_S)))
    found = phase(**glitches, glep_2=57500, glf0_2=3e-7)
    assert largest_cycles(found - phase() - expected) < 1e-7


def test_waves_against_their_formula():
    angle = 0.01 * (arrival_days() + 100)
    expected = F0 * (
        1e-3 * np.sin(angle) + 2e-3 * np.cos(angle) - 3e-3 * np.cos(2 * angle)
    )
    found = phase(WAVEEPOCH=57100, WAVE_OM="0.01 0", WAVE1="1e-3 2e-3", WAVE2="0 -3D-3")
    assert largest_cycles(found - phase() - expected) < 1e-7


def test_ifunc_against_linear_interpolation():
    expected = F0 * np.interp(arrival_days(), [100, 200, 350], [1e-3, -2e-3, 0])
    found = phase(
        SIFUNC="2 0", IFUNC1="57300 1e-3 0", IFUNC2="57400 -2e-3 0", IFUNC3="57550 0 0"
    )
    assert largest_cycles(found - phase() - expected) < 1e-7


@pytest.mark.skipif(
    np.finfo(np.longdouble).eps > 2e-19,
    reason="PINT's own spin phase needs 80-bit floats",
)
@pytest.mark.parametrize(
    "orbit",
    [
        {"BINARY": "ELL1H", **SMALL, "H3": 1e-6, "H4": 8e-7},
        {"BINARY": "T2", **SMALL, "H3": 1e-6, "STIG": 0.8},
        {"BINARY": "T2", **KEPLER, "M2": 0.3, "SHAPMAX": 3, "OMDOT": 2, "GAMMA": 1e-3},
        {
            "BINARY": "DD",
            **KEPLER,
            "SIFUNC": "2 0",
            "IFUNC1": "57300 1e-3 0",
            "IFUNC2": "57400 -2e-3 0",
        },
        {"BINARY": "DDGR", **KEPLER, "M2": 1.2, "MTOT": 2.6},
        {"BINARY": "DDK", **KEPLER, **KOPEIKIN, "KIN": 42, "KOM": 207},
        {"BINARY": "T2", **KEPLER, **KOPEIKIN, "KIN": 138, "KOM": 243},
    ],
    ids=lambda orbit: " ".join(list(orbit)[-2:]) + " " + orbit["BINARY"],
)
def test_against_pint_reading_the_whole_file(orbit):
    """PINT's own parser and TOAs, at the barycentre.

    PINT's annual parallax term vanishes there. In our phase it is 0.1 µs.
    """
    from astropy.utils import data, iers
    from pint.models import get_model
    from pint.toa import get_TOAs_array

    mjd = np.longdouble(57200) + arrival_days(**orbit)
    shapiro = "absorbed" if orbit["BINARY"] == "T2" else "full"
    with (
        warnings.catch_warnings(action="ignore"),
        iers.conf.set_temp("auto_download", False),
        data.conf.set_temp("allow_internet", False),
    ):
        theirs = get_model(
            io.StringIO(par_with(**orbit)), allow_T2=True, ell1h_shapiro=shapiro
        )
        toas = get_TOAs_array(
            mjd, "@", ephem="builtin", include_bipm=False, planets=False
        )
        expected = theirs.phase(toas, abs_phase=False).frac.value.astype(float)
    assert largest_cycles(phase(**orbit) - expected) / F0 < 2e-7


ELL1 = {"BINARY": "ELL1", **SMALL}
DD = {"BINARY": "DD", **KEPLER}
MASSES = {"BINARY": "T2", "M2": 1.2, "MTOT": 2.6}
MEASURED = {"M2": 1.2, "SINI": 0.5, "OMDOT": 1, "GAMMA": 1e-3}
FB0 = repr(1 / (1.5 * DAY_S))
ORTHOMETRIC = {"H3": 1e-6, "STIG": 0.8}
NO_SHAPE = {"BINARY": "ELL1", "PB": 1.5, "A1": 2.25}
AT_30_DEGREES = NO_SHAPE | {"TASC": 57200.5, "EPS1": 1e-5, "EPS2": math.sqrt(3) * 1e-5}
SAME = {
    "E for ECC": (DD | {"ECC": None, "E": 0.1}, DD),
    "no eccentricity": (DD | {"ECC": None, "OM": None}, DD | {"ECC": 0, "OM": 0}),
    "FB0 with PBDOT": (
        ELL1 | {"PB": None, "FB0": FB0, "PBDOT": 900},
        ELL1 | {"PBDOT": 900},
    ),
    "PB with FB1": (
        DD | {"BINARY": "BTX", "FB1": -9e-10 * float(FB0) ** 2},
        DD | {"BINARY": "BT", "PBDOT": 900},
    ),
    "FB2 without FB1": (
        ELL1 | {"FB2": 1e-25},
        ELL1 | {"PB": None, "FB0": FB0, "FB1": 1e-99, "FB2": 1e-25},
    ),
    "psrcat's derived values": (
        ELL1 | {"ECC": 2.2e-5, "OM": 26.6, "T0": 57200.61, "EDOT": 3e33, "MTOT": 2},
        ELL1,
    ),
    "T2 with masses alone": (DD | MASSES, DD | MASSES | {"BINARY": "DDGR"}),
    "T2 with masses and what they imply": (DD | MASSES | MEASURED, DD | MEASURED),
    "zeros of another model": (
        ELL1 | {"GAMMA": 0, "OMDOT": 0, "H3": 0, "DTHETA": 0},
        ELL1,
    ),
    "KIN alone": (
        DD | {"BINARY": "T2", "M2": 1, "KIN": 150, "SINI": "KIN"},
        DD | {"M2": 1, "SINI": 0.5},
    ),
    "DDK at rest and far away": (
        DD | {"BINARY": "DDK", "M2": 1, "KIN": 30, "KOM": 0},
        DD | {"M2": 1, "SINI": 0.5},
    ),
    "H4 in an eccentric T2": (
        DD | {"BINARY": "T2", "H3": SUN_S / 8, "H4": SUN_S / 16},
        DD | {"BINARY": "DDH", "H3": SUN_S / 8, "STIG": 0.5},
    ),
    "ELL1 with H3": (ELL1 | ORTHOMETRIC, ELL1 | ORTHOMETRIC | {"BINARY": "ELL1H"}),
    "DD with H3": (DD | {"H3": SUN_S / 8, "STIG": 0.5}, DD | {"M2": 1, "SINI": 0.8}),
    "TEMPO's name for DDH": (
        DD | {"BINARY": "DDFWHE", "H3": SUN_S / 8, "VARSIGMA": 0.5},
        DD | {"M2": 1, "SINI": 0.8},
    ),
    "H3 of zero": (DD | {"BINARY": "DDH", "H3": 0, "STIG": 1}, DD),
    "SINI KIN outside T2": (
        ELL1 | {"M2": 1, "KIN": 150, "SINI": "KIN"},
        ELL1 | {"M2": 1, "SINI": 0.5},
    ),
    "a circular ELL1 with T0": (
        NO_SHAPE | {"T0": 57200.5},
        NO_SHAPE | {"TASC": 57200.5},
    ),
    "ELL1 with T0 and OM": (
        NO_SHAPE | {"T0": 57200.5, "OM": 90},
        NO_SHAPE | {"TASC": 57200.125},
    ),
    "ELL1 with T0, ECC and OM": (
        NO_SHAPE | {"T0": 57200.625, "ECC": 2e-5, "OM": 30},
        AT_30_DEGREES,
    ),
    "ELL1 with T0 and EPS": (
        AT_30_DEGREES | {"TASC": None, "T0": 57200.625},
        AT_30_DEGREES,
    ),
    "ELL1 with TASC, ECC and OM": (
        NO_SHAPE | {"TASC": 57200.5, "ECC": 2e-5, "OM": 30},
        AT_30_DEGREES,
    ),
    "DD with TASC": (
        AT_30_DEGREES | {"BINARY": "DD"},
        DD | {"T0": 57200.625, "ECC": 2e-5, "OM": 30},
    ),
    "a rounded FB0 beside PB": (
        ELL1 | {"PB": "1.500000000000000", "FB0": "0.000007716049"},
        ELL1,
    ),
    "settings without terms": (
        {"WAVE_OM": 0.01, "WAVEEPOCH": 57000, "SIFUNC": 0, "PB": 0},
        {},
    ),
}


@pytest.mark.parametrize(("one", "other"), SAME.values(), ids=SAME)
def test_two_ways_to_write_one_orbit(one, other):
    assert binary_s(**one) == pytest.approx(binary_s(**other), abs=2e-8)


@pytest.mark.parametrize(
    ("source", "absorbed"),
    [
        ({"BINARY": "T2"}, True),
        ({"BINARY": "ELL1H", "EPHVER": 5}, True),
        ({"BINARY": "ELL1H"}, False),
    ],
)
def test_each_programs_orthometric_shapiro_delay_against_freire_and_wex(
    source, absorbed
):
    angle = 2 * np.pi * (arrival_days() - 0.5) / 1.5
    stigma = 0.8
    shape = np.log(1 + stigma**2 - 2 * stigma * np.sin(angle))
    if absorbed:
        shape += 2 * stigma * np.sin(angle) - stigma**2 * np.cos(2 * angle)
    found = binary_s(**ELL1) - binary_s(**ELL1 | ORTHOMETRIC | source)
    assert found == pytest.approx(-2e-6 / stigma**3 * shape, abs=1e-8)


@pytest.mark.parametrize("harmonics", [None, 5])
def test_tempo2_stops_at_the_fourth_harmonic_unless_told(harmonics):
    angle = 2 * np.pi * (arrival_days() - 0.5) / 1.5
    h3 = 1e-7
    h4 = -4e-7
    expected = -4 / 3 * h3 * np.sin(3 * angle) + h4 * np.cos(4 * angle)
    if harmonics:
        expected += 4 / 5 * h4**2 / h3 * np.sin(5 * angle)
    found = binary_s(**ELL1) - binary_s(
        **ELL1 | {"BINARY": "T2", "H3": h3, "H4": h4, "NHARM": harmonics}
    )
    assert found == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("orbit", "key"),
    [
        (DD | ORTHOMETRIC, "H3"),
        (ELL1 | ORTHOMETRIC, "H3"),
        (DD | {"M2": 0.3, "SINI": 0.9}, "M2"),
    ],
)
def test_the_shapiro_delay_is_linear_through_zero(orbit, key):
    positive, none, negative = (
        binary_s(**orbit | {key: sign * orbit[key]}) for sign in (1, 0, -1)
    )
    assert np.ptp(positive - none) > 1e-6
    assert none - negative == pytest.approx(positive - none, abs=1e-10)


def test_later_decays_of_a_glitch_against_their_formula():
    glitches = {
        "GLEP_1": 57300,
        "GLF0D_1": 1e-7,
        "GLTD_1": 5,
        "GLEP_2": 57400,
        "GLF0_2": 1e-6,
    }
    later = {
        "GLF0D2_1": 2e-7,
        "GLTD2_1": 50,
        "GLF0D3_1": -3e-7,
        "GLTD3_1": 200,
        "GLTD2_2": 9,
    }
    days = np.maximum(arrival_days() - 100, 0)
    expected = sum(
        step * decay * DAY_S * (1 - np.exp(-days / decay))
        for step, decay in ((2e-7, 50), (-3e-7, 200))
    )
    found = phase(**glitches, **later) - phase(**glitches)
    assert largest_cycles(found - expected) < 1e-7


@pytest.mark.parametrize(
    ("solution", "extra", "reason"),
    [
        (ELL1, {"OMDOT": 0.01}, "cannot move"),
        (ELL1, {"EDOT": 1e-16}, "cannot move"),
        (NO_SHAPE | {"T0": 57200.5}, {"ECC": 1e-7}, "cannot move"),
        (DD, {"XPBDOT": 1e-15}, "cannot move"),
        ({"PMRA": 10}, {"PMRV": 20}, "cannot move"),
        (ELL1 | {"EPHVER": 5}, {"OMDOT": 5}, "leaves it out too"),
        (ELL1, {"GAMMA": 1e-3}, "leaves it out too"),
        (DD | {"BINARY": "BT"}, {"M2": 1, "SINI": 0.9}, "leaves it out too"),
        ({"GLEP_1": 57300}, {"GLF0D2_1": 1e-6}, "leaves it out too"),
    ],
)
def test_a_harmless_term_is_left_out_with_a_warning(solution, extra, reason):
    with pytest.warns(
        CWBayesWarning, match=rf"x\.par, line \d+: .* is left out, as .*{reason}"
    ):
        found = phase(**solution, **extra)
    assert (found == phase(**solution)).all()


def test_the_largest_omdot_that_is_left_out_is_negligible():
    """ELL1k is ELL1 with a turning periastron."""
    with warnings.catch_warnings(action="ignore"):
        rates = [
            rate
            for rate in np.geomspace(0.01, 10, 40)
            if not parse_par(par_with(**ELL1, OMDOT=rate)).timing.unsupported_terms
        ]
    turning = model(**ELL1 | {"BINARY": "ELL1k", "OMDOT": max(rates)})
    still = model(**ELL1 | {"BINARY": "ELL1k", "OMDOT": 1e-12})
    late = TIMES + 7e8
    difference = turning.rotation_cycles(late) - still.rotation_cycles(late)
    assert 1e-4 < 2 * largest_cycles(difference) < 1e-3


def test_a_nearly_circular_t2_orbit_with_kopeikin_terms():
    found = binary_s(BINARY="T2", **SMALL, **KOPEIKIN, KIN=150, KOM=20, SINI="KIN")
    # Proper motion tilts the orbit by 0.1″ a year, and ELL1 leaves out a constant.
    assert np.ptp(found - binary_s(**ELL1, **KOPEIKIN, SINI=0.5)) == pytest.approx(
        3e-6, abs=2.5e-6
    )


def test_both_routes_read_a_file_alike():
    """An orbit of no size sends the file through PINT, which reads few such forms."""
    odd = {
        "RAJ": None,
        "DECJ": None,
        "F0": None,
        "F1": None,
        "UNITS": None,
        "EPHVER": 5,
    }
    odd |= {
        "lambda": "15.123456",
        "beta": "−4.123456",
        "pmlambda": 30,
        "P0": "0.0195D0",
        "P1": 0.57,
        "px": 2,
    }
    through_pint = model(**odd, **DD | {"A1": 0})
    assert through_pint._pint is not None
    assert largest_cycles(through_pint.rotation_cycles(TIMES) - phase(**odd)) < 1e-8


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        (KEPLER, "PB 1.5 without BINARY"),
        (DD | {"PB": None}, "BINARY DD without PB"),
        (DD | {"OM": None}, "BINARY DD without OM"),
        (DD | {"BINARY": "MSS"}, "BINARY MSS"),
        (DD | {"SINI": "KIN"}, "SINI KIN without KIN"),
        (DD | {"OM2DOT": 1e-18}, "OM2DOT"),
        (DD | {"BINARY": "T2", "PB_2": 300, "A1_2": 100}, "A1_2 100 without BINARY2"),
        (DD | MASSES | {"OMDOT": 1}, "MTOT 2.6 with only some"),
        (DD | MASSES | KOPEIKIN | {"KIN": 40, "KOM": 20}, "MTOT 2.6 with only some"),
        (ELL1 | MASSES, "MTOT 2.6 with only some"),
        (ELL1 | {"OMDOT": 1}, "OMDOT 1 with BINARY ELL1"),
        (ELL1 | {"EPS1": None, "EPS2": None, "ECC": 0.01}, "ECC 0.01"),
        ({"GLEP_1": 57000, "GLF0_2": 1e-6}, "GLF0_2 1e-06 without GLEP_2"),
        ({"GLF0D2_1": 1e-6, "GLTD2_1": 10}, "GLF0D2_1 1e-06 without GLEP_1"),
        ({"WAVE1": "0 1e-3"}, "without WAVE_OM"),
        ({"SIFUNC": 0, "IFUNC1": "57300 1e-3"}, "SIFUNC 0"),
        ({"PMRV": 1e4, "PMRA": 500}, "PMRV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_term_that_cannot_be_honoured_is_named(terms, named):
    with pytest.warns(CWBayesWarning, match="cannot honour"):
        pulsar = parse_par(par_with(**terms), "x.par")
    with pytest.raises(InputError, match=rf"x\.par, line \d+: .*{named}.*Refit"):
        PhaseModel(pulsar, "H1")


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (DD | {"ECC": 1.5}, "ECC"),
        (DD | {"FB0": 1e-5}, "PB is not the inverse"),
        (DD | {"A1": "x"}, "A1 is 'x'"),
    ],
)
def test_an_impossible_orbit(terms, message):
    with pytest.raises(InputError, match=rf"x\.par, line \d+.*{message}"):
        phase(**terms)


@pytest.mark.parametrize(
    ("terms", "lost"),
    [
        (
            {"BINARY": "T2", **SMALL, "KIN": 80, "KOM": 20, "H3": 1e-6, "STIG": 0.9},
            "H3",
        ),
        ({"BINARY": "DDS", **KEPLER, "SHAPMAX": 5, "H3": 1e-6, "STIG": 0.9}, "H3"),
        ({"BINARY": "DD", **KEPLER, "ECC": 0, "EPS1": 1e-3}, "EPS1"),
        (
            {"BINARY": "ELL1", **SMALL, "EPS1": 0, "EPS2": 0, "ECC": 1e-3, "OM": 40},
            "ECC",
        ),
    ],
)
def test_a_term_is_skipped_only_if_the_model_holds_its_effect(terms, lost):
    with (
        pytest.warns(CWBayesWarning, match=f"cannot honour '{lost}"),
        pytest.raises(InputError, match=lost),
    ):
        phase(**terms)


@pytest.mark.parametrize("version", [None, 5])
def test_the_tempo1_switch_means_tdb(version):
    assert (
        phase(UNITS=None, EPHVER=version, TEMPO1="").tolist()
        == phase(UNITS="TDB").tolist()
    )
    with pytest.raises(InputError, match="UNITS contradicts TEMPO1"):
        phase(UNITS="TCB", EPHVER=version, TEMPO1="")


@pytest.mark.filterwarnings("error")
def test_tempo2s_radio_only_keys_are_quiet():
    radio = {
        "GAUSEP_1": 58000,
        "GAUSINDEX_1": -2,
        "_NE_SW": "58000 4 1",
        "WAVDM1": "1 2",
        "ROBUST": 1,
    }
    assert phase(**radio).tolist() == phase().tolist()
