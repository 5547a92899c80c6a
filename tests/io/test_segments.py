"""Segment lists."""

import json

import numpy as np
import pytest

from cwbayes import InputError, read_segments

# Two segments, from A to B and from C to D, in GPS seconds.
A = 1126051200
B = 1126051300
C = 1126051400
D = 1126051600
PAIRS = [[C, D], [A, B]]
DOCTYPE = '<!DOCTYPE LIGO_LW SYSTEM "ligolw_dtd.txt">'


def ligolw(
    segments=f"0,{A},0,{B},0,\n0,{C},0,{D},0",
    flags='0,"H1","READY"',
    doctype=DOCTYPE,
    prefix="",
):
    """A LIGO_LW document, with the given rows in its tables of segments and flags."""

    def table(name, columns, rows):
        columns = "".join(
            f'<Column Name="{prefix}{column}"/>' for column in columns.split()
        )
        stream = f'<Stream Delimiter=",">\n{rows}\n</Stream>'
        return f'<Table Name="{prefix}{name}:table">{columns}{stream}</Table>'

    times = (
        "segment_definer:segment_def_id start_time start_time_ns end_time end_time_ns"
    )
    tables = (
        table("segment_definer", "segment_def_id ifos name", flags),
        table("segment", times, segments),
    )
    known = table("segment_summary", times, f"0,{A},0,{D},0")
    return (
        f"<?xml version='1.0'?>\n{doctype}\n<LIGO_LW>{known}{''.join(tables)}</LIGO_LW>"
    )


