"""However a table is saved it gives the same edges, or a message that names the cause."""

import codecs
import unicodedata
from datetime import datetime

import polars as pl
import pytest

import restless_polars as rp

CLEAN = 'from,to,time,amount\n007,Zoë,1500,12.5\n1e5,007,25000,3.25\nZoë,"Doe, J",31000,7.0\n'
ROWS = [("007", "Zoë", 1500, 12.5), ("1e5", "007", 25000, 3.25), ("Zoë", "Doe, J", 31000, 7.0)]
HEADER, BODY = CLEAN.split("\n", 1)


def separated_by(separator):
    return CLEAN.replace(",", separator).replace(f"Doe{separator} J", "Doe, J")


SPELLINGS = {
    "clean": CLEAN,
    "semicolons": separated_by(";"),
    "tabs": separated_by("\t"),
    "bars": separated_by("|"),
    "spaces": separated_by(" "),
    "aligned": separated_by("  \t ").replace("\n", " \n  "),
    "space after separator": separated_by(", "),
    "space around separator": separated_by(" , "),
    "decimal commas": separated_by(";").replace(".", ","),
    "separator named for Excel": "sep=;\n" + separated_by(";"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "blank lines": "\n\n" + CLEAN.replace("\n", "\n\n   \n"),
    "rows of separators": CLEAN + ",,,\n,,,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "title": "Payments in March 2024\n\n" + CLEAN,
    "padded title": "Payments,,,\nExported,2024-04-01,,\n,,,\n" + CLEAN,
    "title as wide as a row": "Exported,2024-04-01,by Ann,ward 3\n" + CLEAN,
    "a long licence": "# words\n" * 50_000 + CLEAN,
    "group names": "Who,,When,How much\n" + CLEAN,
    "comments": '# 3 rows, "raw, unchecked, new, long\n' + CLEAN.replace("1e5", "% a, b, c\n// note\n#note\n1e5"),
    "header in a comment": "# Payments\n# " + CLEAN,
    "header behind a mark": "#" + CLEAN,
    "header case": HEADER.upper().replace(",", " ,") + "\n" + BODY,
    "thousands": CLEAN.replace("1500", '"1,500"').replace("25000", "25000").replace("31000", "31 000"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "utf-8 mark": codecs.BOM_UTF8 + CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_edges(read, name):
    edges = read(SPELLINGS[name], **({"decimal_comma": False} if name == "thousands" else {}))
    assert edges.rows() == ROWS
    assert edges.dtypes == [pl.String, pl.String, pl.Int64, pl.Float64]


@pytest.mark.parametrize(
    "header",
    [
        "src,dst,time",
        "Source,Target,Timestamp",
        "sender,recipient,date",
        "caller,callee,t",
        "origin,destination,departure",
        "FromNodeId,ToNodeId,UnixTS",
        "from_farm,to_farm,moved_at",
        "user_a,user_b,contact time",
        "id1,id2,t",
        "i,j,t",
    ],
)
def test_header_words(read, header):
    backwards = ",".join(reversed(header.split(",")))
    assert read(f"{header}\n1,2,3\n").rows() == read(f"{backwards}\n3,2,1\n").rows() == [(1, 2, 3)]


@pytest.mark.parametrize(
    ("content", "options", "rows"),
    [
        ("who,whom,tick\n1,2,3\n", {"src": "WHO", "dst": 2, "time": "tick"}, [(1, 2, 3)]),
        ("who,whom,tick\n1,2,3\n", {"src": 2, "dst": 1, "time": 3}, [(2, 1, 3)]),
        ("from,to,time\n1,2,3\n", {"src": "to", "dst": "from"}, [(2, 1, 3)]),
        ("20 1 2\n40 2 3\n", {"time": 1}, [(1, 2, 20), (2, 3, 40)]),
        ("# Nodes: 3 Edges: 2\n# SRC DST UNIXTS\n1 2 5\n#end of data\n", {}, [(1, 2, 5)]),
        ("a,b,2024-03-14 09:30\n", {}, [("a", "b", datetime(2024, 3, 14, 9, 30))]),
        ("date,time,from,to\n2024-03-14,09:30,1,2\n", {}, [(1, 2, datetime(2024, 3, 14, 9, 30))]),
        ("source,target,5\ntarget,sink,6\n", {"time": 3}, [("source", "target", 5), ("target", "sink", 6)]),
        ("node1,node2,5\n", {"time": 3}, [("node1", "node2", 5)]),
        ("src,dst,time\n#python,#rust,5\n%a,b,6\n", {}, [("#python", "#rust", 5), ("%a", "b", 6)]),
        ("#python #rust 5\n#rust #go 6\n", {"time": 3}, [("#python", "#rust", 5), ("#rust", "#go", 6)]),
        ('src,dst,time\n"# 1","a\n# b",5\n', {}, [("# 1", "a\n# b", 5)]),
        ("src,dst,time\n1,2,3\n#4,5,6\n7,8,9\n", {"comment_prefix": "#"}, [(1, 2, 3), (7, 8, 9)]),
        ("src,dst,time\n# a,b,3\n", {"comment_prefix": ""}, [("# a", "b", 3)]),
        ('src,dst,time\n5" pipe,a,1\nb,6" pipe,2\n', {}, [('5" pipe', "a", 1), ("b", '6" pipe', 2)]),
        ("src,dst,time\nNA,US,1\nnull,NA,2\n", {"null_values": ""}, [("NA", "US", 1), ("null", "NA", 2)]),
        ("src,dst,time\n7.0,8,1\n8.0,7,2\n", {}, [(7, 8, 1), (8, 7, 2)]),
        ("7.000e+00 1.200e+01 1.000e+00\n", {"time": 3}, [(7, 12, 1.0)]),
        ("src,dst,time\n\uff17,8,1\n8,7,2\n", {}, [(7, 8, 1), (8, 7, 2)]),
        ("src,dst,time\n1.0,1,1\n1.10,1.1,2\n", {}, [("1.0", "1", 1), ("1.10", "1.1", 2)]),
        ("src,dst,time\n1e5,100000,1\n", {}, [("1e5", "100000", 1)]),
        ("src,dst,time\n7,07,1\n", {}, [("7", "07", 1)]),
        ("src,dst,time\n7,+7,1\n", {}, [("7", "+7", 1)]),
        ("src,dst,time\n1,99999999999999999999,1\n", {}, [("1", "99999999999999999999", 1)]),
        ("x^,b,1\n", {"time": 3}, [("x^", "b", 1)]),
        ("src,dst,time\n1,,3\nNULL,2,3\n4,5,6\n7,8,n/a\n", {"drop_incomplete": True}, [(4, 5, 6)]),
        ("1,2,3\n4,5,6\n", {"src": 1, "dst": 2, "time": 3, "has_header": True}, [(4, 5, 6)]),
        ("1,2,3,4\nsrc,dst,time\n4,5,6\n", {"skip_lines": 1}, [(4, 5, 6)]),
        ("src:dst:time\n4:5:6\n", {"separator": ":"}, [(4, 5, 6)]),
        ("src,dst,time\nИлья,Юля,1\n".encode("cp1251"), {"encoding": "cp1251"}, [("Илья", "Юля", 1)]),
        ("from,to\nNew York,Los Angeles\n", {"time": False}, [("New York", "Los Angeles")]),
        ("# FromNodeId\tToNodeId\n0\t1\n", {"time": False}, [(0, 1)]),
        ("a b\nb c\n", {"time": False}, [("a", "b"), ("b", "c")]),
        ("src,dst,time\n", {}, []),
    ],
)
def test_rows(read, content, options, rows):
    assert read(content, **options).rows() == rows


def test_a_late_odd_id_keeps_the_whole_column_as_typed(read):
    edges = read("src,dst,time\n" + "7,8,1\n" * 5000 + "8,007,2\n")
    assert (edges.row(0), edges.row(-1)) == (("7", "8", 1), ("8", "007", 2))


def test_other_columns_get_a_type_only_if_nothing_is_lost(read):
    edges = read(
        "src,dst,t,time_zone,zip,code,n,paid,n,\n1,2,3,1.2.10,01234,1e5,4,2024-03-14,n/a,x\n1,2,3,,,,5,,2.5,\n"
    )
    assert edges.columns[3:] == ["time_zone", "zip", "code", "n", "paid", "n_9", "column_10"]
    assert edges.dtypes[3:] == [pl.String, pl.String, pl.String, pl.Int64, pl.Date, pl.Float64, pl.String]


def test_a_column_in_the_way_is_renamed(read):
    assert read("src,dst,time,sent\n1,2,3,4\n", time="sent").to_dicts() == [
        {"src": 1, "dst": 2, "time": 4, "time_4": 3}
    ]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("20 1 2\n40 2 3\n", {}, r"(?s)no header.*src=2, dst=3, time=1.*\n  1  20, 40\n  2  1, 2"),
        ("who,whom,time\n1,2,3\n", {}, r"(?s)where `src` and `dst` are.*1  who: 1"),
        ("from,to,start_time,logged_time\n1,2,3,4\n", {}, "`time` could be 'start_time' or 'logged_time'"),
        ("source_file,target_price,time\n1,2,3\n", {}, "where `src` and `dst` are"),
        ("from,to\n1,2\n", {}, "time=False"),
        ("src,dst,time\n1,2,3\n", {"time": "when"}, "time='when' matches no single column"),
        ("src,dst,time\n1,2,3\n", {"time": 4}, "time=4 matches no single column"),
        ("src,dst,time\n1,2,3\n", {"src": 1, "dst": "src"}, "must be different"),
        ("src,dst,time\n1,2,3\n\n# note\n4,,6\n", {}, "line 5 has no value in column 'dst'.*drop_incomplete"),
        ('src,dst,time\n"a\nb",2,3\n4,5\n', {}, "line 4 has no value in column 'time'"),
        ("src,dst,time\n1,2,3\nNULL,5,6\n", {}, "line 3 has no value in column 'src' .only 'NULL'"),
        ("src,dst,time\na,b,3\n#N/A,c,6\n", {}, "line 3 has no value in column 'src'"),
        ("src,dst,time\n1,2,3\nTotal,,3\n", {}, "line 3 has no value"),
        ("src,dst,time\n1,2,3\n4,1.23457E+11,6\n", {}, "line 3, column 'dst'.*a spreadsheet has rounded"),
        ("note,src,dst,time\n,1,2,3\n# urgent,4,5,6\n", {}, "line 3 could be a comment"),
        ("a,b,n/a\nc,d,4\n", {"time": 3}, "line 1 has no value"),
        ("1,2\n1,2,3\n4,5,6\n", {"time": 3}, "line 1 has no value"),
        ("1,2,3\nsrc,dst,time\n4,5,6\n", {"time": 3}, "line 2, column 'column_3': 'time'"),
        ("src,dst,time\n1,2,3\nDoe, J,5,6\n", {}, "line 3 has 4 fields, not 3"),
        ("src dst time weight\n1 2 3 4\n1 3 4\n", {}, "line 3 has fewer"),
        ('src,dst,time\n1,"2,3\n4,5,6\n', {}, "line 2 has a quote that does not close"),
        ("src,dst,time\n1,2,3\n#4,5,6\n7,8,9\n", {}, "line 3 could be a comment.*comment_prefix='#'"),
        ("person,friend\nann,bob\n", {"time": False}, "line 1 could be a header.*has_header"),
        ("src,dst,time\nИлья,Юля,1\n".encode("cp1251"), {}, "line 2.*looks garbled.*encoding="),
        ("src,dst,time\nWałęsa,b,1\n".encode("cp1250"), {}, "line 2.*looks garbled"),
        ("src,dst,time\nZoë,b,1\n".encode() + b"b,Zo\xeb,2\n", {}, "line 2.*looks garbled"),
        ("src,dst,time\nZoë,b,1\n".encode("cp1252"), {"encoding": "utf-8"}, "line 2 is not utf-8"),
        ("src,dst,time\n東京,b,1\n".encode("shift_jis"), {}, "encoding="),
        (b"SQLite format 3\0\x10\0\x01\x01\0", {}, "neither text nor a table"),
        (CLEAN, {"src": 0}, "`src` must be a name or a position from 1"),
        (CLEAN, {"time": True}, "`time` must be"),
        (CLEAN, {"time_unit": "h"}, "`time_unit` must be"),
        (CLEAN, {"separator": "::"}, "`separator` must be"),
        (CLEAN, {"encoding": "zlib"}, "`encoding` must be"),
        (CLEAN, {"time_unit": "s", "time_format": "%Y"}, "only one"),
    ],
)
def test_messages(read, content, options, message):
    with pytest.raises(rp.InputError, match=message):
        read(content, **options)
