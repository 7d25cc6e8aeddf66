"""Whatever is written must be read back or refused, and no input may raise anything but our own errors."""

import bz2
import contextlib
import csv
import gzip
import io
import json
import lzma
import unicodedata
from datetime import datetime

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import restless_polars as rp
from files.test_formats import KONECT, PAPER, zipped

pytestmark = pytest.mark.filterwarnings("ignore::restless_polars.RestlessWarning")

LETTERS = "ab7 0,;|\t\"'#%/=\n.-é東"
WORDS = st.text(LETTERS, max_size=5).map(lambda text: f"x{text}y") | st.sampled_from(["007", "1e5", "+1", "#a"])
ANY_TEXT = st.text().map(lambda text: unicodedata.normalize("NFC", f"{text}x"))
TIMES = st.integers(-(2**63), 2**63 - 1)
EDGES = st.lists(st.tuples(WORDS, WORDS, TIMES), max_size=6).map(lambda edges: [("first", "007", 0), *edges])
NUMBERED_EDGES = st.lists(st.tuples(st.integers(-5, 2000), st.integers(-5, 2000), TIMES), min_size=1, max_size=6)
MOMENTS = st.datetimes(datetime(1000, 1, 1)).map(lambda moment: moment.replace(microsecond=0))

SEEDS = [
    b'# note\nfrom,to,time,w\n007,"a, b",2024-03-14 09:30:00+01:00,1.5\nb,c,2024-03-15T10:00:00.25Z,n/a\n',
    b"Title\n\nDate;Time;Sender;Recipient\n14.03.2024;9:30;1;2\n15.03.2024;10:30;2;3\n",
    b"src\tdst\tt\tarrival\n1\t2\t1.234,5\t7\n2.0\t3\t12,5\t8\n",
    b'20 1 2 "a b"\n40  2 3 c\n',
    b'[{"src": 1, "dst": "b", "time": "3 Mar 2024", "tags": [1]}, {"src": 2, "dst": "c", "time": null}]',
    b'{"src": 1, "dst": 2, "time": 3.5}\n{"src": 2, "dst": 3, "time": 1e3}\n',
    b'{"edges": [[1, 2, 3], [4, 5, 6]]}',
    b"from,to,Date,Start Time,End Time,amount\n'+1,b,20240314,9:00,NA,$1.50\nb,c,20240315,9:00,9:30,$2\n",
    b"i,j,timestamp,datetime,end_time\n1,2,1710406800,2024-03-14 09:00,2024-03-15\n2,3,1710406800,2024-03-14 09:00,\n",
    KONECT,
    PAPER.encode(),
    gzip.compress(b"src,dst,time\n1,2,3\n", mtime=0),
    bz2.compress(b"src,dst,time\n1,2,3\n") * 2,
    lzma.compress(b"src,dst,time\n1,2,3\n") + bytes(4) + lzma.compress(b"2,3,4\n"),
    b"t,From Bank,Account,To Bank,Account,Type,features\n1,10,0xAB12cd34,11,0xab12cd34,Undirected,0.5,2\n",
    b"% asym dynamic\n1 2 +1 10\n2 3 -1 20\n",
    zipped({"a.csv": "src,dst,time\n1,2,3\n"}),
]
PIECES = st.binary(max_size=3) | st.sampled_from(
    [
        *(bytes([code]) for code in b'\n\r\t ,;"#%:-.09e[]{}^*$'),
        b"",
        b"9" * 45,
        b"null",
        b"time",
        b"\xef\xbb\xbf",
        b"^a$",
    ]
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "src": st.sampled_from([1, 2, "from", [1, 2]]),
        "time": st.sampled_from([1, 3, "t", False]),
        "arrival_time": st.just(4),
        "end_time": st.sampled_from([4, False]),
        "amount": st.just(4),
        "time_unit": st.sampled_from(["s", "ns", "excel", "ticks"]),
        "time_format": st.sampled_from(["%d.%m.%Y", "%s", "%H:%M", "%Y-%m-%d %H", "%", "%+"]),
        "separator": st.sampled_from(", \t^\\]c0"),
        "encoding": st.sampled_from(["latin-1", "utf-16"]),
        "decimal_comma": st.booleans(),
        "has_header": st.booleans(),
        "comment_prefix": st.sampled_from(["", "#", "1", "é"]),
        "skip_lines": st.integers(0, 5),
        "drop_incomplete": st.booleans(),
        "null_values": st.sampled_from(["", "1", "b"]),
        "has_quotes": st.booleans(),
        "lowercase_ids": st.booleans(),
    },
).flatmap(lambda options: st.sets(st.sampled_from([*options, "src"]), max_size=3).map(
    lambda kept: {name: value for name, value in options.items() if name in kept}
))  # fmt: skip


