"""Ids as their owner means them: none links strangers, and no vertex has two. Checks see the distinct ids only."""

import polars as pl

from .._errors import InputError
from .._tables.series import TEXT_TYPES
from .options import ReadOptions
from .table import Table, refuse, shorten
from .values import MISSING, SPREADSHEET_ERRORS, as_plain_integers, as_text, without

_SHEET_DIGITS = 15
_SAMPLE_ROWS = 10_000
_EXPONENT = r"^[1-9](?:[.,](?<decimals>[0-9]+))?[eE]\+(?<exponent>[0-9]{2})$"
# Western words have their accents one or two at a time, and no signs inside.
_GARBLED = r"[\xa1-\xffŒœŠšŽžƒ\u2018-\u203a]{4}|[\xc2-\xc5][\xa1-\xbf]|[a-zA-Z][\xa3\xa5\xaf\xb3\xb9\xbf][a-z\xe0-\xff]"
_NOBODY = ("anonymous", "withheld", "private", "restricted", "not available", "unavailable")  # as phones write it
_ROUNDED = "is an id that a spreadsheet has rounded; export the column again, as text"


def read_ids(columns: list[pl.Series], table: Table, options: ReadOptions) -> list[pl.Series]:
    """The columns draw on the same ids. A cell that holds none becomes null."""
    columns = as_ids(columns) if table.separator else _typed_ids(columns)
    if table.separator and options.lowercase_ids is not False:
        _refuse_lost_digits(columns, least=1 if table.is_sheet else 2)
    if any(ids.dtype not in TEXT_TYPES for ids in columns):
        return columns
    text = pl.concat([ids.cast(pl.String) for ids in columns])
    distinct = text[text.hash().arg_unique()].drop_nulls()  # Three times as quick as comparing the text.
    coloured = distinct.filter(distinct.str.contains(r"\x1b\[[0-9;]*m"))
    _refuse_among(columns, coloured, "has a terminal's colour code; write the file without colours")
    _refuse_among(columns, _rounded(distinct), _ROUNDED)
    if table.separator and not table.is_sheet and options.encoding is None:
        garbled = distinct.filter(distinct.str.contains(_GARBLED))
        _refuse_among(columns, garbled, "looks garbled; name the file's encoding, as in encoding='cp1251'")
    if len(gaps := _gaps(columns, distinct, options)):
        return read_ids([without(ids, ids.cast(pl.String).is_in(gaps.implode())) for ids in columns], table, options)
    if options.lowercase_ids:
        lower = distinct.str.to_lowercase()
        changes = pl.DataFrame({"old": lower, "new": in_lower_case(lower, _folded(lower))}).unique()
        old, new = changes.filter(pl.col("old") != pl.col("new"))
        return [ids.cast(pl.String).str.to_lowercase().replace(old, new) for ids in columns]
    if options.lowercase_ids is None and (keys := _bare(_folded(distinct))).n_unique() < len(keys):
        twins = distinct.filter(keys == keys.filter(keys.is_duplicated()).min()).sort()
        problem = (
            f"differs from {shorten(twins[0])!r} only in case, width, a final full stop, or spaces or quotes; "
            "pass lowercase_ids=True to make them one, or lowercase_ids=False if they are two"
        )
        _refuse_among(columns, twins[1:], problem)
    return columns


def in_lower_case(ids: pl.Series, known: pl.Series) -> pl.Series:
    """What `lowercase_ids` makes of ids. A full stop, a space or a quote goes only where the id is known without."""
    folded = _folded(ids)
    return _bare(folded).zip_with(_bare(folded).is_in(known.implode()).fill_null(False), folded)


def joined(parts: list[pl.Series]) -> pl.Series:
    """One id from several cells, as in 10~7. The escapes keep "a~b", "c" apart from "a", "b~c"."""
    if len(parts) == 1:
        return parts[0]
    escaped = [as_text(ids).str.replace_many({"\\": "\\\\", "~": "\\~"}) for ids in parts]
    return pl.select(pl.concat_str(escaped, separator="~")).to_series()


def as_ids(columns: list[pl.Series]) -> list[pl.Series]:
    """Integers if every id in all the columns is one, and else the text as typed."""
    numbers = [integers for cells in columns if (integers := _as_integers(cells)) is not None]
    return numbers if len(numbers) == len(columns) else columns


