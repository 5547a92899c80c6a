"""The reader of par files, in which timing programs write a pulsar's timing solution.

`terms` splits a file into checked terms, under the standard keys that `keys` lists.
Most other modules interpret one group of keys, and `reader` builds the `Pulsar`.
"""

from cwbayes.io.par.reader import parse_par, read_par

__all__ = ["parse_par", "read_par"]
