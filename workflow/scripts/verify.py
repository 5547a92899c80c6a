"""Compare a run's numbers with the committed ones in results/reference/."""

import math
from collections.abc import Iterator
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes.compendium.claims import INCONCLUSIVE, SIGMAS
from gather import MADE_BY_SCRIPTS, Entry, by_id, numbers_in
from robustness import GradedReading, read_robustness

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


def _changed_value(
    name: str, claim: Entry, expected: Entry, same_parameters: bool
) -> str | None:
    """Describe the change in a claim's value, if it is more than is allowed."""
    allowed = _allowed_difference(claim, expected, same_parameters)
    if abs(claim["ours"] - expected["ours"]) <= allowed:  # false for NaN
        return None
    return (
        f"claim {name} is {claim['ours']:.5g}, "
        f"not {expected['ours']:.5g} ± {allowed:.2g}"
    )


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

        if difference := _changed_value(name, claim, expected, same_parameters):
            yield difference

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
    since it has tolerances of its own, and `make` has already held it to them. Nor
    are the readings, which `make` only copies.
    """
    ours = numbers_in(results / "numbers")
    expected = numbers_in(reference)
    for name in MADE_BY_SCRIPTS:
        expected.pop(name, None)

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


def _reading_differences(
    ours: GradedReading, stored: GradedReading, same_parameters: bool
) -> Iterator[str]:
    """Yield a line for each number, or grade, of one reading that has changed.

    Some readings lie at the edge of a criterion, where other noise may change a grade.
    So the grades must match only if the parameters do.
    """
    for name, expected in stored.claims.items():
        claim = ours.claims.get(name)
        if claim is None:
            yield f"claim {name} is missing"
        elif difference := _changed_value(name, claim, expected, same_parameters):
            yield difference

    for name, expected_grade in stored.grades.items():
        grade = ours.grades.get(name)
        if same_parameters and grade != expected_grade:
            yield f"{name} is graded '{grade}', not '{expected_grade}'"


def verify_readings(fresh_file: Path, stored_file: Path) -> int:
    """Print how a robustness.json differs from the stored one. Return the status."""
    fresh = read_robustness(fresh_file)
    stored = read_robustness(stored_file)
    same_parameters = fresh.parameters == stored.parameters
    stored_readings = {reading.choices: reading for reading in stored.readings}
    shared = [one for one in fresh.readings if one.choices in stored_readings]
    if not shared:
        print(f"None of these readings is in {stored_file}, so none was checked.")
        return 0

    found = [
        f"{ours.choices}: {line}"
        for ours in shared
        for line in _reading_differences(
            ours, stored_readings[ours.choices], same_parameters
        )
    ]
    for line in found:
        print(f"    {line}")

    if same_parameters:
        compared = "every number and grade"
    else:
        compared = f"other parameters: the numbers, to {SIGMAS}σ"
    outcome = "DIFFER from" if found else "match"
    print(f"{len(shared)} readings {outcome} {stored_file} ({compared}).")
    return int(bool(found))


def update_reference(results: Path, reference: Path) -> None:
    """Copy the numbers of the latest run into the reference folder."""
    paths = results.glob("numbers/*.json")
    write_files({reference / path.name: path.read_bytes() for path in paths})
