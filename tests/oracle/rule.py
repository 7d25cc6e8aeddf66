"""The definition of a restless path in plain Python. Nothing here comes from the package under test."""

from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from math import floor, inf
from typing import NamedTuple


class Detail(NamedTuple):
    """What an edge may have after its times. A case uses only the parts that its options name."""

    amount: object = None
    same: tuple = ()
    id: object = None
    trip: object = None
    one_way: object = None  # under `directed="by row"`
    contact: tuple = ()  # when it begins and ends, if it lasts; infinity has not ended


class Arc(NamedTuple):
    """One way to travel along an input row."""

    src: object
    dst: object
    departure: float
    arrival: float
    detail: Detail = Detail()


class Outcome(NamedTuple):
    """All that any verb can tell about a path, besides its vertices."""

    departure: float
    arrival: float
    hops: int
    waiting: float


def given(value, otherwise):
    return otherwise if value is None else value


def times_of(edge):
    return edge[2:-1] if isinstance(edge[-1], Detail) else edge[2:]


def scaled(ratio, amount):
    return Fraction(str(ratio)) * Fraction(amount)


class Rule:
    """A table of edges and a question about it.

    Edges are `(src, dst, time)`, perhaps with an arrival or an end time, and may end with a `Detail`. The options are
    the public ones, with numbers for times and lists of dicts for frames. Multiples of `every` count from `zero`, and
    the last three stand for a row of `starts`.
    A static graph is one whose times are all 0.
    """

    def __init__(
        self,
        edges,
        sources=None,
        *,
        max_wait=None,
        min_wait=0,
        strict=False,
        directed=True,
        vertices=(),
        min_hops=1,
        max_hops=None,
        since=None,
        until=None,
        blocked=(),
        targets=None,
        motif=None,
        mode="path",
        amount=None,
        same=None,
        edge_id=None,
        min_ratio=None,
        max_ratio=None,
        terminal=(),
        max_duration=None,
        windows=(),
        trip=None,
        end_time=None,
        every=1,
        zero=0,
        by_all_columns=False,
        first_edge=None,
        arrive_since=None,
        arrive_by=None,
    ):
        self.amount, self.same, self.edge_id = amount, [same] if isinstance(same, str) else same or [], edge_id
        self.min_ratio, self.max_ratio, self.terminal = min_ratio, max_ratio, set(terminal)
        self.max_duration, self.first_edge = given(max_duration, inf), first_edge
        self.arrive_since, self.arrive_by = given(arrive_since, -inf), given(arrive_by, inf)
        self.windows, self.trip = {row["vertex"]: row for row in windows}, trip
        self.lasting, self.every, self.zero = end_time is not None, every, zero
        self.edges, self.directed, self.by_all_columns = edges, directed, by_all_columns
        self.max_wait, self.min_wait, self.strict = given(max_wait, inf), min_wait, strict
        self.traits = {row["vertex"]: row for row in vertices}
        self.since, self.until = given(since, -inf), given(until, inf)
        self.blocked = set(blocked)
        self.motif, self.walks = motif, mode == "walk"
        self.min_hops, self.max_hops = (len(motif) - 1,) * 2 if motif else (min_hops, given(max_hops, inf))

        self.vertices = {edge[0] for edge in edges} | {edge[1] for edge in edges}
        self.targets = set(given(targets, self.vertices))
        listed = [row if isinstance(row, dict) else {"vertex": row} for row in given(sources, self.vertices)]
        self.sources = {
            row["vertex"]: (given(row.get("since"), -inf), given(row.get("leave_by"), inf)) for row in listed
        }
        self._onward = {}

    def detail_of(self, number):
        edge = self.edges[number]
        detail, contact = edge[-1], tuple(times_of(edge)) if self.lasting else ()
        if not isinstance(detail, Detail):
            return Detail(contact=contact)
        detail = detail._replace(id=self.edge_id and detail.id, contact=contact)
        if self.by_all_columns:
            return detail
        same = detail.same[: len(self.same)]
        return detail._replace(amount=self.amount and detail.amount, same=same, trip=self.trip and detail.trip)

    def is_one_way(self, detail):
        return detail.one_way if self.directed == "by row" else self.directed

    @cached_property
    def open_end(self):
        return self.until if self.until < inf else max(t for edge in self.edges for t in times_of(edge) if t < inf)

    def crossings(self, first, last):
        """The departures and arrivals that a row with these times offers."""
        if not self.lasting:
            return [(first, last)]
        last = max(first, self.open_end) if last == inf else last
        counts = range(floor((first - self.zero) / self.every) - 2, floor((last - self.zero) / self.every) + 3)
        step = Fraction(str(self.every))  # a float is the decimal that it prints as
        is_short = step.denominator < 2**32
        multiples = [self.zero + (float(count * step) if is_short else count * self.every) for count in counts]
        return [(time, time) for time in sorted({first, last, *multiples}) if first <= time <= last]

    def is_within(self, vertex, what, time):
        window = self.windows.get(vertex, {})
        return given(window.get(f"{what}_since"), -inf) <= time <= given(window.get(f"{what}_by"), inf)

    def arcs_of(self, number):
        """The usable ways along a row."""
        src, dst, *_ = edge = self.edges[number]
        if src == dst or src in self.blocked or dst in self.blocked:
            return []
        return [
            Arc(tail, head, departure, arrival, self.detail_of(number))
            for departure, arrival in self.crossings(times_of(edge)[0], times_of(edge)[-1])
            for tail, head in ([(src, dst)] if self.is_one_way(self.detail_of(number)) else [(src, dst), (dst, src)])
            if self.since <= departure and arrival <= self.until
            if self.is_within(tail, "leave", departure) and self.is_within(head, "arrive", arrival)
        ]

    @cached_property
    def first_row(self):
        """Each usable arc, with the number of the first input row that offers it."""
        rows = {}
        for number in range(len(self.edges)):
            for arc in self.arcs_of(number):
                rows.setdefault(arc, number)
        return rows

    @cached_property
    def leaving(self):
        arcs = defaultdict(list)
        for arc in self.first_row:
            arcs[arc.src].append(arc)
        return arcs

    def may_start(self, arc):
        since, leave_by = self.sources[arc.src]
        return since <= arc.departure <= leave_by and self.first_edge in (None, arc.detail.id)

    def may_wait(self, vertex, wait, before, after):
        """Between two edges with these details."""
        own = self.traits.get(vertex, {})
        if self.trip and before.trip is not None and before.trip == after.trip:
            return wait >= 0 and vertex not in self.terminal
        if vertex in self.terminal or (self.strict and wait == 0):
            return False
        return given(own.get("min_wait"), self.min_wait) <= wait <= given(own.get("max_wait"), self.max_wait)

    def first_arcs(self, source):
        return [arc for arc in self.leaving[source] if self.may_start(arc)]

    def may_follow(self, before, after):
        """As far as the details of two edges go."""
        return (
            before.same[: len(self.same)] == after.same[: len(self.same)]
            and (self.min_ratio is None or scaled(self.min_ratio, before.amount) <= after.amount)
            and (self.max_ratio is None or after.amount <= scaled(self.max_ratio, before.amount))
        )

    def onward(self, vertex, arrival, detail):
        """The arcs that may follow an arrival."""
        arcs = self._onward.get((vertex, arrival, detail))
        if arcs is None:
            arcs = [
                arc
                for arc in self.leaving[vertex]
                if self.may_wait(vertex, arc.departure - arrival, detail, arc.detail)
            ]
            arcs = self._onward[vertex, arrival, detail] = [arc for arc in arcs if self.may_follow(detail, arc.detail)]
        return arcs

    def may_last(self, departure, arrival):
        return arrival - departure <= self.max_duration and self.arrive_since <= arrival <= self.arrive_by

    def colors(self, vertex):
        color = given(self.traits.get(vertex, {}).get("color"), [])
        return color if isinstance(color, list) else [color]

    def may_end(self, source, vertex, hops):
        return vertex != source and vertex in self.targets and self.min_hops <= hops <= self.max_hops

    def spends_motif(self, route):
        """Whether the vertices can each spend one of their colours so that the motif is used up."""
        if not self.motif:
            return True
        leftovers = {tuple(sorted(self.motif))}
        for vertex in route:
            leftovers = {
                left[:place] + left[place + 1 :]
                for left in leftovers
                for place, color in enumerate(left)
                if color in self.colors(vertex)
            }
        return () in leftovers
