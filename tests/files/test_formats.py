"""Parquet, JSON, KONECT, the paper's format, and what they come packed in."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from datetime import datetime

import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from restless_polars._readers import columnar, unpack

CSV = b"src,dst,time\n1,2,3\n"
KONECT = b"% sym positive\n% 2 3 3\n1 2\t1  30 \n2 3 1 40\n"
PAPER = "p motif 3 2 9 5 0\ne 1 2 1\ne 2 3 4\nr 2 3\ns 1 1\n"


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:bz2") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


def parquet(frame):
    stored = io.BytesIO()
    frame.write_parquet(stored)
    return stored.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "two gzip members": lambda data: gzip.compress(data[:5]) + gzip.compress(data[5:]),
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": lambda data: pa.compress(data, "zstd", asbytes=True),
    "zip": lambda data: zipped({"d/edges.csv": data, "README.txt": "hello", "__MACOSX/d/._edges.csv": "x"}),
    "tar": lambda data: tarred({"d/out.net": data, "d/ent.net.names": b"x"}),
    "gzip in zip": lambda data: zipped({"edges.csv.gz": gzip.compress(data)}),
}


@pytest.mark.parametrize("name", PACKERS)
def test_packed_files(read, name):
    packed = PACKERS[name](CSV)
    assert read(packed).rows() == [(1, 2, 3)]
    with pytest.raises(rp.InputError, match="cannot be unpacked"):
        read(packed[:-6])


@pytest.mark.parametrize("name", PACKERS)
def test_expansion_has_a_limit(read, monkeypatch, name):
    monkeypatch.setattr(unpack, "EXPANSION_ALLOWANCE", 1000)
    with pytest.raises(rp.LimitError, match=r"edges\.dat: it expands past the limit"):
        read(PACKERS[name](CSV + b"\n" * 2_000_000))


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz", "zstd"])
def test_no_stream_goes_unread(read, name):
    first, second = PACKERS[name](CSV), PACKERS[name](b"2,3,4\n" * 50)
    for padding in (b"", bytes(8), bytes(100_000)) if name in ("gzip", "xz") else (b"",):
        assert read(first + padding + second + padding).height == 51
    for damaged in (second[:-9], b"x" + second[1:], second[:4] + b"\xff" * 12 + second[16:]):
        with pytest.raises(rp.InputError, match="damaged"):
            read(first + damaged)


def test_parquet_has_a_limit_too(read, monkeypatch):
    monkeypatch.setattr(columnar, "MAX_EXPANDED_BYTES", 10_000)
    with pytest.raises(rp.LimitError, match="expands past the limit"):
        read(parquet(pl.DataFrame({"src": [1] * 1000, "dst": 2, "time": 3})))


def test_a_path_is_one_local_file(tmp_path):
    (tmp_path / "a1.csv").write_bytes(CSV + CSV)
    (tmp_path / "a[1].csv").write_bytes(CSV)
    assert rp.read_edges(tmp_path / "a[1].csv").height == 1
    for path in (tmp_path / "*.csv", (tmp_path / "a1.csv").as_uri()):
        with pytest.raises(rp.InputError, match="never a URL or a pattern"):
            rp.read_edges(path)
    with pytest.raises(rp.InputError, match="the parts of one table only"):
        rp.read_edges(tmp_path)


def test_parquet_keeps_its_types(read):
    frame = pl.DataFrame(
        {"w": [0.5], "When": [datetime(2024, 3, 14)], "from": ["007"], "to": ["7"]},
        schema_overrides={"When": pl.Datetime("ns", "Europe/Paris"), "from": pl.Categorical, "to": pl.Categorical},
    )
    assert_frame_equal(read(parquet(frame)), frame.select(src="from", dst="to", time="When", w="w"))
    with pytest.raises(rp.InputError, match="already"):
        read(parquet(frame), time_unit="s")
    with pytest.raises(rp.InputError, match="cut short"):
        read(parquet(frame)[:-20])


@pytest.mark.parametrize(
    "content",
    [
        '[{"from": 1, "to": 2, "time": 3}, {"time": 6, "to": 5, "from": 4}]',
        '// export\n[{"from": 1.0, "to": 2, "time": "3"}, {"from": 4, "to": 5, "time": 6}]',
        '{"from": 1, "to": 2, "time": 3}\n\n{"from": 4, "to": 5, "time": 6}',
        '{"from": 1, "to": 2, "time": 3} {"from": 4, "to": 5, "time": 6}\n',
        '{\n"from": 1, "to": 2, "time": 3\n}\n{\n"from": 4, "to": 5, "time": 6\n}\n',
        '{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2, "t": 3}, {"source": 4, "target": 5, "t": 6}]}',
        '{"src": {"0": 1, "1": 4}, "dst": {"1": 5, "0": 2}, "time": {"0": 3, "1": 6}}',
        '{"columns": ["time", "src", "dst"], "index": [0, 1], "data": [[3, 1, 2], [6, 4, 5]]}',
        '{"src": [1, 4], "dst": [2, 5], "time": [3, 6]}',
    ],
)
def test_json_shapes(read, content):
    edges = read(content)
    assert (edges.rows(), edges.dtypes) == ([(1, 2, 3), (4, 5, 6)], [pl.Int64] * 3)


def test_json_ids_stay_as_typed(read):
    assert read('{"src": "007", "dst": 7, "time": 1}').rows() == [("007", "7", 1)]
    assert read('{"src": "e\\u0301", "dst": "\\u00e9", "time": 1}').rows() == [("é", "é", 1)]
    assert read('[["1", "2", 5], ["2", "1e5", 6]]', time=3).rows() == [("1", "2", 5), ("2", "1e5", 6)]


def test_konect(read):
    instance = rp.read_instance(io.BytesIO(KONECT))
    assert instance.edges.columns == ["src", "dst", "time", "weight", "directed"]
    assert instance.edges.rows() == [(1, 2, 30, 1, False), (2, 3, 40, 1, False)]
    assert instance.directed is False
    assert read("% asym unweighted\n1 2\n", time=False).rows() == [(1, 2)]


def test_the_two_sides_of_a_bipartite_konect_file_stay_apart(read):
    assert read("% bip unweighted\n1 1 1 5\n").row(0) == ("left:1", "right:1", 5, 1, False)


def test_both_headers_of_the_papers_format():
    published = rp.read_instance(io.StringIO(PAPER))
    program = (
        "p graph 3 2\np dir 1\np tmax 9\np rtmax 5\ne 1  2 1\r\ne 2 3 4\nr 2 3\np sources 1 1\np separators 2 2 3\n"
    )
    generated = rp.read_instance(io.StringIO(program + "p destinations 1 3\n"))
    for instance in (published, generated):
        assert (instance.edges[:, :3].rows(), instance.vertices.rows()) == ([(1, 2, 1), (2, 3, 4)], [(2, 3)])
        assert (instance.sources, instance.max_wait) == ([1], 5)
    assert (published.directed, published.blocked, published.targets) == (False, None, None)
    assert (generated.directed, generated.blocked, generated.targets) == (True, [2, 3], [3])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[{"src": 1, "dst": 2, "time": 3},\n{"src": 1, "time": 3}]', "row 2 has no value in column 'dst'"),
        ('[{"src": 1, "dst": 2, "time": 3},\n]', "line 2, character 1 is not JSON"),
        ('{"src": 1, "dst": 2, "time": 3}\n{"src": 1, "dst": 2, "ti', "line 2.*is not JSON"),
        ('[{"src": {"id": 1}, "dst": 2, "time": 3}]', "not ids"),
        ('[{"src": 1, "dst": 2, "time": true}]', "not times"),
        ('{"calls": [{"a": 1}], "texts": [{"a": 1}]}', "under 'calls' or 'texts'"),
        ('[{"src": 9007199254740993, "dst": 1, "time": 3}, {"src": 2.0, "dst": 1, "time": 3}]', "row 1.*rounded"),
        ('[{"src": "n/a", "dst": 2, "time": 3}, {"src": 1, "dst": 2, "time": 3}]', "row 1 has no value.*'n/a'"),
        ("[" * 100_000, "not a table"),
        ("% asym positive\n1 2 7\n", "no fourth column"),
        (PAPER.replace("e 2 3 4\n", ""), "announces 2 edges, but it has 1"),
        (PAPER.replace("e 2 3 4", "e 2 3 4 5"), "line 3, 'e 2 3 4 5', is not in the paper's format"),
        (PAPER + "x 1\n", "line 6"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), "holds 'a.csv', 'b.csv'"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "save the sheet as CSV"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(CSV)))), "layers"),
    ],
    ids=lambda value: str(value)[:30] if isinstance(value, str) else "packed",
)
def test_messages(read, content, message):
    with pytest.raises(rp.InputError, match=message):
        read(content)
