"""Turn cells of text into numbers without changing what they say."""

import polars as pl

from .._tables.times import DAY, unit_of
from .table import CellError, refuse

SPREADSHEET_ERRORS = ["#n/a", "#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!"]
NO_VALUE = ["na", "n/a", "n.a.", "<na>", "nan", "null", "(null)", "<null>", "none", "nil", "\\n", "-", "--", ".", "?"]
MISSING = [*NO_VALUE, "unknown", "undefined", "missing", "(blank)", *SPREADSHEET_ERRORS]

_FLOAT_DIGITS = 17
_INTEGERS = (pl.Int64, pl.UInt64, pl.Int128)
_BLANK_IN_NUMBER = r"[ '\x{a0}\x{202f}\x{2009}\x{2019}]"


def as_plain_integers(cells: pl.Series) -> pl.Series | None:
    """The cells as Int64 if each would be written back as it is, so not "007", "+7" or "-0"."""
    if cells.head(100).cast(pl.Int64, strict=False).null_count() > cells.head(100).null_count():
        return None
    text = pl.first()
    is_padded = text.str.starts_with("0") & (text != "0") | text.str.starts_with("+") | text.str.starts_with("-0")
    numbers = cells.to_frame().select(pl.when(~is_padded).then(text.cast(pl.Int64, strict=False))).to_series()
    return numbers if numbers.null_count() == cells.null_count() else None


def as_text(cells: pl.Series) -> pl.Series:
    """Null for what has no plain spelling: a list, or a date beyond the calendar, at which Polars would panic."""
    if cells.dtype in (pl.Date, pl.Datetime):
        cells = without(cells, cells.to_physical().cast(pl.Float64).abs() * float(unit_of(cells.dtype)) > 1e7 * DAY)
    if cells.dtype.is_nested():
        return pl.Series(cells.name, dtype=pl.String).clear(len(cells))
    if cells.dtype in (pl.Time, pl.Duration):
        return cells.dt.to_string()
    return cells.bin.encode("hex") if cells.dtype == pl.Binary else cells.cast(pl.String)


def without(cells: pl.Series, unwanted: pl.Series) -> pl.Series:
    return pl.select(pl.when(~unwanted).then(cells)).to_series().alias(cells.name)


def blank_missing(cells: pl.Series, words: list[str] = MISSING) -> pl.Series:
    """The cells without spaces around them, and null for a mark that stands for no value."""
    text = cells.str.strip_chars()
    if not text.str.contains(r"^[^0-9]*$|^#").any():
        return text
    return without(text, text.str.to_lowercase().is_in(["", *words]))


def looks_like_number(cells: pl.Series) -> bool:
    """Whether most of the first cells are numbers in some spelling."""
    head = cells.drop_nulls().head(100).str.normalize("NFKC")
    is_number = head.str.contains(rf"^[-+\x{{2212}}]?[.,]?\d(?:[\d.,]|{_BLANK_IN_NUMBER})*(?:[eE][-+]?\d+)?$")
    is_date = head.str.contains(r"^(?:\d{1,2}\.\d{1,2}\.\d{2,4}|\d{4}[. ]\d{1,2}[. ]\d{1,2})\b")
    return 2 * (is_number & ~is_date).sum() >= max(len(head), 1)


def standard_spelling(cells: pl.Series, decimal_comma: bool | None, separator: str | None) -> pl.Series:
    """Rewrite numbers with a decimal point and no groups. One convention must fit the whole column."""
    if not decimal_comma and cells.cast(pl.Float64, strict=False).null_count() == cells.null_count():
        if decimal_comma is None and separator != "," and _points_may_group(cells, separator):
            raise _ambiguity(cells, ".")
        return cells
    text = cells.str.normalize("NFKC").str.replace("\u2212", "-", literal=True)
    fits = {comma: text.str.contains(_number_pattern(comma)) for comma in (False, True)}
    if decimal_comma is None:
        if all(fit.all() for fit in fits.values()) and text.str.contains("[.,]").any():
            raise _ambiguity(cells, "[.,]")
        decimal_comma = fits[True].sum() > fits[False].sum()
    refuse(
        cells, ~fits[decimal_comma], "is not a number like the others in its column; correct it, or set `decimal_comma`"
    )
    text = text.str.replace_all(rf"{_BLANK_IN_NUMBER}|[{'.' if decimal_comma else ','}]", "")
    return text.str.replace(",", ".", literal=True)


def as_numbers(spelled: pl.Series) -> pl.Series:
    """Integers if all are, decimals if they have more digits than a float holds, and else floats."""
    if not spelled.head(100).str.contains("[.eE]").any():
        for dtype in _INTEGERS:
            numbers = spelled.cast(dtype, strict=False)
            if numbers.null_count() == spelled.null_count():
                return numbers
    if (spelled.str.len_bytes() > _FLOAT_DIGITS).any() and not spelled.str.contains("[eEnN]").any():
        digits = spelled.str.replace(".", "", literal=True).str.strip_chars("+-0").str.len_bytes()
        scale = spelled.str.extract(r"\.(\d*)").str.len_bytes().max()
        if (digits > _FLOAT_DIGITS).any() and isinstance(scale, int) and scale <= _FLOAT_DIGITS:
            decimals = spelled.cast(pl.Decimal(38, scale), strict=False)
            if decimals.null_count() == spelled.null_count():
                return decimals
    return spelled.cast(pl.Float64)


def _number_pattern(decimal_comma: bool) -> str:
    point, group = (",", r"\.") if decimal_comma else (r"\.", ",")
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{group}|{_BLANK_IN_NUMBER})[0-9]{{3}})+"
    return rf"^[-+]?(?:(?:{whole})(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]+)?$"


def _points_may_group(cells: pl.Series, separator: str | None) -> bool:
    """Whether "1.500" may be 1500: all cells allow it, and semicolons or a plain "500" beside it suggest it."""
    pattern = r"^-?(?:0|[1-9][0-9]{0,2}(?:\.[0-9]{3})?)$"
    if not (cells.head(100).str.contains(pattern).all() and cells.str.contains(pattern).all()):
        return False
    has_point = cells.str.contains(".", literal=True)
    is_uneven = not has_point.all() and (has_point & cells.str.ends_with("0")).any()
    return has_point.any() and (separator == ";" or is_uneven)


def _ambiguity(cells: pl.Series, mark: str) -> CellError:
    return CellError(
        cells,
        cells.str.contains(f"[{mark.strip('[]')}]"),
        "could have a decimal mark or a thousands mark; "
        "pass decimal_comma=True if the file writes one and a half as 1,5 and decimal_comma=False if as 1.5",
    )
