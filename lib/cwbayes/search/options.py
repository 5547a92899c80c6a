"""How one pulsar is analysed.

Its options are the config's `heterodyne` and `inference` sections, overridden by its
own entry under `per_pulsar`.
"""

import pkgutil
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

from cwbayes.errors import InputError
from cwbayes.inference.inputs import options as analysis
from cwbayes.inference.inputs.declared import modulation_options, values_given
from cwbayes.inference.inputs.option_kinds import ByDetector, File
from cwbayes.inference.prior import Prior
from cwbayes.model.detectors import get_detector
from cwbayes.search.records import CONVERTER, as_plain, from_plain

# These bounds give every pulsar a Bayes factor, and lie far above any limit.
_DEFAULT_BOUNDS = {"h0_max": 1e-20, "c21_max": 1e-20}


@dataclass(frozen=True)
class Options(analysis.Options):
    """The options of one pulsar's analysis, and those that only a search has."""

    distance_kpc: float | None = None
    ephemeris: str | None = None
    units: str | None = None
    trust_band: bool = False
    harmonic: list[int] = field(default_factory=lambda: [2])
    # Otherwise only a candidate is shifted, since shifts cost far more than a limit.
    always_shift: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if 2 not in self.harmonic:
            raise InputError(
                "harmonic 1 is analysed together with harmonic 2. Give [1, 2]."
            )

    @property
    def has_modulation(self) -> bool:
        """Whether the signal has further parameters, which make an analysis slower."""
        return any(self.of_modulations.values())

    def for_detectors(self, detectors: Collection[str]) -> Self:
        """The options for a pulsar that has data from only these of the detectors."""
        values = dict(self.of_modulations)
        for option in modulation_options():
            if isinstance(option, ByDetector):
                values[option.name] = {
                    name: value
                    for name, value in (values[option.name] or {}).items()
                    if get_detector(name).name in detectors
                }
        return replace(self, of_modulations=values)


def options_from(
    keys: dict[str, Any], folder: Path, detectors: Collection[str]
) -> Options:
    """The options for some checked keys of a config, which lies in ``folder``."""
    keys = _DEFAULT_BOUNDS | keys
    values = values_given(keys, folder)
    options = Options.named(keys | values, analysis.prior_from(values))
    options.check_modulations(detectors)
    return options


@CONVERTER.register_unstructure_hook
def _as_stored(options: Options) -> dict[str, Any]:
    """In a stored plan, the modulations' options stand beside the others."""
    values = {one.name: getattr(options, one.name) for one in fields(options)}
    values |= values.pop("of_modulations")
    return {name: as_plain(value) for name, value in values.items()}


@CONVERTER.register_structure_hook
def _from_stored(stored: dict[str, Any], _: type) -> Options:
    values = dict(stored)
    for option in modulation_options():
        if isinstance(option, File) and values.get(option.name):
            content = pkgutil.resolve_name(option.content)
            values[option.name] = from_plain(content, values[option.name])
    return Options.named(values, from_plain(Prior, values["prior"]))
