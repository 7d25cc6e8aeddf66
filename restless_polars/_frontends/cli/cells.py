"""How values are spelled in text output."""

import polars as pl

from restless_polars._tables.files import FORMULA
from restless_polars._tables.times import DAY, unit_of

_CALENDAR_DAYS = 250_000 * 365
_NEGATIVE_NUMBER = r"^-[1-9][0-9]{0,14}$"
_CONTROLS = {chr(code): repr(chr(code))[1:-1] for code in (*range(0x20), *range(0x7F, 0xA0))}


def for_json(frame: pl.DataFrame) -> pl.LazyFrame:
    return _spelled(frame, for_reading=False)


def for_csv(frame: pl.DataFrame, raw: bool) -> pl.LazyFrame:
    rows = _flat(_spelled(frame, for_reading=False))
    if raw:
        return rows
    names = pl.select(_as_text(pl.lit(pl.Series(frame.columns)))).to_series()
    return rows.with_columns(_as_text(pl.col(pl.String))).rename(dict(zip(frame.columns, names, strict=True)))


def for_terminal(frame: pl.DataFrame) -> pl.DataFrame:
    """Control characters are shown and not obeyed."""
    rows = _flat(_spelled(frame, for_reading=True)).with_columns(pl.col(pl.String).str.replace_many(_CONTROLS))
    return rows.collect().rename({name: name.translate(str.maketrans(_CONTROLS)) for name in frame.columns})


def _as_text(cells: pl.Expr) -> pl.Expr:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    is_formula = cells.str.contains(f"^{FORMULA}") & ~cells.str.contains(_NEGATIVE_NUMBER)
    return pl.when(is_formula).then(cells.str.replace("^", "'")).otherwise(cells)


def _spelled(frame: pl.DataFrame, for_reading: bool) -> pl.LazyFrame:
    return frame.lazy().select(
        _spell(pl.nth(position), dtype, for_reading).alias(name)
        for position, (name, dtype) in enumerate(frame.schema.items())
    )


def _spell(cells: pl.Expr, dtype: object, for_reading: bool) -> pl.Expr:
    """Leave numbers, text and nesting, and make text of the rest."""
    if isinstance(dtype, pl.BaseExtension):
        return _spell(cells.ext.storage(), dtype.ext_storage(), for_reading)
    if isinstance(dtype, pl.Array):
        return _spell(cells.arr.to_list(), pl.List(dtype.inner), for_reading)
    if isinstance(dtype, pl.List):
        return cells.list.eval(_spell(pl.element(), dtype.inner, for_reading))
    if isinstance(dtype, pl.Struct):
        inner = [
            _spell(cells.struct[i], field.dtype, for_reading).alias(field.name) for i, field in enumerate(dtype.fields)
        ]
        return pl.when(cells.is_not_null()).then(pl.struct(inner))
    if isinstance(dtype, pl.Datetime):
        return _dates(cells, dtype, f"%F{' ' if for_reading else 'T'}%T%.f{'%:z' if dtype.time_zone else ''}")
    if isinstance(dtype, pl.Date):
        return _dates(cells, dtype, "%F")
    if isinstance(dtype, pl.Time):
        return cells.dt.to_string("%T%.f")
    if isinstance(dtype, pl.Duration):
        return cells.dt.to_string("polars" if for_reading else "iso")
    if isinstance(dtype, pl.Binary):  # Sixteen bytes are written as a UUID.
        return cells.bin.encode("hex").str.replace(r"^(.{8})(.{4})(.{4})(.{4})(.{12})$", "${1}-${2}-${3}-${4}-${5}")
    return cells.cast(pl.String) if isinstance(dtype, pl.Categorical | pl.Enum) else cells


def _dates(cells: pl.Expr, dtype: pl.DataType, spelling: str) -> pl.Expr:
    """Polars panics at dates beyond its calendar, such as SQL's infinity."""
    ticks = cells.to_physical()
    is_in_calendar = ticks.cast(pl.Float64).abs() * float(unit_of(dtype)) < _CALENDAR_DAYS * float(DAY)
    beyond = pl.when(ticks > 0).then(pl.lit("infinity")).when(ticks < 0).then(pl.lit("-infinity"))
    return pl.when(is_in_calendar).then(cells).dt.to_string(spelling).fill_null(beyond)


def _flat(frame: pl.LazyFrame) -> pl.LazyFrame:
    """Write a list, such as a path, as JSON in one cell."""
    schema = frame.collect_schema()
    nested = {name: pl.nth(position) for position, (name, dtype) in enumerate(schema.items()) if dtype.is_nested()}
    return frame.with_columns(
        pl.when(cells.is_not_null())
        .then(pl.struct(v=cells).struct.json_encode().str.strip_prefix('{"v":').str.strip_suffix("}"))
        .alias(name)
        for name, cells in nested.items()
    )
