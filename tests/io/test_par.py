"""What each form of par file reads as."""

import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import BarycentricMeanEcliptic, SkyCoord

from cwbayes import CWBayesWarning, InputError, PhaseModel, Signal, parse_par, read_par
from cwbayes.timing.ephemeris import position_s
from cwbayes.timing.substitutes import SUBSTITUTES
from support import INJECTION, PAR, START_GPS, par_with

CLEAN = parse_par(PAR)
ARCSEC = math.radians(1 / 3600)
NO_POSITION = {"RAJ": None, "DECJ": None}


def read(**changes):
    return parse_par(par_with(**changes), "x.par")


def phase(pulsar, **options):
    return PhaseModel(pulsar, "H1", **options).rotation_cycles(
        START_GPS + 1e6 * np.arange(4)
    )


def test_a_clean_file():
    assert CLEAN.name == "J0101+0202"
    assert CLEAN.ra_rad == pytest.approx(15 * (3600 + 60 + 30.1234) * ARCSEC, abs=1e-15)
    assert CLEAN.dec_rad == pytest.approx((7200 + 120 + 20.567) * ARCSEC, abs=1e-15)
    assert CLEAN.timing.spin == (Fraction("51.23456789012345"), Fraction("-1.5e-12"))
    assert CLEAN.timing.spin_epoch_mjd == 57200
    assert CLEAN.timing.units == "TDB"
    assert CLEAN.timing.ephemeris == "DE421"
    assert CLEAN.injection is None


@pytest.mark.parametrize(
    "written",
    [
        "-4.3D-09",
        "-4.3d-9",
        "-.43E-8",
        "−4.3e−9",
        "-4.3e-9 1",
        "-4.3e-9 2e-15",
        "-4.3e-9 1 2D-15",
        "-4.3(2)e-9",
        "-4.3e-9 # refitted",
        "-4.3e-9#refitted",
        "-4.3e-9 2 abc+06",
    ],
)
def test_forms_of_a_number(written):
    assert read(F1=written).timing.spin[1] == Fraction("-4.3e-9")


def test_every_digit_is_kept():
    timing = read(
        F0="29.664758274572282983", PEPOCH="57185.127356711792086", F3="0 0", F4="1e-40"
    ).timing
    assert timing.spin == (
        Fraction("29.664758274572282983"),
        Fraction("-1.5e-12"),
        0,
        0,
        Fraction("1e-40"),
    )
    assert timing.spin_epoch_mjd == Fraction("57185.127356711792086")


def test_comments_are_skipped_and_clk_is_a_key():
    assert parse_par(PAR + "# F0 1\n#F0 2\nC F0 3\nc F1 4\nC\nCLK UTC(NIST)\n") == CLEAN
    with pytest.warns(CWBayesWarning, match="CLX"):
        parse_par(PAR + "CLX 1\n")


def test_any_letter_case():
    assert parse_par(PAR.lower().replace("j0101", "J0101")) == CLEAN


@pytest.mark.parametrize("separator", ["\t", "   ", ",", ";", " = ", "\u00a0"])
def test_separators(separator):
    assert parse_par(PAR.replace(" ", separator)) == CLEAN


@pytest.mark.parametrize("minus", "-−–")
def test_the_sign_of_a_declination_under_a_degree(minus):
    assert read(DECJ=f"{minus}00:12:14.9").dec_rad == pytest.approx(
        -734.9 * ARCSEC, abs=1e-15
    )


@pytest.mark.parametrize(
    ("written", "degrees"),
    [("+13:29", 13 + 29 / 60), ("-13", -13), ("+13 1.0e+00", 13)],
)
def test_a_coarse_position_is_read_with_a_warning(written, degrees):
    with pytest.warns(CWBayesWarning, match="x.par, line 3.*too coarse"):
        assert math.degrees(read(DECJ=written).dec_rad) == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("key", "alias"),
    [
        ("RAJ", "RA"),
        ("DECJ", "DEC"),
        ("PSRJ", "PSR"),
        ("PSRJ", "PSRB"),
        ("PSRJ", "NAME"),
    ],
)
def test_aliases(key, alias):
    assert parse_par(PAR.replace(key, alias)) == CLEAN


