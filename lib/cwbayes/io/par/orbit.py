"""A par file's orbit, as one of PINT's binary models with exactly the terms that this model uses.

PINT accepts some terms and then leaves them out, and invents values for some that are missing. Here every term is
handed on, converted, known to repeat another, or set aside so that the phase is refused.
"""

import math
import re
from decimal import Decimal

from cwbayes.io.par import keys
from cwbayes.io.par.elements import Values, refer_to_node, refer_to_periastron
from cwbayes.io.par.terms import ParTerms, plain_term, set_aside
from cwbayes.model.constants import DAY_S
from cwbayes.model.pulsar import Term

_ANY_MODEL = r"PB|PBDOT|A1|A1DOT2?|FB\d+|ORBWAVE\w+|\w+_2|BINARY2"
_BT = "T0|ECC|OM|EDOT|OMDOT|GAMMA"
_DD = f"{_BT}|A0|B0|DR|DTH"
_ELL1 = "TASC|EPS[12]"
_MODEL_KEYS = {
    "BT": _BT,
    "BT_piecewise": rf"{_BT}|(XR[12]|T0X|A1X)_\d+",
    "DD": f"{_DD}|M2|SINI",
    "DDS": f"{_DD}|M2|SHAPMAX",
    "DDH": f"{_DD}|H3|STIGMA",
    "DDK": f"{_DD}|M2|KIN|KOM|K96",
    "DDGR": "T0|ECC|OM|EDOT|A0|B0|M2|MTOT|XOMDOT|XPBDOT",
    "ELL1": f"{_ELL1}|EPS[12]DOT|M2|SINI",
    "ELL1H": f"{_ELL1}|EPS[12]DOT|H3|H4|STIGMA|NHARMS",
    "ELL1k": f"{_ELL1}|OMDOT|LNEDOT|M2|SINI",
}
_MODELS = {name.upper(): name for name in _MODEL_KEYS} | {
    "BTX": "BT",
    "DDFWHE": "DDH",
}  # BT takes BTX's FBn
_WITHOUT_SHAPIRO = {
    "ELL1H": ("H3", "ELL1"),
    "DDH": ("H3", "DD"),
    "DDS": ("SHAPMAX", "DD"),
}
_REQUIRED = {"DDK": ("KIN", "KOM"), "DDH": ("STIGMA",), "DDGR": ("MTOT", "M2")}
# Values that programs and catalogues print for the reader, and the terms of the model from which they follow.
_FOLLOWS_FROM = {
    "T0": "TASC", "TASC": "T0", "ECC": "EPS1 EPS2", "OM": "TASC", "EPS1": "ECC", "EPS2": "ECC", "MTOT": "A1",
    "SINI": "KIN SHAPMAX H3 MTOT", "M2": "H3", "H3": "SINI KIN SHAPMAX", "H4": "SINI KIN SHAPMAX STIGMA",
    "STIGMA": "SINI KIN SHAPMAX", "NHARMS": "A1", "K96": "A1",
} | dict.fromkeys(("OMDOT", "GAMMA", "DR", "DTH"), "MTOT")  # fmt: skip
_KEPT_AT_ZERO = re.compile(r"(A1|ECC|OM|EPS[12])(_2)?|KOM|ORBWAVE\w+|A1X_\d+")


def _t2_model(values: Values) -> str:
    """TEMPO2's T2 is whichever model its terms call for. ``values`` is converted to that model's conventions."""
    if "KIN" in values and "KOM" not in values:
        values["SINI"] = Decimal(math.sin(math.radians(values.pop("KIN"))))
    small = "TASC" in values and (
        "T0" not in values or "EPS1" in values or "EPS2" in values
    )
    if "KIN" in values:
        values["KIN"], values["KOM"] = (
            180 - values["KIN"],
            90 - values["KOM"],
        )  # from the IAU's axes to DT92's
        if small:  # only DDK has Kopeikin's terms
            refer_to_periastron(values)
        return "DDK"
    if small:
        return "ELL1H" if "H3" in values else "ELL1"
    if "MTOT" in values and "OMDOT" not in values:
        return "DDGR"
    return "DDS" if "SHAPMAX" in values else "DDH" if "H3" in values else "DD"


def _with_its_shapiro_terms(model: str, values: Values) -> str:
    """The model for the form of Shapiro delay that is given. Catalogues write ELL1 or DD for all of them."""
    if model in _WITHOUT_SHAPIRO and _WITHOUT_SHAPIRO[model][0] not in values:
        model = _WITHOUT_SHAPIRO[model][1]
    if model in ("ELL1", "DD") and not {"M2", "SINI"} <= set(values):
        for richer, (key, plain) in _WITHOUT_SHAPIRO.items():
            if plain == model and key in values:
                return richer
    return model


def _leaves_terms_to_relativity(model: str, values: Values) -> bool:
    """Given both masses, TEMPO2's T2 derives every relativistic term. Of PINT's models, only DDGR does."""
    listed = {"SINI", "H3"} if model.startswith("ELL1") else {"GAMMA"}
    return (
        model != "DDGR" and {"MTOT", "M2"} <= set(values) and not listed & set(values)
    )


def _number_pieces_from_zero(values: Values) -> Values:
    """PINT invents a piece 0000 if there is none, and then finds that it overlaps the others."""
    pieces = {
        key: match
        for key in values
        if (match := re.fullmatch(r"(XR[12]|T0X|A1X)_(\d+)", key))
    }
    numbers = sorted({int(match[2]) for match in pieces.values()})
    names = {
        key: f"{match[1]}_{numbers.index(int(match[2])):04d}"
        for key, match in pieces.items()
    }
    return {names.get(key, key): value for key, value in values.items()}


