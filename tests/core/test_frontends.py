import itertools
import threading
from functools import partial

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import CHAIN, random_edges, when_collected
from restless_polars._encoding import scanning
from restless_polars._runtime import request
from restless_polars._runtime.switches import switched
from restless_polars._verbs import groups

ENGINES = pytest.mark.parametrize("engine", ["in-memory", "streaming"])
EDGE = pl.struct("src", "dst", "time")
WARDS = pl.concat(random_edges(8 + ward, 25, 10, seed=ward).with_columns(ward=ward) for ward in range(4))


def test_nothing_runs_before_collect():
    calls = []

    def noting(frame):
        calls.append(frame)
        return frame

    waits = pl.LazyFrame({"vertex": ["c"], "max_wait": [6]}).map_batches(noting)
    plan = CHAIN.lazy().map_batches(noting).restless.reach(iter("a"), vertices=waits, max_wait=2)
    assert plan.collect_schema().names() == ["source", "vertex", "arrival", "hops"]
    assert not calls
    assert plan.collect().height == plan.collect().height == 3


@ENGINES
def test_what_follows_the_call_is_not_pushed_down_to_the_edges(engine):
    edges = pl.concat([CHAIN[row : row + 1] for row in (2, 1, 0)], rechunk=False).lazy()
    plan = edges.restless.paths("a", max_wait=9)
    assert plan.filter(pl.col("time") > 3).select("dst").collect(engine=engine).rows() == [("d",)]
    assert plan.head(1).collect(engine=engine).rows() == [("a", "b", 1, "a", "b", 1)]
    assert plan.select(pl.len()).collect(engine=engine).item() == 6


def steps_of(collect):
    """Polars may run the plan on another thread, where `switched` would not count."""
    with pytest.MonkeyPatch.context() as patch, switched() as counters:
        experiment = request.current_experiment()
        patch.setattr(request, "current_experiment", lambda: experiment)
        return collect(), counters["steps"]


@ENGINES
@pytest.mark.parametrize(
    ("verb", "options", "column", "is_narrowed"),
    [
        ("reach", {"paths": True}, "source", True),
        ("reach", {"starts": pl.DataFrame({"source": [*range(30), 3]})}, "source", True),
        ("origins", {}, "target", True),
        ("paths", {}, "source", True),
        ("spread", {}, "source", True),
        ("cycles", {}, "source", True),
        ("simulate", {"runs": 3, "probability": 0.7}, "source", True),
        ("reach", {}, "vertex", False),
        ("reach", {"sources": range(9), "merge_sources": True}, "source", False),
        ("sizes", {}, "vertex", False),
        ("between", {}, "source", False),
    ],
)
def test_a_filter_on_the_starts_spares_the_others(engine, verb, options, column, is_narrowed):
    edges = random_edges().with_columns(source="src")
    whole, all_steps = steps_of(lambda: getattr(edges.restless, verb)(max_wait=9, **options))
    plan = getattr(edges.lazy().restless, verb)(max_wait=9, **options)
    start, other = pl.col(column), pl.col(whole.columns[-2]).hash() % 3 > 0
    for condition in (start == 3, start.is_in([3, 5, 99]) & other, other & (start > 26), start == 99):
        rows, steps = steps_of(partial(plan.filter(condition).collect, engine=engine))
        assert_frame_equal(rows, whole.filter(condition))
        assert (steps < all_steps / 2) == is_narrowed
    for condition in ((start == 3) | other, ~((start == 3) & other), start == start.max()):
        assert_frame_equal(plan.filter(condition).collect(engine=engine), whole.filter(condition))
    assert_frame_equal(plan.head(9).filter(start > 0).collect(engine=engine), whole.head(9).filter(start > 0))
    assert_frame_equal(plan.filter(start > 3).head(9).collect(engine=engine), whole.filter(start > 3).head(9))


@ENGINES
def test_a_python_function_in_a_filter_sees_each_row_once(engine):
    def every_other(values):
        return pl.Series([next(turns) for _ in values], dtype=pl.Boolean)

    turns, lock = itertools.cycle([True, False]), threading.Lock()
    chain = pl.LazyFrame({"src": range(40), "dst": range(1, 41), "time": 0})
    halved = pl.col("source").map_batches(every_other, pl.Boolean, is_elementwise=True)
    assert chain.restless.reach(max_wait=0, max_hops=1).filter(halved).collect(engine=engine).height == 20
    unpicklable = pl.col("hops").map_elements(lambda hops: hops < 4 and not lock.locked(), pl.Boolean)
    assert chain.restless.reach(0, max_wait=0).filter(unpicklable).collect(engine=engine).height == 3


