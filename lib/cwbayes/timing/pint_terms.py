"""Binary orbits, glitches and timing-noise terms, evaluated by PINT at barycentric times.

PINT never sees the user's file, only the terms that our reader made of it, so both routes read a file alike. It gets
times in the file's own scale (TDB or TCB), in which its formulae hold unchanged, so nothing is converted.
"""

import contextlib
import io
import warnings
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted
from cwbayes.model.constants import DAY_S, SPEED_OF_LIGHT_M_PER_S
from cwbayes.model.pulsar import Pulsar, Term, TimingSolution

# Terms of an outer orbit that PINT accepts and then leaves out. The par reader has vetted the inner orbit's.
_UNUSED = {"BinaryELL12": ("OMDOT_2", "EDOT_2")}
_TEMPO2_HARMONICS = 4  # of the Shapiro delay, given H3 and H4 without NHARM
_PHASE_FUNCTIONS = ("Glitch", "Wave", "PiecewiseSpindown")


class _Arrivals:
    """The little of PINT's TOAs class that its components use. The real one costs 0.4 ms a time and wants a network."""

    def __init__(self, mjd: Array, detector_s: Array) -> None:
        from astropy import units
        from astropy.table import Table

        position_km = detector_s * SPEED_OF_LIGHT_M_PER_S / 1000 * units.km
        self.table = Table(
            {"tdbld": mjd, "mjd_float": mjd.astype(float), "ssb_obs_pos": position_km}
        )
        self.ntoas = len(mjd)

    def __len__(self) -> int:
        return self.ntoas


def _line(term: Term) -> str:
    if term.key.startswith(
        ("EPS1DOT", "EPS2DOT")
    ):  # PINT takes these in units of 1e-12, however small
        return f"{term.key} {Decimal(term.fields[0]).scaleb(12):e}"
    if term.key in ("PMRA", "PMELONG") and not float(
        term.fields[0]
    ):  # its DDK fails on a star that stands still
        return f"{term.key} 1e-12"
    return " ".join([term.key, *term.fields])


class PintTerms:
    def __init__(self, pulsar: Pulsar, timing: TimingSolution) -> None:
        self._label, self._timing = pulsar.label, timing
        terms = timing.pint_terms
        if any(term.key in ("KIN", "KOM") for term in terms):
            terms += timing.astrometry_terms
            if not any(
                term.key == "PX" for term in terms
            ):  # DDK wants a distance: put the star far away
                terms += (Term("PX", ("1e-9",), 0),)
        lines = [
            "PSR target",
            "UNITS TDB",
            f"F0 {float(timing.spin[0])!r}",
            f"PEPOCH {float(timing.spin_epoch_mjd or 0)!r}",
        ]
        # A weak Shapiro delay may be fitted with either sign. PINT's formulae allow that, and only its reader does not.
        signed = (
            ("H3", "STIGMA")
            if any(term.key == "MTOT" for term in terms)
            else ("H3", "STIGMA", "M2")
        )
        negative = [
            term for term in terms if term.key in signed and float(term.fields[0]) < 0
        ]
        lines += (
            _line(
                term._replace(fields=(term.fields[0][1:],))
                if term in negative
                else term
            )
            for term in terms
        )
        with self._guarded() as caught:
            from pint.models import get_model

            self._model = get_model(
                io.StringIO("\n".join(lines) + "\n"),
                ell1h_shapiro="absorbed" if timing.absorbed_shapiro else "full",
            )
            for term in negative:
                self._model[term.key].value *= -1
            written = {term.key: term.fields[0] for term in terms}
            if (
                timing.absorbed_shapiro and "H4" in written
            ):  # PINT's reader makes it at least 7
                self._model.NHARMS.value = max(
                    _TEMPO2_HARMONICS, int(float(written.get("NHARMS", 0)))
                )
        unused = [
            str(w.message).split("'")[1].split()[0]
            for w in caught
            if "Unrecognized parfile" in str(w.message)
        ]
        unused += [
            key for name in self._model.components for key in _UNUSED.get(name, ())
        ]
        for term in terms:
            if term.key in unused:
                raise InputError(
                    f"{place(self._label, term.line)}: PINT would leave {term.key} out of this model, which would "
                    "change the phase. Refit with a model that has the term, or delete the line if it is negligible."
                )

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[list[Any]]:
        """Keep PINT quiet and offline, and turn its complaints into ours."""
        from astropy.utils import data, iers
        from loguru import logger

        logger.disable("pint")
        try:
            with (
                warnings.catch_warnings(record=True) as caught,
                iers.conf.set_temp("auto_download", False),
                data.conf.set_temp("allow_internet", False),
            ):
                warnings.simplefilter("always")
                yield caught
        except Exception as error:
            line = min(term.line for term in self._timing.pint_terms)
            raise InputError(
                f"{place(self._label, line)} onwards: PINT cannot evaluate the orbit, "
                f"glitch or timing-noise terms: {quoted(error, 300)}. Correct or complete those lines."
            ) from error
        finally:
            logger.enable("pint")

    def _interpolated_cycles(self, mjd: Array) -> Array:
        """IFUNC: straight lines between offsets in seconds. PINT's own code for it fails if longdouble is float64."""
        terms = [
            term for term in self._timing.pint_terms if term.key.startswith("IFUNC")
        ]
        points = sorted(tuple(map(float, term.fields)) for term in terms) or [
            (0.0, 0.0)
        ]
        return float(self._timing.spin[0]) * np.interp(mjd, *np.transpose(points))

    def evaluate(self, mjd: Array, detector_s: Array) -> tuple[Array, Array]:
        """Δ_Binary of Eq. 5 in seconds, and the extra rotations from glitches and timing noise."""
        with self._guarded():
            from astropy import units

            arrivals = _Arrivals(mjd, detector_s)
            delay = np.zeros(len(mjd), dtype=np.longdouble) * units.s
            for component in self._model.DelayComponent_list:
                if (
                    component.category.startswith("pulsar_system")
                    or component.category == "wavex"
                ):
                    for function in component.delay_funcs_component:
                        delay = delay + function(arrivals, delay)
            cycles = np.zeros(len(mjd))
            for name in _PHASE_FUNCTIONS:
                for function in getattr(
                    self._model.components.get(name), "phase_funcs_component", ()
                ):
                    cycles += (
                        units.Quantity(function(arrivals, delay))
                        .to_value(units.one)
                        .astype(float)
                    )
            delay_s = delay.to_value(units.s).astype(float)
            cycles += self._interpolated_cycles(mjd.astype(float) - delay_s / DAY_S)
            if not np.isfinite(delay_s + cycles).all():
                raise ValueError("they give no finite phase")
        return -delay_s, cycles
