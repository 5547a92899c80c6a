"""The lecturer's key to a challenge, as JSON."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from cwbayes._version import __version__
from cwbayes.course.mystery import Kind, Solution
from cwbayes.errors import InputError
from cwbayes.io.source import check_version
from cwbayes.io.text import read_text

FORMAT, FORMAT_VERSION = "cwbayes-challenge-key", 1
KEY_FILE = Path("key", "key.json")


def encode_key(solutions: Mapping[str, Solution], seed: int) -> str:
    header = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "code_version": __version__,
        "seed": seed,
    }
    return (
        json.dumps(
            header | {"students": {id_: asdict(one) for id_, one in solutions.items()}},
            indent=1,
        )
        + "\n"
    )


def _solution(entry: dict) -> Solution:
    fields: dict = {}
    for name, value in entry.items():
        if name.endswith("kind"):
            fields[name] = Kind(value)
        elif name.startswith("detector_"):
            fields[name] = {
                detector: float(number) for detector, number in value.items()
            }
        else:
            fields[name] = float(value)
    return Solution(**fields)


def read_key(folder: Path) -> dict[str, Solution]:
    """The solutions by student id, from the folder that ``cwbayes challenge new`` made."""
    path = folder / KEY_FILE
    if not path.is_file():
        raise InputError(
            f"{folder}: there is no {KEY_FILE} here. Give the folder that `cwbayes challenge new` made."
        )
    text = read_text(path)
    try:
        record = json.loads(text)
        check_version(path, record["format_version"], FORMAT_VERSION)
        return {id_: _solution(entry) for id_, entry in record["students"].items()}
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: the key is damaged. Make the challenge again, with its seed and count."
        ) from None
