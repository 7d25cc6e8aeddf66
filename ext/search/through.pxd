# Is there a path over one arc? The depth-first search goes back from the ends, and until it has passed the arc, keeps
# to the nodes that lie beyond it. What it learns on the near side of the arc holds for every other arc too.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from base.bits cimport NONE, capped_sum
from base.context cimport bug, spend
from base.ids cimport ArcId, NodeId, SlotId, VertexId
from base.memory cimport numbers
from base.tuning cimport READ_PER_STEP

from graph.feeds cimport Feed, Passed, claim_next, clear_passed, open_feed, open_passed
from graph.region cimport MustVisit, Region, in_set
from graph.view cimport View

from query.cutoffs cimport limits_by_rule
from query.doors cimport offer_edges
from query.features cimport END_CONDITIONS, FILTERS, FURTHER_RULES, LISTINGS, NO_OBJECTIVE, PATH_EDGES, TRIPS, Features
from query.sinks cimport FOUND, REFUTED, Limits, Outcome

from walks.onward cimport Candidate, Onward, OnwardWalks

from search.blockers cimport clear_blockers
from search.choices cimport Search
from search.depth_first cimport route_suffix, search_state, watch_for_arcs


cdef struct Through:
    Search search
    const OnwardWalks* onward
    const uint8_t* is_end   # per state
    const MustVisit* must   # or NULL
    NodeId* beyond          # the nodes that `search.hops_by_arc` marks
    size_t n_beyond
    Passed passed


cdef inline Features supported_by_shortest_way_on() noexcept nogil:
    # Keeping to one way on from the arc can only miss a path, and a miss refutes nothing.
    return FILTERS | END_CONDITIONS | NO_OBJECTIVE | PATH_EDGES | FURTHER_RULES | LISTINGS | TRIPS


cdef inline void open_through(Through* through, const OnwardWalks* onward, const uint8_t* is_end) noexcept nogil:
    # After its search has been opened.
    through.onward, through.is_end, through.must, through.n_beyond = onward, is_end, NULL, 0
    through.beyond = numbers(through.search.ctx, through.search.region.n_nodes)
    open_passed(through.search.ctx, &through.search.region.forward, &through.passed)
    watch_for_arcs(&through.search)


cdef inline Outcome offer_whole(Search* search, NodeId exit) noexcept nogil:
    route_suffix(search, exit)
    if not offer_edges(search.doors):
        bug(search.ctx, "the search found a path over an edge that is no answer")
    return FOUND


cdef inline Outcome offer_if_whole(Search* search, NodeId exit) noexcept nogil:
    route_suffix(search, exit)
    offer_edges(search.doors)
    return FOUND


cdef inline void add_beyond(Through* through, NodeId node, uint32_t hops) noexcept nogil:
    if not through.search.hops_by_arc[node]:
        through.search.hops_by_arc[node], through.beyond[through.n_beyond] = hops, node
        through.n_beyond += 1


cdef inline void aim_at(Through* through, const Candidate* arc) noexcept nogil:
    cdef Search* search = &through.search
    while through.n_beyond:
        through.n_beyond -= 1
        search.hops_by_arc[through.beyond[through.n_beyond]] = 0
    clear_blockers(&search.beyond_arc)
    search.arc_slot, search.arc_state, search.at_source = arc.slot, arc.state, offer_whole
    add_beyond(through, arc.state, search.region.hops[arc.slot] + 1)


cdef inline Outcome search_end(Through* through, NodeId end, uint64_t last_step) noexcept nogil:
    cdef Search* search = &through.search
    cdef Limits limits = limits_by_rule(search.doors, search.region.time[end])
    if search.region.left_at != NULL and search.region.left_at[search.arc_slot] < limits.since:
        return REFUTED
    return search_state(search, end, limits, last_step)


cdef inline Outcome try_shortest_way_on(Through* through, const Candidate* arc, uint64_t budget) noexcept nogil:
    cdef const Onward* walks = through.onward.walks
    cdef const Onward* walk = walks + arc.way_on
    cdef uint32_t hops = through.search.region.hops[arc.slot] + 1
    aim_at(through, arc)
    spend(through.search.ctx, walk.hops)
    while walk.hops:
        add_beyond(through, walk.slot, hops)
        walk, hops = walks + walk.rest, hops + 1
        add_beyond(through, walk.state, hops)
    return search_end(through, walk.state, capped_sum(through.search.ctx.steps, budget))


cdef inline Outcome try_way_there(Through* through, const Candidate* arc, uint64_t budget) noexcept nogil:
    # Only for the paths that end with the arc, however short. Not for a motif.
    cdef Search* search = &through.search
    cdef Limits limits = limits_by_rule(search.doors, search.region.time[arc.state])
    aim_at(through, arc)
    search.at_source, limits.min_hops = offer_if_whole, 1
    return search_state(search, arc.state, limits, capped_sum(search.ctx.steps, budget))


cdef inline bint may_lie_beyond(const Through* through, NodeId state, uint32_t hops) noexcept nogil:
    cdef const Search* search = &through.search
    cdef const Region* region = search.region
    cdef const MustVisit* must = through.must
    cdef VertexId vertex = region.vertex[state]
    cdef uint32_t hops_on = through.onward.hops_on[state]
    if region.dead[state] or hops_on == NONE or <uint64_t>hops + hops_on > search.rule.max_hops:
        return False
    if must != NULL and in_set(must.before + <size_t>search.arc_slot * must.words, must.words, vertex):
        return False
    return vertex != region.vertex[search.arc_slot] and vertex != region.vertex[search.arc_state]


cdef inline void find_all_beyond(Through* through) noexcept nogil:
    # Breadth first, so each node gets its fewest hops.
    cdef Region* region = through.search.region
    cdef const View* view = &region.forward
    cdef NodeId state
    cdef SlotId slot
    cdef ArcId arc
    cdef uint32_t hops
    cdef size_t i = 0
    cdef Feed feed
    while i < through.n_beyond:
        state, hops = through.beyond[i], through.search.hops_by_arc[through.beyond[i]]
        i += 1
        if state >= region.n_states:
            continue
        spend(through.search.ctx, 1)
        feed = open_feed(view, state)
        feed.passed = &through.passed
        while (slot := claim_next(view, &feed, region.skip)) != NONE:
            add_beyond(through, region.n_states + slot, hops)
            spend(through.search.ctx, 1 + (view.arc_start[slot + 1] - view.arc_start[slot]) // READ_PER_STEP)
            for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
                if may_lie_beyond(through, view.arc_state[arc], hops + 1):
                    add_beyond(through, view.arc_state[arc], hops + 1)
    clear_passed(&through.passed)
    for i in range(through.n_beyond):
        if through.beyond[i] >= region.n_states:
            region.skip[through.beyond[i] - region.n_states] = 0


cdef inline Outcome try_every_way_on(Through* through, const Candidate* arc, uint64_t budget) noexcept nogil:
    cdef NodeId node
    cdef uint32_t n_states = through.search.region.n_states
    cdef Outcome outcome = REFUTED
    cdef size_t i
    aim_at(through, arc)
    find_all_beyond(through)
    cdef uint64_t last_step = capped_sum(through.search.ctx.steps + through.n_beyond, budget)
    for i in range(through.n_beyond):
        node = through.beyond[i]
        if outcome == REFUTED and node < n_states and through.is_end[node]:
            outcome = search_end(through, node, last_step)
    return outcome