FORMS = {
    "GWOSC's JSON": json.dumps(
        {"id": "H1_DATA", "start": A - 9, "end": D + 9, "segments": PAIRS}
    ),
    "GWOSC's second API": json.dumps(
        {"next": None, "results": [{"start": a, "stop": b} for a, b in PAIRS]}
    ),
    "DQSEGDB": json.dumps(
        {"known": [[A, D]], "active": PAIRS, "metadata": None}, indent=1
    ),
    "DQSEGDB's report": json.dumps(
        {"results": [{"name": "X", "active": PAIRS}], "query_information": {}}
    ),
    "a list of one flag": json.dumps([{"known": [[A, D]], "active": PAIRS}]),
    "pairs on one long line": json.dumps(PAIRS * 5000),
    "numbers in quotes": json.dumps([[str(a), str(b)] for a, b in PAIRS]),
    "LIGO_LW": ligolw(),
    "old LIGO_LW": ligolw(
        f'"d:0",{A},,{B},,\n"d:0",{C},,{D},,',
        '"d:0","H1","A, \\"B\\""',
        prefix="group:",
    ),
    "two versions of a flag": ligolw(
        f"0,{A},0,{B},0,1,{C},0,{D},0", '0,"H1","X",1,"H1","X",2,"H1","unused"'
    ),
    "a title in brackets": f"[H1]\n{A} {B}\n{C} {D}\n",
    "two columns": f"{A} {B}\n{C} {D}\n",
    "GWOSC": f"{A} {B} 100\n{C} {D} 200\n",
    "segwizard": (
        f"# seg\tstart\tstop\tduration\n0\t{A}\t{B}\t100\n1\t{C}\t{D}\t200\n"
    ),
    "segwizard without a header": f"1 {A} {B} 100\n2 {C} {D} 200\n",
    "unsorted, touching and overlapping": (
        f"{C} {D}\n{A + 50} {B}\n{A} {A + 50}\n{C + 1} {C + 2}\n"
    ),
    "columns by name": f"flag,gps_end,gps_start\nscience,{B},{A}\nscience,{D},{C}\n",
    "a title with times": f"# from {A} to {D}\nstart;end\n{A},0;{B},0\n{C},0;{D},0\n",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_form(save, form, encoding):
    path = save("segments", FORMS[form].encode(encoding))
    assert read_segments(path).tolist() == [[A, B], [C, D]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{A} {B}\n{D} {C}\n", "line 2: the segment ends before it starts"),
        (f"{A} {B} 99\n", "line 1: the duration"),
        (f"{A} 100\n", "line 1: the segment ends before"),
        (f"{A}\n", "line 1: 1 columns"),
        (f"start,end\nn/a,{B}\n{C},{D}\n", "line 2: a value is missing"),
        (f"start,end\n#REF!,{B}\n{C},{D}\n", "line 2: a value is missing"),
        (f"start,end\nabout {A},{B}\n{C},{D}\n", "line 2: .* is not a number"),
        (f"start,end\nunknown,{B}\n{C},{D}\n", "line 2: .* is not a row of numbers"),
        (f"{A} {B}\n{C} 11260", "line 2: .*truncated"),
        ("57277.1 57277.9\n", "line 1: .*MJD"),
        (
            json.dumps(
                {"active": PAIRS, "metadata": {"active_indicates_ifo_badness": True}}
            )
            + "\n",
            "is a veto",
        ),
        (
            json.dumps({"next": "page 2", "results": PAIRS}) + "\n",
            "one page of a longer list",
        ),
        (json.dumps([{"active": PAIRS}, {"active": []}]) + "\n", "several flags"),
        (
            json.dumps(
                [{"active": PAIRS, "metadata": {"active_indicates_ifo_badness": True}}]
            )
            + "\n",
            "a veto:",
        ),
        (json.dumps({"segments": []}) + "\n", "no segments"),
        (json.dumps({"known": PAIRS}) + "\n", "one list of"),
        (json.dumps([[A, B], [C, None]]) + "\n", "segment 2: .* is not two GPS times"),
        (json.dumps([[A, B], [D, C]]) + "\n", "segment 2: the segment ends before"),
        (json.dumps(PAIRS, indent=1)[:-9], r"line \d+: the JSON is truncated"),
        (ligolw()[:-20], r"line \d+: the XML is truncated"),
        (ligolw(f"0,{A},0,{B}"), "segment table is damaged"),
        (ligolw(""), "no segments"),
        (
            ligolw(f"0,{A},0,{B},0,1,{C},0,{D},0", '0,"H1","X",1,"L1","X"'),
            "several flags.*H1:X, L1:X.*gwpy",
        ),
        (ligolw().replace('"segment:', '"veto_definer:'), "a veto definer"),
        ("<html>\n<p>Not found</p></html>", "XML, without"),
        ("# nothing was observed\n", "no rows of numbers"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_ambiguous_and_broken_lists(save, text, message):
    with pytest.raises(InputError, match=rf"s\.txt.*{message}"):
        read_segments(save("s.txt", text))


def test_nanoseconds(save):
    path = save("s", ligolw(f"0,{A},250000000,{B},500000000"))
    assert read_segments(path).tolist() == [[A + 0.25, B + 0.5]]


def test_entities_and_dtds_are_never_resolved(save):
    dtd = save("local.dtd", f'<!ENTITY start "{A}">')
    number = save("number.txt", str(A))
    for doctype in (
        f'<!DOCTYPE LIGO_LW SYSTEM "{dtd.as_uri()}">',
        f'<!DOCTYPE LIGO_LW [<!ENTITY start "{A}">]>',
        f'<!DOCTYPE LIGO_LW [<!ENTITY start SYSTEM "{number.as_uri()}">]>',
    ):
        with pytest.raises(
            InputError, match=r"s\.xml, line \d+: XML entities are never resolved"
        ):
            read_segments(save("s.xml", ligolw(f"0,&start;,0,{B},0", doctype=doctype)))


@pytest.mark.parametrize("name", ["gwosc.json", "dqsegdb.json", "ligolw.xml"])
def test_other_programs_lists(shared, name):
    expected = [[1167559922, 1167559935], [1167559937, 1167559950]]
    assert read_segments(shared / f"cases/segments_{name}").tolist() == expected


def test_a_real_list(shared):
    segments = read_segments(shared / "data/segments/S4H1segments.txt")
    assert np.diff(segments).sum() == 1356922  # as its header says
