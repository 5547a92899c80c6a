"""Bad input ends a command with status 2 and a message.

The message gives the file, the line, the cause and the way out.
"""

import gzip
import json
from dataclasses import replace

import numpy as np
import pytest

import cwbayes
from cwbayes.io.strain.gwosc import encode_gwosc
from cwbayes.model.identity import check_same_pulsar
from support import PAR, START_GPS, par_with

READERS = {
    "par": cwbayes.read_par,
    "data": lambda path: cwbayes.read_heterodyned(path, "H1"),
    "segments": cwbayes.read_segments,
    "strain": cwbayes.read_strain,
    "posterior": cwbayes.read_posterior,
}


def table(data, times=None):
    times = data.times_gps if times is None else times
    return "".join(
        f"{time} {value.real} {value.imag}\n"
        for time, value in zip(times, data.values, strict=True)
    )


@pytest.fixture
def files(save, par, data):
    cwbayes.write_heterodyned(data, par.with_name("data.h5"))
    return {
        "par": par,
        "data": save("data.txt", table(data)),
        "data as HDF5": par.with_name("data.h5"),
        "segments": save("segments.txt", f"{START_GPS} {START_GPS + 100} 100\n"),
        "strain": save(
            "strain.hdf5",
            encode_gwosc(cwbayes.Strain(np.ones(256), START_GPS, 256, "H1")),
        ),
    }


def command(files, role, path):
    """A command that reads ``path`` in one role, and good files in the others."""
    given = files | {role: path}
    if role in ("par", "data"):
        return ["infer", "--par", given["par"], "--data", f"H1={given['data']}"]
    options = []
    for key in ("par", "strain", "segments"):
        options += [f"--{key}", given[key]]
    return ["heterodyne", "--detector", "H1", "--out", files["par"].parent, *options]


@pytest.mark.parametrize("role", READERS)
def test_missing_empty_and_truncated_files(files, save, refused, role):
    whole = files.get(role, files["data as HDF5"]).read_bytes()
    cases = {
        files["par"].with_name("missing"): ("No such file", "Check the path"),
        files["par"].parent: ("directory", "Check the path"),
        save("empty", ""): ("empty", "written or copied"),
        save("cut.gz", gzip.compress(whole)[:-12]): ("truncated", "Copy it again"),
        save("noise", np.random.default_rng(0).bytes(3000)): (),
        save("page.html", "<html>\n<h1>404 Not Found</h1>\n</html>\n"): (),
    }
    for path, phrases in cases.items():
        with pytest.raises(cwbayes.InputError, match=".*".join([path.name, *phrases])):
            READERS[role](path)
        if role in files:
            refused(command(files, role, path), path, *phrases)


def test_truncated_hdf5(files, save, refused):
    cut = save("cut.h5", files["data as HDF5"].read_bytes()[:-100])
    refused(command(files, "data", cut), cut, "truncated", "Copy")


def test_a_flipped_bit_in_our_samples(files, save, data, refused):
    content = bytearray(files["data as HDF5"].read_bytes())
    content[content.index(data.values.tobytes()) + 5] ^= 1
    refused(command(files, "data", save("bad.h5", content)), "bad.h5", "damaged")


@pytest.mark.parametrize("role", READERS)
def test_swapped_files(files, refused, role):
    for path in (path for kind, path in files.items() if not kind.startswith(role)):
        with pytest.raises(
            cwbayes.InputError, match=rf"{path.name}.*\. (Check|Give|Run|Correct)"
        ):
            READERS[role](path)
        if role in files:
            refused(command(files, role, path), path)


@pytest.mark.parametrize(
    ("first", "step", "line", "phrases"),
    [
        (57277.0, 1 / 1440, 1, ("MJD", "Convert")),
        (2457277.5, 1 / 1440, 1, ("Julian", "Give GPS seconds")),
        (0, 60, 1, ("since the start", "Give GPS seconds")),
        (3.9e9, 60, 40, ("Unix", "convert")),
    ],
)
def test_times_that_are_not_gps(files, save, data, refused, first, step, line, phrases):
    path = save("times.txt", table(data, first + step * np.arange(40)))
    refused(command(files, "data", path), f"{path}, line {line}:", *phrases)


def test_the_same_data_twice(files, refused):
    first = command(files, "data", files["data"])
    refused(
        [*first, f"H1={files['data as HDF5']}"],
        files["data"],
        "data.h5",
        "twice",
        "Give each once",
    )
    refused(
        [*first, f"L1={files['data']}"],
        files["data"],
        "the same samples",
        "Give each once",
    )


@pytest.mark.parametrize("row", ["{} nan nan\n", "{} 0 0\n"])
def test_no_usable_samples(files, save, data, refused, row):
    path = save("gaps.txt", "".join(map(row.format, data.times_gps)))
    refused(command(files, "data", path), path, "no usable samples", "Give")


def test_too_few_samples_for_a_chunk(files, save, data, refused):
    path = save("short.txt", table(data.select(slice(3))))
    refused(command(files, "data", path), path, "usable")


def test_detectors(files, refused):
    infer = ["infer", "--par", files["par"], "--data"]
    refused([*infer, f"H9={files['data']}"], "Unknown detector 'H9'", "H1, H2, L1")
    refused(
        [*infer, f"L1={files['data as HDF5']}"],
        "data.h5",
        "from 'H1', not L1",
        "swapped",
    )
    with pytest.raises(cwbayes.InputError, match=r"data\.txt: .*Give the detector"):
        cwbayes.read_heterodyned(files["data"])


