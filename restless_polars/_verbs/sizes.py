"""The verb `sizes`."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._kernel.question import Question
from .._records import replace
from .._runtime.blanks import is_blank, possible_ends
from .._runtime.merge import merge_with_rivals
from .._runtime.request import Request
from .._runtime.rows import Rows
from .._tuning import SIZES_BYTES_PER_VERTEX
from .columns import KEEPS_UNDECIDED, PROVEN, Column
from .verb import Verb

_COUNTS = ("reaches", "reached_by", "reaches_bound", "reached_by_bound")


class Sizes(Verb):
    """Count how many vertices each one reaches, and how many reach it.

    The pairs are never held, so it suits graphs whose `reach` would not fit in memory.

    Returns
    -------
    vertex, reaches, reached_by
        One row per vertex of the graph, zeros included: how many rows `reach` has with it as `source`, and as
        `vertex`.

    Examples
    --------
    >>> edges = pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 3]})
    >>> edges.restless.sizes(max_wait=2).rows()
    [('a', 2, 0), ('b', 1, 1), ('c', 0, 2)]
    """

    name = "sizes"
    place = 90
    also_takes = ("merge_sources",)
    one_row_per = "vertex, zeros included: how many rows `reach` has with it as `source`, and as `vertex`"
    columns = (
        Column("vertex", "id"),
        Column("reaches", "count"),
        Column("reached_by", "count"),
        PROVEN,
        Column("reaches_bound", "count", KEEPS_UNDECIDED),
        Column("reached_by_bound", "count", KEEPS_UNDECIDED),
    )
    shell_examples = ("restless sizes contacts.csv --max-wait 6",)

    def outline(self) -> Question:
        if self.merge_sources:  # who is first decides
            return super().outline()
        return replace(super().outline(), sizes=True, objective="earliest" if self.mode == "walk" else "any")

    def answer(self, request: Request) -> pl.DataFrame:
        ids = request.edges.ids
        request.hold(len(ids) * SIZES_BYTES_PER_VERTEX)
        counts = _merged_counts(request) if self.merge_sources else _counts(request)
        sure, possible = counts[:2], counts[2:]
        n_unproven = int((possible[0] - sure[0]).sum(dtype=np.int64))
        columns = [ids.decode(np.arange(len(ids), dtype=np.uint32)), *sure]
        if n_unproven or self.undecided == "keep":
            columns += [(sure == possible).all(axis=0), *possible]
        sizes = pl.DataFrame({column.name: values for column, values in zip(self.columns, columns, strict=False)})
        if n_unproven and self.undecided == "raise":
            raise self.undecided_error(n_unproven, sizes)
        return sizes


def _counts(request: Request) -> NDArray[np.uint32]:
    counts = np.zeros((len(_COUNTS), len(request.edges.ids)), np.uint32)
    for part in request.sizes():
        if part.sizes is not None:
            vertices = part.sizes["vertex"].astype(np.intp)
            for total, name in zip(counts, _COUNTS, strict=True):
                total[vertices] += part.sizes[name]
        elif len(part):
            counts += _count_rows(part, request)
    return counts


def _count_rows(rows: Rows, request: Request) -> NDArray[np.uint32]:
    n, blank = len(request.edges.ids), is_blank(rows)
    by_blanks = (np.count_nonzero(blank) - np.bincount(rows.source[blank], minlength=n)) * possible_ends(
        request.question, n
    )
    sure = [np.bincount(ends[rows.found], minlength=n) for ends in (rows.source, rows.target)]
    possible = (
        np.bincount(rows.source, request.widths(rows), n),
        np.bincount(rows.target[~blank], minlength=n) + by_blanks,
    )
    return np.array([*sure, *possible], np.uint32)


def _merged_counts(request: Request) -> NDArray[np.uint32]:
    rows, rivals = merge_with_rivals(request.batches_to_merge(), request.question)
    n = len(request.edges.ids)
    counts = [np.bincount(ends, minlength=n) for ends in (rows.source[rows.proven], rows.target[rows.found])]
    as_rival = np.bincount(rivals.source, request.widths(rivals), n).astype(np.intp)
    counts += [np.bincount(rows.source, minlength=n) + as_rival, np.bincount(rows.target, minlength=n)]
    return np.array(counts, np.uint32)
