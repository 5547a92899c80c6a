"""The parts of a posterior's file: the chunks' sums, from which all of it follows, and marginals as computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import h5py

from cwbayes._arrays import Array
from cwbayes.inference.noise.reduction import DataUse
from cwbayes.inference.quadrature import Marginal
from cwbayes.inference.sums import Sums
from cwbayes.io import hdf5
from cwbayes.io.source import FilePath

_MARGINAL_ARRAYS = ("edges", "densities", "errors")
_USE_ARRAYS = ("chunk_spans_gps", "vetoed_gps")


@dataclass
class Contents:
    """A file that is being filled: a JSON record, and arrays by their paths."""

    record: dict[str, Any]
    arrays: dict[str, Array] = field(default_factory=dict)

    def add_marginal(self, group: str, marginal: Marginal) -> None:
        self.arrays |= {
            f"{group}/h0/{key}": getattr(marginal, key) for key in _MARGINAL_ARRAYS
        }
        self.record.setdefault("h0", {})[group] = {
            "outside": marginal.outside,
            "ln_evidence": marginal.ln_evidence,
        }

    def add_detectors(
        self, group: str, sums: Mapping[str, Sums], uses: Mapping[str, DataUse]
    ) -> None:
        self.record[group] = {
            name: [use.seconds, dict(use.dropped)] for name, use in uses.items()
        }
        for name, use in uses.items():
            columns = sums[name]._asdict() | {
                key: getattr(use, key) for key in _USE_ARRAYS
            }
            self.arrays |= {
                f"{group}/{name}/{key}": column for key, column in columns.items()
            }


@dataclass(frozen=True)
class Stored:
    """An open file, which gives back what `Contents` took."""

    file: h5py.File
    path: FilePath
    record: dict[str, Any]

    def array(self, name: str) -> Array:
        return hdf5.read_array(self.file, name, self.path)

    def marginal(self, group: str) -> Marginal:
        arrays: dict[str, Any] = {
            key: self.array(f"{group}/h0/{key}") for key in _MARGINAL_ARRAYS
        }
        return Marginal(**arrays, **self.record["h0"][group])

    def detectors(self, group: str) -> tuple[dict[str, Sums], dict[str, DataUse]]:
        sums, uses = {}, {}
        for name, (seconds, dropped) in self.record[group].items():
            *columns, spans, vetoed = (
                self.array(f"{group}/{name}/{key}")
                for key in (*Sums._fields, *_USE_ARRAYS)
            )
            sums[name], uses[name] = (
                Sums(*columns),
                DataUse(spans, columns[0], seconds, dropped, vetoed),
            )
        return sums, uses
