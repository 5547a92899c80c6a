"""The search's table, upper_limits.ecsv."""

from typing import Any, NamedTuple

import numpy as np
from astropy.table import MaskedColumn, Table

from cwbayes._version import __version__
from cwbayes.search.outcome import Outcome

FORMAT_VERSION = 2  # version 1 had the columns up to limited_by_prior


class Column(NamedTuple):
    key: str  # in a posterior's summary
    unit: str | None
    description: str


_JOINT = (
    Column("h0_95", None, "95% upper limit on h0, all detectors together"),
    Column("distance_kpc", "kpc", "distance, as distance_source says"),
    Column("ellipticity_95", None, "95% upper limit on the ellipticity"),
    Column(
        "spin_down_limit",
        None,
        "h0 if gravitational waves caused all of the intrinsic spin-down",
    ),
    Column("spin_down_ratio", None, "h0_95 over the spin-down limit"),
    Column("ln_bayes_factor", None, "signal against noise"),
    Column(
        "ln_coherence_odds", None, "one signal in all detectors against noise or lines"
    ),
)
_EACH_DETECTOR = (
    Column("h0_95", None, "95% upper limit on h0"),
    Column("ln_bayes_factor", None, "signal against noise"),
    Column("seconds_used", "s", "data used"),
)
_STAR = (
    Column("q22_95", "kg m2", "95% upper limit on the mass quadrupole Q22"),
    Column(
        "intrinsic_f1",
        "Hz / s",
        "intrinsic rate of change of the rotation frequency, as spin_down_source says",
    ),
    Column("snr", None, "signal-to-noise ratio of the best fit"),
)
_SOURCES = (
    Column("distance_source", None, "where the distance came from"),
    Column("spin_down_source", None, "where intrinsic_f1 came from"),
)
_HARMONICS = (
    Column(
        "c21_95",
        None,
        "95% upper limit on C21, the amplitude at the rotation frequency",
    ),
    Column("c22_95", None, "95% upper limit on C22, which is h0/2"),
)


def _as_text_cell(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, and ECSV would skip a line that starts with #."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "#")) else text


def build_table(outcome: Outcome) -> Table:
    results = list(outcome.results.values())
    summaries = [result.summary for result in results]
    meta = {
        "format_version": FORMAT_VERSION,
        "cwbayes": __version__,
        "search": outcome.name,
        "problems": outcome.problems,
        "warnings": outcome.warnings,
    }
    table = Table(
        {
            "name": np.array(
                [_as_text_cell(summary["pulsar"]) for summary in summaries], dtype=str
            )
        },
        meta=meta,
    )

    def add(name: str, values: list[Any], unit: str | None, description: str) -> None:
        array = np.array(values, dtype=float)
        table[name] = MaskedColumn(
            array, mask=np.isnan(array), unit=unit, description=description
        )

    def add_text(name: str, texts: list[str], description: str) -> None:
        array = np.array(list(map(_as_text_cell, texts)), dtype=str)
        table[name] = MaskedColumn(array, mask=array == "", description=description)

    def add_joint(columns: tuple[Column, ...]) -> None:
        for key, unit, description in columns:
            add(
                key.removesuffix("_kpc"),
                [summary.get(key) for summary in summaries],
                unit,
                description,
            )

    add(
        "frequency",
        [result.frequency_hz for result in results],
        "Hz",
        "gravitational-wave frequency, 2 F0",
    )
    add_joint(_JOINT)
    add(
        "expected_h0_95",
        [result.expected_h0_95 for result in results],
        None,
        "mean limit in this noise (Eq. 26)",
    )
    for detector in outcome.detectors:
        for key, unit, description in _EACH_DETECTOR:
            values = [
                summary["detectors"].get(detector, {}).get(key) for summary in summaries
            ]
            add(f"{key}_{detector}", values, unit, f"{description}, {detector}")
    table["candidate"] = np.array(
        [result.is_candidate for result in results], dtype=bool
    )
    table["candidate"].description = "the odds favour a coherent signal"
    table["limited_by_prior"] = np.array(
        [summary["limited_by_prior"] for summary in summaries], dtype=bool
    )
    table[
        "limited_by_prior"
    ].description = "h0_95 is set by the prior's h0_max, not by the data"
    add_joint(_STAR)
    for key, _, description in _SOURCES:
        add_text(key, [summary[key] or "" for summary in summaries], description)
    add_text(
        "ephemeris",
        [result.ephemeris for result in results],
        "the solar-system ephemeris of the heterodyne",
    )
    if outcome.has("c21_95"):
        add_joint(_HARMONICS)
    if outcome.has("background"):
        add(
            "p_value",
            [result.p_value for result in results],
            None,
            "from sky shifts, for this pulsar alone",
        )
        corrected = [outcome.for_all_pulsars(result.p_value) for result in results]
        add(
            "p_value_search",
            corrected,
            None,
            f"the chance of so small a p_value among {len(results)} pulsars",
        )
    return table
