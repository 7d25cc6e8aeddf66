"""From a table of any shape to one that starts with `src`, `dst` and `time`."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import polars as pl

from .._errors import InputError
from .._tables import headings
from .amounts import as_amounts
from .columns import Chosen, choose
from .dates import as_dates, looks_like_date
from .ids import as_ids, joined, read_ids
from .options import ReadOptions
from .table import CellError, Table, distinct_names, refuse
from .times import read_times, time_cells
from .values import as_numbers, as_plain_integers, as_text, blank_missing, looks_like_number, standard_spelling

_MONEY = {"amount", "value", "sum", "price", "fee", "total", "quantity"}
_WITH_CURRENCY = r"\p{Sc}|\d \pL{3,}$|^\p{Lu}{3} \d"


def to_edges(table: Table, options: ReadOptions, labels: Mapping[str, str] | None = None) -> pl.DataFrame:
    """`labels` has the columns that a question compares, each with the option that names it."""
    chosen, options = choose(table, options)
    if table.is_sheet and options.decimal_comma is None:
        options = replace(options, decimal_comma=False)
    cells = {role: [table.frame[name] for name in names] for role, names in chosen.items()}
    with table.placing_errors():
        parts = [read_ids(list(ends), table, options) for ends in zip(cells.pop("src"), cells.pop("dst"), strict=True)]
        columns = {role: joined([ends[side] for ends in parts]) for side, role in enumerate(("src", "dst"))}
        columns |= {role: time_cells(cells[role], role) for role in cells if role != "amount"}
        if "amount" in cells:
            columns["amount"] = as_amounts(cells["amount"][0], table, options)
            refuse(columns["amount"], columns["amount"] < 0, "is negative; ratios need amounts without their sign")
    if any(cells.has_nulls() for role, cells in columns.items() if role != "end_time"):
        is_complete = _complete_rows(table, chosen, columns, options)
        table, columns = table.keep(is_complete), {role: cells.filter(is_complete) for role, cells in columns.items()}

    used = {names[0] for names in chosen.values() if len(names) == 1} | {*chosen.get("time", ())}
    labels = {"trip": "trip", **(labels or {})}
    roles = {name: role for label, role in labels.items() for name in headings.named(table.frame.columns, label)}
    with table.placing_errors():
        columns |= read_times({role: columns[role] for role in chosen if role.endswith("time")}, table, options)
        for role in columns.keys() & {"arrival_time", "end_time"}:
            # Of two clocks on one day, an end before the start is on the next.
            if chosen[role][0] == chosen["time"][0] and columns[role].dtype == columns["time"].dtype == pl.Datetime:
                ends = columns[role]
                columns[role] = ends.dt.offset_by("1d").zip_with(ends < columns["time"], ends)
        unused = [cells for cells in table.frame if cells.name not in used]
        others = [_typed_extra(cells, roles.get(cells.name), table, options) for cells in unused]
    if table.frame.is_empty() and (table.separator or table.is_json):  # Nothing shows their types, so any query suits.
        columns = {role: pl.Series(dtype=pl.Null) for role in columns}
    names = [chosen[role][0] if role == "amount" else role for role in columns] + [cells.name for cells in others]
    return pl.DataFrame(dict(zip(distinct_names(names), [*columns.values(), *others], strict=True)))


def _complete_rows(table: Table, chosen: Chosen, columns: dict[str, pl.Series], options: ReadOptions) -> pl.Series:
    needed = pl.DataFrame(columns).drop("end_time", strict=False)
    is_complete = needed.select(pl.all_horizontal(pl.all().is_not_null())).to_series()
    if options.drop_incomplete:
        return is_complete
    rows = (~is_complete).arg_true()
    names = next(chosen[cells.name] for cells in needed if cells.is_null()[rows[0]])
    written = " ".join(filter(None, (as_text(table.frame[name])[rows[0]] for name in names)))
    raise InputError(
        f"{table.place(rows[0])} has no value in column {' or '.join(map(repr, names))}"
        f"{f' (only {written!r})' if written else ''}; complete it, or pass drop_incomplete=True to leave out such "
        f"rows ({len(rows)} of {table.frame.height})"
    )


def _typed_extra(cells: pl.Series, role: str | None, table: Table, options: ReadOptions) -> pl.Series:
    """Numbers or dates if the whole column is beyond doubt. Labels are read as ids, so "1.1" and "1.10" stay apart."""
    if role == "same" and cells.dtype in (pl.String, pl.Categorical):
        (labels,) = read_ids([cells], table, options)
        return labels.cast(pl.Categorical) if options.lowercase_ids is False and labels.dtype == pl.String else labels
    if cells.dtype != pl.String or cells.null_count() == len(cells):
        return cells
    if role is not None:
        cells = blank_missing(cells) if role == "trip" else cells
        return as_ids([cells])[0] if table.separator else cells
    with suppress(CellError):
        if looks_like_date(cells) and not cells.head(20).str.contains(r"^\d+\.\d+\.\d{1,3}$").any():  # Not 1.2.10.
            return as_dates(cells)
        if table.separator and (numbers := as_plain_integers(cells)) is not None:
            return numbers
        if table.separator and looks_like_number(cells):
            present = blank_missing(cells)
            if not present.str.contains(r"^(?:\+|-?0\d|\d+[eE]\d+$|\d{19,}$)").any():
                return as_numbers(standard_spelling(present, options.decimal_comma, table.separator))
        elif _MONEY.intersection(headings.words(cells.name)) and cells.head(100).str.contains(_WITH_CURRENCY).any():
            return as_amounts(cells, table, options)
    return cells
