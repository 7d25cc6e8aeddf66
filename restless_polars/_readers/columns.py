"""Decide which columns hold the ends and the time of an edge."""

import polars as pl

from restless_polars._errors import InputError
from restless_polars._readers.dates import looks_like_date
from restless_polars._readers.options import Column
from restless_polars._readers.table import Table, shorten
from restless_polars._tables import headings

_SHOWN_COLUMNS = 30
_SAMPLE_ROWS = 10_000


def choose(table: Table, wanted: dict[str, Column | None]) -> dict[str, str]:
    """Map each role to a column's name: as the caller says, or else as the file leaves no doubt."""
    chosen = {role: _find(table, role, column) for role, column in wanted.items() if column is not None}
    if len(set(chosen.values())) < len(chosen):
        raise _confusion(table, f"{_listed(list(chosen))} must be different columns")
    for role in wanted:
        if role not in chosen and table.has_names:
            fitting = [name for name in headings.candidates(table.frame.columns, role) if name not in chosen.values()]
            if len(fitting) > 1:
                rivals = " or ".join(map(repr, fitting))
                raise _confusion(table, f"`{role}` could be {rivals}; choose one, as in {role}={fitting[0]!r}")
            if fitting:
                chosen[role] = fitting[0]
    if "time" in wanted and "time" not in chosen:
        dated = [name for name in _unused(table, chosen) if _holds_dates(table.frame[name])]
        if len(dated) == 1 and not table.has_names:
            chosen["time"] = dated[0]
    missing, unused = [role for role in wanted if role not in chosen], _unused(table, chosen)
    if missing == ["src", "dst"] and len(unused) == 2 and not table.has_names:
        chosen |= dict(zip(missing, unused, strict=True))
    elif missing:
        raise _confusion(table, _ask_for(missing, unused, table))
    return {role: chosen[role] for role in wanted}


def _find(table: Table, role: str, column: Column) -> str:
    names = table.frame.columns
    found = names[column - 1 : column] if isinstance(column, int) else headings.named(names, column)
    if len(found) != 1:
        raise _confusion(table, f"{role}={column!r} matches no single column; give a name, or a position from 1")
    return found[0]


def _unused(table: Table, chosen: dict[str, str]) -> list[str]:
    return [name for name in table.frame.columns if name not in chosen.values()]


def _holds_dates(cells: pl.Series) -> bool:
    return cells.dtype.is_temporal() or (cells.dtype == pl.String and looks_like_date(cells))


def _ask_for(missing: list[str], unused: list[str], table: Table) -> str:
    cause = "the header does not say" if table.has_names else "there is no header to say"
    question = f"{cause} where {_listed(missing)} {'is' if len(missing) == 1 else 'are'}"
    if "time" in missing and table.frame.width == 2:
        return f"{question}; for a graph without times, pass time=False"
    likely = _likely_positions(table.frame)
    free = [table.frame.get_column_index(name) + 1 for name in unused]
    if len(free) >= len(missing) and not all(likely[role] in free for role in missing):
        likely = dict(zip(missing, free, strict=False))
    example = ", ".join(f"{role}={likely[role]}" for role in missing)
    return f"{question}; choose by name or by position from 1, as in {example}"


def _likely_positions(frame: pl.DataFrame) -> dict[str, int]:
    """For the message only: SocioPatterns files start with a rising time, and SNAP files end with it."""
    if frame.width >= 3:
        first, second = (frame.to_series(index).head(_SAMPLE_ROWS) for index in (0, 1))
        if first.dtype == second.dtype == pl.String:
            numbers = first.cast(pl.Float64, strict=False)
            if not numbers.has_nulls() and numbers.is_sorted() and first.is_in(second.implode()).sum() * 4 < len(first):
                return {"src": 2, "dst": 3, "time": 1}
    return {"src": 1, "dst": 2, "time": max(3, frame.width)}


def _confusion(table: Table, problem: str) -> InputError:
    shown = [
        f"  {position}  {shorten(cells.name) + ': ' if table.has_names else ''}"
        + ", ".join(shorten(value, 30) for value in cells)
        for position, cells in enumerate(table.frame.head(3).get_columns()[:_SHOWN_COLUMNS], 1)
    ]
    split = f", split with separator={table.separator!r}," if table.separator else ""
    return InputError("\n".join([f"{problem}. The columns{split} are:", *shown]))


def _listed(roles: list[str]) -> str:
    quoted = [f"`{role}`" for role in roles]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), quoted[-1]]))
