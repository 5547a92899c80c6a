"""The readings of the paper, and which runs of the notebooks they need.

A *reading* is one choice of each thing that the paper leaves open: the likelihood, the
length of a chunk, the detector and the source's declination.
"""

import itertools
from dataclasses import asdict, dataclass
from typing import Any

# The choices that a notebook is run for. Readings that agree in these share one run.
# Figs. 1 and 2 take their sites from the paper, and their sources from the whole sky.
# Figs. 5 and 6 have steady noise, in which the likelihood hardly moves a correlation.
CHOICES_THAT_MATTER = {
    "sensitivity": ("likelihood", "chunk"),
    "network": ("likelihood", "chunk"),
    "modulation": ("likelihood", "chunk", "detector", "dec_rad"),
    "covariance": ("detector", "dec_rad"),
}


@dataclass(frozen=True)
class Reading:
    """One choice of each thing that the paper leaves open."""

    likelihood: str
    chunk: int | None  # the Gaussian likelihood has none
    detector: str
    dec_rad: float

    @classmethod
    def of(cls, parameters: dict[str, Any]) -> "Reading":
        """Return the reading in the parameters of Fig. 4, which has every choice."""
        likelihood = parameters["likelihood"]
        chunk = None if likelihood == "gaussian" else parameters["chunk"]
        return cls(likelihood, chunk, parameters["detector"], parameters["dec_rad"])

    @property
    def noise_model(self) -> str:
        """The likelihood and the chunk, in words."""
        return "Gaussian" if self.chunk is None else f"Chunks of {self.chunk}"

    @property
    def noise_model_in_text(self) -> str:
        """The same, for the middle of a sentence."""
        is_gaussian = self.chunk is None
        return "the Gaussian likelihood" if is_gaussian else self.noise_model.lower()

    def __str__(self) -> str:
        return f"{self.noise_model}, {self.detector}, δ = {self.dec_rad:g}"

    def changes_to(self, notebook: str) -> dict[str, Any]:
        """Return the parameters that this reading sets in a notebook."""
        return {
            name: choice
            for name, choice in asdict(self).items()
            if name in CHOICES_THAT_MATTER[notebook] and choice is not None
        }

    def run_name(self, notebook: str) -> str:
        """Name the run of a notebook for this reading, as in "network/gaussian"."""
        choices = map(str, self.changes_to(notebook).values())
        return f"{notebook}/{'_'.join(choices)}"


def all_readings(choices: dict[str, list[Any]]) -> list[Reading]:
    """Return every combination of the choices in the config's section `robustness`."""
    noise_models: list[tuple[str, int | None]] = [("gaussian", None)]
    noise_models += [("student-t", chunk) for chunk in choices["chunks"]]
    combinations = itertools.product(
        noise_models, choices["detectors"], choices["dec_rad"]
    )
    return [
        Reading(likelihood, chunk, detector, dec_rad)
        for (likelihood, chunk), detector, dec_rad in combinations
    ]


def all_runs(choices: dict[str, list[Any]]) -> dict[str, tuple[str, dict[str, Any]]]:
    """Return the notebook and changed parameters of each run, by the run's name."""
    return {
        reading.run_name(notebook): (notebook, reading.changes_to(notebook))
        for notebook in CHOICES_THAT_MATTER
        for reading in all_readings(choices)
    }
