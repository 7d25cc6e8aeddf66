# Walks back from the ends through the root region, which meet those from the source at each arc.
#
# An arc is a candidate if a walk to it and a walk on from it together keep to the hops and the duration. In walk mode
# that is the answer. The pass mirrors one_source.pxd: lengths below `min_hops` each get a fresh start, and under a
# limit on the duration a node is labelled again by a walk that ends sooner.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE
from base.context cimport Context, past_limit, spend
from base.fitting cimport fit32
from base.ids cimport ArcId, NodeId, SlotId
from base.memory cimport allocate, allocate_zeros, make_space, numbers, open_scope, release, zeros
from base.sorting cimport Record, sort_records

from graph.feeds cimport Feed, Passed, claim_next, clear_passed, open_feed, open_passed
from graph.region cimport Region
from graph.view cimport View, first_arc

from query.labels cimport LabelId, Labels, departure_by
from query.question cimport Rule, lasts_too_long
from query.routes cimport Hop

from walks.extending cimport Departure, Walks
from walks.root cimport node_of_slot

ctypedef uint32_t OnwardId


cdef struct Onward:
    # A walk from a state of the region to an end.
    NodeId state
    NodeId slot
    OnwardId rest
    uint32_t hops
    int64_t arrival


cdef struct OnwardWalks:
    Onward* walks
    size_t count
    uint32_t* hops_on   # per state, the fewest of any; NONE if it has no walk


cdef struct Candidate:
    Hop hop             # in the index; the first of the arcs side by side
    NodeId slot         # its ends in the root
    NodeId state
    LabelId way_there   # two walks that fit together
    OnwardId way_on


cdef struct Candidates:
    Candidate* items
    size_t count


cdef struct Latest:
    uint32_t hops   # plus one, or 0 if no walk has reached the node
    int64_t arrival


cdef struct Meeting:
    Context* ctx
    const Walks* there
    Region* root
    OnwardWalks* onward
    Candidates* found
    uint32_t* last_departure    # per slot, plus one; each leads to the one before
    uint32_t* departure_before
    uint8_t* is_candidate       # per arc of the backward view
    Latest* latest              # per node
    NodeId* claimed
    size_t n_claimed
    Passed passed


cdef inline void link_departures(Meeting* meeting) noexcept nogil:
    cdef const Walks* there = meeting.there
    cdef size_t i
    cdef SlotId slot
    if there.n_departures >= NONE:
        past_limit(meeting.ctx, "the walks from one source are too many to number; lower the hops")
    meeting.last_departure = zeros(meeting.ctx, meeting.root.forward.n_slots)
    meeting.departure_before = numbers(meeting.ctx, there.n_departures)
    for i in range(there.n_departures):
        if node_of_slot(there, there.departures[i].slot) != NONE:
            slot = node_of_slot(there, there.departures[i].slot) - meeting.root.n_states
            meeting.departure_before[i], meeting.last_departure[slot] = meeting.last_departure[slot], fit32(i + 1)
    spend(meeting.ctx, there.n_departures)


cdef inline LabelId walk_that_meets(const Meeting* meeting, SlotId slot, const Onward* onward) noexcept nogil:
    # Its label, or NONE.
    cdef const Labels* labels = &meeting.there.goals.labels
    cdef const Rule* rule = &meeting.there.goals.rule
    cdef uint32_t link = meeting.last_departure[slot]
    cdef uint64_t hops
    cdef Departure departure
    while link:
        departure, link = meeting.there.departures[link - 1], meeting.departure_before[link - 1]
        hops = <uint64_t>labels.items[departure.label].hops + 1 + onward.hops
        if hops < rule.min_hops or hops > rule.max_hops:
            continue
        if not rule.capped:
            return departure.label
        if not lasts_too_long(rule, departure_by(labels, departure.label, departure.slot), onward.arrival):
            return departure.label
    return NONE


cdef inline bint is_news(Meeting* meeting, NodeId node, uint32_t hops, int64_t arrival) noexcept nogil:
    cdef const Rule* rule = &meeting.there.goals.rule
    cdef Latest* latest = meeting.latest + node
    cdef bint is_fresh = not latest.hops or (latest.hops < rule.min_hops and latest.hops != hops + 1)
    if not is_fresh and not (rule.capped and arrival < latest.arrival):
        return False
    latest[0] = Latest(hops + 1, arrival)
    return True


cdef inline void add_onward(Meeting* meeting, Onward walk) noexcept nogil:
    cdef OnwardWalks* onward = meeting.onward
    if onward.count >= NONE:
        past_limit(meeting.ctx, "the walks from one source are too many to number; lower the hops")
    if is_news(meeting, walk.state, walk.hops, walk.arrival):
        make_space(meeting.ctx, &onward.walks, onward.count + 1, sizeof(Onward))
        onward.walks[onward.count], onward.hops_on[walk.state] = walk, min(onward.hops_on[walk.state], walk.hops)
        onward.count += 1


