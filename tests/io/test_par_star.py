"""Uncertainties, injections, distances and spin-downs, in par files and in results."""

import json
import math
from dataclasses import replace

import pytest

from cwbayes import (
    CWBayesWarning,
    InputError,
    Pulsar,
    Signal,
    parse_par,
    read_par,
    spin_down_limit,
)
from cwbayes.inference.results.summary import describe_star
from cwbayes.io.records import pulsar_from, pulsar_record
from cwbayes.model.pulsar import FirstHarmonic
from support import par_with


def read(**changes):
    return parse_par(par_with(**changes), "x.par")


def near(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("keys", "sigmas"),
    [
        (
            {
                "F1": "-1.5e-12 1 2D-15",
                "PX": "2.5 0.3",
                "PMRA": "4.1 1",
                "PMDEC": "4.1 0 0",
            },
            {"F1": 2e-15, "PX": 0.3},
        ),
        ({"PMRA": "40.1 1 3", "PMDEC": "40.1 1 1"}, {"PMRA": 3, "PMDEC": 1}),
        (
            {"F1": "-1.52E-12 13 abc+06", "PX": "2.50 1 snt97", "PMRA": "41 2"},
            {"F1": 13e-14, "PX": 0.01, "PMRA": 2},
        ),
        ({"PX": "2.5 4"}, {"PX": 0.4}),
        ({"F1": "-1.52(3)e-12", "PX": "2.5(11) 1"}, {"F1": 3e-14, "PX": 1.1}),
        (
            {"RAJ": "01:01:30.123 4 abc+06", "DECJ": "+02:02.34 2 abc+06"},
            {"RAJ": 0.004, "DECJ": 1.2},
        ),
        (
            {"F0": None, "F1": None, "P0": "0.04 1e-9", "P1": "4.2 0.1"},
            {"P0": 1e-9, "P1": 0.1, "F0": 625e-9, "F1": 625e-16},
        ),
        ({"WAVE_OM": 0.01, "WAVE1": "0.5 3", "PX": "2.5 1"}, {}),
    ],
)
def test_uncertainties(keys, sigmas):
    assert read(**keys).timing.uncertainties == near(sigmas)


def test_the_two_harmonics_of_an_injection():
    both = read(C21=3e-26, PHI21=2.3, C22=5e-26, PHI22=0.3, COSIOTA=-0.9, PSI=0.4)
    assert both.injection == Signal(1e-25, -0.9, 0.4, 0.3 + math.pi)
    assert both.first_harmonic == FirstHarmonic(3e-26, 2.3)
    assert pulsar_from(json.loads(json.dumps(pulsar_record(both)))) == both
    assert read(C21=3e-26, COSIOTA=0.5).injection == Signal(0, 0.5)
    assert read(C22=-5e-26).injection == read(H0=1e-25).injection
    with pytest.warns(CWBayesWarning, match="C22 is not half of H0"):
        assert read(H0=1e-25, C22=1e-25).injection.h0 == 1e-25


BOUNDS = {"DIST_AMN": "2.0 abc+16", "DIST_AMX": "3.0 abc+16"}


@pytest.mark.parametrize(
    ("keys", "kpc", "source"),
    [
        ({"DIST": 2, "DIST_A": 3, "PX": "4 1 0.1"}, 2, "DIST in"),
        ({"DIST_A": 5, "PX": "4 1 0.1", **BOUNDS}, 5, "DIST_A in"),
        ({"PX": "4.0 13 abc+20", "DIST_DM": 7, **BOUNDS}, 0.25, "parallax"),
        ({"PX": "2.1 7 abc+20", "DIST_DM": 7}, 7, "DIST_DM"),
        ({"PX": "0.5 2 abc+20", "DIST_DM": 7}, 7, "DIST_DM"),
        ({"PX": 4, "DIST_DM": 7}, 7, "DIST_DM"),
        ({"DIST_DM": 2.2, **BOUNDS}, 2.2, "DIST_DM"),
        ({"DIST_DM": 7, **BOUNDS}, 3, "DIST_AMX"),
        ({"DIST_DM": 1, "DIST_AMN": 2}, 2, "DIST_AMN"),
        (BOUNDS, 2.5, "middle"),
        ({"PX": 4}, 0.25, "no uncertainty"),
    ],
)
def test_the_catalogues_order_of_distances(keys, kpc, source):
    assert read(**keys).distance_kpc == kpc
    assert source in read(**keys).distance_source


