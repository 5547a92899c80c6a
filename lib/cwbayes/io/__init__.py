"""Reading and writing files, with one module for each format.

A format is recognised by a file's content, not by its name. The readers share four
layers: `source` opens and decompresses a file, `text` decodes it into lines, `table`
parses lines into numbers, and `hdf5` opens HDF5.
"""