cdef inline void add_candidate(Meeting* meeting, NodeId node, LabelId way_there, OnwardId way_on) noexcept nogil:
    cdef NodeId state = meeting.onward.walks[way_on].state
    cdef const uint32_t* index_id = meeting.root.index_id
    cdef ArcId arc = first_arc(&meeting.there.goals.labels.view, index_id[node], index_id[state])
    make_space(meeting.ctx, &meeting.found.items, meeting.found.count + 1, sizeof(Candidate))
    meeting.found.items[meeting.found.count] = Candidate(Hop(index_id[node], arc), node, state, way_there, way_on)
    meeting.found.count += 1


cdef inline void extend_back(Meeting* meeting, OnwardId number) noexcept nogil:
    cdef Region* root = meeting.root
    cdef const View* back = &root.backward
    cdef Onward walk = meeting.onward.walks[number]
    cdef ArcId arc
    cdef SlotId slot
    cdef NodeId node, before
    cdef LabelId label
    cdef uint32_t hops = walk.hops + 1
    cdef Feed feed
    for arc in range(back.arc_start[walk.state], back.arc_start[walk.state + 1]):
        spend(meeting.ctx, 1)
        slot, node = back.arc_state[arc], root.n_states + back.arc_state[arc]
        label = NONE if meeting.is_candidate[arc] else walk_that_meets(meeting, slot, &walk)
        if label != NONE:
            meeting.is_candidate[arc] = True
            add_candidate(meeting, node, label, number)
        if <uint64_t>root.hops[node] + hops > meeting.there.goals.rule.max_hops:
            continue
        if is_news(meeting, node, hops, walk.arrival):
            feed = open_feed(back, slot)
            feed.passed = &meeting.passed
            while (before := claim_next(back, &feed, root.skip)) != NONE:
                meeting.claimed[meeting.n_claimed] = before
                meeting.n_claimed += 1
                add_onward(meeting, Onward(before, node, number, hops, walk.arrival))


cdef inline void free_states(Meeting* meeting) noexcept nogil:
    clear_passed(&meeting.passed)
    while meeting.n_claimed:
        meeting.n_claimed -= 1
        meeting.root.skip[meeting.claimed[meeting.n_claimed]] = 0


cdef inline void follow_back(Meeting* meeting) noexcept nogil:
    cdef const Rule* rule = &meeting.there.goals.rule
    cdef OnwardWalks* onward = meeting.onward
    cdef Record* order = <Record*>allocate(meeting.ctx, 0, 0)
    cdef size_t i, n, first = 0
    while first < onward.count:
        n = onward.count - first
        if onward.walks[first].hops + 1 < rule.min_hops or rule.capped:
            free_states(meeting)
        make_space(meeting.ctx, &order, n, sizeof(Record))
        for i in range(n):
            order[i] = Record(key=onward.walks[first + i].arrival if rule.capped else 0, group=0, item=fit32(first + i))
        sort_records(meeting.ctx, order, n)
        for i in range(n):
            extend_back(meeting, order[i].item)
        first += n
    free_states(meeting)


cdef inline void find_candidates(
    const Walks* there, Region* root, const uint8_t* is_end, OnwardWalks* onward, Candidates* found
) noexcept nogil:
    # Just after `gather_root`. Allocates `onward`, and adds to `found`.
    cdef Context* ctx = there.ctx
    cdef Meeting meeting
    cdef NodeId state
    onward[0] = OnwardWalks(<Onward*>allocate(ctx, 0, 0), 0, numbers(ctx, root.n_states))
    memset(onward.hops_on, 0xff, root.n_states * sizeof(uint32_t))
    cdef uint64_t scope = open_scope(ctx)
    meeting.ctx, meeting.there, meeting.root, meeting.onward, meeting.found = ctx, there, root, onward, found
    meeting.is_candidate = <uint8_t*>allocate_zeros(ctx, root.backward.arc_start[root.n_states], 1)
    meeting.latest = <Latest*>allocate_zeros(ctx, root.n_nodes, sizeof(Latest))
    meeting.claimed, meeting.n_claimed = numbers(ctx, root.n_states), 0
    open_passed(ctx, &root.backward, &meeting.passed)
    link_departures(&meeting)
    for state in range(root.n_states):
        if is_end[state]:
            add_onward(&meeting, Onward(state, NONE, NONE, 0, root.time[state]))
    follow_back(&meeting)
    release(ctx, scope)
