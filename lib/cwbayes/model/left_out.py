"""Checks for data whose heterodyne left out a part of the pulsar's phase.

In such data a signal would average away, and the upper limit would be false.
"""

import contextlib
import math
import re
from collections.abc import Collection, Iterable

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.model.clock import mjd_to_gps
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar, Term, TimingSolution

# The parts of the phase that another program's heterodyne may have skipped, as listed
# in `provenance.settings["left_out"]`.
BARYCENTRING = "barycentring"
ORBIT = "orbit"
GLITCHES = "glitches"
WAVES = "waves"
BEYOND_LALSUITE = "terms that LALSuite does not read"

# The option with which CWInPy includes each part.
_CWINPY_OPTIONS = {
    ORBIT: "includebsb",
    GLITCHES: "includeglitch",
    WAVES: "includefitwaves",
}

# A bound on the delay between a detector's time and the pulsar's.
_LARGEST_DELAY_S = 1000

# A term that changes the signal's phase by fewer cycles than this costs under 1% of it.
_HARMLESS_CYCLES = 0.05

# Keys that LALSuite never reads, other than those whose effect we can bound: piecewise
# spin, an outer orbit, and an orbit that wanders.
_UNKNOWN_TO_LALSUITE = re.compile(r"PW(PH|F\d)_\d+|A1_2|ORBWAVE[CS]\d+|(T0|A1)X_\d+")
_LATER_DECAY = re.compile(r"GLF0D[23]_\d+")  # a glitch's second or third

# The releases whose phase was wrong for the orbits of `had_wrong_phase`.
_RELEASES_WITH_WRONG_ORBITS = ("1.0.", "1.1.", "1.2.")


def check_whole_phase(
    label: str, left_out: Collection[str], pulsar: Pulsar | None, times_gps: Array
) -> None:
    """Refuse data whose heterodyne skipped a part of the phase that this pulsar has."""
    if BARYCENTRING in left_out:
        raise InputError(
            f"{label}: these data were never barycentred, so the Doppler shift would "
            "hide a signal and give a false limit. Heterodyne again: in CWInPy with "
            "includessb=True, or with LALSuite's fine stage."
        )
    if not left_out or pulsar is None or pulsar.timing is None:
        return

    missing = sorted(_parts_of_phase(pulsar.timing, times_gps).intersection(left_out))
    if missing:
        options = ", ".join(f"{_CWINPY_OPTIONS[part]}=True" for part in missing)
        raise InputError(
            f"{label}: the heterodyne left out the pulsar's {' and '.join(missing)}, "
            "which would hide a signal and give a false limit. "
            f"Heterodyne again, in CWInPy with {options}."
        )
    if BEYOND_LALSUITE in left_out:
        _check_known_to_lalsuite(label, pulsar, times_gps)


def _parts_of_phase(timing: TimingSolution, times_gps: Array) -> set[str]:
    """Find which of an orbit, glitches and waves move the phase during these times."""
    values = _numeric_values(timing)
    nonzero_keys = [key for key, numbers in values.items() if any(numbers)]

    parts = set()
    for key in nonzero_keys:
        if re.fullmatch(r"A1(_\d+)?", key):
            parts.add(ORBIT)
        elif re.fullmatch(r"WAVE\d+", key):
            parts.add(WAVES)
        elif _is_active_glitch_step(key, values, times_gps):
            parts.add(GLITCHES)

    # An orbit of an unknown model leaves only its BINARY line, and no A1.
    if any(term.key.startswith("BINARY") for term in timing.unsupported_terms):
        parts.add(ORBIT)
    return parts


def _numeric_values(timing: TimingSolution) -> dict[str, list[float]]:
    """Return the values of the orbit, glitch and timing-noise terms."""
    return _numbers_in((*timing.pint_terms, *timing.unsupported_terms))


def _numbers_in(terms: Iterable[Term]) -> dict[str, list[float]]:
    """Return the terms' values that are numbers. A wave or an IFUNC term has two."""
    values = {}
    for term in terms:
        count = 2 if term.key.startswith(("WAVE", "IFUNC")) else 1
        # Fortran writes an exponent with D.
        fields = [field.upper().replace("D", "E") for field in term.fields[:count]]
        with contextlib.suppress(ValueError):
            values[term.key] = [float(field) for field in fields]
    return values


