"""The samples that went into the chunks' sums, and those sums for a signal at any offset."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.inference.noise.reduction import DataUse, used_samples
from cwbayes.inference.offsets.basis import phase_basis
from cwbayes.inference.offsets.windows import Window
from cwbayes.inference.posterior import Problem
from cwbayes.inference.sky_shifts.samples import phasors
from cwbayes.inference.sums import Sums
from cwbayes.model.antenna import complex_response
from cwbayes.model.clock import mjd_to_gps
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar

Used = Mapping[str, Sequence[tuple[HeterodynedData, DataUse]]]
_LOSSLESS = 2e-4  # cycles per bin, at which a bin loses under 10⁻⁷ of the signal
_FLAT_SHARE = (
    0.7  # of the heterodyne's knee, below which its ninth-order filter loses under 0.1%
)


@dataclass(frozen=True, eq=False)
class Series:
    """Samples in the order of the chunks. The last axis of each array runs over them."""

    times_gps: Array
    cycles: Array  # (windows, samples): the phase per unit of each offset
    sweeps: (
        Array  # (windows, samples): how far that phase turns within the sample's bin
    )
    terms: Array  # (2, samples): what the sample adds to P and to Q
    norms: Array  # and to W
    crosses: Array  # and to V

    @staticmethod
    def joined(parts: Sequence["Series"]) -> "Series":
        return Series(
            *(
                np.concatenate([getattr(p, f.name) for p in parts], axis=-1)
                for f in fields(Series)
            )
        )

    @functools.cached_property
    def _largest_sweeps(self) -> Array:
        return np.abs(self.sweeps).max(axis=1)

    def shifted(self, parts: Sequence[Sums], offsets: Array) -> list[Sums]:
        """Each detector's sums for a signal at these offsets. A bin's average keeps sinc(its sweep) of that signal."""
        counts = np.concatenate([part.count for part in parts])
        starts, cuts = (
            np.cumsum(counts) - counts,
            np.cumsum([len(part.count) for part in parts])[:-1],
        )
        turns, rows = phasors(offsets @ self.cycles).astype(complex), {}
        turns *= (
            1.5 - (turns.real**2 + turns.imag**2) / 2
        )  # a loud signal's residual needs a modulus of exactly one
        if np.abs(offsets) @ self._largest_sweeps > _LOSSLESS:
            kept = np.sinc((offsets @ self.sweeps).astype(np.float32)).astype(float)
            turns *= kept
            rows = {"norm": self.norms * kept**2, "cross": self.crosses * kept**2}
        rows |= {"right": self.terms[0] * turns, "left": self.terms[1] * turns}
        totals = {
            name: np.split(np.add.reduceat(row, starts), cuts)
            for name, row in rows.items()
        }
        return [
            part._replace(**{name: totals[name][i] for name in totals})
            for i, part in enumerate(parts)
        ]


def _check_bandwidth(
    data: HeterodynedData, windows: Sequence[Window], rates_hz: Array
) -> None:
    """Beyond half a cycle per bin, two offsets give the same samples."""
    reaches = np.array([window.reach for window in windows])
    furthest_hz = float((reaches @ np.abs(rates_hz)).max())
    limit_hz = min(
        0.5 / (data.step_s or np.inf),
        _FLAT_SHARE * data.provenance.settings.get("knee_hz", np.inf),
    )
    if furthest_hz > limit_hz * (
        1 + 2e-4
    ):  # the Earth's Doppler shift does not count against the window
        keys = " and ".join(window.key for window in windows if not window.is_glitch)
        raise InputError(
            f"{data.label}: the window in {keys} moves the signal, at twice the spin frequency, by up to "
            f"{furthest_hz:.3g} Hz, but these bins of {data.step_s:g} s hold only ±{limit_hz:.3g} Hz. "
            "Narrow the window, or heterodyne with shorter bins."
        )


def _as_heterodyned(pulsar: Pulsar, data: HeterodynedData) -> Pulsar:
    """A par file that does not state its time scale has the one that the heterodyne was told."""
    if pulsar.timing is None or pulsar.timing.units:
        return pulsar
    return replace(
        pulsar,
        timing=replace(pulsar.timing, units=data.provenance.settings.get("units")),
    )


def series_by_detector(
    problem: Problem, used: Used, windows: Sequence[Window]
) -> dict[str, Series]:
    """The offsets of the spin count from PEPOCH, or without one from the first sample."""
    pulsar, series = problem.pulsar, {}
    epoch_mjd = pulsar.timing.spin_epoch_mjd if pulsar.timing else None
    first_gps = min(data.times_gps[0] for parts in used.values() for data, _ in parts)
    epoch_gps = first_gps if epoch_mjd is None else mjd_to_gps(float(epoch_mjd))
    for name, parts in used.items():
        own = []
        for data, use in parts:
            times_gps, values, weights = used_samples(
                data, use, problem.likelihood == "student-t"
            )
            cycles, rates_hz = phase_basis(
                windows,
                _as_heterodyned(pulsar, data),
                data.detector,
                times_gps,
                epoch_gps,
            )
            _check_bandwidth(data, windows, rates_hz)
            w = complex_response(data.detector, pulsar, times_gps)
            terms = weights * values * np.array([w, w.conj()])
            own.append(
                Series(
                    times_gps,
                    cycles,
                    rates_hz * data.step_s,
                    terms,
                    weights * abs(w) ** 2,
                    weights * w**2,
                )
            )
        series[name] = Series.joined(own)
    return series
