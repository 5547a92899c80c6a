"""The elements of a pulsar's orbit, and how to move one in either of its two forms.

An orbit is referred either to its periastron, by T0, ECC and OM, or to its ascending
node, by TASC, EPS1 and EPS2. With PB for the period, and OM in degrees::

    EPS2 + i EPS1 = ECC exp(i OM)        T0 = TASC + PB OM / 360

The par reader hands PINT the form that PINT's model takes. A fit's errors belong to the
form in the par file, which may be the other one.
"""

import cmath
import math
from dataclasses import replace
from decimal import Decimal

from cwbayes.errors import InputError
from cwbayes.model.constants import DAY_S
from cwbayes.model.pulsar import Pulsar, TimingSolution

from .windows import ORBIT

# Values of the elements that PINT has, or changes in them, by key.
Elements = dict[str, float]

_SHAPE_KEYS = ("ECC", "OM", "EPS1", "EPS2")


def orbit_elements(timing: TimingSolution | None) -> Elements:
    """The elements that PINT is given. There are none if the pulsar has no orbit."""
    terms = timing.pint_terms if timing else ()
    return {term.key: float(term.fields[0]) for term in terms if term.key in ORBIT}


def orbital_frequency_hz(elements: Elements) -> float:
    """The orbits per second, from PB or else from FB0. With neither it is zero."""
    if elements.get("PB"):
        return 1 / (elements["PB"] * DAY_S)
    return elements.get("FB0", 0.0)


def _epoch_key(elements: Elements) -> str:
    return "T0" if "T0" in elements else "TASC"


def _period_days(elements: Elements) -> float:
    return 1 / (orbital_frequency_hz(elements) * DAY_S)


def _change_of_frequency(elements: Elements, offset_days: float) -> Elements:
    """The change in FB0 that lengthens the period by ``offset_days``."""
    stretch = offset_days / _period_days(elements)
    return {"FB0": -elements["FB0"] * stretch / (1 + stretch)}


def _changes_at_node(
    elements: Elements, key: str, offset: float
) -> tuple[Elements, float]:
    """The changes in EPS1 and EPS2 that move ``key``, and the degrees that OM turns."""
    if key in elements:
        return {key: offset}, 0.0  # no epoch depends on this turn

    shape = complex(elements["EPS2"], elements["EPS1"])
    if key == "ECC":
        change = cmath.rect(offset, cmath.phase(shape))
        turn_deg = 0.0
    else:
        change = shape * (cmath.rect(1, math.radians(offset)) - 1)
        turn_deg = offset
    return {"EPS1": change.imag, "EPS2": change.real}, turn_deg


def _changes_at_periastron(
    elements: Elements, key: str, offset: float
) -> tuple[Elements, float]:
    """The changes in ECC and OM that move ``key``, and the degrees that OM turns."""
    if key == "ECC":
        return {"ECC": offset}, 0.0
    if key == "OM":
        return {"OM": offset}, offset

    shape = cmath.rect(elements["ECC"], math.radians(elements["OM"]))
    shape += 1j * offset if key == "EPS1" else offset
    new_om_deg = math.degrees(cmath.phase(shape))
    turn_deg = math.remainder(new_om_deg - elements["OM"], 360)
    return {"ECC": abs(shape) - elements["ECC"], "OM": turn_deg}, turn_deg


def _changes_of_shape(
    elements: Elements, key: str, offset: float, omits_t0: bool
) -> Elements:
    """The changes that move one of the keys ECC, OM, EPS1 and EPS2.

    A turn of the periastron changes the time from TASC to T0. The epoch that was fitted
    beside the key stays where it is, so the other epoch moves.
    """
    holds_t0 = key in ("ECC", "OM") and not omits_t0
    days_per_degree = _period_days(elements) / 360

    if _epoch_key(elements) == "T0":
        changes, turn_deg = _changes_at_periastron(elements, key, offset)
        if not holds_t0:
            changes["T0"] = turn_deg * days_per_degree
    else:
        changes, turn_deg = _changes_at_node(elements, key, offset)
        if holds_t0:
            changes["TASC"] = -turn_deg * days_per_degree
    return changes


def _changes(pulsar: Pulsar, key: str, offset: float) -> Elements:
    """The change in each of PINT's elements that moves ``key`` by ``offset``."""
    elements = orbit_elements(pulsar.timing)
    if pulsar.timing is None or not elements:
        raise InputError(f"{pulsar.label}: there is no {key} to vary. It has no orbit.")

    if key in ("T0", "TASC"):
        return {_epoch_key(elements): offset}
    if key == "PB" and "FB0" in elements:
        return _change_of_frequency(elements, offset)

    # A circle that is referred to its node has no periastron for ECC to act along.
    is_circle_at_node = elements.get("EPS1") == elements.get("EPS2") == 0
    if key in _SHAPE_KEYS and not (key == "ECC" and is_circle_at_node):
        omits_t0 = "T0" not in pulsar.timing.stated_terms  # so OM was fitted with TASC
        return _changes_of_shape(elements, key, offset, omits_t0)

    if key not in elements:
        known = ", ".join(name for name in ORBIT if name in elements)
        raise InputError(
            f"{pulsar.label}: there is no {key} to vary. Its orbit has {known}."
        )
    return {key: offset}


def with_orbit_moved(pulsar: Pulsar, key: str, offset: float) -> Pulsar:
    """The pulsar with one orbital element moved, in the par file's unit for it."""
    changes = _changes(pulsar, key, offset)
    assert pulsar.timing

    moved_terms = []
    for term in pulsar.timing.pint_terms:
        if term.key in changes:
            # An epoch has more digits than a float holds.
            value = Decimal(term.fields[0]) + Decimal(changes[term.key])
            term = term._replace(fields=(str(value),))
        moved_terms.append(term)

    return replace(pulsar, timing=replace(pulsar.timing, pint_terms=tuple(moved_terms)))
