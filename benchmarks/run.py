"""Run the benchmarks, print their measurements, and store them in results/benchmarks/.

Each benchmark is a module bench_NAME.py, whose function `run` takes an empty folder and
yields measurements. They need Linux, 7 GB of temporary space and a quiet machine.

Usage: make bench [BENCH="posterior heterodyne"]
"""

import importlib
import json
import sys
import tempfile
from pathlib import Path

from cwbayes._atomic import write_files

BENCHMARKS = sorted(
    path.stem.removeprefix("bench_")
    for path in Path(__file__).parent.glob("bench_*.py")
)


def run_benchmark(name: str) -> bool:
    """Run one benchmark, and return whether it met all its targets."""
    benchmark = importlib.import_module(f"bench_{name}")
    measurements = []
    with tempfile.TemporaryDirectory() as folder:
        for measurement in benchmark.run(Path(folder)):
            print(measurement, flush=True)
            measurements.append(measurement)

    rows = [measurement._asdict() for measurement in measurements]
    text = json.dumps(rows, indent=1, ensure_ascii=False)
    write_files({Path(f"results/benchmarks/{name}.json"): text})
    return all(measurement.met for measurement in measurements)


def main(names: list[str]) -> int:
    """Run the named benchmarks, or else all. Return 1 if any target is missed."""
    for name in names:
        if name not in BENCHMARKS:
            sys.exit(
                f"Unknown benchmark {name!r}. Choose from: {', '.join(BENCHMARKS)}."
            )

    targets_met = [run_benchmark(name) for name in names or BENCHMARKS]
    return 0 if all(targets_met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
