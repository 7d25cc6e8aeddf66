import uuid
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import CHAIN, random_edges
from restless_polars._encoding import numbering

UUIDS = [uuid.UUID(int=number << 100) for number in (1, 2, 3)]
IN_ORDER = [
    pl.Series([-128, 0, 127], dtype=pl.Int8),
    pl.Series([0, 1, 255], dtype=pl.UInt8),
    pl.Series([-(2**63), 0, 2**63 - 1]),
    pl.Series([2**63 - 3, 2**63 - 2, 2**63 - 1]),
    pl.Series([2**64 - 3, 2**64 - 2, 2**64 - 1], dtype=pl.UInt64),
    pl.Series([-(2**100), 5, 2**100], dtype=pl.Int128),
    pl.Series([1, 2, 3], dtype=pl.Int128),
    pl.Series([0, 2**127, 2**128 - 1], dtype=pl.UInt128),
    pl.Series([Decimal(-1), Decimal(7), Decimal(10**30)], dtype=pl.Decimal(38, 0)),
    pl.Series([-1.5, 0.0, 2.0]),
    pl.Series([" 7", "007", "7"]),
    pl.Series([b"\x00", b"a", b"\xff"]),
    pl.Series(["z", "y", "x"], dtype=pl.Categorical).reverse(),
    pl.Series(["z", "a", "m"], dtype=pl.Enum(["unused", "z", "a", "m"])),
    pl.Series([id_.bytes for id_ in UUIDS]).ext.to(pl.Extension("example.uuid", pl.Binary)),
    pl.Series(UUIDS),
]


@pytest.mark.parametrize("ids", IN_ORDER, ids=lambda ids: str(ids.dtype))
def test_ids_keep_their_type_and_order(ids):
    edges = pl.DataFrame({"src": ids[[2, 1]], "dst": ids[[1, 0]], "time": [1, 2]})
    low, middle, high = ids.to_list()
    found = edges.restless.reach(max_wait=1)
    assert found.schema["source"] == found.schema["vertex"] == ids.dtype
    assert found.rows() == [(middle, low, 2, 1), (high, low, 2, 2), (high, middle, 1, 1)]
    assert edges.restless.reach(high, targets=ids[[0]], max_wait=1).rows() == [(high, low, 2, 2)]
    assert edges.restless.paths(high, targets=low, max_wait=1)["dst"].to_list() == [middle, low]
    assert edges.clear().restless.reach(high, max_wait=1).schema == found.schema
    if ids.dtype != pl.Object:
        assert edges.restless.origins(low, max_wait=1, paths=True)["path"].to_list()[1] == [high, middle, low]


@pytest.mark.parametrize(
    ("src", "dst", "common"),
    [
        (pl.Int8, pl.Int64, pl.Int64),
        (pl.UInt8, pl.Int8, pl.Int16),
        (pl.UInt64, pl.Int64, pl.Int128),
        (pl.UInt128, pl.UInt8, pl.UInt128),
        (pl.Decimal(38, 0), pl.Int32, pl.Int128),
        (pl.String, pl.Categorical, pl.String),
        (pl.Enum(["2", "1"]), pl.Enum(["2", "3"]), pl.String),
        (pl.Categorical("left"), pl.Categorical("right"), pl.String),
    ],
)
def test_src_and_dst_may_differ_in_type(src, dst, common):
    edges = pl.DataFrame({"src": ["2", "1"], "dst": ["3", "2"], "time": [2, 1]}).cast({"src": src, "dst": dst})
    found = edges.restless.reach(max_wait=1)
    assert found.schema["vertex"] == common
    assert found.select(pl.col("source", "vertex").cast(pl.String)).rows() == [("1", "2"), ("1", "3"), ("2", "3")]


@pytest.mark.parametrize(
    "sources",
    [
        1,
        np.int8(1),
        (1, 1),
        {1},
        range(1, 2),
        iter([1]),
        [np.uint64(1)],
        {1: "one"}.keys(),
        np.array([1], np.uint16),
        pa.array([1]),
        pd.Series([1]),
        pl.Series([1], dtype=pl.Int128),
        pl.DataFrame({"vertex": [1, 1], "name": ["x", "y"]}),
        pl.LazyFrame({"vertex": [1]}),
        pd.DataFrame({"vertex": [1]}),
        pa.table({"vertex": [1]}),
    ],
    ids=lambda sources: type(sources).__name__,
)
def test_any_iterable_or_table_lists_ids(sources):
    edges = pl.DataFrame({"src": [1, 2], "dst": [2, 3], "time": [1, 9]}).cast(pl.Int16)
    assert edges.restless.reach(sources, max_wait=1).rows() == [(1, 2, 1, 1)]


def test_an_id_too_large_for_the_edges_is_unknown_and_does_not_wrap():
    edges = pl.DataFrame({"src": [1], "dst": [2], "time": [1]}).cast(pl.UInt8)
    assert edges.restless.reach(1, blocked=[258, -254, 2**70], max_wait=1, missing="ignore").height == 1
    with pytest.raises(rp.InputError, match="257"):
        edges.restless.reach(257, max_wait=1)


