"""Paths on a timeline. Those that begin alike share their lanes, so that they form a forest."""

import json
from numbers import Integral
from typing import Any

import altair as alt
import polars as pl

from restless_polars._errors import InputError
from restless_polars._tables.frames import require_column

from ._clock import elapsed, gaps_as_text
from ._colors import coloring_of
from ._data import GRID, WIDTH, as_text, counted, embedded, heading, result_frame, text_width, unproven_note
from ._lanes import Lanes

_MAX_HOPS = 5_000
_TICK_GAP = 10  # pixels between two labels


def draw_paths(
    result: Any, arrival_time: str | None, max_paths: int, vertices: Any, color: str | None, max_height: int
) -> alt.LayerChart:
    if not isinstance(max_paths, Integral) or max_paths < 1:
        raise InputError(f"`max_paths` must be an integer of 1 or more, not {max_paths!r}")
    named = [] if arrival_time in (None, "arrival_time") else [arrival_time]
    frame = result_frame(result, "paths", ["source", "hop", "src", "dst", "time", *named])
    if arrival_time == "arrival_time":
        arrival_time = next((name for name in frame.columns if name.lower() == "arrival_time"), None)
    arrival = arrival_time or "time"
    hops, notes = _first_paths(frame, arrival, max_paths)
    coloring = coloring_of(vertices, color, hops["src"], hops["dst"])
    static = hops.height > 0 and hops["leave"].null_count() == hops.height
    if static:
        hops = hops.with_columns(leave=pl.col("hop") - 1, arrive="hop")
    times = pl.concat([hops.select(time="leave"), hops.select(time="arrive")], how="vertical_relaxed")["time"]
    x, cuts = _without_idle_spells(hops["path"], elapsed(times))

    lanes = Lanes.of(_forest(hops, times, x), coloring, max_height)
    if hops.height:
        notes.append("A path runs from a square down to a ring." + " A bar is a wait." * (not static))
    if cuts.height:
        notes.append("Grey bands stand for spells in which no path is under way.")
    x_axis = alt.X(
        "x:Q",
        title="hops" if static else _axis_title(times),
        scale=alt.Scale(domain=[-14, max(WIDTH, lanes.nodes["x"].to_numpy().max(initial=0)) + 14], nice=False),
        axis=_ticks(times, x),
    )
    bands = alt.Chart(embedded(cuts)).mark_rect(color=GRID).encode(x2="x2:Q")
    title = heading("Paths and their waits", frame.is_empty(), notes + lanes.notes + unproven_note(frame))
    return lanes.chart(x_axis, title, behind=[bands], label_waits=True)


def _path_keys(frame: pl.DataFrame) -> list[str]:
    """The columns that tell paths apart. After `hop`, a `start` or a `chain` is the edge's own."""
    leading = frame.columns[: frame.columns.index("hop")]
    if "chain" not in leading:
        require_column("`result`", "vertex", frame.columns, "rp.plot.paths draws `paths`, `chains` or `cycles`")
    ends = ["vertex"] if "vertex" in leading or "chain" not in leading else []
    return ["source", *ends, *(name for name in ("start", "chain") if name in leading)]


def _first_paths(frame: pl.DataFrame, arrival: str, max_paths: int) -> tuple[pl.DataFrame, list[str]]:
    keys = _path_keys(frame)
    found = frame.select(*keys, "hop", "src", "dst", leave="time", arrive=frame.get_column(arrival)).drop_nulls("hop")
    pairs = found.select(keys).unique(maintain_order=True)
    chosen = found.join(pairs.head(max_paths).with_row_index("path"), on=keys).sort("path", "hop")
    chosen = chosen.with_columns(is_last=pl.col("path").is_last_distinct())
    notes = []
    if pairs.height > max_paths:
        notes.append(f"The first {max_paths:,} of {counted(pairs.height, 'path')}. Filter the result to choose others.")
    if chosen.height > _MAX_HOPS:
        notes.append(f"Only the first {_MAX_HOPS:,} of {chosen.height:,} hops are drawn.")
    return chosen.head(_MAX_HOPS), notes


