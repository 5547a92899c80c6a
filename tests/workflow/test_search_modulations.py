"""A search passes each modulation's keys to `infer`, and reports their parameters."""

import pytest
import yaml

import cwbayes
from searching import read_table, run_here
from support import START_GPS, par_with

TRANSIENT = {
    "transient": "rect",
    "t0": [START_GPS, START_GPS + 20_000],
    "tau": [40_000, 60_000],
}
OWN_KEYS = {
    "GAIN": {"calibration": {"H1": 0.1}},
    "BURST": TRANSIENT,
    "FIT": {"vary": ["F0", "F1"], "correlations": "fit.cor"},
}


def write_search(folder, per_pulsar):
    (folder / "fit.cor").write_text("F0 F1\nF0 1\nF1 -0.9 1\n")
    for name in per_pulsar:
        text = par_with(PSRJ=name, F0="50.0 1 1e-9", F1="-1e-12 1 1e-16")
        (folder / f"{name}.par").write_text(text)
        data = cwbayes.simulate(
            cwbayes.parse_par(text), "H1", duration_s=86400, sigma=1e-24, seed=0
        )
        cwbayes.write_heterodyned(data, folder / f"{name}.h5")
    config = {
        "pulsars": "*.par",
        "detectors": {"H1": {"heterodyned": "{name}.h5"}},
        "per_pulsar": per_pulsar,
    }
    (folder / "search.yaml").write_text(yaml.safe_dump(config))
    return folder / "search.yaml"


@pytest.mark.slow
def test_each_reaches_the_table_and_the_page(tmp_path):
    out = tmp_path / "out"
    run_here(write_search(tmp_path, OWN_KEYS), out)

    table = read_table(out)
    columns = set(table.colnames)
    assert {"ln_gain_H1_q50", "t0_q50", "tau_q95", "delta_F1_q05"} <= columns
    odds = dict(
        zip(table["name"], table["ln_odds_against_steady"].tolist(), strict=True)
    )
    burst = cwbayes.read_posterior(out / "pulsars/BURST/posterior.h5")
    assert odds == {"GAIN": None, "BURST": burst.ln_odds_against_steady, "FIT": None}
    stored = cwbayes.read_posterior(out / "pulsars/FIT/posterior.h5").summary()
    assert stored["correlations"]["matrix"] == [[1, -0.9], [-0.9, 1]]
    assert "transient.png" in (out / "pulsars/BURST/index.html").read_text()
    assert "± 0.1 in ln amplitude" in (out / "pulsars/GAIN/index.html").read_text()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"transient": "rect"}, "both ranges"),
        (TRANSIENT | {"tau": [5, 1]}, "range of tau"),
        ({"calibration": {"L1": 0.1}}, "no data from it"),
        ({"calibration": {"H1": 10}}, "Give a fraction"),
        ({"correlations": "fit.cor"}, "keys under vary"),
        ({"vary": ["F0", "F1"], "correlations": "absent.cor"}, "absent.cor"),
    ],
)
def test_bad_keys_are_refused_before_any_work(keys, message, tmp_path):
    with pytest.raises(cwbayes.InputError, match=f"search.yaml.*{message}"):
        run_here(write_search(tmp_path, {"STAR": keys}), tmp_path / "out")