@pytest.mark.parametrize("write", [str, lambda id_: id_.bytes])
def test_uuid_objects_name_ids_stored_as_text_or_bytes(write):
    edges = pl.DataFrame({"src": [write(UUIDS[0])], "dst": [write(UUIDS[1])], "time": [1]})
    assert edges.restless.reach(UUIDS[0], max_wait=1)["vertex"].to_list() == [write(UUIDS[1])]


def test_empty_lists_mean_none():
    assert CHAIN.restless.reach([], max_wait=2).is_empty()
    assert CHAIN.restless.reach(targets=[], max_wait=2).is_empty()
    assert_frame_equal(CHAIN.restless.reach(blocked=[], max_wait=2), CHAIN.restless.reach(max_wait=2))


def test_unknown_ids():
    known = pl.DataFrame({"vertex": ["loner"]})
    assert CHAIN.restless.reach("a", targets=["b", "?"], blocked=["?", "d"], max_wait=2).height == 1
    assert CHAIN.restless.reach("loner", vertices=known, max_wait=2).is_empty()
    assert CHAIN.restless.reach(["?", "c"], missing="ignore", max_wait=2).rows() == [("c", "d", 9, 1)]
    assert CHAIN.restless.origins("c", sources=["?", "a"], max_wait=2).rows() == [("c", "a", 1, 2)]
    for verb in ("reach", "origins"):
        with pytest.raises(rp.InputError, match=r"'\?' \(entry 1\).*missing='ignore'"):
            getattr(CHAIN.restless, verb)(["loner", "?"], vertices=known, max_wait=2)


@pytest.mark.parametrize("library", [pl, pd])
def test_a_table_without_rows_or_types_is_an_empty_graph(library):
    edges = library.DataFrame(dict.fromkeys(["src", "dst", "time"], library.Series([])))
    assert rp.Graph(edges).reach("a", max_wait="5m", since=3).columns == ["source", "vertex", "arrival", "hops"]


@pytest.mark.parametrize(
    "convert", [pl.DataFrame.lazy, pl.DataFrame.to_pandas, pl.DataFrame.to_arrow, duckdb.from_arrow]
)
def test_graph_takes_other_libraries_tables(convert):
    waits = pl.DataFrame({"vertex": ["c"], "max_wait": [6]})
    found = rp.Graph(convert(CHAIN)).reach("a", vertices=convert(waits), max_wait=2)
    assert found.rows() == [("a", "b", 1, 1), ("a", "c", 3, 2), ("a", "d", 9, 3)]


def test_duckdb_intervals_are_waits():
    edges = duckdb.sql("FROM (VALUES (1, 2, DATE '2024-01-01'), (2, 3, DATE '2024-01-04')) AS t(src, dst, time)")
    graph = rp.Graph(edges)
    for days, reached in ((2, [2]), (3, [2, 3])):
        waits = duckdb.sql(f"SELECT 2 AS vertex, INTERVAL {days} DAY AS max_wait")
        assert graph.reach(1, vertices=waits, max_wait=0)["vertex"].to_list() == reached


@pytest.mark.parametrize(
    "spell",
    [
        pl.col("id") * 3,
        (pl.col("id") - 50) * 10**15,
        pl.col("id").cast(pl.Int128) * 2**70,
        pl.col("id") / 3,
        pl.format("id {}", "id"),
    ],
)
def test_every_route_numbers_values_in_sorted_order(spell, monkeypatch):
    monkeypatch.setattr(numbering, "ROWS_PER_CHUNK", 64)
    monkeypatch.setattr(numbering, "FEW_ROWS", 0)
    edges = pl.concat([random_edges(100, 200, seed=seed) for seed in range(2)], rechunk=False)
    columns = [edges.select(id=name).select(spell).to_series() for name in ("src", "dst")]
    values, numbers = numbering.number_values(columns, lambda: None)
    assert values.to_list() == sorted({*columns[0], *columns[1]})
    assert [values[column].to_list() for column in numbers] == [column.to_list() for column in columns]


def test_ids_with_one_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(numbering, "FEW_ROWS", 0)
    monkeypatch.setattr(pl.Series, "hash", lambda ids: ids.str.len_bytes().cast(pl.UInt64))
    assert CHAIN.restless.reach("a", max_wait=2)["vertex"].to_list() == ["b", "c"]


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical, pl.Int128])
def test_many_ids_are_looked_up_at_once(dtype):
    evens = pl.int_range(2, 60, 2, eager=True).cast(pl.String)
    edges = pl.DataFrame({"src": evens, "dst": "500", "time": 0}).cast({"src": dtype, "dst": dtype})
    sources = pl.int_range(40, eager=True).append(pl.Series([9, 999])).cast(pl.String).cast(dtype)
    found = edges.restless.reach(sources, missing="ignore", max_wait=0)
    assert sorted(map(int, found["source"])) == list(range(2, 40, 2))


def test_a_hugeint_may_have_39_digits():
    edges = duckdb.sql(f"SELECT {2**127 - 1}::HUGEINT AS src, 1::HUGEINT AS dst, 0 AS time")
    assert rp.Graph(edges).reach(2**127 - 1, max_wait=0)["source"].to_physical().to_list() == [2**127 - 1]
