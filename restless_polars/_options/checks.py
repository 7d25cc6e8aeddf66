"""How options go together, as far as that takes users' own types. The kernel checks the rest."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from .._errors import InputError
from .._records import replace
from .._tables.frames import Frame
from .._tables.times import are_comparable
from .by_name import found_by_name
from .declaring import REQUIRED, declared_in
from .quantities import INFINITY, Quantity
from .query import SOURCE_WINDOW_COLUMNS, WAIT_COLUMNS, WINDOW_COLUMNS, Query, Table
from .values import checked, columns_of, has_values


def filled(cls: type, given: Mapping[str, Any]) -> Any:
    """Make a dataclass of options from some of them, each checked by itself."""
    declared = declared_in(cls)
    return replace(_defaults(cls), **{name: checked(declared[name], value) for name, value in given.items()})


@cache
def _defaults(cls: type) -> Any:
    declared = declared_in(cls).items()
    return cls(
        **{name: None if entry.default is REQUIRED else checked(entry, entry.default) for name, entry in declared}
    )


def parse_table(options: Mapping[str, Any], columns: Collection[str] = ()) -> Table:
    """`columns` are those that the edges have."""
    table: Table = filled(Table, options)
    if table.src == table.dst:
        raise InputError(f"`src` and `dst` both name {table.src!r}, so every edge is a self loop; name two columns")
    if table.time is None:
        _refuse_options_about_time(table)
    table = replace(table, **columns_by_name(table, options, columns))
    if table.end_time is not None and table.arrival_time is not None:
        raise InputError(
            f"`end_time` ({table.end_time!r}) is for contacts that last, and `arrival_time` ({table.arrival_time!r}) "
            "for edges that take time; pass None for one of them"
        )
    if table.every is not None and table.end_time is None:
        raise InputError(
            "`every` says when a contact that lasts may be crossed, so it needs `end_time`; name that column"
        )
    if table.every is not None and not 0 < table.every.amount < INFINITY:
        raise InputError(f"`every` is {table.every.written!r}; give a finite step above zero")
    return table


def columns_by_name(table: Table, options: Mapping[str, Any], columns: Collection[str]) -> dict[str, Any]:
    """An option has the last word: on its column, on a graph being static, and on what an edge's second time means.

    `restless._second_time` says the same in SQL, where a result's types are settled before we are asked.
    """
    names = ["directed"] if table.time is None else ["directed", "trip"]
    if table.time is not None and table.second_time is None:
        names += ["arrival_time", "end_time"]
    taken = (table.src, table.dst, table.time, table.second_time)
    return found_by_name(names, [column for column in columns if column not in taken], options)


def check_times(query: Query, table: Table) -> None:
    if table.time is None:
        _check_static(query)
    _check_order("min_wait", query.min_wait, "max_wait", query.max_wait)
    _check_order("since", query.since, "until", query.until)


def check_ratios(query: Query, table: Table) -> None:
    least, most = query.min_ratio, query.max_ratio
    if table.amount is None and (least is not None or most is not None):
        name = "max_ratio" if least is None else "min_ratio"
        raise InputError(f"`{name}` compares amounts, so it needs `amount`; name their column where the table is read")
    if least is not None and most is not None and least > most:
        raise InputError(
            f"`min_ratio` ({_decimal(least)}) is above `max_ratio` ({_decimal(most)}), so no edge could follow "
            "another; lower `min_ratio` or raise `max_ratio`"
        )


def _decimal(ratio: Fraction) -> Decimal:
    return Decimal(ratio.numerator) / ratio.denominator


def check_lists(query: Query) -> None:
    _refuse_stray_windows(query)
    if query.starts is not None:
        for name in ("sources", "targets"):
            if getattr(query, name) is not None:
                raise InputError(f"`starts` replaces `{name}`; leave that out, and use a column {name[:-1]!r}")
        if query.merge_sources:
            raise InputError("each row of `starts` is answered on its own; leave `merge_sources` out, or use `sources`")
    if query.motif is not None and "color" not in columns_of(query.vertices):
        raise InputError("`motif` needs the vertices' colours; pass `vertices`, a table with `vertex` and `color`")
    if query.merge_sources and query.sources is None:
        raise InputError("`merge_sources` reports the vertices that are not sources, so it needs `sources`; list them")


def _refuse_stray_windows(query: Query) -> None:
    cls: type = type(query)
    for name, ids in query.tables.items():
        for column in filter(columns_of(ids).__contains__, SOURCE_WINDOW_COLUMNS):
            if declared_in(cls)[name].kind != "ids" or _is_among_windows(ids, column, query.windows):
                continue
            raise InputError(
                f"`{name}` has a column {column!r}, but only `sources` have windows of their own; drop it, or put "
                "the bounds in `windows`"
            )


def _is_among_windows(ids: Any, column: str, windows: Frame | None) -> bool:
    """One table may serve as a list of ids and as `windows` too, so that its bounds do hold."""
    if windows is None or column not in WINDOW_COLUMNS or column not in columns_of(windows):
        return False
    listed, held = (table.lazy().select("vertex", column).drop_nulls().collect() for table in (ids, windows))
    return bool(listed.schema == held.schema and listed.join(held, on=held.columns, how="anti").is_empty())


def _needs_times(what: str) -> InputError:
    return InputError(f"{what} is about time, but `time=None` makes the graph static; leave it out, or name a `time`")


def _refuse_options_about_time(options: Table | Query) -> None:
    cls: type = type(options)
    for name, option in declared_in(cls).items():
        value, default = getattr(options, name), getattr(_defaults(cls), name)
        # Zero is zero in any unit.
        both_amounts = isinstance(value, Quantity) and isinstance(default, Quantity)
        if option.about_time and (value.amount != default.amount if both_amounts else value is not default):
            raise _needs_times(f"`{name}`")


def _check_static(query: Query) -> None:
    _refuse_options_about_time(query)
    if query.has_cost:
        raise _needs_times(f"`objective={query.objective!r}`")
    for option, columns in (("sources", SOURCE_WINDOW_COLUMNS), ("vertices", WAIT_COLUMNS)):
        for name in columns:
            if name in columns_of(getattr(query, option)):
                raise _needs_times(f"column {name!r} of `{option}`")
    for name in WINDOW_COLUMNS:
        if has_values(query.starts, name):
            raise _needs_times(f"column {name!r} of `starts`")


def _check_order(low_name: str, low: Quantity | None, high_name: str, high: Quantity | None) -> None:
    if low is None or high is None:
        return
    is_bare_zero = high.family == "number" and high.amount == 0
    comparable = are_comparable(low.family, high.family) or is_bare_zero
    if comparable and low.amount > high.amount + max(high.length - 1, 0):
        raise InputError(
            f"`{low_name}` ({low.written!r}) is past `{high_name}` ({high.written!r}), so nothing lies between them; "
            f"lower `{low_name}` or raise `{high_name}`"
        )
