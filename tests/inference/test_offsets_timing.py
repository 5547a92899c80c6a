"""Each offset has the par file's sign and units, and too large an error warns."""

import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import cwbayes
from cwbayes.inference.modulations.timing.drift import phase_variances
from cwbayes.inference.modulations.timing.elements import with_orbit_moved
from cwbayes.inference.modulations.timing.phase import phase_basis
from cwbayes.inference.modulations.timing.windows import Window
from cwbayes.model.clock import mjd_to_gps
from drifting import noise, par_phase, star
from support import START_GPS, ephemeris_file, par_with

BT = {
    "BINARY": "BT",
    "PB": "0.4",
    "A1": "1.1",
    "ECC": "0.05",
    "T0": "57270",
    "OM": "40",
}
ELL1 = {
    "BINARY": "ELL1",
    "PB": "0.4",
    "A1": "1.1",
    "TASC": "57270",
    "EPS1": "1e-5",
    "EPS2": "2e-5",
}
ECLIPTIC = {"RAJ": None, "DECJ": None, "ELONG": "100.0000001", "ELAT": "30.0000001"}
OFFSETS = [
    ({"F0": "51.2", "UNITS": "TCB"}, "F0", "1e-9"),
    ({"F1": "-1e-12"}, "F1", "1e-16"),
    ({"F2": "0"}, "F2", "1e-23"),
    ({"RAJ": "01:01:30"}, "RAJ", "0.02"),
    ({"DECJ": "-22:02:20"}, "DECJ", "0.3"),
    (ECLIPTIC, "ELONG", "1e-4"),
    (ECLIPTIC, "ELAT", "1e-4"),
    (BT, "PB", "1e-7"),
    (BT, "OM", "0.02"),
    (ELL1, "A1", "1e-3"),
    (ELL1, "TASC", "2e-5"),
]
# The par reader converts each of these orbits to its other set of elements.
ELL1_WITH_T0 = BT | {"BINARY": "ELL1", "ECC": "1e-3"}
ELL1_WITH_ECC = ELL1_WITH_T0 | {"T0": None, "TASC": "57270"}
BT_WITH_EPS = ELL1 | {"BINARY": "BT", "EPS1": "1e-4", "EPS2": "-2e-4"}
BT_WITH_TASC = BT | {"T0": None, "TASC": "57270"}
CONVERTED = [
    (ELL1_WITH_T0, "OM", "0.02"),
    (BT_WITH_EPS, "EPS1", "1e-3"),
    (ELL1_WITH_T0, "ECC", "1e-3"),
    (ELL1_WITH_T0, "T0", "2e-5"),
    (ELL1_WITH_ECC | {"ECC": "0.05"}, "OM", "0.5"),
    (BT_WITH_EPS, "EPS2", "1e-3"),
    (BT_WITH_EPS, "TASC", "2e-5"),
    (BT_WITH_TASC, "OM", "0.2"),
]


def check_against_an_edited_par_file(terms, key, offset):
    """Return the pulsar, its data, and the cycles that the edit adds to the signal."""
    head, colon, last = terms[key].rpartition(":")
    sign = -1 if head.startswith("-") else 1
    edited = f"{head}{colon}{Decimal(last) + sign * Decimal(offset)}"
    pulsar = star(**terms | {key: f"{terms[key]} 1 {offset}"})
    data = noise(pulsar, hours=24 * 300, bin_s=86400 * 1.37)
    exact = par_phase(pulsar, star(**terms | {key: edited}), data)[0]
    exact -= np.rint(exact)
    rotations, _ = phase_basis(
        [Window(key, float(offset))],
        None,
        pulsar,
        data.detector,
        data.times_gps,
        mjd_to_gps(57200),
    )
    assert exact.std() > 0.005
    assert 2 * rotations[0] * float(offset) == pytest.approx(
        exact, abs=0.01 * exact.std()
    )
    return pulsar, data, exact


@pytest.mark.parametrize(
    ("terms", "key", "offset"), OFFSETS, ids=[key for _, key, _ in OFFSETS]
)
def test_an_offset_adds_the_phase_that_editing_the_par_file_does(terms, key, offset):
    pulsar, data, exact = check_against_an_edited_par_file(terms, key, offset)
    if key != "OM":  # the warning leaves it out
        assert phase_variances(pulsar, data.times_gps)[key] == pytest.approx(
            np.var(2 * np.pi * exact), rel=0.15
        )


@pytest.mark.parametrize(
    ("terms", "key", "offset"),
    CONVERTED,
    ids=[f"{terms['BINARY']} {key}" for terms, key, _ in CONVERTED],
)
def test_a_converted_orbit_varies_in_the_elements_of_its_par_file(terms, key, offset):
    check_against_an_edited_par_file(terms, key, offset)


