"""Setting a challenge: a folder for each student, the key, and a blank sheet for the answers."""

import io
import string
import tempfile
from importlib import resources
from pathlib import Path

import numpy as np
from tqdm import tqdm

from cwbayes._atomic import ensure_folder, write_files
from cwbayes.course import marking
from cwbayes.course.answers import blank_sheet
from cwbayes.course.key import KEY_FILE, encode_key
from cwbayes.course.mystery import H0_MAX, PAR, Kind, Mystery, draw_mystery, solve
from cwbayes.errors import InputError
from cwbayes.model.data import HeterodynedData

MAX_STUDENTS = 999
_PARTS = ("students", "key", "answers.csv")


def draw_class(count: int, seed: int) -> dict[str, Mystery]:
    """Mysteries by id, with the kinds in equal shares and in random order. No spreadsheet takes an id for a number."""
    shuffler, *generators = np.random.default_rng(seed).spawn(count + 1)
    kinds = shuffler.permutation(np.resize(shuffler.permutation(list(Kind)), count))
    return {
        f"s{i + 1:03}": draw_mystery(Kind(kinds[i]), rng)
        for i, rng in enumerate(generators)
    }


def _encode_data(data: HeterodynedData) -> str:
    """Bare columns of a fixed width. The usual formats record the simulation, and compress to a telling size."""
    text = io.StringIO()
    columns = np.column_stack([data.times_gps, data.values.real, data.values.imag])
    np.savetxt(
        text, columns, fmt=("%.0f", "%+.6e", "%+.6e"), header="gps real imaginary"
    )
    return text.getvalue()


def _task(id_: str) -> str:
    template = string.Template(
        resources.files("cwbayes.course")
        .joinpath("task.md")
        .read_text(encoding="utf-8")
    )
    return template.substitute(
        id=id_,
        h0_max=H0_MAX,
        kind_marks=marking.KIND_MARKS,
        limit_marks=marking.LIMIT_MARKS,
        factor_marks=marking.FACTOR_MARKS,
        limit_percent=f"{100 * marking.LIMIT_TOLERANCE:g}",
        ln_tolerance=marking.LN_TOLERANCE,
    )


def new_challenge(folder: Path, count: int, seed: int) -> None:
    """Write ``students/<id>/``, ``key/`` and ``answers.csv`` in a folder that holds none of them yet."""
    if not (1 <= count <= MAX_STUDENTS and seed >= 0):
        raise InputError(
            f"Cannot set {count} data sets from the seed {seed}. Give 1 to {MAX_STUDENTS}, and 0 or more."
        )
    for part in _PARTS:
        if (folder / part).exists():
            raise InputError(
                f"{folder / part} exists, and may belong to a challenge in use. Choose another folder."
            )
    ensure_folder(folder)
    mysteries = draw_class(count, seed)
    # All are solved before any is written, or the files' dates would show which took longer.
    progress = tqdm(
        mysteries.items(), unit="student", disable=None, delay=1, leave=False
    )
    solutions = {id_: solve(mystery) for id_, mystery in progress}

    with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as scratch:
        draft = Path(scratch)
        for id_, mystery in mysteries.items():
            files = {
                f"{one.detector.name}.txt": _encode_data(one) for one in mystery.data
            }
            files |= {"pulsar.par": PAR, "README.md": _task(id_)}
            write_files(
                {draft / "students" / id_ / name: text for name, text in files.items()}
            )
        write_files(
            {
                draft / KEY_FILE: encode_key(solutions, seed),
                draft / "answers.csv": blank_sheet(mysteries),
            }
        )
        for part in _PARTS:
            (draft / part).rename(folder / part)
