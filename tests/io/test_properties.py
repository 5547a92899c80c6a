"""Seeded properties of the readers and writers.

A parser returns a valid object or raises InputError, and files round-trip.
"""

import contextlib
import math
from dataclasses import replace

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cwbayes
from cwbayes.io.hdf5_chunks import read_by_chunks
from cwbayes.io.strain.gwosc import encode_gwosc
from cwbayes.io.strain.lal_cache import read_cache
from support import INJECTION, PAR, START_GPS, par_with

pytestmark = pytest.mark.filterwarnings(
    "ignore::cwbayes.CWBayesWarning", "error::RuntimeWarning"
)

KEYS = """
    RAJ DECJ ELONG ELAT ECL PMRA PMELAT PX F0 F1 F2 P0 P1 P2 PEPOCH POSEPOCH UNITS
    EPHVER START DIST H0 IOTA PHI0
    BINARY PB FB0 FB2 PBDOT A1 ECC T0 TASC EPS1 KIN KOM SINI H3 H4 MTOT GLEP_1 GLF0_1
    WAVE1 WAVE_OM SIFUNC IFUNC1
    OM OMDOT XPBDOT STIG GLF0D2_1 GLTD2_1 PMRV DSHK C21 C22 PHI22 P1_I DIST_DM DIST_AMN
    DIST_AMX
"""

# Odd values for the keys of a par file.
TOKENS = ["0", "-0", "1", "-1", "1e-999", "1e-320", "1e99", "1e999", "nan", "inf"]
TOKENS += ["57000", "T2", "KIN", "*", "", "x"]
TOKENS += ["2.5 4 abc+20", "1e-999 9", "1.5(3)", "1 1 1e999"]

# Pieces of text with which to damage a file.
SCRAPS = [*"\n\r\t ,;|\"'#%.-eD\0é−", "\r\n"]
SCRAPS += ["nan", "1e999", "1126051230", "1e-24", "time", "%% record ", "a.gwf"]
SCRAPS += [*"[]{}<>&:"]

ORBITS = [
    "",
    "BINARY T2|PB 1|A1 1|TASC 57000|KIN 80|KOM 9",
    "BINARY DDH|PB 1|A1 1|T0 57000|H3 1e-6|H4 1e-7",
    "BINARY ELL1|PB 1|A1 1|T0 57000|EPS1 1e-5|OMDOT 1",
    "BINARY DD|PB 1|A1 1|TASC 57000|XPBDOT 1|PMRV 1",
]
strains = st.floats(1e-30, 1e-15) | st.floats(-1e-15, -1e-30)


@st.composite
def damaged(draw, text):
    """The text with a few stretches replaced, and perhaps in UTF-16 or cut short."""
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(text)))
        scraps = draw(st.lists(st.sampled_from(SCRAPS), max_size=3))
        stop = start + draw(st.integers(0, 12))
        text = text[:start] + "".join(scraps) + text[stop:]
    content = text.encode(draw(st.sampled_from(["utf-8", "utf-16"])))
    return content[: len(content) - draw(st.integers(0, 9))]


def check_pulsar(pulsar):
    assert pulsar.name
    assert 0 <= pulsar.ra_rad <= 2 * math.pi
    assert abs(pulsar.dec_rad) <= math.pi / 2
    assert 1e-5 <= pulsar.f0_hz <= 1e4 and abs(pulsar.f1_hz_per_s) <= 1e-4
    assert np.isfinite(pulsar.timing.proper_motion_mas_per_yr).all()


@settings(max_examples=600)
@given(
    st.sampled_from(ORBITS),
    st.dictionaries(
        st.sampled_from(KEYS.split()), st.sampled_from([*TOKENS, None]), max_size=3
    ),
)
def test_par_files_with_odd_values(orbit, changes):
    orbit = dict(line.split() for line in orbit.split("|") if line)
    with contextlib.suppress(cwbayes.InputError):
        check_pulsar(cwbayes.parse_par(par_with(**orbit | changes)))


