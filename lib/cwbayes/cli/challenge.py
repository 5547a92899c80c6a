"""A different mystery data set for each student, and marks for their answers."""

import argparse
from pathlib import Path

from cwbayes.cli.options import positive_int
from cwbayes.errors import InputError

EXAMPLE = """\
cwbayes challenge new --count 30 --out challenge
cwbayes challenge mark challenge challenge/answers.csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    about = "Write DIR/students/<id>/ to hand out, DIR/key/ to keep, and a blank DIR/answers.csv."
    add = actions.add_parser(
        "new", help=about, description=about, allow_abbrev=False
    ).add_argument
    add(
        "--count",
        required=True,
        type=positive_int,
        metavar="N",
        help="the number of students",
    )
    add(
        "--seed",
        type=int,
        metavar="S",
        help="keep it secret: it gives the answers (default: random, kept in the key)",
    )
    add(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="a folder that holds no challenge yet",
    )

    about = "Mark the filled-in answers, and write DIR/marks.csv with a sentence of feedback for each student."
    add = actions.add_parser(
        "mark", help=about, description=about, allow_abbrev=False
    ).add_argument
    add("folder", type=Path, metavar="DIR", help="the folder that `new` made")
    add(
        "answers",
        type=Path,
        metavar="ANSWERS.csv",
        help="columns id, name, kind, h0_95 and ln_bayes_factor",
    )
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="where to write the marks (default: DIR/marks.csv)",
    )


def _new(folder: Path, count: int, seed: int | None) -> None:
    import secrets

    from cwbayes.course.challenge import new_challenge

    new_challenge(folder, count, secrets.randbits(48) if seed is None else seed)
    print(f"{folder / 'students'}: give each student one of the {count} folders")
    print(f"{folder / 'key'}: keep this to yourself")
    print(
        f"{folder / 'answers.csv'}: fill in their answers, then run `cwbayes challenge mark`"
    )


def _mark(folder: Path, answers: Path, out: Path) -> None:
    from cwbayes._atomic import write_files
    from cwbayes.course.answers import read_answers
    from cwbayes.course.key import KEY_FILE, read_key
    from cwbayes.course.marking import FULL_MARKS, encode_marks, mark_class

    key = read_key(folder)
    marks = mark_class(read_answers(answers, key), key)
    if out.exists() and any(
        out.samefile(source) for source in (answers, folder / KEY_FILE)
    ):
        raise InputError(
            f"{out}: the marks would replace a file that they come from. Give another --out."
        )
    write_files({out: encode_marks(marks)})
    for one in marks:
        print(
            f"{one.id}  {one.total:2}/{FULL_MARKS}  {' '.join(one.name.split())}".rstrip()
        )
    print(f"Marks and feedback are in {out}")


def run(arguments: argparse.Namespace) -> None:
    if arguments.action == "new":
        _new(arguments.out, arguments.count, arguments.seed)
    else:
        _mark(
            arguments.folder,
            arguments.answers,
            arguments.out or arguments.folder / "marks.csv",
        )
