"""Killed processes, full disks, missing caches and no network."""

import os
import resource
import signal
import sys

import numpy as np
import pytest

import cwbayes
from cwbayes import _machine
from processes import CWBAYES, NO_NETWORK, environment, run
from support import PAR, START_GPS, par_with

KILL_BEFORE_RENAME = """
import os, sys
def kill_at_rename(event, arguments):
    if event == "os.rename" and "results" in str(arguments[1]):
        os.kill(os.getpid(), 9)
sys.addaudithook(kill_at_rename)
"""
IN_2037 = "import time_machine; time_machine.travel(2_114_400_000).start()\n"
NO_CACHE = "from cwbayes import _machine; _machine.cache_folder = lambda: None\n"


@pytest.fixture
def commands(tmp_path, cli):
    """The words of two commands that write into results/, with their input files."""
    par = tmp_path / "p.par"
    par.write_text(PAR)
    source = ["--par", par, "--detector", "H1"]
    simulate = ["simulate", *source, "--out", tmp_path]
    data = cli(*simulate).out.strip()
    strain = cli(*simulate, "--strain", "--rate", 256, "--duration", 3000).out.strip()

    out = ["--out", tmp_path / "results"]
    return {
        "infer": ["infer", "--par", par, "--data", f"H1={data}", *out],
        "heterodyne": ["heterodyne", *source, "--strain", strain, *out],
    }


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", ["infer", "heterodyne"])
def test_a_kill_or_a_full_disk_destroys_nothing_and_a_rerun_gives_the_same(
    commands, cli, tmp_path, name
):
    results = tmp_path / "results"
    other_option = ["--chunk", "10"] if name == "infer" else ["--bin", "10"]
    other_command = [*CWBAYES, *commands[name], *other_option]
    assert cli(*commands[name]).status == 0
    earlier = contents(results)

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    full = run(other_command, 2, preexec_fn=small_disk)
    assert "cannot write here" in full.stderr
    assert "Traceback" not in full.stderr
    assert contents(results) == earlier

    killing = environment(tmp_path / "startup", KILL_BEFORE_RENAME)
    run(other_command, -signal.SIGKILL, env=killing)
    visible_files = {
        file_name: content
        for file_name, content in contents(results).items()
        if not file_name.startswith(".")
    }
    assert visible_files == earlier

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
    par = tmp_path / "p.par"
    par.write_text(par_with(**orbit, GLEP_1=57000, GLF0_1=1e-6))
    times = tmp_path / "times.txt"
    times.write_text(f"{START_GPS}\n1790000000\n")
    command = ["phase", "--par", par, "--detector", "K1", "--times", times]

    startup = NO_NETWORK + IN_2037 + NO_CACHE
    variables = environment(tmp_path / "startup", startup, HOME=tmp_path)
    result = run([*CWBAYES, *command], env=variables)
    assert result.stdout == cli(*command).out
    assert result.stderr == ""


def test_the_network_guard_can_fail(tmp_path):
    connect = "import socket; socket.socket().connect(('127.0.0.1', 9))"
    variables = environment(tmp_path, NO_NETWORK)
    result = run([sys.executable, "-c", connect], status=99, env=variables)
    assert "network use" in result.stderr


def test_the_cache_falls_back_from_folders_that_are_unwritable_or_open_to_others(
    tmp_path, monkeypatch
):
    find = _machine.cache_folder.__wrapped__
    blocked = tmp_path / "file"
    blocked.touch()
    shared = tmp_path / "shared" / f"cwbayes-{os.getuid()}"
    shared.mkdir(parents=True)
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