@pytest.mark.parametrize("name", ["b.h5", "b.txt.gz"])
@pytest.mark.parametrize("change", [{"DECJ": "+03:02:20.567"}, {"F0": 51.3}])
def test_data_made_for_another_pulsar(files, save, data, refused, name, change):
    path = files["par"].with_name(name)
    other = save("other.par", par_with(**change))
    cwbayes.write_heterodyned(data, path)
    refused(
        ["infer", "--par", other, "--data", f"H1={path}"],
        path,
        other,
        "made for",
        "Give the par file",
    )


CRAB = {"PSRJ": "J0534+2200", "RAJ": "05:34:31.973", "DECJ": "+22:00:52.06"}
M28A = {"PSRJ": "J1824-2452A", "RAJ": "18:24:32.008", "DECJ": "-24:52:10.83"}


@pytest.mark.parametrize(
    ("keys", "same", "other"),
    [
        (
            CRAB,
            ["J0534+2200", "0534+2200", "PSR_B0531+21", "0531+21"],
            ["J0835-4510", "J0534-2200", "J0531+21"],
        ),
        (CRAB | {"NAME": "Crab"}, ["crab"], ["Vela"]),
        (M28A, ["B1821-24A", "B1821-24"], ["J1824-2452B"]),
    ],
)
def test_a_header_that_gives_only_a_name(data, keys, same, other):
    pulsar = cwbayes.parse_par(par_with(**keys))

    def accepted(name):
        provenance = replace(data.provenance, pulsar=None, pulsar_name=name)
        named = cwbayes.HeterodynedData(
            data.times_gps, data.values, "H1", None, provenance
        )
        try:
            check_same_pulsar(named, pulsar)
        except cwbayes.InputError:
            return False
        return True

    assert list(filter(accepted, same + other)) == same


def test_an_unwritable_output_folder(files, refused):
    # The folder is under a file, since permissions do not stop the superuser.
    out = files["par"] / "results"
    simulate = ["simulate", "--par", files["par"], "--detector", "H1"]
    for arguments in (
        command(files, "par", files["par"]),
        command(files, "strain", files["strain"]),
        simulate,
    ):
        refused([*arguments, "--out", out], out, "cannot write", "another place")


def test_warning_when_the_posterior_presses_against_h0_max(files, cli):
    infer = [*command(files, "par", files["par"]), "--json", "--h0-max"]
    pressed = cli(*infer, 1e-26)
    free = cli(*infer, 1e-21)
    assert (pressed.status, free.status, free.err) == (0, 0, "")
    assert "presses against" in pressed.err and "Raise --h0-max" in pressed.err
    assert json.loads(pressed.out)["h0_95"] == pytest.approx(0.95e-26, rel=0.01, abs=0)
    assert json.loads(pressed.out)["limited_by_prior"] is True
    assert json.loads(free.out)["limited_by_prior"] is False


@pytest.mark.parametrize(
    "change",
    [{"F0": 51.23457}, {"F1": -2e-12}, {"PEPOCH": 57000}, {"EPHEM": "DE200"}],
    ids=str,
)
def test_warning_when_data_were_made_with_another_solution(files, save, cli, change):
    other = save("other.par", par_with(**change))
    result = cli(*command(files | {"par": other}, "data", files["data as HDF5"]))
    (key,) = change
    assert result.status == 0
    assert f"made with another {key} than" in result.err


def test_warning_for_a_distance_in_parsecs(files, cli):
    result = cli(*command(files, "par", files["par"]), "--distance", 2000)
    assert "parsecs" in result.err


def test_every_bad_par_file_is_named_at_once(files, save, cli):
    bad = [
        save("a.par", par_with(F0="x")),
        save("b.par", par_with(PSRJ="B", EPHEM="DE999")),
        save("c.par", PAR),
    ]
    result = cli(*command(files, "strain", files["strain"]), "--par", *bad)
    assert result.status == 2
    assert all(
        str(path) in line
        for path, line in zip(bad, result.err.splitlines(), strict=True)
    )


def test_slips_in_python(files, data):
    from astropy import units

    pulsar = cwbayes.parse_par(PAR)
    for call, message in (
        (lambda: cwbayes.infer(data, "x.par"), "A str is not a pulsar"),
        (lambda: cwbayes.infer(pulsar, data), "A HeterodynedData is not a pulsar"),
        (lambda: cwbayes.infer({"H1": data}, pulsar), "or a list of them, not a dict"),
        (lambda: cwbayes.infer("x.h5", pulsar), "or a list of them, not a str"),
        (lambda: cwbayes.PhaseModel("x.par", "H1"), "A str is not a pulsar"),
        (lambda: cwbayes.simulate("x.par", "H1"), "A str is not a pulsar"),
        (lambda: cwbayes.heterodyne_strain([], "x.par", "H1"), "A str is not a pulsar"),
        (
            lambda: cwbayes.heterodyne_strain({"H1": None}, pulsar, "H1"),
            "A dict is not strain",
        ),
        (
            lambda: cwbayes.heterodyne_strain(
                cwbayes.Strain(np.ones(512), 0, 512), pulsar, "H1"
            ),
            "GPS seconds",
        ),
        (
            lambda: cwbayes.Strain(np.ones(512), START_GPS * units.s, 512 * units.Hz),
            "plain numbers",
        ),
    ):
        with pytest.raises(cwbayes.InputError, match=message):
            call()


def test_warning_when_real_data_lie_outside_the_timing_solution(files, save, cli):
    old = save("old.par", PAR + "START 55000\nFINISH 56000\n")
    covering = save("new.par", PAR + "FINISH 58000\n")
    result = cli(*command(files, "par", old))
    assert result.status == 0 and f"outside START to FINISH of {old}" in result.err
    assert cli(*command(files, "par", covering)).err == ""
    simulated = files["data as HDF5"]
    assert cli(*command(files | {"par": old}, "data", simulated)).err == ""
