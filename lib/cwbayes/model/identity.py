"""Whether data and a timing solution belong together."""

import contextlib
import math
import re
from collections.abc import Collection
from itertools import zip_longest

import erfa

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted, warn
from cwbayes.model.clock import GPS_EPOCH_MJD, mjd_to_gps
from cwbayes.model.constants import DAY_S
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar, TimingSolution

# What another program's heterodyne may have skipped, as listed in `provenance.settings["left_out"]`.
BARYCENTRING, ORBIT, GLITCHES, WAVES = "barycentring", "orbit", "glitches", "waves"
_CWINPY_OPTIONS = {
    ORBIT: "includebsb",
    GLITCHES: "includeglitch",
    WAVES: "includefitwaves",
}
_LARGEST_DELAY_S = 1000  # between a detector's time and the pulsar's


def _bare(name: str) -> str:
    return re.sub(r"^(PSR)?[\s_]*[JB]?", "", name.strip().upper())


def _name_fits_position(name: str, pulsar: Pulsar) -> bool:
    """A B name spells out a B1950 position, to a degree, and a J name a J2000 one. A bare name may be either."""
    match = re.fullmatch(r"(\d\d)(\d\d)([+-]\d\d)(\d\d)?([A-Z]*)", _bare(name))
    letters = [
        re.sub(r".*\d", "", _bare(own)) for own in (pulsar.name, *pulsar.aliases)
    ]
    if not match or (
        match[5] and match[5] not in letters
    ):  # a letter tells apart the pulsars of one cluster
        return False
    prefix = re.sub(r"^(PSR)?[\s_]*", "", name.strip().upper())[0]
    positions = {
        "J": (pulsar.ra_rad, pulsar.dec_rad),
        "B": erfa.fk54z(pulsar.ra_rad, pulsar.dec_rad, 1950.0)[:2],
    }
    for ra_rad, dec_rad in (
        [positions[prefix]] if prefix in positions else positions.values()
    ):
        ra_min = math.degrees(ra_rad) % 360 * 4 - (int(match[1]) * 60 + int(match[2]))
        dec_deg = (
            math.degrees(dec_rad) * int(match[3][0] + "1")
            - int(match[3][1:])
            - int(match[4] or 0) / 60
        )
        if -0.1 < ra_min < 1.1 and -0.02 < dec_deg < (0.04 if match[4] else 1.02):
            return True
    return False


def _differing_terms(first: TimingSolution, second: TimingSolution) -> list[str]:
    """Of the main terms, those that differ by more than another program's rounding."""
    pairs = {
        f"F{order}": pair
        for order, pair in enumerate(zip_longest(first.spin, second.spin, fillvalue=0))
    }
    pairs["PEPOCH"] = first.spin_epoch_mjd or 0, second.spin_epoch_mjd or 0
    tolerances = {"F0": 1e-13, "PEPOCH": 1e-11}
    keys = [
        key
        for key, pair in pairs.items()
        if not math.isclose(*pair, rel_tol=tolerances.get(key, 1e-6))
    ]
    return keys + ["EPHEM"] * bool(
        first.ephemeris and second.ephemeris and first.ephemeris != second.ephemeris
    )


def _parts_of_phase(pulsar: Pulsar | None, times_gps: Array) -> set[str]:
    """Which of an orbit, glitches and waves move this pulsar's phase during these times."""
    if pulsar is None or pulsar.timing is None:
        return set()
    numbers: dict[str, list[float]] = {}
    for term in (*pulsar.timing.pint_terms, *pulsar.timing.unsupported_terms):
        with contextlib.suppress(ValueError):
            fields = term.fields[: 2 if term.key.startswith("WAVE") else 1]
            numbers[term.key] = [
                float(field.upper().replace("D", "E")) for field in fields
            ]
    acting = [key for key, values in numbers.items() if any(values)]
    parts = {ORBIT for key in acting if re.fullmatch(r"A1(_\d+)?", key)}
    parts |= {
        ORBIT
        for term in pulsar.timing.unsupported_terms
        if term.key.startswith("BINARY")
    }  # an unknown model
    parts |= {WAVES for key in acting if re.fullmatch(r"WAVE\d+", key)}
    for key in acting:
        if (glitch := re.fullmatch(r"GL(PH|F\w+)_(\d+)", key)) and (
            epoch := numbers.get(f"GLEP_{glitch[2]}")
        ):
            # A step in phase before the data only moves φ0. A step in frequency acts ever after.
            earliest_gps = (
                times_gps.min() - _LARGEST_DELAY_S if glitch[1] == "PH" else -math.inf
            )
            if earliest_gps < mjd_to_gps(epoch[0]) < times_gps.max() + _LARGEST_DELAY_S:
                parts.add(GLITCHES)
    return parts


