"""Heterodyning one shard of one detector's strain for all pulsars, or the seam between two shards.

A bin near a boundary needs strain from both sides. So that no file is read twice, each shard saves the raw strain
at its ends, and a seam is made from those.
"""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cwbayes.errors import InputError
from cwbayes.heterodyne.pipeline import Bins, check_band, run_pass
from cwbayes.heterodyne.settings import Settings
from cwbayes.io.par import parse_par
from cwbayes.io.strain import StrainFiles, file_parts
from cwbayes.model.strain import Strain
from cwbayes.search import shard_file
from cwbayes.search.config import settings_from
from cwbayes.timing.phase import PhaseModel
from cwbayes.timing.track import PhaseTrack


def _within(piece: Strain, start_gps: float, end_gps: float) -> Strain | None:
    """A copy of the part of a piece that covers an interval."""
    rate, size = round(piece.rate_hz), len(piece.samples)
    first, last = max(0, math.floor(start_gps - piece.start_gps)), math.ceil(end_gps - piece.start_gps)
    if last <= first or first * rate >= size:
        return None
    good = None if piece.good is None else piece.good[first : last + 1]
    return replace(
        piece, samples=piece.samples[first * rate : last * rate].copy(), start_gps=piece.start_gps + first, good=good
    )


class _Job:
    def __init__(self, plan: dict[str, Any], job: dict[str, Any]) -> None:
        self.plan, self.job = plan, job
        self.settings: Settings = settings_from(plan["heterodyne"])
        self.segments = np.reshape(job["segments"], (-1, 2))
        self.problems: dict[str, list[str]] = defaultdict(list)  # by the pulsar's key, or "all"
        self.warnings: dict[str, list[str]] = defaultdict(list)
        self.edges: list[Strain] = []

    def report(self, error: InputError) -> None:
        self.problems["all"].append(str(error))

    def shard_pieces(self) -> Iterator[Strain]:
        parts = []
        for path in self.job["files"]:
            try:
                parts += file_parts(path, self.job["channel"], self.job["quality"])
            except InputError as error:
                self.report(error)
        (start, end), reach_s = self.job["span"], shard_file.edge_s(self.settings)
        for piece in StrainFiles(parts, self.segments, self.report):
            for interval in ((start, min(end, start + reach_s)), (max(end - reach_s, start + reach_s), end)):
                if interval[1] > interval[0] and (edge := _within(piece, *interval)):
                    self.edges.append(edge)
            yield piece

    def models(self, first: Strain) -> dict[str, PhaseModel]:
        """The pulsars whose phase can be followed in strain like this. One bad pulsar must not stop the others."""
        options, models = {name: self.plan["heterodyne"][name] for name in ("ephemeris", "units")}, {}
        for key in self.job["pulsars"]:
            entry = self.plan["pulsars"][key]
            try:
                with warnings.catch_warnings(action="ignore"):  # the plan has these already
                    model = PhaseModel(parse_par(entry["par_text"], entry["source"]), self.job["detector"], **options)
                with warnings.catch_warnings(record=True, action="always") as caught:
                    check_band(
                        PhaseTrack(model), int(first.start_gps), round(first.rate_hz), "the strain", first.simulated
                    )
                self.warnings[key] += [str(warning.message) for warning in caught or ()]
                models[key] = model
            except InputError as error:
                self.problems[key].append(str(error))
        return models

    def heterodyne(self, pieces: Iterable[Strain], threads: int) -> tuple[list[str], Bins]:
        pieces, leading = iter(pieces), []
        for piece in pieces:
            leading.append(piece)
            if piece.rate_hz > 1:  # not a stand-in for a file outside the segments
                break
        models = self.models(leading[-1]) if leading and leading[-1].rate_hz > 1 else {}
        try:
            if models:
                with warnings.catch_warnings(action="ignore"):
                    strain = (piece for source in (leading, pieces) for piece in source)
                    return list(models), run_pass(strain, list(models.values()), self.settings, self.segments, threads)
        except InputError as error:
            self.report(error)
        for _ in pieces:  # pulsars added later need the edges too
            pass
        return [], Bins(np.empty(0), np.empty((0, 0)), np.empty((0, 0)), 0, {}, True)


def run(plan: dict[str, Any], job: dict[str, Any], output: Path, threads: int) -> None:
    work = _Job(plan, job)
    if job["rule"] == "heterodyne":
        rows, bins = work.heterodyne(work.shard_pieces(), threads)
    else:
        edges = [edge for name in job["inputs"] for edge in shard_file.read_edges(output.parents[2] / name)]
        rows, bins = work.heterodyne(sorted(edges, key=lambda edge: edge.start_gps), threads)
        starts, settings = bins.times_gps - work.settings.bin_s / 2 - job["boundary"], work.settings
        keep = (starts + settings.bin_s + settings.lead_out_s > -1) & (starts < 2 * settings.lead_in_s)
        bins = Bins(bins.times_gps[keep], bins.values[:, keep], bins.sigmas[:, keep], 0, {}, bins.simulated)
    record = {"pulsars": job["pulsars"], "rows": rows, "problems": work.problems, "warnings": work.warnings}
    shard_file.write(output, bins, work.edges, record)
