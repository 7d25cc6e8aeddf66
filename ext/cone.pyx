"""The cone of a batch: the live nodes that lead to its sinks.

A whole cone holds every path to each of its nodes, so what is dead in it is dead everywhere. A tight cone also leaves
out what only these sinks have no use for: ways on from their own vertex, and walks that are too long or too costly.
"""

from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t

from .basics cimport NONE, UNLIMITED, capped_sum
from .context cimport Context, allocate, make_room, spend
from .query cimport FASTEST, elapsed
from .region cimport link_nodes, must_repeat, open_nodes
from .sinks cimport Limits, loosest_limits
from .sorting cimport sort_marked
from .view cimport View, next_unclaimed


cdef struct Sweep:
    Region* region
    const MustVisit* must
    Limits limits
    uint32_t target         # NONE unless tight
    int64_t first_arrival
    uint32_t* states        # all that were claimed, whether kept (marked) or not
    size_t n_states
    uint32_t* slots
    size_t n_slots


cdef inline bint fits(const Task* task, const Sweep* sweep, uint32_t node, uint32_t hops_after) noexcept nogil:
    cdef const Region* region = sweep.region
    cdef uint64_t cost_after = 0
    if region.dead[node] or <uint64_t>region.hops[node] + hops_after > sweep.limits.max_hops != NONE:
        return False
    if sweep.limits.max_cost == UNLIMITED:
        return True
    if (task.query.objective == FASTEST or task.query.instantaneous) and region.time[node] < sweep.first_arrival:
        cost_after = elapsed(task.query, region.time[node], sweep.first_arrival)
    return capped_sum(region.cost[node], cost_after) <= sweep.limits.max_cost


cdef int step_back(Task* task, Sweep* sweep, uint32_t state, uint32_t hops_after) except -1 nogil:
    cdef Region* region = sweep.region
    cdef const View* back = &region.backward
    cdef uint32_t arc, slot, node, fed_by, stop
    spend(&task.ctx, 1 + (back.arc_start[state + 1] - back.arc_start[state]) // 4)
    for arc in range(back.arc_start[state], back.arc_start[state + 1]):
        slot = back.arc_state[arc]
        node = region.n_states + slot
        if region.mark[node] or region.vertex[node] == sweep.target or not fits(task, sweep, node, hops_after):
            continue
        if sweep.must != NULL and must_repeat(sweep.must, node, state, region.vertex[state]):
            continue
        region.mark[node] = True
        stop = back.feed_stop[slot]
        make_room(&task.ctx, &sweep.slots, sweep.n_slots + 1, sizeof(uint32_t))
        make_room(&task.ctx, &sweep.states, sweep.n_states + stop - back.feed_first[slot], sizeof(uint32_t))
        sweep.slots[sweep.n_slots] = slot
        sweep.n_slots += 1
        fed_by = next_unclaimed(region.skip, back.feed_first[slot], stop)
        while fed_by < stop:
            region.skip[fed_by] = stop
            region.mark[fed_by] = fits(task, sweep, fed_by, hops_after)
            sweep.states[sweep.n_states] = fed_by
            sweep.n_states += 1
            fed_by = next_unclaimed(region.skip, fed_by + 1, stop)
    return 0


cdef int sweep_back(Task* task, Sweep* sweep, const Batch* batch) except -1 nogil:
    # Breadth first, so that each node is met with the fewest hops after it. Leaves the kept ones listed in order.
    cdef Region* region = sweep.region
    cdef size_t i, first = 0, stop, kept = 0
    cdef uint32_t state, hops_after = 0
    sweep.states = <uint32_t*>allocate(&task.ctx, 1024 + batch.size, sizeof(uint32_t))
    sweep.slots = <uint32_t*>allocate(&task.ctx, 1024, sizeof(uint32_t))
    sweep.n_states, sweep.n_slots, sweep.first_arrival = batch.size, 0, INT64_MAX
    for i in range(batch.size):
        state = sweep.states[i] = batch.states[i]
        region.mark[state], region.skip[state] = True, state + 1
        sweep.first_arrival = min(sweep.first_arrival, region.time[state])
    while first < sweep.n_states:
        stop = sweep.n_states
        hops_after += 1
        for i in range(first, stop):
            if region.mark[sweep.states[i]]:
                step_back(task, sweep, sweep.states[i], hops_after)
        first = stop

    for i in range(sweep.n_states):
        state = sweep.states[i]
        region.skip[state] = 0
        sweep.states[kept] = state
        kept += region.mark[state]
    sweep.n_states = kept
    sort_marked(&task.ctx, sweep.states, sweep.n_states, region.mark, region.n_states)
    return sort_marked(&task.ctx, sweep.slots, sweep.n_slots, region.mark + region.n_states, region.forward.n_slots)


cdef int cut_cone(
    Task* task, Region* parent, Batch* batch, const MustVisit* must, bint tight, Region* cone
) except -1 nogil:
    # Renumbers the batch's states for the cone. With `must`, leaves out the arcs that force a repeat.
    cdef Context* ctx = &task.ctx
    cdef Sweep sweep
    cdef uint32_t node, old, vertex
    sweep.region, sweep.must = parent, must
    sweep.limits = loosest_limits(task, parent, batch) if tight else Limits(0, NONE, UNLIMITED)
    sweep.target = parent.vertex[batch.states[0]] if tight else NONE
    sweep_back(task, &sweep, batch)

    open_nodes(task, cone, sweep.n_states, sweep.n_states + sweep.n_slots)
    cone.root_node = <uint32_t*>allocate(ctx, cone.n_nodes, sizeof(uint32_t))
    for node in range(cone.n_nodes):
        cone.index_id[node] = sweep.states[node] if node < cone.n_states else sweep.slots[node - cone.n_states]
        old = cone.root_node[node] = cone.index_id[node] + (0 if node < cone.n_states else parent.n_states)
        cone.vertex[node] = parent.vertex[old]
        parent.mark[old] = node + 1
    cone.source = parent.source
    link_nodes(ctx, cone, &parent.forward, parent.mark, must)
    for node in range(batch.size):
        batch.states[node] = parent.mark[batch.states[node]] - 1

    for node in range(cone.n_nodes):
        old = cone.root_node[node]
        parent.mark[old] = 0
        cone.index_id[node], cone.hops[node] = parent.index_id[old], parent.hops[old]
        if parent.root_node != NULL:
            cone.root_node[node] = parent.root_node[old]
        if cone.lengths != NULL:
            cone.lengths[node] = parent.lengths[old]
        if cone.cost != NULL:
            cone.cost[node] = parent.cost[old]
    for vertex in range(cone.n_vertices):
        old = cone.index_vertex[vertex]
        cone.index_vertex[vertex], cone.root_vertex[vertex] = parent.index_vertex[old], parent.root_vertex[old]
    if not tight:
        cone.root_dead = parent.dead if parent.root_node == NULL else parent.root_dead
    return spend(ctx, cone.n_nodes // 2)
