"""The heterodyne of 4096 s of 16 384 Hz frames, beside LALSuite's and beside merely reading them."""

import sys
from collections.abc import Iterator
from pathlib import Path

import gwframe
import numpy as np

from measure import CWBAYES, Figure, cost, warm_cost, write_pars

START_GPS, DURATION_S, RATE_HZ, CHANNEL = 1_126_259_446, 4096, 16384, "H1:STRAIN"
FRAME_S = 256  # what lalpulsar_heterodyne reads at a time: it would decompress a longer frame again for each part
READ_ONLY = """
import concurrent.futures, gwframe, sys
with concurrent.futures.ThreadPoolExecutor(int(sys.argv[1])) as pool:
    list(pool.map(lambda path: len(gwframe.read(path)), sys.argv[2:]))
"""


def _write_frames(folder: Path, name: str, duration_s: int, compressed: bool) -> list[Path]:
    """White noise, listed in the LAL cache ``name``.lcf."""
    rng, paths, lines = np.random.default_rng(0), [], []
    for start in range(START_GPS, START_GPS + duration_s, FRAME_S):
        paths.append(folder / f"H-{name}-{start}-{FRAME_S}.gwf")
        options = {"compression_level": 1} if compressed else {"compression": gwframe.types.Compression.RAW}
        gwframe.write(paths[-1], {CHANNEL: 1e-21 * rng.standard_normal(FRAME_S * RATE_HZ)}, start, RATE_HZ, **options)
        lines.append(f"H {name} {start} {FRAME_S} file://localhost{paths[-1]}\n")
    (folder / f"{name}.lcf").write_text("".join(lines))
    return paths


def run(folder: Path) -> Iterator[Figure]:
    frames, pars = _write_frames(folder, "short", DURATION_S, compressed=True), write_pars(folder, 100)
    (folder / "segments.txt").write_text(f"{START_GPS} {START_GPS + DURATION_S}\n")

    def ours(count: int, cache: str = "short.lcf") -> list[object]:
        return [CWBAYES, "heterodyne", "--par", *pars[:count], "--detector", "H1", "--strain", cache, "--out", "out"]

    one, hundred = warm_cost(ours(1), folder), warm_cost(ours(100), folder)
    lalsuite = (
        f"-i H1 -p P000 -z 0 -f P000.par -k 0.25 -s {RATE_HZ} -r 1 -d short.lcf -c {CHANNEL} -l segments.txt -o lal.txt"
    )
    peer = cost([CWBAYES.with_name("lalpulsar_heterodyne"), *lalsuite.split()], folder)
    serial, parallel = (warm_cost([sys.executable, "-c", READ_ONLY, n, *frames], folder, repeats=1) for n in (1, 2))
    yield Figure("4096 s of frames: lalpulsar_heterodyne (coarse stage), one pulsar", peer.seconds, "s")
    yield Figure("  only reading them, on one core", serial.seconds, "s")
    yield Figure("  only reading them, on two", parallel.seconds, "s")
    for count, result, target in ((1, one, 4), (100, hundred, 200)):
        yield Figure(f"cwbayes heterodyne, {count} pulsar{'s' * (count > 1)}", result.seconds, "s")
        yield Figure(
            f"  speed-up over {count} × LALSuite's run", count * peer.seconds / result.seconds, "×", at_least=target
        )
        yield Figure("  time over only reading on two cores", result.seconds / parallel.seconds, "×")
        yield Figure("  memory", result.megabytes, "MB", at_most=1500)
    yield Figure(
        "cwbayes heterodyne, 100 pulsars, held to one core", cost(["taskset", "-c", 0, *ours(100)], folder).seconds, "s"
    )

    _write_frames(folder, "long", 10 * DURATION_S, compressed=False)  # compressing 5 GB would take minutes
    longer = cost(ours(100, "long.lcf"), folder)
    yield Figure("Ten times the duration, 100 pulsars: memory", longer.megabytes, "MB", at_most=1500)
    yield Figure("  over that for 4096 s", longer.megabytes / hundred.megabytes, "×", at_most=1.2)