def _without_idle_spells(path: pl.Series, moments: pl.Series) -> tuple[pl.Series, pl.DataFrame]:
    """Pixels for the departures and then the arrivals, and for the cuts. All time that is left has one scale."""
    events = pl.DataFrame({"path": pl.concat([path, path]), "at": moments})
    spans = events.group_by("path").agg(start=pl.min("at"), end=pl.max("at")).sort("start", "end")
    spells = spans.with_columns(idle=pl.col("start") - pl.col("end").cum_max().shift()).filter(pl.col("idle") > 0)
    busy = moments.to_numpy().max(initial=0) - spells["idle"].sum()
    kept = busy / max(20, 3 * spells.height)
    cuts = spells.filter(pl.col("idle") > 3 * kept) if busy > 0 else spells.clear()

    removed = pl.concat([pl.Series([0.0]), (cuts["idle"] - kept).cum_sum()])
    squeezed = moments - removed.gather(cuts["start"].search_sorted(moments, side="right"))
    scale = WIDTH / (squeezed.to_numpy().max(initial=0) or 1.0)
    resumes = cuts["start"] - removed.slice(1)
    return squeezed * scale, pl.DataFrame({"x": (resumes - 0.7 * kept) * scale, "x2": (resumes - 0.3 * kept) * scale})


def _forest(hops: pl.DataFrame, times: pl.Series, x: pl.Series) -> pl.DataFrame:
    """A root for each time at which a source sets out, and a node for each distinct beginning of a path."""
    leave, arrive = times.head(hops.height), times.tail(hops.height)
    left, arrived = pl.lit(as_text(leave)), pl.lit(as_text(arrive))
    hops = hops.select(
        "path",
        src=as_text(hops["src"]),
        vertex=as_text(hops["dst"]),
        depth=pl.int_range(1, pl.len() + 1).over("path"),
        leave=x.head(hops.height),
        arrive=x.tail(hops.height),
        left=left,
        time=pl.when(left == arrived).then(left).otherwise(pl.format("{} to {}", left, arrived)),
        wait=gaps_as_text(arrive.shift(), leave),
        is_marked="is_last",
    )
    roots = hops.filter(depth=1).select(
        "path", "leave", vertex="src", depth=pl.lit(0, pl.Int64), arrive="leave", time="left", is_marked=False
    )
    steps = pl.concat([roots, hops.drop("src", "left")], how="diagonal").sort("path", "depth")
    # The sum of the steps' hashes names a path's beginning.
    key = pl.struct("depth", "vertex", "time").hash().cast(pl.Int128).cum_sum().over("path")
    nodes = (
        steps.with_columns(key=key)
        .with_columns(above=pl.col("key").shift().over("path"), is_marked=pl.col("is_marked").any().over("key"))
        .unique("key", keep="first", maintain_order=True)
        .sort("depth", "leave", "path")
    )
    parents = nodes.select(above="key").with_row_index("parent")
    return nodes.join(parents, on="above", how="left", maintain_order="left").with_columns(label="vertex")


def _within_a_day(times: pl.Series) -> bool:
    return times.dtype == pl.Datetime and times.dt.date().n_unique() == 1


def _axis_title(times: pl.Series) -> str:
    zone = f" ({times.dtype.time_zone})" if isinstance(times.dtype, pl.Datetime) and times.dtype.time_zone else ""
    return f"time on {times.dt.date()[0]}{zone}" if _within_a_day(times) else f"time{zone}"


def _ticks(times: pl.Series, x: pl.Series) -> alt.Axis:
    """Ticks at the hops themselves, since round times mean little on an axis with cuts."""
    candidates = _tick_labels(times).with_columns(x=x).sort("x").filter(pl.col("x").round().is_first_distinct())
    candidates = candidates.with_columns(half=pl.max_horizontal(text_width(pl.col("text", "day"), 10)) / 2)
    ticks: dict[float, list[str]] = {}
    taken, last_day = -float(WIDTH), ""
    for text, day, at, half in candidates.iter_rows():  # at most one for each pixel
        if at - half >= taken:
            ticks[at] = [text] if day == last_day else [text, day]
            taken, last_day = at + half + _TICK_GAP, day
    lookup = f"{json.dumps(list(ticks.values()))}[indexof({json.dumps(list(ticks))}, datum.value)]"
    second_line: dict[str, Any] = {"labelLineHeight": 12} if last_day else {}
    return alt.Axis(
        **second_line, values=list(ticks), labelExpr=lookup, labelOverlap=False, labelFlush=False, grid=False
    )


def _tick_labels(times: pl.Series) -> pl.DataFrame:
    text, day = as_text(times), pl.lit("")
    if times.dtype in (pl.Datetime, pl.Time) and times.len():
        whole_minutes = not (times.dt.second().sum() or times.dt.nanosecond().max())
        text = times.dt.to_string("%H:%M" if whole_minutes else "%T%.f")
        if times.dtype == pl.Datetime and not _within_a_day(times):
            day = pl.lit(times.dt.to_string("%b %-d" if times.dt.year().n_unique() == 1 else "%F"))
    return text.to_frame("text").with_columns(day=day)