def _as_integers(cells: pl.Series) -> pl.Series | None:
    """A column that pandas or NumPy wrote as 7.0 or 7.0e+00 throughout must still match the other column's 7."""
    if (integers := as_plain_integers(cells)) is not None:
        return integers
    head = cells.head(100).drop_nulls()
    if head.str.contains(r"^\d+$").all():  # Perhaps with some digits in full width.
        return as_plain_integers(cells.str.normalize("NFKC"))
    as_float = r"^-?(?:(?:0|[1-9][0-9]*)\.0+|[0-9](?:\.[0-9]+)?[eE]\+[0-9]{2})$"
    if not (head.str.contains(as_float).all() and cells.str.contains(as_float).all()):
        return None
    _refuse_among([cells], _rounded(cells.unique()), _ROUNDED)
    return _typed_ids([cells.cast(pl.Float64)])[0] if (cells.cast(pl.Float64) % 1 == 0).all() else None


def _typed_ids(columns: list[pl.Series]) -> list[pl.Series]:
    """Keep the file's types, but undo what JSON and pandas do to ids: 7.0 for 7, and numbers in just one column."""
    for index, ids in enumerate(columns):
        if ids.dtype.is_nested():
            raise InputError(f"column {ids.name!r} holds {ids.dtype}, not ids; flatten it, or choose another column")
        if ids.dtype.is_float():
            ids = ids.fill_nan(None)
            refuse(ids, ids.abs() >= 2**53, "is an id that floating point may have rounded; store the ids as text")
            columns[index] = ids.cast(pl.Int64) if (ids == ids.floor()).all() else ids
    has_text = any(ids.dtype == pl.String for ids in columns)
    return [ids.cast(pl.String) if has_text and ids.dtype.is_numeric() else ids for ids in columns]


def _gaps(columns: list[pl.Series], distinct: pl.Series, options: ReadOptions) -> pl.Series:
    """The ids that surely stand for no value. Among numbers "NA" does, but among words it may be a name."""
    short = distinct.filter((distinct.str.len_bytes() < 16) | distinct.str.ends_with(" "))
    words = short.str.strip_chars().str.to_lowercase()
    marks = short.filter(words.is_in(["", *(() if "" in options.null_words else (*MISSING, *_NOBODY))]))
    if len(marks) and not distinct.filter(~distinct.is_in(marks.implode())).str.contains(r"^-?\d+(?:\.0+)?$").all():
        doubtful = marks.filter(~marks.str.strip_chars().str.to_lowercase().is_in(["", *SPREADSHEET_ERRORS]))
        for mark in doubtful.sort().head(1):
            advice = f"if it stands for no value, pass null_values={mark!r} and drop_incomplete=True"
            problem = f"would link all the rows that have it; {advice}, and if it is a name, null_values=''"
            _refuse_among(columns, doubtful.filter(doubtful == mark), problem)
    return marks


def _rounded(distinct: pl.Series) -> pl.Series:
    """A spreadsheet saves long numbers as 1.23457E+11, which makes one vertex of many. R's 1e+05 is exact."""
    signed = distinct.filter(distinct.str.contains("+", literal=True))
    parts = signed.str.extract_groups(_EXPONENT).struct.unnest()
    decimals, exponent = parts["decimals"].str.len_bytes().fill_null(0), parts["exponent"].cast(pl.Int64)
    return signed.filter((exponent > _SHEET_DIGITS) | (decimals < exponent) & ((decimals > 1) | (exponent > 9)))


def _refuse_lost_digits(columns: list[pl.Series], least: int) -> None:
    """A spreadsheet keeps 15 digits of a number, and writes zeros for the rest. One id may end so by chance."""
    text = pl.concat([ids.head(_SAMPLE_ROWS).cast(pl.String) for ids in columns])
    long = text.filter(text.str.contains(rf"^[1-9][0-9]{{{_SHEET_DIGITS},}}$")).unique()
    if len(long) >= least and long.str.slice(_SHEET_DIGITS).str.contains("^0+$").all():
        _refuse_among(columns, long, f"{_ROUNDED}, or pass lowercase_ids=False to take the ids as they are")


def _refuse_among(columns: list[pl.Series], faulty: pl.Series, problem: str) -> None:
    for ids in columns if len(faulty) else ():
        refuse(ids, ids.cast(pl.String).is_in(faulty.implode()), problem)


def _folded(ids: pl.Series) -> pl.Series:
    lower = ids.str.to_lowercase()
    return lower.str.normalize("NFKC") if lower.str.contains("[^[:ascii:]]").any() else lower


def _bare(ids: pl.Series) -> pl.Series:
    return ids.str.strip_chars(' \t\r\n"\u201c\u201d').str.strip_suffix(".")
