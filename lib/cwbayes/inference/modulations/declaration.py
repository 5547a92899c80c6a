"""What users see of a modulation: its options, its rows of results and its figure.

Each model's package has a `Declaration` in its ``__init__.py``. The command line, a
search and the summaries read these, and so name no model. The physics is in the model's
`Modulation`, which is imported only when it is needed, so that ``--help`` is quick.
"""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cwbayes.inference.inputs.option_kinds import Option

# What `Posterior.summary` returns.
Summary = Mapping[str, Any]


class Row(NamedTuple):
    """A key of the summary that is printed, in a row of its own, if it is not null."""

    key: str
    label: str
    number_format: str
    column: str = ""  # its description in a search's table, if it has a column there


class FigureName(NamedTuple):
    """A figure of the density of each of the model's parameters, beside its prior."""

    stem: str  # of its files
    description: str  # for those who cannot see it


@dataclass(frozen=True)
class Declaration:
    """One model. Its functions are called for any result, with the model or without."""

    kind: str  # its name in a stored posterior
    modulation_class: str  # its subclass of `Modulation`, as "module:name"
    options: Sequence[Option]
    rows: Sequence[Row] = ()
    figure: FigureName | None = None
    # Sentences for the foot of the printed tables, and for a search's list of priors.
    notes: Callable[[Summary], Sequence[str]] = lambda summary: ()
    prior_in_words: Callable[[Summary], Sequence[str]] = lambda summary: ()
    # Takes a `Pulsar`, and gives the true value of each parameter that it injects.
    injected: Callable[[Any], Mapping[str, float]] = lambda pulsar: {}

    @property
    def modulation(self) -> Any:
        """The model's subclass of `Modulation`."""
        return pkgutil.resolve_name(self.modulation_class)
