"""The heterodyne of GWOSC's HDF5 files beside the first release, and of frames beside LALSuite."""

import sys
from collections.abc import Iterator
from pathlib import Path

import gwframe
import h5py
import numpy as np

from measure import CWBAYES, Figure, cost, first_release, warm_cost, write_pars

START_GPS, DURATION_S, RATE_HZ, CHANNEL = 1_126_259_446, 4096, 16384, "H1:STRAIN"
FRAME_S = 256  # what lalpulsar_heterodyne reads at a time: it would decompress a longer frame again for each part
GWOSC_FILES, GWOSC_RATE_HZ = 4, 4096
READ_ONLY = "import cwbayes, sys; sum(len(piece.samples) for piece in cwbayes.read_strain(sys.argv[1]))"


def _heterodyne(pars: list[Path], *strain: object) -> list[object]:
    return [
        "heterodyne",
        "--par",
        *pars,
        "--detector",
        "H1",
        "--strain",
        *strain,
        "--out",
        "out",
    ]


def _write_gwosc(folder: Path) -> list[Path]:
    """White noise, with the layout, compression and checksums of GWOSC's files."""
    paths = [folder / f"H-H1_GWOSC-{index}.hdf5" for index in range(GWOSC_FILES)]
    samples = 1e-21 * np.random.default_rng(0).standard_normal(
        DURATION_S * GWOSC_RATE_HZ
    )
    with h5py.File(paths[0], "w") as file:
        series = file.create_dataset(
            "strain/Strain",
            data=samples,
            compression="gzip",
            compression_opts=1,
            fletcher32=True,
        )
        series.attrs.update(Xstart=START_GPS, Xspacing=1 / GWOSC_RATE_HZ)
        file["meta/Detector"] = "H1"
        file["quality/simple/DQShortnames"] = np.array([b"DATA"])
        file["quality/simple/DQmask"] = np.ones(DURATION_S, np.uint32)
    for index, path in enumerate(
        paths[1:], start=1
    ):  # copying is quicker than compressing
        path.write_bytes(paths[0].read_bytes())
        with h5py.File(path, "a") as file:
            file["strain/Strain"].attrs["Xstart"] = START_GPS + index * DURATION_S
    return paths


def _write_frames(folder: Path, name: str, duration_s: int, compressed: bool) -> None:
    """White noise, listed in the LAL cache ``name``.lcf."""
    samples, lines = (
        1e-21 * np.random.default_rng(0).standard_normal(FRAME_S * RATE_HZ),
        [],
    )
    options = (
        {"compression_level": 1}
        if compressed
        else {"compression": gwframe.types.Compression.RAW}
    )
    for start in range(START_GPS, START_GPS + duration_s, FRAME_S):
        path = folder / f"H-{name}-{start}-{FRAME_S}.gwf"
        gwframe.write(path, {CHANNEL: samples}, start, RATE_HZ, **options)
        lines.append(f"H {name} {start} {FRAME_S} file://localhost{path}\n")
    (folder / f"{name}.lcf").write_text("".join(lines))


def _gwosc_files(folder: Path, pars: list[Path]) -> Iterator[Figure]:
    words = _heterodyne(pars[:1], *_write_gwosc(folder))
    before, now = (
        warm_cost([*first_release(folder), *words], folder),
        warm_cost([CWBAYES, *words], folder),
    )
    yield Figure(
        f"{GWOSC_FILES} GWOSC HDF5 files of {DURATION_S} s, one pulsar: the first release",
        before.seconds,
        "s",
    )
    yield Figure("cwbayes heterodyne", now.seconds, "s")
    yield Figure("  speed-up", before.seconds / now.seconds, "×", at_least=1.7)
    yield Figure("  memory", now.megabytes, "MB", at_most=1500)


def _frames(folder: Path, pars: list[Path]) -> Iterator[Figure]:
    _write_frames(folder, "short", DURATION_S, compressed=True)
    (folder / "segments.txt").write_text(f"{START_GPS} {START_GPS + DURATION_S}\n")
    lalsuite = f"-i H1 -p P000 -z 0 -f P000.par -k 0.25 -s {RATE_HZ} -r 1 -d short.lcf -c {CHANNEL} -l segments.txt -o lal.txt"
    peer = cost([CWBAYES.with_name("lalpulsar_heterodyne"), *lalsuite.split()], folder)
    reading = cost([sys.executable, "-c", READ_ONLY, "short.lcf"], folder)
    yield Figure(
        f"{DURATION_S} s of frames: lalpulsar_heterodyne (coarse stage), one pulsar",
        peer.seconds,
        "s",
    )
    yield Figure("  only reading them, with read_strain", reading.seconds, "s")
    for count, target in ((1, 9), (100, 700)):
        command = [CWBAYES, *_heterodyne(pars[:count], "short.lcf")]
        result = warm_cost(command, folder)
        speed_up = count * peer.seconds / result.seconds
        yield Figure(
            f"cwbayes heterodyne, {count} pulsar{'s' * (count > 1)}",
            result.seconds,
            "s",
        )
        yield Figure(
            f"  speed-up over {count} × LALSuite's run", speed_up, "×", at_least=target
        )
        yield Figure("  memory", result.megabytes, "MB", at_most=1500)
    one_core = cost(["taskset", "-c", 0, *command], folder)
    yield Figure(
        "cwbayes heterodyne, 100 pulsars, held to one core", one_core.seconds, "s"
    )

    _write_frames(
        folder, "long", 10 * DURATION_S, compressed=False
    )  # compressing 5 GB would take minutes
    entries = (folder / "long.lcf").read_text().splitlines(keepends=True)
    (folder / "tenth.lcf").write_text("".join(entries[: len(entries) // 10]))
    tenth, longer = (
        cost([CWBAYES, *_heterodyne(pars, cache)], folder)
        for cache in ("tenth.lcf", "long.lcf")
    )
    yield Figure(
        "Ten times the duration, uncompressed, 100 pulsars: memory",
        longer.megabytes,
        "MB",
        at_most=1500,
    )
    yield Figure(
        f"  over that for its first {DURATION_S} s",
        longer.megabytes / tenth.megabytes,
        "×",
        at_most=1.2,
    )


def run(folder: Path) -> Iterator[Figure]:
    pars = write_pars(folder, 100)
    yield from _gwosc_files(folder, pars)
    yield from _frames(folder, pars)
