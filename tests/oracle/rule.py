"""The definition of a restless path in plain Python. Nothing here comes from the package under test."""

from collections import defaultdict
from functools import cached_property
from math import inf
from typing import NamedTuple


class Arc(NamedTuple):
    """One way to travel along an input row."""

    src: object
    dst: object
    departure: float
    arrival: float


class Outcome(NamedTuple):
    """All that any verb can tell about a path, besides its vertices."""

    departure: float
    arrival: float
    hops: int
    waiting: float


def given(value, otherwise):
    return otherwise if value is None else value


class Rule:
    """A table of edges and a question about it.

    Edges are `(src, dst, time)` or `(src, dst, time, arrival_time)`. The options are the public ones, with numbers for
    times and lists of dicts for frames. A static graph is one whose times are all 0.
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
    ):
        self.edges, self.directed = edges, directed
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

    @cached_property
    def first_row(self):
        """Each usable arc, with the number of the first input row that offers it."""
        rows = {}
        for number, edge in enumerate(self.edges):
            src, dst, departure, arrival = edge[0], edge[1], edge[2], edge[-1]
            if src == dst or src in self.blocked or dst in self.blocked:
                continue
            if departure < self.since or arrival > self.until:
                continue
            rows.setdefault(Arc(src, dst, departure, arrival), number)
            if not self.directed:
                rows.setdefault(Arc(dst, src, departure, arrival), number)
        return rows

    @cached_property
    def leaving(self):
        arcs = defaultdict(list)
        for arc in self.first_row:
            arcs[arc.src].append(arc)
        return arcs

    def may_start(self, arc):
        since, leave_by = self.sources[arc.src]
        return since <= arc.departure <= leave_by

    def may_wait(self, vertex, wait):
        own = self.traits.get(vertex, {})
        if self.strict and wait == 0:
            return False
        return given(own.get("min_wait"), self.min_wait) <= wait <= given(own.get("max_wait"), self.max_wait)

    def first_arcs(self, source):
        return [arc for arc in self.leaving[source] if self.may_start(arc)]

    def onward(self, vertex, arrival):
        """The arcs that may follow an arrival."""
        arcs = self._onward.get((vertex, arrival))
        if arcs is None:
            arcs = [arc for arc in self.leaving[vertex] if self.may_wait(vertex, arc.departure - arrival)]
            self._onward[vertex, arrival] = arcs
        return arcs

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
