"""Paths on a timeline: a lane for each vertex, an arrow for each hop and a bar for each wait."""

import json
from numbers import Integral
from typing import Any

import altair as alt
import polars as pl

from restless_polars._errors import InputError
from restless_polars._tables.frames import require_column

from ._clock import elapsed
from ._data import COLORS, WIDTH, as_text, counted, embedded, heading, result_frame, series_color, unproven_note

_MAX_HOPS = 5_000
_MAX_HEIGHT = 900
_LABELLED_WAITS = 20
_TICK_GAP = 18  # pixels


def draw_paths(result: Any, arrival_time: str | None, max_paths: int) -> alt.LayerChart:
    if not isinstance(max_paths, Integral) or max_paths < 1:
        raise InputError(f"`max_paths` must be an integer of 1 or more, not {max_paths!r}")
    arrival = "time" if arrival_time is None else arrival_time
    frame = result_frame(result, "paths", ["source", "hop", "src", "dst", "time", arrival])
    hops, notes = _first_paths(frame, arrival, max_paths)
    static = hops.height > 0 and hops["leave"].null_count() == hops.height
    if static:
        hops = hops.with_columns(leave=pl.col("hop") - 1, arrive="hop")
    times = pl.concat([hops.select(time="leave"), hops.select(time="arrive")], how="vertical_relaxed")["time"]
    x, cuts = _without_idle_spells(hops["path"], elapsed(times))
    if cuts.height:
        notes.append("Grey bands stand for spells in which no path is under way.")
    lanes = _lane_order(hops)
    hops = _with_waits(hops, times).with_columns(x=x.head(hops.height), x2=x.tail(hops.height))

    sources = hops["source"].unique(maintain_order=True).to_list()
    color = series_color("source", sources, "source") if len(sources) <= len(COLORS) else alt.value(COLORS[0])
    lane_height = min(26 if len(lanes) <= 20 else 18, _MAX_HEIGHT / max(len(lanes), 1))
    x_axis = alt.X(
        "x:Q",
        title="hops" if static else _axis_title(times),
        scale=alt.Scale(domain=[-14, WIDTH + 14], nice=False),
        axis=_ticks(times, x),
    )
    y_axis = alt.Y("src:N", title=None, scale=alt.Scale(type="point", domain=lanes, padding=0.7)).axis(
        grid=lane_height > 6, gridColor="#eceef1", ticks=False, domain=False, labelPadding=6, labelOverlap=True
    )
    layers = [
        alt.Chart(embedded(cuts)).mark_rect(color="#eceef1").encode(x=x_axis, x2="x2:Q"),
        *(layer.encode(color=color) for layer in _marks(hops, lanes, lane_height, x_axis, y_axis)),
    ]
    title = heading("Paths and their waits", frame.is_empty(), notes + unproven_note(frame))
    return alt.LayerChart(layer=layers, title=title, width=WIDTH, height=max(60, round(lane_height * len(lanes))))


def _path_keys(frame: pl.DataFrame) -> list[str]:
    """The columns that tell paths apart. After `hop`, a `start` or a `chain` is the edge's own."""
    leading = frame.columns[: frame.columns.index("hop")]
    if "chain" not in leading:
        require_column("`result`", "vertex", frame.columns, "rp.plot.paths draws `paths`, `chains` or `cycles`")
    ends = ["vertex"] if "vertex" in leading or "chain" not in leading else []
    return ["source", *ends, *(name for name in ("start", "chain") if name in leading)]


def _first_paths(frame: pl.DataFrame, arrival: str, max_paths: int) -> tuple[pl.DataFrame, list[str]]:
    keys = _path_keys(frame)
    found = frame.select(*keys, "hop", "src", "dst", leave="time", arrive=arrival).drop_nulls("hop")
    pairs = found.select(keys).unique(maintain_order=True)
    chosen = found.join(pairs.head(max_paths).with_row_index("path"), on=keys).sort("path", "hop")
    notes = []
    if pairs.height > max_paths:
        notes.append(f"The first {max_paths:,} of {counted(pairs.height, 'path')}. Filter the result to choose others.")
    if chosen.height > _MAX_HOPS:
        notes.append(f"Only the first {_MAX_HOPS:,} of {chosen.height:,} hops are drawn.")
    hops = chosen.head(_MAX_HOPS)
    return hops.with_columns(as_text(hops[name]) for name in ("source", "src", "dst")), notes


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


def _lane_order(hops: pl.DataFrame) -> list[str]:
    """Vertices in travel order, path after path by departure, so that most hops go down to a near lane."""
    in_order = hops.sort(pl.min("leave").over("path"), "path", "hop")
    ends = pl.concat([in_order.select(lane=end).with_row_index() for end in ("src", "dst")])
    return ends.sort("index", maintain_order=True)["lane"].unique(maintain_order=True).to_list()


