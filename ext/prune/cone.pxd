# The cone of some sinks: the live nodes that lead to them.
#
# A whole cone holds every path to each of its nodes, so what is dead in it is dead everywhere. A tight cone also leaves
# out what only these sinks have no use for: ways on from their own vertex, and walks that are too long or too costly.

from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint32_t, uint64_t

from base.bits cimport NONE, UNLIMITED, capped_sum
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport ArcId, NodeId, SlotId, VertexId
from base.memory cimport append_id, make_space, numbers
from base.sorting cimport sort_marked
from base.tuning cimport FIRST_CAPACITY, READ_PER_STEP, WRITTEN_PER_STEP

from graph.feeds cimport Feed, Passed, claim_next, most_fed, open_feed, open_passed
from graph.region cimport Exits, MustVisit, Region, link_nodes, must_repeat, open_nodes
from graph.view cimport View

from query.features cimport ANY_KIND_OF_PATH, COST_OBJECTIVE, HOP_OBJECTIVE, MIN_HOPS, MOTIFS, ROWS_BY_LENGTH, Features
from query.objective cimport Objective, elapsed
from query.sinks cimport Limits, States


cdef struct Tightness:
    Limits limits       # the loosest among the sinks
    const Objective* objective
    VertexId target     # the sinks' vertex, or NONE if they have several


cdef struct Trawl:
    Context* ctx
    Region* region
    const Objective* objective
    const MustVisit* must
    Limits limits
    VertexId target     # NONE unless tight
    int64_t first_arrival
    NodeId* states      # all that were claimed, whether kept (marked) or not
    size_t n_states
    SlotId* slots
    size_t n_slots
    Passed passed


cdef inline Features supported() noexcept nogil:
    # A bound on hops or cost that the sinks must keep to holds under any further condition.
    return ANY_KIND_OF_PATH


cdef inline Features supported_by_shared_sinks() noexcept nogil:
    # Here a sink is refuted only if no path ends at it, and then none passes through it either.
    return ANY_KIND_OF_PATH & ~(MIN_HOPS | MOTIFS | ROWS_BY_LENGTH | HOP_OBJECTIVE | COST_OBJECTIVE)


cdef inline bint fits(const Trawl* trawl, NodeId node, uint32_t hops_after) noexcept nogil:
    cdef const Region* region = trawl.region
    cdef uint64_t cost_after = 0
    if region.dead[node] or <uint64_t>region.hops[node] + hops_after > trawl.limits.max_hops != NONE:
        return False
    if region.left_at != NULL and region.left_at[node] < trawl.limits.since:
        return False
    if trawl.limits.max_cost == UNLIMITED:
        return True
    if trawl.objective.counts_all_time and region.time[node] < trawl.first_arrival:
        cost_after = elapsed(trawl.objective, region.time[node], trawl.first_arrival)
    return capped_sum(region.cost[node], cost_after) <= trawl.limits.max_cost


