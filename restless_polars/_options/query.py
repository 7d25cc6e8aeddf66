"""The options that verbs share. One that only one verb takes is declared in that verb's file."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal

import polars as pl

from .._tables.frames import Frame
from .declaring import REQUIRED, Group, declared_in, option
from .quantities import Quantity

COST_OBJECTIVES = ("least_waiting", "fastest")
SOURCE_WINDOW_COLUMNS = ("since", "leave_by")
WAIT_COLUMNS = ("min_wait", "max_wait")
WINDOW_COLUMNS = ("leave_since", "leave_by", "arrive_since", "arrive_by")
_PLAIN = {type(None), bool, int, float, str}  # which are quicker to tell than a frame is


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Table:
    """How to read edges out of a table."""

    group: ClassVar[Group] = "table"

    src: str = option("column", "src", "Column with the vertex that an edge leaves.")
    dst: str = option("column", "dst", "Column with the vertex that an edge reaches.")
    time: str | None = option(
        "column", "time", "Column with the time at which an edge leaves. None makes the graph static.",
        nullable=True)
    arrival_time: str | None = option(
        "column", None, "Column with the time at which an edge arrives, if it takes time.",
        by_name=True, about_time=True)
    end_time: str | None = option(
        "column", None,
        "Column with the time until which a contact lasts, in place of `arrival_time`. Null has not ended.",
        by_name=True, about_time=True, see="[Contacts that last](#contacts-that-last)")
    every: Quantity | None = option(
        "wait", None,
        "A contact that lasts may be crossed at its two ends, and at each multiple of this between them. By default 1 "
        "for integer times and a day for dates; other times need it.",
        about_time=True)
    directed: bool | str = option(
        "flag", True,
        "Whether every row works from `src` to `dst` only, or both ways. A Boolean column says so for each row, and "
        "without one they are directed.",
        by_name=True)
    amount: str | None = option(
        "column", None, "Numeric column, finite and not negative, for `min_ratio` and `max_ratio` to compare.",
        see="[Rules between edges](#rules-between-edges)")
    same: tuple[str, ...] | None = option(
        "columns", None, "A column, or a list of them, that must be equal on consecutive edges, such as a currency.")
    trip: str | None = option(
        "column", None,
        "Column that names a vehicle's run. Between two edges of one trip the traveller stays seated, and no limit on "
        "the wait applies. Null is no trip.",
        by_name=True, about_time=True, see="[Timetables](timetables.md)")
    edge_id: str | None = option(
        "column", None, "Column that names each row, which is then an edge of its own even if another is like it.")

    @property
    def second_time(self) -> str | None:
        return self.arrival_time if self.end_time is None else self.end_time

    @property
    def columns(self) -> dict[str, str]:
        """The single columns in use, by the option that names each."""
        named = {name: getattr(self, name) for name, entry in declared_in(Table).items() if entry.kind == "column"}
        return {name: column for name, column in named.items() if column is not None}

    @property
    def needed(self) -> dict[str, str]:
        """Every column in use, with an option that names it."""
        needed = {column: name for name, column in self.columns.items()} | dict.fromkeys(self.same or (), "same")
        return needed | {self.directed: "directed"} if isinstance(self.directed, str) else needed


@dataclass(frozen=True, kw_only=True, eq=False)
class Query:
    """The options of a call, each checked. It knows nothing of the edges."""

    sources: Frame | pl.Series | None = option(
        "sources", None,
        "Vertices to start from; by default all. A table of them has `vertex` and optionally `since` and `leave_by`, "
        "inclusive bounds on the first edge.",
        columns=SOURCE_WINDOW_COLUMNS)
    targets: Frame | pl.Series | None = option(
        "ids", None, "Vertices to end at; by default all, but `tree` needs them. Naming them saves work.")
    starts: Frame | None = option(
        "frame", None,
        "Table of questions, in place of `sources` and `targets`. A row has a `source` or a first `edge`, and "
        "optionally a key `start`, a `target`, `leave_since`, `leave_by`, `arrive_since` and `arrive_by`.",
        keys=("source", "edge"), columns=("start", "target", *WINDOW_COLUMNS), on_request=True,
        see="[A table of questions](#a-table-of-questions)")
    max_wait: Quantity | None = option(
        "wait", REQUIRED,
        "Longest wait between two edges of a path, inclusive: a number for numeric times, a timedelta or a duration "
        "such as '5m' for temporal ones, or None for no limit. Required unless the graph is static.",
        nullable=True, about_time=True)
    min_wait: Quantity = option(
        "wait", 0, "Shortest wait, inclusive: a latent period or a transfer time.", about_time=True)
    strict: bool = option(
        "flag", False, "Forbid a wait of zero, so that edges at one instant do not chain.", about_time=True)
    vertices: Frame | None = option(
        "frame", None,
        "Table with `vertex` and any of `max_wait`, `min_wait` and `color` (one or a list). "
        "A null or absent wait falls back on the option.",
        columns=(*WAIT_COLUMNS, "color"))
    windows: Frame | None = option(
        "frame", None,
        "Table with `vertex` and any of `arrive_since`, `arrive_by`, `leave_since` and `leave_by`: inclusive bounds on "
        "every edge that arrives at, or leaves, that vertex. Null is no bound.",
        columns=WINDOW_COLUMNS, about_time=True, see="[Outbreaks](outbreaks.md)")
    min_ratio: Fraction | None = option(
        "ratio", None, "Least that an edge's amount may be, as a multiple of the amount before it; inclusive.")
    max_ratio: Fraction | None = option("ratio", None, "Most that it may be, likewise.")
    max_duration: Quantity | None = option(
        "wait", None, "Longest time from a path's first departure to its last arrival, inclusive. Not for the sieve.",
        about_time=True)
    min_hops: int = option("integer", 1, "Fewest edges in a path.", least=1)
    max_hops: int | None = option(
        "integer", None, "Most edges in a path; by default no limit. `arrivals` needs it, or a motif.", least=1)
    since: Quantity | None = option("time", None, "Use only edges that leave at or after this time.", about_time=True)
    until: Quantity | None = option("time", None, "Use only edges that arrive at or before this time.", about_time=True)
    blocked: Frame | pl.Series | None = option(
        "ids", None, "Vertices that no path touches. A blocked source reaches nothing.")
    terminal: Frame | pl.Series | None = option(
        "ids", None, "Vertices that pass nothing on, such as an exchange. A path may start or end there.")
    motif: pl.Series | None = option(
        "colors", None, "Colours, with repeats, that the vertices of a path must use up exactly, both ends included.")
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest", "any"] = option(
        "choice", "earliest",
        "What makes a path best. 'least_waiting' and 'fastest' (last arrival minus first departure) add a column "
        "`cost`. Ties go to the earlier arrival. 'any' takes the first path found, for those who ask only whether.",
        on_request=True)
    top: int | None = option(
        "integer", None, "List only so many of each pair's chains, or each source's cycles: the best. By default all.",
        least=1, on_request=True)
    merge_sources: bool = option(
        "flag", False, "Report each vertex that is not a source once, with the source that does best.", on_request=True)
    paths: bool = option("flag", False, "Add a column `path`: the vertices in travel order.", on_request=True)
    mode: Literal["path", "walk"] = option("choice", "path", "A path visits no vertex twice; a walk may.")
    missing: Literal["raise", "ignore"] = option(
        "choice", "raise",
        "What to do about a source (in `origins`, a target) that is in neither the edges nor `vertices`, and about a "
        "list of ids that seems to be miswritten.",
        see="[Ids](#ids)")

    method: Literal["auto", "search", "sieve"] = option(
        "choice", "auto",
        "'search' uses deterministic methods alone. 'sieve' uses the randomised sieve alone, which needs `max_hops` or "
        "a motif, and takes no objective with a cost.",
        group="work")
    time_limit: float | None = option(
        "seconds", 30, "Seconds per source, or None for no limit.", group="work", nullable=True)
    total_time_limit: float | None = option(
        "seconds", None, "Seconds for the whole call; by default no limit.",
        group="work", see="[Running out of time](#running-out-of-time)")
    undecided: Literal["raise", "keep"] = option(
        "choice", "raise",
        "What to do when a time limit ends the work. 'keep' adds the columns `proven` and `bound`.",
        group="work", see="[Running out of time](#running-out-of-time)")
    threads: int | None = option(
        "integer", None, "Threads to use; by default all usable cores, or one per task under an executor.",
        group="work", least=1, see="[Threads](limits.md#threads)")
    seed: int = option("integer", 0, "Seed for the sieve and for random choices.", group="work")
    memory_limit: int | None = option(
        "bytes", None, "Bytes that the work may take; by default most of what is free.",
        group="work", see="[Memory](limits.md#memory)")
    progress: bool | None = option(
        "flag", None, "Whether to show a progress bar; by default after two seconds, in a terminal or notebook.",
        group="work")
    executor: Any = option(
        "executor", None, "A Dask client or a `concurrent.futures.Executor` over which to spread the sources.",
        group="work", see="[Many machines](polars.md#many-machines)")

    @property
    def tables(self) -> dict[str, Frame]:
        """The options that are given as tables."""
        values = vars(self).items()
        return {name: value for name, value in values if type(value) not in _PLAIN and isinstance(value, Frame)}

    @property
    def has_cost(self) -> bool:
        return self.objective in COST_OBJECTIVES
# fmt: on
