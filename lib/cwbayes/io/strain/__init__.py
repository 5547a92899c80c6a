"""Files of strain, the detector's calibrated output, with one module for each format.

Each format's module divides a file into parts (`part.Part`) without reading its
samples. `read_ahead` then loads the parts in time order.
"""

from cwbayes.io.strain.read_ahead import StrainFiles
from cwbayes.io.strain.reader import file_parts, list_files, read_strain

__all__ = ["StrainFiles", "file_parts", "list_files", "read_strain"]
