"""Input past the limits is refused before it can fill the memory."""

import gzip
import json
import os
import subprocess
import sys

import h5py
import numpy as np
import pytest

import cwbayes
from cwbayes.io import source, table
from cwbayes.model.data import MAX_SAMPLES
from support import PAR, START_GPS

CAPPED = """
import contextlib, io, json, resource, sys
from cwbayes.cli import main
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
for arguments in json.load(sys.stdin):
    with contextlib.redirect_stderr(io.StringIO()) as err:
        print(json.dumps([main(arguments), err.getvalue()]))
"""


def bomb(piece):
    """Two gigabytes of one piece of text, in two megabytes."""
    return gzip.compress(piece * (2**20 // len(piece))) * 2048


def hollow_hdf5(path, name, size, dtype, **attributes):
    """A dataset that is declared and never written."""
    with h5py.File(path, "w") as file:
        file.create_dataset(name, (size,), dtype, chunks=(1024,)).attrs.update(
            attributes
        )
    return path


def oversized_segment_lists(save):
    endless_json = bomb(b"[1126051200, 1126051300],")
    return [
        save("json", gzip.compress(b'{"segments": [') + endless_json),
        save("nested", "[" * 10**6),
        save("xml", gzip.compress(b"<LIGO_LW>") + bomb(b"<Table>")),
        save("elements", "<LIGO_LW>" + "<Table>" * 10**6),
    ]


def oversized_strain(save):
    header = (
        "# This file has 16384 samples per second\n"
        "# starting GPS 1126051200 duration {}\n"
    )
    gwpy = {"dtype": float, "x0": START_GPS, "dx": 2**-14}
    gwosc = {"dtype": float, "Xstart": START_GPS, "Xspacing": 2**-14}
    nested_lists = [
        save(f"{n}.ffl", f"{n + 1}.ffl {START_GPS} 1 0 0\n" * 9) for n in range(20)
    ]
    return [
        save("long text", header.format(10**9)),
        save("endless text", gzip.compress(header.format(1).encode()) + bomb(b"nan\n")),
        hollow_hdf5(save("e.h5", ""), "H1:STRAIN", 10**9, **gwpy),
        nested_lists[0],
        hollow_hdf5(save("c.h5", ""), "strain/Strain", 10**9, **gwosc),
        hollow_hdf5(save("d.h5", ""), "strain/Strain", 10**14, **gwosc),
    ]


def oversized_heterodyned_data(save):
    text_row = b"1126051230.0000000 1.0000000000000000e-24 1.0000000000000000e-24\n"
    binary_row = np.array([START_GPS, 1e-24, 1e-24]).tobytes()
    return [
        save("rows", bomb(text_row)),
        save("binary", bomb(binary_row)),
        save("hdf5", gzip.compress(b"\x89HDF\r\n\x1a\n") + bomb(b"\0")),
        hollow_hdf5(save("a.h5", ""), "HeterodynedData", 10**8, complex, dt=1),
        hollow_hdf5(save("b.h5", ""), "HeterodynedData", 10**14, complex, dt=1),
    ]


@pytest.mark.skipif(
    sys.platform != "linux", reason="other systems do not enforce the cap on memory"
)
def test_bombs_are_refused_under_a_cap_on_memory_and_time(save, par):
    sparse = save("sparse", "")
    os.truncate(sparse, source.MAX_FILE_BYTES + 1)
    too_large_for_any_role = [sparse]
    for index, piece in enumerate([b"1", b"\n", b"\r", b"# comment\n"]):
        too_large_for_any_role.append(save(f"bomb{index}", bomb(piece)))
    many_waves = save("waves", PAR + "".join(f"WAVE{n} 1 1\n" for n in range(5000)))

    options = ["--par", par, "--detector", "H1", "--out", par.parent / "out"]
    commands = []
    for path in [*too_large_for_any_role, many_waves]:
        commands.append(["infer", "--par", path, "--data", "H1=unread"])
    for path in too_large_for_any_role + oversized_heterodyned_data(save):
        commands.append(["infer", "--par", par, "--data", f"H1={path}"])
    for path in too_large_for_any_role + oversized_segment_lists(save):
        commands.append(["simulate", *options, "--segments", path])
    for path in too_large_for_any_role + oversized_strain(save):
        commands.append(["heterodyne", *options, "--strain", path])
    commands.append(["simulate", *options, "--duration", "1e15"])
    commands.append(["simulate", *options, "--duration", "1e9", "--strain"])

    run = subprocess.run(
        [sys.executable, "-c", CAPPED],
        input=json.dumps(commands, default=str),
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    sparse.unlink()
    assert run.returncode == 0, run.stderr
    for arguments, line in zip(commands, run.stdout.splitlines(), strict=True):
        status, message = json.loads(line)
        assert status == 2 and " limit " in message, (arguments, message)


def test_the_limits_admit_ten_years_of_one_second_samples():
    samples = 10 * 365.25 * 86400
    line_bytes = len(" ".join([f"{-1e-24:.18e}"] * 4)) + 1
    assert samples < MAX_SAMPLES
    assert samples * line_bytes < source.MAX_FILE_BYTES


def test_too_many_rows(save, monkeypatch):
    monkeypatch.setattr(table, "MAX_SAMPLES", 10)
    with pytest.raises(cwbayes.InputError, match=r"limit of 1e\+01 rows"):
        cwbayes.read_segments(save("s", f"{START_GPS} {START_GPS + 1}\n" * 11))


def test_hdf5_that_points_into_another_file(save, data):
    ours = save("ours.h5", "")
    pointing = save("pointing.h5", "")
    for path in (ours, pointing):
        cwbayes.write_heterodyned(data, path)
    with h5py.File(pointing, "a") as file:
        del file["values"]
        file["values"] = h5py.ExternalLink(str(ours), "values")
    with pytest.raises(cwbayes.InputError, match="points outside the file"):
        cwbayes.read_heterodyned(pointing)