def _with_waits(hops: pl.DataFrame, times: pl.Series) -> pl.DataFrame:
    """Add the wait before each hop, and turn the times into text."""
    exact = times.cast(pl.Int128) if times.dtype.is_integer() else times
    waits = exact.head(hops.height) - exact.tail(hops.height).shift()
    return hops.with_columns(
        wait=as_text(waits.round_sig_figs(6) if waits.dtype.is_float() else waits),
        leave=as_text(hops["leave"]),
        arrive=as_text(hops["arrive"]),
    )


def _marks(hops: pl.DataFrame, lanes: list[str], lane_height: float, x: alt.X, y: alt.Y) -> list[alt.Chart]:
    waits = (
        hops.select("source", "src", "wait", x=pl.col("x2").shift().over("path"), x2="x")
        .filter(pl.col("x2") > pl.col("x"))
        .unique(maintain_order=True)
    )
    goes_down = pl.col("dst").cast(pl.Enum(lanes)) > pl.col("src").cast(pl.Enum(lanes))
    head = pl.when(pl.col("x2") > pl.col("x")).then(pl.lit("circle")).when(goes_down).then(pl.lit("triangle-down"))
    moves = hops.select(
        "source", "src", "dst", "leave", "arrive", "x", "x2", head=head.otherwise(pl.lit("triangle-up"))
    )

    bars = alt.Chart(embedded(waits)).encode(x=x, y=y, x2="x2:Q", tooltip=[alt.Tooltip("src:N", title="at"), "wait:N"])
    arrows = alt.Chart(embedded(moves.unique(maintain_order=True))).encode(
        x=x, y=y, tooltip=["source:N", "src:N", "dst:N", "leave:N", "arrive:N"]
    )
    size = max(lane_height, 8)
    layers = [
        bars.mark_rule(strokeWidth=0.42 * size, opacity=0.35),
        arrows.mark_rule(strokeWidth=1.4).encode(x2="x2:Q", y2="dst:N"),
        arrows.mark_circle(size=size, opacity=1),
        arrows.mark_point(size=2.6 * size, filled=True, opacity=1).encode(
            x="x2:Q", y="dst:N", shape=alt.Shape("head:N", scale=None)
        ),
    ]
    if waits.height <= _LABELLED_WAITS and lane_height > 20:
        start, end = pl.col("x"), pl.col("x2")
        overlaps = ((start < end.cum_max().shift()) | (end > start.shift(-1))).over("src").fill_null(False)
        roomy = waits.sort("x").filter(~overlaps, end - start > 6 * pl.col("wait").str.len_chars() + 8)
        labels = alt.Chart(embedded(roomy.with_columns(x=(start + end) / 2)))
        layers.append(labels.mark_text(dy=-12, fontSize=10).encode(x=x, y=y, text="wait:N"))
    return layers


def _within_a_day(times: pl.Series) -> bool:
    return times.dtype == pl.Datetime and times.dt.date().n_unique() == 1


def _axis_title(times: pl.Series) -> str:
    zone = f" ({times.dtype.time_zone})" if isinstance(times.dtype, pl.Datetime) and times.dtype.time_zone else ""
    return f"time on {times.dt.date()[0]}{zone}" if _within_a_day(times) else f"time{zone}"


def _ticks(times: pl.Series, x: pl.Series) -> alt.Axis:
    """Ticks at the hops themselves, since round times mean little on an axis with cuts."""
    if times.dtype in (pl.Datetime, pl.Time) and times.len():
        whole_minutes = not (times.dt.second().sum() or times.dt.nanosecond().max())
        day = ""
        if times.dtype == pl.Datetime and not _within_a_day(times):
            day = "%b %-d, " if times.dt.year().n_unique() == 1 else "%F "
        text = times.dt.to_string(day + ("%H:%M" if whole_minutes else "%T%.f"))
    else:
        text = as_text(times)
    ticks: dict[int, str] = {}
    last = -_TICK_GAP
    for pixel, at, label in _one_per_pixel(x, text).iter_rows():
        if pixel - last >= _TICK_GAP:
            ticks[at], last = label, pixel
    lookup = f"{json.dumps(list(ticks.values()))}[indexof({json.dumps(list(ticks))}, datum.value)]"
    return alt.Axis(values=list(ticks), labelExpr=lookup, labelAngle=-45, labelOverlap=False, grid=False)


def _one_per_pixel(x: pl.Series, text: pl.Series) -> pl.DataFrame:
    return (
        pl.DataFrame({"pixel": x.round(), "x": x, "text": text})
        .sort("x")
        .unique("pixel", keep="first", maintain_order=True)
    )
