"""The options as editors and type checkers see them. A test holds these to `options.py`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Literal, TypeAlias, TypedDict
from uuid import UUID

import numpy as np

AnyTable: TypeAlias = Any  # Polars, pandas, Arrow or a DuckDB relation
Id: TypeAlias = int | str | bytes | float | Decimal | UUID
Ids: TypeAlias = Id | Iterable[Id] | AnyTable | None
Wait: TypeAlias = float | Decimal | str | dt.timedelta | np.timedelta64
Time: TypeAlias = Wait | dt.date | dt.time | np.datetime64


class GraphOptions(TypedDict, total=False):
    src: str
    dst: str
    time: str | None
    arrival_time: str | None
    directed: bool
    threads: int | None
    memory_limit: int | None


class CommonOptions(GraphOptions, total=False):
    max_wait: Wait | None
    min_wait: Wait
    strict: bool
    vertices: AnyTable
    min_hops: int
    max_hops: int | None
    since: Time | None
    until: Time | None
    blocked: Ids
    motif: Iterable[Id] | None
    mode: Literal["path", "walk"]
    missing: Literal["raise", "ignore"]

    method: Literal["auto", "search", "sieve"]
    time_limit: float | None
    undecided: Literal["raise", "keep"]
    seed: int
    progress: bool | None
    executor: Any


class _ObjectiveOption(TypedDict, total=False):
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest"]


class ForwardOptions(CommonOptions, total=False):
    targets: Ids
    merge_sources: bool


class PathsOptions(ForwardOptions, _ObjectiveOption):
    pass


class ReachOptions(PathsOptions, total=False):
    paths: bool


class ArrivalsOptions(ForwardOptions, total=False):
    first: bool


class OriginsOptions(CommonOptions, _ObjectiveOption, total=False):
    sources: Ids
    paths: bool


class IsolateOptions(ForwardOptions, total=False):
    budget: int
    strategy: Literal["greedy", "degree", "random"]
