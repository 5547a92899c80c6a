"""Every modulation, under the name that a stored posterior gives it.

This is the only shared module that imports a model. A product has its factors in this
order, so any that can hide a signal must come first.
"""

from typing import Any

from . import calibration, timing, transient

MODULATIONS = {
    declared.kind: declared
    for declared in (
        timing.DECLARATION,
        transient.DECLARATION,
        calibration.DECLARATION,
    )
}


def injected_values(pulsar: Any) -> dict[str, float]:
    """The true value of each modulation's parameter that a `Pulsar` injects."""
    each = [declared.injected(pulsar) for declared in MODULATIONS.values()]
    return {name: value for values in each for name, value in values.items()}
