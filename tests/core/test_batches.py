import tempfile

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import CHAIN, HARD, lopsided_biclique, random_edges


@pytest.mark.parametrize("verb", ["reach", "paths", "origins"])
def test_batches_end_to_end_are_the_result(verb, tmp_path):
    graph = rp.Graph(random_edges())
    options = {"max_wait": 5, "sources": pl.DataFrame({"vertex": range(30), "leave_by": range(5, 35)})}
    whole = getattr(graph, verb)(**options)
    batches = list(graph.iter_batches(verb, batch_size=7, **options))
    assert len(batches) == 5
    assert_frame_equal(pl.concat(batches), whole)
    assert graph.write_parquet(tmp_path / "result.parquet", verb, **options) == whole.height
    assert_frame_equal(pl.read_parquet(tmp_path / "result.parquet"), whole)


def test_a_result_too_large_for_memory_is_refused_but_can_be_streamed(tmp_path):
    graph = rp.Graph(random_edges(400, 4_000, 3))
    options = {"max_wait": None, "memory_limit": 2**21, "threads": 1}
    with pytest.raises(rp.LimitError, match=r"the result needs more memory than the limit of 2\.0 MiB.*iter_batches"):
        graph.reach(**options)
    graph.write_parquet(tmp_path / "result.parquet", "reach", **options)
    assert_frame_equal(pl.read_parquet(tmp_path / "result.parquet"), graph.reach(max_wait=None))


def test_a_batch_that_turns_out_too_large_is_cut_down():
    quiet = pl.DataFrame({"src": range(-100, 0), "dst": -101, "time": 0}).cast(pl.Int64)
    graph = rp.Graph(pl.concat([quiet, random_edges(400, 4_000, 3)]))
    batches = graph.iter_batches("reach", max_wait=None, memory_limit=2**21, threads=1)
    assert_frame_equal(pl.concat(batches), graph.reach(max_wait=None))


def test_an_empty_result_is_one_empty_batch(tmp_path):
    graph = rp.Graph(CHAIN)
    assert graph.write_parquet(tmp_path / "result.parquet", "reach", [], max_wait=2) == 0
    assert pl.read_parquet_schema(tmp_path / "result.parquet") == graph.reach(max_wait=2).schema


@pytest.mark.parametrize("dtype", [pl.Int128, pl.Categorical, pl.Enum(["1", "2"])])
def test_parquet_holds_unusual_ids(dtype, tmp_path):
    edges = pl.DataFrame({"src": ["1"], "dst": ["2"], "time": [1]}).cast({"src": dtype, "dst": dtype})
    rp.Graph(edges).write_parquet(tmp_path / "result.parquet", "reach", max_wait=2, paths=True, batch_size=1)
    assert pl.read_parquet(tmp_path / "result.parquet")["path"].cast(pl.List(pl.String)).to_list() == [["1", "2"]]


@pytest.mark.parametrize("batch_size", [1, 2, 3])
def test_the_rows_finished_before_time_ran_out_are_kept(tmp_path, monkeypatch, batch_size):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    graph = rp.Graph(rp.generate.ward().contacts, directed=False)
    options = {"sources": ["p01", "p02", "p03"], "max_wait": "5m", "min_hops": 3, "time_limit": 0}
    kept = graph.reach(undecided="keep", **options)
    with pytest.raises(rp.UndecidedError, match="not the whole answer") as raised:
        graph.write_parquet(tmp_path / "result.parquet", "reach", batch_size=batch_size, **options)
    (file,) = tmp_path.iterdir()
    assert file.name != "result.parquet"
    assert f" {file};" in str(raised.value)
    finished = kept.filter("proven", pl.col("source") <= raised.value.partial["source"].max())
    assert finished.height
    assert_frame_equal(pl.read_parquet(file), finished.drop("proven", "bound"))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    file = tmp_path / "result.parquet"
    file.write_text("old")
    graph = rp.Graph(lopsided_biclique(), directed=False)
    with pytest.raises(rp.UndecidedError):
        graph.write_parquet(
            file,
            "reach",
            [0, 1],
            blocked=[0],
            batch_size=1,
            time_limit=0.02,
            **{**HARD, "min_hops": 26, "max_hops": 26},
        )
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [("result.parquet", "old")]
    with pytest.raises(rp.InputError, match="cannot write"):
        graph.write_parquet(tmp_path / "absent" / "result.parquet", "reach", max_wait=0)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["reech"], {}, "did you mean 'reach'"),
        (["reach"], {"batch_size": 0}, "`batch_size` must be"),
        (["reach", "a"], {"sources": "b"}, "given twice"),
        (["reach", "a"], {"merge_sources": True, "batch_size": 2}, "whole"),
    ],
)
def test_bad_calls_raise_before_the_first_batch(arguments, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.Graph(CHAIN).iter_batches(*arguments, max_wait=2, **options)
