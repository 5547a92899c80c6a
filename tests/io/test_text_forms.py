"""Every text format, as editors, spreadsheets and other systems save it."""

import bz2
import codecs
import gzip
import lzma

import pytest

import cwbayes
from cwbayes.io import source
from cwbayes.io.strain.lal_cache import read_cache
from cwbayes.io.times import read_times
from support import PAR


def samples(path):
    data = cwbayes.read_heterodyned(path, "H1")
    return data.times_gps.tolist(), data.values.tolist()


def spin_and_position(path):
    pulsar = cwbayes.read_par(path)
    return (
        pulsar.f0_hz,
        pulsar.f1_hz_per_s,
        round(pulsar.dec_rad, 9),
        pulsar.timing.ephemeris,
    )


# For each format: a text, a function that reads it, and the expected result.
FORMATS = {
    "par": (
        PAR,
        spin_and_position,
        (51.23456789012345, -1.5e-12, 0.035588073, "DE421"),
    ),
    "heterodyned": (
        "1126051230 1.5e-24 -2.5e-24\n1126051290 -3.5e-25 1e-24\n",
        samples,
        ([1126051230, 1126051290], [1.5e-24 - 2.5e-24j, -3.5e-25 + 1e-24j]),
    ),
    "segments": (
        "1126051200 1126051300\n1126051400 1126051600\n",
        lambda path: cwbayes.read_segments(path).tolist(),
        [[1126051200, 1126051300], [1126051400, 1126051600]],
    ),
    "times": (
        "1126051200.5\n1126051100\n",
        lambda path: read_times(path).tolist(),
        [1126051200.5, 1126051100],
    ),
    "cache": (
        "H H1_X 1126051200 32 file://localhost/data/a.gwf\n"
        "H H1_X 1126051232 32 /data/b.gwf\n",
        lambda path: [file.as_posix() for file, _ in read_cache(path)],
        ["/data/a.gwf", "/data/b.gwf"],
    ),
}
# The ways in which the same text may be saved.
FORMS = {
    "plain": lambda text: text,
    "UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: f"# données à 5 µs\n{text}".encode("cp1252"),
    "Shift JIS": lambda text: f"# 神岡\n{text}".encode("shift_jis"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CRCRLF": lambda text: text.replace("\n", "\r\r\n"),
    "Unicode line ends": lambda text: text.replace("\n", "\u2028"),
    "no last line end": lambda text: text.rstrip(),
    "DOS end mark": lambda text: text + "\x1a",
    "blank rows": lambda text: "\n \n" + text.replace("\n", "\n\n\t\n"),
    "empty spreadsheet rows": lambda text: ",,\n" + text.replace(" ", ",") + ",,\n",
    "padding": lambda text: "  " + text.replace(" ", "    ").replace("\n", "  \n  "),
    "tabs": lambda text: text.replace(" ", "\t"),
    "aligned tabs": lambda text: text.replace(" ", "\t\t"),
    "semicolons": lambda text: text.replace(" ", ";"),
    "quoted": lambda text: "".join(
        '"' + line.replace(" ", '","') + '"\n' for line in text.splitlines()
    ),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode(), 1),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", FORMATS)
def test_form(save, kind, form):
    text, read, expected = FORMATS[kind]
    assert read(save("no extension", FORMS[form](text))) == expected


@pytest.mark.parametrize(
    "title",
    ["Exported on 14 September 2015", "2015 run", "Hanford, O1, by hand, draft, 2"],
)
@pytest.mark.parametrize("separator", " ,")
@pytest.mark.parametrize("kind", FORMATS)
def test_title_row(save, kind, separator, title):
    text, read, expected = FORMATS[kind]
    path = save("titled", f"{title}\n{text.replace(' ', separator)}")
    if kind == "par":
        with pytest.warns(cwbayes.CWBayesWarning, match="line 1: the unknown key"):
            assert read(path) == expected
    else:
        assert read(path) == expected


@pytest.mark.parametrize("form", ["UTF-16", "CRLF", "CR", "CRCRLF", "UTF-8 mark"])
@pytest.mark.parametrize("block_bytes", [9, 10, 11, 31])
def test_characters_and_line_ends_that_straddle_blocks(
    save, monkeypatch, form, block_bytes
):
    monkeypatch.setattr(source, "_BLOCK_BYTES", block_bytes)
    text, read, expected = FORMATS["segments"]
    assert read(save("good", FORMS[form](f"# été\n{text}"))) == expected
    with pytest.raises(cwbayes.InputError, match="line 4: 'x'"):
        read(save("bad", FORMS[form](f"# été\n{text}x 1\n")))
