"""Signs that a table which reads without fault is about another graph than its owner means."""

import re

import polars as pl

from restless_polars._readers.naming import doubt
from restless_polars._readers.options import ReadOptions
from restless_polars._readers.table import Table, shorten
from restless_polars._readers.times import epoch_unit
from restless_polars._readers.values import MISSING
from restless_polars._tables import headings
from restless_polars._tables.series import TEXT_TYPES

_LONGEST_MARKER = max(map(len, MISSING))
# Addresses, hashes, UUIDs and names. In keys that mix letters and digits, and in single letters, case often counts.
_CASELESS = r"^(?:(?:0[xX])?[[:xdigit:]:-]{8,}|\S+@\S+\.\S+|\pL[\pL .,'-]{2,})$"
_ACCOUNT = {"account", "acct", "acc", "iban", "accountnumber", "accountno", "accountid"}
_BANK = {"bank", "bic", "swift"}
_ROUNDED_BY_SHEETS = 10**15
_SHEET_DAYS = (36_526, 51_136)  # the years 2000 to 2039
_SAMPLE_ROWS = 1_000


def check_markers(cells: pl.Series, table: Table, options: ReadOptions, effect: str) -> None:
    """Among words, "NA" may be a name. More often it stands for no value."""
    if options.null_values is not None or cells.dtype not in TEXT_TYPES:
        return
    text = cells.cast(pl.String)
    short = text.filter(text.str.len_bytes() <= _LONGEST_MARKER).unique()
    markers = short.filter(short.str.to_lowercase().is_in(["", *MISSING]))
    if len(markers):
        row = text.is_in(markers.implode()).arg_true()[0]
        doubt(
            f"{table.place(row)} has '{text[row]}' in column {cells.name!r}, which {effect}; if it stands for no "
            f"value, pass null_values='{text[row]}' and drop_incomplete=True, and if it is a name, null_values=''"
        )


def check_ids(ends: list[pl.Series], table: Table, options: ReadOptions) -> None:
    for ids in ends:
        check_markers(ids, table, options, "makes one vertex that links all such rows")
        if table.is_sheet:
            _check_digits(ids, table)
    if any(ids.dtype != pl.String for ids in ends):
        return
    for ids in () if table.separator else ends:  # delimited text has been trimmed
        if (is_padded := ids.str.strip_chars() != ids).any():
            row = is_padded.arg_true()[0]
            doubt(
                f"{table.place(row)} has a space around the id {shorten(ids[row])!r} in column {ids.name!r}, so it is "
                "another vertex than the id without; remove such spaces"
            )
    for ids in ends:
        if (has_code := ids.str.contains(r"\x1b\[[0-9;]*m")).any():
            row = has_code.arg_true()[0]
            doubt(
                f"{table.place(row)} has a terminal's colour code in the id {shorten(ids[row])!r}; write the file "
                "without colours"
            )
    if options.lowercase_ids is None and any(ids.head(_SAMPLE_ROWS).str.contains(_CASELESS).any() for ids in ends):
        _check_case(pl.concat([ids.unique() for ids in ends]).unique())


def _check_case(ids: pl.Series) -> None:
    ids = ids.filter(ids.str.contains(_CASELESS))
    twins = ids.filter(ids.str.to_lowercase().is_duplicated()).sort()
    if len(twins):
        first, second = twins.filter(twins.str.to_lowercase() == twins[0].lower()).head(2)
        doubt(
            f"the ids {shorten(first)!r} and {shorten(second)!r} differ only in case, and so are two vertices; pass "
            "lowercase_ids=True to make them one, or lowercase_ids=False if they are two"
        )


def _check_digits(ids: pl.Series, table: Table) -> None:
    is_long = ids.cast(pl.Float64, strict=False).abs() >= _ROUNDED_BY_SHEETS
    if is_long.any() and ids.filter(is_long).cast(pl.String).str.contains(r"0$|e\+").all():
        doubt(
            f"{table.place(is_long.arg_true()[0])} has an id of more than 15 digits in column {ids.name!r}, which the "
            "spreadsheet seems to have rounded; enter the ids again, as text"
        )


def check_day_numbers(times: pl.Series, name: str) -> None:
    """A spreadsheet writes a date as its count of days, if the cell has lost its format."""
    if times.dtype.is_numeric() and len(times) and times.cast(pl.Float64).is_between(*_SHEET_DAYS).all():
        is_whole = (times.cast(pl.Float64) % 1 == 0).all()
        if not is_whole or "date" in headings.words(name):
            doubt(
                f"column {name!r} looks like a spreadsheet's dates without their format, such as {times[0]}, and "
                "is read as numbers; give waits in days, or save the column as dates"
            )


def check_choice(table: Table, chosen: dict[str, str], options: ReadOptions) -> None:
    unused = [name for name in table.frame.columns if name not in chosen.values()]
    if table.has_names and options.src is None and options.dst is None:
        _check_accounts(table.frame, [chosen["src"], chosen["dst"]], unused)
    if not table.has_names and "time" in chosen:
        _check_time(table.frame, chosen["time"], unused)


def _having(words: set[str], names: list[str]) -> list[str]:
    return [name for name in names if not words.isdisjoint(headings.words(name))]


def _check_accounts(frame: pl.DataFrame, ends: list[str], unused: list[str]) -> None:
    if not _having(_ACCOUNT, ends):
        following = [
            name for end in ends for name in frame.columns[frame.columns.index(end) + 1 :][:1] if name in unused
        ]
        are_alike = len(following) == 2 and re.fullmatch(rf"{re.escape(following[0])}[_.]\d+", following[1])
        rivals = following if are_alike else _having(_ACCOUNT, unused)
        if len(rivals) >= 2:
            doubt(
                f"the vertices are taken from {ends[0]!r} and {ends[1]!r}, and not from {rivals[0]!r} and "
                f"{rivals[1]!r}; say which you mean, as in src={rivals[0]!r}, dst={rivals[1]!r}"
            )
    elif len(banks := _having(_BANK, unused)) == 2:
        sides = [
            frame.select(id=pl.col(end).cast(pl.String), bank=pl.col(bank).cast(pl.String))
            for end, bank in zip(ends, banks, strict=True)
        ]
        accounts = pl.concat(sides).drop_nulls().unique()["id"]
        if len(shared := accounts.filter(accounts.is_duplicated())):
            doubt(
                f"the account {shared.min()!r} occurs at two banks ({banks[0]!r}, {banks[1]!r}) and makes one vertex; "
                f"join bank and account in one column, or if it is one account, pass src={ends[0]!r}, dst={ends[1]!r}"
            )


def _check_time(frame: pl.DataFrame, time: str, unused: list[str]) -> None:
    """SNAP's signed networks have a rating where its other files have the time."""

    def numbers(name: str) -> pl.Series:
        cells = frame[name].head(_SAMPLE_ROWS)
        return (
            cells.cast(pl.Float64, strict=False)
            if cells.dtype == pl.String or cells.dtype.is_numeric()
            else pl.Series([None])
        )

    stamps = [name for name in unused if epoch_unit(numbers(name))]
    if stamps and not numbers(time).has_nulls() and (numbers(time).abs() <= 100).all():
        own, other = (frame.columns.index(name) + 1 for name in (time, stamps[0]))
        doubt(
            f"the times in column {own} look like ratings, and column {other} like times since 1970; if so, pass "
            f"time={other}"
        )
