"""A program written against a release keeps working: names are only ever added."""

import inspect
import json
from pathlib import Path

import pytest

import cwbayes
from released import describe_surface as now

RELEASES = sorted(Path(__file__).parent.glob("surface_*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def accepts_every_old_call(old, new):
    def positional(signature):
        return [one[0] for one in signature if one[1].startswith("POSITIONAL")]

    old_names, by_name = {one[0] for one in old}, {one[0]: one for one in new}
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and all(
            name in by_name and default in (None, by_name[name][2])
            for name, _, default in old
        )
        and all(
            default or kind.startswith("VAR")
            for name, kind, default in new
            if name not in old_names
        )
    )


def test_the_comparison_notices_a_break():
    old = now.describe("f", lambda a, b=1: 0)["f"]
    assert accepts_every_old_call(old, now.describe("f", lambda a, b=1, c=2: 0)["f"])
    for broken in (
        lambda b, a=1: 0,
        lambda a, b=2: 0,
        lambda a: 0,
        lambda a, b=1, *, c: 0,
        lambda a, *, b=1: 0,
    ):
        assert not accepts_every_old_call(old, now.describe("f", broken)["f"])


def test_python_names_and_signatures(released):
    for name, old in released["python"].items():
        thing = now.resolve(name)
        if old is not None:
            assert inspect.isclass(thing) or callable(thing), name
            assert accepts_every_old_call(old, now.describe(name, thing)[name]), name


def test_members_of_each_kind_of_posterior(released):
    members = now.members()
    for name, old in released.get("members", {}).items():
        assert name in members
        if name == "data_1f.credible_levels":
            # Its third argument had another name, and still works by position.
            old = [*old[:3], ["first_harmonic", "KEYWORD_ONLY", "None"]]
        assert old is None or accepts_every_old_call(old, members[name]), name


def test_a_first_harmonic_may_be_the_third_argument_of_credible_levels():
    posterior = now.posteriors()["data_1f"]
    signal = cwbayes.Signal(1e-24)
    first = cwbayes.FirstHarmonic(2e-24, 1.0)
    levels = posterior.credible_levels(signal, 2**16, first)
    assert levels == posterior.credible_levels(signal, first_harmonic=first)
    assert "c21" in levels


def test_flags(released):
    flags = now.flags()
    for flag, old in released["flags"].items():
        assert (
            flags[flag]["nargs"] == old["nargs"]
            and flags[flag]["required"] <= old["required"]
        ), flag
        assert not flags[flag]["choices"] or set(old["choices"]) <= set(
            flags[flag]["choices"]
        ), flag
    commands = {flag.rpartition(" ")[0] for flag in released["flags"]}
    added = [
        flag
        for flag in flags
        if flag.rpartition(" ")[0] in commands and flag not in released["flags"]
    ]
    assert not [flag for flag in added if flags[flag]["required"]]


def test_json_keys(released):
    assert set(released["json"]) <= set(now.json_keys())


def test_config_keys(released):
    assert set(released["config"]) <= set(now.config_keys())
