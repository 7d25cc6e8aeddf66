"""Files that could be read without fault, but as another graph than was meant. Each refusal's advice is followed."""

import io
import json
from itertools import product

import polars as pl
import pytest

import restless_polars as rp
from files.test_formats import parquet

pytestmark = pytest.mark.filterwarnings("error::restless_polars.RestlessWarning")

DROP = {"drop_incomplete": True}
# Two spellings, and the one id that `lowercase_ids` makes of them.
TWINS = [
    ("0x9cDe41aB", "0x9cde41ab", "0x9cde41ab"),
    ("Éve", "éve", "éve"),
    ("ACC7", "acc7", "acc7"),
    ("B", "b", "b"),
    ("Ann@x.org", "ann@x.org", "ann@x.org"),
    ("\uff2fle", "Ole", "ole"),
    ("Acme Inc.", "Acme Inc", "acme inc"),
    ("ACME INC.", "Acme Inc", "acme inc"),
    ('Ole"', "Ole", "ole"),
]
FORMATS = {
    "csv": lambda frame: frame.write_csv(),
    "json": lambda frame: frame.write_json(),
    "parquet": parquet,
    "categories": lambda frame: parquet(frame.cast({pl.String: pl.Categorical})),
}


def ends(edges):
    return [f"{src}>{dst}" for src, dst in edges.select("src", "dst").rows()]


def through(arrives_at, leaves_from):
    return pl.DataFrame({"src": ["x", leaves_from], "dst": [arrives_at, "y"], "time": [1, 2]})


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize(("one", "other", "merged"), TWINS)
def test_two_spellings_of_an_id(read, write, one, other, merged):
    content = write(through(one, other))
    with pytest.raises(rp.InputError, match=r"edges\.dat: (line|row) \d.* only in case.*lowercase_ids=True") as raised:
        read(content)
    assert repr(one) in str(raised.value)
    assert repr(other) in str(raised.value)
    assert ends(read(content, lowercase_ids=True)) == [f"x>{merged}", f"{merged}>y"]
    assert ends(read(content, lowercase_ids=False)) == [f"x>{one}", f"{other}>y"]


def test_a_twin_is_found_at_the_end_of_a_long_file(read):
    with pytest.raises(rp.InputError, match="'P7'"):
        read("src,dst,time\n" + "".join(f"p{n},p{n + 1},1\n" for n in range(70_000)) + "P7,q,1\n")


def test_spaces_around_an_id_matter_only_beside_the_id_without(read):
    with pytest.raises(rp.InputError, match="spaces"):
        read(through("b ", "b").write_json())
    assert ends(read(parquet(through("b  ", "b  ")))) == ["x>b  ", "b  >y"]
    assert ends(read(through("Acme Inc.", "Acme Inc.").write_csv(), lowercase_ids=True))[0] == "x>acme inc."


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize("mark", ["NA", "n/a", "NULL", "None", "nan", "\\N", "-", "?", "Unknown"])
def test_a_mark_for_no_value(read, write, mark):
    content = write(pl.concat([through(mark, mark), through("b", "b")]))
    with pytest.raises(rp.InputError, match=r"(line|row) \d, column 'src'.*would link.*null_values="):
        read(content)
    assert ends(read(content, null_values=mark, **DROP)) == ["x>b", "b>y"]
    assert ends(read(content, null_values=""))[:2] == [f"x>{mark}", f"{mark}>y"]


def test_naming_one_mark_does_not_make_names_of_the_others(read):
    content = "from,to,t\nNA,a,1\nNULL,b,2\n"
    with pytest.raises(rp.InputError, match="'NULL' would link"):
        read(content, null_values="NA", **DROP)
    assert ends(read(content, null_values=["NULL", ""], **DROP)) == ["NA>a"]


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize("blank", ["", " "])
def test_empty_text_is_no_id(read, write, blank):
    content = write(through(blank, "b"))
    with pytest.raises(rp.InputError, match="has no value in column 'dst'"):
        read(content)
    assert ends(read(content, **DROP)) == ["b>y"]


@pytest.mark.parametrize("rounded", ["1.23457E+11", "1,23457E+11", "1E+15", "4.11111111111111E+15", "1.23457e+06"])
def test_an_id_with_an_exponent_has_lost_digits(read, rounded):
    for content in (through(rounded, rounded).write_csv(separator=";"), f"src;dst;t\n{rounded};{rounded};1\n"):
        with pytest.raises(rp.InputError, match="a spreadsheet has rounded"):
            read(content)
    with pytest.raises(rp.InputError, match="a spreadsheet has rounded"):
        read(through(rounded, "b").write_json())


def test_long_ids_that_all_end_in_zeros(read):
    cards = "from,to,t\n4539578763621480,4556737586899850,1\n"
    with pytest.raises(rp.InputError, match=r"line 2.*rounded.*lowercase_ids=False"):
        read(cards)
    assert read(cards, lowercase_ids=False).height == 1
    assert read(cards + "4556737586899855,7,2\n").height == 2


def test_a_terminals_colours_are_no_part_of_an_id(read):
    with pytest.raises(rp.InputError, match="colour code"):
        read("src,dst,time\n\x1b[32ma,b,1\n")


