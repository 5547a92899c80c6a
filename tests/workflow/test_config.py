"""Reading a YAML configuration, and checking it against its schema."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cwbayes import InputError
from cwbayes.io.config import read_config

SEARCH = """\
name: 2024
pulsars: a.par
detectors:
  H1:
    heterodyned: [b.h5]
inference:
  h0_max: 1e-23
  chunk: auto
"""


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "search.yaml"
    path.write_bytes(text.encode(encoding))
    return read_config(path, "search")


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")]
)
def test_the_schema_decides_the_types(tmp_path, encoding, line_end):
    text = ("# título\n\n" + SEARCH).replace("\n", line_end)
    config = read(tmp_path, text, encoding)
    assert config["name"] == "2024"
    assert config["pulsars"] == ["a.par"]
    assert config["heterodyne"]["bin_s"] == 60
    assert config["inference"] == {"h0_max": 1e-23, "chunk": "auto"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "h0_max",
            "h0max",
            "line 7: unknown key 'inference.h0max'. Did you mean 'h0_max'",
        ),
        ("H1:", "H9:", "line 4: unknown key 'detectors.H9'"),
        ("1e-23", "tiny", "line 7: inference.h0_max: 'tiny' is not of type"),
        ("auto", "3", "line 8: inference.chunk: 3 is less than the minimum"),
        ("chunk", "h0_max", "line 8: inference.h0_max is given twice"),
        ("  H1", "\tH1", "line 4: this is not YAML"),
        ("pulsars: a.par\n", "", "'pulsars' is a required property"),
        (
            "1e-23",
            "!!python/object/apply:os.getcwd []",
            "line 7: inference.h0_max must be a number",
        ),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"search.yaml.*{message}"):
        read(tmp_path, SEARCH.replace(old, new))


@given(st.integers(0, len(SEARCH)), st.text(":-[]{}&*!?|>'\"#\n ax1.", max_size=6))
def test_any_edit_gives_a_config_or_our_exception(tmp_path, position, insert):
    edited = SEARCH[:position] + insert + SEARCH[position:]
    with contextlib.suppress(InputError):
        assert isinstance(read(tmp_path, edited)["pulsars"], list)
