# Certify: where a goal's best walk is a path, the goal is done. Elsewhere a worse walk often is one, and leaves far
# less to look at.

from libc.stdint cimport uint32_t, uint64_t

from base.context cimport spend
from base.fitting cimport fit32
from base.ids cimport ArcId, SlotId, StateId
from base.memory cimport numbers, open_scope, release
from base.tuning cimport LABELS_PER_GOAL

from structs cimport ROWS_ARRIVAL

from graph.view cimport Link

from query.doors cimport Doors, offer_edges, offer_labels, offer_short_bounds
from query.features cimport ANY_KIND_OF_PATH, Features
from query.goals cimport GoalId, Goals, is_open, list_better_walks
from query.labels cimport Label, LabelId, Labels
from query.question cimport Rule, is_blocked
from query.routes cimport begin_route

from walks.extending cimport Walks
from walks.onward cimport Candidate, Onward, OnwardWalks


cdef inline Features supported() noexcept nogil:
    # It only offers walks, which the door checks.
    return ANY_KIND_OF_PATH


cdef inline size_t certify_walks(const Walks* walks, Doors* doors) noexcept nogil:
    # Returns how many goals it improved.
    cdef const Goals* goals = &walks.goals
    cdef size_t improved = 0
    if goals.labels.count < LABELS_PER_GOAL * goals.count:
        improved = offer_short_bounds(doors)
    if improved == goals.count - 1:
        return improved
    cdef uint64_t scope = open_scope(walks.ctx)
    cdef LabelId* ends = numbers(walks.ctx, goals.count)
    cdef GoalId goal
    cdef size_t n_ends = 0
    for goal in range(1, fit32(goals.count)):
        if is_open(goals, &goals.items[goal]):
            ends[n_ends] = goals.items[goal].bound
            n_ends += 1
    improved += offer_labels(doors, ends, n_ends)
    if goals.asked.rows != ROWS_ARRIVAL:
        n_ends = list_better_walks(goals, walks.latest, &ends)
        if n_ends:
            improved += offer_labels(doors, ends, n_ends)
    release(walks.ctx, scope)
    return improved


cdef inline size_t certify_exits(const Walks* walks, Doors* doors) noexcept nogil:
    # Offers each first edge as a path by itself, and returns how many were answers.
    cdef const Labels* labels = &walks.goals.labels
    cdef const Rule* rule = &walks.goals.rule
    cdef SlotId slot
    cdef ArcId arc
    cdef StateId state
    cdef size_t n = 0
    cdef Link* only = begin_route(walks.ctx, &doors.route, 1)
    for slot in range(labels.first_exit, labels.stop_exit if rule.min_hops == 1 else 0):
        for arc in range(labels.view.arc_start[slot], labels.view.arc_start[slot + 1]):
            spend(walks.ctx, 1)
            state = labels.view.arc_state[arc]
            if labels.view.state_time[state] <= rule.until and not is_blocked(rule, labels.view.state_vertex[state]):
                only[0] = Link(slot, state)
                n += offer_edges(doors)
    return n


cdef inline bint certify_arc(
    const Walks* walks, Doors* doors, const OnwardWalks* onward, const Candidate* arc
) noexcept nogil:
    # Offers the two walks that meet at the arc as one, and says whether that is a path.
    cdef const uint32_t* index_id = doors.root.index_id
    cdef const Onward* walk = onward.walks + arc.way_on
    cdef Label label = walks.goals.labels.items[arc.way_there]
    cdef uint32_t at = label.hops
    cdef Link* links = begin_route(walks.ctx, &doors.route, label.hops + 1 + walk.hops)
    spend(walks.ctx, doors.route.rank.hops)
    while label.hops:
        links[label.hops - 1] = Link(label.slot, label.state)
        label = walks.goals.labels.items[label.parent]
    links[at] = Link(index_id[arc.slot], index_id[arc.state])
    while walk.hops:
        at += 1
        links[at] = Link(index_id[walk.slot], index_id[onward.walks[walk.rest].state])
        walk = onward.walks + walk.rest
    return offer_edges(doors)
