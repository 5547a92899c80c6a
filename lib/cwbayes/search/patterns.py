"""The files that a config names. Paths and patterns start from the config's folder."""

import glob
from pathlib import Path

from cwbayes.errors import InputError, quoted


def matches(config: Path, pattern: str) -> list[Path]:
    pattern = str(Path(pattern).expanduser())
    names = [pattern]
    if not (config.parent / pattern).is_file():
        names = glob.glob(pattern, root_dir=config.parent, recursive=True)  # noqa: PTH207 (it may be absolute)
    return [
        (config.parent / name).resolve()
        for name in sorted(names)
        if (config.parent / name).is_file()
    ]


def required_files(config: Path, key: str, patterns: list[str]) -> list[Path]:
    """Each file once. A pattern that matches nothing is refused."""
    files = []
    for pattern in patterns:
        if not (found := matches(config, pattern)):
            raise InputError(
                f"{config}: {key}: no file matches {quoted(pattern, 200)}. Paths start from the config's folder."
            )
        files += found
    return list(dict.fromkeys(files))
