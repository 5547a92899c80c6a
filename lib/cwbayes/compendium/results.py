"""What a notebook hands to the workflow: figures with their numbers, values for the report, and claims."""

import io
import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from cwbayes._atomic import write_files
from cwbayes.compendium.claims import Claim, with_uncertainty
from cwbayes.plot.style import render

FORMAT_VERSION = 1


class Results:
    """Prints what it is given. With an ``output`` folder, `save` writes it all there too."""

    def __init__(self, name: str, output: str | None) -> None:
        self._name, self._output = name, output
        self._files: dict[str, bytes | str] = {}
        self._record: dict[str, Any] = {"format_version": FORMAT_VERSION, "claims": [], "values": {}, "figures": {}}

    def values(self, **values: float) -> None:
        for name, value in values.items():
            self._record["values"][name] = float(value)
            print(f"{name} = {value:.3g}")

    def claims(self, *claims: Claim) -> None:
        for claim in claims:
            self._record["claims"].append(asdict(claim))
            paper = "" if claim.paper is None else f"paper {claim.paper:g}, "
            print(f"{claim.statement}: {paper}ours {with_uncertainty(claim.ours, claim.uncertainty)}: {claim.verdict}")

    def figure(self, name: str, figure: Figure, plotted: Mapping[str, ArrayLike]) -> None:
        """``plotted`` has the numbers in the figure, as columns that need not be of one length."""
        columns = {key: np.asarray(column, dtype=float).ravel() for key, column in plotted.items()}
        self._record["figures"][name] = {key: float(np.sqrt(np.mean(column**2))) for key, column in columns.items()}
        if self._output is None:
            return
        table = io.StringIO()
        print(*columns, sep=",", file=table)
        for row in range(max(map(len, columns.values()))):
            print(*(f"{c[row]:.7g}" if row < len(c) else "" for c in columns.values()), sep=",", file=table)
        self._files[f"figures/{name}.csv"] = table.getvalue()
        self._files |= {f"figures/{name}.{kind}": render(figure, kind) for kind in ("pdf", "png")}

    def save(self) -> None:
        if self._output is not None:
            files = self._files | {f"numbers/{self._name}.json": json.dumps(self._record, indent=1)}
            write_files({Path(self._output) / name: content for name, content in files.items()})
