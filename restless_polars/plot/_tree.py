"""Transmission trees through time."""

from typing import Any

import altair as alt
import polars as pl

from restless_polars._errors import InputError
from restless_polars._tables.series import as_series

from ._clock import clock_of, gaps_as_text
from ._colors import coloring_of
from ._data import as_text, counted, heading, result_frame
from ._ids import listed_ids
from ._lanes import Lanes

_MAX_VERTICES = 5_000
_VERTICES_OF_SEVERAL_TREES = 80


def draw_tree(
    result: Any, source: Any, run: Any, targets: Any, vertices: Any, color: str | None, max_height: int
) -> alt.LayerChart:
    frame = result_frame(result, "tree", ["source", "vertex", "parent", "arrival", "hops"])
    asked = _asked_for(frame, source, run)
    rows, notes = _first_trees(asked.drop_nulls("vertex"), fit=source is None and run is None)
    if undecided := asked["vertex"].null_count():
        notes.append(f"Undecided, and not drawn: {counted(undecided, 'source')}.")
    if asked.is_empty():
        notes.append("The result has no tree for that choice of source and run.")
    coloring = coloring_of(vertices, color, rows["source"], rows["vertex"])
    marked = listed_ids("`targets`", [] if targets is None else targets, frame["vertex"]).unique()

    nodes = _nodes(rows)
    static = nodes["arrival"].null_count() == nodes.height > 0
    clock = clock_of(nodes["depth"], "hops") if static else clock_of(nodes["arrival"], "time")
    forest = nodes.with_columns(
        arrive=clock.positions,
        leave=(clock.positions - 1).clip(0) if static else clock.positions,
        time=pl.when(pl.col("depth") > 0).then(as_text(nodes["arrival"])),
        is_marked=pl.col("vertex").is_in(marked.implode()),
    )
    if marked.len():
        n_absent = marked.len() - forest.filter("is_marked")["vertex"].n_unique()
        absent = f", of which {n_absent:,} of {marked.len():,} are not shown" if n_absent else ""
        notes.append(f"Ringed: the targets{absent}.")
    lanes = Lanes.of(forest, coloring, max_height)
    title = heading("Who passed it to whom", frame.is_empty(), notes + lanes.notes)
    return lanes.chart(clock.x(grid=True, padding=12), title, behind=[], label_waits=False)


def _asked_for(frame: pl.DataFrame, source: Any, run: Any) -> pl.DataFrame:
    if source is not None:
        frame = frame.filter(as_text(frame["source"]).is_in(listed_ids("`source`", source, frame["source"]).implode()))
    if run is not None:
        if "run" not in frame.columns:
            raise InputError(
                "`run` chooses among the runs of `simulate`, and `result` has no column 'run'; leave it out"
            )
        runs = as_series("`run`", run)
        if runs.len() and not runs.dtype.is_integer():
            raise InputError(f"`run` must be an integer or a list of them, not {run!r}")
        frame = frame.filter(as_text(frame["run"]).is_in(as_text(runs).implode()))
    return frame


def _first_trees(frame: pl.DataFrame, *, fit: bool) -> tuple[pl.DataFrame, list[str]]:
    """The rows to draw, with the number and the `name` of their `tree`. With `fit`, only a few trees."""
    keys = ["run", "source"] if "run" in frame.columns else ["source"]
    every = frame.group_by(keys, maintain_order=True).len().with_row_index("tree")
    room = _VERTICES_OF_SEVERAL_TREES if fit else _MAX_VERTICES
    trees = every.filter((pl.col("tree") == 0) | ((pl.col("len") + 1).cum_sum() <= room))
    name = pl.lit(as_text(trees["source"]))
    trees = trees.with_columns(name=pl.format("{} in run {}", name, "run") if "run" in keys else name)
    rows = frame.select(*keys, "vertex", "parent", "arrival", "hops").join(trees, on=keys)

    notes = []
    if trees.height == 1:
        notes.append(f"Source {trees['name'][0]}, and {counted(rows.height, 'other vertex', 'other vertices')}.")
    if trees.height < every.height:
        choice = "`source` or `run`" if "run" in keys else "`source`"
        notes.append(f"The first {trees.height:,} of {every.height:,} trees. Choose others with {choice}.")
    elif trees.height > 1:
        notes.append(f"{trees.height:,} trees, each below the square of its source.")
    if rows.height > _MAX_VERTICES:
        notes.append(f"Only the first {_MAX_VERTICES:,} to be reached are drawn.")
    return rows.sort("tree", "arrival", "hops", "vertex").head(_MAX_VERTICES), notes


def _nodes(rows: pl.DataFrame) -> pl.DataFrame:
    """Add a row for each source, which starts with its first transmission, and find the row of each parent."""
    rows = rows.with_columns(as_text(rows[name]) for name in ("source", "vertex", "parent"))
    roots = rows.group_by("tree", maintain_order=True).agg(
        vertex=pl.first("source"), label=pl.first("name"), arrival=pl.min("arrival"), depth=pl.lit(0, pl.Int64)
    )
    others = rows.select(
        "tree", "vertex", "arrival", sender="parent", label="vertex", depth=pl.col("hops").cast(pl.Int64)
    )
    nodes = pl.concat([roots, others], how="diagonal").sort("depth", maintain_order=True)
    _refuse(nodes.filter(pl.struct("tree", "vertex").is_duplicated()), "is in one tree twice")

    parents = nodes.select("tree", sender="vertex", above="depth", since="arrival").with_row_index("parent")
    nodes = nodes.join(parents, on=["tree", "sender"], how="left", maintain_order="left")
    children = nodes.slice(roots.height)
    _refuse(children.filter(pl.col("parent").is_null()), "has a parent that is neither the source nor in the tree")
    _refuse(children.filter(pl.col("depth").ne_missing(pl.col("above") + 1)), "is not one hop after its parent")
    if nodes["arrival"].count():
        in_order = (pl.col("arrival") >= pl.col("since")).fill_null(False)
        _refuse(children.filter(~in_order), "has no arrival at or after its parent's")
    waits = gaps_as_text(nodes["since"], nodes["arrival"])
    return nodes.with_columns(wait=pl.when(pl.col("depth") > 1).then(waits))


def _refuse(wrong: pl.DataFrame, fault: str) -> None:
    if wrong.height:
        raise InputError(
            f"vertex {wrong['vertex'][0]} {fault}; rp.plot.tree draws a result of `tree` or `simulate`, "
            "so keep its `run`, and the ancestors of every row"
        )
