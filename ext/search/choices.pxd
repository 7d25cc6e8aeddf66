# The depth-first search's frames, and each one's choices: the predecessors that could still lead to the source.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE, UNLIMITED, bit, capped_sum, count_bits, lowest_bit
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport NodeId, VertexId
from base.memory cimport make_space
from base.sorting cimport Record, signed_key, sort_records
from base.tuning cimport STEPS_PER_FRAME

from graph.feeds cimport Feed, most_fed, next_fed, open_feed
from graph.region cimport Region
from graph.view cimport View

from query.doors cimport Doors
from query.motif cimport Motif, take_color
from query.objective cimport Objective, edge_cost, elapsed
from query.question cimport Rule
from query.sinks cimport Limits, Outcome

from walks.cheapest cimport Prices
from walks.failures cimport Failure, Suffix, blame

from search.blockers cimport Blockers


cdef struct Frame:
    # One node of the suffix, and what the rest of the path, from the source to this node, must do.
    NodeId node
    VertexId vertex
    uint64_t need           # the fewest hops it may have (0 if any will do), or the motif's entries that are left
    uint32_t hops_left
    bint owes_arc           # it must pass over the search's arc
    uint64_t cost_left
    uint64_t cost_on        # of the step from this node to the one after it
    uint64_t signature      # of the suffix's vertices, this one included
    int64_t suffix_price

    size_t first_choice     # its predecessors, in `Search.choices`
    size_t next_choice
    size_t stop_choice

    # Why the predecessors tried so far have failed, and how far that holds.
    size_t first_blame
    uint32_t fails_to_hops
    uint64_t fails_to_cost
    int64_t fails_since
    int64_t price_to_blame


cdef struct Search:
    # Its frames are a state, a slot, a state and so on. Each slot brings a vertex that the suffix did not have.
    Context* ctx
    Doors* doors
    Region* region
    const Rule* rule
    const Objective* objective
    const Prices* prices    # or NULL
    bint learns             # from its failures
    uint64_t n_recalled
    Blockers blockers
    Frame* frames
    uint32_t depth
    Record* choices
    Suffix suffix
    Limits limits           # for the sink at hand
    Outcome (*at_source)(Search* search, NodeId exit) noexcept nogil  # UNKNOWN goes on
    uint32_t n_fruitful     # frames that have led to the source

    # Where paths must pass over one arc (see through.pxd).
    NodeId arc_slot
    NodeId arc_state
    uint32_t* hops_by_arc   # per node, no such walk to it is shorter, and 0 if there is none; else NULL
    Blockers beyond_arc


cdef inline void limit_failure(
    Search* search, Frame* frame, uint32_t hops, uint64_t cost, uint64_t cost_on
) noexcept nogil:
    # A predecessor fails up to these limits, so this frame's failure can hold no further.
    if hops != NONE:
        frame.fails_to_hops = min(frame.fails_to_hops, hops + (frame.node < search.region.n_states))
    frame.fails_to_cost = min(frame.fails_to_cost, capped_sum(cost, cost_on))


cdef inline void inherit_failure(Search* search, Frame* frame, const Failure* failure, uint64_t cost_on) noexcept nogil:
    limit_failure(search, frame, failure.max_hops, failure.max_cost, cost_on)
    frame.fails_since = max(frame.fails_since, failure.since)


cdef inline void describe_child(
    const Search* search, const Frame* frame, NodeId node, uint32_t entry, Frame* child
) noexcept nogil:
    # What is left for the path up to a predecessor. A slot is a new vertex, which spends this entry of the motif.
    cdef const Region* region = search.region
    cdef const Objective* objective = search.objective
    cdef bint is_slot = node >= region.n_states
    child.node, child.vertex = node, region.vertex[node]
    child.hops_left = frame.hops_left - (is_slot and frame.hops_left != NONE)
    child.owes_arc = frame.owes_arc and not (frame.node == search.arc_state and node == search.arc_slot)
    if search.rule.motif.colors != NULL:
        child.need = frame.need & ~bit(entry) if is_slot else frame.need
    elif is_slot:
        child.need = frame.need - (frame.need > 0)
    else:
        child.need = frame.need if frame.need > 1 else 0
    child.cost_on = 0
    if objective.has_cost and is_slot:
        child.cost_on = edge_cost(objective, region.time[node], region.time[frame.node])
    elif objective.has_cost:
        child.cost_on = elapsed(objective, region.time[node], region.time[frame.node])
    child.cost_left = frame.cost_left - (child.cost_on if frame.cost_left != UNLIMITED else 0)


