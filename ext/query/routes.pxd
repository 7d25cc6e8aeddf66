# One whole path, arc by arc, and the check behind the doors for a path that is listed and not labelled.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE
from base.context cimport Context
from base.ids cimport ArcId, NodeId, SlotId, VertexId
from base.memory cimport allocate, make_space
from base.tuning cimport STEPS_PER_CHECKED_HOP

from graph.region cimport Region, state_before
from graph.view cimport Link

from query.goals cimport Goals, may_end
from query.labels cimport Label, LabelId, Labels, arc_of, grow_labels, time_of, value_of
from query.replay cimport extend_checked, keeps_duration_and_motif, link_into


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
    make_space(ctx, &route.hops, n_hops, sizeof(Hop))
    make_space(ctx, &route.links, n_hops, sizeof(Link))
    return route.links


cdef inline void route_of_label(const Goals* goals, LabelId label, Route* route) noexcept nogil:
    cdef const Labels* labels = &goals.labels
    cdef Label hop = labels.items[label]
    route.rank = Rank(value_of(labels, label), time_of(labels, label), hop.hops)
    make_space(goals.ctx, &route.hops, hop.hops, sizeof(Hop))
    while hop.hops:
        route.hops[hop.hops - 1] = Hop(hop.slot, arc_of(labels, hop))
        hop = labels.items[hop.parent]


cdef inline bint keeps_vertices_apart(Goals* goals, const Link* links, uint32_t n) noexcept nogil:
    cdef const VertexId* state_vertex = goals.labels.view.state_vertex
    cdef uint32_t i, repeats = 0
    cdef VertexId vertex
    for i in range(n):
        vertex = state_vertex[links[i].state]
        repeats += goals.on_path[vertex] != 0 or (vertex == goals.labels.source and i + 1 < n)
        goals.on_path[vertex] = True
    for i in range(n):
        goals.on_path[state_vertex[links[i].state]] = False
    return not repeats


cdef inline bint is_answer(Goals* goals, Route* route) noexcept nogil:
    # Whether the walk is a path that the question wants. It has labels only while it is checked.
    cdef Labels* labels = &goals.labels
    cdef uint32_t i, n = route.rank.hops
    cdef LabelId walk = 0
    grow_labels(goals.ctx, labels, n)
    for i in range(n):
        route.hops[i].slot = route.links[i].slot
        walk = extend_checked(goals, walk, route.links[i], &route.hops[i].arc)
    route.rank = Rank(value_of(labels, walk), time_of(labels, walk), n)
    goals.ctx.steps += STEPS_PER_CHECKED_HOP * n
    cdef bint is_wanted = may_end(goals, labels.items[walk].state, n) and keeps_duration_and_motif(goals, walk)
    labels.count -= n
    return is_wanted and keeps_vertices_apart(goals, route.links, n)


cdef inline void trace_route(Context* ctx, const Region* region, NodeId end, Route* route) noexcept nogil:
    # The walk that `came_from` leads back along from a state of the region.
    cdef NodeId state = end
    cdef uint32_t n = 0
    while state != NONE:
        state, n = state_before(region, state), n + 1
    cdef Link* links = begin_route(ctx, route, n)
    for n in range(n, 0, -1):
        links[n - 1], end = link_into(region, end), state_before(region, end)