def test_a_filter_may_fail_for_a_source_without_rows():
    edges = pl.LazyFrame({"src": ["1", "2"], "dst": ["2", "end"], "time": [1, 2]})
    found = edges.restless.reach(max_wait=9).filter(pl.col("source").cast(pl.Int64) == 2).collect()
    assert found.rows() == [("2", "end", 2, 1)]


@pytest.mark.parametrize("dtype", [pl.Int64, pl.String, pl.Categorical, pl.Float64, pl.Decimal(20, 0), pl.Binary])
def test_a_lazy_table_is_taken_in_batches(dtype, monkeypatch):
    monkeypatch.setattr(scanning, "ROWS_PER_SCANNED_BATCH", 16)
    ends = pl.col("src", "dst")
    edges = random_edges(60, 300).with_columns((ends if dtype.is_numeric() else ends.cast(pl.String)).cast(dtype))
    heights, add = [], scanning._Seen.add
    monkeypatch.setattr(scanning._Seen, "add", lambda *args: heights.append(len(args[1]["src"])) or add(*args))
    options = {"max_wait": 5, "paths": True, "blocked": edges["src"].head(2)}
    assert_frame_equal(edges.lazy().restless.reach(**options).collect(), edges.restless.reach(**options))
    assert sum(heights) == 300
    assert max(heights) <= 60 + 16
    assert_frame_equal(
        edges.clear().lazy().restless.reach(**options).collect(), edges.clear().restless.reach(**options)
    )
    holed = edges.with_columns(dst=pl.when(pl.int_range(pl.len()) % 100 < 99).then("dst"))
    with pytest.raises(when_collected(rp.InputError), match="null in 3 of 300 rows, first in row 99"):
        holed.lazy().restless.reach(**options).collect()


@ENGINES
def test_lazy_errors_are_ours(engine):
    with pytest.raises(rp.InputError, match="no column 'when'"):
        CHAIN.lazy().restless.reach(time="when", max_wait=2)
    with pytest.raises(when_collected(rp.InputError), match="'nobody'"):
        CHAIN.lazy().restless.reach("nobody", max_wait=2).collect(engine=engine)
    with pytest.raises(rp.InputError, match="does not suit"):
        CHAIN.lazy().group_by("src").agg(EDGE.restless.reach(max_wait="5m")).collect(engine=engine)


@ENGINES
@pytest.mark.parametrize("options", [{}, {"objective": "fastest", "paths": True, "undecided": "keep"}])
def test_reach_gives_a_list_per_group(engine, options):
    options = {"max_wait": 2, "directed": False, **options}
    plan = WARDS.lazy().group_by("ward").agg(EDGE.restless.reach([0, 10], **options)).sort("ward")
    found = plan.collect(engine=engine)
    assert found.schema == plan.collect_schema()
    for ward, rows in zip(found["ward"], found["reach"], strict=True):
        expected = WARDS.filter(ward=ward).restless.reach([0, 10], missing="ignore", **options)
        assert expected.height
        assert_frame_equal(rows.struct.unnest(), expected)
    assert WARDS.clear().group_by("ward").agg(EDGE.restless.reach(0, **options)).schema == found.schema


