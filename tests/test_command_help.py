"""What the command line says to someone who mistypes, or asks for help."""

import shlex

import pytest

from cwbayes.cli import build_parser


def parsers(parser):
    yield parser
    for subcommand in parser._subcommands().values():
        yield from parsers(subcommand)


@pytest.mark.parametrize(
    ("words", "right"),
    [
        ("infer --parr a.par --data H1=a.h5", "--par"),  # and not "--par is required"
        ("infer --par a.par --data H1=a.h5 --likelyhood=gaussian", "--likelihood"),
        ("infer --par a.par --data H1=a.h5 --h0_max 1e-23", "--h0-max"),
        ("infer --par a.par --data H1=a.h5 --like gaussian", "--likelihood"),
        ("infer -par a.par --data H1=a.h5", "--par"),
        ("infer --par a.par --data H1=a.h5 --likelihood gausian", "gaussian"),
        ("search --coers 2", "--cores"),
        ("--verison", "--version"),
        ("hetrodyne --par a.par", "heterodyne"),
    ],
)
def test_a_misspelling_gets_the_nearest_right_word(cli, words, right):
    result = cli(*words.split())
    assert result.status == 2
    assert result.err.rstrip().endswith(f"Did you mean '{right}'?")


def test_other_mistakes_keep_their_own_message(cli):
    without_par = cli("infer", "--data", "H1=a.h5", "--distance", "-1")
    assert "required: --par" in without_par.err
    assert "Choose from: " in cli("infer", "--zzzzzz").err


@pytest.mark.parametrize(
    "parser", list(parsers(build_parser())), ids=lambda parser: parser.prog
)
def test_each_help_page_ends_with_an_example_that_parses(cli, parser):
    page = cli(*parser.prog.split()[1:], "--help").out
    _, found, example = page.rpartition("\nexample:\n")
    assert found
    lines = example.replace("\\\n", " ").splitlines()
    commands = [shlex.split(line.partition(" > ")[0], comments=True) for line in lines]
    assert any(" ".join(words).startswith(parser.prog) for words in commands)
    for words in commands:
        if words[:1] == ["cwbayes"] and "--help" not in words:
            assert build_parser().parse_args(words[1:]).command == words[1]
