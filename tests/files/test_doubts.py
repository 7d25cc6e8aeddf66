"""Files that read without fault, but probably as another graph than was meant. Each warning's advice is followed."""

import bz2
import gzip
import io
import json
import lzma
import warnings

import polars as pl
import pytest

import restless_polars as rp

pytestmark = pytest.mark.filterwarnings("error::restless_polars.RestlessWarning")

ADDRESS = "0x" + "9cDe" * 10
# The content, a part of the warning, the ends as read, then the options that it advises and the ends with those.
DOUBTFUL = {
    "NA": (
        "from,to,t\nNA,a,1\na,b,2\n",
        "line 2 has 'NA'",
        ["NA>a", "a>b"],
        {"null_values": "NA", "drop_incomplete": True},
        ["a>b"],
    ),
    "a name": ("from,to,t\nNA,ZA,1\n", "null_values=''", ["NA>ZA"], {"null_values": ""}, ["NA>ZA"]),
    "dump": (
        "src\tdst\tt\na\t\\N\t1\nb\tc\t2\n",
        r"'\\N'",
        ["a>\\N", "b>c"],
        {"null_values": ["\\N"], "drop_incomplete": True},
        ["b>c"],
    ),
    "JSON": (
        '[{"src": "null", "dst": "a", "t": 1}]',
        "row 1 has 'null'",
        ["null>a"],
        {"null_values": "null", "drop_incomplete": True},
        [],
    ),
    "banks": (
        "t,From Bank,Account,To Bank,Account\n1,10,x,11,y\n",
        "src='Account', dst='Account_5'",
        ["10>11"],
        {"src": "Account", "dst": "Account_5"},
        ["x>y"],
    ),
    "accounts": (
        "t,from,to,debit_iban,credit_iban\n1,A,B,x,y\n",
        "'debit_iban'",
        ["A>B"],
        {"src": "debit_iban", "dst": "credit_iban"},
        ["x>y"],
    ),
    "one number": (
        "t,from_bank,from_account,to_bank,to_account\n1,A,7,B,7\n",
        "'7' occurs at two banks",
        ["7>7"],
        {"src": "from_account", "dst": "to_account"},
        ["7>7"],
    ),
    "quote": (
        'src,dst,t,note\na,b,1,"so\nb,c,2,ok\nc,d,3,so"\n',
        "quote in line 2",
        ["a>b"],
        {"has_quotes": False},
        ["a>b", "b>c", "c>d"],
    ),
    "two rows": (
        'src;note;dst;t\na;"5;b;1\nb;7";c;2\n',
        "has_quotes=True",
        ["a>c"],
        {"has_quotes": False},
        ["a>b", "b>c"],
    ),
    "case": (
        f"from,to,t\n{ADDRESS},{ADDRESS.lower()},1\n",
        "differ only in case",
        [f"{ADDRESS}>{ADDRESS.lower()}"],
        {"lowercase_ids": True},
        [f"{ADDRESS.lower()}>{ADDRESS.lower()}"],
    ),
    "name": (
        "from,to,t\nann,Éve,1\néve,bob,2\n",
        "'Éve' and 'éve' differ only in case",
        ["ann>Éve", "éve>bob"],
        {"lowercase_ids": True},
        ["ann>éve", "éve>bob"],
    ),
    "mail": (
        "from,to,t\nAnn@x.org,ann@x.org,1\n",
        "lowercase_ids=False",
        ["Ann@x.org>ann@x.org"],
        {"lowercase_ids": False},
        ["Ann@x.org>ann@x.org"],
    ),
}


def ends(edges):
    return [f"{src}>{dst}" for src, dst in edges.select("src", "dst").rows()]


@pytest.mark.parametrize("name", DOUBTFUL)
def test_the_table_stays_and_the_advice_settles_it(read, name):
    content, message, as_read, advice, as_meant = DOUBTFUL[name]
    with pytest.warns(rp.RestlessWarning, match=f"edges.dat: .*{message}") as caught:
        assert ends(read(content)) == as_read
    assert caught[0].filename.endswith("conftest.py")
    assert ends(read(content, **advice)) == as_meant


