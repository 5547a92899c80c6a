"""Searches through the real gwosc client, against a stand-in on loopback. Every other socket is blocked."""

import errno
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import cwbayes
from cwbayes.search.config import read_search
from cwbayes.search.open_data import connection
from gwosc_stand_in import ONLY_THE_STAND_IN, StandIn, strain_file
from processes import CWBAYES, environment, run
from searching import planned_rules, read_table, run_here
from support import ROOT, START_GPS, par_with

RATE_HZ, FILE_S = 256, 600  # the stand-in's "4 kHz" files are slower, to be quick
STARTS = [START_GPS + FILE_S * index for index in (0, 1, 2, 3, 4, 6)]  # with one gap
PARS = {"a": par_with(PSRJ="A", DIST=1.5), "b": par_with(PSRJ="B", F0=33.3)}
CONFIG = "name: s\npulsars: '*.par'\ndetectors:\n  H1: {gwosc: {run: O1}, quality: CBC_CAT1}\n"
CONFIG += (
    "  L1: {heterodyned: '{par}.h5'}\n"  # with a day of data the posterior is quick
)


@pytest.fixture(scope="session")
def stand_in():
    assert "gwosc" not in sys.modules
    with StandIn() as server, pytest.MonkeyPatch.context() as patch:
        for name, value in server.variables.items():
            patch.setenv(name, value)
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def contents():
    rows = np.random.default_rng(3).normal(0, 1e-22, (7, FILE_S * RATE_HZ))
    return {
        start: strain_file(
            rows[(start - START_GPS) // FILE_S],
            start,
            RATE_HZ,
            "H1",
            slice(200, 210 * (start == STARTS[2])),
        )
        for start in STARTS
    }


@pytest.fixture(autouse=True)
def server(stand_in, contents, monkeypatch):
    def only_the_stand_in(real, address_of):
        def guarded(*arguments, **options):
            assert tuple(address_of(arguments)) == stand_in.server_address, (
                f"network use: {arguments}"
            )
            return real(*arguments, **options)

        return guarded

    monkeypatch.setattr(
        socket.socket,
        "connect",
        only_the_stand_in(socket.socket.connect, lambda words: words[1]),
    )
    monkeypatch.setattr(
        socket,
        "getaddrinfo",
        only_the_stand_in(socket.getaddrinfo, lambda words: words[:2]),
    )
    monkeypatch.setattr(connection, "FIRST_WAIT_S", 0.01)
    client = pytest.importorskip("gwosc.api.v2")
    assert stand_in.url == client.DEFAULT_URL
    client.JSON_CACHE.clear()
    stand_in.reset()
    stand_in.paths = [
        stand_in.add(content, "H1", start, FILE_S)
        for start, content in contents.items()
    ]
    return stand_in


def write_config(folder, text=CONFIG):
    for stem, par in PARS.items():
        (folder / f"{stem}.par").write_text(par)
        data = cwbayes.simulate(
            cwbayes.parse_par(par), "L1", duration_s=86400, sigma=1e-24, seed=ord(stem)
        )
        cwbayes.write_heterodyned(data, folder / f"{stem}.h5")
    (folder / "search.yaml").write_text(text)
    return folder / "search.yaml", folder / "out" / "s"


@pytest.fixture(scope="module")
def from_disk(tmp_path_factory, contents):
    folder = tmp_path_factory.mktemp("disk")
    for start, content in contents.items():
        (folder / f"{start}.hdf5").write_bytes(content)
    config, out = write_config(
        folder, CONFIG.replace("gwosc: {run: O1}", "strain: '*.hdf5'")
    )
    run_here(config, out)
    return out


def assert_same_results(out, from_disk):
    ours, theirs = read_table(out), read_table(from_disk)
    assert (
        ours.colnames == theirs.colnames
        and not ours.meta["problems"]
        and len(ours) == 2
    )
    for name in ours.colnames:
        for mine, other in zip(ours[name].tolist(), theirs[name].tolist(), strict=True):
            assert mine == (
                pytest.approx(other, rel=1e-6, abs=0)
                if isinstance(other, float)
                else other
            ), name
    ours, theirs = (
        cwbayes.read_heterodyned(one / "pulsars/A/heterodyned_H1.h5")
        for one in (out, from_disk)
    )
    assert ours.provenance.strain_seconds == theirs.provenance.strain_seconds
    assert ours.provenance.strain_seconds["flagged by the quality mask"] == 10


def test_the_guards_can_fail(server, tmp_path):
    with pytest.raises(AssertionError, match="network use"), socket.socket() as other:
        other.connect(("127.0.0.1", 9))
    connect = "import socket; socket.socket().connect(('127.0.0.1', 9))"
    run(
        [sys.executable, "-c", connect],
        99,
        env=environment(tmp_path, ONLY_THE_STAND_IN),
    )


def test_every_fault_is_overcome_and_the_table_equals_the_one_from_disk(
    server, tmp_path, from_disk
):
    faults = [[429], [503, 503, 503], ["drop", "cut"], ["truncated"], ["corrupt"], []]
    server.faults.update(zip(server.paths, map(list, faults), strict=True))
    server.faults.update(
        {"/api/v2/runs": ["drop", 503], "/api/v2/runs/O1/strain-files": [None, "cut"]}
    )
    config, out = write_config(tmp_path)
    run_here(config, out)
    assert_same_results(out, from_disk)
    times = [
        [
            time
            for method, path, time in server.requests
            if (method, path) == ("GET", one)
        ]
        for one in server.paths
    ]
    assert [len(asked) - 1 for asked in times] == list(
        map(len, faults)
    )  # the two pulsars share each download
    assert np.diff(times[0]) >= 1 and all(np.diff(times[1]) >= [0.01, 0.02, 0.04])
    assert server.most_open <= 2
    assert (
        not list(out.glob("work/downloads/*"))
        and len(list(out.glob("work/**/ends.hdf5"))) == 4
    )
    server.downloads()
    assert run_here(config, out) == [] and not server.downloads()


def test_the_next_file_comes_during_the_work_and_only_two_are_on_disk(
    server, tmp_path, monkeypatch
):
    from cwbayes.search.shards.job import Heterodyner

    config, out = write_config(tmp_path)
    held, real = [], Heterodyner.shard

    def shard(self, *arguments):
        deadline = time.monotonic() + 20
        while (
            len(list(out.glob("work/downloads/*.hdf5"))) < 2
            and len(held) < 5
            and time.monotonic() < deadline
        ):
            time.sleep(0.01)
        made = real(self, *arguments)
        held.append(len(list(out.glob("work/downloads/*"))))
        return made

    monkeypatch.setattr(Heterodyner, "shard", shard)
    run_here(config, out, most=1)
    assert held == [2, 2, 2, 2, 2, 1]


@pytest.mark.parametrize("fault", ["corrupt", 503])
def test_a_file_that_stays_bad_is_a_problem_and_alone_is_tried_again(
    server, tmp_path, from_disk, fault
):
    config, out = write_config(tmp_path)
    server.faults[server.paths[3]] = [fault] * 50
    run_here(config, out)
    (problem,) = read_table(out).meta["problems"]
    assert (
        f"{STARTS[3]}-600.hdf5" in problem
        and "600 s of H1 data" in problem
        and str(tmp_path) not in problem
    )
    server.faults.clear()
    server.downloads()
    run_here(config, out)
    assert server.downloads() == [server.paths[3]]
    assert_same_results(out, from_disk)


def test_it_resumes_after_a_lost_connection_and_a_full_disk(
    server, tmp_path, from_disk, monkeypatch
):
    config, out = write_config(tmp_path)
    server.faults[server.paths[2]] = [lambda: setattr(server, "down", True) or "drop"]
    with pytest.raises(cwbayes.InputError, match="run the same command again"):
        run_here(config, out)
    server.down = False
    server.downloads()

    def fsync(descriptor):
        if len(list(out.glob("work/shards/*/*.h5"))) >= 4:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with (
        monkeypatch.context() as patch,
        pytest.raises(cwbayes.InputError, match="No space left"),
    ):
        patch.setattr(os, "fsync", fsync)
        run_here(config, out)
    assert server.downloads()[:2] == server.paths[2:4]
    run_here(config, out)
    assert set(server.downloads()) <= set(server.paths[4:])
    assert_same_results(out, from_disk)


def test_the_command_shows_progress_and_resumes_after_a_kill(
    server, tmp_path, from_disk
):
    config, out = write_config(tmp_path)
    reached = threading.Event()
    server.faults[server.paths[4]] = [lambda: reached.set() or "cut"]
    command, env = (
        [*CWBAYES, "search", config, "--out", out.parent],
        environment(tmp_path / "site", ONLY_THE_STAND_IN),
    )
    with subprocess.Popen(
        command, env=env, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        assert reached.wait(300)
        os.killpg(process.pid, signal.SIGKILL)
        assert re.search(
            r"GB of about [\d.]+ GB, [\d.]+ of 1.0 h of data, .* left",
            process.stderr.read(),
        )
    server.downloads()
    run_here(config, out)
    assert server.downloads() == server.paths[4:] and not list(
        out.glob("work/downloads/*")
    )
    assert_same_results(out, from_disk)


def test_a_longer_span_fetches_only_what_it_adds(server, tmp_path, from_disk):
    run_here(
        *write_config(tmp_path, CONFIG.replace("O1", f"O1, end: {STARTS[3] + 100}")),
        most=1,
    )
    assert server.downloads() == server.paths[:4]
    config, out = write_config(tmp_path)
    run_here(config, out)
    assert server.downloads() == server.paths[3:]
    assert_same_results(out, from_disk)

    sys.modules["gwosc.api.v2"].JSON_CACHE.clear()
    server.down = True
    config.write_text(CONFIG + "inference: {chunk: 10}\n")
    assert planned_rules(config, out) == [
        "infer",
        "summarise",
    ]  # from the list that the last run saved


def test_check_gives_the_files_the_gigabytes_and_the_peak_and_fetches_nothing(
    server, tmp_path, cli, contents
):
    config, out = write_config(tmp_path)
    text = cli("search", config, "--check", "--out", out.parent).out
    count, total, peak = re.search(
        r"(\d+) files.* about (\S+) GB. Disk at the peak: about (\S+) GB", text
    ).groups()
    size = sum(map(len, contents.values())) / 1e9
    assert (
        int(count) == 6
        and float(total) == pytest.approx(size, rel=0.01)
        and size / 3 < float(peak) < 1.5 * size
    )
    assert not server.downloads() and not out.exists()


def test_a_fast_pulsar_gets_the_16_khz_files(server, tmp_path, cli):
    config, out = write_config(tmp_path)
    (tmp_path / "fast.par").write_text(par_with(PSRJ="FAST", F0=860))
    assert (
        "no H1 files at 16384 Hz"
        in cli("search", config, "--check", "--out", out.parent).err
    )
    sys.modules["gwosc.api.v2"].JSON_CACHE.clear()
    server.add(b"16 kHz", "H1", START_GPS, 4096, rate_khz=16)
    assert "1 file with" in cli("search", config, "--check", "--out", out.parent).out
    (tmp_path / "fast.par").write_text(par_with(PSRJ="FAST", F0=840))
    assert "6 files with" in cli("search", config, "--check", "--out", out.parent).out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("O1", "O9", "no run 'O9'.*O1, S5, S6"),
        ("H1", "V1", "no V1 data. It has H1, L1"),
        (
            "O1",
            "O1, start: 1130000000, end: 1130001000",
            f"no data.* files from {STARTS[0]} to {STARTS[-1] + FILE_S}",
        ),
        ("O1", "O1, start: 5, end: 9", "O1 ran from GPS 1126051200 to 1137254417"),
        ("O1", "O1, rate_hz: 16384", "no data at 16384 Hz.* At 4096 Hz it has"),
    ],
)
def test_what_is_not_there_is_refused_with_what_is(tmp_path, cli, old, new, message):
    config, out = write_config(tmp_path, CONFIG.replace(old, new))
    result = cli("search", config, "--out", out.parent)
    assert result.status == 2 and re.search(message, result.err)


