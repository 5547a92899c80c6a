"""Compare a run's numbers with the committed ones in results/reference/."""

import math
from collections.abc import Iterator
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes.compendium.claims import INCONCLUSIVE, SIGMAS
from gather import AUDIT, Entry, by_id, read_numbers

# With the same parameters only rounding differs between machines, but rounding can move
# a draw across a threshold. So a number may differ by this fraction of itself.
RELATIVE_TOLERANCE = 2e-3

# For the same reason, a claim may differ by this fraction of its uncertainty.
UNCERTAINTY_TOLERANCE = 0.2


def _without_seed(parameters: Entry) -> Entry:
    return {name: value for name, value in parameters.items() if name != "seed"}


def _allowed_difference(claim: Entry, expected: Entry, same_parameters: bool) -> float:
    """Return how far a claim's value may lie from its value in the reference."""
    if same_parameters:
        statistical = UNCERTAINTY_TOLERANCE * expected["uncertainty"]
    else:
        statistical = SIGMAS * math.hypot(claim["uncertainty"], expected["uncertainty"])
    rounding = RELATIVE_TOLERANCE * abs(expected["ours"])
    return max(statistical, rounding)


def _claim_differences(ours: Entry, reference: Entry) -> Iterator[str]:
    """Yield a line for each way in which a notebook's claims have changed."""
    our_parameters = ours["parameters"]
    reference_parameters = reference["parameters"]
    same_parameters = our_parameters == reference_parameters
    same_but_seed = _without_seed(our_parameters) == _without_seed(reference_parameters)

    unmatched = by_id(ours["claims"])
    for expected in reference["claims"]:
        name = expected["id"]
        claim = unmatched.pop(name, None)
        if claim is None:
            yield f"claim {name} is missing"
            continue

        allowed = _allowed_difference(claim, expected, same_parameters)
        is_close = abs(claim["ours"] - expected["ours"]) <= allowed  # false for NaN
        if not is_close:
            yield (
                f"claim {name} is {claim['ours']:.5g}, "
                f"not {expected['ours']:.5g} ± {allowed:.2g}"
            )

        # Fewer trials may leave a claim undecided, which is no difference.
        is_excused = claim["verdict"] == INCONCLUSIVE and not same_but_seed
        if claim["verdict"] != expected["verdict"] and not is_excused:
            yield (
                f"claim {name} has the verdict '{claim['verdict']}', "
                f"not '{expected['verdict']}'"
            )

    for name in unmatched:
        yield f"claim {name} is not in the reference"


def _named_values(record: Entry) -> dict[str, float]:
    """Return a notebook's values, and the RMS of each column of its figures' data."""
    values = dict(record["values"])
    for figure, columns in record["figures"].items():
        for column, rms in columns.items():
            values[f"{figure}.{column}"] = rms
    return values


def _value_differences(ours: Entry, reference: Entry) -> Iterator[str]:
    """Yield a line for each named value that has changed, or that one side lacks."""
    our_values = _named_values(ours)
    expected_values = _named_values(reference)
    for name in sorted(our_values.keys() | expected_values.keys()):
        value = our_values.get(name, math.nan)
        expected = expected_values.get(name, math.nan)
        if not math.isclose(value, expected, rel_tol=RELATIVE_TOLERANCE):
            yield (
                f"{name} is {value:.5g}, not {expected:.5g} to {RELATIVE_TOLERANCE:.1%}"
            )


def differences(ours: Entry, reference: Entry) -> Iterator[str]:
    """Yield a line for each difference between two runs of one notebook.

    If our run had the reference's parameters, every number must match. With other
    parameters only the claims are compared, within their statistical errors.
    """
    yield from _claim_differences(ours, reference)
    if ours["parameters"] == reference["parameters"]:
        yield from _value_differences(ours, reference)


def _print_comparison(name: str, ours: Entry, reference: Entry) -> bool:
    """Print how one notebook's numbers compare, and return whether they match."""
    found = list(differences(ours, reference))
    claim_count = len(reference["claims"])

    if ours["parameters"] == reference["parameters"]:
        compared = f"every number, to {RELATIVE_TOLERANCE:.1%}"
    elif claim_count or found:
        compared = f"other parameters: {claim_count} claims, to {SIGMAS}σ"
    else:
        print(f"{name}: other parameters, and no claims to compare")
        return True

    outcome = "DIFFERS" if found else "matches"
    print(f"{name} ({compared}): {outcome}")
    for difference in found:
        print(f"    {difference}")
    return not found


def verify(results: Path, reference: Path) -> int:
    """Print how the results differ from the reference, and return the exit status.

    The O1 analysis is compared only if it has been run. The audit is not compared,
    since it has tolerances of its own, and `make` has already held it to them.
    """
    ours = read_numbers(results.glob("numbers/*.json"))
    expected = read_numbers(sorted(reference.glob("*.json")))

    expected.pop(AUDIT, None)

    failed = not expected  # an empty reference proves nothing
    for name, record in expected.items():
        if name in ours:
            passed = _print_comparison(name, ours[name], record)
        else:
            print(f"{name}: not run")
            passed = name == "o1"
        if not passed:
            failed = True

    outcome = "DIFFER from" if failed else "match"
    print(f"The results {outcome} {reference}.")
    return int(failed)


def update_reference(results: Path, reference: Path) -> None:
    """Copy the numbers of the latest run into the reference folder."""
    paths = results.glob("numbers/*.json")
    write_files({reference / path.name: path.read_bytes() for path in paths})
