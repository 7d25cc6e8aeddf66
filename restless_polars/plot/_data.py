"""From a result to what a chart holds: checked columns, ids as text, and embedded data."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import polars as pl

from restless_polars._tables.frames import as_frame, collected, require_column

WIDTH = 640
INK, GREY, GRID = "#2f363d", "#b8bec5", "#eceef1"
# Tableau's colours, with the most distinct first. None is grey, which stands for a missing value.
COLORS = ["#4c78a8", "#f58518", "#54a24b", "#e45756", "#b279a2", "#72b7b2", "#9d755d", "#eeca3b", "#ff9da6", "#5b3a9e"]
COLORS += ["#9ecae9", "#1f5f3a", "#ffbf79", "#8c1d40", "#a5dd85", "#b79a20", "#d6a5e9", "#16325c"]
_ID_COLUMNS = ("start", "source", "target", "vertex", "parent", "src", "dst")


def result_frame(result: Any, verb: str, columns: Sequence[str]) -> pl.DataFrame:
    frame = collected(as_frame("`result`", result))
    for name in columns:
        require_column("`result`", name, frame.columns, f"rp.plot.{verb} draws a result of `{verb}`")
    return frame.with_columns(sortable(frame[name]) for name in _ID_COLUMNS if name in frame.columns)


def sortable(ids: pl.Series) -> pl.Series:
    """UUIDs come as Python objects or as an extension type, which Polars can neither sort nor join."""
    if isinstance(ids.dtype, pl.BaseExtension):
        return ids.ext.storage()
    return pl.Series(ids.name, list(map(str, ids.to_list())), pl.String) if ids.dtype == pl.Object else ids


def as_text(values: pl.Series) -> pl.Series:
    """Ids and times as a reader would write them. JavaScript's numbers would round large ones."""
    values = sortable(values)
    if values.dtype == pl.Binary:
        return values.bin.encode("hex").str.replace(r"^(.{8})(.{4})(.{4})(.{4})(.{12})$", "$1-$2-$3-$4-$5")
    if values.dtype == pl.Duration:
        return values.dt.to_string("polars")
    if isinstance(values.dtype, pl.Datetime):
        return values.dt.to_string("%F %T%.f %Z" if values.dtype.time_zone else "%F %T%.f")
    if values.dtype == pl.Time:
        return values.dt.to_string("%T%.f")
    return values.cast(pl.String)


def embedded(frame: pl.DataFrame) -> alt.InlineData:
    """The rows as CSV inside the chart, which is compact, and to which Altair's limit of 5,000 rows does not apply."""
    numbers = {name: "number" for name, dtype in frame.schema.items() if dtype.is_numeric()}
    return alt.InlineData(values=frame.write_csv(), format={"type": "csv", "parse": numbers})


def series_color(field: str, names: Sequence[str], title: str | None) -> alt.Color:
    scale = alt.Scale(domain=list(names), range=COLORS) if len(names) <= len(COLORS) else alt.Scale(scheme="tableau20")
    legend = alt.Legend(title=title, symbolOpacity=1) if len(names) > 1 else None
    return alt.Color(f"{field}:N", scale=scale, legend=legend)


def heading(text: str, frame_is_empty: bool, notes: Sequence[str]) -> alt.TitleParams:
    subtitle = ["The result is empty."] if frame_is_empty else list(notes)
    return alt.TitleParams(text, subtitle=subtitle or alt.Undefined, anchor="start", subtitleColor="#59636e", offset=10)


def unproven_note(*frames: pl.DataFrame) -> list[str]:
    n_unproven = sum(int((~frame["proven"].cast(pl.Boolean)).sum()) for frame in frames if "proven" in frame.columns)
    return [f"Unproven rows: {n_unproven:,}. The truth lies between them and their `bound`."] if n_unproven else []


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def text_width(text: pl.Expr, font_size: int) -> pl.Expr:
    """About how many pixels a label takes. Only the browser knows."""
    return text.str.len_chars() * 0.58 * font_size


def shortened(text: pl.Expr, most: int = 37) -> pl.Expr:
    """Cut a long label in the middle, since ids often differ only at their end."""
    ends = text.str.head(most // 2) + "…" + text.str.tail(most // 2)
    return pl.when(text.str.len_chars() > most).then(ends).otherwise(text)
