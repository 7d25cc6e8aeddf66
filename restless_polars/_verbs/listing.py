"""The verbs that list the kernel's rows, and so can give them a few sources at a time."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import LimitError, UndecidedError
from .._runtime.blanks import is_blank, spelled_out
from .._runtime.request import Request
from .._runtime.rows import Rows
from .._runtime.supervisor import Supervisor
from .._tables.frames import MAX_ROWS
from .._tables.series import spread_over
from .verb import Verb


class Listing(Verb):
    @abstractmethod
    def decode(self, rows: Rows, request: Request) -> list[pl.Series]:
        """The columns of the schema, in order."""

    def answer(self, request: Request) -> pl.DataFrame:
        return self.frame(request.rows(), request)

    def batches(self, request: Request, batch_size: int | None, *, to_file: bool) -> Iterator[pl.DataFrame]:
        """A file also gets the proven rows of the batch that raises."""
        for rows in request.batches(batch_size):
            if to_file and self.undecided == "raise" and not rows.proven.all():
                yield self.frame(rows.take(np.flatnonzero(rows.proven)), request)
                # The writer reads `partial` at once, so the batch ends with its first source that came too late.
                starts, blank = rows.starts(request.question), is_blank(rows)
                rows = rows.take(np.flatnonzero(~blank | (starts == starts[blank.argmax()])))
            yield self.frame(rows, request)

    def frame(self, rows: Rows, request: Request) -> pl.DataFrame:
        if len(rows) + (0 if rows.step_dst is None else len(rows.step_dst)) > MAX_ROWS:
            raise LimitError(f"the result is past the limit of {MAX_ROWS:,} rows; stream it with `Graph.iter_batches`")
        if self.undecided == "raise" and not rows.proven.all():
            raise self.refusal(rows, request)
        schema = self.schema(request.edges.types)
        if len(rows) == 0:
            return schema.to_frame()
        return pl.DataFrame(dict(zip(schema, self.decode(rows, request), strict=True)))

    def heights(self, rows: Rows) -> NDArray[np.uint32]:
        """How many rows of the frame each proven row makes."""
        return np.ones(len(rows), np.uint32)

    def refusal(self, rows: Rows, request: Request) -> UndecidedError:
        n_open, n_found = request.widths(rows)[~rows.proven].sum(), np.count_nonzero(~rows.proven & rows.found)
        what = "pair" if request.question.rows == "pair" else "arrival"
        return self.undecided_error(
            int(n_open), lambda: self._what_is_known(rows, request), of=what, n_found=int(n_found)
        )

    def _what_is_known(self, rows: Rows, request: Request) -> pl.DataFrame:
        question = request.question
        with Supervisor(self.threads, self.memory_limit) as supervisor:  # the request's own has ended
            per_row = 2 * rows.nbytes // len(rows) + question.bytes_per_row
            supervisor.require(int(request.widths(rows).sum()) * per_row, for_result=True)
            if (blank := is_blank(rows)).any():
                rows = spelled_out(rows, blank, question, len(request.edges.ids))
            return self.keeping_undecided().frame(rows, request)


class Decoder:
    """The kernel's columns in the input's types, with nulls where no path is known."""

    def __init__(self, rows: Rows, call: Verb, request: Request) -> None:
        self._rows = rows
        self._call = call
        self._edges = request.edges
        self._start_keys = request.start_keys
        self._backward = call.subject == "targets"
        self._until = request.question.until
        self._all_found = rows.found.all()

    def starts(self) -> list[pl.Series]:
        """The column `start`, if the call has a table of them."""
        keys, numbers = self._start_keys, self._rows.start
        return [] if keys is None or numbers is None else [keys.gather(numbers)]

    def sources(self) -> pl.Series:
        return self._edges.ids.decode(self._rows.source)

    def targets(self) -> pl.Series:
        return self._edges.ids.decode(self._rows.target)

    def times(self) -> pl.Series:
        return self.where_found(self._times, self._rows.time)

    def chains(self) -> pl.Series:
        return pl.Series(self._rows.chain)

    def hops(self) -> pl.Series:
        return self.where_found(pl.Series, self._rows.hops)

    def on_request(self) -> list[pl.Series]:
        """Those of `cost`, `path`, `proven` and `bound` that the call asks for."""
        rows, columns = self._rows, []
        if rows.cost is not None:
            columns.append(self.where_found(self._costs, rows.cost))
        if self._call.paths:
            columns.append(spread_over(self._path_lists(), rows.found))
        if self._call.undecided == "keep":
            columns += [pl.Series(rows.proven), self._bounds()]
        return columns

    def where_found(self, decode: Callable[[NDArray[Any]], pl.Series], values: NDArray[Any]) -> pl.Series:
        found = self._rows.found
        return spread_over(decode(values if self._all_found else values[found]), found)

    def _times(self, keys: NDArray[np.int64]) -> pl.Series:
        return self._edges.decode_departures(keys) if self._backward else self._edges.decode_arrivals(keys)

    def _costs(self, ticks: NDArray[Any]) -> pl.Series:
        return self._edges.clock.costs(ticks, self._edges.types.cost)

    def _path_lists(self) -> pl.Series:
        rows = self._rows
        assert rows.step_dst is not None
        vertices = np.insert(rows.step_dst, rows.first_steps, rows.source[rows.found])
        lengths = rows.n_steps[rows.found] + 1
        owners = pl.Series(np.repeat(np.arange(len(lengths), dtype=np.uint32), lengths)).set_sorted()
        flat = pl.DataFrame({"owner": owners, "path": self._edges.ids.decode(vertices)})
        return flat.group_by("owner", maintain_order=True).agg("path")["path"]

    def _bounds(self) -> pl.Series:
        bound = self._rows.bound
        if self._call.has_cost:
            return self._costs(bound)
        if self._call.objective == "fewest_hops":
            return pl.Series(bound)
        if not self._rows.proven.all():
            # A loose bound may lie outside the column's type, and the table's own extremes hold as well.
            bound = bound.clip(*self._edges.span(self._until, of_departures=self._backward))
        return self._times(bound)
