"""The direction that a table states in a column, as Gephi's `Type` does."""

import polars as pl

from restless_polars._readers.naming import doubt
from restless_polars._tables import headings
from restless_polars._tables.series import TEXT_TYPES

_WORDS = {"directed": True, "undirected": False, "mutual": False}
_ANSWERS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_SPELLINGS = {
    "type": _WORDS,
    "edgetype": _WORDS,
    "direction": _WORDS,
    "directed": _WORDS | _ANSWERS,
    "isdirected": _ANSWERS,
}


def stated_direction(edges: pl.DataFrame) -> bool | None:
    for cells in edges:
        spellings = _SPELLINGS.get("".join(headings.words(cells.name)))
        if spellings is None or not (cells.dtype in (*TEXT_TYPES, pl.Boolean) or cells.dtype.is_integer()):
            continue
        words = cells.unique().drop_nulls().cast(pl.String).str.to_lowercase()
        if not len(words) or not words.is_in(list(spellings)).all():
            continue
        directions = {spellings[word] for word in words}
        if len(directions) == 1:
            return directions.pop()
        doubt(
            f"column {cells.name!r} calls some edges directed and some undirected, but a question takes all alike; "
            "add each undirected row a second time with its ends swapped"
        )
    return None
