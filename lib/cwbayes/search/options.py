"""How one pulsar is analysed.

Its options are the config's `heterodyne` and `inference` sections, overridden by its
own entry under `per_pulsar`.
"""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from cwbayes.errors import InputError
from cwbayes.inference.inputs.options import check_options
from cwbayes.inference.modulations.calibration.modulation import calibration_modulation
from cwbayes.inference.modulations.timing.windows import checked_vary
from cwbayes.inference.modulations.transient.modulation import transient_modulation
from cwbayes.inference.prior import Prior
from cwbayes.io.correlations import read_correlations
from cwbayes.model.correlations import Correlations

# This bound gives every pulsar a Bayes factor, and lies far above any limit.
_DEFAULT_AMPLITUDE_MAX = 1e-20
# The config's key for each field of `Prior`.
_PRIOR_KEYS = {
    "h0": "h0_prior",
    "h0_min": "h0_min",
    "h0_max": "h0_max",
    "h0_scale": "h0_scale",
    "iota": "iota_prior",
    "psi": "psi_prior",
    "either_spin": "either_spin",
}


@dataclass(frozen=True)
class Options:
    """One pulsar's options. Those that `infer` takes have the same names there."""

    prior: Prior
    likelihood: str = "student-t"
    chunk: int | str = 30
    veto: float | None = None
    distance_kpc: float | None = None
    ephemeris: str | None = None
    units: str | None = None
    trust_band: bool = False
    harmonic: list[int] = field(default_factory=lambda: [2])
    c21_max: float | None = _DEFAULT_AMPLITUDE_MAX
    vary: dict[str, float | None] = field(default_factory=dict)
    sky_shifts: int | None = None
    # Otherwise only a candidate is shifted, since shifts cost far more than a limit.
    always_shift: bool = False
    seed: int = 0
    correlations: Correlations | None = None
    transient: str | None = None
    t0: tuple[float, float] | None = None
    tau: tuple[float, float] | None = None
    calibration: dict[str, list[float]] = field(default_factory=dict)

    @property
    def has_modulation(self) -> bool:
        """Whether the signal has further parameters, which make an analysis slower."""
        return bool(self.vary or self.transient or self.calibration)

    def __post_init__(self) -> None:
        check_options(
            self.likelihood, self.chunk, self.veto, self.sky_shifts, self.seed
        )
        checked_vary(self.vary)
        transient_modulation(self.transient, self.t0, self.tau)
        calibration_modulation(self.calibration, detectors=None)
        if self.correlations and not self.vary:
            raise InputError(
                "correlations apply to the keys under vary. Give those too."
            )
        if 2 not in self.harmonic:
            raise InputError(
                "harmonic 1 is analysed together with harmonic 2. Give [1, 2]."
            )


def options_from(keys: dict[str, Any], folder: Path) -> Options:
    """The options for some checked keys of a config, which lies in ``folder``."""
    keys = {"h0_max": _DEFAULT_AMPLITUDE_MAX} | keys
    prior = Prior(
        **{name: keys[key] for name, key in _PRIOR_KEYS.items() if key in keys}
    )

    others = {one.name: keys[one.name] for one in fields(Options) if one.name in keys}
    if isinstance(others.get("vary"), list):  # keys alone, without widths
        others["vary"] = dict.fromkeys(others["vary"])
    if others.get("correlations"):
        path = folder / Path(others["correlations"]).expanduser()
        others["correlations"] = read_correlations(path)
    others["calibration"] = {
        detector: sigmas if isinstance(sigmas, list) else [sigmas]
        for detector, sigmas in others.get("calibration", {}).items()
    }
    return Options(prior, **others)
