"""A posterior's results as plain numbers, as text and as HTML."""

import html
from dataclasses import asdict
from typing import Any

from cwbayes.inference.posterior import Posterior
from cwbayes.model.pulsar import PARAMETERS
from cwbayes.model.star import ellipticity, spin_down_limit

FORMAT_VERSION = 1
_QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
Table = list[list[str]]


def summarise(posterior: Posterior) -> dict[str, Any]:
    pulsar, problem, h95 = posterior.pulsar, posterior._problem, posterior.upper_limit()
    has_distance = pulsar.distance_kpc is not None and pulsar.f0_hz is not None
    limit = spin_down_limit(pulsar) if has_distance and pulsar.f1_hz_per_s < 0 else None
    has_odds = len(posterior.detectors) > 1 and posterior.prior.is_proper
    return {
        "format_version": FORMAT_VERSION,
        "pulsar": pulsar.name,
        "likelihood": problem.likelihood,
        "chunk": problem.chunk,
        "veto": problem.veto,
        "prior": asdict(posterior.prior),
        "h0_95": h95,
        "h0_95_relative_error": posterior.upper_limit_error(),
        "limited_by_prior": posterior._limited_by_prior,
        "ln_bayes_factor": posterior.ln_bayes_factor,
        "ln_coherence_odds": posterior.ln_coherence_odds if has_odds else None,
        "distance_kpc": pulsar.distance_kpc,
        "ellipticity_95": ellipticity(h95, pulsar) if has_distance else None,
        "spin_down_limit": limit,
        "spin_down_ratio": h95 / limit if limit else None,
        "parameters": {
            name: {"mean": posterior.mean(name)} | {key: posterior.quantile(name, q) for key, q in _QUANTILES.items()}
            for name in PARAMETERS
        },
        "injection": asdict(pulsar.injection.canonical()) if pulsar.injection else None,
        "detectors": {
            name: {
                "h0_95": posterior.for_detector(name).upper_limit(),
                "limited_by_prior": posterior.for_detector(name)._limited_by_prior,
                "ln_bayes_factor": posterior.for_detector(name).ln_bayes_factor,
                "samples_used": use.samples_used,
                "samples_dropped": use.samples_dropped,
                "chunks": len(use.chunk_lengths),
                "seconds_used": float(use.seconds),
                "dropped": dict(use.dropped),
                "vetoed_gps": use.vetoed_gps.tolist(),
            }
            for name, use in posterior.detectors.items()
        },
    }


def _tables(summary: dict[str, Any]) -> tuple[str, list[Table]]:
    """A title, and tables whose first rows are headers."""
    title = f"{summary['pulsar']}: {' + '.join(summary['detectors'])}, {summary['likelihood']} likelihood"
    results = [["result", "value"]] + [
        [label, format(summary[key], spec)]
        for key, label, spec in (
            ("h0_95", "95% upper limit on h0", ".4g"),
            ("h0_95_relative_error", "its relative quadrature error", ".0e"),
            ("ellipticity_95", "95% upper limit on ellipticity", ".3g"),
            ("spin_down_ratio", "fraction of the spin-down limit", ".3g"),
            ("ln_bayes_factor", "ln Bayes factor, signal against noise", ".2f"),
            ("ln_coherence_odds", "ln odds, coherent against incoherent", ".2f"),
        )
        if summary[key] is not None
    ]
    if summary["limited_by_prior"]:
        results[1][1] += " (set by the prior's h0_max, not by the data)"
    injection = summary["injection"]
    parameters = [["parameter", "mean", "5%", "50%", "95%"] + (["injected"] if injection else [])] + [
        [name] + [f"{value:.4g}" for value in [*values.values(), *([injection[name]] if injection else [])]]
        for name, values in summary["parameters"].items()
    ]
    detectors = [["detector", "h95", "samples", "chunks", "dropped"]]
    for name, one in summary["detectors"].items():
        dropped = ", ".join(f"{count} {cause}" for cause, count in one["dropped"].items()) or "0"
        detectors.append([name, f"{one['h0_95']:.4g}", str(one["samples_used"]), str(one["chunks"]), dropped])
    return title, [results, parameters, detectors]


def text_table(rows: Table) -> str:
    """Left-aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def as_text(summary: dict[str, Any]) -> str:
    title, tables = _tables(summary)
    return "\n\n".join([title, *map(text_table, tables)])


def as_html(summary: dict[str, Any]) -> str:
    title, tables = _tables(summary)
    parts = [f"<p><b>{html.escape(title)}</b></p>"]
    for header, *rows in tables:
        cells = ["".join(f"<th>{html.escape(cell)}</th>" for cell in header)]
        cells += ["".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows]
        parts.append("<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>")
    return '<div class="tex2jax_ignore mathjax_ignore">' + "".join(parts) + "</div>"
