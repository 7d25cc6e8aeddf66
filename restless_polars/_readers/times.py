"""Give a file's time columns their type."""

import polars as pl

from restless_polars._errors import InputError
from restless_polars._readers.dates import as_dates, as_formatted_dates
from restless_polars._readers.options import ReadOptions, TimeUnit
from restless_polars._readers.table import refuse
from restless_polars._readers.values import as_numbers, looks_like_number, standard_spelling

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_SECONDS_OF_YEARS_1980_TO_2100 = (315_532_800, 4_102_444_800)
_SECONDS_OF_YEARS_1_TO_9999 = (-62_135_596_800, 253_402_300_799)


def as_times(cells: pl.Series, options: ReadOptions, separator: str | None) -> pl.Series:
    if cells.dtype in (pl.Categorical, pl.Enum, pl.Null):
        cells = cells.cast(pl.String)
    if cells.dtype != pl.String and not cells.dtype.is_numeric():
        if not cells.dtype.is_temporal():
            raise InputError(f"column {cells.name!r} holds {cells.dtype}, not times; choose another with `time`")
        if options.time_format or options.time_unit:
            raise InputError(f"column {cells.name!r} is {cells.dtype} already; leave out `time_unit` and `time_format`")
        return cells
    if options.time_format:
        return as_formatted_dates(cells.cast(pl.String), options.time_format)

    spelled = cells
    if cells.dtype != pl.String:
        numbers = cells
    elif not (numbers := cells.cast(pl.Int64, strict=False)).has_nulls():
        pass
    elif options.time_unit or looks_like_number(cells):
        spelled = standard_spelling(cells, options.decimal_comma, separator)
        numbers = as_numbers(spelled)
    else:
        return as_dates(cells)
    if numbers.dtype.is_float():
        refuse(cells, ~numbers.is_finite(), "is not a finite time; correct it")
    return _from_epoch(numbers, spelled, options.time_unit) if options.time_unit else numbers


def _from_epoch(numbers: pl.Series, spelled: pl.Series, unit: TimeUnit) -> pl.Series:
    """Datetimes in microseconds, or in nanoseconds where that unit is named or needed."""
    scale = _NANOSECONDS[unit]
    seconds = numbers.cast(pl.Float64) * (scale / 1e9)
    too_far = f"is no date with time_unit={unit!r}; check the unit"
    refuse(spelled, ~seconds.is_between(*_SECONDS_OF_YEARS_1_TO_9999), too_far)
    if numbers.dtype.is_integer() and unit != "ns":
        return (numbers.cast(pl.Int64) * (scale // 1000)).cast(pl.Datetime("us"))
    if numbers.dtype.is_integer():
        nanoseconds = pl.lit(numbers).cast(pl.Int128)
    else:  # Through the digits, because a float has too few of them for a fraction of an epoch second.
        exact = spelled.cast(pl.String).cast(pl.Decimal(38, 9), strict=False)
        exact = exact.fill_null(numbers.cast(pl.Decimal(38, 9)))
        nanoseconds = pl.lit(exact).to_physical() // (10**9 // scale)
    if unit != "ns" and pl.select((nanoseconds % 1000 == 0).all()).item():
        return pl.select(nanoseconds // 1000).to_series().cast(pl.Int64).cast(pl.Datetime("us"))
    ticks = pl.select(nanoseconds).to_series().cast(pl.Int64, strict=False)
    refuse(spelled, ticks.is_null() & numbers.is_not_null(), too_far)
    return ticks.cast(pl.Datetime("ns"))


def epoch_unit(numbers: pl.Series) -> str | None:
    """The unit in which they would all be times since 1970 in the years that data is from, if there is one."""
    if not numbers.dtype.is_numeric() or numbers.is_empty() or numbers.has_nulls():
        return None
    for unit, scale in _NANOSECONDS.items():
        if (numbers.cast(pl.Float64) * (scale / 1e9)).is_between(*_SECONDS_OF_YEARS_1980_TO_2100).all():
            return unit
    return None
