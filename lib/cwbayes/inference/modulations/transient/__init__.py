"""A signal with an unknown start t0 and duration τ. See docs/transients.md.

This file declares what users see of the model. Start with modulation.py.

    modulation.py    g(t; t0, τ), its prior, and the warnings about that prior
    scan.py          the cells in t0 and τ
    totals.py        P, Q, W and V of each cell, by running sums
"""

from typing import Any

from cwbayes.inference.inputs.option_kinds import choice, pair
from cwbayes.inference.modulations.declaration import (
    Declaration,
    FigureName,
    Row,
    Summary,
)

_ENDS = ("LOW", "HIGH")


def _prior_in_words(summary: Summary) -> list[str]:
    if "transient" not in summary:
        return []
    words = (
        "A transient, {shape}: t0 uniform from GPS {t0[0]:.0f} to {t0[1]:.0f}, "
        "and τ from {tau[0]:g} to {tau[1]:g} s"
    )
    return [words.format_map(summary["transient"])]


def _injected(pulsar: Any) -> dict[str, float]:
    transient = pulsar.transient
    return {"t0": transient.t0_gps, "tau": transient.tau_s} if transient else {}


DECLARATION = Declaration(
    kind="transient",
    modulation_class=f"{__name__}.modulation:TransientEnvelope",
    options=[
        choice(
            "transient",
            "look for a signal that starts at t0, and lasts for or decays in tau",
            ("rect", "exp"),
        ),
        pair("t0", "the range of the transient's start, in GPS seconds", _ENDS),
        pair("tau", "the range of its duration, in seconds", _ENDS),
    ],
    rows=[
        Row(
            "ln_odds_against_steady",
            "ln odds, transient against steady",
            ".2f",
            column="a transient against a steady signal",
        )
    ],
    figure=FigureName(
        "transient", "The posterior of the transient's start and duration"
    ),
    prior_in_words=_prior_in_words,
    injected=_injected,
)
