"""What a notebook hands to the workflow: figures, values, tables, claims and trials."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from cwbayes._arrays import Array
from cwbayes._atomic import write_files
from cwbayes.compendium.claims import (
    FEWEST_TRIALS,
    INCONCLUSIVE,
    NOT_COMPARABLE,
    Claim,
    with_uncertainty,
)
from cwbayes.display.formats import text_table
from cwbayes.plot.style import render

# Version 2 added tables, and the verdicts "inconclusive" and "not comparable".
FORMAT_VERSION = 2

TRIALS_FORMAT_VERSION = 1


@dataclass(frozen=True)
class RecordedTrial:
    """How to make one trial's data again, and what the library found in them.

    Parameters
    ----------
    figure : str
        The figure's key in audit.json.
    observe : str
        The name of the notebook's function that makes the data.
    seed, spawn_key : list of int
        The arguments of the trial's SeedSequence. The second holds the trial's index,
        and is empty for a figure's own example.
    numbers : dict of str to float
        What the library found, by name.

    Examples
    --------
    >>> from cwbayes.compendium.results import RecordedTrial
    >>> RecordedTrial("fig1", "observe", [2005, 1], [0], {"h95": 9.5}).numbers
    {'h95': 9.5}
    """

    figure: str
    observe: str
    seed: list[int]
    spawn_key: list[int]
    numbers: dict[str, float]


class Results:
    """The record of one notebook's results, which prints each as it is given.

    Parameters
    ----------
    name : str
        The notebook's name, which is the stem of its file of numbers.
    output : str or None
        The folder into which `save` writes. With None, nothing is written.

    Examples
    --------
    >>> from cwbayes.compendium.results import Results
    >>> results = Results("network", output=None)
    >>> results.values(gain=1.9812)
    gain = 1.98
    """

    def __init__(self, name: str, output: str | None) -> None:
        self._name = name
        self._output = output
        # The figures' files, by their paths within the output folder.
        self._files: dict[str, bytes | str] = {}
        self._record: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "claims": [],
            "values": {},
            "figures": {},
            "tables": {},
        }
        # How this run differs from the paper's experiment, in words.
        self._departures = ""
        self._trials: list[RecordedTrial] = []

    def comparable_if(self, **pairs: tuple[object, object]) -> None:
        """Declare the parameters for which the criteria hold.

        If any parameter has another value, every later claim is "not comparable".

        Parameters
        ----------
        **pairs : tuple
            For each parameter, its value in this run and the value that the criteria
            need: the paper's, or our stand-in where the paper gives none.

        Examples
        --------
        >>> from cwbayes.compendium.results import Results
        >>> Results("network", None).comparable_if(days=(2, 10), chunk=(30, 30))
        This is not the paper's experiment: days is 2, not 10.
        """
        self._departures = ", ".join(
            f"{name} is {ours}, not {needed}"
            for name, (ours, needed) in pairs.items()
            if ours != needed
        )
        if self._departures:
            print(f"This is not the paper's experiment: {self._departures}.")

    def values(self, **values: float) -> None:
        """Record numbers that the reports may quote, and that have no verdict.

        Parameters
        ----------
        **values : float
            Each number, under the name by which the reports know it.

        Examples
        --------
        >>> from cwbayes.compendium.results import Results
        >>> Results("sensitivity", None).values(spread=3.1934, median=10.66)
        spread = 3.19
        median = 10.7
        """
        for name, value in values.items():
            self._record["values"][name] = float(value)
            print(f"{name} = {value:.3g}")

    def table(self, name: str, caption: str, rows: Sequence[Sequence[str]]) -> None:
        """Record a table for both reports.

        Parameters
        ----------
        name : str
            The name by which the reports know the table.
        caption : str
            The caption, as plain text.
        rows : sequence of sequence of str
            The cells, as plain text. The first row is the header.

        Examples
        --------
        >>> from cwbayes.compendium.results import Results
        >>> rows = [["Site", "Mean"], ["H1", "11.3"]]
        >>> Results("sensitivity", None).table("means", "The mean limit.", rows)
        Site  Mean
        H1    11.3
        """
        self._record["tables"][name] = {
            "caption": caption,
            "rows": [list(row) for row in rows],
        }
        print(text_table(rows))

    def claims(self, *claims: Claim, trials: int | None = None) -> None:
        """Record claims, and overrule their verdicts if this run cannot decide them.

        Parameters
        ----------
        *claims : Claim
            The claims, as the functions of `cwbayes.compendium.claims` make them.
        trials : int, default None
            The number of draws behind the claims, if they are statistical. With fewer
            than 30 they are inconclusive.

        Examples
        --------
        >>> from cwbayes.compendium import claims
        >>> from cwbayes.compendium.results import Results
        >>> claim = claims.close_to("gain", "Gain", 2, (1.98, 0.03), 0.2, "10%")
        >>> Results("network", None).claims(claim, trials=400)
        Gain: paper 2, ours 1.98 ± 0.03: agrees
        >>> Results("network", None).claims(claim, trials=8)
        Gain: paper 2, ours 1.98 ± 0.03: inconclusive
        """
        for claim in claims:
            if self._departures:
                claim = _overruled(claim, NOT_COMPARABLE, self._departures)
            elif trials is not None and trials < FEWEST_TRIALS:
                claim = _overruled(claim, INCONCLUSIVE, f"only {trials} trials")
            self._record["claims"].append(asdict(claim))

            paper = "" if claim.paper is None else f"paper {claim.paper:g}, "
            ours = with_uncertainty(claim.ours, claim.uncertainty)
            print(f"{claim.statement}: {paper}ours {ours}: {claim.verdict}")

    def figure(
        self, name: str, figure: Figure, plotted: Mapping[str, ArrayLike]
    ) -> None:
        """Record a figure, with the numbers that it shows.

        The record keeps the root mean square of each column, for ``make verify``.
        `save` writes the figure as PDF and PNG, and the columns as CSV.

        Parameters
        ----------
        name : str
            The stem of the figure's files.
        figure : matplotlib.figure.Figure
            The finished figure.
        plotted : mapping of str to array_like
            The numbers in the figure, as named columns that need not be of one length.

        Examples
        --------
        >>> from pathlib import Path
        >>> from matplotlib.figure import Figure
        >>> from cwbayes.compendium.results import Results
        >>> results = Results("network", "out")
        >>> results.figure("limits", Figure(), {"h95": [0.15, 0.16], "joint": [0.08]})
        >>> results.save()
        >>> Path("out/figures/limits.csv").read_text().split()
        ['h95,joint', '0.15,0.08', '0.16,']
        """
        columns = {
            key: np.asarray(column, dtype=float).ravel()
            for key, column in plotted.items()
        }
        self._record["figures"][name] = {
            key: float(np.sqrt(np.mean(column**2))) for key, column in columns.items()
        }
        if self._output is None:
            return

        self._files[f"figures/{name}.csv"] = _as_csv(columns)
        for kind in ("pdf", "png"):
            self._files[f"figures/{name}.{kind}"] = render(figure, kind)

    def trials(
        self,
        figure: str,
        observe: Callable[[np.random.Generator], object],
        seed: Sequence[int],
        numbers: Mapping[str, Sequence[float]],
    ) -> None:
        """Record the trials behind a figure, so that the audit can repeat them.

        The data are not stored. The audit makes them again with ``observe``, from the
        generators that `run_trials` derives from ``seed``.

        Parameters
        ----------
        figure : str
            The figure's key in audit.json, such as ``"fig1"``.
        observe : callable
            The function that made a trial's data from its generator. It must be
            defined in a cell that is tagged ``data``.
        seed : sequence of int
            The seed that was given to `run_trials`.
        numbers : mapping of str to sequence of float
            What the library found, by name, with one value for each trial.

        Examples
        --------
        >>> from pathlib import Path
        >>> from cwbayes.compendium.results import Results
        >>> def observe(rng):
        ...     return rng.normal(size=100)
        >>> results = Results("sensitivity", "out")
        >>> results.trials("fig1", observe, [2005, 1], {"h95": [9.5, 12.1]})
        >>> results.save()
        >>> Path("out/trials/sensitivity.json").read_text().count("h95")
        2
        """
        for index, values in enumerate(zip(*numbers.values(), strict=True)):
            found = dict(zip(numbers, map(float, values), strict=True))
            trial = RecordedTrial(figure, observe.__name__, list(seed), [index], found)
            self._trials.append(trial)

    def example(
        self,
        figure: str,
        observe: Callable[[np.random.Generator], object],
        seed: Sequence[int],
        numbers: Mapping[str, float],
    ) -> None:
        """Record the one draw that a figure shows, so that the audit can repeat it.

        Parameters
        ----------
        figure : str
            The figure's key in audit.json, such as ``"fig2"``.
        observe : callable
            The function that made the data, as for `trials`.
        seed : sequence of int
            The seed that was given to `numpy.random.default_rng`.
        numbers : mapping of str to float
            What the library found, by name.

        Examples
        --------
        >>> from pathlib import Path
        >>> from cwbayes.compendium.results import Results
        >>> def observe(rng):
        ...     return rng.normal(size=100)
        >>> results = Results("network", "out")
        >>> results.example("fig2", observe, [2005, 3], {"joint": 0.08})
        >>> results.save()
        >>> Path("out/trials/network.json").exists()
        True
        """
        found = {name: float(value) for name, value in numbers.items()}
        self._trials.append(
            RecordedTrial(figure, observe.__name__, list(seed), [], found)
        )

    def save(self) -> None:
        """Write all that was recorded into the output folder, if there is one.

        Examples
        --------
        >>> from pathlib import Path
        >>> from cwbayes.compendium.results import Results
        >>> Results("network", "out").save()
        >>> Path("out/numbers/network.json").exists()
        True
        """
        if self._output is None:
            return

        numbers = json.dumps(self._record, indent=1)
        files = self._files | {f"numbers/{self._name}.json": numbers}
        if self._trials:
            trials = [asdict(trial) for trial in self._trials]
            record = {"format_version": TRIALS_FORMAT_VERSION, "trials": trials}
            files[f"trials/{self._name}.json"] = json.dumps(record)

        folder = Path(self._output)
        write_files({folder / name: content for name, content in files.items()})


def _overruled(claim: Claim, verdict: str, reason: str) -> Claim:
    """Return the claim with another verdict, and the reason added to its criterion."""
    return replace(claim, verdict=verdict, criterion=f"{claim.criterion}; but {reason}")


def _as_csv(columns: Mapping[str, Array]) -> str:
    """Return the columns as CSV text, with empty cells below the shorter ones."""
    lines = [",".join(columns)]
    longest = max(len(column) for column in columns.values())
    for row in range(longest):
        cells = [
            f"{column[row]:.7g}" if row < len(column) else ""
            for column in columns.values()
        ]
        lines.append(",".join(cells))
    return "\n".join(lines) + "\n"
