"""The marks of a forest: a dot and a label for each node, a bar while it carries, and a link to each child."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any, cast

import altair as alt
import polars as pl

from restless_polars._errors import InputError

from ._colors import Coloring
from ._data import COLORS, INK, WIDTH, embedded, shortened, text_width
from ._forest import laid_out, n_lanes, shift_note

_ROOMY_LANE, _SNUG_LANE, _LABELLED_LANE = 24, 15, 11  # pixels
_EASY_HEIGHT = 520  # lanes narrow before a chart grows past this
_MARGIN = 14  # pixels above the first lane and below the last
_LINK_COLOR = "#7d8791"


@dataclass
class Lanes:
    """A forest whose nodes also have `is_marked`, and `vertex`, `label`, `wait` and `time` as text."""

    nodes: pl.DataFrame
    lane_height: float
    coloring: Coloring | None

    @classmethod
    def of(cls, forest: pl.DataFrame, coloring: Coloring | None, max_height: int) -> "Lanes":
        if not isinstance(max_height, Integral) or max_height < 100:
            raise InputError(f"`max_height` must be a number of pixels, an integer of 100 or more, not {max_height!r}")
        count = n_lanes(forest)
        lane_height = min(_ROOMY_LANE, max(_SNUG_LANE, _EASY_HEIGHT / count), max_height / count)
        nodes = laid_out(forest, step=min(6, lane_height / 2)).with_row_index("node")
        children = nodes.group_by(node="parent").agg(last=pl.max("link"), n_children=pl.len())
        nodes = nodes.join(children, on="node", how="left", maintain_order="left")
        nodes = coloring.painted(nodes, "vertex") if coloring else nodes
        return cls(nodes, lane_height, coloring)

    @property
    def notes(self) -> list[str]:
        notes = shift_note(self.nodes) + (self.coloring.notes if self.coloring else [])
        if self.lane_height < _LABELLED_LANE:
            needed = round(_LABELLED_LANE * n_lanes(self.nodes) + 50, -2)
            notes.append(f"Only some vertices are named; max_height={needed:.0f} would name all.")
        return notes

    def chart(self, x: alt.X, title: alt.TitleParams, *, behind: list[alt.Chart], label_waits: bool) -> alt.LayerChart:
        margin = _MARGIN / self.lane_height
        y = alt.Y(
            "lane:Q",
            axis=None,
            scale=alt.Scale(domain=[n_lanes(self.nodes) - 1 + margin, -margin], nice=False, zero=False),
        )
        labels = self._labels()
        layers = [
            self._bars(thick=label_waits).encode(color=self._color(None)),
            *self._links(),
            *self._dots(_overhang(labels) + 18),
            *self._wait_labels() * label_waits,
            *_named(labels, haloed=self.lane_height < _LABELLED_LANE),
        ]
        height = round(self.lane_height * (n_lanes(self.nodes) - 1)) + 2 * _MARGIN
        layers = [*behind, *(layer.encode(x=x, y=y) for layer in layers)]
        view = alt.ViewBackground(stroke=None)
        # One legend for strokes and fills together could not be a ramp.
        resolve = alt.Resolve(axis=alt.AxisResolveMap(x="independent"), scale=alt.ScaleResolveMap(color="independent"))
        layers = _with_axes(layers, x, height)
        return alt.LayerChart(layer=layers, title=title, width=WIDTH, height=height, view=view, resolve=resolve)

    def _color(self, legend_offset: float | None) -> Any:
        return self.coloring.encoding(legend_offset) if self.coloring else alt.value(COLORS[0])

    def _hops(self) -> pl.DataFrame:
        """A row per link, on the parent's lane and in its colour."""
        parents = self.nodes.select("lane", "x", *self._paint, parent="node", src="vertex", since="arrive")
        children = self.nodes.select("parent", "link", "leave", "wait", "time", dst="vertex", to="lane", end="x")
        hops = children.join(parents, on="parent", maintain_order="left")
        return hops.with_columns(is_late=pl.col("leave") > pl.col("since"))

    @property
    def _paint(self) -> list[str]:
        return ["color", "about"] if self.coloring else []

    def _bars(self, *, thick: bool) -> alt.Chart:
        waits = self._waits().select("src", "wait", "lane", "x", "x2", *self._paint[:1])
        width = min(12, 0.8 * self.lane_height) if thick else min(5, max(1.5, 0.4 * self.lane_height))
        bars = alt.Chart(embedded(waits)).mark_rule(strokeWidth=width, opacity=0.3 if thick else 0.6, invalid=None)
        return cast(alt.Chart, bars.encode(x2="x2:Q", tooltip=[alt.Tooltip("src:N", title="at"), "wait:N"]))

    def _waits(self) -> pl.DataFrame:
        """Each bar starts where the one before it on its lane ends, so that none is darker for an overlap."""
        hops = self._hops().filter("is_late").sort("lane", "link")
        hops = hops.with_columns(x=pl.col("link").shift().over("lane").fill_null(pl.col("x")), x2="link")
        return hops.filter(pl.col("x2") > pl.col("x"))

    def _wait_labels(self) -> list[alt.Chart]:
        if self.lane_height < _LABELLED_LANE:
            return []
        roomy = self._waits().filter(pl.col("x2") - pl.col("x") > text_width(pl.col("wait"), 9) + 10)
        labels = alt.Chart(embedded(roomy.select("lane", "wait", x="x2")))
        text = labels.mark_text(align="right", dx=-3, dy=0.5, fontSize=9, fontStyle="italic", color=INK)
        return [text.encode(text="wait:N")]

    def _links(self) -> list[alt.Chart]:
        hops = self._hops()
        style: dict[str, Any] = {"color": _LINK_COLOR, "strokeWidth": 1 if self.lane_height >= 6 else 0.6}
        down = alt.Chart(embedded(hops.select("src", "dst", "time", "lane", "to", x="link")))
        shifts = hops.filter(~pl.col("is_late")).select("lane", "x", x2="link")
        trips = hops.select(lane="to", x="link", x2="end")
        along = alt.Chart(embedded(pl.concat([shifts, trips]).filter(pl.col("x2") > pl.col("x"))))
        return [
            down.mark_rule(**style).encode(y2="to:Q", tooltip=["src:N", "dst:N", "time:N"]),
            along.mark_rule(**style).encode(x2="x2:Q"),
        ]

    def _dots(self, legend_offset: float) -> list[alt.Chart]:
        diameter = min(9, max(4, 0.62 * self.lane_height))
        sent = self.nodes.select(parent="node", sender="vertex")
        dots = self.nodes.join(sent, on="parent", how="left", maintain_order="left").select(
            "vertex", "sender", "time", "depth", "lane", "x", "is_marked", *self._paint
        )
        tooltip = [
            alt.Tooltip("vertex:N"),
            alt.Tooltip("sender:N", title="from"),
            alt.Tooltip("time:N"),
            alt.Tooltip("depth:Q", title="hops"),
            *([alt.Tooltip("about:N", title="color")] if self.coloring else []),
        ]
        is_root = pl.col("depth") == 0
        style: dict[str, Any] = {"opacity": 1, "invalid": None}
        rings = alt.Chart(embedded(dots.filter("is_marked").select("lane", "x")))
        return [
            rings.mark_point(size=(diameter + 4) ** 2, fill="white", stroke=INK, strokeWidth=1, opacity=1),
            alt.Chart(embedded(dots.filter(is_root).drop("is_marked")))
            .mark_square(size=max(diameter, 8) ** 2, **style)
            .encode(color=self._color(None), tooltip=tooltip),
            alt.Chart(embedded(dots.filter(~is_root).drop("is_marked")))
            .mark_circle(size=diameter**2, **style)
            .encode(color=self._color(legend_offset), tooltip=tooltip),
        ]

    def _labels(self) -> pl.DataFrame:
        """A label follows the end of its lane, where no link passes. If not all fit, the chief vertices get one."""
        labels = self.nodes.with_columns(x=pl.max_horizontal("x", "last"), y=pl.col("lane") * self.lane_height)
        if self.lane_height < _LABELLED_LANE:
            is_root = pl.col("depth") == 0
            labels = (
                labels.filter(is_root | pl.col("is_marked") | (pl.col("n_children") > 1))
                .sort(is_root, "is_marked", "n_children", descending=True, nulls_last=True, maintain_order=True)
                .with_row_index("rank")
                .filter((pl.col("y") // _LABELLED_LANE).is_first_distinct())
                .sort("y")
            )
            y, rank = pl.col("y"), pl.col("rank")
            yields = (((y - y.shift(n)).abs() < _LABELLED_LANE) & (rank > rank.shift(n)) for n in (1, -1))
            labels = labels.filter(~pl.any_horizontal(yields).fill_null(False))
        return labels.select(shortened(pl.col("label")), "lane", "x", bold=pl.col("is_marked").cast(pl.Int8))


def _named(labels: pl.DataFrame, *, haloed: bool) -> list[alt.Chart]:
    weight = alt.ExprRef("datum.bold ? 'bold' : 'normal'")
    style: dict[str, Any] = {"align": "left", "dx": 9, "fontSize": 10, "fontWeight": weight}
    base = alt.Chart(embedded(labels)).encode(text="label:N")
    halo = base.mark_text(**style, stroke="white", strokeWidth=3, strokeJoin="round", opacity=0.85, aria=False)
    return [*[halo] * haloed, base.mark_text(**style, color=INK)]


def _overhang(labels: pl.DataFrame) -> float:
    """The pixels by which labels may pass the right edge. Vega would put a legend on top of them."""
    x = pl.col("x")
    room = ((x.max() - x) / (x.max() - x.min()) * WIDTH).fill_nan(0)
    return float(labels.select((text_width(pl.col("label"), 10) - room).max()).item() or 0)


def _with_axes(layers: list[alt.Chart], x: alt.X, height: int) -> list[alt.Chart]:
    """One layer draws the time axis, and in a tall chart another repeats it on top."""
    layers = [layer.encode(x=x.axis(None)) for layer in layers]
    layers[0] = layers[0].encode(x=x)
    if height > _EASY_HEIGHT:
        axis = x["axis"].to_dict()
        padding = 2 + axis.get("labelLineHeight", 0)  # a second line of text hangs down
        on_top = axis | {"orient": "top", "title": None, "grid": False, "labelPadding": padding}
        layers[1] = layers[1].encode(x=x.axis(**on_top))
    return layers
