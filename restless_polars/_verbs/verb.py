"""What every verb declares, and what they all do alike."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import polars as pl

from .._encoding.edges import EdgeTypes
from .._encoding.question import outline_of
from .._errors import Partial, UndecidedError, undecided
from .._kernel.question import Question
from .._options.query import Query, Table
from .._records import replace
from .._runtime.estimates import nested_bytes
from .._runtime.network import Network
from .._runtime.request import Request
from .._runtime.supervisor import Supervisor
from .._tuning import LISTED_STEP_BYTES, NARROW_BYTES, PROOF_BYTES, ROW_BYTES, SHOWN_STEP_BYTES, WIDE_BYTES
from .columns import Column, dtype_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Verb(Query, ABC):
    """A subclass is a verb, with its own options as fields and its methods' docstring. An instance is one call."""

    name: ClassVar[str]
    place: ClassVar[int] = 1_000  # in the manual and in `--help`
    subject: ClassVar[Literal["sources", "targets"]] = "sources"  # where it starts, which may be passed by position
    also_takes: ClassVar[tuple[str, ...]] = ()  # of the shared options that come on request
    leaves_out: ClassVar[tuple[str, ...]] = ()  # of the other shared options, and of those that describe the table
    counts_every_row: ClassVar[bool] = False  # so rows that differ in any column are different edges
    one_row_per: ClassVar[str]  # for the manual
    columns: ClassVar[tuple[Column, ...]]  # in order: those that are always there stand together
    # If each row is an edge: which of its columns follow those that are always there.
    shows_edges: ClassVar[Literal["other columns", "all columns"] | None] = None
    shell_examples: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True, eq=False)(cls)

    @abstractmethod
    def answer(self, request: Request) -> pl.DataFrame: ...

    def batches(self, request: Request, batch_size: int | None, *, to_file: bool) -> Iterator[pl.DataFrame]:
        """The answer for a few sources at a time, if the verb gives it so."""
        raise NotImplementedError

    @property
    def comes_in_batches(self) -> bool:
        return type(self).batches is not Verb.batches and not self.merge_sources

    @classmethod
    def summary(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]

    def check(self) -> None:
        """Refuse a mix of options that only this verb has no use for."""

    def outline(self) -> Question:
        """What to ask the kernel, but for the arrays."""
        return replace(outline_of(self), backward=self.subject == "targets")

    def request(self, network: Network, supervisor: Supervisor) -> Request:
        per_row, per_step = self.decoding_bytes(network.edges.types)
        if self.shows_edges:
            nested = nested_bytes(network.edges.frame)
            per_row, per_step = (per_row, per_step + nested) if per_step else (per_row + nested, 0)
        outline = replace(self.outline(), bytes_per_row=per_row, bytes_per_step=per_step)
        has_others = self.counts_every_row and bool(network.edges.types.other_columns)
        return Request(network, self, outline, supervisor, keep_rows=has_others or self.needs_rows(network.edges.table))

    @property
    def edge_columns(self) -> dict[str, str]:
        """The columns of the edges that the question names, each with its option."""
        return {}

    @property
    def start_column(self) -> str | None:
        """The column that says from which vertex a row was found, if its rows depend on no other."""
        name = self.subject.removesuffix("s")
        return name if not self.merge_sources and any(column.name == name for column in self.columns) else None

    def needs_rows(self, table: Table) -> bool:
        """Whether the index must know the row behind each arc."""
        return self.shows_edges is not None

    def decoding_bytes(self, types: EdgeTypes) -> tuple[int, int]:
        """What a row takes on top of the kernel's arrays (two ids, a time and flags), and what a path's edge does."""
        is_narrow = types.id.is_integer() and types.id not in (pl.Int128, pl.UInt128)
        two_ids = 2 * (NARROW_BYTES if is_narrow else WIDE_BYTES)
        per_row = two_ids + ROW_BYTES + WIDE_BYTES * self.has_cost + PROOF_BYTES * (self.undecided == "keep")
        per_row += WIDE_BYTES * (self.starts is not None)
        if self.shows_edges:
            return per_row, per_row + two_ids + SHOWN_STEP_BYTES + WIDE_BYTES * len(types.other_columns)
        return per_row, two_ids + LISTED_STEP_BYTES if self.paths else 0

    def asked_columns(self, table: Table) -> list[Column]:
        return [column for column in self.columns if column.when is None or column.when.holds(self, table)]

    def schema(self, types: EdgeTypes) -> pl.Schema:
        leading: dict[str, pl.DataType] = {}
        trailing: dict[str, pl.DataType] = {}
        for column in self.asked_columns(types.table):
            part = trailing if column.when and not column.leads else leading
            part[column.name] = dtype_of(column.kind_for(self, types.table), types, self)
        own = {*leading, *trailing}
        shown = {None: {}, "other columns": types.other_columns, "all columns": types.all_columns}[self.shows_edges]
        for name, dtype in shown.items():
            free_name = name
            while free_name in own or (free_name != name and free_name in (*shown, *leading)):
                free_name += "_edge"
            leading[free_name] = dtype
        return pl.Schema(leading | trailing)

    def keeping_undecided(self) -> Self:
        return replace(self, undecided="keep")

    @property
    def time_limits(self) -> str:
        """Those that apply, to open a message with."""
        limits = {"per source": self.time_limit, "in all": self.total_time_limit}
        return "the time limit of " + " and ".join(f"{s:g} s {per}" for per, s in limits.items() if s is not None)

    @property
    def more_time(self) -> str:
        names = [f"`{name}`" for name in ("time_limit", "total_time_limit") if getattr(self, name) is not None]
        return f"raise {' or '.join(names)}"

    def undecided_error(self, n_open: int, partial: Partial, *, of: str = "pair", n_found: int = 0) -> UndecidedError:
        """`n_found` of the open ones have a path, which may not be the best."""
        ends = "`sources`" if self.subject == "targets" else "`targets`"
        narrow = "set `max_hops`" if self.max_hops is None and self.motif is None else "lower `max_hops`"
        advice = [self.more_time, narrow, f"name the {ends} that matter"]
        cause = f"{self.time_limits} left {n_open:,} {of}{'s' * (n_open != 1)} open"
        if n_found and "objective" in self.also_takes:
            cause += f" ({n_found:,} with a path that may not be the best)"
            advice.insert(0, "pass `objective='any'` if some path will do")
        return undecided(
            f"{cause}; {', '.join(advice)}, or pass `undecided='keep'` to get what is known, with bounds", partial
        )
