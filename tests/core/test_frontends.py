import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import CHAIN, random_edges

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


@ENGINES
def test_lazy_errors_are_ours(engine):
    with pytest.raises(rp.InputError, match="no column 'when'"):
        CHAIN.lazy().restless.reach(time="when", max_wait=2)
    with pytest.raises(rp.InputError, match="'nobody'"):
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


@ENGINES
def test_arrival_gives_each_row_the_arrival_at_its_dst_within_its_group(engine):
    mixed = WARDS.sample(fraction=1, shuffle=True, seed=0)
    found = mixed.lazy().with_columns(EDGE.restless.arrival(0, max_wait=2).over("ward")).collect(engine=engine)
    each = mixed.group_by("ward").map_groups(
        lambda edges: edges.restless.reach(0, max_wait=2).select("arrival", dst="vertex", ward=edges["ward"][0])
    )
    assert 0 < found["arrival"].null_count() < found.height
    assert_frame_equal(found, mixed.join(each, on=["ward", "dst"], how="left", maintain_order="left"))


def test_struct_fields_go_by_name_and_else_by_position():
    edges = CHAIN.with_columns(x="src", y="dst", t="time", end=pl.col("time") + 1)

    def arrivals(*fields, **options):
        return edges.select(pl.struct(fields).restless.arrival("a", max_wait=2, **options)).to_series().to_list()

    assert arrivals("x", "y", "t") == arrivals("time", "dst", "src", "x") == [1, 3, None]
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