def test_names():
    both = parse_par("PSRB B0058+01 abc+70\n" + PAR)
    assert (both.name, both.aliases) == ("J0101+0202", ("B0058+01",))
    assert (read(PSRJ="Crab pulsar").name, read(PSRJ=None).name) == ("Crab pulsar", "x")


@pytest.mark.parametrize(
    "keys",
    [("ELONG", "ELAT", "PMELONG", "PMELAT"), ("LAMBDA", "BETA", "PMLAMBDA", "PMBETA")],
)
def test_ecliptic_position_and_proper_motion_against_astropy(keys):
    pulsar = read(
        **NO_POSITION,
        **dict(zip(keys, ("256.668695241", "30.700360494", 50, -30), strict=True)),
    )
    rate = units.mas / units.yr
    expected = SkyCoord(
        256.668695241 * units.deg,
        30.700360494 * units.deg,
        pm_lon_coslat=50 * rate,
        pm_lat=-30 * rate,
        frame=BarycentricMeanEcliptic(),
    ).icrs
    # Astropy includes the frame bias of 0.02″, which timing programs leave out.
    assert (pulsar.ra_rad, pulsar.dec_rad) == pytest.approx(
        (expected.ra.rad, expected.dec.rad), abs=0.03 * ARCSEC
    )
    motion = (expected.pm_ra_cosdec.value, expected.pm_dec.value)
    assert pulsar.timing.proper_motion_mas_per_yr == pytest.approx(motion, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "arcsec"),
    [(None, 84381.406), ("IERS2003", 84381.4059), ("iau1976", 84381.448)],
)
def test_the_named_obliquity(name, arcsec):
    solstice = read(**NO_POSITION, ELONG="90.000000", ELAT="0.000000", ECL=name)
    assert solstice.dec_rad / ARCSEC == pytest.approx(arcsec, abs=1e-6)


@pytest.mark.parametrize(
    ("written", "rate"),
    [
        ("420.5", "4.205e-13"),
        ("4.205e-13", "4.205e-13"),
        ("0.00001", "1e-20"),
        ("0", "0"),
    ],
)
def test_period_for_frequency(written, rate):
    spin = read(F0=None, F1=None, P0="0.04", P1=written).timing.spin
    assert spin == (25, -Fraction(rate) * 625)


def test_a_period_that_agrees_with_the_frequency():
    assert read(P0="0.019518", P1="5.71e-16") == CLEAN


@pytest.mark.parametrize(
    ("keys", "scale"),
    [
        ({"UNITS": "TCB"}, "TCB"),
        ({"UNITS": "SI"}, "TCB"),
        ({"UNITS": None, "EPHVER": 2}, "TDB"),
        ({"UNITS": None, "EPHVER": 5}, "TCB"),
        ({"UNITS": "TDB", "EPHVER": 5}, "TDB"),
    ],
)
def test_time_scale(keys, scale):
    assert PhaseModel(read(**keys), "H1").units == scale


def test_without_a_time_scale_only_the_phase_asks_for_one(save, cli, refused):
    par = save("x.par", par_with(UNITS=None))
    times = save("t.txt", f"{START_GPS}\n")
    command = ["phase", "--par", par, "--detector", "H1", "--times", times]
    refused(command, par, "--units")
    printed = {
        scale: float(cli(*command, "--units", scale).out.split(",")[-1])
        for scale in ("TDB", "TCB")
    }
    assert printed == pytest.approx(
        {scale: phase(read(UNITS=scale))[0] for scale in printed}, abs=1e-9
    )
    assert abs(printed["TDB"] - printed["TCB"]) > 1e-3

    simulate = ["simulate", "--par", par, "--detector", "H1", "--duration", 3600]
    made = cli(*simulate, "--out", par.parent).out.strip()
    result = cli("infer", "--par", par, "--data", f"H1={made}")
    assert (result.status, result.err) == (0, "")


