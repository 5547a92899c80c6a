"""Reading the correlation matrix of a timing fit.

LALSuite's .cor files, TEMPO2's ``matrix`` plugin and PINT's printed matrix all have a
line of keys, and then a row for each key that runs at least as far as the diagonal::

          T0      OM
    T0    1.000
    OM    0.998   1.000
"""

import itertools
import re

import numpy as np

from cwbayes.errors import InputError, place
from cwbayes.io.source import FilePath, byte_blocks
from cwbayes.io.text import line_blocks, plain_characters, standard_number
from cwbayes.model.correlations import Correlations

_MOST_KEYS = 2000
# PINT colours the larger coefficients for a terminal.
_COLOUR_CODE = re.compile(rb"\x1b\[[0-9;]*m")


def _numbered_lines(path: FilePath) -> list[tuple[int, list[str]]]:
    """Each line's number and words, without comments."""
    blocks = (_COLOUR_CODE.sub(b"", block) for block in byte_blocks(path))
    lines: list[tuple[int, list[str]]] = []
    for block in line_blocks(path, blocks):
        for number, line in enumerate(block.lines, block.first_line):
            text = plain_characters(line).partition("#")[0].replace(",", " ")
            if words := text.upper().split():
                lines.append((number, words))
        if len(lines) > 2 * _MOST_KEYS:
            raise InputError(
                f"{path}: this is too long for a matrix of at most {_MOST_KEYS} keys. "
                "Check that it is the right file."
            )
    return lines


def _matrix_rows(path: FilePath) -> list[tuple[int, str, list[float]]]:
    """The line number, key and numbers of each row, from the line of keys onwards."""
    lines = _numbered_lines(path)
    for index, ((_, header), (_, first_row)) in enumerate(itertools.pairwise(lines)):
        has_numbers = any(standard_number(word) for word in header)
        if header[0] == first_row[0] and not has_numbers:
            lines = lines[index + 1 :]
            break
    else:
        raise InputError(
            f"{path}: there is no correlation matrix here. It needs a line of keys, "
            "and then a row for each that starts with its key."
        )

    rows: list[tuple[int, str, list[float]]] = []
    for number, (key, *words) in lines[: len(header)]:
        numbers = [standard_number(word) for word in words]
        expected_key = header[len(rows)]
        lengths = (len(rows) + 1, len(header))
        if key != expected_key or None in numbers or len(numbers) not in lengths:
            raise InputError(
                f"{place(path, number)}: this should be the row of {expected_key}, "
                f"with {lengths[0]} or {lengths[1]} numbers. Mend the matrix."
            )
        rows.append((number, key, [float(str(text)) for text in numbers]))

    if len(rows) < len(header):
        raise InputError(
            f"{path}: the matrix ends before the row of {header[len(rows)]}. Copy it "
            "again, whole."
        )
    return rows


def read_correlations(path: FilePath) -> Correlations:
    """Read the correlations of a timing fit, for `infer`.

    Parameters
    ----------
    path : str or pathlib.Path
        LALSuite's .cor file, or the matrix that TEMPO2 or PINT prints. It may be whole,
        or its lower triangle. PINT's covariance matrix is reduced to correlations.

    Returns
    -------
    Correlations
        The keys and their matrix.

    Raises
    ------
    InputError
        If the file holds no whole matrix, or an impossible one.

    Examples
    --------
    >>> import cwbayes, pathlib
    >>> _ = pathlib.Path("fit.cor").write_text("F0 F1\\nF0 1\\nF1 -0.9 1\\n")
    >>> cwbayes.read_correlations("fit.cor").matrix
    ((1.0, -0.9), (-0.9, 1.0))
    """
    rows = _matrix_rows(path)
    matrix = np.zeros((len(rows), len(rows)))
    for index, (line, key, numbers) in enumerate(rows):
        if not numbers[index] > 0:
            raise InputError(
                f"{place(path, line)}: the diagonal is not positive at {key}. Mend it."
            )
        matrix[index, : len(numbers)] = numbers
        if len(numbers) < len(rows) or not matrix[:index, index].any():
            matrix[:index, index] = numbers[:index]  # mirror a lower triangle

    sigmas = np.sqrt(np.diag(matrix))
    matrix /= np.outer(sigmas, sigmas)
    keys = tuple(key for _, key, _ in rows)
    return Correlations(keys, tuple(map(tuple, matrix)), str(path))
