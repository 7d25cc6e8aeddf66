"""A verb's questions about tables or a named index. A lateral call has many, which share what they can."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any

from .._encoding.question import WAIT_OPTIONS
from .._errors import InputError
from .._options.query import Table
from .._runtime.network import Network
from .._runtime.supervisor import Supervisor
from .._verbs.calls import NetworkMaker, parse, parse_call, requested, varied
from .._verbs.catalog import GRAPH_OPTIONS, VERBS
from .._verbs.listing import Listing
from .._verbs.verb import Verb
from .edges import read_network
from .indexes import NamedIndex
from .options import Options, matching_uuids
from .parameters import NAMING_OPTIONS, TABLE_PARAMETERS
from .parts import Part, are_apart, can_join_starts, parts_by_start, parts_of, places_of_starts
from .tables import HandedTable, Tables

# Of the table that a lateral call last asked about: by its key, the options that describe it, and other columns in use.
Networks = dict[tuple[int, Table, tuple[str, ...]], Network]


class Questions:
    def __init__(self, verb: str, options: Options, edges: Tables | NamedIndex, networks: Networks) -> None:
        self._verb, self._options, self._edges, self._networks = verb, options, edges, networks

    def parts(self, count: int, *, streams: bool) -> Iterator[Part]:
        has_one_table = isinstance(self._edges, NamedIndex) or self._edges.are_the_same
        varying, subject = self._options.varying, VERBS[self._verb].subject
        if has_one_table and varying - WAIT_OPTIONS == {subject} and (yield from self._as_one_call(subject, streams)):
            return
        reads_alike = has_one_table and varying.isdisjoint((*GRAPH_OPTIONS, *NAMING_OPTIONS, *TABLE_PARAMETERS))
        network, table, call = self._call(0)
        shares_request = reads_alike and varying <= WAIT_OPTIONS and isinstance(call, Listing)
        with ExitStack() as held:
            request = held.enter_context(requested(network, call))
            yield from parts_of(0, call, request, streams=streams)
            for question in range(1, count):
                if reads_alike:
                    options = matching_uuids(self._options.own_to(question), self._table(question), table.columns)
                    call = varied(call, options, table)
                else:
                    network, table, call = self._call(question)
                if shares_request and call.total_time_limit is None:
                    request.change_waits(call)
                else:
                    held.close()
                    request = held.enter_context(requested(network, call))
                yield from parts_of(question, call, request, streams=streams)

    def _as_one_call(self, subject: str, streams: bool) -> Generator[Part, None, bool]:
        """Questions that differ in one start each, and perhaps in their waits. Say whether they can be asked so."""
        with ExitStack() as held:
            try:
                if (starts := self._options.single_ids(subject)) is None:
                    return False
                network, table, call = self._call(0, **{subject: starts})
                if not can_join_starts(call):
                    return False
                request = held.enter_context(requested(network, call))
            except InputError:  # which they then word for the one that is wrong
                return False
            places, of_all = places_of_starts(call, request), request.question
            if self._options.varying == {subject} and are_apart(places):
                yield from parts_by_start(call, request, places)
                return True
            for question, place in enumerate(places.tolist()):
                own = varied(call, self._options.own_to(question, but=subject), table)
                request.change_waits(own)
                request.question = of_all.keeping(slice(place, place + 1))
                yield from parts_of(question, own, request, streams=streams)
            return True

    def _table(self, question: int) -> HandedTable:
        return self._edges.edges if isinstance(self._edges, NamedIndex) else self._edges[question]

    def _call(self, question: int, **instead: Any) -> tuple[NetworkMaker, Table, Verb]:
        edges = self._table(question)
        options = self._options.of(question, edges) | instead
        if isinstance(index := self._edges, NamedIndex):
            options = matching_uuids(index.question(self._verb, options), edges, index.table.columns)
            return lambda _: index.network, index.table, parse_call(self._verb, options, index.table, edges.types)
        table, call = parse(self._verb, matching_uuids(options, edges, options), edges.types)
        return partial(self._network, index, question, table, call), table, call

    def _network(self, tables: Tables, question: int, table: Table, call: Verb, supervisor: Supervisor) -> Network:
        """A table that several ask about is indexed once. A tiny one too, as that is the quickest way to its rows."""
        kind = (tables.keys[question], table, tuple(call.edge_columns))
        if (network := self._networks.get(kind)) is not None:
            return network
        shows_edges = call.shows_edges is not None
        network = read_network(tables[question], table, call.edge_columns, supervisor, numbers_rows=shows_edges)
        is_cut = table.end_time is not None and (call.since, call.until) != (None, None)
        if (network.is_tiny or not tables.are_distinct) and not is_cut:
            keep_rows = shows_edges or call.needs_rows(table)
            supervisor.hold(network.index_ahead(supervisor, backward=call.subject == "targets", keep_rows=keep_rows))
        if not tables.are_distinct:
            if any(key != kind[0] for key, *_ in self._networks):
                self._networks.clear()
            self._networks[kind] = network
        return network
