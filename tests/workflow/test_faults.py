"""Killed processes, full disks, missing caches and no network."""

import os
import resource
import signal

import numpy as np
import pytest

import cwbayes
from cwbayes import _machine
from processes import CWBAYES, NO_NETWORK, environment, run
from support import PAR, START_GPS, par_with

KILL_BEFORE_RENAME = """
import os, sys
sys.addaudithook(lambda event, args: event == "os.rename" and "results" in str(args[1]) and os.kill(os.getpid(), 9))
"""
IN_2037 = "import time_machine; time_machine.travel(2_114_400_000).start()\n"


@pytest.fixture
def commands(tmp_path, cli):
    (par := tmp_path / "p.par").write_text(PAR)
    common = "--par", par, "--detector", "H1", "--out", tmp_path
    data = cli("simulate", *common).out.strip()
    strain = cli(
        "simulate", *common, "--strain", "--rate", 256, "--duration", 3000
    ).out.strip()
    return {
        "infer": [
            "infer",
            "--par",
            par,
            "--data",
            f"H1={data}",
            "--out",
            tmp_path / "results",
        ],
        "heterodyne": [
            "heterodyne",
            *common[:4],
            "--strain",
            strain,
            "--out",
            tmp_path / "results",
        ],
    }


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["infer", "heterodyne"])
def test_a_kill_or_a_full_disk_destroys_nothing_and_a_rerun_gives_the_same(
    commands, cli, tmp_path, name
):
    results, other = (
        tmp_path / "results",
        ["--chunk", "10"] if name == "infer" else ["--bin", "10"],
    )
    assert cli(*commands[name]).status == 0
    earlier = contents(results)

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    full = run([*CWBAYES, *commands[name], *other], 2, preexec_fn=small_disk)
    assert "cannot write here" in full.stderr and "Traceback" not in full.stderr
    assert contents(results) == earlier

    run(
        [*CWBAYES, *commands[name], *other],
        -signal.SIGKILL,
        env=environment(tmp_path / "startup", KILL_BEFORE_RENAME),
    )
    assert {
        key: value
        for key, value in contents(results).items()
        if not key.startswith(".")
    } == earlier
    assert cli(*commands[name]).status == 0
    assert contents(results) == earlier


def test_a_binarys_phase_is_the_same_in_2037_without_a_network_or_a_cache(
    tmp_path, cli
):
    orbit = {
        "BINARY": "DDK",
        "PB": 3,
        "A1": 2,
        "ECC": 0.1,
        "T0": 57277,
        "OM": 9,
        "KIN": 60,
        "KOM": 20,
        "PX": 1,
        "PMRA": 2,
    }
    (par := tmp_path / "p.par").write_text(par_with(**orbit, GLEP_1=57000, GLF0_1=1e-6))
    (times := tmp_path / "times.txt").write_text(f"{START_GPS}\n1790000000\n")
    command = ["phase", "--par", par, "--detector", "K1", "--times", times]
    no_cache = "from cwbayes import _machine; _machine.cache_folder = lambda: None\n"
    result = run(
        [*CWBAYES, *command],
        env=environment(
            tmp_path / "startup", NO_NETWORK + IN_2037 + no_cache, HOME=tmp_path
        ),
    )
    assert (result.stdout, result.stderr) == (cli(*command).out, "")


def test_the_network_guard_can_fail(tmp_path):
    connect = "import socket; socket.socket().connect(('127.0.0.1', 9))"
    assert (
        "network use"
        in run(
            [CWBAYES[0], "-c", connect], 99, env=environment(tmp_path, NO_NETWORK)
        ).stderr
    )


def test_the_cache_falls_back_from_folders_that_are_unwritable_or_open_to_others(
    tmp_path, monkeypatch
):
    find = _machine.cache_folder.__wrapped__
    (blocked := tmp_path / "file").touch()
    (shared := tmp_path / "shared" / f"cwbayes-{os.getuid()}").mkdir(parents=True)
    monkeypatch.setenv("CWBAYES_CACHE", str(blocked))
    monkeypatch.setenv("XDG_CACHE_HOME", str(shared.parent))
    monkeypatch.setattr("tempfile.gettempdir", lambda: str(blocked))
    shared.chmod(0o700)
    assert find() == shared
    shared.chmod(0o777)
    assert find() is None


def test_a_damaged_cached_ephemeris_is_made_again(tmp_path, monkeypatch):
    from cwbayes.timing import ephemeris

    monkeypatch.setattr(ephemeris, "cache_folder", lambda: tmp_path)
    table = ephemeris._table.__wrapped__("sun", "DE421")
    (copy,) = tmp_path.iterdir()
    copy.write_bytes(copy.read_bytes()[:5000])
    assert np.array_equal(ephemeris._table.__wrapped__("sun", "DE421"), table)


def test_public_names_are_all_there():
    assert all(getattr(cwbayes, name).__doc__ for name in cwbayes.__all__)
