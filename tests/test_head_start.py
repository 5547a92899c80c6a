import subprocess
import sys

from cwbayes._machine import core_count

FORKS = sys.platform == "linux" and core_count() > 1
PROGRAM = """
import os, warnings
from pathlib import Path
from cwbayes.cli.head_start import head_start
parent = os.getpid()
def read():
    {body}
    return os.getpid() != parent
print(head_start(read, [Path({path!r})])())
"""


def run(body, path=__file__):
    return subprocess.run(
        [sys.executable, "-c", PROGRAM.format(body=body, path=path)],
        capture_output=True,
        text=True,
    )


def test_the_work_is_done_elsewhere_and_its_warnings_come_back_once():
    result = run("warnings.warn('care' + 'ful')")
    assert result.stdout == f"{FORKS}\n" and result.stderr.count("careful") == 1


def test_errors_appear_as_without_it():
    assert "ValueError: bad file" in run("raise ValueError('bad file')").stderr


def test_a_killed_reader_costs_only_time():
    assert run("os.getpid() == parent or os._exit(9)").stdout == "False\n"


def test_a_pipe_is_read_only_once():
    assert run("pass", "/dev/null").stdout == "False\n"
