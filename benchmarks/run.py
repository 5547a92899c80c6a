"""make bench [BENCH="posterior heterodyne catalogue"]. It needs Linux, 7 GB of temporary space and a quiet machine."""

import json
import sys
import tempfile
from pathlib import Path

import bench_catalogue
import bench_heterodyne
import bench_posterior
from cwbayes._atomic import write_files

BENCHMARKS = {"posterior": bench_posterior, "heterodyne": bench_heterodyne, "catalogue": bench_catalogue}


def main(names: list[str]) -> int:
    if unknown := set(names) - BENCHMARKS.keys():
        sys.exit(f"Unknown benchmark {unknown.pop()!r}. Choose from: {', '.join(BENCHMARKS)}.")
    missed = False
    for name in names or BENCHMARKS:
        figures = []
        with tempfile.TemporaryDirectory() as folder:
            for figure in BENCHMARKS[name].run(Path(folder)):
                print(figure, flush=True)
                figures.append(figure._asdict())
                missed |= not figure.met
        write_files({Path(f"results/benchmarks/{name}.json"): json.dumps(figures, indent=1, ensure_ascii=False)})
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