@pytest.mark.parametrize(
    "content",
    [
        'src,dst,t,note\na,b,1,"two lines,\nand a comma"\n',
        "from,to,t\nA,a,1\n",
        "from,to,t\nxK9q,xk9q,1\n",
        "from,to,t,type\na,b,1,Directed\n",
        "t,from_bank,from_account,to_bank,to_account\n1,A,7,B,8\n",
    ],
)
def test_an_ordinary_file_gives_no_warning(read, content):
    assert read(content).height == 1


def test_a_rating_is_no_time(read):
    signed = "6,2,4,1289241911.7\n6,5,-2,1289241941.5\n"
    with pytest.warns(rp.RestlessWarning, match="pass time=4"):
        read(signed, src=1, dst=2, time=3)
    assert read(signed, src=1, dst=2, time=4)["time"][0] == 1289241911.7


def test_ids_in_json_meet_the_checks_of_text(read):
    with pytest.raises(rp.InputError, match="row 1 has no value in column 'dst'"):
        read('[{"src": "a", "dst": " ", "time": 1}]')
    with pytest.raises(rp.InputError, match="a spreadsheet has rounded"):
        read('[{"src": "a", "dst": "1.23457E+11", "time": 1}]')
    with pytest.warns(rp.RestlessWarning, match="a space around the id 'b '"):
        read('[{"src": "a", "dst": "b ", "time": 1}]')


@pytest.mark.parametrize(
    "content",
    [
        "Source,Target,Type,Timestamp\na,b,Undirected,1\n",
        "src,dst,t,directed\na,b,1,false\n",
        "% sym unweighted\n1 2 1 5\n",
        '{"directed": false, "links": [{"source": "a", "target": "b", "time": 1}]}',
    ],
)
def test_a_stated_direction(read, content):
    with pytest.warns(rp.RestlessWarning, match="ask with directed=False"):
        read(content)
    assert rp.read_instance(io.StringIO(content)).directed is False


def test_mixed_directions(read):
    with pytest.warns(rp.RestlessWarning, match="some edges directed and some undirected"):
        read("Source,Target,Type,t\na,b,Undirected,1\nb,c,Directed,2\n")


def test_konects_removals_are_no_contacts(read):
    with pytest.warns(rp.RestlessWarning, match="1 of its rows remove an edge"):
        assert ends(read("% asym dynamic\n1 2 +1 10\n2 3 -1 20\n")) == ["1>2"]
    assert ends(read("% asym signed\n1 2 +1 10\n2 3 -1 20\n")) == ["1>2", "2>3"]


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_no_stream_goes_unread(read, compress):
    first, second = compress(b"src,dst,t\na,b,1\n"), compress(b"b,c,2\n" * 50)
    for padding in (b"", bytes(8), bytes(100_000)):
        assert read(first + padding + second + padding).height == 51
    for damaged in (second[:-9], b"x" + second[1:], second[:12] + b"\xff" * 4 + second[16:]):
        with pytest.raises(rp.InputError, match="damaged"):
            read(first + damaged)


def test_the_awkward_files(shared):
    for case in json.loads((shared / "files" / "expected.json").read_text()):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                edges, said = rp.read_edges(shared / "files" / case["file"], **case.get("options", {})), ""
            except rp.InputError as error:
                edges, said = pl.DataFrame({"src": [], "dst": []}), str(error)
        said += "".join(str(warning.message) for warning in caught).replace(case["file"], "")
        is_right = "ends" in case and edges.select("src", "dst").rows() == list(map(tuple, case["ends"]))
        assert is_right or case.get("says", "\0") in said, case
        assert "exact" not in case or sum(map(int, edges[case["exact"][0]])) == case["exact"][1]
        assert not case.get("temporal") or edges["time"].dtype.is_temporal()


@pytest.mark.parametrize(
    ("row", "message"), [("a,b,45365.375", "give waits in days"), ("\x1b[32ma,b,1", "colour code")]
)
def test_what_other_programs_leave_behind(read, row, message):
    with pytest.warns(rp.RestlessWarning, match=message):
        assert read(f"src,dst,time\n{row}\n").height == 1
