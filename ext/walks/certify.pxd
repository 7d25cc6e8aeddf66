# Certify: where a goal's best walk is a path, the goal is done. Elsewhere a worse walk often is one, and leaves far
# less to look at.

from libc.stdint cimport uint32_t, uint64_t

from restless cimport PER_ARRIVAL

from base.context cimport spend
from base.memory cimport allocate, make_room, open_scope, release
from base.tuning cimport LABELS_PER_GOAL

from query.doors cimport Doors, labelled_walks, offer, route_with_edges, short_bounds
from query.features cimport ANY_KIND_OF_PATH, Features
from query.goals cimport Goals, is_open, list_better_walks
from query.labels cimport Label, Labels
from query.question cimport Rule, is_blocked
from query.routes cimport Hop, Route

from walks.extending cimport Walks
from walks.onward cimport Candidate, Onward, OnwardWalks


cdef inline Features supported() noexcept nogil:
    # It only offers walks, which the door checks.
    return ANY_KIND_OF_PATH


cdef inline Py_ssize_t certify_walks(const Walks* walks, Doors* doors) noexcept nogil:
    # Returns how many goals it improved.
    cdef const Goals* goals = &walks.goals
    cdef Py_ssize_t improved = 0
    if goals.labels.count < LABELS_PER_GOAL * goals.count:
        improved = offer(doors, short_bounds())
    if <size_t>improved == goals.count - 1:
        return improved
    cdef uint64_t scope = open_scope(walks.ctx)
    cdef uint32_t* ends = <uint32_t*>allocate(walks.ctx, goals.count, sizeof(uint32_t))
    cdef size_t goal, n_ends = 0
    for goal in range(1, goals.count):
        if is_open(goals, &goals.items[goal]):
            ends[n_ends] = goals.items[goal].bound
            n_ends += 1
    improved += offer(doors, labelled_walks(ends, n_ends))
    if goals.wanted.rows != PER_ARRIVAL:
        n_ends = list_better_walks(goals, walks.latest, &ends)
        if n_ends:
            improved += offer(doors, labelled_walks(ends, n_ends))
    release(walks.ctx, scope)
    return improved


cdef inline Py_ssize_t certify_exits(const Walks* walks, Doors* doors) noexcept nogil:
    # Offers each first edge as a path by itself, and returns how many were answers.
    cdef const Labels* labels = &walks.goals.labels
    cdef const Rule* rule = &walks.goals.rule
    cdef uint32_t slot, arc, state
    cdef Py_ssize_t n = 0
    make_room(walks.ctx, &doors.route.hops, 1, sizeof(Hop))
    for slot in range(labels.first_exit, labels.stop_exit if rule.min_hops == 1 else 0):
        for arc in range(labels.view.arc_start[slot], labels.view.arc_start[slot + 1]):
            spend(walks.ctx, 1)
            state = labels.view.arc_state[arc]
            if labels.view.state_time[state] <= rule.until and not is_blocked(rule, labels.view.state_vertex[state]):
                doors.route.hops[0], doors.route.rank.hops = Hop(slot, state), 1
                n += offer(doors, route_with_edges())
    return n


cdef inline bint certify_arc(
    const Walks* walks, Doors* doors, const OnwardWalks* onward, const Candidate* arc
) noexcept nogil:
    # Offers the two walks that meet at the arc as one, and says whether that is a path.
    cdef const uint32_t* index_id = doors.root.index_id
    cdef const Onward* walk = onward.walks + arc.way_on
    cdef Label label = walks.goals.labels.items[arc.way_there]
    cdef uint32_t at = label.hops
    cdef Route* route = &doors.route
    route.rank.hops = label.hops + 1 + walk.hops
    spend(walks.ctx, route.rank.hops)
    make_room(walks.ctx, &route.hops, route.rank.hops, sizeof(Hop))
    while label.hops:
        route.hops[label.hops - 1] = Hop(label.slot, label.state)
        label = walks.goals.labels.items[label.parent]
    route.hops[at] = Hop(index_id[arc.slot], index_id[arc.state])
    while walk.hops:
        at += 1
        route.hops[at] = Hop(index_id[walk.slot], index_id[onward.walks[walk.rest].state])
        walk = onward.walks + walk.rest
    return offer(doors, route_with_edges())