def test_radio_and_catalogue_keys_are_ignored_quietly():
    lines = """
        |DM 10|DM1 0|DMEPOCH 57000|DMX 14|DMX_0001 1e-3|DMXR1_0001 57000
        |JUMP -fe L 1e-5 1|JUMP -fe S 2e-5 1|JUMP_1 0.1|FD1 1e-5|EFAC -f a 1.1
        |EFAC -f b 1.2|T2EQUAD -f a 0.1|ECORR -f a 0.2|TNRedAmp -13|RNAMP 0.1
        |TZRMJD 57000.1|TZRFRQ 1400|TZRSITE ao|NE_SW 4|SOLARN0 0|TIMEEPH FB90
        |T2CMETHOD TEMPO|DILATEFREQ N|MODE 1|CORRECT_TROPOSPHERE N|NTOA 9|TRES 1.1
        |CHI2R 1.0 8|NITS 1|INFO -f|TRACK -2|DMMODEL DM 1|_DM 57000 0 0
        |CONSTRAIN DMMODEL|RM 1.5|S1400 3|W50 1|SURVEY ar4,pksmb|TYPE HE
        |EDOT 3.5e33|AGE 1e9|PMRA *|DIST1 1.2|H0_SD 1e-27|POSEPOCH_REF_YEAR 2016
        |EDOT_I 3e33|F0_REF abc+16|@-------"""
    assert parse_par(PAR + lines.replace("|", "\n")) == CLEAN


def test_psrqpys_derived_position_does_not_replace_the_fitted_one():
    derived = SkyCoord(CLEAN.ra_rad, CLEAN.dec_rad, unit="rad")
    ecliptic = derived.barycentricmeanecliptic
    degrees = {
        "RAJD": derived.ra,
        "DECJD": derived.dec,
        "ELONG": ecliptic.lon,
        "ELAT": ecliptic.lat,
    }
    keys = {key: f"{angle.deg:.15f}" for key, angle in degrees.items()}
    keys |= {"JNAME": CLEAN.name, "PMRA": "12.500 2"}
    pulsar = read(**keys)
    assert (pulsar.ra_rad, pulsar.dec_rad) == (CLEAN.ra_rad, CLEAN.dec_rad)
    assert pulsar.timing.uncertainties == {"PMRA": 2}

    fitted = read(**keys | {"ELONG": f"{keys['ELONG']} 1e-9"})
    ecliptic_only = read(**NO_POSITION, ELONG=keys["ELONG"], ELAT=keys["ELAT"])
    assert fitted.dec_rad == ecliptic_only.dec_rad != CLEAN.dec_rad


def test_an_unknown_key_is_a_warning():
    with pytest.warns(CWBayesWarning, match="x.par, line 9: the unknown key 'FROG'"):
        assert read(FROG=1) == CLEAN


def test_an_ephemeris_that_is_not_available():
    with pytest.raises(InputError, match=r"x\.par, line 8: .*INPOP19A.*--ephem"):
        phase(read(EPHEM="INPOP19a"))
    assert (phase(read(EPHEM="INPOP19a"), ephemeris="DE421") == phase(CLEAN)).all()
    assert read(EPHEM="de421.1950.2050") == CLEAN


@pytest.mark.parametrize(
    ("named", "used"), [("DE438", "DE436"), ("de441.bsp", "DE440"), ("DE414", "DE421")]
)
def test_the_nearest_ephemeris_stands_in(named, used):
    with pytest.warns(
        CWBayesWarning, match=rf"x\.par, line 8: .*nearest, {used}, is used"
    ):
        assert PhaseModel(read(EPHEM=named, F0=700), "H1").ephemeris == used
    assert PhaseModel(read(EPHEM=f"{used}s"), "H1").ephemeris == used


def test_no_ephemeris_stands_in_at_the_cost_of_the_signal():
    with pytest.raises(
        InputError, match=r"DE202.*could cost \d+% of the signal.*--ephem DE200"
    ):
        PhaseModel(read(EPHEM="DE202"), "H1")
    with pytest.warns(CWBayesWarning, match="DE200, is used"):
        PhaseModel(read(EPHEM="DE202", F0=10), "H1")


