"""The checked configuration, and what each notebook takes and gives."""

import json
import sys
from pathlib import Path

from cwbayes.io.config import read_config

SETTINGS = read_config("config.yaml", "config", {"the command line": json.dumps(config, ensure_ascii=False)})
RESULTS = SETTINGS["results"].rstrip("/")

FIGURES = {
    "sensitivity": ["fig1_sensitivity"],
    "network": ["fig2_network", "coherence"],
    "modulation": ["fig3_noise_series", "fig4_noise_posteriors"],
    "covariance": ["fig5_covariance", "fig6_covariance_no_signal"],
    "calibration": ["calibration_pp", "calibration_noise", "calibration_declination"],
    "end_to_end": ["end_to_end_stages", "end_to_end_recovery", "end_to_end_delays"],
}
PARAMETERS = {name: SETTINGS[name] | {"seed": SETTINGS["seed"]} for name in FIGURES}
for name in ("network", "modulation", "covariance"):
    PARAMETERS[name] |= SETTINGS["target"]
# Only `make o1` has a rule for the real data. Otherwise the reports take its results if they are there.
if SETTINGS["o1"]:
    FIGURES["o1"] = ["o1_crab", "o1_injection"]
    PARAMETERS["o1"] = {"data": "../../data/o1"}
REPORTED = [*FIGURES, *(["o1"] if "o1" not in FIGURES and Path(RESULTS, "numbers/o1.json").exists() else [])]

# Snakemake cannot see into imports, so the library's sources are inputs. No notebook uses its commands or the search.
LIBRARY = [
    str(path) for path in sorted(Path("lib/cwbayes").rglob("*.py")) if not {"cli", "search"} & set(path.parts)
] + ["requirements.lock"]


def kept(*names):
    """Outputs that Snakemake leaves in place while their job runs. The job replaces them only when it has succeeded."""
    return [update(f"{RESULTS}/{name}") for name in names]


def as_argument(value):
    """A parameter as one word of JSON. The function keeps Snakemake from reading its braces as wildcards."""
    return lambda wildcards: json.dumps(value, sort_keys=True)
