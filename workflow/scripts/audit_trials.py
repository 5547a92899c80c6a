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
from scipy.interpolate import CubicSpline

import one_page
from cwbayes import HeterodynedData, Prior
from cwbayes.compendium.results import TRIALS_FORMAT_VERSION, RecordedTrial
from cwbayes.io.source import check_version
from gather import Entry, read_json
from notebook_code import run_cells

# A correlation needs this many more cells on each axis than a limit does.
_CELLS_FOR_ANGLES = 6


@dataclass(frozen=True)
class Trial(RecordedTrial):
    """One entry of results/trials/NOTEBOOK.json, and the run that it belongs to."""

    notebook: str
    parameters: Entry

    @property
    def name(self) -> str:
        """The words by which a reader can find this trial in its notebook."""
        if self.spawn_key:
            return f"trial {self.spawn_key[0]}"
        return f"the example from {self.observe}"


def read_trials(results: Path, notebook: str, parameters: Entry) -> list[Trial]:
    """Read the trials that a notebook recorded when it ran with these parameters."""
    path = results / "trials" / f"{notebook}.json"
    record = read_json(path)
    check_version(path, record["format_version"], TRIALS_FORMAT_VERSION)
    run = {"notebook": notebook, "parameters": parameters}
    return [Trial(**entry | run) for entry in record["trials"]]


class Settings(NamedTuple):
    """What the page needs to know of a notebook's parameters, and of its own grid."""

    likelihood: str
    chunk: int
    prior: Prior
    sigma: float
    extra_cells: int  # along each axis of the page's grid
    psi: float = 0.0  # the angles of Fig. 5's injection, in radians
    phi0: float = np.pi


def _ln_likelihood(
    data_sets: Sequence[HeterodynedData], settings: Settings
) -> one_page.Function:
    """Hand the page the library's data, as bare arrays."""
    source = data_sets[0].provenance.pulsar
    assert source is not None  # simulated data know their source
    data = {one.detector.name: (one.times_gps, one.values) for one in data_sets}
    sigma = data_sets[0].sigmas if settings.likelihood == "gaussian" else None
    return one_page.ln_joint(data, source.ra_rad, source.dec_rad, settings.chunk, sigma)


def _limit(
    data_sets: Sequence[HeterodynedData], settings: Settings, credibility: float = 0.95
) -> float:
    ln_l = _ln_likelihood(data_sets, settings)
    h0, density = one_page.marginal_h0(
        one_page.posterior(ln_l, extra=settings.extra_cells)
    )
    if settings.prior.h0 == "uniform":
        return one_page.upper_limit(h0, density, credibility)

    # The page's prior is uniform. For a log-uniform one, we divide its density by h0.
    log_spaced = np.geomspace(settings.prior.h0_min, h0[-1], len(h0))
    reweighted = np.interp(log_spaced, h0, density) / log_spaced
    return one_page.upper_limit(log_spaced, reweighted, credibility)


def _with_log_uniform_prior(
    found: one_page.Posterior, h0_min: float
) -> one_page.Posterior:
    """Give the page's posterior the prior 1/h0.

    Its first cells in h0 are too wide to follow that prior, so we split them. A spline
    gives ln L in the new cells, since at fixed angles it is nearly a parabola in h0.
    """
    h0 = np.ravel(found.grid.h0)
    upper_edges = h0 + h0[0]
    edges = np.append(np.geomspace(h0_min, upper_edges[4], 40), upper_edges[5:])
    new_h0 = (edges[1:] + edges[:-1]) / 2

    ln_probability = CubicSpline(h0, np.log(found.probability + 1e-300))(new_h0)
    prior = np.diff(np.log(edges))
    probability = np.exp(ln_probability) * prior[:, None, None, None]
    grid = found.grid._replace(h0=new_h0[:, None, None, None])
    return found._replace(probability=probability / probability.sum(), grid=grid)


def _fig1(data: HeterodynedData, settings: Settings) -> dict[str, float]:
    """The 95% limit, in the unit of Eq. 26."""
    unit = one_page.sensitivity_unit(settings.sigma, minutes=len(data))
    return {"h95": _limit([data], settings) / unit}


def _fig2(network: list[HeterodynedData], settings: Settings) -> dict[str, float]:
    """Each detector's 95% limit, and the joint one from each likelihood."""
    limits = {}
    for data in network:
        limits[data.detector.name] = _limit([data], settings)
    limits["joint"] = _limit(network, settings)
    limits["joint_gaussian"] = _limit(network, settings._replace(likelihood="gaussian"))
    return limits


def _fig4(cases: list[HeterodynedData], settings: Settings) -> dict[str, float]:
    """The 66% limit in each kind of noise."""
    return {
        f"case_{number}": _limit([data], settings, 0.66)
        for number, data in enumerate(cases, start=1)
    }


def _correlations(data: HeterodynedData, settings: Settings) -> dict[str, float]:
    """The measures of Figs. 5 and 6, with ψ and φ0 centred on the injection."""
    ln_l = _ln_likelihood([data], settings)
    found = one_page.posterior(
        ln_l,
        settings.psi,
        settings.phi0,
        extra=_CELLS_FOR_ANGLES + settings.extra_cells,
    )
    if settings.prior.h0 == "log-uniform":
        found = _with_log_uniform_prior(found, settings.prior.h0_min)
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


def by_page(trial: Trial, extra_cells: int = 0) -> dict[str, float] | None:
    """Return the page's numbers for a trial, or None if its signal is too loud."""
    variables = _data_cells(trial.notebook, json.dumps(trial.parameters))
    seed = np.random.SeedSequence(trial.seed, spawn_key=trial.spawn_key)
    data = variables[trial.observe](np.random.default_rng(seed))

    given = {name: variables[name] for name in Settings._fields if name in variables}
    try:
        return _ANALYSES[trial.figure](data, Settings(**given, extra_cells=extra_cells))
    except one_page.TooLoudError:
        return None
