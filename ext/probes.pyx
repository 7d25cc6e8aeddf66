"""Prices for the walks through one state, in a tight cone.

Where two rooms lead to the sinks and each is a little too small, no prices refute the sinks: those that close one room
leave the other open. So pick a pivot, a state at which the cheapest walk repeats a vertex, and price only the walks
through it. The prices gather in its room, and delete the states there whose walks cost too much from end to end.
"""

from libc.stdint cimport uint64_t

from .basics cimport NONE, scramble
from .cheapest cimport Tolls, cheapest_to_sinks
from .context cimport BY_PROBES, allocate
from .prices cimport count_visits, restart
from .region cimport Region, kill, offer_walks

cdef enum:
    ROUNDS_PER_PIVOT = 40


cdef int open_probe(Task* task, const Auction* auction, Probe* probe) except -1 nogil:
    probe.paid_onward = <uint32_t*>allocate(&task.ctx, auction.cone.n_nodes, sizeof(uint32_t))
    probe.goes_to = <uint32_t*>allocate(&task.ctx, auction.cone.n_nodes, sizeof(uint32_t))
    probe.pivot = NONE
    return 0


cdef int drop_dear_detours(Task* task, Auction* auction, const Batch* batch, Probe* probe) except -1 nogil:
    # After `cheapest_from_source` with the same prices.
    cdef Region* cone = auction.cone
    cdef Region backwards = cone[0]
    cdef const Tolls* tolls = &auction.tolls
    cdef Tolls onward = auction.tolls
    cdef uint32_t node
    backwards.came_from, onward.paid = probe.goes_to, probe.paid_onward
    cheapest_to_sinks(task, &backwards, batch, &onward)
    for node in range(cone.n_nodes):
        if <uint64_t>tolls.paid[node] + onward.paid[node] > tolls.most + tolls.price[cone.vertex[node]]:
            kill(cone, node)
    return 0


cdef uint32_t pick_pivot(Auction* auction, uint32_t sink, uint64_t salt) noexcept nogil:
    cdef const Region* cone = auction.cone
    cdef uint32_t node = sink, n_seen = 0, pivot = NONE
    count_visits(auction, sink, NULL)
    while cone.vertex[node] != cone.source:
        if node < cone.n_states and auction.visits[cone.vertex[node]] > 1 and not cone.dead[node]:
            n_seen += 1
            if scramble(salt + n_seen) % n_seen == 0:
                pivot = node
        node = cone.came_from[node]
    return pivot


cdef bint press_pivot(Task* task, Auction* auction, Probe* probe, uint32_t sink) except -1 nogil:
    # After `drop_dear_detours`. Like `count_visits`, for the cheapest walk through the pivot.
    cdef Region* cone = auction.cone
    if probe.pivot == NONE or cone.dead[probe.pivot] or auction.age > ROUNDS_PER_PIVOT:
        task.ctx.tally[<int>BY_PROBES] += probe.pivot != NONE and cone.dead[probe.pivot] != 0
        probe.pivot = pick_pivot(auction, sink, task.n_labels + auction.tolls.paid[sink])
        if probe.pivot == NONE:
            return count_visits(auction, sink, NULL)
        restart(auction, 1)
    if count_visits(auction, probe.pivot, probe.goes_to):
        return True

    cdef uint32_t node = probe.pivot
    while cone.vertex[node] != auction.target:
        cone.came_from[probe.goes_to[node]] = node
        node = probe.goes_to[node]
    offer_walks(task, cone, &node, 1)
    return False