@pytest.mark.parametrize(
    ("content", "whole"),
    [
        ('src,dst,t,note\na,b,1,"so\nb,c,2,ok\nc,d,3,so"\n', ["a>b", "b>c", "c>d"]),
        ('src,dst,t,note\na,b,1,"so\n\nb,c,2,so"\nc,d,3,ok\n', ["a>b", "b>c", "c>d"]),
        ('src;note;dst;t\na;"5;b;1\nb;7";c;2\n', ["a>b", "b>c"]),
        ('src\tdst\tt\tnote\na\tb\t1\t"so\nb\tc\t2\tok\n', ["a>b", "b>c"]),
        ('src,dst,t,note\na,b,1,"so\nb,c,2,a "b" c\n', ["a>b", "b>c"]),
    ],
)
def test_stray_quotes(read, content, whole):
    with pytest.raises(rp.InputError, match=r"line 2.*has_quotes=False"):
        read(content)
    assert ends(read(content, has_quotes=False)) == whole


@pytest.mark.parametrize("note", ["two lines,\nand a comma", "Hi,\nred, green, blue, or grey\nAnn", "a\nb, c, d, e"])
def test_prose_in_a_cell_is_no_row(read, note):
    assert read(f'src,dst,t,note\na,b,1,"{note}"\n')["note"].to_list() == [note]


BANKS = "When,From Bank,Account,To Bank,Account\n1,1,50,2,60\n2,3,60,3,70\n"


def test_banks_are_not_taken_for_accounts(read):
    with pytest.raises(rp.InputError, match=r"src=\['From Bank', 'Account'\], dst=\['To Bank', 'Account_5'\]"):
        read(BANKS)
    joined = read(BANKS, src=["From Bank", "Account"], dst=["To Bank", "Account_5"])
    assert ends(joined) == ends(read(BANKS, src=[2, 3], dst=(4, 5))) == ["1~50>2~60", "3~60>3~70"]
    assert joined["From Bank"].to_list() == [1, 3]
    assert ends(read(BANKS, src="From Bank", dst="To Bank")) == ["1>2", "3>3"]


def test_one_account_number_at_two_banks(read):
    content = "t,from_bank,from_account,to_bank,to_account\n1,A,7,B,7\n"
    with pytest.raises(rp.InputError, match=r"'7' occurs at two banks; pass src=\['from_bank', 'from_account'\]"):
        read(content)
    assert ends(read(content, src="from_account", dst="to_account")) == ["7>7"]
    assert ends(read(content.replace("B,7", "B,8"))) == ["7>8"]


def test_different_cells_never_make_one_id(read):
    texts = ["".join(letters) for size in (1, 2, 3) for letters in product("a~\\", repeat=size)]
    cells = pl.DataFrame(list(product(texts, texts)), schema=["one", "other"], orient="row")
    edges = read(cells.with_columns(x="one", y="other", t=1).write_csv(), src=[1, 2], dst=[3, 4])
    assert edges["src"].n_unique() == cells.height
    assert edges["src"].equals(edges["dst"])


def test_each_part_of_an_id_is_read_as_an_id(read):
    typed = pl.DataFrame({"chain": "eth", "from": [7.0, 8.0], "to": [8, 9], "t": 1})
    assert ends(read(parquet(typed), src=["chain", "from"], dst=["chain", "to"])) == ["eth~7>eth~8", "eth~8>eth~9"]
    for content, options, message in (
        (BANKS.replace(",70", ","), {"src": [2, 3], "dst": [4, 5]}, "line 3 has no value in column 'To Bank' or"),
        (BANKS, {"src": [2, 3], "dst": 5}, "equally many columns"),
        (BANKS, {"src": []}, "`src` must be"),
    ):
        with pytest.raises(rp.InputError, match=message):
            read(content, **options)


@pytest.mark.parametrize(
    ("content", "directed", "stated"),
    [
        ("Source,Target,Type,Timestamp\na,b,Undirected,1\n", [False], False),
        ("Source,Target,Type,t\na,b,Undirected,1\nb,c,Directed,2\nc,d,,3\n", [False, True, True], None),
        ("src,dst,t,directed\na,b,1,false\nb,c,2,TRUE\n", [False, True], None),
        ("src,dst,t,Directed\na,b,1,0\n", [False], False),
        ("src,dst,t,directed\na,b,1,yes\n", [True], True),
        ("src,dst,t,undirected\na,b,1,1\n", [False], False),
        ("% sym unweighted\n1 2 1 5\n", [False], False),
        ("p motif 2 1 9 5 0\ne 1 2 1\n", [False], False),
        ('{"directed": false, "links": [{"source": "a", "target": "b", "time": 1}]}', [False], False),
        ("Source,Target,Type,t\na,b,Directed,1\n", None, True),
        ("Source,Target,Type,t\na,b,call,1\n", None, None),
    ],
)
def test_a_stated_direction_becomes_a_column(read, content, directed, stated):
    assert read(content).to_dict(as_series=False).get("directed") == directed
    assert directed is None or read(content).schema["directed"] == pl.Boolean
    assert rp.read_instance(io.StringIO(content)).directed is stated


def test_konects_removals_are_no_contacts(read):
    assert ends(read("% asym dynamic\n1 2 +1 10\n2 3 -1 20\n")) == ["1>2"]
    assert ends(read("% asym signed\n1 2 +1 10\n2 3 -1 20\n")) == ["1>2", "2>3"]


def test_the_awkward_files(shared):
    for case in json.loads((shared / "files" / "expected.json").read_text()):
        try:
            edges = rp.read_edges(shared / "files" / case["file"], **case.get("options", {}))
        except rp.InputError as error:
            edges, said = None, str(error).replace(case["file"], "")
        if edges is None:
            assert case["says"] in said
        elif "ends" in case:
            assert edges.select("src", "dst").rows() == list(map(tuple, case["ends"]))
            assert "exact" not in case or sum(map(int, edges[case["exact"][0]])) == case["exact"][1]
            assert not case.get("temporal") or edges["time"].dtype.is_temporal()
        else:
            assert case["says"] in edges.columns, case
