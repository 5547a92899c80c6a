"""Posteriors, plots and a result record for a batch of pulsars."""

import gc
import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from cwbayes._atomic import write_files
from cwbayes.errors import CWBayesWarning, InputError, warn
from cwbayes.inference.analysis import infer
from cwbayes.inference.posterior import Posterior
from cwbayes.io.heterodyned import heterodyned_file_name
from cwbayes.io.heterodyned.hdf5 import encode_hdf5
from cwbayes.io.posterior import encode_posterior
from cwbayes.model.data import HeterodynedData
from cwbayes.model.star import expected_upper_limit
from cwbayes.plot.harmonics import plot_harmonics
from cwbayes.plot.offsets import plot_offsets
from cwbayes.plot.page import corner_png, data_png, h0_png
from cwbayes.plot.sky_shifts import plot_background
from cwbayes.plot.style import render
from cwbayes.search.gather import gather
from cwbayes.search.plan import InferJob, Plan
from cwbayes.search.records import as_plain
from cwbayes.search.result import Result

_DPI = 100


def _expected_limit(posterior: Posterior, data: list[HeterodynedData]) -> float:
    """Eq. 26, for noise that varies: S_n/T is 4 over the sum of 1/σ_k²."""
    if posterior._problem.likelihood == "gaussian":
        weight = sum(np.sum(np.asarray(one.sigmas) ** -2) for one in data)
    else:  # a chunk's power gives an unbiased 1/σ² as 2(m - 1)/power
        weight = sum(
            np.sum(2 * s.count * (s.count - 1) / s.power)
            for s in posterior._problem.sums.values()
        )
    return expected_upper_limit(4 / weight, 1.0)


class _Analysis:
    def __init__(self, plan: Plan, name: str) -> None:
        self.plan, self.name, self.entry = plan, name, plan.pulsars[name]
        self.pulsar, self.result = self.entry.pulsar(), Result(self.entry.key)
        self.files: dict[str, bytes | str] = {}

    def _infer(self, data: list[HeterodynedData], **extension: Any) -> Posterior:
        options = self.entry.options
        usual: dict[str, Any] = {
            name: getattr(options, name)
            for name in ("prior", "likelihood", "chunk", "veto", "seed")
        }
        return infer(data, self.pulsar, progress=False, **usual, **extension)

    def _shifted(self, data: list[HeterodynedData]) -> Posterior | None:
        """The posterior with its background, if one is wanted. The limit stands even if none can be made."""
        options = self.entry.options
        if options.sky_shifts and (options.always_shift or self.result.is_candidate):
            if options.vary:
                warn(
                    f"{self.pulsar.label}: there is no p-value, since sky shifts cannot be combined with vary."
                )
                return None
            try:
                return self._infer(data, sky_shifts=options.sky_shifts)
            except InputError as error:
                warn(f"{self.pulsar.label}: there is no p-value. {error}")
        return None

    def _draw(
        self,
        posterior: Posterior,
        data: list[HeterodynedData],
        data_1f: list[HeterodynedData],
    ) -> None:
        self.files |= {"h0.png": h0_png(posterior), "corner.png": corner_png(posterior)}
        for index, one in enumerate(data, 1):
            self.files[f"data_{index}_{one.detector.name}.png"] = data_png(
                one, posterior.detectors[one.detector.name]
            )
        for index, one in enumerate(data_1f, 1):
            self.files[f"data_{index}_{one.detector.name}_1f.png"] = data_png(one, None)
        if data_1f:
            self.files["harmonics.png"] = render(plot_harmonics(posterior), "png", _DPI)
        if any(name.startswith("delta_") for name in posterior.parameters):
            self.files["offsets.png"] = render(plot_offsets(posterior), "png", _DPI)

    def analyse(
        self, data: list[HeterodynedData], data_1f: list[HeterodynedData]
    ) -> None:
        if not data:
            raise InputError(
                f"{self.pulsar.label}: there are no data for this pulsar, so it has no limit."
            )
        options = self.entry.options
        extension: dict[str, Any] = (
            {"data_1f": data_1f, "c21_max": options.c21_max} if data_1f else {}
        )
        posterior = self._infer(data, vary=options.vary, **extension)
        self.result.summary = posterior.summary()
        if shifted := self._shifted(data):
            self.result.summary["background"] = shifted.summary()["background"]
            self.files["background.png"] = render(plot_background(shifted), "png", _DPI)
        self.files["posterior.h5"] = encode_posterior(
            shifted if shifted and not data_1f else posterior
        )
        self._draw(posterior, data, data_1f)
        self.result.frequency_hz = 2 * (self.pulsar.f0_hz or 0)
        ephemerides = {one.provenance.settings.get("ephemeris") for one in data}
        self.result.ephemeris = ", ".join(sorted(map(str, filter(None, ephemerides))))
        self.result.expected_h0_95 = _expected_limit(posterior, data)
        self.result.strain_seconds = {
            one.detector.name: {
                cause: round(seconds)
                for cause, seconds in one.provenance.strain_seconds.items()
            }
            for one in data
        }

    def run(self, folder: Path) -> None:
        result = self.result
        with warnings.catch_warnings(record=True, action="always") as caught:
            gathered = gather(
                self.plan, self.entry, self.pulsar, folder / "work", result
            )
            for one in gathered.from_strain:
                self.files[
                    heterodyned_file_name(
                        "heterodyned", one.detector.name, one.harmonic or 2
                    )
                ] = encode_hdf5(one)
            try:
                self.analyse(gathered.by_harmonic[2], gathered.by_harmonic[1])
            except InputError as error:
                result.summary = {}
                result.problems.append(str(error))
        result.warnings += [
            str(one.message)
            for one in caught or ()
            if issubclass(one.category, CWBayesWarning)
        ]
        result.problems, result.warnings = (
            list(dict.fromkeys(result.problems)),
            list(dict.fromkeys(result.warnings)),
        )
        result.files = [f"{self.name}/{name}" for name in self.files]
        write_files(
            {folder / self.name / name: content for name, content in self.files.items()}
        )
        write_files(
            {folder / self.name / "result.json": json.dumps(as_plain(result), indent=1)}
        )


def run(plan: Plan, job: InferJob, folder: Path) -> None:
    for name in job.pulsars:
        _Analysis(plan, name).run(folder)
        gc.collect()  # parsing the plots' formulas leaves cycles of references, which hold on to the data
        if not gc.get_freeze_count():
            gc.freeze()  # the libraries are loaded now, and later collections need not search them
