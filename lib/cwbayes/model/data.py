"""The heterodyned samples B_k of one detector, with where they came from."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted
from cwbayes.model.detectors import Detector, get_detector
from cwbayes.model.pulsar import Pulsar

MAX_SAMPLES = 400_000_000  # over twelve years of one-second samples
# Squares and their inverses must fit in a float64.
_LARGEST, _SMALLEST = 1e100, 1e-100
HARMONICS = (1, 2)


def as_harmonics(harmonic: int | Iterable[int]) -> list[int]:
    """One harmonic or several, as a list without repeats."""
    given = list(harmonic) if isinstance(harmonic, Iterable) else [harmonic]
    if not given or any(one not in HARMONICS for one in given):
        raise InputError(
            f"The harmonic is {quoted(harmonic)}. Give 1 for the rotation frequency, or 2 for twice it."
        )
    return list(dict.fromkeys(map(int, given)))


@dataclass(frozen=True)
class Provenance:
    """How a data set was made. Every field may be empty."""

    source: str = ""
    pulsar_name: str = ""
    pulsar: Pulsar | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    code_version: str = ""
    simulated: bool = False
    strain_seconds: Mapping[str, float] = field(
        default_factory=dict
    )  # used, and lost by cause
    samples_dropped: Mapping[str, int] = field(
        default_factory=dict
    )  # by the reader, by cause


@dataclass(frozen=True, init=False, eq=False, repr=False)
class HeterodynedData:
    """B_k (Eq. 12) at increasing bin centres. ``sigmas`` is the standard deviation of each of B_k's two parts."""

    times_gps: Array
    values: Array
    detector: Detector
    sigmas: Array | None
    provenance: Provenance

    def __init__(
        self,
        times_gps: ArrayLike,
        values: ArrayLike,
        detector: str | Detector,
        sigmas: ArrayLike | None = None,
        provenance: Provenance | None = None,
    ) -> None:
        self.__dict__.update(
            detector=get_detector(detector), provenance=provenance or Provenance()
        )
        try:
            times = np.asarray(times_gps, dtype=float)
            if sigmas is not None:
                sigmas = np.broadcast_to(np.asarray(sigmas, dtype=float), times.shape)
            self.__dict__.update(
                times_gps=times, values=np.asarray(values, dtype=complex), sigmas=sigmas
            )
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{self.label}: give numeric arrays of one length ({error})."
            ) from None
        self._check()

    def _check(self) -> None:
        times, sigmas = self.times_gps, self.sigmas
        if times.ndim != 1 or times.shape != self.values.shape:
            raise InputError(
                f"{self.label}: times and values must be one-dimensional and of one length."
            )
        if not len(times):
            raise InputError(
                f"{self.label}: there are no usable samples. Give data that are not all gaps or zeros."
            )
        if not (np.isfinite(times[[0, -1]]).all() and (times[1:] > times[:-1]).all()):
            raise InputError(
                f"{self.label}: the times must be finite and increase. Sort them and remove repeats."
            )
        largest = np.maximum(
            np.abs(self.values.real).max(), np.abs(self.values.imag).max()
        )
        if not (largest == 0 or _SMALLEST < largest < _LARGEST):
            raise InputError(
                f"{self.label}: the largest value is {largest:g}. Remove NaNs, and give values as strain."
            )
        if sigmas is not None and not (
            sigmas.min() > _SMALLEST and sigmas.max() < _LARGEST
        ):
            raise InputError(
                f"{self.label}: every σ must be positive and finite. Remove the other samples."
            )

    @property
    def label(self) -> str:
        """How messages refer to this data set: by its file, if it came from one."""
        return self.provenance.source or f"The {self.detector.name} data"

    @property
    def harmonic(self) -> int | None:
        """The heterodyne's frequency over the rotation's: 1 or 2, or None if the data do not say."""
        return self.provenance.settings.get(
            "harmonic", 2 if self.provenance.code_version else None
        )

    @functools.cached_property
    def step_s(self) -> float:
        """The median time between samples."""
        if len(self) < 2:
            return float(self.provenance.settings.get("bin_s", 0.0))
        steps = np.diff(self.times_gps)
        common = 2 * np.count_nonzero(steps == steps[0]) > len(
            steps
        )  # spares the sort in the usual case
        return float(steps[0] if common else np.median(steps))

    def select(self, keep: Array | slice) -> "HeterodynedData":
        """The samples picked by a mask or a slice."""
        sigmas = None if self.sigmas is None else self.sigmas[keep]
        return HeterodynedData(
            self.times_gps[keep],
            self.values[keep],
            self.detector,
            sigmas,
            self.provenance,
        )

    def __len__(self) -> int:
        return len(self.times_gps)

    def __repr__(self) -> str:
        first, last = self.times_gps[[0, -1]]
        return f"HeterodynedData({self.detector.name}, {len(self)} samples, GPS {first:.0f} to {last:.0f})"
