"""Two harmonics against LALSuite's model, brute force and their own coverage."""

import json
import math
from dataclasses import replace

import h5py
import numpy as np
import pytest
from scipy import special, stats

import cwbayes
from cwbayes import (
    CWBayesWarning,
    FirstHarmonic,
    InputError,
    Prior,
    Pulsar,
    Signal,
    infer,
)
from reference import harmonics as reference

STAR = Pulsar("star", 1.0, 0.4, 30.0)


def both(signal=None, first=None, detectors=("H1",), seed=0, bins=60, bin_s=1440):
    """Data at harmonics 2 and 1; by default a day in few samples."""
    rng, options = (
        np.random.default_rng(seed),
        {"duration_s": bins * bin_s, "bin_s": bin_s, "signal": signal},
    )
    return [
        [
            cwbayes.simulate(
                STAR, name, harmonic=k, first_harmonic=first, seed=rng, **options
            )
            for name in detectors
        ]
        for k in (2, 1)
    ]


def gauss(low, high, count):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (nodes + 1) / 2, weights * (high - low) / 2


@pytest.mark.parametrize("detector", ["H1", "V1"])
def test_the_model_is_lalsuites(shared, detector):
    pulsar = cwbayes.parse_par(
        "PSRJ J0123-4501\nRAJ 01:23:34.5\nDECJ -45:01:23.4\nF0 100\n"
        "C21 3.4e-26\nC22 5.6e-26\nCOSIOTA -0.9\nPSI 0.4\nPHI21 2.3\nPHI22 0.3\n"
    )
    for harmonic in (1, 2):
        expected = np.loadtxt(
            shared / f"reference/model/test_signal_model_{detector}_{harmonic}.txt.gz"
        ) @ [1, 1j]
        options = {
            "start_gps": 1e9 - 1800,
            "bin_s": 3600,
            "duration_s": 3600 * len(expected),
            "sigma": 0,
        }
        ours = cwbayes.simulate(
            pulsar, detector, signal=pulsar.injection, harmonic=harmonic, **options
        ).values
        assert np.abs(ours - expected).max() < 1e-5 * np.abs(expected).max()


@pytest.mark.parametrize("case", ["harmonics_noise", "harmonics_signal"])
def test_brute_force_references(shared, cli, case):
    folder = shared / "reference/extensions"
    expected = json.loads((folder / "answers.json").read_text())[case]
    files = [
        "--data",
        f"H1={folder / case}_2f.txt.gz",
        "--data-1f",
        f"H1={folder / case}_1f.txt.gz",
    ]
    bounds = ["--h0-max", expected["h0_max"], "--c21-max", expected["c21_max"]]
    summary = json.loads(
        cli("infer", "--par", folder / "star.par", *files, *bounds, "--json").out
    )
    assert [
        summary[key] / expected[key] for key in ("c21_95", "h0_95")
    ] == pytest.approx([1, 1], abs=2e-3)
    assert summary["ln_bayes_factor"] == pytest.approx(
        expected["ln_bayes_factor"], abs=2e-3
    )
    assert summary["h0_95"] == 2 * summary["c22_95"]


@pytest.mark.filterwarnings("ignore:.*presses against")
@pytest.mark.parametrize(
    ("likelihood", "prior", "detectors"),
    [
        ("student-t", Prior(h0_max=5), ("H1",)),
        (
            "gaussian",
            Prior(h0="log-uniform", h0_min=0.3, h0_max=5, psi=(0.6, 0.15)),
            ("H1", "V1"),
        ),
        (
            "student-t",
            Prior(
                h0="half-normal",
                h0_scale=2,
                h0_max=5,
                iota=(0.4, 0.3),
                either_spin=True,
            ),
            ("L1",),
        ),
    ],
)
def test_plain_sums_agree(likelihood, prior, detectors):
    data, data_1f = both(Signal(1.5, 0.5, 0.5, 1.0), FirstHarmonic(3.0, 2.0), detectors)
    posterior = infer(
        data, STAR, data_1f=data_1f, c21_max=9, prior=prior, likelihood=likelihood
    )
    (c21, c21_weights), (h0, h0_weights) = gauss(0, 9, 16), gauss(prior.h0_min, 5, 16)
    (iotas, iota_weights), psis = (
        gauss(0, math.pi, 32),
        (np.arange(14) + 0.5) / 14 * math.pi / 2 - math.pi / 4,
    )
    in_iota, in_psi = np.sin(iotas), np.ones(len(psis))
    if prior.iota:
        in_iota = stats.norm.pdf(iotas, *prior.iota) + stats.norm.pdf(
            math.pi - iotas, *prior.iota
        )
    if prior.psi:
        in_psi = sum(
            stats.norm.pdf(psis + turn * math.pi / 2, *prior.psi) for turn in (-1, 0, 1)
        )
    orientation = np.outer(in_iota * iota_weights, in_psi)
    priors = (
        c21_weights / 9,
        h0_weights * np.exp(prior.ln_h0_density(h0)),
        orientation / orientation.sum(),
    )
    axes = c21, h0, iotas, psis, np.arange(20) * 2 * math.pi / 20
    expected = reference.marginals(data, data_1f, STAR, axes, priors, likelihood)
    assert posterior.ln_bayes_factor == pytest.approx(
        expected.ln_bayes_factor, abs=2e-3
    )
    assert [posterior.mean("c21"), posterior.mean("h0")] == pytest.approx(
        [expected.c21 @ c21, expected.h0 @ h0], 1e-3
    )
    assert posterior.mean("cosiota") == pytest.approx(
        expected.orientation.sum(axis=1) @ np.cos(iotas), abs=1e-3
    )


