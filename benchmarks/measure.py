"""Timing whole processes, and recording figures against their targets."""

import compileall
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

CWBAYES = Path(sys.executable).with_name("cwbayes")
FIRST_RELEASE = "d0f5b78"


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and self.value >= (
            self.at_least or 0
        )

    def __str__(self) -> str:
        target = (
            f"≤ {self.at_most:g}"
            if self.at_most
            else f"≥ {self.at_least:g}"
            if self.at_least
            else ""
        )
        verdict = (
            f"target {target}: {'met' if self.met else 'MISSED'}" if target else ""
        )
        return f"{self.name:68s} {self.value:9.4g} {self.unit:3s} {verdict}".rstrip()


def _tree_megabytes(process: psutil.Process) -> float:
    with contextlib.suppress(psutil.Error):
        return (
            sum(
                member.memory_info().rss
                for member in [process, *process.children(recursive=True)]
            )
            / 1e6
        )
    return 0.0


def cost(command: Sequence[object], folder: Path, with_children: bool = False) -> Cost:
    """Wall time and peak resident memory. ``with_children`` adds up all the processes that run at one time."""
    # A child's peak counts its parent's memory up to the exec, so a small launcher stands between them.
    launcher = "import resource, subprocess, sys, time; start = time.perf_counter()\n"
    launcher += "subprocess.run(sys.argv[1:], stdout=2, check=True)\n"
    launcher += "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    with tempfile.TemporaryFile("w+") as log:
        words = [sys.executable, "-S", "-c", launcher, *map(str, command)]
        process = subprocess.Popen(
            words, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True
        )
        together, tree = 0.0, psutil.Process(process.pid)
        while with_children and process.poll() is None:
            together = max(together, _tree_megabytes(tree))
            time.sleep(0.1)
        output = process.communicate()[0]
        if process.returncode:
            log.seek(0)
            sys.exit(f"{command[0]} failed:\n{log.read()[-3000:]}")
    seconds, largest = map(float, output.split())
    return Cost(
        seconds,
        max(together, largest * (1e-6 if sys.platform == "darwin" else 1.024e-3)),
    )


def in_turns(
    commands: Sequence[Sequence[object]], folder: Path, repeats: int = 3
) -> list[Cost]:
    """Each command's median, after a run that fills the caches. They take turns, so a slow minute hits all alike."""
    rounds = [
        [cost(command, folder) for command in commands] for _ in range(repeats + 1)
    ][1:]
    return [sorted(costs)[repeats // 2] for costs in zip(*rounds, strict=True)]


def warm_cost(command: Sequence[object], folder: Path, repeats: int = 3) -> Cost:
    return in_turns([command], folder, repeats)[0]


def first_release(folder: Path) -> list[object]:
    """The words that run release 1.0.0, unpacked in ``folder``, with this environment's libraries."""
    checkout = folder / "first_release"
    if not checkout.exists():
        checkout.mkdir()
        archive = subprocess.run(
            ["git", "archive", FIRST_RELEASE, "lib", "workflow"], stdout=subprocess.PIPE
        )
        if archive.returncode:
            sys.exit(
                f"This benchmark needs commit {FIRST_RELEASE}. Run it in a clone with the whole history."
            )
        subprocess.run(["tar", "-x", "-C", checkout], input=archive.stdout, check=True)
        compileall.compile_dir(checkout / "lib", quiet=1)
    return ["env", f"PYTHONPATH={checkout / 'lib'}", sys.executable, "-m", "cwbayes"]


def o1_folder() -> Path:
    for folder in (
        Path("data/o1"),
        Path(os.environ.get("CWBAYES_TEST_DATA", "../shared"), "data/o1"),
    ):
        if folder.is_dir():
            return folder.resolve()
    sys.exit("This benchmark needs the O1 data. Run `make o1` first.")


def reference_cases() -> Path:
    cases = Path(
        os.environ.get("CWBAYES_TEST_DATA", "../shared"), "reference/extensions"
    ).resolve()
    if not cases.is_dir():
        sys.exit(
            f"This benchmark needs the reference cases in {cases}. Set CWBAYES_TEST_DATA."
        )
    return cases


def write_pars(folder: Path, count: int) -> list[Path]:
    """Made-up isolated pulsars, all over the sky, with signals from 40 Hz to 1.4 kHz."""
    paths = [folder / f"P{index:03d}.par" for index in range(count)]
    for index, path in enumerate(paths):
        position = f"RAJ {7 * index % 24:02d}:11:22.333\nDECJ {37 * index % 160 - 80:+03d}:44:55.66\n"
        spin = f"F0 {20.123 + 680 * (0.618 * index % 1):.6f}\nF1 -1e-14\nPEPOCH 57200\n"
        path.write_text(f"PSRJ {path.stem}\n{position}{spin}UNITS TDB\nEPHEM DE405\n")
    return paths
