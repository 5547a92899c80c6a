"""Segment lists, which give the stretches of GPS time to use: one module a format."""

from cwbayes.io.segments.reader import read_segments

__all__ = ["read_segments"]
