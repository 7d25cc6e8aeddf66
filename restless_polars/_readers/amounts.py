"""Amounts from text, with no digit lost, so that a ratio compares what the file says."""

import polars as pl

from .._tables.series import DECIMAL_DIGITS
from .options import ReadOptions
from .table import Table, refuse
from .values import as_plain_integers, blank_missing, standard_spelling

_NUMBER = r"^[-+]?(?<whole>\d*)\.?(?<fraction>\d*)(?:[eE](?<exponent>[-+]?\d{1,3}))?$"
_WITH_UNIT = (
    r"^(?<sign>[-\x{2212}(]?)(?<before>[\pL\p{Sc}]*)\s*(?<number>[-+]?[.,]?\d(?:[\d.,'\x{2019}\s]*\d)?(?:[eE][-+]?\d+)?)"
    r"(?:\s+(?<word>[\pL\p{Sc}][^)]*)|(?<after>[\pL\p{Sc}&&[^x]]*))\)?$"
)


def as_amounts(cells: pl.Series, table: Table, options: ReadOptions) -> pl.Series:
    """A column that the file has typed stays as it is."""
    decimal_comma = options.decimal_comma
    if table.is_json and cells.dtype.is_float():
        # JSON has no floats, only digits, and a float prints as those if they were few enough.
        refuse(cells, cells.abs() >= 2**53, "has more digits than JSON's readers keep; write the amounts as text")
        cells, decimal_comma = cells.cast(pl.String), False
    if cells.dtype not in (pl.String, pl.Categorical, pl.Null):
        is_finite = cells.cast(pl.Float64).is_finite() if cells.dtype.is_numeric() else cells.is_null()
        refuse(cells, ~is_finite, "is no finite amount; correct it")
        return cells
    if (integers := as_plain_integers(cells := cells.cast(pl.String))) is not None:
        return integers
    text = blank_missing(cells)
    if text.cast(pl.Float64, strict=False).null_count() > text.null_count():
        if decimal_comma is None and text.str.contains(r"^[$£]\d+,\d{3}$").any():
            decimal_comma = False
        text = _without_unit(text, table)
    spelled = standard_spelling(text, decimal_comma, table.separator)
    for dtype in (pl.Int64, pl.Int128, pl.UInt128):
        if (whole := spelled.cast(dtype, strict=False)).null_count() == spelled.null_count():
            return whole
    parts = spelled.str.extract_groups(_NUMBER).struct.unnest()
    refuse(cells, spelled.is_not_null() & parts["whole"].is_null(), "is no finite amount; correct it")
    places = parts["fraction"].str.len_bytes().cast(pl.Int64) - parts["exponent"].cast(pl.Int64).fill_null(0)
    too_long = f"cannot be held exactly beside the other amounts, in {DECIMAL_DIGITS} digits; round the column"
    refuse(cells, places > DECIMAL_DIGITS, too_long)
    decimals = spelled.cast(pl.Decimal(DECIMAL_DIGITS, max(int(places.max()), 0)), strict=False)  # type: ignore[arg-type]
    refuse(cells, spelled.is_not_null() & decimals.is_null(), too_long)
    return decimals


def _without_unit(cells: pl.Series, table: Table) -> pl.Series:
    """$1,200.00 or 100 TRX. Units may differ only if another column has them too, for `same` to compare."""
    parts = cells.str.extract_groups(_WITH_UNIT).struct.unnest()
    units = parts["before"] + parts["word"].fill_null(parts["after"])
    counts = parts["number"].str.contains("[1-9]")  # Zero is zero in any unit.
    usual = units.filter(counts).mode().min()
    if usual is not None and not any(map(units.equals, table.frame.select(pl.col(pl.String)))):
        problem = "has another unit than most amounts; correct it, or give the units a column, for `same` to compare"
        refuse(cells, counts & (units != usual), problem)
    return (parts["sign"].replace("(", "-") + parts["number"]).fill_null(cells).alias(cells.name)