@pytest.mark.parametrize(
    "options",
    [
        {"sources": None, "paths": True},
        {"sources": pl.DataFrame({"vertex": [0, 3, 9], "leave_by": [2, 7, 9]}), "targets": [1, 2, 3, 8]},
        {"blocked": [2], "terminal": [4], "vertices": pl.DataFrame({"vertex": [1, 5], "max_wait": [0, 9]})},
        {"windows": pl.DataFrame({"vertex": [1, 6], "arrive_since": [4, 2]}), "since": 1, "max_duration": 5},
        {"vertices": pl.DataFrame({"vertex": range(12), "color": [0, 1] * 6}), "motif": [0, 1, 1]},
        {"amount": "amount", "min_ratio": 0.5, "same": "kind", "objective": "fastest"},
        {"end_time": "end", "directed": False, "paths": True},
        {"arrival_time": "end", "trip": "kind", "min_wait": 1},
        {"edge_id": "row"},
        {"sources": [0, 1, 2], "merge_sources": True},
    ],
)
def test_groups_that_share_a_call_get_the_rows_that_each_would_alone(options, monkeypatch):
    monkeypatch.setattr(groups, "ROWS_PER_GROUP_BATCH", 150)
    row = pl.int_range(pl.len())
    more = {"amount": row % 7 + 1, "kind": row % 2, "end": pl.col("time") + row % 3, "row": row}
    sizes = [1, 30, 2, 40, 200, 25, 1, 60, 45, 50]
    parts = [random_edges(3 + seed, size, 10, seed).with_columns(**more) for seed, size in enumerate(sizes)]
    edges = pl.concat(part.with_columns(group=number) for number, part in enumerate(parts))
    fields = pl.struct(pl.exclude("group"))
    found = edges.group_by("group").agg(fields.restless.reach(max_wait=3, **options)).sort("group")["reach"]
    assert found.list.len().sum() > 9
    for part, rows in zip(parts, found, strict=True):
        assert_frame_equal(rows.struct.unnest(), part.restless.reach(max_wait=3, missing="ignore", **options))


def test_a_group_may_be_empty_and_a_fault_is_named_within_its_group():
    found = WARDS.group_by("ward").agg(EDGE.filter(pl.col("ward") != 2).restless.reach(0, max_wait=2)).sort("ward")
    assert (found["reach"].list.len() > 0).to_list() == [True, True, False, True]
    holed = WARDS.with_columns(time=pl.when(pl.int_range(pl.len()) != 53).then("time"))
    with pytest.raises(rp.InputError, match="null in 1 of 25 rows, first in row 3;"):
        holed.group_by("ward").agg(EDGE.restless.reach(0, max_wait=2))


@ENGINES
def test_arrival_gives_each_row_the_arrival_at_its_dst_within_its_group(engine):
    mixed = WARDS.sample(fraction=1, shuffle=True, seed=0)
    found = mixed.lazy().with_columns(EDGE.restless.arrival(0, max_wait=2).over("ward")).collect(engine=engine)
    each = mixed.group_by("ward").map_groups(
        lambda edges: edges.restless.reach(0, max_wait=2).select("arrival", dst="vertex", ward=edges["ward"][0])
    )
    assert 0 < found["arrival"].null_count() < found.height
    assert_frame_equal(found, mixed.join(each, on=["ward", "dst"], how="left", maintain_order="left"))


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        (("src", "dst", "amount"), "'amount' would be `time`"),
        (("target", "source", "time"), "would be `(src|dst)`"),
    ],
)
def test_a_field_whose_name_belies_its_position_is_refused(fields, complaint):
    edges = CHAIN.with_columns(source="src", target="dst", amount="time")
    with pytest.raises(rp.InputError, match=complaint):
        edges.select(pl.struct(fields).restless.reach("a", max_wait=2))


@pytest.mark.filterwarnings("error")
def test_struct_fields_go_by_name_and_else_by_position():
    edges = CHAIN.with_columns(x="src", y="dst", t="time", end=pl.col("time") + 1)

    def arrivals(*fields, **options):
        return edges.select(pl.struct(fields).restless.arrival("a", max_wait=2, **options)).to_series().to_list()

    assert arrivals("x", "y", "t") == arrivals("time", "dst", "src", "x") == [1, 3, None]
    assert arrivals("src", "dst", "t") == arrivals("x", "y", "time") == [1, 3, None]
    assert arrivals("y", "x", "t", src="x", dst="y") == [1, 3, None]
    assert arrivals("x", "y", "t", "end", arrival_time="end") == [2, 4, None]
    with pytest.raises(rp.InputError, match="cannot tell which"):
        arrivals("x", "y", "t", "end")


@pytest.mark.parametrize("options", [{"paths": True}, {"undecided": "keep"}, {"missing": "raise"}, {"typo": 1}])
def test_arrival_refuses_options_that_it_could_not_honour(options):
    with pytest.raises(rp.InputError, match=f"`{next(iter(options))}`"):
        EDGE.restless.arrival("a", max_wait=2, **options)


def test_on_is_the_namespace():
    for edges in (CHAIN, CHAIN.lazy(), EDGE):
        assert type(rp.on(edges)) is type(edges.restless)
    with pytest.raises(rp.InputError, match=r"rp\.Graph"):
        rp.on(CHAIN.to_arrow())