def _use_one_period(par: ParTerms, values: Values) -> None:
    """With any FBn, PINT ignores PBDOT and stops at the first n that is missing."""
    orders = [int(key[2:]) for key in values if key.startswith("FB")]
    if not orders or not (values.get("PB") or values.get("FB0")):
        return
    if period_days := values.pop("PB", None):
        frequency_hz = values.setdefault("FB0", 1 / (period_days * DAY_S))
        if abs(frequency_hz * period_days * DAY_S - 1) > 1e-6:
            raise par.error(
                "PB",
                f"is not the inverse of FB0 (line {par.terms['FB0'].line}). Keep one of the two",
            )
        if (
            "FB0" in par
            and abs(frequency_hz - 1 / (period_days * DAY_S))
            < par.resolution("FB0") / 2
        ):
            finer = par.resolution("PB") / float(period_days) < par.resolution(
                "FB0"
            ) / float(frequency_hz)
            values["FB0"] = (
                1 / (period_days * DAY_S) if finer else frequency_hz
            )  # psrqpy prints a rounded FB0
    if "PBDOT" in values:
        implied = -values.pop("PBDOT") * values["FB0"] ** 2
        if abs(values.setdefault("FB1", implied) / implied - 1) > 0.1:
            raise par.error(
                "PBDOT",
                f"contradicts FB1 (line {par.terms['FB1'].line}). Keep one of the two",
            )
    for order in range(max(orders)):
        values.setdefault(f"FB{order}", Decimal(0))


def _missing(model: str, values: Values) -> list[str]:
    needed = [
        "A1",
        "TASC" if model.startswith("ELL1") else "T0",
        *_REQUIRED.get(model, ()),
    ]
    needed += ["PB"] * ("FB0" not in values) + ["OM"] * bool(
        values.get("ECC") and "T0" in needed
    )
    return [key for key in needed if key not in values]


def _repeats_the_model(key: str, used: Values) -> bool:
    """Nothing follows from a term that is zero, and no Shapiro delay from an inclination without a mass."""
    if key in ("H3", "H4") and not {"M2", "H3"} & set(used):
        return False
    return any(used.get(other) for other in _FOLLOWS_FROM.get(key, "").split())


def orbit_terms(par: ParTerms) -> tuple[list[Term], list[Term]]:
    """The terms for PINT, and those that cannot be honoured."""
    terms = {
        key: term
        for key, term in par.terms.items()
        if keys.ORBIT.fullmatch(key) and key != "BINARY"
    }
    name = par.word("BINARY")
    if name in (None, "NONE"):
        return [], [
            set_aside(term, "without BINARY")
            for term in terms.values()
            if not par.is_zero(term.key)
        ]
    if par.word("SINI") == "KIN":
        if "KIN" not in par:
            return [], [set_aside(terms["SINI"], "without KIN")]
        del terms["SINI"]
    values = {key: par.scaled(key) for key in terms if not keys.WORDS.fullmatch(key)}
    values = {
        key: value
        for key, value in values.items()
        if value or _KEPT_AT_ZERO.fullmatch(key)
    }
    binary = par.terms["BINARY"]
    model = _t2_model(values) if name == "T2" else _MODELS.get(name or "")
    if model is None:
        return [], [set_aside(binary, "(an unknown model)")]
    if name == "T2" and _leaves_terms_to_relativity(model, values):
        return [], [
            set_aside(terms["MTOT"], "with only some of the terms that it implies")
        ]
    if model == "BT_piecewise":
        values = _number_pieces_from_zero(values)
    if par.word("SINI") == "KIN" and model != "DDK" and "KIN" in values:
        values["SINI"] = Decimal(math.sin(math.radians(values.pop("KIN"))))
    if "H3" not in values:  # the delay is proportional to it
        values = {
            key: value for key, value in values.items() if key not in ("H4", "STIGMA")
        }
    model = _with_its_shapiro_terms(model, values)
    if model.startswith("ELL1"):
        refer_to_node(values)
    elif "T0" not in values:
        refer_to_periastron(values)
    if model == "DDH" and "H4" in values:
        values.setdefault("STIGMA", values["H4"] / values["H3"])
    if "STIGMA" in values:
        values.pop("H4", None)
    if model == "DDGR":
        values.pop("PBDOT", None)  # it follows from the masses; XPBDOT is the excess
    _use_one_period(par, values)
    if missing := _missing(model, values):
        return [], [set_aside(binary, f"without {' or '.join(missing)}")]

    in_model = re.compile(f"{_ANY_MODEL}|{_MODEL_KEYS[model]}")
    used = {key: value for key, value in values.items() if in_model.fullmatch(key)}
    unsupported = [
        set_aside(terms.get(key, binary), f"with BINARY {name}")
        for key, value in values.items()
        if value
        and key not in used
        and not _repeats_the_model(key, used)
        and not (
            key == "M2" and "SINI" not in values
        )  # a mass without an inclination delays nothing
        and not (
            key in ("SINI", "SHAPMAX") and "M2" not in values
        )  # nor does the reverse
    ]
    used = (
        dict.fromkeys(
            ("EPS1", "EPS2") if model.startswith("ELL1") else ("ECC", "OM"), Decimal(0)
        )
        | used
    )
    for_pint = [binary._replace(fields=(model,))]
    for_pint += [
        plain_term(key, [value], terms.get(key, binary).line)
        for key, value in used.items()
    ]
    for key in filter(in_model.fullmatch, filter(keys.WORDS.fullmatch, terms)):
        for_pint.append(terms[key]._replace(fields=(par.word(key) or "",)))
    return for_pint, unsupported
