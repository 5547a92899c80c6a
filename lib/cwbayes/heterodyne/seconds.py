"""Strain cut into whole GPS seconds, which are the unit that the heterodyne handles."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.model.strain import Strain

# A GPS time in a float64 is only good to 0.24 µs.
_GPS_ROUNDING_S = 2.5e-7


@dataclass(frozen=True, eq=False)
class Seconds:
    """A piece of strain that covers a whole number of GPS seconds.

    Sample n is at the GPS time ``start_gps + offset_s + n / rate_hz``, where the offset
    is less than one sample. ``source`` names the strain in messages.
    """

    samples: Array
    start_gps: int
    rate_hz: int
    offset_s: float
    source: str

    @property
    def seconds(self) -> int:
        """The number of seconds in the piece."""
        return len(self.samples) // self.rate_hz

    @property
    def end_gps(self) -> int:
        """The GPS time at which the last second ends."""
        return self.start_gps + self.seconds

    def cut(self, start_s: int, end_s: int) -> "Seconds":
        """Return the part between two times, counted from the start of the piece."""
        samples = self.samples[start_s * self.rate_hz : end_s * self.rate_hz]
        return replace(self, samples=samples, start_gps=self.start_gps + start_s)

    def follows(self, earlier: "Seconds") -> bool:
        """Say whether this piece continues another, with no gap or change of rate."""
        return (
            self.start_gps == earlier.end_gps
            and self.rate_hz == earlier.rate_hz
            and abs(self.offset_s - earlier.offset_s) < 2 * _GPS_ROUNDING_S
        )


class _Alignment(NamedTuple):
    """Where the samples of a piece of strain lie among the GPS seconds."""

    rate_hz: int
    # The start of the second that holds the piece's first sample.
    second_gps: int
    # How many samples of that second come before the piece.
    samples_before: int
    # The time from the start of any second to the first sample in that second.
    offset_s: float


class _SamplePosition(NamedTuple):
    """A sample's number, counted at its sample rate from the GPS epoch."""

    rate_hz: int
    number: int


def _align(piece: Strain) -> _Alignment:
    """Place a piece's first sample, allowing for the rounding of its start time."""
    rate_hz = round(piece.rate_hz)
    second_gps = math.floor(piece.start_gps + _GPS_ROUNDING_S)
    fraction_s = piece.start_gps - second_gps
    samples_before = math.floor((fraction_s + _GPS_ROUNDING_S) * rate_hz)

    offset_s = fraction_s - samples_before / rate_hz
    if offset_s <= _GPS_ROUNDING_S:
        offset_s = 0.0
    return _Alignment(rate_hz, second_gps, samples_before, offset_s)


def _quality_flags(piece: Strain, second_count: int) -> Array:
    """Say which of a piece's first seconds are good. One with no flag is good."""
    good = np.ones(second_count, dtype=bool)
    if piece.good is not None:
        good[: len(piece.good)] = piece.good[:second_count]
    return good


def whole_seconds(pieces: Iterable[Strain]) -> Iterator[tuple[Seconds, Array]]:
    """Yield the whole seconds of each piece, with a quality flag for each second.

    A piece has three parts, any of which may be empty: a head that ends a second, a
    body of whole seconds, and a tail that begins a second. A tail is joined to the next
    piece's head if no sample is missing between them, and is otherwise dropped.
    """
    partial_second = np.empty(0)
    expected_start: _SamplePosition | None = None

    for piece in pieces:
        rate_hz, second_gps, samples_before, offset_s = _align(piece)
        start = _SamplePosition(rate_hz, second_gps * rate_hz + samples_before)
        body_start = -samples_before % rate_hz
        body_s = max(0, len(piece.samples) - body_start) // rate_hz
        body_end = body_start + body_s * rate_hz
        # The head and the tail may each add a second to those of the body.
        good = _quality_flags(piece, body_s + 2)

        if samples_before > 0 and start == expected_start:
            partial_second = np.append(partial_second, piece.samples[:body_start])
        else:
            partial_second = partial_second[:0]
        if len(partial_second) == rate_hz:
            yield (
                Seconds(partial_second, second_gps, rate_hz, offset_s, piece.source),
                good[:1],
            )

        if body_s:
            head_s = 1 if body_start else 0
            body = Seconds(
                samples=piece.samples[body_start:body_end],
                start_gps=second_gps + head_s,
                rate_hz=rate_hz,
                offset_s=offset_s,
                source=piece.source,
            )
            yield body, good[head_s : head_s + body_s]

        # A piece too short to end its first second has no tail of its own.
        if len(piece.samples) >= body_start:
            partial_second = piece.samples[body_end:].copy()
        expected_start = _SamplePosition(rate_hz, start.number + len(piece.samples))