@pytest.mark.parametrize(
    ("plain", "unusual"), [("\n", "\r"), ("T0", "\u200bT0")], ids=["CR", "zero width"]
)
def test_t0_stays_fixed_as_om_varies_however_its_line_is_written(plain, unusual):
    pulsar = cwbayes.parse_par(par_with(**BT).replace(plain, unusual))
    moved = with_orbit_moved(pulsar, "OM", 1.0)
    values = {term.key: term.fields[0] for term in moved.timing.pint_terms}
    assert (Decimal(values["T0"]), Decimal(values["OM"])) == (57270, 41)


def test_an_advance_of_periastron_varies_about_a_negligible_value():
    pulsar = star(**BT | {"OMDOT": "0"})
    with pytest.raises(cwbayes.InputError, match="no OMDOT to vary"):
        cwbayes.infer(noise(pulsar), pulsar, vary={"OMDOT": 0.01})
    check_against_an_edited_par_file(BT | {"OMDOT": "1e-12"}, "OMDOT", "0.05")


def test_a_circle_at_its_node_has_no_eccentricity_to_vary():
    pulsar = star(**ELL1 | {"EPS1": None, "EPS2": None})
    with pytest.raises(cwbayes.InputError, match=r"no ECC to vary.* EPS1, EPS2"):
        cwbayes.infer(noise(pulsar), pulsar, vary={"ECC": 1e-5})


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    """Eight hours of a 20 Hz signal in noise."""
    folder, true = (
        tmp_path_factory.mktemp("frames"),
        star(F0=10.1, F1=-1e-9, PEPOCH=57277),
    )
    source = (
        f"{{Alpha={true.ra_rad!r};Delta={true.dec_rad!r};"
        f"Freq=20.2;f1dot=-2e-9;refTime={mjd_to_gps(57277):.3f};"
        "h0=1e-23;cosi=0.4;psi=0.3;phi0=2.2;}"
    )
    command = [
        Path(sys.executable).with_name("lalpulsar_Makefakedata_v5"),
        "--IFOs=L1",
        f"--startTime={START_GPS}",
    ]
    command += [
        "--duration=28800",
        "--fmin=0",
        "--Band=32",
        "--sqrtSX=5e-25",
        "--randSeed=1",
        f"--outFrameDir={folder}",
    ]
    command += [
        f"--ephemEarth={ephemeris_file('earth')}",
        f"--ephemSun={ephemeris_file('sun')}",
    ]
    subprocess.run([*command, f"--injectionSources={source}"], check=True)
    return cwbayes.read_strain(list(folder.glob("*.gwf")))


@pytest.mark.slow_after(1)
@pytest.mark.filterwarnings("ignore:.*may be an alias")
@pytest.mark.parametrize(
    ("wrong", "key", "offset"),
    [
        ({"F0": 10.1002}, "F0", -2e-4),
        ({"F1": -1.5e-9}, "F1", 5e-10),
        ({"RAJ": "01:00:50.1234"}, "RAJ", 40.0),
        ({"DECJ": "+02:12:20.567"}, "DECJ", -600.0),
    ],
    ids=str,
)
def test_lalsuite_frames_give_back_the_offset_with_its_sign(frames, wrong, key, offset):
    pulsar = star(**{"F0": 10.1, "F1": -1e-9, "PEPOCH": 57277} | wrong)
    (data,) = cwbayes.heterodyne_strain(frames, [pulsar], "L1")
    posterior = cwbayes.infer(data, pulsar, vary={key: 1.5 * abs(offset)})
    low, high = posterior.interval(f"delta_{key}", 0.999)
    assert low < offset < high < low + 0.3 * abs(offset)
    assert posterior.mean("h0") == pytest.approx(1e-23, rel=0.1, abs=0)


def test_the_warning_starts_where_a_tenth_of_the_signal_is_lost():
    data = noise(star())
    # A frequency error keeps sinc(2 ΔF0 T) of a signal, which is 0.9 at ΔF0 = 0.125/T.
    cwbayes.infer(data, star(F0=f"51.2 1 {0.12 / 86400}"))
    uncertain = star(F0=f"51.2 1 {0.13 / 86400}")
    with pytest.warns(
        cwbayes.CWBayesWarning,
        match=r"uncertainty in F0 would cost about 1\d%.*--vary F0",
    ):
        cwbayes.infer(data, uncertain)
    cwbayes.infer(data, uncertain, vary={"F0": None})


def test_errors_that_cancel_in_a_nearly_circular_orbit_raise_no_warning():
    cwbayes.infer(
        noise(star()),
        star(**BT | {"ECC": "1e-6", "T0": "57270 1 0.01", "OM": "40 1 9"}),
    )