cdef inline uint32_t fewest_hops(const Search* search, const Frame* child) noexcept nogil:
    # Of the walks to the node that are long enough, or NONE.
    cdef const Motif* motif = &search.rule.motif
    cdef uint64_t least = child.need, lengths
    if not least:
        return search.region.hops[child.node]
    if motif.colors != NULL:
        if not child.need & motif.colors[search.region.index_source]:
            return NONE
        least = count_bits(child.need)
    lengths = search.region.lengths[child.node] >> min(least, 63)
    return fit32(least + lowest_bit(lengths)) if lengths else NONE


cdef inline void consider(Search* search, Frame* frame, NodeId node, uint32_t entry) noexcept nogil:
    # Lists a predecessor as a choice, or notes why it cannot be one. Reasons that blame nobody come first.
    cdef const Region* region = search.region
    cdef const Prices* prices = search.prices
    cdef Frame child
    cdef uint64_t cost
    cdef int64_t slack
    describe_child(search, frame, node, entry, &child)
    cdef uint32_t hops = fewest_hops(search, &child)
    if child.owes_arc:
        if not search.hops_by_arc[node] or frame.vertex == region.vertex[search.arc_state] != child.vertex:
            return  # it is not beyond the arc, or enters the arc's vertex by another
        hops = max(hops, search.hops_by_arc[node])
    cdef int64_t order = hops
    if hops == NONE:
        return
    if region.left_at != NULL and region.left_at[node] < search.limits.since:
        frame.fails_since = max(frame.fails_since, region.left_at[node] + 1)
        return
    if hops > child.hops_left:
        limit_failure(search, frame, hops - 1, UNLIMITED, 0)
        return
    if region.cost != NULL:
        cost = capped_sum(region.cost[node], child.cost_on)
        if cost > frame.cost_left:
            limit_failure(search, frame, NONE, cost - 1, 0)
            return
        order = signed_key(cost)
    if node >= region.n_states and search.suffix.has[child.vertex]:
        blame(&search.suffix, child.vertex)
        return
    if prices != NULL:
        # What the suffix may pay for vertices that the rest of the path has to do without.
        slack = prices.total + <int64_t>prices.per_hop * child.hops_left - prices.paid[node]
        if node >= region.n_states:
            slack -= prices.price[frame.vertex]
        if frame.suffix_price - prices.price[frame.vertex] > slack:
            frame.price_to_blame = max(frame.price_to_blame, slack + 1)
            limit_failure(search, frame, child.hops_left if prices.per_hop else NONE, UNLIMITED, 0)
            return
        order = prices.paid[node]
    make_space(search.ctx, &search.choices, frame.stop_choice + 1, sizeof(Record))
    search.choices[frame.stop_choice] = Record(key=order, group=entry, item=node)
    frame.stop_choice += 1


cdef inline void list_choices(Search* search, Frame* frame) noexcept nogil:
    cdef const Region* region = search.region
    cdef const View* back = &region.backward
    cdef const Motif* motif = &search.rule.motif
    cdef uint32_t first, stop, i
    cdef NodeId node
    cdef uint64_t entries
    cdef Feed feed
    if frame.node >= region.n_states:
        feed = open_feed(back, frame.node - region.n_states)
        first, stop = 0, fit32(most_fed(&feed))
        while (node := next_fed(back, &feed)) != NONE:
            if not region.dead[node]:
                consider(search, frame, node, 0)
    else:
        first, stop = back.arc_start[frame.node], back.arc_start[frame.node + 1]
        for i in range(first, stop):
            node = region.n_states + back.arc_state[i]
            if region.dead[node]:
                continue
            if motif.colors == NULL:
                consider(search, frame, node, 0)
                continue
            entries = frame.need & motif.colors[region.index_vertex[region.vertex[node]]]
            while entries:
                consider(search, frame, node, take_color(motif, &entries))
    spend(search.ctx, STEPS_PER_FRAME + stop - first)
    sort_records(search.ctx, search.choices + frame.first_choice, frame.stop_choice - frame.first_choice)
