"""PINT's binary models: the terms that each takes, and which model suits a par file.

BT and the DD family refer an orbit to its periastron. The ELL1 family, for nearly
circular orbits, refers it to its ascending node. Within a family, the models differ
mostly in how they give the companion's Shapiro delay: by its mass M2 with SINI, SHAPMAX
or KIN for the inclination, or by H3 with STIGMA or H4.
"""

import re

from cwbayes.io.par.elements import (
    Values,
    has_eps,
    refer_to_periastron,
    replace_kin_by_sini,
)

# Patterns of the keys that each model takes.
_COMMON_KEYS = r"PB|PBDOT|A1|A1DOT2?|FB\d+|ORBWAVE\w+|\w+_2|BINARY2"
_BT_KEYS = "T0|ECC|OM|EDOT|OMDOT|GAMMA"
_DD_KEYS = f"{_BT_KEYS}|A0|B0|DR|DTH"
_ELL1_KEYS = "TASC|EPS[12]"
_MODEL_KEYS = {
    "BT": _BT_KEYS,
    "BT_piecewise": rf"{_BT_KEYS}|(XR[12]|T0X|A1X)_\d+",
    "DD": f"{_DD_KEYS}|M2|SINI",
    "DDS": f"{_DD_KEYS}|M2|SHAPMAX",
    "DDH": f"{_DD_KEYS}|H3|STIGMA",
    "DDK": f"{_DD_KEYS}|M2|KIN|KOM|K96",
    "DDGR": "T0|ECC|OM|EDOT|A0|B0|M2|MTOT|XOMDOT|XPBDOT",
    "ELL1": f"{_ELL1_KEYS}|EPS[12]DOT|M2|SINI",
    "ELL1H": f"{_ELL1_KEYS}|EPS[12]DOT|H3|H4|STIGMA|NHARMS",
    "ELL1k": f"{_ELL1_KEYS}|OMDOT|LNEDOT|M2|SINI",
}

# PINT's model for each value of BINARY, in capitals.
PINT_MODELS = {name.upper(): name for name in _MODEL_KEYS} | {
    "BTX": "BT",  # PINT's BT takes BTX's FBn
    "DDFWHE": "DDH",
}

# The keys that a model needs, beyond the orbit's size, period and epoch.
_REQUIRED_KEYS = {
    "DDK": ("KIN", "KOM"),
    "DDH": ("STIGMA",),
    "DDGR": ("MTOT", "M2"),
}

# The variants of ELL1 and DD with another form of the Shapiro delay, in order of
# preference: each variant's basic model, and the key that calls for the variant.
_SHAPIRO_VARIANTS = {
    "ELL1H": ("ELL1", "H3"),
    "DDH": ("DD", "H3"),
    "DDS": ("DD", "SHAPMAX"),
}

# Values that programs and catalogues print for the reader's convenience. Each follows
# from, or adds nothing to, a model that uses any of the keys listed beside it.
_FOLLOWS_FROM = {
    "T0": ("TASC",),
    "TASC": ("T0",),
    "ECC": ("EPS1", "EPS2"),
    "OM": ("TASC",),
    "EPS1": ("ECC",),
    "EPS2": ("ECC",),
    "MTOT": ("A1",),
    "SINI": ("KIN", "SHAPMAX", "H3", "MTOT"),
    "M2": ("H3",),
    "H3": ("SINI", "KIN", "SHAPMAX"),
    "H4": ("SINI", "KIN", "SHAPMAX", "STIGMA"),
    "STIGMA": ("SINI", "KIN", "SHAPMAX"),
    "NHARMS": ("A1",),
    "K96": ("A1",),
    "OMDOT": ("MTOT",),
    "GAMMA": ("MTOT",),
    "DR": ("MTOT",),
    "DTH": ("MTOT",),
}


def is_ell1(model: str) -> bool:
    """Tell whether a model is of the ELL1 family."""
    return model.startswith("ELL1")


def takes_key(model: str, key: str) -> bool:
    """Tell whether a model has a term with this key."""
    return bool(re.fullmatch(f"{_COMMON_KEYS}|{_MODEL_KEYS[model]}", key))


def convert_t2(values: Values) -> str:
    """Return PINT's model for a T2 orbit, and change ``values`` to its conventions.

    TEMPO2's T2 is whichever model its terms call for.
    """
    if "KIN" in values and "KOM" not in values:
        replace_kin_by_sini(values)
    is_referred_to_node = "TASC" in values and ("T0" not in values or has_eps(values))

    if "KIN" in values:
        # T2 has the IAU's axes, and DDK those of Damour and Taylor (1992).
        values["KIN"] = 180 - values["KIN"]
        values["KOM"] = 90 - values["KOM"]
        # Only DDK has Kopeikin's terms, so it must serve for a nearly circular orbit.
        if is_referred_to_node:
            refer_to_periastron(values)
        return "DDK"
    if is_referred_to_node:
        return "ELL1H" if "H3" in values else "ELL1"
    if "MTOT" in values and "OMDOT" not in values:
        return "DDGR"
    if "SHAPMAX" in values:
        return "DDS"
    return "DDH" if "H3" in values else "DD"


def leaves_terms_to_relativity(model: str, values: Values) -> bool:
    """Tell whether a T2 orbit relies on derived terms that ``model`` would lack.

    Given both masses, TEMPO2's T2 derives every relativistic term. Of PINT's models,
    only DDGR does so.
    """
    if model == "DDGR" or not ("MTOT" in values and "M2" in values):
        return False
    if is_ell1(model):
        return "SINI" not in values and "H3" not in values
    return "GAMMA" not in values


def model_for_shapiro_terms(model: str, values: Values) -> str:
    """Return the variant of a model that takes the form of Shapiro delay given.

    Catalogues write ELL1 or DD for all the variants.
    """
    if model in _SHAPIRO_VARIANTS:
        basic_model, key = _SHAPIRO_VARIANTS[model]
        if key in values:
            return model
        model = basic_model

    if "M2" in values and "SINI" in values:
        return model
    for variant, (basic_model, key) in _SHAPIRO_VARIANTS.items():
        if basic_model == model and key in values:
            return variant
    return model


def missing_keys(model: str, values: Values) -> list[str]:
    """List the keys that the model needs and ``values`` lacks."""
    epoch_key = "TASC" if is_ell1(model) else "T0"
    needed = ["A1", epoch_key, *_REQUIRED_KEYS.get(model, ())]
    if "FB0" not in values:
        needed.append("PB")
    if values.get("ECC") and not is_ell1(model):
        needed.append("OM")
    return [key for key in needed if key not in values]


def is_redundant(key: str, used: Values) -> bool:
    """Tell whether a term only repeats what follows from the ``used`` terms.

    Nothing follows from a term that is zero, and no Shapiro delay follows from an
    inclination without a mass.
    """
    has_mass = "M2" in used or "H3" in used
    if key in ("H3", "H4") and not has_mass:
        return False
    return any(used.get(other) for other in _FOLLOWS_FROM.get(key, ()))