@pytest.mark.parametrize(
    "keys", [{"PX": "0.5 0.4"}, {"PX": -1}, {"DIST_AMN": 2}, {"DIST_AMX": 2}]
)
def test_no_distance(keys):
    assert (read(**keys).distance_kpc, read(**keys).distance_source) == (None, None)


def test_a_users_distance_does_not_claim_the_par_files_source():
    pulsar = read(DIST=2)
    for moved in (
        replace(pulsar, distance_kpc=3),
        pulsar.at_distance(2),
        Pulsar("x", 0, 0, distance_kpc=1),
    ):
        restored = pulsar_from(pulsar_record(moved))
        assert moved.distance_source == restored.distance_source == "given by the user"


def test_a_pulsar_stored_by_the_first_release_keeps_its_distance():
    record = pulsar_record(read(PX="4.0 1 abc+20", DIST_DM=7))
    del record["distance_source"], record["first_harmonic"]
    assert "parallax" in pulsar_from(record).distance_source
    old = pulsar_from(record | {"distance_kpc": 7})
    assert (old.distance_kpc, old.distance_source) == (7, "stored without its source")


def test_the_star_against_cwinpys_documentation():
    star = describe_star(Pulsar("x", 0, 0, 44.05, -3.41e-15, 1.10), 1.59e-26)
    assert [star["ellipticity_95"], star["q22_95"], star["spin_down_limit"]] == near(
        [2.13e-6, 1.64e32, 6.45e-27], 5e-3
    )
    assert star["intrinsic_f1"] == -3.41e-15
    assert star["spin_down_source"].startswith("F1 as observed")


def test_the_shklovskii_effect():
    pulsar = read(F0=200, F1=-2e-15, PMRA=30, PMDEC=-40, DIST=1)
    # The usual rule: Ṗ/P = 2.43e-21 μ² d per second, with μ in mas/yr and d in kpc.
    apparent = -200 * 2.43e-21 * 50**2
    assert describe_star(pulsar, 1e-26)["intrinsic_f1"] == near(-2e-15 - apparent, 1e-3)
    ratio = spin_down_limit(pulsar, 0.5) / spin_down_limit(read(F0=200, F1=-2e-15), 0.5)
    assert ratio**2 == near(1 - apparent / 2 / -2e-15, 1e-3)
    far = describe_star(pulsar.at_distance(2), 1e-26)
    assert far["spin_down_limit"] is None
    assert "no intrinsic spin-down is left" in far["spin_down_source"]
    with pytest.raises(InputError, match=r"no spin-down limit.*Shklovskii"):
        spin_down_limit(pulsar, 2)


def test_a_given_intrinsic_spin_down_is_not_corrected_again():
    star = describe_star(read(F0=200, F1=2e-15, PMRA=50, DIST=1, P1_I=1e-20), 1e-26)
    assert star["intrinsic_f1"] == near(-4e-16) and "P1_I" in star["spin_down_source"]
    assert star["spin_down_limit"] == near(
        spin_down_limit(read(F0=200, F1=-4e-16, DIST=1))
    )


def test_real_records(shared):
    assert spin_down_limit(read_par(shared / "data/par/J1909-3744.NB.par")) == near(
        7.0e-28, 1e-2
    )
    assert read_par(shared / "cases/psrcat_parallax.par").distance_kpc == 0.4
    assert read_par(shared / "cases/psrcat_distance_bounds.par").distance_kpc == 0.9
