"""Files of heterodyned data, the complex samples B_k, with one module for each format.

Each format's reader returns `samples.RawSamples`, which `samples.clean_samples` checks
and sorts.
"""

from cwbayes.io.heterodyned.reader import (
    heterodyned_file_name,
    read_heterodyned,
    write_heterodyned,
)

__all__ = ["heterodyned_file_name", "read_heterodyned", "write_heterodyned"]