def check_whole_phase(
    label: str, left_out: Collection[str], pulsar: Pulsar | None, times_gps: Array
) -> None:
    """Refuse data whose heterodyne skipped a part of the phase: a signal would average away, and the limit be false."""
    if BARYCENTRING in left_out:
        raise InputError(
            f"{label}: these data were never barycentred, so the Doppler shift would hide a signal and give a false "
            "limit. Heterodyne again: in CWInPy with includessb=True, or with LALSuite's fine stage."
        )
    if left_out and (
        missing := sorted(_parts_of_phase(pulsar, times_gps).intersection(left_out))
    ):
        options = ", ".join(f"{_CWINPY_OPTIONS[part]}=True" for part in missing)
        raise InputError(
            f"{label}: the heterodyne left out the pulsar's {' and '.join(missing)}, which would hide a signal and "
            f"give a false limit. Heterodyne again, in CWInPy with {options}."
        )


def check_harmonic_of(data: HeterodynedData, harmonic: int) -> None:
    """Refuse data that record the other harmonic."""
    if data.harmonic not in (None, harmonic):
        made, way = (
            (
                "the rotation frequency (harmonic 1), not twice it",
                "--data-1f (data_1f in Python)",
            )
            if data.harmonic == 1
            else (
                "twice the rotation frequency (harmonic 2), not once",
                "--data (the first argument in Python)",
            )
        )
        raise InputError(
            f"{data.label}: these data were heterodyned at {made}. Give them as {way}."
        )


def check_same_pulsar(data: HeterodynedData, pulsar: Pulsar) -> None:
    """Refuse data made for another pulsar: by position and spin if the data record them, or else by name."""
    made_for, name = data.provenance.pulsar, data.provenance.pulsar_name
    if made_for is pulsar:
        return
    if made_for is not None:
        apart_rad = erfa.seps(
            made_for.ra_rad, made_for.dec_rad, pulsar.ra_rad, pulsar.dec_rad
        )
        # Loose enough for two solutions of one pulsar, whose epochs may be decades apart.
        slack_hz = 2e9 * abs(pulsar.f1_hz_per_s) + 1e-5 * (pulsar.f0_hz or 0)
        spins_differ = (
            made_for.f0_hz
            and pulsar.f0_hz
            and abs(made_for.f0_hz - pulsar.f0_hz) > slack_hz
        )
        if apart_rad > 1e-3 or spins_differ:
            raise InputError(
                f"{data.label} was made for {quoted(made_for.name)}, whose position or spin is not that of "
                f"{quoted(pulsar.name)} ({pulsar.label}). Give the par file that the data were made with."
            )
        if (
            made_for.timing
            and pulsar.timing
            and (keys := _differing_terms(made_for.timing, pulsar.timing))
        ):
            warn(
                f"{data.label} was made with another {', '.join(keys)} than {pulsar.label} gives. The results, and φ0 "
                "above all, refer to the solution in the data. Heterodyne again to use this one."
            )
    elif (
        name
        and _bare(name) not in map(_bare, (pulsar.name, *pulsar.aliases))
        and not _name_fits_position(name, pulsar)
    ):
        raise InputError(
            f"{data.label} was made for {quoted(name)}, not {quoted(pulsar.name)} ({pulsar.label}). "
            "Give that pulsar's par file or, if they are one pulsar, add the name to the par file as NAME."
        )


def warn_outside_solution(
    pulsar: Pulsar, first_gps: float, last_gps: float, what: str
) -> None:
    """A timing solution is only known to hold between its START and FINISH."""
    start_mjd, finish_mjd = (
        pulsar.timing.valid_mjd if pulsar.timing else (-math.inf, math.inf)
    )
    if first_gps < mjd_to_gps(start_mjd) or last_gps > mjd_to_gps(finish_mjd):
        first_mjd, last_mjd = (
            GPS_EPOCH_MJD + time / DAY_S for time in (first_gps, last_gps)
        )
        warn(
            f"{what} (MJD {first_mjd:.1f} to {last_mjd:.1f}) lies outside START to FINISH of {pulsar.label} "
            f"(MJD {start_mjd:.1f} to {finish_mjd:.1f}). If the phase has drifted, a signal would be missed. "
            "Use a timing solution that covers the data."
        )
