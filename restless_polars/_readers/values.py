"""Turn cells of text into ids and numbers without changing what they say."""

import polars as pl

from restless_polars._readers.table import CellError, refuse

SPREADSHEET_ERRORS = ["#n/a", "#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!"]
MISSING = ["na", "n/a", "nan", "null", "none", "nil", "<na>", "\\n", "-", "?", *SPREADSHEET_ERRORS]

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


def as_ids(columns: list[pl.Series]) -> list[pl.Series]:
    """Integers if every id in all the columns is one, and else the text as typed."""
    numbers = [integers for cells in columns if (integers := _integer_ids(cells)) is not None]
    return numbers if len(numbers) == len(columns) else columns


def _integer_ids(cells: pl.Series) -> pl.Series | None:
    if (integers := as_plain_integers(cells)) is not None:
        return integers
    refuse_rounded_ids(cells)
    return _respelled_integers(cells)


def _respelled_integers(cells: pl.Series) -> pl.Series | None:
    """A column that pandas or NumPy wrote as 7.0 or 7.0e+00 throughout must still match the other column's 7."""
    head = cells.head(100).drop_nulls()
    if head.str.contains(r"^\d+$").all():  # Perhaps with some digits in full width.
        return as_plain_integers(cells.str.normalize("NFKC"))
    as_float = r"^-?(?:(?:0|[1-9][0-9]*)\.0+|[0-9](?:\.[0-9]+)?[eE]\+[0-9]{2})$"
    if not (head.str.contains(as_float).all() and cells.str.contains(as_float).all()):
        return None
    numbers = cells.cast(pl.Float64)
    is_exact = (numbers == numbers.floor()) & (numbers.abs() < 2**53)
    return numbers.cast(pl.Int64) if is_exact.all() else None


def refuse_rounded_ids(cells: pl.Series) -> None:
    """A spreadsheet saves long numbers as 1.23457E+11, which makes one vertex of many."""
    if cells.str.contains("E+", literal=True).any():
        is_rounded = cells.str.contains(r"^[1-9][.,][0-9]{1,5}E\+[1-9][0-9]$")
        refuse(cells, is_rounded, "is an id that a spreadsheet has rounded; export the column again, as text")


def blank_missing_ids(columns: list[pl.Series]) -> list[pl.Series]:
    """Make "NULL" or "n/a" null among numbers. Among words, "NA" may well be a name."""
    has_words = blank_missing(columns[0].head(100)).replace("inf", None).str.contains(r"\pL").any()
    if has_words and not any(cells.str.starts_with("#").any() for cells in columns):
        return columns
    distinct = pl.concat([cells.unique() for cells in columns]).drop_nulls()
    is_marker = distinct.str.to_lowercase().is_in([*MISSING, "inf"])
    others = distinct.filter(~is_marker)
    are_numbers = len(others) > 0 and others.str.contains(r"^-?[0-9]+(?:\.0+)?$").all()
    markers = distinct.filter(is_marker if are_numbers else distinct.str.to_lowercase().is_in(SPREADSHEET_ERRORS))
    return [without(cells, cells.is_in(markers.implode())) for cells in columns] if len(markers) else columns


def without(cells: pl.Series, unwanted: pl.Series) -> pl.Series:
    return pl.select(pl.when(~unwanted).then(cells)).to_series().alias(cells.name)


def blank_missing(cells: pl.Series) -> pl.Series:
    if not cells.str.contains(r"^[^0-9]*$|^#").any():
        return cells
    return without(cells, cells.str.to_lowercase().is_in(MISSING))


def looks_like_number(cells: pl.Series) -> bool:
    """Whether most of the first cells are numbers in some spelling."""
    head = cells.drop_nulls().head(100).str.normalize("NFKC")
    is_number = head.str.contains(rf"^[-+\x{{2212}}]?[.,]?\d(?:[\d.,]|{_BLANK_IN_NUMBER})*(?:[eE][-+]?\d+)?$")
    is_date = head.str.contains(r"^(?:\d{1,2}\.\d{1,2}\.\d{2,4}|\d{4}\.\d{1,2}\.\d{1,2})\b")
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
    refuse(cells, ~fits[decimal_comma], "is not a number like the others in its column; correct it")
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
