"""From the rows of any heterodyned format to clean data: one place for sorting, repeats, NaNs and zeros."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from cwbayes._arrays import Array, true_runs
from cwbayes.errors import InputError, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.times import check_gps
from cwbayes.model.data import HARMONICS, HeterodynedData, Provenance
from cwbayes.model.detectors import Detector, get_detector

FORMAT_VERSION = 2  # of our HDF5 and our text


@dataclass(frozen=True, eq=False)
class RawSamples:
    """What a format's reader found. ``where`` names the place of a row."""

    times_gps: Array
    values: Array
    sigmas: Array | None
    where: Callable[[int], str]
    detector: str | Detector | None = None
    provenance: Provenance = field(default_factory=Provenance)
    frequency_factor: float | None = None  # where another program's file records it


def version_needed(data: HeterodynedData) -> int:
    """Version 1 has no harmonic, so its readers would take the first for the second."""
    return 2 if data.harmonic == 1 else 1


def _resolve_detector(
    path: FilePath, stored: str | Detector | None, given: str | Detector | None
) -> Detector:
    if given is None and stored is None:
        raise InputError(
            f"{path}: the file does not say which detector it is from. Give the detector."
        )
    stored_name = stored.name if isinstance(stored, Detector) else stored
    given_name = given.name if isinstance(given, Detector) else given
    if given_name and stored_name and given_name.strip().upper() != stored_name.upper():
        raise InputError(
            f"{path}: the data are from {quoted(stored_name)}, not {get_detector(given or '').name}. "
            "Check that the files are not swapped."
        )
    return get_detector(given if isinstance(given, Detector) else stored or given or "")


def clean_samples(
    path: FilePath, raw: RawSamples, detector: str | Detector | None
) -> HeterodynedData:
    site = _resolve_detector(path, raw.detector, detector)
    settings = dict(raw.provenance.settings)
    if raw.frequency_factor in HARMONICS:
        settings["harmonic"] = int(raw.frequency_factor)
    elif raw.frequency_factor is not None:
        raise InputError(
            f"{path}: the data were heterodyned at {raw.frequency_factor:g} times the rotation frequency, and "
            "the signal is modelled only at once and twice it. Give data made with a frequency factor of 2, or 1."
        )
    times, values, sigmas = raw.times_gps, raw.values, raw.sigmas
    if not (
        times.ndim == 1
        and times.shape == values.shape == (times if sigmas is None else sigmas).shape
    ):
        raise InputError(
            f"{path}: there are not as many times as samples. The file is damaged: make it again."
        )
    if (
        sigmas is not None and np.isnan(sigmas).all()
    ):  # a column with a heading and nothing under it
        sigmas = None
    dropped = Counter(raw.provenance.samples_dropped)
    finite = (
        np.isfinite(times)
        & np.isfinite(values)
        & (True if sigmas is None else np.isfinite(sigmas))
    )
    rows = np.flatnonzero(finite)
    dropped["NaN"] += len(times) - len(rows)
    if (
        len(rows) and not raw.provenance.code_version
    ):  # our own files may hold a simulation of any date
        check_gps(times[rows], lambda index: raw.where(rows[index]))

    if (np.diff(times[rows]) <= 0).any():
        rows = rows[np.argsort(times[rows], kind="stable")]
        repeats = np.r_[False, np.diff(times[rows]) == 0]
        clashes = np.flatnonzero(repeats & (values[rows] != np.roll(values[rows], 1)))
        if len(clashes):
            first, second = rows[clashes[0] - 1], rows[clashes[0]]
            raise InputError(
                f"{raw.where(second)}: a second, different value at GPS {times[second]:.13g} (the first is at "
                f"{raw.where(first).rpartition(', ')[2]}). Keep one; "
                "if a spreadsheet rounded the times, save all digits."
            )
        dropped["repeated"] += int(repeats.sum())
        rows = rows[~repeats]

    zero = values[rows] == 0
    dropped["zero"] += int(zero.sum())
    rows = rows[~zero]
    if sigmas is not None and (sigmas[rows] <= 0).any():
        row = rows[true_runs(sigmas[rows] <= 0)[0, 0]]
        raise InputError(
            f"{raw.where(row)}: σ is {sigmas[row]:g}. The fourth column must be positive, or left out."
        )
    provenance = replace(
        raw.provenance,
        source=str(path),
        settings=settings,
        samples_dropped=dict(+dropped),
    )
    return HeterodynedData(
        times[rows],
        values[rows],
        site,
        None if sigmas is None else sigmas[rows],
        provenance,
    )
