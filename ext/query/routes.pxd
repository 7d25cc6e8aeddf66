# One whole path, arc by arc, and the check behind `offer` for a path that is listed and not labelled.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from restless cimport RESTLESS_MAX_MOTIF

from base.bits cimport NONE, capped_sum
from base.context cimport Context
from base.memory cimport allocate, make_room
from base.tuning cimport STEPS_PER_CHECKED_HOP

from graph.region cimport Region, state_before
from graph.view cimport View

from query.goals cimport Goals, may_end
from query.labels cimport Label, Labels, arc_of, time_of, value_of
from query.motif cimport can_share_out
from query.objective cimport Objective, elapsed, trip_cost, value_for
from query.question cimport lasts_too_long
from query.replay cimport checked_arc


cdef struct Hop:
    uint32_t slot
    uint32_t arc


cdef struct Rank:
    uint64_t value      # what the objective counts first
    int64_t arrival
    uint32_t hops


cdef struct Route:
    # In the index's numbers.
    Hop* hops
    Rank rank


cdef inline int open_route(Context* ctx, Route* route) except -1 nogil:
    route.hops = <Hop*>allocate(ctx, 0, 0)
    return 0


cdef inline int route_of_label(const Goals* goals, uint32_t label, Route* route) except -1 nogil:
    cdef const Labels* labels = &goals.labels
    cdef Label hop = labels.items[label]
    route.rank = Rank(value_of(labels, label), time_of(labels, label), hop.hops)
    make_room(goals.ctx, &route.hops, hop.hops, sizeof(Hop))
    while hop.hops:
        route.hops[hop.hops - 1] = Hop(hop.slot, arc_of(labels, hop))
        hop = labels.items[hop.parent]
    return 0


cdef inline bint keeps_vertices_apart(Goals* goals, const Route* route) noexcept nogil:
    # And spends the motif, if there is one.
    cdef const View* view = &goals.labels.view
    cdef const uint64_t* colors = goals.rule.motif.colors
    cdef uint64_t spent[RESTLESS_MAX_MOTIF]
    cdef uint32_t i, vertex, n = route.rank.hops, repeats = 0
    for i in range(n):
        vertex = view.state_vertex[view.arc_state[route.hops[i].arc]]
        repeats += goals.on_path[vertex] != 0 or (vertex == goals.labels.source and i + 1 < n)
        goals.on_path[vertex] = True
        if colors != NULL:
            spent[i + 1] = colors[vertex]
    for i in range(n):
        goals.on_path[view.state_vertex[view.arc_state[route.hops[i].arc]]] = False
    if colors == NULL:
        return not repeats
    spent[0] = colors[goals.labels.source]
    return not repeats and can_share_out(spent, n + 1)


cdef inline bint trace_answer(Goals* goals, const Region* region, uint32_t end, Route* route) except -1 nogil:
    # Follows `came_from` back from a state of the region, and says whether that walk is a path that the question wants.
    cdef const Objective* objective = &goals.labels.objective
    cdef uint32_t slot, before, state = end, n = 0
    cdef uint64_t cost = 0
    while state != NONE:
        state, n = state_before(region, state), n + 1
    make_room(goals.ctx, &route.hops, n, sizeof(Hop))
    route.rank.arrival, route.rank.hops, state = region.time[end], n, end
    while n:
        n, slot, before = n - 1, region.came_from[state], state_before(region, state)
        route.hops[n].slot = region.index_id[slot]
        route.hops[n].arc = checked_arc(
            goals, NONE if before == NONE else region.index_id[before], region.index_id[slot], region.index_id[state]
        )
        if objective.has_cost:
            cost = capped_sum(cost, trip_cost(objective, region.time[slot], region.time[state]))
            cost = capped_sum(cost, elapsed(objective, region.time[before], region.time[slot]) if n else 0)
        state = before
    route.rank.value = value_for(objective, route.rank.hops, cost)
    goals.ctx.steps += STEPS_PER_CHECKED_HOP * route.rank.hops
    if goals.rule.capped and lasts_too_long(&goals.rule, region.time[slot], region.time[end]):
        return False
    return may_end(goals, region.index_id[end], route.rank.hops) and keeps_vertices_apart(goals, route)
