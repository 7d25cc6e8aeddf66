"""Cheapest walks under tolls, by Dijkstra's algorithm.

Tolls sit on vertices and waiting is free, so the first slot to lead to a state is its cheapest, and so is the first
state to feed a slot. Nothing is queued twice.
"""

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memset

from .basics cimport NONE
from .context cimport allocate, allocate_zeros, open_scope, release, spend
from .sorting cimport Record, heap_pop, heap_push
from .view cimport View, next_unclaimed


cdef struct Flood:
    Region* region
    const View* view
    Tolls* tolls
    Record* heap
    size_t size
    # For `cheap_paths`: the vertices of the walk to `tip`, and each state's hops. NULL for plain walks.
    uint8_t* on_walk
    uint32_t tip
    uint32_t* hops


cdef inline int leave(Task* task, Flood* flood, uint32_t slot, uint32_t paid, uint32_t hops) except -1 nogil:
    cdef const View* view = flood.view
    cdef const Tolls* tolls = flood.tolls
    cdef uint32_t* paid_at = tolls.paid + view.state_base
    cdef uint32_t arc, state, vertex, then
    if flood.region.dead[view.slot_base + slot]:
        return 0
    tolls.paid[view.slot_base + slot] = paid
    for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
        state = view.arc_state[arc]
        if paid_at[state] != NONE or flood.region.dead[view.state_base + state]:
            continue
        vertex = view.state_vertex[state]
        then = paid + tolls.per_hop + tolls.price[vertex]
        if then > tolls.most:
            continue
        if flood.on_walk != NULL:
            if flood.on_walk[vertex]:
                continue
            flood.hops[state] = hops + 1
        paid_at[state] = then
        flood.region.came_from[view.state_base + state] = view.slot_base + slot
        heap_push(flood.heap, flood.size, Record(key=then, group=0, item=state))
        flood.size += 1
    return spend(&task.ctx, 3 + (view.arc_start[slot + 1] - view.arc_start[slot]) // 8)


cdef inline uint32_t state_before(const Region* region, uint32_t state) noexcept nogil:
    cdef uint32_t slot = region.came_from[state]
    return NONE if region.vertex[slot] == region.source else region.came_from[slot]


cdef uint64_t move_tip(Flood* flood, uint32_t new_tip) noexcept nogil:
    # Marks another walk's vertices, by way of the last state that the two share. Returns the distance covered.
    cdef const Region* region = flood.region
    cdef uint32_t old = flood.tip, new = new_tip
    cdef uint64_t distance = 0
    while old != new:
        distance += 1
        if new == NONE or (old != NONE and flood.hops[old] >= flood.hops[new]):
            flood.on_walk[region.vertex[old]] -= 1
            old = state_before(region, old)
        else:
            flood.on_walk[region.vertex[new]] += 1
            new = state_before(region, new)
    flood.tip = new_tip
    return distance


cdef int spread(Task* task, Flood* flood) except -1 nogil:
    cdef Region* region = flood.region
    cdef const View* view = flood.view
    cdef uint32_t state, slot, stop, hops = 0
    cdef uint64_t distance, moves_left = 64 * <uint64_t>region.n_states
    cdef Record cheapest
    while flood.size:
        cheapest = heap_pop(flood.heap, flood.size)
        flood.size -= 1
        state, stop = cheapest.item, view.feed_stop[cheapest.item]
        slot = next_unclaimed(region.skip, view.feed_first[state], stop)
        if flood.on_walk != NULL and slot < stop:
            hops = flood.hops[state]
            if hops >= task.query.max_hops:
                continue
            distance = move_tip(flood, state)
            if distance > moves_left:
                break  # long walks side by side would make this quadratic, and it is only a guess
            moves_left -= distance
            spend(&task.ctx, distance // 4)
        while slot < stop:
            region.skip[slot] = stop
            region.came_from[view.slot_base + slot] = view.state_base + state
            leave(task, flood, slot, cheapest.key, hops)
            slot = next_unclaimed(region.skip, slot + 1, stop)
    memset(region.skip, 0, view.n_slots * sizeof(uint32_t))
    return 0


cdef int run(Task* task, Region* region, Tolls* tolls, const Batch* sinks, uint32_t* hops) except -1 nogil:
    cdef uint64_t scope = open_scope(&task.ctx)
    cdef const View* view = &region.forward if sinks == NULL else &region.backward
    cdef Record* heap = <Record*>allocate(&task.ctx, view.n_states, sizeof(Record))
    cdef Flood flood = Flood(region, view, tolls, heap, size=0, on_walk=NULL, tip=NONE, hops=hops)
    cdef uint32_t i
    if hops != NULL:
        flood.on_walk = <uint8_t*>allocate_zeros(&task.ctx, region.n_vertices, 1)
    memset(tolls.paid, 0xff, region.n_nodes * sizeof(uint32_t))
    if sinks == NULL:
        for i in range(region.first_start, region.stop_start):
            leave(task, &flood, i - region.n_states, 0, 0)
    else:
        for i in range(sinks.size):
            leave(task, &flood, sinks.states[i], 0, 0)
    spread(task, &flood)
    release(&task.ctx, scope)
    return 0


cdef int cheapest_from_source(Task* task, Region* region, Tolls* tolls) except -1 nogil:
    # Leaves the walks in `region.came_from`.
    return run(task, region, tolls, NULL, NULL)


cdef int cheapest_to_sinks(Task* task, Region* region, const Batch* batch, Tolls* tolls) except -1 nogil:
    # In a tight cone, whose target has no price.
    return run(task, region, tolls, batch, NULL)


cdef int cheap_paths(Task* task, Region* region, Tolls* tolls, uint32_t* hops) except -1 nogil:
    # Like `cheapest_from_source`, but never steps on a vertex twice. It keeps one path to a state, so it can miss some.
    return run(task, region, tolls, NULL, hops)
