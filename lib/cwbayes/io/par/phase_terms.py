"""Sorting the terms beyond spin and position: those for PINT, those left out harmlessly, and those that bar a phase."""

import itertools
import re
from typing import NamedTuple

from cwbayes.errors import place, quoted, warn
from cwbayes.io.par import keys
from cwbayes.io.par.harmless import why_harmless
from cwbayes.io.par.orbit import orbit_terms
from cwbayes.io.par.terms import MAX_WARNINGS, ParTerms, plain_term, set_aside
from cwbayes.model.pulsar import Term

_LATER_DECAY = re.compile(r"(GLF0D|GLTD)([23])_(\d+)")


class PhaseTerms(NamedTuple):
    for_pint: tuple[Term, ...]
    unsupported: tuple[Term, ...]


def _lacks(par: ParTerms, key: str) -> str | None:
    """The term without which this one has no meaning, if it is missing."""
    needed = (
        match.expand(other)
        for pattern, other in keys.NEEDS
        if (match := pattern.fullmatch(key))
    )
    return next(
        (
            other
            for other in needed
            if other not in par or (other[:2] == "GL" and par.is_zero(other))
        ),
        None,
    )


def _decays_as_glitches(par: ParTerms, terms: list[Term]) -> list[Term]:
    """TEMPO2 gives a glitch up to three decays, and PINT one. Each later one becomes a glitch at the same epoch."""
    taken = {
        int(term.key.rpartition("_")[2]) for term in terms if term.key.startswith("GL")
    }
    free = (number for number in itertools.count(1) if number not in taken)
    renamed = [term for term in terms if not _LATER_DECAY.fullmatch(term.key)]
    for term in terms:
        if (decay := _LATER_DECAY.fullmatch(term.key)) and decay[1] == "GLF0D":
            number = next(free)
            sources = {
                "GLEP": f"GLEP_{decay[3]}",
                "GLF0D": term.key,
                "GLTD": f"GLTD{decay[2]}_{decay[3]}",
            }
            renamed += [
                plain_term(f"{new}_{number}", [par.decimal(old)], term.line)
                for new, old in sources.items()
            ]
    return renamed


def _glitches_and_noise(par: ParTerms) -> tuple[list[Term], list[Term]]:
    for_pint, unsupported = [], []
    for key, term in par.terms.items():
        if keys.OWN.fullmatch(key) or keys.AMPLITUDES.fullmatch(key):
            continue
        if key in keys.SETTINGS and not any(
            re.fullmatch(keys.SETTINGS[key], other) for other in par.terms
        ):
            continue
        if missing := _lacks(par, key):
            unsupported += (
                [] if par.is_zero(key) else [set_aside(term, f"without {missing}")]
            )
        elif (
            key == "SIFUNC" and par.number(key) != 2
        ):  # PINT interpolates only straight lines as TEMPO2 does
            unsupported.append(set_aside(term, "(only 2, linear, is known)"))
        elif keys.EXTRA_PHASE.fullmatch(key):
            if key.startswith("GLF"):
                par.within(
                    key,
                    -1e-2,
                    1e-2,
                    "it in Hz and seconds, and check that the file is not truncated",
                )
            values = [
                par.decimal(key, field)
                for field in range(2 if keys.PAIRS.fullmatch(key) else 1)
            ]
            for_pint.append(plain_term(key, values, term.line))
        elif not (keys.ORBIT.fullmatch(key) or par.is_zero(key)):
            unsupported.append(set_aside(term))
    return _decays_as_glitches(par, for_pint), unsupported


def read_phase_terms(par: ParTerms, f0_hz: float) -> PhaseTerms:
    """Each term that is not honoured gives a warning."""
    orbit, orbit_rest = orbit_terms(par)
    others, other_rest = _glitches_and_noise(par)
    reasons = {
        term: why_harmless(par, term, orbit, f0_hz) for term in orbit_rest + other_rest
    }
    for term, reason in itertools.islice(reasons.items(), MAX_WARNINGS):
        where, what = (
            place(par.source, term.line),
            quoted(" ".join([term.key, *term.fields])),
        )
        if reason:
            warn(f"{where}: {what} is left out, as {reason}.")
        else:
            warn(
                f"{where}: cwbayes cannot honour {what}, and will refuse to compute the phase."
            )
    return PhaseTerms(
        (*orbit, *others), tuple(term for term, reason in reasons.items() if not reason)
    )
