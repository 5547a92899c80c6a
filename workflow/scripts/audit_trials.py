"""Give the page, lib/one_page.py, the data of one trial behind a figure.

A notebook records what the library found in each trial, and how it made the trial's
data. We make those data again with the notebook's own code, and find the same numbers
with the page. Other data would give other numbers, so agreement also shows that the
data are the same.
"""

import functools
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import one_page
from cwbayes import HeterodynedData
from cwbayes.compendium.results import TRIALS_FORMAT_VERSION
from cwbayes.io.source import check_version
from gather import Entry, read_json
from notebook_code import run_cells


@dataclass(frozen=True)
class Trial:
    """One entry of results/trials/NOTEBOOK.json, and the run that it belongs to."""

    notebook: str
    parameters: Entry
    figure: str
    observe: str  # the name of the notebook's function that makes the data
    seed: list[int]
    spawn_key: list[int]  # the trial's index, or nothing for a figure's own example
    numbers: dict[str, float]  # what the library found

    @property
    def name(self) -> str:
        """The words by which a reader can find this trial in its notebook."""
        if self.spawn_key:
            return f"trial {self.spawn_key[0]}"
        return f"the example from {self.observe}"


def read_trials(results: Path, notebook: str) -> list[Trial]:
    """Read the trials that a notebook's last run recorded."""
    path = results / "trials" / f"{notebook}.json"
    record = read_json(path)
    check_version(path, record["format_version"], TRIALS_FORMAT_VERSION)
    parameters = read_json(results / "numbers" / f"{notebook}.json")["parameters"]
    return [Trial(notebook, parameters, **entry) for entry in record["trials"]]


class Settings(NamedTuple):
    """What the page needs to know of a notebook's parameters."""

    chunk: int
    psi: float = 0.0  # the angles of Fig. 5's injection, in radians
    phi0: float = np.pi


def _ln_likelihood(
    data_sets: Sequence[HeterodynedData], chunk: int, sigma: float | None = None
) -> one_page.Function:
    """Hand the page the library's data, as bare arrays."""
    source = data_sets[0].provenance.pulsar
    assert source is not None  # simulated data know their source
    data = {one.detector.name: (one.times_gps, one.values) for one in data_sets}
    return one_page.ln_joint(data, source.ra_rad, source.dec_rad, chunk, sigma)


def _limit(ln_l: one_page.Function, credibility: float = 0.95) -> float:
    h0, density = one_page.marginal_h0(one_page.posterior(ln_l))
    return one_page.upper_limit(h0, density, credibility)


def _fig1(data: HeterodynedData, settings: Settings) -> dict[str, float]:
    """The 95% limit, in the unit of Eq. 26."""
    h95 = _limit(_ln_likelihood([data], settings.chunk))
    return {"h95": h95 / one_page.sensitivity_unit(sigma=1, minutes=len(data))}


def _fig2(network: list[HeterodynedData], settings: Settings) -> dict[str, float]:
    """Each detector's 95% limit, and the joint one from each likelihood."""
    limits = {}
    for data in network:
        limits[data.detector.name] = _limit(_ln_likelihood([data], settings.chunk))
    limits["joint"] = _limit(_ln_likelihood(network, settings.chunk))
    limits["joint_gaussian"] = _limit(_ln_likelihood(network, settings.chunk, sigma=1))
    return limits


def _fig4(cases: list[HeterodynedData], settings: Settings) -> dict[str, float]:
    """The 66% limit in each kind of noise."""
    return {
        f"case_{number}": _limit(_ln_likelihood([data], settings.chunk), 0.66)
        for number, data in enumerate(cases, start=1)
    }


def _correlations(data: HeterodynedData, settings: Settings) -> dict[str, float]:
    """The measures of Figs. 5 and 6, with ψ and φ0 centred on the injection."""
    ln_l = _ln_likelihood([data], settings.chunk)
    found = one_page.posterior(ln_l, settings.psi, settings.phi0, extra_cells=6)
    h0, cos_iota, psi, phi0 = found.grid

    # The fraction of h0's variance that cos ι explains is the squared correlation of h0
    # with its own mean at each cos ι.
    other_axes = (0, 2, 3)
    moment = np.sum(found.probability * h0, axis=other_axes, keepdims=True)
    probability = np.sum(found.probability, axis=other_axes, keepdims=True)
    mean_h0 = moment / (probability + 1e-300)
    return {
        "h0_cosiota": one_page.correlation(found, h0, cos_iota),
        "h0_abs_cosiota": one_page.correlation(found, h0, np.abs(cos_iota)),
        "explained": one_page.correlation(found, h0, mean_h0) ** 2,
        "psi_phi0": one_page.correlation(found, psi, phi0),
    }


_ANALYSES: dict[str, Any] = {
    "fig1": _fig1,
    "fig2": _fig2,
    "fig4": _fig4,
    "fig5": _correlations,
    "fig6": _correlations,
}


@functools.cache
def _data_cells(notebook: str, parameters_json: str) -> dict[str, Any]:
    """Return the variables of a notebook's cells that are tagged "data"."""
    return run_cells(notebook, json.loads(parameters_json), only_tag="data")


def by_page(trial: Trial) -> dict[str, float] | None:
    """Return the page's numbers for a trial, or None if its signal is too loud."""
    variables = _data_cells(trial.notebook, json.dumps(trial.parameters))
    seed = np.random.SeedSequence(trial.seed, spawn_key=trial.spawn_key)
    data = variables[trial.observe](np.random.default_rng(seed))

    given = {name: variables[name] for name in Settings._fields if name in variables}
    try:
        return _ANALYSES[trial.figure](data, Settings(**given))
    except one_page.TooLoudError:
        return None
