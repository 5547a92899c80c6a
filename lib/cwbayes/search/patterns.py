"""The files that a config names. Paths and patterns start from the config's folder."""

import glob
from pathlib import Path

from cwbayes.errors import InputError, quoted


def matches(config: Path, pattern: str) -> list[Path]:
    """The files that match a glob pattern, in order of name.

    A pattern that is itself the name of a file stands for that file alone.
    """
    folder = config.parent
    pattern = str(Path(pattern).expanduser())
    if (folder / pattern).is_file():
        names = [pattern]
    else:
        # Path.glob would refuse an absolute pattern.
        names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207

    paths = [folder / name for name in sorted(names)]
    return [path.resolve() for path in paths if path.is_file()]


def required_files(config: Path, key: str, patterns: list[str]) -> list[Path]:
    """The files that match any of the patterns under a config's ``key``, each once.

    A pattern that matches nothing is refused.
    """
    files = []
    for pattern in patterns:
        found = matches(config, pattern)
        if not found:
            raise InputError(
                f"{config}: {key}: no file matches {quoted(pattern, 200)}. "
                "Paths start from the config's folder."
            )
        files += found
    return list(dict.fromkeys(files))
