"""Time the heterodyne of GWOSC's HDF5 files, and of frame files beside LALSuite."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import gwframe
import h5py
import numpy as np

from cwbayes._arrays import Array
from inputs import write_pars
from measure import CWBAYES, Command, Measurement, cost, warm_cost

START_GPS = 1_126_259_446
DURATION_S = 4096
PULSAR_COUNT = 100

GWOSC_FILE_COUNT = 4
GWOSC_RATE_HZ = 4096

FRAME_RATE_HZ = 16384
CHANNEL = "H1:STRAIN"

# lalpulsar_heterodyne reads this much at a time. It would decompress a longer frame
# again for each part.
FRAME_DURATION_S = 256

# The least speed-up over one run of LALSuite for each pulsar, by the number of pulsars.
TARGET_SPEED_UPS = {1: 9, PULSAR_COUNT: 700}

MEMORY_LIMIT_MB = 1500

# This program reads the strain that its argument names, and does nothing with it.
READ_ONLY = """
import sys, cwbayes
for piece in cwbayes.read_strain(sys.argv[1]):
    len(piece.samples)
"""


def _heterodyne_command(pars: list[Path], *strain: object) -> Command:
    command = [CWBAYES, "heterodyne", "--par", *pars, "--detector", "H1"]
    return [*command, "--strain", *strain, "--out", "out"]


def _lalsuite_command(folder: Path, par: Path, cache: str) -> Command:
    """Write a segment list, and return the command for LALSuite's coarse stage."""
    (folder / "segments.txt").write_text(f"{START_GPS} {START_GPS + DURATION_S}\n")
    options = {
        "-i": "H1",  # the detector
        "-p": par.stem,  # the pulsar's name
        "-z": 0,  # the coarse stage
        "-f": par.name,
        "-k": 0.25,  # the filter's knee, in Hz
        "-s": FRAME_RATE_HZ,
        "-r": 1,  # the output's sample rate, in Hz
        "-d": cache,
        "-c": CHANNEL,
        "-l": "segments.txt",
        "-o": "lal.txt",
    }
    command: list[object] = [CWBAYES.with_name("lalpulsar_heterodyne")]
    for flag, value in options.items():
        command += [flag, value]
    return command


def _white_noise(sample_count: int) -> Array:
    return 1e-21 * np.random.default_rng(0).standard_normal(sample_count)


def _write_gwosc_files(folder: Path) -> list[Path]:
    """Write white noise with the layout, compression and checksums of GWOSC's files."""
    paths = [folder / f"H-H1_GWOSC-{index}.hdf5" for index in range(GWOSC_FILE_COUNT)]
    with h5py.File(paths[0], "w") as file:
        strain = file.create_dataset(
            "strain/Strain",
            data=_white_noise(DURATION_S * GWOSC_RATE_HZ),
            compression="gzip",
            compression_opts=1,
            fletcher32=True,
        )
        strain.attrs.update(Xstart=START_GPS, Xspacing=1 / GWOSC_RATE_HZ)
        file["meta/Detector"] = "H1"
        file["quality/simple/DQShortnames"] = np.array([b"DATA"])
        file["quality/simple/DQmask"] = np.ones(DURATION_S, np.uint32)

    # Copying the first file is quicker than compressing more noise.
    for index, path in enumerate(paths[1:], start=1):
        shutil.copyfile(paths[0], path)
        with h5py.File(path, "a") as file:
            file["strain/Strain"].attrs["Xstart"] = START_GPS + index * DURATION_S
    return paths


