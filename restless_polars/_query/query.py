"""The validated request that every front end builds, and the checks on how its options go together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import polars as pl

from .._errors import InputError, did_you_mean
from .._ext import sieve
from .frames import Frame
from .options import OPTIONS, REQUIRED, VERBS, options_of
from .quantities import Quantity
from .values import WAIT_COLUMNS, WINDOW_COLUMNS, checked, columns_of

MAX_HOPS = 2**31 - 1


@dataclass(frozen=True, kw_only=True)
class Table:
    """How to read edges out of a table."""

    src: str
    dst: str
    time: str | None
    arrival_time: str | None
    directed: bool

    @property
    def columns(self) -> dict[str, str]:
        """The columns in use, by the option that names each."""
        named = {"src": self.src, "dst": self.dst, "time": self.time, "arrival_time": self.arrival_time}
        return {option: column for option, column in named.items() if column is not None}


@dataclass(frozen=True, kw_only=True, eq=False)
class Query:
    """A verb and its options, each checked, and checked against the others. It knows nothing of the edges."""

    verb: str

    sources: Frame | pl.Series | None
    targets: Frame | pl.Series | None
    max_wait: Quantity | None
    min_wait: Quantity
    strict: bool
    vertices: Frame | None
    min_hops: int
    max_hops: int | None
    since: Quantity | None
    until: Quantity | None
    blocked: Frame | pl.Series | None
    motif: pl.Series | None
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest"]
    merge_sources: bool
    paths: bool
    first: bool
    budget: int
    strategy: Literal["greedy", "degree", "random"]
    mode: Literal["path", "walk"]
    missing: Literal["raise", "ignore"]

    method: Literal["auto", "search", "sieve"]
    time_limit: float | None
    undecided: Literal["raise", "keep"]
    threads: int | None
    seed: int
    memory_limit: int | None
    progress: bool | None
    executor: Any

    @property
    def backwards(self) -> bool:
        return self.verb == "origins"

    @property
    def has_cost(self) -> bool:
        return self.objective in ("least_waiting", "fastest")

    def keeping_undecided(self) -> Query:
        return replace(self, undecided="keep")


_TABLE_DEFAULTS = {name: option.default for name, option in OPTIONS.items() if option.group == "table"}
_QUERY_DEFAULTS: dict[str, Any] = {
    name: None if option.default is REQUIRED else checked(option, option.default)
    for name, option in OPTIONS.items()
    if option.group != "table"
}


def parse(verb: str, options: Mapping[str, Any]) -> tuple[Table, Query]:
    """Check a call that describes the table and asks the question at once."""
    table = parse_table({name: value for name, value in options.items() if name in _TABLE_DEFAULTS})
    question = {name: value for name, value in options.items() if name not in _TABLE_DEFAULTS}
    return table, parse_query(verb, question, table)


def parse_table(options: Mapping[str, Any]) -> Table:
    table = Table(**_TABLE_DEFAULTS | {name: checked(OPTIONS[name], value) for name, value in options.items()})
    if table.src == table.dst:
        raise InputError(f"`src` and `dst` both name {table.src!r}, so every edge is a self loop; name two columns")
    if table.time is None and table.arrival_time is not None:
        raise _needs_times("`arrival_time`")
    return table


def parse_query(verb: str, options: Mapping[str, Any], table: Table) -> Query:
    _check_names(verb, options, table)
    values = {name: checked(OPTIONS[name], value) for name, value in options.items()}
    query = Query(verb=verb, **_QUERY_DEFAULTS | values)
    if table.time is None:
        _check_static(query)
    _check_order("min_wait", query.min_wait, "max_wait", query.max_wait)
    _check_order("since", query.since, "until", query.until)
    query = _settle_hops(query)
    _check_method(query)
    if query.merge_sources and query.sources is None:
        raise InputError("`merge_sources` reports the vertices that are not sources, so it needs `sources`; list them")
    return query


def _check_names(verb: str, options: Mapping[str, Any], table: Table) -> None:
    if not isinstance(verb, str) or verb not in VERBS:
        raise InputError(f"there is no verb {verb!r}{did_you_mean(verb, VERBS)}; choose from {', '.join(VERBS)}")
    taken = options_of(verb)
    for name in options:
        if name not in OPTIONS:
            raise InputError(f"`{verb}` has no option `{name}`{did_you_mean(name, taken)}; it takes {', '.join(taken)}")
        if name not in taken:
            raise InputError(f"`{verb}` takes no `{name}`, which is for {', '.join(OPTIONS[name].verbs)}; leave it out")
        if name in _TABLE_DEFAULTS:
            raise InputError(f"`{name}` describes the table, which a Graph has already read; pass it to `rp.Graph`")
    for name, option in taken.items():
        if option.default is REQUIRED and name not in options and (option.kind != "wait" or table.time is not None):
            raise InputError(f"`{verb}` needs `{name}`. {option.help}")


def _needs_times(what: str) -> InputError:
    return InputError(f"{what} is about time, but `time=None` makes the graph static; leave it out, or name a `time`")


def _check_static(query: Query) -> None:
    about_time = {
        "`max_wait`": query.max_wait is not None,
        "`min_wait`": query.min_wait.amount != 0,
        "`strict`": query.strict,
        "`since`": query.since is not None,
        "`until`": query.until is not None,
        f"`objective={query.objective!r}`": query.has_cost,
        **{f"column {name!r} of `sources`": name in columns_of(query.sources) for name in WINDOW_COLUMNS},
        **{f"column {name!r} of `vertices`": name in columns_of(query.vertices) for name in WAIT_COLUMNS},
    }
    for what, is_given in about_time.items():
        if is_given:
            raise _needs_times(what)


def _check_order(low_name: str, low: Quantity | None, high_name: str, high: Quantity | None) -> None:
    if low is None or high is None:
        return
    is_bare_zero = high.family == "number" and high.amount == 0
    comparable = low.family == high.family or {low.family, high.family} == {"local", "naive"} or is_bare_zero
    if comparable and low.amount > high.amount:
        raise InputError(
            f"`{low_name}` ({low.written!r}) is past `{high_name}` ({high.written!r}), so nothing lies between them; "
            f"lower `{low_name}` or raise `{high_name}`"
        )


def _settle_hops(query: Query) -> Query:
    if query.max_hops is not None and query.min_hops > query.max_hops:
        raise InputError(f"`min_hops` ({query.min_hops}) is above `max_hops` ({query.max_hops}); lower or raise one")
    if query.min_hops > MAX_HOPS:
        raise InputError(f"`min_hops` is {query.min_hops}, past the limit of {MAX_HOPS}; lower it")
    if query.motif is None:
        if query.verb == "arrivals" and query.max_hops is None:
            raise InputError("`arrivals` lists every length, so it needs `max_hops`; give one, or use `reach`")
        return query
    if query.mode == "walk":
        raise InputError("a `motif` colours distinct vertices, so walks take none; leave out `motif` or `mode='walk'`")
    if "color" not in columns_of(query.vertices):
        raise InputError("`motif` needs the vertices' colours; pass `vertices`, a table with `vertex` and `color`")
    hops = query.motif.len() - 1
    if not query.min_hops <= hops <= (query.max_hops or hops):
        raise InputError(
            f"a `motif` of {hops + 1} colours fixes the hops at {hops}, which conflicts with "
            f"`min_hops={query.min_hops}` and `max_hops={query.max_hops}`; leave those out"
        )
    return replace(query, min_hops=hops, max_hops=hops)


def _check_method(query: Query) -> None:
    if query.method != "sieve":
        return
    if query.has_cost:
        raise InputError(
            f"`method='sieve'` carries no cost, so it cannot answer `objective={query.objective!r}`; "
            "use `method='auto'` or `method='search'`"
        )
    if query.max_hops is None:
        raise InputError("`method='sieve'` needs `max_hops` or a `motif`; give one, or use `method='auto'`")
    if query.max_hops > sieve.MAX_HOPS:
        raise InputError(
            f"`method='sieve'` doubles in cost with every hop and has a limit of {sieve.MAX_HOPS} hops, not "
            f"{query.max_hops}; lower `max_hops`, or use `method='auto'`"
        )