@pytest.mark.parametrize(
    ("signal", "c21", "c21_max"),
    [
        (Signal(0.0), 0, None),  # the whole 1/C21² tail
        (Signal(100.0, -1.0), 0, 1e4),  # loud and face on, where harmonic 1 vanishes
        (Signal(40.0, 0.9999, 0.3), 3000, 2e4),  # both loud, close to a pole
        (Signal(0.0, 0.99, 0.3), 300, 3e3),  # harmonic 1 alone
    ],
)
def test_the_poles_against_the_closed_form_in_phase(signal, c21, c21_max):
    """The Gaussian likelihood's mean over a phase is a Bessel function."""
    (data,), (data_1f,) = both(signal, FirstHarmonic(c21, 1.0))
    posterior = infer(
        data, STAR, data_1f=data_1f, c21_max=c21_max, h0_max=1e3, likelihood="gaussian"
    )
    ln_distances, ln_weights = gauss(math.log(1e-5), math.log(math.pi / 2), 500)
    iotas = np.r_[np.exp(ln_distances), math.pi - np.exp(ln_distances)][:, None]
    cos, sin, psis = np.cos(iotas), np.sin(iotas), np.arange(48) * math.pi / 96
    patterns = np.array(
        [cwbayes.antenna_pattern("H1", STAR, data.times_gps, psi) for psi in psis]
    )

    def ln_integral(values, plus, cross, bound):
        overlap = np.abs(
            plus * (patterns[:, 0] @ values) - 1j * cross * (patterns[:, 1] @ values)
        )
        energy = plus**2 * (patterns[:, 0] ** 2).sum(axis=1) + cross**2 * (
            patterns[:, 1] ** 2
        ).sum(axis=1)
        high = np.minimum(overlap / energy + 7 / energy**0.5, bound)
        x, weights = gauss(
            np.maximum(high - 14 / energy**0.5, 0)[..., None], high[..., None], 24
        )
        exponent = x * overlap[..., None] - x**2 * energy[..., None] / 2
        return special.logsumexp(
            exponent, axis=-1, b=weights * special.i0e(x * overlap[..., None])
        )

    def ln_evidence(c21_bound, h0_bound):
        first = ln_integral(data_1f.values, -sin * cos / 4, sin / 4, c21_bound)
        second = ln_integral(data.values, (1 + cos**2) / 4, -cos / 2, h0_bound)
        return special.logsumexp(
            first + second,
            b=sin * np.tile(ln_weights * np.exp(ln_distances), 2)[:, None] / 96,
        )

    whole = ln_evidence(c21_max or math.inf, 1e3)
    assert math.exp(
        ln_evidence(posterior.quantile("c21", 0.95), 1e3) - whole
    ) == pytest.approx(0.95, abs=3e-4)
    assert math.exp(
        ln_evidence(c21_max or math.inf, posterior.upper_limit()) - whole
    ) == pytest.approx(0.95, abs=3e-4)
    if c21_max:
        assert posterior.ln_bayes_factor == pytest.approx(
            whole - math.log(c21_max * 1e3), abs=2e-3
        )
    else:
        assert (
            posterior.ln_bayes_factor,
            posterior.summary()["parameters"]["c21"]["mean"],
        ) == (None, None)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*presses against")
