"""make bench [BENCH="posterior heterodyne"]. It needs Linux, 7 GB of temporary space and a quiet machine."""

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


def main(names: list[str]) -> int:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(
            f"Unknown benchmark {unknown.pop()!r}. Choose from: {', '.join(BENCHMARKS)}."
        )
    missed = False
    for name in names or BENCHMARKS:
        figures = []
        with tempfile.TemporaryDirectory() as folder:
            for figure in importlib.import_module(f"bench_{name}").run(Path(folder)):
                print(figure, flush=True)
                figures.append(figure._asdict())
                missed |= not figure.met
        write_files(
            {
                Path(f"results/benchmarks/{name}.json"): json.dumps(
                    figures, indent=1, ensure_ascii=False
                )
            }
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