def read(content, **options):
    return rp.read_edges(io.BytesIO(content), **options)


@st.composite
def damaged_files(draw):
    content = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(content)))
        content = content[:start] + draw(PIECES) + content[start + draw(st.sampled_from([0, 0, 1, 2, 10, 500])) :]
    return content


@given(damaged_files() | st.lists(PIECES).map(b"".join), OPTIONS)
@example(b"src,dst,time,^a$,*\n1,2,3,4,5\n", {})
def test_any_bytes_give_edges_or_our_error(content, options):
    with contextlib.suppress(rp.RestlessError):
        edges = read(content, **options)
        needed = ["src", "dst"] if options.get("time") is False else ["src", "dst", "time"]
        assert edges.columns[: len(needed)] == needed
        assert not any(edges[name].has_nulls() for name in needed)


@given(
    EDGES | NUMBERED_EDGES,
    st.sampled_from(",;\t| "),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    st.sampled_from(["", "Contacts\n\n", "# one, two; three\n"]),
    st.permutations(range(3)),
)
@example([("first", "007", 0), ("#a", "x\ny", 1)], ",", "\n", "utf-8", csv.QUOTE_MINIMAL, "", [0, 1, 2])
def test_delimited_text_is_read_back(edges, separator, line_end, encoding, quoting, top, order):
    if separator == " " and any("\t" in str(cell) for edge in edges for cell in edge):
        quoting = csv.QUOTE_ALL  # A bare tab separates too.
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n")
    writer.writerows([row[column] for column in order] for row in [("Source", "Target", "Time"), *edges])
    assert read((top + text.getvalue()).replace("\n", line_end).encode(encoding)).rows() == edges


@given(NUMBERED_EDGES, st.sampled_from([",", ";", "\t", " ", "  ", ", "]), st.sampled_from(["", "% note\n"]))
def test_no_row_is_taken_for_a_header(edges, separator, top):
    text = top + "".join(separator.join(map(str, edge)) + "\n" for edge in edges)
    assert read(text.encode(), time=3).rows() == edges


@given(st.lists(st.tuples(ANY_TEXT, ANY_TEXT, TIMES), min_size=1, max_size=4), st.booleans())
def test_json_is_read_back(edges, as_lines):
    records = [dict(zip(("from", "to", "t"), edge, strict=True)) for edge in edges]
    text = "\n".join(map(json.dumps, records)) if as_lines else json.dumps(records)
    assert read(text.encode(), lowercase_ids=False).rows() == edges


@given(
    st.lists(MOMENTS, min_size=1, max_size=4),
    st.sampled_from(["%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y"]),
    st.sampled_from([" %H:%M:%S", "T%H:%M:%S", " %I:%M:%S %p"]),
)
def test_dates_are_read_back_or_called_ambiguous(moments, date_format, time_format):
    text = "src;dst;time\n" + "".join(f"1;2;{moment.strftime(date_format + time_format)}\n" for moment in moments)
    could_swap = all(moment.day <= 12 for moment in moments) and any(moment.day != moment.month for moment in moments)
    if could_swap and date_format in ("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"):
        with pytest.raises(rp.InputError, match="day first or month first"):
            read(text.encode())
    else:
        assert read(text.encode())["time"].to_list() == moments
    assert read(text.encode(), time_format=date_format + time_format)["time"].to_list() == moments


@given(st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=4), st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_are_read_back(hundredths, marks):
    spelled = [f"{number / 100:,.2f}".translate(str.maketrans(",.", marks)) for number in hundredths]
    text = "src;dst;time\n" + "".join(f"1;2;{number}\n" for number in spelled)
    assert read(text.encode())["time"].to_list() == [number / 100 for number in hundredths]