def _is_active_glitch_step(
    key: str, values: dict[str, list[float]], times_gps: Array
) -> bool:
    """Tell whether a key is a glitch's step that changes the phase during the data."""
    step = re.fullmatch(r"GL(?P<quantity>PH|F\w+)_(?P<number>\d+)", key)
    if not step:
        return False
    epoch_mjd = values.get(f"GLEP_{step['number']}")
    if not epoch_mjd:
        return False

    # A step in phase before the data only moves φ0. One in frequency acts ever after.
    if step["quantity"] == "PH":
        earliest_gps = times_gps.min() - _LARGEST_DELAY_S
    else:
        earliest_gps = -math.inf
    latest_gps = times_gps.max() + _LARGEST_DELAY_S
    return earliest_gps < mjd_to_gps(epoch_mjd[0]) < latest_gps


def _rotations_by_term(timing: TimingSolution, times_gps: Array) -> dict[str, float]:
    """Bound the change in phase during the data from each term that LALSuite skips."""
    values = _numeric_values(timing)
    spin_hz = float(timing.spin[0])

    rotations = {}
    for key, numbers in values.items():
        if _UNKNOWN_TO_LALSUITE.fullmatch(key) and any(numbers):
            rotations[key] = math.inf
        elif re.fullmatch(r"WX(SIN|COS)_\d+", key):
            rotations[key] = 2 * spin_hz * abs(numbers[0])

    # An IFUNC term is a date and an offset in seconds. Lines join the terms.
    points = sorted(values[key] for key in values if key.startswith("IFUNC"))
    points = [point for point in points if len(point) == 2]
    if points:
        points_gps = [mjd_to_gps(mjd) for mjd, _ in points]
        offsets_s = np.interp(times_gps, points_gps, [offset for _, offset in points])
        rotations["IFUNC"] = spin_hz * float(np.ptp(offsets_s))
    return rotations


def _check_known_to_lalsuite(label: str, pulsar: Pulsar, times_gps: Array) -> None:
    assert pulsar.timing
    rotations = _rotations_by_term(pulsar.timing, times_gps)
    skipped = [key for key, turns in rotations.items() if 2 * turns > _HARMLESS_CYCLES]
    stated = _numbers_in(pulsar.timing.stated_terms.values())
    skipped += [key for key in stated if _LATER_DECAY.fullmatch(key) and stated[key][0]]
    if skipped:
        raise InputError(
            f"{label}: LALSuite gave the phase for these data, and it never reads the "
            f"{skipped[0]} of {pulsar.label}. That would hide a signal and give a "
            "false limit. Heterodyne again, with cwbayes or in CWInPy with "
            "usetempo2=True."
        )


def had_wrong_phase(pulsar: Pulsar) -> bool:
    """Tell whether PINT dropped a term of this orbit, in releases before 1.3.0.

    It reset the periastron of a circular DD orbit, and ignored PBDOT beside ORBWAVE.
    """
    if pulsar.timing is None:
        return False
    values = {
        key: numbers[0] for key, numbers in _numeric_values(pulsar.timing).items()
    }
    words = {term.key: term.fields[0] for term in pulsar.timing.pint_terms}

    for model_key, suffix in (("BINARY", ""), ("BINARY2", "_2")):
        is_dd = words.get(model_key, "").startswith("DD")
        is_circular = not values.get(f"ECC{suffix}")
        was_reset = any(values.get(key + suffix) for key in ("OM", "OMDOT", "EDOT"))
        if is_dd and is_circular and was_reset:
            return True

    keys = pulsar.timing.stated_terms.keys()
    has_rate = "PBDOT" in keys and bool(values.get("FB1"))
    return "ORBWAVE_OM" in values and has_rate and not keys & {"FB0", "FB1"}


def check_not_outdated(data: HeterodynedData) -> None:
    """Refuse data that an earlier release heterodyned with a wrong phase."""
    provenance = data.provenance
    is_old = provenance.code_version.startswith(_RELEASES_WITH_WRONG_ORBITS)
    is_from_strain = bool(provenance.strain_seconds)
    if (
        is_old
        and is_from_strain
        and provenance.pulsar
        and had_wrong_phase(provenance.pulsar)
    ):
        raise InputError(
            f"{data.label}: cwbayes {provenance.code_version} left out a term of this "
            "pulsar's orbit, which would hide a signal and give a false limit. "
            "Heterodyne again."
        )
