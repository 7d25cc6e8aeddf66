"""The brute force's answers by a sweep through time, for large graphs in which few vertices are active at once.

A path need remember only those of its vertices that some edge has yet to lead to. Paths that agree on those are
merged, with their lengths as the bits of one integer. Motifs and walks are left to the other oracles.
"""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import count
from math import inf

from oracle.rule import Outcome


def outcomes(rule, source):
    assert not rule.motif
    assert not rule.walks
    last_entry = {}
    for arc in rule.first_row:
        last_entry[arc.dst] = max(arc.departure, last_entry.get(arc.dst, arc.departure))
    found, lengths_of, queue, tickets = defaultdict(set), {}, [], count()

    def travel(arc, used, departure, waiting, lengths):
        used = frozenset(vertex for vertex in (*used, arc.dst) if last_entry.get(vertex, -inf) >= arc.arrival)
        state = (arc.dst, arc.detail, arc.arrival, used, departure, waiting)
        if state not in lengths_of:
            # Every edge leads to a later time or a larger set, so a state is complete when its turn comes.
            heappush(queue, (arc.arrival, len(used), next(tickets), state))
        lengths_of[state] = lengths_of.get(state, 0) | lengths << 1

    for arc in rule.first_arcs(source):
        travel(arc, [source], arc.departure, 0, 1)
    ends = defaultdict(int)
    while queue:
        vertex, detail, arrival, used, departure, waiting = state = heappop(queue)[-1]
        lengths = lengths_of.pop(state)
        ends[vertex, departure, arrival, waiting] |= lengths
        for arc in rule.onward(vertex, arrival, detail):
            if arc.dst not in used:
                travel(arc, used, departure, waiting + (arc.departure - arrival), lengths)

    for (vertex, departure, arrival, waiting), lengths in ends.items():
        for hops in range(lengths.bit_length()):
            if lengths >> hops & 1 and rule.may_end(source, vertex, hops) and rule.may_last(departure, arrival):
                found[vertex].add(Outcome(departure, arrival, hops, waiting))
    return dict(found)