@given(damaged(PAR + INJECTION) | st.binary())
def test_damaged_par_files(save, content):
    with contextlib.suppress(cwbayes.InputError):
        check_pulsar(cwbayes.read_par(save("x", content)))


@settings(max_examples=200)
@given(
    damaged(
        "time,re,im\n"
        "1126051230,1.5e-24,-2e-24\n"
        "1126051290,3e-25,1e-24\n"
        "1126051350,2e-24,1e-24\n"
    )
    | st.binary()
)
def test_damaged_tables(save, content):
    with contextlib.suppress(cwbayes.InputError):
        data = cwbayes.read_heterodyned(save("x", content), "H1")
        assert data.times_gps[0] > 1e8
        assert (np.diff(data.times_gps) > 0).all()
        assert np.isfinite(data.values).all()


SEGMENT_LISTS = [
    "# start end\n1126051200 1126051300\n1126051400 1126051600\n",
    '{"active": [[1126051200, 1126051300], '
    '{"start": 1126051400, "stop": 1126051600}], "metadata": {}}',
    '<LIGO_LW><Table Name="segment"><Column Name="start_time"/>'
    '<Column Name="end_time"/><Stream Delimiter=",">'
    + "1126051200,1126051300,\n" * 9
    + "</Stream></Table></LIGO_LW>",
]


@settings(max_examples=300)
@given(st.sampled_from(SEGMENT_LISTS).flatmap(damaged))
def test_damaged_segment_lists(save, content):
    with contextlib.suppress(cwbayes.InputError):
        edges = cwbayes.read_segments(save("x", content)).ravel()
        assert len(edges) and np.isfinite(edges).all() and (np.diff(edges) >= 0).all()


@given(
    damaged(
        "H H1_X 1126051200 32 file://localhost/a%00.gwf\n"
        "H H1_X 1126051232 32 b.gwf\n"
        "c.gwf 1126051264 32 0 0\n"
    )
)
def test_damaged_caches(save, content):
    with contextlib.suppress(cwbayes.InputError):
        lines = [line for _, line in read_cache(save("x", content))]
        assert lines and lines == sorted(set(lines))


@settings(max_examples=150)
@given(
    damaged(
        "# This file has 4 samples per second\n# starting GPS 1126051200 duration 3\n"
        + "-1.25e-19\n" * 12
    )
)
def test_damaged_text_strain(save, content):
    with contextlib.suppress(cwbayes.InputError):
        files = cwbayes.read_strain(save("x", content))
        (strain,) = files
        assert strain.start_gps > 1e8
        assert abs(strain.duration_s - files.duration_s) < 1 / strain.rate_hz


ODD_NUMBERS = [0, -1, 0.25, 1e-300, 1e300, math.nan, START_GPS]
ATTRIBUTES = st.sampled_from([*ODD_NUMBERS, "s", "Hz", "L1:X", [1, 2], b"\x80\x02"])


@given(
    st.dictionaries(
        st.sampled_from(["x0", "dx", "xunit", "name", "channel"]),
        ATTRIBUTES,
        max_size=2,
    )
)
def test_gwpy_files_with_odd_attributes(save, changes):
    path = save("x", "")
    with h5py.File(path, "w") as file:
        file.create_dataset("H1:X", data=np.ones(8)).attrs.update(
            {"x0": START_GPS, "dx": 0.25} | changes
        )
    with contextlib.suppress(cwbayes.InputError):
        (strain,) = cwbayes.read_strain(path)
        assert strain.start_gps > 1e8
        assert strain.rate_hz == 4
        assert strain.samples.tolist() == [1] * 8


