"""What a notebook hands to the workflow: figures with their numbers, values and tables, and claims."""

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from cwbayes._atomic import write_files
from cwbayes.compendium.claims import (
    FEWEST_TRIALS,
    INCONCLUSIVE,
    NOT_COMPARABLE,
    Claim,
    with_uncertainty,
)
from cwbayes.compendium.tables import aligned
from cwbayes.plot.style import render

FORMAT_VERSION = (
    2  # 2 added tables, and the verdicts "inconclusive" and "not comparable"
)


class Results:
    """Prints what it is given. With an ``output`` folder, `save` writes it all there too."""

    def __init__(self, name: str, output: str | None) -> None:
        self._name, self._output = name, output
        self._files: dict[str, bytes | str] = {}
        self._record: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "claims": [],
            "values": {},
            "figures": {},
        }
        self._record["tables"] = {}
        self._departures = ""

    def comparable_if(self, **pairs: tuple[object, object]) -> None:
        """Each pair is a parameter's value, and the value for which the criteria hold: the paper's, or our stand-in.

        If any differs, every later claim is "not comparable".
        """
        self._departures = ", ".join(
            f"{name} is {ours}, not {needed}"
            for name, (ours, needed) in pairs.items()
            if ours != needed
        )
        if self._departures:
            print(f"This is not the paper's experiment: {self._departures}.")

    def values(self, **values: float) -> None:
        for name, value in values.items():
            self._record["values"][name] = float(value)
            print(f"{name} = {value:.3g}")

    def table(self, name: str, caption: str, rows: Sequence[Sequence[str]]) -> None:
        """A table for both reports, as plain text. The first row is its header."""
        self._record["tables"][name] = {
            "caption": caption,
            "rows": [list(row) for row in rows],
        }
        print(aligned(rows))

    def claims(self, *claims: Claim, trials: int | None = None) -> None:
        """``trials`` is the number of draws behind these claims, if they are statistical."""
        for claim in claims:
            if self._departures:
                claim = replace(
                    claim,
                    verdict=NOT_COMPARABLE,
                    criterion=f"{claim.criterion}; but {self._departures}",
                )
            elif trials is not None and trials < FEWEST_TRIALS:
                claim = replace(
                    claim,
                    verdict=INCONCLUSIVE,
                    criterion=f"{claim.criterion}; but only {trials} trials",
                )
            self._record["claims"].append(asdict(claim))
            paper = "" if claim.paper is None else f"paper {claim.paper:g}, "
            print(
                f"{claim.statement}: {paper}ours {with_uncertainty(claim.ours, claim.uncertainty)}: {claim.verdict}"
            )

    def figure(
        self, name: str, figure: Figure, plotted: Mapping[str, ArrayLike]
    ) -> None:
        """``plotted`` has the numbers in the figure, as columns that need not be of one length."""
        columns = {
            key: np.asarray(column, dtype=float).ravel()
            for key, column in plotted.items()
        }
        self._record["figures"][name] = {
            key: float(np.sqrt(np.mean(column**2))) for key, column in columns.items()
        }
        if self._output is None:
            return
        table = io.StringIO()
        print(*columns, sep=",", file=table)
        for row in range(max(map(len, columns.values()))):
            print(
                *(f"{c[row]:.7g}" if row < len(c) else "" for c in columns.values()),
                sep=",",
                file=table,
            )
        self._files[f"figures/{name}.csv"] = table.getvalue()
        self._files |= {
            f"figures/{name}.{kind}": render(figure, kind) for kind in ("pdf", "png")
        }

    def save(self) -> None:
        if self._output is not None:
            files = self._files | {
                f"numbers/{self._name}.json": json.dumps(self._record, indent=1)
            }
            write_files(
                {Path(self._output) / name: content for name, content in files.items()}
            )
