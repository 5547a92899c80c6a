"""Write the student copies of the lessons, with their pictures: what `make course` runs."""

import argparse
import json
import sys
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from cwbayes.course.copies import is_blank, student_copy
from cwbayes.errors import InputError, warn

ROOT = Path(__file__).parents[2]


def _holds_work(path: Path) -> bool:
    try:
        return path.exists() and not is_blank(json.loads(path.read_bytes()))
    except (ValueError, KeyError, TypeError):
        return True


def _encode_copy(path: Path) -> bytes:
    try:
        source = json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(
            f"{path}: this is not a notebook ({error}). Repair or remove it."
        ) from None
    return (
        json.dumps(student_copy(source, str(path)), indent=1, ensure_ascii=False) + "\n"
    ).encode()


def build_course(lessons: Path, out: Path) -> None:
    """A copy in which somebody has typed is left as it is."""
    files = {
        out / "images" / path.name: path.read_bytes()
        for path in lessons.glob("images/*.*")
    }
    for path in sorted(lessons.glob("*.ipynb")):
        if _holds_work(out / path.name):
            warn(
                f"{out / path.name} has been edited, so it is kept. Do not hand it out; delete it for a blank copy."
            )
        else:
            files[out / path.name] = _encode_copy(path)
    write_files(files)
    print(f"The student copies are in {out}. Start with index.ipynb.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "out",
        nargs="?",
        type=Path,
        default=ROOT / "results/course",
        help="default: results/course",
    )
    out = parser.parse_args().out
    sys.exit(run_guarded(lambda: build_course(ROOT / "notebooks/tutorials", out)))
