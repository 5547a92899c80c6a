"""Compare a run's numbers with the committed ones in results/reference/."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cwbayes._atomic import write_files
from cwbayes.compendium.claims import INCONCLUSIVE, SIGMAS
from gather import read_numbers

# With the same parameters only rounding differs between machines, but that can move a draw across a threshold.
RELATIVE_TOLERANCE = 2e-3
UNCERTAINTY_TOLERANCE = 0.2
Record = dict[str, Any]


def _flattened(record: Record) -> dict[str, float]:
    columns = {
        f"{figure}.{key}": rms
        for figure, entry in record["figures"].items()
        for key, rms in entry.items()
    }
    return record["values"] | columns


def differences(ours: Record, reference: Record) -> Iterator[str]:
    """With the reference's parameters every number must match. With others, the claims must, statistically."""
    same_run = ours["parameters"] == reference["parameters"]
    only_the_seed = ours["parameters"] | {"seed": 0} == reference["parameters"] | {
        "seed": 0
    }
    claims = {claim["id"]: claim for claim in ours["claims"]}
    for expected in reference["claims"]:
        claim = claims.pop(expected["id"], None)
        if claim is None:
            yield f"claim {expected['id']} is missing"
            continue
        allowed = SIGMAS * math.hypot(claim["uncertainty"], expected["uncertainty"])
        if same_run:
            allowed = UNCERTAINTY_TOLERANCE * expected["uncertainty"]
        allowed = max(allowed, RELATIVE_TOLERANCE * abs(expected["ours"]))
        if not abs(claim["ours"] - expected["ours"]) <= allowed:
            yield f"claim {claim['id']} is {claim['ours']:.5g}, not {expected['ours']:.5g} ± {allowed:.2g}"
        # Fewer trials may leave a claim undecided, which is no difference.
        if claim["verdict"] != expected["verdict"] and (
            only_the_seed or claim["verdict"] != INCONCLUSIVE
        ):
            yield f"claim {claim['id']} has the verdict '{claim['verdict']}', not '{expected['verdict']}'"
    yield from (f"claim {name} is not in the reference" for name in claims)
    if same_run:
        values, expected_values = _flattened(ours), _flattened(reference)
        for name in sorted(values.keys() | expected_values.keys()):
            value, expected = (
                values.get(name, math.nan),
                expected_values.get(name, math.nan),
            )
            if not math.isclose(value, expected, rel_tol=RELATIVE_TOLERANCE):
                yield f"{name} is {value:.5g}, not {expected:.5g} to {RELATIVE_TOLERANCE:.1%}"


def verify(results: Path, reference: Path) -> int:
    """Print what differs, and return the exit status. The O1 analysis is compared only if it has been run."""
    ours, expected = (
        read_numbers(results.glob("numbers/*.json")),
        read_numbers(sorted(reference.glob("*.json"))),
    )
    failed = not expected
    for name, record in expected.items():
        if name not in ours:
            failed |= name != "o1"
            print(f"{name}: not run")
            continue
        found = list(differences(ours[name], record))
        how = f"every number, to {RELATIVE_TOLERANCE:.1%}"
        if ours[name]["parameters"] != record["parameters"]:
            how = f"other parameters: {len(record['claims'])} claims, to {SIGMAS}σ"
            if not record["claims"] and not found:
                print(f"{name}: other parameters, and no claims to compare")
                continue
        print(
            f"{name} ({how}): {'DIFFERS' if found else 'matches'}", *found, sep="\n    "
        )
        failed |= bool(found)
    print(f"The results {'DIFFER from' if failed else 'match'} {reference}.")
    return int(failed)


def update_reference(results: Path, reference: Path) -> None:
    write_files(
        {
            reference / path.name: path.read_bytes()
            for path in results.glob("numbers/*.json")
        }
    )