def test_a_wrong_quality_flag_stops_at_the_first_file(server, tmp_path):
    with pytest.raises(cwbayes.InputError, match="Did you mean 'CBC_CAT1'"):
        run_here(*write_config(tmp_path, CONFIG.replace("CAT1", "CAT9")))
    assert len(server.downloads()) <= 2


def test_a_name_from_the_server_is_never_a_path(server, tmp_path, contents):
    server.reset()
    server.add(
        contents[STARTS[0]], "H1", STARTS[0], FILE_S, stem="..%2F..%2F..%2F..%2Fescaped"
    )
    server.add(contents[STARTS[0]], "H1", STARTS[1], FILE_S)
    server.faults[server.add(b"", "H1", STARTS[2], FILE_S)] = [404]
    config, out = write_config(tmp_path)
    opened = []
    real = connection.atomic_file
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            connection, "atomic_file", lambda path: opened.append(path) or real(path)
        )
        run_here(config, out)
    assert {path.resolve().parent for path in opened} == {out / "work/downloads"}
    assert not list(tmp_path.rglob("*escaped*"))
    misnamed, missing = read_table(out).meta["problems"]
    assert "other strain than its name says" in misnamed and "HTTP 404" in missing


def test_the_shipped_example_names_injection_3_as_published(shared):
    search = read_search(ROOT / "examples/search_gwosc.yaml")
    ours, published = (
        search.targets[0].pulsar,
        cwbayes.read_par(shared / "data/o1/PULSAR03.par"),
    )
    times = np.array([search.strain[0].open_data.start, search.strain[0].open_data.end])
    cycles = [
        cwbayes.PhaseModel(pulsar, "H1").rotation_cycles(times)
        for pulsar in (ours, published)
    ]
    assert (
        np.abs(cycles[0] - cycles[1]).max() < 1e-4
        and not search.problems
        and not search.targets[0].warnings
    )
    assert vars(ours.injection) == pytest.approx(
        vars(published.injection), rel=1e-3, abs=0
    )