@pytest.mark.parametrize(
    ("pair", "named"), [(("DE405", "DE440"), "DE438"), (("DE200", "DE430"), "DE202")]
)
def test_the_error_assumed_for_a_substitute_is_that_between_two_tables(pair, named):
    times = np.linspace(7e8, 7e8 + 10 * 365.25 * 86400, 700)
    worst_s = 0
    for start_s in np.arange(0, 6e8, 5e7):
        first_s = position_s("earth", pair[0], times + start_s)
        second_s = position_s("earth", pair[1], times + start_s)
        variances_s2 = np.linalg.eigvalsh(np.cov((first_s - second_s).T))
        worst_s = max(worst_s, variances_s2[-1] ** 0.5)
    assert 0.9 < worst_s / SUBSTITUTES[named].error_s < 1


def test_an_injection():
    assert parse_par(PAR + INJECTION).injection == Signal(1e-23, 0.4, 0.3, 2.2)
    assert read(H0=1e-23, IOTA=1.0).injection == Signal(1e-23, math.cos(1.0))


def test_other_amplitudes_do_not_block_the_phase():
    assert (phase(read(H0=1e-23, HPLUS=6e-24, HCROSS=4e-24)) == phase(CLEAN)).all()
    with pytest.warns(CWBayesWarning, match="HPLUS is ignored"):
        assert read(HPLUS=1e-24).injection is None


def test_a_repeat_of_the_same_value_is_harmless():
    assert parse_par(PAR + "F1 -1.50D-12 1\nUNITS tdb\n") == CLEAN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAR + "F0 51.3\n", "line 9: F0 differs from its value on line 4"),
        (PAR + "RA 01:01:31.1\n", "line 9: RAJ differs"),
        (
            PAR + "ELONG 15.000\nELAT -4.000\n",
            "line 9: ELONG and ELAT lie .* arcseconds from RAJ",
        ),
        (PAR + "P0 0.0196000\n", "line 9: P0 is not the inverse of F0"),
        (PAR + "P1 9.00e-16\n", "line 9: P1 contradicts F1"),
        (PAR + "F2", "line 9: F2 has no value"),
        (PAR + "F2 1.15e-2", "line 9: F2 .*truncated"),
        (PAR + "GLEP_1 57000\nGLF0_1 2.1", "line 10: GLF0_1 .*truncated"),
        (PAR + "H0 1e-23\nIOTA 1\nCOSIOTA 0\n", "line 10: IOTA contradicts"),
        (par_with(F0="51,234"), "line 4: F0 is '51,234'.*decimal point"),
        (PAR.replace("F0 51.23456789012345", 'F0,"51,234"'), "line 4: F0 is '51,234'"),
        (par_with(F0="nan"), "line 4: F0 is 'nan'"),
        (par_with(F0=None), "no spin frequency"),
        (par_with(DECJ=None), "line 2: RAJ has no DECJ"),
        (par_with(DECJ="+22 00 52.1"), "line 3: DECJ .*dd:mm:ss"),
        (par_with(DECJ="0.384"), "line 3: DECJ .*dd:mm:ss"),
        (par_with(RAJ="25:00:00.0"), "line 2: RAJ .*not on the sky"),
        (par_with(PEPOCH=START_GPS), "line 6: PEPOCH .*MJD"),
        (par_with(UNITS="UTC"), "line 7: UNITS"),
        (par_with(COORD="B1950"), "line 9: COORD"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_ambiguous_and_broken_files(text, message):
    with pytest.raises(InputError, match=rf"^x\.par.*{message}"):
        parse_par(text, "x.par")


def test_real_files_are_read_without_a_warning(shared):
    pulsars = {path.name: read_par(path) for path in shared.glob("data/*/*.par")}
    assert len(pulsars) > 15
    assert [
        name for name, pulsar in pulsars.items() if pulsar.timing.unsupported_terms
    ] == []
    assert pulsars["J0534+2200.par"].timing.spin[9] == Fraction(
        "-5.05709670527862479e-66"
    )


@pytest.mark.parametrize("pattern", ["ell1_*", "ddh_*", "glitch_*", "ephem_*"])
def test_solutions_as_catalogues_and_observers_write_them(shared, pattern):
    with warnings.catch_warnings(action="ignore", category=CWBayesWarning):
        phases = [phase(read_par(path)) for path in shared.glob(f"cases/{pattern}.par")]
    assert phases and np.isfinite(phases).all()
