"""Time millions of templates on the Crab, beside LALSuite's resampled F-statistic."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from inputs import infer_crab_command
from measure import CWBAYES, Command, Measurement, cost, printed_summary
from nested_sampler import ephemeris_folder

F0_HALF_WIDTH_HZ = 4e-3
F1_HALF_WIDTH_HZ_PER_S = 3e-13
# In F0 and in F1, for ten times as many templates.
WIDER_HALF_WIDTHS = (2e-3, 6e-12)
REPEATS = 5
DURATION_S = 120 * 86400
BINS_PER_TEMPLATE = 4
DETECTORS = ("H1", "L1")


def _lalsuite_templates_per_s(folder: Path) -> float:
    """The rate that its own benchmark reports, which leaves out reading the data."""
    band_hz = 4 * F0_HALF_WIDTH_HZ  # the signal is at twice F0
    tables = ephemeris_folder()
    ranges = {
        "Freq": 59.3,
        "f1dot": -7.4e-10,
        "FreqResolution": 1 / BINS_PER_TEMPLATE,
        "Tseg": DURATION_S,
        "numFreqBins": round(BINS_PER_TEMPLATE * band_hz * DURATION_S),
    }
    command = [
        CWBAYES.with_name("lalpulsar_ComputeFstatBenchmark"),
        *(f"--{name}={value},{value}" for name, value in ranges.items()),
        "--FstatMethod=ResampBest",
        "--numSegments=1",
        f"--IFOs={','.join(DETECTORS)}",
        "--startTime=1126051200",
        f"--ephemEarth={tables / 'earth/earth00-40-DE405.dat.gz'}",
        f"--ephemSun={tables / 'sun/sun00-40-DE405.dat.gz'}",
        "--outputInfo=timing.txt",
    ]
    cost(command, folder)

    # The fourth column is the time for one frequency bin of one detector.
    last_row = (folder / "timing.txt").read_text().splitlines()[-1]
    seconds_per_bin = float(last_row.split()[3]) * len(DETECTORS)
    return 1 / (BINS_PER_TEMPLATE * seconds_per_bin)


def _command(f0_hz: float, f1_hz_per_s: float) -> Command:
    windows = [f"F0={f0_hz}", f"F1={f1_hz_per_s}"]
    return [*infer_crab_command(), "--json", "--vary", *windows]


def run(folder: Path) -> Iterator[Measurement]:
    """Time our whole command, which also analyses each detector alone."""
    command = _command(F0_HALF_WIDTH_HZ, F1_HALF_WIDTH_HZ_PER_S)
    # The run that counts the templates also fills the caches.
    templates = printed_summary(command)["templates"]

    # The two are close, so they take turns, and share any change in the computer.
    our_costs = []
    their_rates = []
    for _ in range(REPEATS):
        our_costs.append(cost(command, folder))
        their_rates.append(_lalsuite_templates_per_s(folder))
    ours = sorted(our_costs)[REPEATS // 2]
    our_rate = templates / ours.seconds
    their_rate = statistics.median(their_rates)

    yield Measurement("Joint O1 Crab, F0 and F1: templates", templates, "")
    yield Measurement("  their time", ours.seconds, "s")
    yield Measurement("  their memory", ours.megabytes, "MB", at_most=1000)
    yield Measurement("  templates a second", our_rate, "")
    yield Measurement("  the same for ComputeFstatBenchmark", their_rate, "")
    yield Measurement("  speed-up", our_rate / their_rate, "×", at_least=2)

    wide_command = _command(*WIDER_HALF_WIDTHS)
    templates = printed_summary(wide_command)["templates"]
    wide = cost(wide_command, folder)
    yield Measurement("A wider window: templates", templates, "")
    yield Measurement("  their time", wide.seconds, "s")
    yield Measurement("  speed-up", templates / wide.seconds / their_rate, "×")
    growth = wide.megabytes / ours.megabytes
    yield Measurement("  growth of the memory", growth, "×", at_most=1.5)
