"""Bayesian estimation of pulsar parameters from gravitational wave data, after Dupuis & Woan (2005).

The names in ``__all__``, with `cwbayes.plot`, are the public interface. They load on first use, so that a command
pays only for what it needs.
"""

import importlib
from typing import TYPE_CHECKING, Any

from cwbayes._version import __version__ as __version__

_HOMES = {
    "errors": ("CWBayesWarning", "InputError"),
    "heterodyne.pipeline": ("heterodyne_strain",),
    "inference.analysis": ("infer",),
    "inference.posterior": ("Posterior",),
    "inference.prior": ("Prior",),
    "io.heterodyned": ("read_heterodyned", "write_heterodyned"),
    "io.par": ("parse_par", "read_par"),
    "io.posterior": ("read_posterior", "write_posterior"),
    "io.segments": ("read_segments",),
    "io.strain": ("read_strain",),
    "model.antenna": ("antenna_pattern",),
    "model.data": ("HeterodynedData",),
    "model.detectors": ("Detector", "get_detector"),
    "model.pulsar": ("Pulsar", "Signal"),
    "model.star": ("ellipticity", "expected_upper_limit", "spin_down_limit"),
    "model.strain": ("Strain",),
    "model.waveform": ("signal_model",),
    "simulation.ensembles": ("random_pulsar", "random_signal", "run_trials"),
    "simulation.heterodyned": ("alternating_sigma", "simulate"),
    "simulation.strain": ("simulate_strain",),
    "timing.phase": ("PhaseModel",),
}
_MODULE_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_MODULE_OF)


def __dir__() -> list[str]:
    return [*__all__, "__version__", "plot"]


if TYPE_CHECKING:
    from cwbayes.errors import CWBayesWarning as CWBayesWarning
    from cwbayes.errors import InputError as InputError
    from cwbayes.heterodyne.pipeline import heterodyne_strain as heterodyne_strain
    from cwbayes.inference.analysis import infer as infer
    from cwbayes.inference.posterior import Posterior as Posterior
    from cwbayes.inference.prior import Prior as Prior
    from cwbayes.io.heterodyned import read_heterodyned as read_heterodyned
    from cwbayes.io.heterodyned import write_heterodyned as write_heterodyned
    from cwbayes.io.par import parse_par as parse_par
    from cwbayes.io.par import read_par as read_par
    from cwbayes.io.posterior import read_posterior as read_posterior
    from cwbayes.io.posterior import write_posterior as write_posterior
    from cwbayes.io.segments import read_segments as read_segments
    from cwbayes.io.strain import read_strain as read_strain
    from cwbayes.model.antenna import antenna_pattern as antenna_pattern
    from cwbayes.model.data import HeterodynedData as HeterodynedData
    from cwbayes.model.detectors import Detector as Detector
    from cwbayes.model.detectors import get_detector as get_detector
    from cwbayes.model.pulsar import Pulsar as Pulsar
    from cwbayes.model.pulsar import Signal as Signal
    from cwbayes.model.star import ellipticity as ellipticity
    from cwbayes.model.star import expected_upper_limit as expected_upper_limit
    from cwbayes.model.star import spin_down_limit as spin_down_limit
    from cwbayes.model.strain import Strain as Strain
    from cwbayes.model.waveform import signal_model as signal_model
    from cwbayes.simulation.ensembles import random_pulsar as random_pulsar
    from cwbayes.simulation.ensembles import random_signal as random_signal
    from cwbayes.simulation.ensembles import run_trials as run_trials
    from cwbayes.simulation.heterodyned import alternating_sigma as alternating_sigma
    from cwbayes.simulation.heterodyned import simulate as simulate
    from cwbayes.simulation.strain import simulate_strain as simulate_strain
    from cwbayes.timing.phase import PhaseModel as PhaseModel
else:

    def __getattr__(name: str) -> Any:
        if name == "plot":
            return importlib.import_module("cwbayes.plot")
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'cwbayes' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"cwbayes.{_MODULE_OF[name]}"), name)
        return globals()[name]
