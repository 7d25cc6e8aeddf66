"""Amounts from text, with no digit lost, so that a ratio compares what the file says."""

import polars as pl

from restless_polars._readers.options import ReadOptions
from restless_polars._readers.table import Table, refuse
from restless_polars._readers.values import as_plain_integers, blank_missing, standard_spelling, without
from restless_polars._tables.series import DECIMAL_DIGITS

_NUMBER = r"^[-+]?(?<whole>\d*)\.?(?<fraction>\d*)(?:[eE](?<exponent>[-+]?\d{1,3}))?$"


def as_amounts(cells: pl.Series, table: Table, options: ReadOptions) -> pl.Series:
    """A column that the file has typed stays as it is."""
    decimal_comma = options.decimal_comma
    if table.is_json and cells.dtype.is_float():
        # JSON has no floats, only digits, and a float prints as those if they were few enough.
        refuse(cells, cells.abs() >= 2**53, "has more digits than JSON's readers keep; write the amounts as text")
        cells, decimal_comma = cells.cast(pl.String), False
    if cells.dtype != pl.String:
        return cells
    if (integers := as_plain_integers(cells)) is not None:
        return integers
    text = cells.str.strip_chars()
    spelled = standard_spelling(blank_missing(without(text, text == "")), decimal_comma, table.separator)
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