def test_credible_levels_are_uniform(trials=50):
    def trial(rng):
        signal, first = (
            cwbayes.random_signal(rng, 6.0),
            FirstHarmonic(rng.uniform(0, 15), rng.uniform(0, 2 * math.pi)),
        )
        data, data_1f = both(signal, first, seed=rng)
        posterior = infer(
            data, STAR, data_1f=data_1f, h0_max=6.0, c21_max=15, likelihood="gaussian"
        )
        wrong = posterior.credible_levels(
            signal, first_harmonic=replace(first, c21=first.c21 / 2)
        )["c21"]
        return posterior.credible_levels(signal, first_harmonic=first) | {
            "wrong": wrong
        }

    levels = cwbayes.run_trials(trial, trials, seed=0, progress=False)
    p_values = {
        name: stats.kstest([one[name] for one in levels], "uniform").pvalue
        for name in levels[0]
    }
    assert p_values.pop("wrong") < 1e-3
    assert len(p_values) == 6 and min(p_values.values()) > 0.01 / 6


@pytest.fixture(scope="module")
def network():
    """Harmonic 1 from two detectors of three."""
    signal, first = Signal(4.0, 0.4, 0.8, 1.0), FirstHarmonic(6.0, 2.0)
    data, data_1f = both(signal, first, ("H1", "L1", "V1"))
    pulsar = replace(STAR, injection=signal, first_harmonic=first)
    return infer(
        data, pulsar, data_1f=data_1f[:2], h0_max=30, c21_max=200, likelihood="gaussian"
    )


def test_samples_and_marginals_agree(network):
    draws = network.samples(20_000, seed=0)
    for name in ("h0", "c21"):
        assert np.mean(draws[name] < network.quantile(name, 0.8)) == pytest.approx(
            0.8, abs=0.01
        )
    low, high = network.interval("phi21", 0.7)
    assert np.mean(
        (draws["phi21"] - low) % math.tau < (high - low) % math.tau
    ) == pytest.approx(0.7, abs=0.012)
    for pair in (("c21", "cosiota"), ("phi21", "phi0")):
        _, y, density = network.marginal(*pair, bins=30, unwrap=True)
        alone = network.marginal(pair[0], bins=30, unwrap=True)[1]
        assert density.sum(axis=1) * (y[1] - y[0]) == pytest.approx(
            alone, abs=0.02 * alone.max()
        )
    with pytest.raises(InputError, match="Did you mean 'c21'"):
        network.mean("C21")


def test_a_saved_posterior_opens_whole(network, tmp_path):
    cwbayes.write_posterior(network, tmp_path / "p.h5")
    assert cwbayes.read_posterior(tmp_path / "p.h5").summary() == network.summary()
    assert network.summary()["injection"]["phi21"] == pytest.approx(
        2 + math.pi
    )  # ψ was folded by π/2
    cwbayes.write_posterior(network.for_detector("V1"), tmp_path / "ordinary.h5")
    with (
        h5py.File(tmp_path / "p.h5") as richer,
        h5py.File(tmp_path / "ordinary.h5") as ordinary,
    ):
        assert (richer.attrs["format_version"], ordinary.attrs["format_version"]) == (
            2,
            1,
        )
        assert "samples/c21" in richer


def test_a_bound_that_sets_the_limit_is_a_warning():
    data, data_1f = both(Signal(0.0), FirstHarmonic(6.0))
    with pytest.warns(CWBayesWarning, match="presses against c21_max"):
        assert "set by the prior's c21_max" in str(
            infer(data, STAR, data_1f=data_1f, c21_max=3)
        )


def test_refusals():
    (data,), (data_1f,) = both()
    unlabelled = cwbayes.HeterodynedData(data.times_gps, data.values, "H1")
    for first_argument, options, message in [
        (data_1f, {}, "harmonic 1.*--data-1f"),
        (data, {"data_1f": both(seed=1)[0]}, "harmonic 2.*--data "),
        (data, {"data_1f": unlabelled}, "same samples"),
        (
            data,
            {"data_1f": both(detectors=("L1",))[1]},
            "L1 has data at harmonic 1 only",
        ),
        (data, {"c21_max": 1.0}, "has no data"),
        (data, {"data_1f": data_1f, "c21_max": math.nan}, "c21_max is nan"),
        (data, {"data_1f": data_1f, "prior": Prior(iota=(0.1, 0.1))}, "reaches a pole"),
    ]:
        with pytest.raises(InputError, match=message):
            infer(first_argument, STAR, **options)
