"""The two ways to describe an orbit's shape: by its periastron (T0, ECC, OM) or by its node (TASC, EPS1, EPS2).

Catalogues often give one set under the name of a model that takes the other.
"""

import math
from decimal import Decimal

from cwbayes.model.constants import DAY_S

Values = dict[str, Decimal]


def _days_from_node_to_periastron(values: Values, omega_deg: Decimal) -> Decimal:
    return (values.get("PB") or 1 / (values["FB0"] * DAY_S)) * omega_deg / 360


def _omega_deg(values: Values) -> Decimal:
    return Decimal(
        math.degrees(math.atan2(values.get("EPS1", 0), values.get("EPS2", 0)))
    )


def _has_period(values: Values) -> bool:
    return bool(values.get("PB") or values.get("FB0"))


def refer_to_node(values: Values) -> None:
    """Fill in TASC, EPS1 and EPS2. On a circular orbit without OM, T0 is the time of the ascending node."""
    has_eps = "EPS1" in values or "EPS2" in values
    # Beside T0, ECC and OM are what was fitted. psrqpy adds EPS1 and EPS2, and takes OM for radians as it does.
    if "ECC" in values and "OM" in values and not (has_eps and "TASC" in values):
        ecc, omega_rad = values.pop("ECC"), math.radians(values["OM"])
        values["EPS1"], values["EPS2"] = (
            ecc * Decimal(math.sin(omega_rad)),
            ecc * Decimal(math.cos(omega_rad)),
        )
    if "TASC" not in values and "T0" in values and _has_period(values):
        omega_deg = values.pop("OM", _omega_deg(values))
        values["TASC"] = values.pop("T0") - _days_from_node_to_periastron(
            values, omega_deg
        )


def refer_to_periastron(values: Values) -> None:
    """Replace TASC, EPS1 and EPS2 by T0, ECC and OM."""
    if "TASC" not in values or not _has_period(values):
        return
    if "EPS1" in values or "EPS2" in values:
        values["OM"] = _omega_deg(values)
        values["ECC"] = Decimal(
            math.hypot(values.pop("EPS1", 0), values.pop("EPS2", 0))
        )
    values["T0"] = values.pop("TASC") + _days_from_node_to_periastron(
        values, values.get("OM", Decimal(0))
    )
