"""From the rows of any heterodyned format to clean data.

This is the one place where rows are sorted, and repeats, NaNs and zeros are dropped.
The steps pass along an array of the indices of the rows that remain, so that a message
can still name the place of a row in its file.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.times import check_gps
from cwbayes.model.data import HARMONICS, HeterodynedData, Provenance
from cwbayes.model.detectors import Detector, get_detector

# The newest version of our HDF5 format and of our text format.
FORMAT_VERSION = 2


@dataclass(frozen=True, eq=False)
class RawSamples:
    """What a format's reader found in a file, before any check."""

    times_gps: Array
    # The complex samples B_k.
    values: Array
    # The standard deviation σ of each of a sample's two parts, if the file has it.
    sigmas: Array | None
    # A function that names the place of a row, for messages.
    where: Callable[[int], str]
    detector: str | Detector | None = None
    provenance: Provenance = field(default_factory=Provenance)
    # The heterodyne's frequency over the rotation's, if another program recorded it.
    frequency_factor: float | None = None


def place_by_sample_number(path: FilePath) -> Callable[[int], str]:
    """Make the function ``where`` of `RawSamples`, for a file that has no lines."""
    return lambda row: f"{path}, sample {row + 1}"


def version_needed(data: HeterodynedData) -> int:
    """Return the oldest format version that can hold a data set.

    Version 1 has no harmonic, so its readers would take the first for the second.
    """
    return 2 if data.harmonic == 1 else 1


def _name_of(detector: str | Detector | None) -> str | None:
    return detector.name if isinstance(detector, Detector) else detector


def _resolve_detector(
    path: FilePath, stored: str | Detector | None, given: str | Detector | None
) -> Detector:
    """Reconcile the detector that is stored in a file with the one the user gave."""
    if given is None and stored is None:
        raise InputError(
            f"{path}: the file does not say which detector it is from. "
            "Give the detector."
        )

    stored_name = _name_of(stored)
    given_name = _name_of(given)
    if given_name and stored_name and given_name.strip().upper() != stored_name.upper():
        raise InputError(
            f"{path}: the data are from {quoted(stored_name)}, "
            f"not {get_detector(given or '').name}. "
            "Check that the files are not swapped."
        )

    if isinstance(given, Detector):
        return given
    return get_detector(stored or given or "")


def _settings_with_harmonic(path: FilePath, raw: RawSamples) -> dict[str, Any]:
    """Copy the settings, and add another program's frequency factor as the harmonic."""
    settings = dict(raw.provenance.settings)
    if raw.frequency_factor is None:
        return settings
    if raw.frequency_factor not in HARMONICS:
        raise InputError(
            f"{path}: the data were heterodyned at {raw.frequency_factor:g} times the "
            "rotation frequency, and the signal is modelled only at once and twice it. "
            "Give data made with a frequency factor of 2, or 1."
        )
    settings["harmonic"] = int(raw.frequency_factor)
    return settings


def _check_shapes(path: FilePath, raw: RawSamples) -> None:
    shapes = {raw.times_gps.shape, raw.values.shape}
    if raw.sigmas is not None:
        shapes.add(raw.sigmas.shape)
    if raw.times_gps.ndim != 1 or len(shapes) != 1:
        raise InputError(
            f"{path}: there are not as many times as samples. "
            "The file is damaged: make it again."
        )


def _finite_rows(raw: RawSamples) -> Array:
    finite = np.isfinite(raw.times_gps) & np.isfinite(raw.values)
    if raw.sigmas is not None:
        finite &= np.isfinite(raw.sigmas)
    return np.flatnonzero(finite)


def _sorted_without_repeats(raw: RawSamples, rows: Array) -> Array:
    """Sort rows by time, and drop repeats. Two values at one time are refused."""
    times_gps = raw.times_gps
    if (np.diff(times_gps[rows]) > 0).all():
        return rows

    rows = rows[np.argsort(times_gps[rows], kind="stable")]
    repeats_time = np.append(False, np.diff(times_gps[rows]) == 0)
    changes_value = raw.values[rows] != np.roll(raw.values[rows], 1)

    conflicts = np.flatnonzero(repeats_time & changes_value)
    if len(conflicts):
        first_row = rows[conflicts[0] - 1]
        second_row = rows[conflicts[0]]
        first_place_in_file = raw.where(first_row).rpartition(", ")[2]
        raise InputError(
            f"{raw.where(second_row)}: a second, different value at GPS "
            f"{times_gps[second_row]:.13g} (the first is at {first_place_in_file}). "
            "Keep one; if a spreadsheet rounded the times, save all digits."
        )
    return rows[~repeats_time]


def _usable_rows(raw: RawSamples) -> tuple[Array, Counter[str]]:
    """Return the rows to keep, in time order, and the number dropped for each cause."""
    dropped: Counter[str] = Counter()

    rows = _finite_rows(raw)
    dropped["NaN"] = len(raw.times_gps) - len(rows)

    # Our own files may hold a simulation of any date.
    is_our_file = bool(raw.provenance.code_version)
    if len(rows) and not is_our_file:
        check_gps(raw.times_gps[rows], lambda index: raw.where(rows[index]))

    finite_count = len(rows)
    rows = _sorted_without_repeats(raw, rows)
    dropped["repeated"] = finite_count - len(rows)

    is_zero = raw.values[rows] == 0
    dropped["zero"] = int(is_zero.sum())
    return rows[~is_zero], dropped


def _positive_sigmas(raw: RawSamples, rows: Array) -> Array | None:
    """Return σ for the given rows, if the file has it. Every σ must be positive."""
    if raw.sigmas is None:
        return None
    sigmas = raw.sigmas[rows]
    bad_rows = rows[sigmas <= 0]
    if len(bad_rows):
        row = bad_rows[0]
        raise InputError(
            f"{raw.where(row)}: σ is {raw.sigmas[row]:g}. "
            "The fourth column must be positive, or left out."
        )
    return sigmas


def clean_samples(
    path: FilePath, raw: RawSamples, detector: str | Detector | None
) -> HeterodynedData:
    """Check and sort a file's rows. ``detector`` is the one the user gave, if any."""
    resolved_detector = _resolve_detector(path, raw.detector, detector)
    settings = _settings_with_harmonic(path, raw)
    _check_shapes(path, raw)

    # A column of σ may have a heading and nothing under it.
    if raw.sigmas is not None and np.isnan(raw.sigmas).all():
        raw = replace(raw, sigmas=None)

    rows, dropped_here = _usable_rows(raw)
    sigmas = _positive_sigmas(raw, rows)

    # Adding counters leaves out every cause whose count is zero.
    dropped = Counter(raw.provenance.samples_dropped) + dropped_here
    provenance = replace(
        raw.provenance,
        source=str(path),
        settings=settings,
        samples_dropped=dict(dropped),
    )
    return HeterodynedData(
        raw.times_gps[rows], raw.values[rows], resolved_detector, sigmas, provenance
    )