@given(
    st.integers(1, 3000),
    st.sampled_from(["<f8", ">f8", "f4", "i2"]),
    st.booleans(),
    st.booleans(),
    st.data(),
)
def test_chunks_read_as_the_library_reads_them(
    save, chunk, dtype, shuffle, checksum, draws
):
    noise = np.random.default_rng(chunk).standard_normal(min(40 * chunk, 3001))
    samples = (1000 * noise).astype(dtype)
    first, last = sorted(
        draws.draw(st.sets(st.integers(0, len(samples)), min_size=2, max_size=2))
    )
    with h5py.File(save("x", ""), "w") as file:
        options = {
            "chunks": (chunk,),
            "compression": "gzip",
            "shuffle": shuffle,
            "fletcher32": checksum,
        }
        dataset = file.create_dataset("x", data=samples, **options)
        expected = dataset[first:last]
        assert read_by_chunks(dataset, first, last).tolist() == expected.tolist()


@given(st.data())
def test_our_text_with_a_damaged_header(save, data, draws):
    path = save("b.txt", "")
    cwbayes.write_heterodyned(data, path)
    header, mark, rows = path.read_text().partition("\n%% GPS time")
    content = draws.draw(damaged(header)) + (mark + rows).encode()
    with contextlib.suppress(cwbayes.InputError):
        again = cwbayes.read_heterodyned(save("b.txt", content), "H1")
        assert (again.values == data.values).all()


@settings(max_examples=30)
@given(
    st.dictionaries(
        st.floats(6e8, 1.4e9),
        st.tuples(strains, strains, st.floats(1e-30, 1)),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from(["b.h5", "b.txt", "b.txt.gz"]),
    st.text(max_size=20),
)
def test_heterodyned_data_round_trip(save, data, rows, file, name):
    times = sorted(rows)
    real, imaginary, sigmas = np.transpose([rows[time] for time in times])
    values = real + 1j * imaginary
    site = cwbayes.Detector("X9", 0.1, 0.2, 0.3, 0.4)
    path = save(file, "")
    provenance = replace(data.provenance, pulsar_name=name, source=str(path))
    written = cwbayes.HeterodynedData(times, values, site, sigmas, provenance)
    cwbayes.write_heterodyned(written, path)

    again = cwbayes.read_heterodyned(path)
    assert again.times_gps.tolist() == times
    assert (again.values == values).all()
    assert (again.detector, again.provenance) == (site, provenance)
    if file == "b.h5":
        assert (again.sigmas == sigmas).all()
    else:
        assert again.sigmas is None


@settings(max_examples=15)
@given(
    st.lists(st.booleans(), min_size=1, max_size=6),
    st.sampled_from([1, 3, 4096]),
    st.sampled_from(["f4", "f8"]),
)
def test_strain_round_trips(save, good, rate, dtype):
    samples = np.where(
        np.repeat(good, rate), np.arange(len(good) * rate) * 1e-21, np.nan
    ).astype(dtype)
    (again,) = cwbayes.read_strain(
        save("s", encode_gwosc(cwbayes.Strain(samples, START_GPS, rate, "V1")))
    )
    np.testing.assert_array_equal(again.samples, samples)
    assert again.good.tolist() == good
    assert (again.start_gps, again.rate_hz, again.detector) == (START_GPS, rate, "V1")


@settings(max_examples=4)
@given(
    st.integers(0, 999),
    st.sampled_from(["student-t", "gaussian"]),
    st.sampled_from([cwbayes.Prior(h0_max=1e3, psi=(0.1, 0.2)), cwbayes.Prior()]),
)
def test_posteriors_round_trip(save, seed, likelihood, prior):
    pulsar = cwbayes.parse_par(PAR + INJECTION)
    path = save("p.h5", "")
    options = {"duration_s": 86400, "bin_s": 1440}
    sets = [
        cwbayes.simulate(pulsar, name, seed=seed + i, **options)
        for i, name in enumerate(("H1", "L1"))
    ]
    posterior = cwbayes.infer(sets, pulsar, likelihood=likelihood, prior=prior)
    cwbayes.write_posterior(posterior, path)
    again = cwbayes.read_posterior(path)
    assert (again.summary(), again.pulsar) == (posterior.summary(), pulsar)
