"""Stored posteriors. `layout.py` describes the file."""

from cwbayes.io.posterior.reader import read_posterior
from cwbayes.io.posterior.writer import (
    encode_posterior,
    encode_samples_csv,
    write_posterior,
)

__all__ = [
    "encode_posterior",
    "encode_samples_csv",
    "read_posterior",
    "write_posterior",
]
