"""Heterodyned data, the B_k: one module for each format."""

from cwbayes.io.heterodyned.reader import (
    heterodyned_file_name,
    read_heterodyned,
    write_heterodyned,
)

__all__ = ["heterodyned_file_name", "read_heterodyned", "write_heterodyned"]
