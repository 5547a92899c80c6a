"""Check the figures' trials, and the simulator, against the page: lib/one_page.py.

The audit reads no reference value. It succeeds as a job even if it finds a
disagreement, so that its plot is kept. The next job, gather.py, then stops the build.

Usage: audit.py RESULTS_FOLDER PARAMETERS_AS_JSON CORES NOTEBOOK...
"""

import contextlib
import io
import json
import multiprocessing
import os
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import audit_simulator as simulator
from audit_findings import FIGURES, Finding, Measure, figure_finding, page_answer
from audit_plot import plot_differences
from audit_trials import Trial, read_trials
from build_figures import draft_folder, publish
from cwbayes._guard import run_guarded
from cwbayes.compendium.results import Results
from gather import AUDIT, Entry, read_json

# Of each entry in audit.json.
FORMAT_VERSION = 1

_CAPTION = (
    "The audit: the library against the page, and the simulator against the page's "
    "signal and the paper's noise."
)


def _analysed(trials: Sequence[Trial], cores: int) -> Iterator[dict[str, float] | None]:
    """Yield the page's numbers for each trial, in order."""
    if cores == 1:
        yield from map(page_answer, trials)
        return

    # Each worker is to use one core, so it must start afresh with these settings.
    for variable in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{variable}_NUM_THREADS"] = "1"
    pool = ProcessPoolExecutor(cores, multiprocessing.get_context("spawn"))
    try:
        yield from pool.map(page_answer, trials)
    finally:
        pool.shutdown(cancel_futures=True)


def audit_figures(trials: Sequence[Trial], most: int, cores: int) -> dict[str, Finding]:
    """Give the page the first ``most`` of each figure's trials."""
    chosen = {
        figure: [trial for trial in trials if trial.figure == figure][:most]
        for figure in sorted({trial.figure for trial in trials})
    }
    queue = [trial for group in chosen.values() for trial in group]

    answers: dict[str, list[dict[str, float] | None]] = {key: [] for key in chosen}
    for done, answer in enumerate(_analysed(queue, cores), start=1):
        answers[queue[done - 1].figure].append(answer)
        print(f"Audited {done} of {len(queue)}", flush=True)  # progress.py reads this
    return {key: figure_finding(key, chosen[key], answers[key]) for key in chosen}


def audit_simulator(seed: int) -> dict[str, Finding]:
    """Check the simulated signal, noise and sky, on data of their own."""
    rng = np.random.default_rng([seed, 32])
    signals = simulator.signal_differences(rng)
    return {
        "signal": Finding(
            "The injected signal (Eq. 17)", Measure.FRACTION, len(signals), signals
        ),
        "noise": Finding(
            "The moments of the noise (Eq. 18)",
            Measure.STANDARD_ERRORS,
            simulator.NOISE_DATA_SETS,
            simulator.noise_differences(rng),
        ),
        "sky": Finding(
            "The evenness of the sources over the sky",
            Measure.STANDARD_ERRORS,
            simulator.SKY_POSITIONS,
            simulator.sky_differences(rng),
        ),
    }


def _table(findings: dict[str, Finding]) -> list[list[str]]:
    rows = [["What is compared", "Trials", "Worst difference", "Allowed"]]
    for finding in findings.values():
        trials = str(finding.trials)
        if finding.unresolved:
            trials += f" (and {finding.unresolved} that the page cannot resolve)"
        worst = finding.measure.text(finding.worst) if finding.trials else "–"
        allowed = finding.measure.text(finding.measure.value)
        rows.append([finding.subject, trials, worst, allowed])
    return rows


def _disagreements(findings: dict[str, Finding]) -> list[str]:
    """Return a sentence for each part of the audit that failed."""
    sentences = []
    for finding in findings.values():
        if not finding.agrees:
            worst = finding.measure.text(finding.worst)
            allowed = finding.measure.text(finding.measure.value)
            where = f" ({finding.worst_case})" if finding.worst_case else ""
            sentences.append(
                f"{finding.subject}: off by {worst}{where}, not {allowed}."
            )
    return sentences


def _audit_json(figures: dict[str, Finding]) -> str:
    entries = {
        key: {
            "format_version": FORMAT_VERSION,
            "trials": finding.trials,
            "worst_difference": finding.worst,
            "tolerance": finding.measure.value,
            "worst_case": finding.worst_case,
            "unresolved": finding.unresolved,
        }
        for key, finding in figures.items()
    }
    return json.dumps(entries, indent=1) + "\n"


def _record(draft: Path, findings: dict[str, Finding]) -> None:
    """Save the findings as a notebook would, for the reports."""
    figures = {key: findings[key] for key in FIGURES}

    def worst_of(measure: Measure) -> float:
        return max(one.worst for one in figures.values() if one.measure is measure)

    results = Results(AUDIT, str(draft))
    results.values(
        fewest_trials=min(finding.trials for finding in figures.values()),
        all_trials=sum(finding.trials for finding in figures.values()),
        unresolved=sum(finding.unresolved for finding in figures.values()),
        worst_limit_percent=100 * worst_of(Measure.FRACTION),
        worst_correlation=worst_of(Measure.CORRELATION),
    )
    results.table(AUDIT, _CAPTION, _table(findings))
    plotted = {
        key: finding.differences for key, finding in figures.items() if finding.trials
    }
    results.figure(AUDIT, plot_differences(figures), plotted)
    results.save()


def audit(results: Path, parameters: Entry, cores: int, notebooks: list[str]) -> None:
    """Audit the trials that these notebooks recorded, and write what was found."""
    start_s = time.perf_counter()
    trials = []
    for name in notebooks:
        numbers = read_json(results / "numbers" / f"{name}.json")
        trials += read_trials(results, name, numbers["parameters"])
    figures = audit_figures(trials, parameters["trials"], cores)
    findings = figures | audit_simulator(parameters["seed"])

    with draft_folder(results, AUDIT) as draft:
        with contextlib.redirect_stdout(io.StringIO()):  # Results prints what it gets
            _record(draft, findings)
        added = {"parameters": parameters, "disagreements": _disagreements(findings)}
        other_files = {
            "audit.json": _audit_json(figures),
            f"logs/{AUDIT}.seconds": f"{time.perf_counter() - start_s:.1f}\n",
        }
        publish(draft, AUDIT, added, other_files)


def main() -> None:
    """Run the audit that the command line describes."""
    results, parameters, cores, *notebooks = sys.argv[1:]
    audit(Path(results), json.loads(parameters), int(cores), notebooks)


if __name__ == "__main__":
    sys.exit(run_guarded(main))
