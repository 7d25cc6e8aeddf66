"""The direction that a file states, for all rows or in a column such as Gephi's `Type`, as the column `directed`."""

import polars as pl

from .._tables import headings
from .._tables.series import TEXT_TYPES
from .instance import Instance

_WORDS = {"directed": True, "undirected": False, "mutual": False}
_ANSWERS = dict.fromkeys(("true", "t", "1", "yes", "y"), True) | dict.fromkeys(("false", "f", "0", "no", "n"), False)
_SPELLINGS = {
    **dict.fromkeys(("type", "edgetype", "direction"), _WORDS),
    **dict.fromkeys(("directed", "isdirected"), _WORDS | _ANSWERS),
    "undirected": {word: not answer for word, answer in _ANSWERS.items()},
}


def with_direction(edges: pl.DataFrame, directed: bool | None) -> Instance:
    """`directed` is what the file says of the rows that do not say it themselves."""
    for cells in sorted(edges, key=lambda cells: cells.name != "directed"):
        spellings = _SPELLINGS.get("".join(headings.words(cells.name)))
        if spellings is None or not (cells.dtype in (*TEXT_TYPES, pl.Boolean) or cells.dtype.is_integer()):
            continue
        written = cells.unique().drop_nulls()
        meant = written.cast(pl.String).str.to_lowercase().replace_strict(spellings, default=None)
        if not meant.has_nulls() and (len(meant) or cells.name == "directed"):
            rows = cells.replace_strict(written, meant, default=directed is not False, return_dtype=pl.Boolean)
            edges = edges if rows.all() and "directed" not in edges else edges.with_columns(directed=rows)
            return Instance(edges, directed=rows[0] if rows.n_unique() == 1 else None)
    return Instance(edges.with_columns(directed=False) if directed is False else edges, directed=directed)