def _write_frames(folder: Path, name: str, duration_s: int, compressed: bool) -> str:
    """Write frames of white noise, and return the name of the LAL cache of them."""
    samples = _white_noise(FRAME_DURATION_S * FRAME_RATE_HZ)
    if compressed:
        options = {"compression_level": 1}
    else:
        options = {"compression": gwframe.types.Compression.RAW}

    entries = []
    for start_gps in range(START_GPS, START_GPS + duration_s, FRAME_DURATION_S):
        path = folder / f"H-{name}-{start_gps}-{FRAME_DURATION_S}.gwf"
        gwframe.write(path, {CHANNEL: samples}, start_gps, FRAME_RATE_HZ, **options)
        url = f"file://localhost{path}"
        entries.append(f"H {name} {start_gps} {FRAME_DURATION_S} {url}\n")

    cache = f"{name}.lcf"
    (folder / cache).write_text("".join(entries))
    return cache


def _gwosc_files(folder: Path, par: Path) -> Iterator[Measurement]:
    """Time one pulsar in HDF5 files like GWOSC's."""
    command = _heterodyne_command([par], *_write_gwosc_files(folder))
    ours = warm_cost(command, folder)
    title = f"{GWOSC_FILE_COUNT} GWOSC HDF5 files of {DURATION_S} s, one pulsar"
    yield Measurement(f"{title}: cwbayes heterodyne", ours.seconds, "s")
    yield Measurement("  memory", ours.megabytes, "MB", at_most=MEMORY_LIMIT_MB)


def _frames_beside_lalsuite(folder: Path, pars: list[Path]) -> Iterator[Measurement]:
    """Time both codes on compressed frames. LALSuite takes one pulsar at a time."""
    cache = _write_frames(folder, "short", DURATION_S, compressed=True)

    lalsuite = cost(_lalsuite_command(folder, pars[0], cache), folder)
    title = f"{DURATION_S} s of frames: lalpulsar_heterodyne (coarse stage), one pulsar"
    yield Measurement(title, lalsuite.seconds, "s")

    reading = cost([sys.executable, "-c", READ_ONLY, cache], folder)
    yield Measurement("  only reading them, with read_strain", reading.seconds, "s")

    for count, target in TARGET_SPEED_UPS.items():
        ours = warm_cost(_heterodyne_command(pars[:count], cache), folder)
        speed_up = count * lalsuite.seconds / ours.seconds
        noun = "pulsar" if count == 1 else "pulsars"
        yield Measurement(f"cwbayes heterodyne, {count} {noun}", ours.seconds, "s")
        yield Measurement(
            f"  speed-up over {count} × LALSuite's run", speed_up, "×", at_least=target
        )
        yield Measurement("  memory", ours.megabytes, "MB", at_most=MEMORY_LIMIT_MB)

    one_core = cost(["taskset", "-c", 0, *_heterodyne_command(pars, cache)], folder)
    title = f"cwbayes heterodyne, {len(pars)} pulsars, held to one core"
    yield Measurement(title, one_core.seconds, "s")


def _memory_of_longer_frames(folder: Path, pars: list[Path]) -> Iterator[Measurement]:
    """Measure how much more memory ten times the duration takes."""
    # Compressing these 5 GB would take minutes.
    long_cache = _write_frames(folder, "long", 10 * DURATION_S, compressed=False)
    entries = (folder / long_cache).read_text().splitlines(keepends=True)
    first_tenth = entries[: len(entries) // 10]
    (folder / "tenth.lcf").write_text("".join(first_tenth))

    tenth = cost(_heterodyne_command(pars, "tenth.lcf"), folder)
    whole = cost(_heterodyne_command(pars, long_cache), folder)
    growth = whole.megabytes / tenth.megabytes

    title = f"Ten times the duration, uncompressed, {len(pars)} pulsars: memory"
    yield Measurement(title, whole.megabytes, "MB", at_most=MEMORY_LIMIT_MB)
    yield Measurement(
        f"  over that for its first {DURATION_S} s", growth, "×", at_most=1.2
    )


def run(folder: Path) -> Iterator[Measurement]:
    """Measure the heterodyne of HDF5 files, of frames, and of many more frames."""
    pars = write_pars(folder, PULSAR_COUNT)
    yield from _gwosc_files(folder, pars[0])
    yield from _frames_beside_lalsuite(folder, pars)
    yield from _memory_of_longer_frames(folder, pars)
