"""Write text about the results that stays true for any run.

A text in paper/*.yaml is a string, or a list of sentences. A sentence is a string, or
has a condition::

    - if: network_gain.agrees
      say: Four detectors give {network_gain:.1f} times the sensitivity of one.

A sentence whose condition fails is left out. A condition is a Jinja expression, and a
field in braces is one of Python's format fields. Both can use these names:

- a claim's id, for its `QuotedClaim`;
- a notebook's name, for its values, as in ``{network[joint_gaussian]:.3f}``;
- ``given``, for each notebook's parameters, as in ``{given[network][trials]}``;
- ``grade``, for each statement's grade, as in ``grade.covariance == "qualified"``.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import jinja2

from cwbayes.compendium.claims import AGREES, DISAGREES, with_uncertainty
from cwbayes.compendium.statements import Text

# A smaller percentage is quoted as this bound.
_SMALLEST_PERCENTAGE = 0.01

# A fraction with a smaller error is quoted without the error.
_SMALLEST_QUOTED_ERROR = 1e-4

# A misspelt name must be an error, and not a condition that fails.
_JINJA = jinja2.Environment(undefined=jinja2.StrictUndefined)


@dataclass(frozen=True)
class QuotedClaim:
    """A claim, as a text sees it.

    ``{claim_id}`` gives the value with its error, and ``{claim_id:%}`` gives the same
    as a percentage. Any other format, such as ``{claim_id:.2f}``, applies to the value
    alone.
    """

    value: float
    error: float
    verdict: str

    @property
    def agrees(self) -> bool:
        """Whether the claim was decided in the paper's favour."""
        return self.verdict == AGREES

    @property
    def disagrees(self) -> bool:
        """Whether it was decided against the paper. It may also be undecided."""
        return self.verdict == DISAGREES

    def __format__(self, style: str) -> str:
        if not style:
            return with_uncertainty(self.value, self.error)
        if style != "%":
            return format(self.value, style)

        percentage = 100 * self.value
        if percentage < _SMALLEST_PERCENTAGE:
            return f"under {_SMALLEST_PERCENTAGE}%"
        if self.error < _SMALLEST_QUOTED_ERROR:
            to_two_figures = float(f"{percentage:.2g}")
            return f"{to_two_figures:g}%"
        return f"({with_uncertainty(percentage, 100 * self.error)})%"


def listed(items: Iterable[str], last_word: str = "and") -> str:
    """Join items as a sentence does: "a", "a and b", or "a, b, and c"."""
    *others, last = items
    if len(others) < 2:
        return f" {last_word} ".join([*others, last])
    return f"{', '.join(others)}, {last_word} {last}"


def holds(condition: str, facts: Mapping[str, Any]) -> bool:
    """Test a sentence's condition."""
    return bool(_JINJA.compile_expression(condition, undefined_to_none=False)(facts))


def written(text: Text, facts: Mapping[str, Any]) -> str:
    """Return the sentences of a text that are true of a run, with its numbers."""
    sentences = []
    for sentence in [text] if isinstance(text, str) else text:
        if isinstance(sentence, str):
            sentences.append(sentence)
        elif holds(sentence["if"], facts):
            sentences.append(sentence["say"])
    return " ".join(sentences).format_map(facts)
