"""How one pulsar is analysed: the config's `heterodyne` and `inference` sections, under its `per_pulsar` entry."""

from dataclasses import dataclass, field, fields
from typing import Any

from cwbayes.errors import InputError
from cwbayes.inference.options import check_extensions, check_options
from cwbayes.inference.prior import Prior

_AMPLITUDE_MAX = (
    1e-20  # gives every pulsar a Bayes factor, and lies far above any limit
)
_PRIOR_KEYS = {"h0_prior": "h0", "iota_prior": "iota", "psi_prior": "psi"}
_PRIOR_KEYS |= {name: name for name in ("h0_min", "h0_max", "h0_scale", "either_spin")}


@dataclass(frozen=True)
class Options:
    prior: Prior
    likelihood: str = "student-t"
    chunk: int | str = 30
    veto: float | None = None
    distance_kpc: float | None = None
    ephemeris: str | None = None
    units: str | None = None
    harmonic: list[int] = field(default_factory=lambda: [2])
    c21_max: float | None = _AMPLITUDE_MAX
    vary: dict[str, float | None] = field(default_factory=dict)
    sky_shifts: int | None = None
    always_shift: bool = False  # otherwise only a candidate is shifted, since shifts cost far more than a limit
    seed: int = 0

    def __post_init__(self) -> None:
        check_options(self.likelihood, self.chunk, self.veto)
        check_extensions(1 in self.harmonic, None, bool(self.vary), None, self.seed)
        check_extensions(
            False,
            None,
            bool(self.vary) and self.always_shift,
            self.sky_shifts,
            self.seed,
        )
        if self.vary:
            from cwbayes.inference.offsets.windows import (
                checked_vary,
            )  # loads numba, which planning need not wait for

            checked_vary(self.vary)
        if 2 not in self.harmonic:
            raise InputError(
                "harmonic 1 is analysed together with harmonic 2. Give [1, 2]."
            )


def options_from(keys: dict[str, Any]) -> Options:
    """``keys`` are as in the config, and have passed its schema."""
    keys = {"h0_max": _AMPLITUDE_MAX} | keys
    prior = Prior(
        **{name: keys[key] for key, name in _PRIOR_KEYS.items() if key in keys}
    )
    own = {one.name: keys[one.name] for one in fields(Options) if one.name in keys}
    if isinstance(own.get("vary"), list):
        own["vary"] = dict.fromkeys(own["vary"])
    return Options(prior, **own)
