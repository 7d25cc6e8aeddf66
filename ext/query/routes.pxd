# One whole path, arc by arc, and the check behind the doors for a path that is listed and not labelled.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE, capped_sum
from base.context cimport Context
from base.ids cimport ArcId, NodeId, SlotId, StateId, VertexId
from base.memory cimport allocate, make_room
from base.tuning cimport STEPS_PER_CHECKED_HOP
from base.values cimport MAX_MOTIF

from graph.region cimport Region, state_before
from graph.view cimport Link, View

from query.goals cimport Goals, may_end
from query.labels cimport Label, LabelId, Labels, arc_of, time_of, value_of
from query.motif cimport can_share_out
from query.objective cimport Objective, edge_cost, elapsed, value_for
from query.question cimport lasts_too_long
from query.replay cimport checked_arc


cdef struct Hop:
    SlotId slot
    ArcId arc


cdef struct Rank:
    uint64_t value  # what the objective counts first
    int64_t arrival
    uint32_t hops


cdef struct Route:
    # In the index's numbers.
    Link* links     # as it is offered
    Hop* hops       # once it is checked
    Rank rank


cdef inline void open_route(Context* ctx, Route* route) noexcept nogil:
    route.links, route.hops = <Link*>allocate(ctx, 0, 0), <Hop*>allocate(ctx, 0, 0)


cdef inline Link* begin_route(Context* ctx, Route* route, uint32_t n_hops) noexcept nogil:
    # Returns the links, for the caller to fill in.
    route.rank.hops = n_hops
    make_room(ctx, &route.hops, n_hops, sizeof(Hop))
    make_room(ctx, &route.links, n_hops, sizeof(Link))
    return route.links


cdef inline void route_of_label(const Goals* goals, LabelId label, Route* route) noexcept nogil:
    cdef const Labels* labels = &goals.labels
    cdef Label hop = labels.items[label]
    route.rank = Rank(value_of(labels, label), time_of(labels, label), hop.hops)
    make_room(goals.ctx, &route.hops, hop.hops, sizeof(Hop))
    while hop.hops:
        route.hops[hop.hops - 1] = Hop(hop.slot, arc_of(labels, hop))
        hop = labels.items[hop.parent]


cdef inline bint keeps_vertices_apart(Goals* goals, const Route* route) noexcept nogil:
    # And spends the motif, if there is one.
    cdef const View* view = &goals.labels.view
    cdef const uint64_t* colors = goals.rule.motif.colors
    cdef uint64_t spent[<int>MAX_MOTIF]
    cdef uint32_t i, n = route.rank.hops, repeats = 0
    cdef VertexId vertex
    for i in range(n):
        vertex = view.state_vertex[route.links[i].state]
        repeats += goals.on_path[vertex] != 0 or (vertex == goals.labels.source and i + 1 < n)
        goals.on_path[vertex] = True
        if colors != NULL:
            spent[i + 1] = colors[vertex]
    for i in range(n):
        goals.on_path[view.state_vertex[route.links[i].state]] = False
    if colors == NULL:
        return not repeats
    spent[0] = colors[goals.labels.source]
    return not repeats and can_share_out(spent, n + 1)


cdef inline bint is_answer(Goals* goals, Route* route) noexcept nogil:
    # Whether the walk is a path that the question wants.
    cdef const View* view = &goals.labels.view
    cdef const Objective* objective = &goals.labels.objective
    cdef uint32_t i
    cdef SlotId slot
    cdef StateId state = NONE, before
    cdef uint64_t cost = 0
    for i in range(route.rank.hops):
        before, slot, state = state, route.links[i].slot, route.links[i].state
        route.hops[i] = Hop(slot, checked_arc(goals, before, slot, state))
        if objective.has_cost:
            cost = capped_sum(cost, edge_cost(objective, view.slot_time[slot], view.state_time[state]))
            cost = capped_sum(cost, elapsed(objective, view.state_time[before], view.slot_time[slot]) if i else 0)
    route.rank.value, route.rank.arrival = value_for(objective, route.rank.hops, cost), view.state_time[state]
    goals.ctx.steps += STEPS_PER_CHECKED_HOP * route.rank.hops
    if goals.rule.capped and lasts_too_long(&goals.rule, view.slot_time[route.hops[0].slot], route.rank.arrival):
        return False
    return may_end(goals, state, route.rank.hops) and keeps_vertices_apart(goals, route)


cdef inline void trace_route(Context* ctx, const Region* region, NodeId end, Route* route) noexcept nogil:
    # The walk that `came_from` leads back along from a state of the region.
    cdef NodeId state = end
    cdef uint32_t n = 0
    while state != NONE:
        state, n = state_before(region, state), n + 1
    cdef Link* links = begin_route(ctx, route, n)
    state = end
    while n:
        n -= 1
        links[n] = Link(region.index_id[region.came_from[state]], region.index_id[state])
        state = state_before(region, state)
