"""A new modulation needs only its own class: everything else already serves it.

docs/contributing.md points here as the pattern to follow. The model is an unknown error
in the detectors' amplitude calibration, g = exp(a), with a uniform.
"""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import special

import cwbayes
from cwbayes.inference import analysis
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.mixture.proposal import Proposal
from cwbayes.inference.modulations.base import Modulation
from cwbayes.inference.modulations.registry import MODULATIONS
from cwbayes.inference.results.parameters import Kind, Parameter
from drifting import middles, star

CELLS = 2000


@dataclass(frozen=True)
class UnknownGain(Modulation):
    kind = "gain"

    reach: float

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
        thetas = middles(-self.reach, self.reach, CELLS)[:, None]

        def draw_within(rows, rng):
            half_width = self.reach / CELLS
            return rng.uniform(thetas[rows] - half_width, thetas[rows] + half_width)

        return Proposal(
            thetas=thetas,
            ln_priors=np.full(CELLS, -np.log(CELLS)),
            ln_evidences=np.zeros(CELLS),
            amplitudes=dict.fromkeys(problem.harmonics, -thetas[:, 0]),
            draw_within=draw_within,
        )

    def record(self):
        return {"gain_reach": self.reach}

    @classmethod
    def from_record(cls, record):
        return cls(record["gain_reach"])


REACH = 0.4
H0_MAX = 50
PULSAR = star()
DATA = [
    cwbayes.simulate(
        PULSAR, name, duration_s=86400, signal=cwbayes.Signal(2.0), seed=seed
    )
    for seed, name in enumerate(["H1", "L1"])
]


@pytest.fixture(scope="module")
def posterior():
    """`vary` stands in for the option that a real modulation would have."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(analysis, "timing_offsets", lambda *_: UnknownGain(REACH))
        return cwbayes.infer(DATA, PULSAR, h0_max=H0_MAX, vary={"a": 1}, sky_shifts=2)


def test_it_matches_the_closed_form(posterior):
    """The data fix h0 exp(a), so each member is the ordinary posterior, rescaled."""
    ordinary = cwbayes.infer(DATA, PULSAR, h0_max=H0_MAX)
    a = middles(-REACH, REACH, 1000)
    ln_mean_factor = special.logsumexp(-a, b=1 / len(a))
    expected = ordinary.ln_bayes_factor + ln_mean_factor
    assert posterior.ln_bayes_factor == pytest.approx(expected, abs=2e-3)

    weights = special.softmax(-a)
    expected_h0 = ordinary.mean("h0") * (weights @ np.exp(-a))
    assert posterior.mean("h0") == pytest.approx(expected_h0, rel=2e-3)
    assert posterior.mean("ln_gain") == pytest.approx(weights @ a, abs=0.01)
    observed = posterior.background.observed
    assert observed == pytest.approx(posterior.ln_coherence_odds, abs=0.02)


def test_it_is_summarised_plotted_and_stored(posterior, tmp_path, monkeypatch):
    assert "ln_gain" in str(posterior)
    assert cwbayes.plot.plot_corner(posterior).axes[-1].get_xlabel() == "$a$"

    cwbayes.write_posterior(posterior, tmp_path / "posterior.h5")
    with pytest.raises(cwbayes.InputError, match="of the kind 'gain'"):
        cwbayes.read_posterior(tmp_path / "posterior.h5")
    monkeypatch.setitem(MODULATIONS, UnknownGain.kind, UnknownGain)
    again = cwbayes.read_posterior(tmp_path / "posterior.h5")
    assert again.summary() == posterior.summary()
