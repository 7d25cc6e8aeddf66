"""From a verb's name and a user's options to a checked call, and on to its answer. Every front end comes this way."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.edges import EdgeTypes
from .._encoding.scanning import can_scan, scan_edges
from .._errors import InputError, did_you_mean
from .._kernel.binding import check
from .._options.aliases import AnyTable
from .._options.by_name import found_by_name
from .._options.checks import check_lists, check_ratios, check_times, filled, parse_table
from .._options.declaring import REQUIRED, declared_in
from .._options.lookalikes import refuse_side_columns
from .._options.query import Table
from .._options.values import checked, columns_of
from .._records import replace
from .._runtime.network import Network
from .._runtime.request import Request
from .._runtime.supervisor import Supervisor
from .._tables.frames import as_frame, collected, require_column
from .catalog import OPTIONS, VERBS, options_of, verbs_taking
from .verb import Verb

NetworkMaker = Callable[[Supervisor], Network]
StartFilter = Callable[[pl.Series], NDArray[np.bool_]]


def parse(verb: str, options: Mapping[str, Any], columns: Collection[str] = ()) -> tuple[Table, Verb]:
    """Check a call that describes the table and asks the question at once. `columns` are those of the edges."""
    table = parse_table({name: value for name, value in options.items() if name in declared_in(Table)}, columns)
    question = {name: value for name, value in options.items() if name not in declared_in(Table)}
    return table, parse_call(verb, question, table, columns)


def parse_call(verb: str, options: Mapping[str, Any], table: Table, columns: Collection[str] = ()) -> Verb:
    _check_names(verb, options, table)
    if own := [name for name, option in declared_in(VERBS[verb]).items() if option.by_name]:
        options = {**options, **found_by_name(own, [name for name in columns if name not in table.needed], options)}
    return _checked_together(filled(VERBS[verb], options), table)


def varied(call: Verb, options: Mapping[str, Any], table: Table) -> Verb:
    """The call with other values for some of the options that it was given."""
    changes = {name: checked(options_of(call.name)[name], value) for name, value in options.items()}
    return _checked_together(replace(call, **changes), table)


def _checked_together(call: Verb, table: Table) -> Verb:
    check_times(call, table)
    check_ratios(call, table)
    check(call.outline())
    check_lists(call)
    call.check()
    refuse_side_columns(call)
    return call


def _check_names(verb: str, options: Mapping[str, Any], table: Table) -> None:
    if not isinstance(verb, str) or verb not in VERBS:
        raise InputError(f"there is no verb {verb!r}{did_you_mean(verb, VERBS)}; choose from {', '.join(VERBS)}")
    taken = options_of(verb)
    for name in options:
        if name not in OPTIONS:
            raise InputError(f"`{verb}` has no option `{name}`{did_you_mean(name, taken)}; it takes {', '.join(taken)}")
        if name not in taken:
            raise InputError(f"`{verb}` takes no `{name}`, which is for {', '.join(verbs_taking(name))}; leave it out")
        if name in declared_in(Table):
            raise InputError(f"`{name}` describes the table, which a Graph has already read; pass it to `rp.Graph`")
    for name in VERBS[verb].leaves_out:
        if getattr(table, name, None) is not None:
            fix = f"pass `{name}=None` where the table is read" if OPTIONS[name].by_name else "leave it out"
            given = f"the edges have it in column {getattr(table, name)!r}, so " * OPTIONS[name].by_name
            raise InputError(f"`{verb}` takes no `{name}`, which is for {', '.join(verbs_taking(name))}; {given}{fix}")
    for name, option in taken.items():
        if option.default is REQUIRED and name not in options and not (option.about_time and table.time is None):
            raise InputError(f"`{verb}` needs `{name}`. {option.help}")


def schema_of(edge_schema: pl.Schema, table: Table, call: Verb) -> pl.Schema:
    for column, option in call.edge_columns.items():
        require_column("the table of edges", column, edge_schema.names(), f"name the right one with `{option}=`")
    return call.schema(EdgeTypes.of(edge_schema, table))


def reader(edges: AnyTable, table: Table) -> NetworkMaker:
    frame = collected(as_frame("the edges", edges, table.needed))
    return lambda supervisor: Network.of(frame, table, supervisor)


def scan(edges: pl.LazyFrame, table: Table, call: Verb, supervisor: Supervisor) -> Network:
    """Read no more of the table than this one call needs."""
    reads_all = call.shows_edges or call.counts_every_row
    needed = edges if reads_all else edges.select(pl.selectors.by_name(*table.needed | call.edge_columns))
    if call.shows_edges or not can_scan(table, call.edge_columns):
        network = Network.of(needed.collect(), table, supervisor)
    else:
        network = Network(scan_edges(needed, table, supervisor.poll), supervisor)
    supervisor.began = time.time()  # `total_time_limit` counts once the table is read
    return network


@contextmanager
def requested(network: NetworkMaker, call: Verb) -> Iterator[Request]:
    with Supervisor(call.threads, call.memory_limit, call.progress) as supervisor:
        yield call.request(network(supervisor), supervisor)


def answer(network: NetworkMaker, call: Verb, is_wanted: StartFilter | None = None) -> pl.DataFrame:
    """Where the verb allows it, the starts that are not wanted are left out."""
    with requested(network, call) as request:
        if is_wanted is not None and call.start_column is not None:
            ids = request.edges.ids.decode(request.question.starts).alias(call.start_column)
            request.question = request.question.keeping(is_wanted(ids))
        return call.answer(request)


def answer_in_batches(
    network: NetworkMaker, call: Verb, batch_size: int | None = None, *, to_file: bool = False
) -> Iterator[pl.DataFrame]:
    """Give one or more frames that each fit in memory."""
    with requested(network, call) as request:
        yield from (
            call.batches(request, batch_size, to_file=to_file) if call.comes_in_batches else [call.answer(request)]
        )


def ask(verb: str, edges: AnyTable, options: Mapping[str, Any]) -> pl.DataFrame:
    """Answer one question about a table. The options describe the table too."""
    frame = as_frame("the edges", edges)
    table, call = parse(verb, options, columns_of(frame))
    return answer(reader(frame, table), call)
