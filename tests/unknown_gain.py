"""A complete small modulation: the pattern that docs/contributing.md says to follow.

The model is an unknown error in the detectors' amplitude, g = exp(a), with a uniform.
A real model would have the first part in its ``__init__.py``, and the second in its
``modulation.py``.
"""

from dataclasses import dataclass

import numpy as np

from cwbayes import InputError
from cwbayes.inference.inputs.option_kinds import number
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.mixture.proposal import Proposal
from cwbayes.inference.modulations.base import Modulation
from cwbayes.inference.modulations.declaration import Declaration, FigureName, Row
from cwbayes.inference.prior import BindingPrior
from cwbayes.inference.results.parameters import Kind, Parameter

DECLARATION = Declaration(
    kind="gain",
    modulation_class=f"{__name__}:UnknownGain",
    options=[number("gain_reach", "the largest error in ln amplitude")],
    rows=[Row("gain_factor", "largest factor in gain", ".3f", column="exp(reach)")],
    figure=FigureName("gain", "The posterior of the error in gain"),
    prior_in_words=lambda summary: ["a: uniform"] if "gain_factor" in summary else [],
)

CELLS = 2000


@dataclass(frozen=True)
class UnknownGain(Modulation):
    kind = DECLARATION.kind

    reach: float

    @classmethod
    def check_options(cls, options, detectors=()):
        reach = options["gain_reach"]
        if reach is not None and not 0 < reach <= 1:
            raise InputError(f"gain_reach is {reach}. Give a number from 0 to 1.")

    @classmethod
    def from_options(cls, options, pulsar, sets):
        cls.check_options(options)
        return cls(options["gain_reach"]) if options["gain_reach"] else None

    @property
    def parameters(self):
        return (
            Parameter("ln_gain", "$a$", "", -self.reach, self.reach, Kind.MODULATION),
        )

    def basis(self, data, harmonic, times_gps):
        return np.ones((1, len(times_gps)))

    def gain(self, basis, theta):
        return Gain(modulus=np.exp(theta @ basis))

    def propose(self, problem):
        """Cells of equal prior probability. The data say too little to need a scan."""
        half_width = self.reach / CELLS
        thetas = half_width * np.arange(1 - CELLS, CELLS, 2)[:, None]

        def draw_within(rows, rng):
            return rng.uniform(thetas[rows] - half_width, thetas[rows] + half_width)

        return Proposal(
            thetas=thetas,
            ln_priors=np.full(CELLS, -np.log(CELLS)),
            ln_evidences=np.zeros(CELLS),
            amplitudes=dict.fromkeys(problem.harmonics, -thetas[:, 0]),
            draw_within=draw_within,
        )

    def binding_priors(self, problem, proposal, snr):
        message = "so wide a range of gain sets the limit. Lower --gain-reach."
        return [BindingPrior("gain_reach", message)] if self.reach > 0.9 else []

    def summary(self, templates):
        return {"gain_factor": float(np.exp(self.reach))}

    def record(self):
        return {"gain_reach": self.reach}

    @classmethod
    def from_record(cls, record):
        return cls(record["gain_reach"])
