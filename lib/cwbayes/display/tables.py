"""Which of a summary's numbers a reader sees, under which labels."""

from typing import Any

Table = list[list[str]]

# The key, its label and its format. A key that is absent or null gets no row.
_RESULTS = (
    ("h0_95", "95% upper limit on h0", ".4g"),
    ("h0_95_relative_error", "its relative quadrature error", ".0e"),
    ("c21_95", "95% upper limit on C21", ".4g"),
    ("c22_95", "95% upper limit on C22 = h0/2", ".4g"),
    ("ellipticity_95", "95% upper limit on ellipticity", ".3g"),
    ("q22_95", "95% upper limit on Q22 (kg m^2)", ".3g"),
    ("distance_kpc", "distance (kpc)", ".3g"),
    ("intrinsic_f1", "intrinsic F1 (Hz/s)", ".3g"),
    ("spin_down_limit", "spin-down limit on h0", ".3g"),
    ("spin_down_ratio", "fraction of the spin-down limit", ".3g"),
    ("templates", "independent templates in the windows", ",d"),
    ("snr", "best fit's signal-to-noise ratio", ".1f"),
    ("snr_1f", "the same at the rotation frequency", ".1f"),
    ("ln_bayes_factor", "ln Bayes factor, signal against noise", ".2f"),
    ("ln_coherence_odds", "ln odds, coherent against incoherent", ".2f"),
)


def _results(summary: dict[str, Any]) -> Table:
    remarks = {
        "h0_95": summary["limited_by_prior"]
        and "set by the prior's h0_max, not by the data",
        "c21_95": summary.get("c21_limited_by_prior")
        and "set by the prior's c21_max, not by the data",
        "distance_kpc": summary["distance_source"],
        "intrinsic_f1": summary["spin_down_source"],
    }
    unused = "intrinsic_f1" if summary["distance_kpc"] is None else ""
    return [["result", "value"]] + [
        [
            label,
            format(summary[key], spec)
            + (f" ({remarks[key]})" if remarks.get(key) else ""),
        ]
        for key, label, spec in _RESULTS
        if summary.get(key) is not None and key != unused
    ]


def _parameters(summary: dict[str, Any]) -> Table:
    injection = summary["injection"]
    rows = [
        ["parameter", "mean", "5%", "50%", "95%"] + (["injected"] if injection else [])
    ]
    for name, described in summary["parameters"].items():
        values = [described[key] for key in ("mean", "q05", "q50", "q95")] + (
            [injection.get(name)] if injection else []
        )
        spec = (
            ".8g" if name.startswith("delta_") else ".4g"
        )  # a narrow peak may lie far from zero
        rows.append(
            [name, *("-" if value is None else format(value, spec) for value in values)]
        )
    return rows


def _use_of_data(one: dict[str, Any]) -> list[str]:
    dropped = (
        ", ".join(f"{count} {cause}" for cause, count in one["dropped"].items()) or "0"
    )
    return [str(one["samples_used"]), str(one["chunks"]), dropped]


def _detectors(summary: dict[str, Any]) -> list[Table]:
    detectors = summary["detectors"].items()
    second = [
        [name, f"{one['h0_95']:.4g}", *_use_of_data(one)] for name, one in detectors
    ]
    first = [
        [name, f"{one['c21_95']:.4g}", *_use_of_data(one["data_1f"])]
        for name, one in detectors
        if "data_1f" in one
    ]
    return [
        [[*header, "samples", "chunks", "dropped"], *rows]
        for header, rows in (
            (["detector", "h95"], second),
            (["harmonic 1", "C21 limit"], first),
        )
        if rows
    ]


def _background(background: dict[str, Any]) -> Table:
    return [
        ["sky shifts", str(background["shifts"])],
        [f"{background['statistic']} at the source", f"{background['observed']:.2f}"],
        ["highest among the shifts", f"{max(background['values']):.2f}"],
        ["p-value", f"{background['p_value']:.3g}"],
        [
            "smallest that these data support",
            f"about {background['smallest_p_value']:.1g}",
        ],
    ]


def summary_tables(summary: dict[str, Any]) -> tuple[str, list[Table]]:
    """A title, and tables whose first rows are headers."""
    title = f"{summary['pulsar']}: {' + '.join(summary['detectors'])}, {summary['likelihood']} likelihood"
    tables = [_results(summary), _parameters(summary), *_detectors(summary)]
    return title, tables + (
        [_background(summary["background"])] if "background" in summary else []
    )
