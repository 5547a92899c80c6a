"""Pulsars and provenance as JSON, for the formats that store them."""

import contextlib
import warnings
from dataclasses import asdict, replace
from typing import Any

from cwbayes.errors import InputError
from cwbayes.io.par import parse_par
from cwbayes.model.data import HeterodynedData, Provenance
from cwbayes.model.detectors import Detector
from cwbayes.model.pulsar import FirstHarmonic, Pulsar, Signal, Sourced

_PULSAR_FIELDS = (
    "name",
    "ra_rad",
    "dec_rad",
    "f0_hz",
    "f1_hz_per_s",
    "distance_kpc",
    "par_text",
)


def stored_par(text: str, source: str) -> Pulsar | None:
    """The pulsar in a par text that another file carries. A fault in it does not spoil that file's data."""
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        return parse_par(text, source)
    return None


def pulsar_record(pulsar: Pulsar) -> dict[str, Any]:
    return {name: getattr(pulsar, name) for name in _PULSAR_FIELDS} | {
        "injection": asdict(pulsar.injection) if pulsar.injection else None,
        "first_harmonic": asdict(pulsar.first_harmonic)
        if pulsar.first_harmonic
        else None,
        "distance_source": pulsar.distance_source,
    }


def pulsar_from(record: dict[str, Any]) -> Pulsar:
    """``first_harmonic`` and ``distance_source`` are optional: release 1.0.0 neither writes nor reads them."""
    fields = {name: record[name] for name in _PULSAR_FIELDS}
    fields["injection"] = Signal(**record["injection"]) if record["injection"] else None
    fields["first_harmonic"] = (
        FirstHarmonic(**record["first_harmonic"])
        if record.get("first_harmonic")
        else None
    )
    parsed = stored_par(record["par_text"], "") if record["par_text"] else None
    distance_kpc, source = record["distance_kpc"], record.get("distance_source")
    if distance_kpc and (source or not parsed or parsed.distance_kpc != distance_kpc):
        fields["stated_distance_kpc"] = Sourced(
            distance_kpc, str(source or "stored without its source")
        )
    return replace(parsed, **fields) if parsed else Pulsar(**fields)


def data_record(data: HeterodynedData) -> dict[str, Any]:
    provenance = data.provenance
    return {
        "detector": asdict(data.detector),
        "pulsar_name": provenance.pulsar_name,
        "pulsar": pulsar_record(provenance.pulsar) if provenance.pulsar else None,
        "settings": dict(provenance.settings),
        "code_version": provenance.code_version,
        "simulated": provenance.simulated,
        "strain_seconds": dict(provenance.strain_seconds),
        "samples_dropped": dict(provenance.samples_dropped),
    }


def provenance_from(record: dict[str, Any]) -> tuple[Detector, Provenance]:
    return Detector(**record["detector"]), Provenance(
        pulsar_name=str(record["pulsar_name"]),
        pulsar=pulsar_from(record["pulsar"]) if record["pulsar"] else None,
        settings=dict(record["settings"]),
        code_version=str(record["code_version"]),
        simulated=bool(record["simulated"]),
        strain_seconds=dict(record["strain_seconds"]),
        samples_dropped={
            str(cause): int(count) for cause, count in record["samples_dropped"].items()
        },
    )
