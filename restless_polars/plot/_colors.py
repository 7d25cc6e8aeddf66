"""The colour of each vertex, from a column of the user's table.

Users' text goes into a chart's data, a scale's domain or a legend's title. Vega-Lite would build an expression from
the name of a field or the title of an encoding, so those are always ours.
"""

from dataclasses import dataclass
from typing import Any, Literal

import altair as alt
import numpy as np
import polars as pl

from restless_polars._errors import InputError
from restless_polars._tables.frames import as_frame, collected, require_column
from restless_polars._tables.series import unnamed

from ._clock import clock_of
from ._data import COLORS, GREY, INK, as_text, counted
from ._ids import vertex_column

# Warm, unlike the cells of the matrix, and without the palest end, which a white page would hide.
_RAMP = alt.SchemeParams(name="plasma", extent=[0.05, 0.88])
_RAMP_GROUPS = 4


@dataclass(frozen=True)
class Coloring:
    """`table` has a row per drawn `vertex`, with the `color` to encode, its `group` and `about`, for a tooltip.

    A group is a category, or a quarter of the vertices by value. Groups count up in the legend's order.
    """

    column: str
    table: pl.DataFrame
    scale: alt.Scale
    legend: dict[str, Any]
    notes: list[str]

    @property
    def is_ramp(self) -> bool:
        return self.table["color"].dtype.is_numeric()

    def painted(self, frame: pl.DataFrame, on: str) -> pl.DataFrame:
        return frame.join(self.table, left_on=on, right_on="vertex", how="left", maintain_order="left")

    def blended(self) -> pl.Expr:
        """One colour for several vertices."""
        return pl.mean("color") if self.is_ramp else pl.col("color").mode().min()

    def encoding(self, legend_offset: float | None) -> Any:
        """The `color` channel, for a mark with `invalid=None`, which keeps the grey. No offset is no legend."""
        shown = None
        if legend_offset is not None and self.table["color"].count():
            shown = alt.Legend(**self.legend, offset=legend_offset)
        color = alt.Color("color:Q" if self.is_ramp else "color:N", scale=self.scale, legend=shown)
        return color.condition(test="!isValid(datum.color)", value=GREY) if self.is_ramp else color


def coloring_of(vertices: Any, color: str | None, *columns: pl.Series) -> Coloring | None:
    """Colour the vertices in the `columns` of ids that a chart draws. None if the user asks for no colours."""
    if vertices is None and color is None:
        return None
    if vertices is None:
        raise InputError(f"`color` names a column of `vertices`; pass that too, a table with 'vertex' and {color!r}")
    if not isinstance(color, str):
        raise InputError(f"with `vertices`, `color` must be the name of its column to colour by, not {color!r}")
    ids = pl.concat([column.unique().to_frame("id") for column in columns], how="vertical_relaxed")["id"]
    known = _values(vertices, color, ids)
    drawn = as_text(ids.unique()).to_frame("vertex").join(known, on="vertex", how="left").sort("vertex")
    text = as_text(drawn["value"]).fill_null("none")
    drawn = drawn.with_columns(about=pl.concat_str(pl.lit(f"{color}: "), text))
    n_missing = drawn["value"].null_count()
    notes = [f"Grey: {counted(n_missing, 'vertex', 'vertices')} with no value in {color!r}."] if n_missing else []

    dtype = known["value"].dtype
    is_flag = dtype.is_integer() and known["value"].drop_nulls().is_in([0, 1]).all()
    if (dtype.is_numeric() or dtype.is_temporal()) and not is_flag:
        table, scale, legend = _ramp(drawn, color)
    else:
        table, scale, legend = _categories(drawn, known["value"], color)
    return Coloring(color, table.select("vertex", "color", "group", "about"), scale, legend, notes)


def ramp_type(values: pl.Series) -> Literal["linear", "sqrt"]:
    """If most values crowd near zero, as counts and amounts do, a linear ramp would give them all one colour."""
    known = values.drop_nulls().to_numpy()
    return "sqrt" if len(known) and known.min() >= 0 and np.median(known) < known.max() / 4 else "linear"


def _values(vertices: Any, color: str, ids: pl.Series) -> pl.DataFrame:
    table = collected(as_frame("`vertices`", vertices, ["vertex", color]))
    keys = vertex_column("`vertices`", table, ids)
    require_column("`vertices`", color, table.columns, "`color` names one of its columns")
    if (repeated := keys.filter(keys.is_duplicated())).len():
        raise InputError(f"`vertices` has more than one row for vertex {repeated[0]}; keep one row for each")
    values = unnamed(table.get_column(color))
    if values.dtype.is_nested() or values.dtype == pl.Object:
        raise InputError(
            f"column {color!r} of `vertices` has type {values.dtype}; give each vertex one string, number or time"
        )
    if values.dtype.is_float():
        values = values.set(~values.is_finite().fill_null(False), None)
    elif values.dtype in (pl.Categorical, pl.Null) or isinstance(values.dtype, pl.BaseExtension):
        values = as_text(values)
    return pl.DataFrame({"vertex": keys, "value": values})


def _ramp(drawn: pl.DataFrame, column: str) -> tuple[pl.DataFrame, alt.Scale, dict[str, Any]]:
    clock = clock_of(drawn["value"], column)
    group = (pl.col("color").rank("min").cast(pl.Int64) - 1) * _RAMP_GROUPS // pl.col("color").count()
    table = drawn.with_columns(color=clock.positions).with_columns(group=group.fill_null(_RAMP_GROUPS))
    # A chart may hold means alone, which must not stretch the scale.
    known = clock.positions.drop_nulls()
    domain: Any = [known.min(), known.max()] if known.len() else [0, 1]
    return table, alt.Scale(type=ramp_type(known), scheme=_RAMP, domain=domain, nice=False), clock.legend(known)


def _categories(drawn: pl.DataFrame, every: pl.Series, column: str) -> tuple[pl.DataFrame, alt.Scale, dict[str, Any]]:
    """Colours are dealt over the whole table if they suffice, so that a category looks the same in every chart."""
    named = every.drop_nulls().unique()
    if named.len() > len(COLORS):
        commonest = drawn.drop_nulls("value").group_by("value").len().sort("len", "value", descending=[True, False])
        named = commonest["value"].head(len(COLORS))
    names = as_text(named.sort()).to_list()
    others, missing = _unlike("(other)", names), _unlike("(missing)", names)
    swatches = pl.DataFrame({"color": [*names, others, missing], "swatch": [*COLORS[: len(names)], INK, GREY]})

    text = pl.lit(as_text(drawn["value"]))
    is_named = text.is_in(pl.Series(names, dtype=pl.String).implode())
    color = pl.when(text.is_null()).then(pl.lit(missing)).when(is_named).then(text).otherwise(pl.lit(others))
    table = drawn.with_columns(color=color).join(swatches.with_row_index("group"), on="color", maintain_order="left")
    used = table.unique("group").sort("group")
    scale = alt.Scale(domain=used["color"].to_list(), range=used["swatch"].to_list())
    return table, scale, {"title": column, "symbolOpacity": 1}


def _unlike(name: str, taken: list[str]) -> str:
    return _unlike(f"({name})", taken) if name in taken else name
