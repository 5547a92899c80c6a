"""One pulsar's B_k, from the shards and from the files that the config names."""

from dataclasses import dataclass, field
from pathlib import Path

from cwbayes.errors import InputError
from cwbayes.io.heterodyned import read_heterodyned
from cwbayes.model.data import HeterodynedData
from cwbayes.model.identity import check_harmonic_of, check_same_pulsar
from cwbayes.model.pulsar import Pulsar
from cwbayes.search.plan import Plan, PulsarPlan
from cwbayes.search.result import Result
from cwbayes.search.shards import store
from cwbayes.search.shards.keys import timing_of


@dataclass
class Gathered:
    by_harmonic: dict[int, list[HeterodynedData]] = field(
        default_factory=lambda: {1: [], 2: []}
    )
    from_strain: list[HeterodynedData] = field(default_factory=list)


def gather(
    plan: Plan, entry: PulsarPlan, pulsar: Pulsar, work: Path, result: Result
) -> Gathered:
    """All the data that can be had. ``result`` notes what cannot, and one detector's failure leaves the others."""
    gathered = Gathered()
    for detector, folders in plan.shards.items():
        for harmonic, row in entry.rows.items():
            merged = store.merge([work / folder for folder in folders], row)
            result.problems += merged.problems
            result.warnings += merged.warnings
            result.awaits_data |= not merged.complete
            if len(merged.bins.times_gps):
                data = merged.bins.data(
                    0,
                    pulsar,
                    detector,
                    plan.settings,
                    *timing_of(pulsar, entry.options),
                    harmonic,
                )
                gathered.by_harmonic[harmonic].append(data)
                gathered.from_strain.append(data)
            elif not merged.problems:
                result.problems.append(
                    f"The {detector} strain: {merged.bins.why_empty(plan.settings)}"
                )
    for stored in entry.stored:
        try:
            data = read_heterodyned(stored.path, stored.detector)
            check_same_pulsar(data, pulsar)
            check_harmonic_of(data, stored.harmonic)
            gathered.by_harmonic[stored.harmonic].append(data)
        except InputError as error:
            result.problems.append(str(error))
    paired = {data.detector.name for data in gathered.by_harmonic[2]}
    for data in [
        data for data in gathered.by_harmonic[1] if data.detector.name not in paired
    ]:
        result.problems.append(
            f"{pulsar.label}: {data.detector.name}'s harmonic 1 is left out, as it has no harmonic 2."
        )
        gathered.by_harmonic[1].remove(data)
    return gathered