cdef inline void trawl_from(Trawl* trawl, NodeId state, uint32_t hops_after) noexcept nogil:
    cdef Region* region = trawl.region
    cdef const View* back = &region.backward
    cdef ArcId arc
    cdef SlotId slot
    cdef NodeId node, fed_by
    cdef Feed feed
    spend(trawl.ctx, 1 + (back.arc_start[state + 1] - back.arc_start[state]) // READ_PER_STEP)
    for arc in range(back.arc_start[state], back.arc_start[state + 1]):
        slot = back.arc_state[arc]
        node = region.n_states + slot
        if region.mark[node] or region.vertex[node] == trawl.target or not fits(trawl, node, hops_after):
            continue
        if trawl.must != NULL and must_repeat(trawl.must, node, state, region.vertex[state]):
            continue
        region.mark[node] = True
        feed = open_feed(back, slot)
        append_id(trawl.ctx, &trawl.slots, &trawl.n_slots, slot)
        make_space(trawl.ctx, &trawl.states, trawl.n_states + most_fed(&feed), sizeof(NodeId))
        feed.passed = &trawl.passed
        while (fed_by := claim_next(back, &feed, region.skip)) != NONE:
            region.mark[fed_by] = fits(trawl, fed_by, hops_after)
            trawl.states[trawl.n_states] = fed_by
            trawl.n_states += 1


cdef inline void trawl_back(Trawl* trawl, States sinks) noexcept nogil:
    # Breadth first, so that each node is met with the fewest hops after it. Leaves the kept ones listed in order.
    cdef Region* region = trawl.region
    cdef size_t i, first = 0, stop, kept = 0
    cdef NodeId state
    cdef uint32_t hops_after = 0
    trawl.states = numbers(trawl.ctx, FIRST_CAPACITY + sinks.size)
    trawl.slots = numbers(trawl.ctx, FIRST_CAPACITY)
    open_passed(trawl.ctx, &region.backward, &trawl.passed)
    trawl.n_states, trawl.n_slots, trawl.first_arrival = sinks.size, 0, INT64_MAX
    for i in range(sinks.size):
        state = trawl.states[i] = sinks.states[i]
        region.mark[state], region.skip[state] = True, state + 1
        trawl.first_arrival = min(trawl.first_arrival, region.time[state])
    while first < trawl.n_states:
        stop = trawl.n_states
        hops_after += 1
        for i in range(first, stop):
            if region.mark[trawl.states[i]]:
                trawl_from(trawl, trawl.states[i], hops_after)
        first = stop

    for i in range(trawl.n_states):
        state = trawl.states[i]
        region.skip[state] = 0
        trawl.states[kept] = state
        kept += region.mark[state]
    trawl.n_states = kept
    sort_marked(trawl.ctx, trawl.states, trawl.n_states, region.mark, region.n_states)
    sort_marked(trawl.ctx, trawl.slots, trawl.n_slots, region.mark + region.n_states, region.forward.n_slots)


cdef inline void cut_cone(
    Context* ctx, Region* parent, States sinks, const MustVisit* must, const Tightness* tight, Region* cone
) noexcept nogil:
    # Renumbers the sinks' states for the cone, which is whole if `tight` is NULL. With `must`, leaves out the arcs that
    # force a repeat.
    cdef Trawl trawl
    cdef NodeId node, old
    cdef VertexId vertex
    trawl.ctx, trawl.region, trawl.must = ctx, parent, must
    trawl.limits, trawl.objective, trawl.target = Limits(0, NONE, UNLIMITED, INT64_MIN), NULL, NONE
    if tight != NULL:
        trawl.limits, trawl.objective, trawl.target = tight.limits, tight.objective, tight.target
    trawl_back(&trawl, sinks)

    open_nodes(
        ctx, cone, fit32(trawl.n_states), fit32(trawl.n_states + trawl.n_slots), parent.lengths != NULL,
        parent.cost != NULL, parent.left_at != NULL,
    )
    cone.root_node = numbers(ctx, cone.n_nodes)
    for node in range(cone.n_nodes):
        cone.index_id[node] = trawl.states[node] if node < cone.n_states else trawl.slots[node - cone.n_states]
        old = cone.root_node[node] = cone.index_id[node] + (0 if node < cone.n_states else parent.n_states)
        cone.vertex[node] = parent.vertex[old]
        parent.mark[old] = node + 1
    cone.source, cone.index_source = parent.source, parent.index_source
    cone.is_whole = parent.is_whole and tight == NULL
    link_nodes(ctx, cone, &parent.forward, parent.mark, must, Exits(NONE, NULL, False))
    for node in range(sinks.size):
        sinks.states[node] = parent.mark[sinks.states[node]] - 1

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
        if cone.left_at != NULL:
            cone.left_at[node] = parent.left_at[old]
    for vertex in range(cone.n_vertices):
        old = cone.index_vertex[vertex]
        cone.index_vertex[vertex], cone.root_vertex[vertex] = parent.index_vertex[old], parent.root_vertex[old]
    spend(ctx, cone.n_nodes // WRITTEN_PER_STEP)
