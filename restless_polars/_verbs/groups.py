"""`reach` for each group of consecutive rows, as if each were a table of its own."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError, LimitError
from .._options.query import Table
from .._runtime.groups import solve_groups
from .._runtime.supervisor import Supervisor
from .._tuning import ROWS_PER_GROUP_BATCH
from .calls import answer, reader, schema_of
from .listing import Listing

Lengths = NDArray[np.int64]
Answers = tuple[pl.DataFrame, list[int]]  # the rows of some groups, and how many each has


def answer_groups(edges: pl.DataFrame, lengths: Lengths, table: Table, call: Listing) -> Answers:
    """A call costs far more than a small group does, so those that begin near each other share one."""
    firsts = np.append(0, np.cumsum(lengths))
    is_apart = (lengths == 0) | (lengths > ROWS_PER_GROUP_BATCH)
    # These name rows, or do more with a group than one run of the kernel.
    is_apart |= table.edge_id is not None or call.starts is not None or call.merge_sources or call.executor is not None
    # A contact that has not ended lasts to its own group's last time.
    is_apart |= any(column.name == table.end_time and column.has_nulls() for column in edges)
    is_cut = is_apart[1:] | is_apart[:-1] | (np.diff(firsts[:-1] // ROWS_PER_GROUP_BATCH) > 0)
    cuts = [0, *(np.flatnonzero(is_cut) + 1), len(lengths)]
    batches = (_batch(edges[firsts[a] : firsts[b]], lengths[a:b], table, call) for a, b in pairwise(cuts))
    parts = [part for batch in batches for part in batch] or [(schema_of(edges.schema, table, call).to_frame(), [])]
    return pl.concat(rows for rows, _ in parts), [height for _, heights in parts for height in heights]


def _batch(edges: pl.DataFrame, lengths: Lengths, table: Table, call: Listing) -> Iterator[Answers]:
    if len(lengths) > 1:
        # A fault is then named by its row within its group. And each alone may be within a limit.
        with suppress(InputError, LimitError):
            yield _together(edges, lengths, table, call)
            return
    for first, stop in pairwise(np.append(0, np.cumsum(lengths))):
        rows = answer(reader(edges[first:stop], table), call)
        yield rows, [rows.height]


def _together(edges: pl.DataFrame, lengths: Lengths, table: Table, call: Listing) -> Answers:
    with Supervisor(call.threads, call.memory_limit) as supervisor:
        request = call.request(reader(edges, table)(supervisor), supervisor)
        rows, heights = solve_groups(request, lengths, supervisor)
        return call.frame(rows, request), heights
