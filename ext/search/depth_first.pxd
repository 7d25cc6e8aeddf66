# Depth-first search from a sink back to the source, which learns from its failures (see blockers.pxd).
#
# The stack is explicit, so a path can be as long as memory allows. Frames alternate between states and slots.

from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t, uint8_t

from base.bits cimport NONE, UNLIMITED, bit, capped_sum, count_bits, lowest_bit
from base.context cimport Context, bug, spend
from base.memory cimport allocate, allocate_zeros, make_room
from base.sorting cimport Record, signed_key, sort_records
from base.tuning cimport (
    BLAME_PRICE_DIVISOR, FIRST_CAPACITY, READ_PER_STEP, SKIMMED_PER_STEP, STEPS_PER_FAILURE, STEPS_PER_FRAME,
)

from graph.feeds cimport Feed, next_fed, open_feed
from graph.region cimport Region
from graph.view cimport View

from query.cutoffs cimport limits_for
from query.doors cimport SEARCHED, Doors, drop_refuted, every_target, offer, one_goal, refute, traced_walks
from query.features cimport (
    END_CONDITIONS, FILTERS, FURTHER_RULES, LISTINGS, OBJECTIVES, PATH_EDGES, ROWS_BY_LENGTH, Features,
)
from query.motif cimport Motif, take_color
from query.objective cimport Objective, elapsed, trip_cost
from query.question cimport Rule
from query.sinks cimport FOUND, REFUTED, UNKNOWN, Limits, Sinks

from walks.cheapest cimport Prices

from search.blockers cimport Blockers, Failure, open_blockers, recall, remember, vertices_of


cdef struct Frame:
    # One node of the suffix, and what the rest of the path, from the source to this node, must do.
    uint32_t node
    uint32_t vertex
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


cdef struct Blame:
    uint32_t vertex
    uint32_t owner_before


cdef struct Search:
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
    Blame* blames           # each frame's blockers, on top of its parent's
    size_t n_blames
    uint32_t* owner         # per vertex, the depth of the last frame that blames it
    uint8_t* on_suffix
    Limits limits           # for the sink at hand
    int (*at_source)(Search* search, uint32_t start) except -1 nogil    # returns an Outcome; UNKNOWN goes on
    uint32_t n_fruitful     # frames that have led to the source

    # Where paths must pass over one arc (see through.pxd).
    uint32_t arc_slot
    uint32_t arc_state
    uint32_t* hops_by_arc   # per node, no such walk to it is shorter, and 0 if there is none; else NULL
    Blockers beyond_arc


cdef inline Features supported() noexcept nogil:
    # It tries every way back, and each frame carries what the rule still demands.
    return FILTERS | END_CONDITIONS | ROWS_BY_LENGTH | OBJECTIVES | PATH_EDGES | FURTHER_RULES | LISTINGS


cdef inline int open_search(
    Search* search, Context* ctx, Doors* doors, Region* region, const Rule* rule, const Objective* objective,
    const Prices* prices, bint learns,
) except -1 nogil:
    search.ctx, search.doors, search.region, search.rule, search.objective = ctx, doors, region, rule, objective
    search.prices, search.learns = prices, learns
    search.at_source, search.hops_by_arc = offer_suffix, NULL
    search.depth = search.n_blames = search.n_recalled = search.n_fruitful = 0
    search.frames = <Frame*>allocate(ctx, FIRST_CAPACITY, sizeof(Frame))
    search.choices = <Record*>allocate(ctx, FIRST_CAPACITY, sizeof(Record))
    search.blames = <Blame*>allocate(ctx, FIRST_CAPACITY, sizeof(Blame))
    search.owner = <uint32_t*>allocate_zeros(ctx, region.n_vertices, sizeof(uint32_t))
    search.on_suffix = <uint8_t*>allocate_zeros(ctx, region.n_vertices, 1)
    return open_blockers(ctx, &search.blockers, region.n_nodes)


cdef inline int watch_for_arcs(Search* search) except -1 nogil:
    search.hops_by_arc = <uint32_t*>allocate_zeros(search.ctx, search.region.n_nodes, sizeof(uint32_t))
    return open_blockers(search.ctx, &search.beyond_arc, 0)


cdef inline Blockers* blockers_for(Search* search, const Frame* frame) noexcept nogil:
    return &search.beyond_arc if frame.owes_arc else &search.blockers


cdef inline int blame(Search* search, uint32_t vertex) except -1 nogil:
    if search.owner[vertex] != search.depth:
        make_room(search.ctx, &search.blames, search.n_blames + 1, sizeof(Blame))
        search.blames[search.n_blames] = Blame(vertex, search.owner[vertex])
        search.n_blames += 1
        search.owner[vertex] = search.depth
    return 0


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


cdef inline void describe(
    const Search* search, const Frame* frame, uint32_t node, uint32_t entry, Frame* child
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
        child.cost_on = trip_cost(objective, region.time[node], region.time[frame.node])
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
    return least + lowest_bit(lengths) if lengths else NONE


cdef inline int consider(Search* search, Frame* frame, uint32_t node, uint32_t entry) except -1 nogil:
    # Lists a predecessor as a choice, or notes why it cannot be one. Reasons that blame nobody come first.
    cdef const Region* region = search.region
    cdef const Prices* prices = search.prices
    cdef Frame child
    cdef uint64_t cost
    cdef int64_t slack
    describe(search, frame, node, entry, &child)
    cdef uint32_t hops = fewest_hops(search, &child)
    if child.owes_arc:
        if not search.hops_by_arc[node] or frame.vertex == region.vertex[search.arc_state] != child.vertex:
            return 0  # it is not beyond the arc, or enters the arc's vertex by another
        hops = max(hops, search.hops_by_arc[node])
    cdef int64_t order = hops
    if hops == NONE:
        return 0
    if region.left_at != NULL and region.left_at[node] < search.limits.since:
        frame.fails_since = max(frame.fails_since, region.left_at[node] + 1)
        return 0
    if hops > child.hops_left:
        limit_failure(search, frame, hops - 1, UNLIMITED, 0)
        return 0
    if region.cost != NULL:
        cost = capped_sum(region.cost[node], child.cost_on)
        if cost > frame.cost_left:
            limit_failure(search, frame, NONE, cost - 1, 0)
            return 0
        order = signed_key(cost)
    if node >= region.n_states and search.on_suffix[child.vertex]:
        return blame(search, child.vertex)
    if prices != NULL:
        # What the suffix may pay for vertices that the rest of the path has to do without.
        slack = prices.total + <int64_t>prices.per_hop * child.hops_left - prices.paid[node]
        if node >= region.n_states:
            slack -= prices.price[frame.vertex]
        if frame.suffix_price - prices.price[frame.vertex] > slack:
            frame.price_to_blame = max(frame.price_to_blame, slack + 1)
            limit_failure(search, frame, child.hops_left if prices.per_hop else NONE, UNLIMITED, 0)
            return 0
        order = prices.paid[node]
    make_room(search.ctx, &search.choices, frame.stop_choice + 1, sizeof(Record))
    search.choices[frame.stop_choice] = Record(key=order, group=entry, item=node)
    frame.stop_choice += 1
    return 0


cdef inline int list_choices(Search* search, Frame* frame) except -1 nogil:
    cdef const Region* region = search.region
    cdef const View* back = &region.backward
    cdef const Motif* motif = &search.rule.motif
    cdef uint32_t first, stop, i, node
    cdef uint64_t entries
    cdef Feed feed
    if frame.node >= region.n_states:
        first, stop = back.feed_first[frame.node - region.n_states], back.feed_stop[frame.node - region.n_states]
        feed = open_feed(back, frame.node - region.n_states)
        node = next_fed(back, &feed)
        while node != NONE:
            if not region.dead[node]:
                consider(search, frame, node, 0)
            node = next_fed(back, &feed)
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
    return sort_records(search.ctx, search.choices + frame.first_choice, frame.stop_choice - frame.first_choice)


cdef inline int push(Search* search, const Frame* child) except -1 nogil:
    make_room(search.ctx, &search.frames, search.depth + 1, sizeof(Frame))
    cdef Frame* frame = search.frames + search.depth
    frame[0] = child[0]
    frame.signature = frame.suffix_price = frame.first_choice = 0
    if search.depth:
        frame.signature, frame.suffix_price = (frame - 1).signature, (frame - 1).suffix_price
        frame.first_choice = (frame - 1).stop_choice
    if not search.on_suffix[frame.vertex]:
        search.on_suffix[frame.vertex] = True
        frame.signature |= bit(frame.vertex)
        frame.suffix_price += search.prices.price[frame.vertex] if search.prices != NULL else 0
    frame.next_choice = frame.stop_choice = frame.first_choice
    frame.first_blame, frame.price_to_blame = search.n_blames, 0
    frame.fails_to_hops, frame.fails_to_cost, frame.fails_since = NONE, UNLIMITED, INT64_MIN
    search.depth += 1
    return list_choices(search, frame)


cdef inline void pop(Search* search) noexcept nogil:
    # Leaves the frame's blames in place above `n_blames`.
    cdef const Frame* frame = search.frames + search.depth - 1
    while search.n_blames > frame.first_blame:
        search.n_blames -= 1
        search.owner[search.blames[search.n_blames].vertex] = search.blames[search.n_blames].owner_before
    search.depth -= 1
    search.n_fruitful = min(search.n_fruitful, search.depth)
    if not search.depth or frame.node >= search.region.n_states:
        search.on_suffix[frame.vertex] = False


cdef inline int blame_prices(Search* search, const Frame* frame) except -1 nogil:
    # Blames enough of the suffix to pay what was missing: dear vertices first, and of those the nearest,
    # which the frames above are rid of soonest.
    cdef const uint32_t* price = search.prices.price
    cdef int64_t missing = frame.price_to_blame, dear = frame.suffix_price // search.depth
    cdef uint32_t depth, vertex
    cdef size_t i
    for i in range(frame.first_blame, search.n_blames):
        if search.blames[i].vertex != frame.vertex:
            missing -= price[search.blames[i].vertex]
    while missing > 0:
        depth = search.depth
        while depth and missing > 0:
            depth -= 1
            vertex = search.frames[depth].vertex
            if vertex != frame.vertex and search.owner[vertex] != search.depth and price[vertex] > dear:
                blame(search, vertex)
                missing -= price[vertex]
        if missing > 0 and not dear:
            bug(search.ctx, "a price cut is not covered by the suffix")
        dear //= BLAME_PRICE_DIVISOR
    return spend(search.ctx, search.depth // SKIMMED_PER_STEP)


cdef inline int back_out(Search* search) except -1 nogil:
    # Every predecessor has failed. Remembers why, and hands the blame to the frame before.
    cdef Frame frame = search.frames[search.depth - 1]
    cdef uint32_t max_hops = search.rule.max_hops
    cdef Failure failure = Failure(0, 0, 0, frame.fails_to_cost, frame.fails_since, frame.fails_to_hops)
    cdef uint32_t* vertices
    cdef size_t i, stop
    if frame.price_to_blame > 0:
        blame_prices(search, &frame)
    stop = search.n_blames
    for i in range(frame.first_blame, stop):
        if search.blames[i].vertex != frame.vertex:
            failure.size += 1
            failure.signature |= bit(search.blames[i].vertex)

    cdef uint32_t most_hops = max_hops - (frame.node >= search.region.n_states and max_hops != NONE)
    cdef bint had_limits = failure.max_cost != UNLIMITED or failure.max_hops < most_hops or failure.since != INT64_MIN
    if not search.learns:
        pass
    elif not (failure.size or frame.need or frame.owes_arc or had_limits):
        refute(search.doors, search.region, &frame.node, 1, every_target(), SEARCHED)
    else:
        vertices = remember(
            search.ctx, blockers_for(search, &frame), frame.node, frame.need, failure, search.owner, search.depth
        )
        for i in range(frame.first_blame, stop):
            if search.blames[i].vertex != frame.vertex:
                vertices[0] = search.blames[i].vertex
                vertices += 1

    pop(search)
    if search.depth:
        for i in range(frame.first_blame, stop):
            if search.blames[i].vertex != frame.vertex:
                blame(search, search.blames[i].vertex)
        inherit_failure(search, search.frames + search.depth - 1, &failure, frame.cost_on)
    return spend(search.ctx, STEPS_PER_FAILURE + failure.size // READ_PER_STEP)


cdef inline bint known_to_fail(Search* search, Frame* frame, const Frame* child) except -1 nogil:
    cdef uint32_t i
    if search.region.dead[child.node]:
        return True
    cdef const Failure* failure = recall(
        search.ctx, blockers_for(search, child), child.node, child.need, child.hops_left, child.cost_left,
        search.limits.since, frame.signature, search.on_suffix,
    )
    if failure == NULL:
        return False
    search.n_recalled += 1
    for i in range(failure.size):
        blame(search, vertices_of(failure)[i])
    inherit_failure(search, frame, failure, child.cost_on)
    return True


cdef inline uint32_t trace_suffix(Search* search, uint32_t start) noexcept nogil:
    # Leaves the path in `came_from`, and returns its sink.
    cdef uint32_t depth, node = start
    for depth in range(search.depth, 0, -1):
        search.region.came_from[search.frames[depth - 1].node] = node
        node = search.frames[depth - 1].node
    return node


cdef inline int offer_suffix(Search* search, uint32_t start) except -1 nogil:
    cdef uint32_t sink = trace_suffix(search, start)
    if not offer(search.doors, traced_walks(search.region, &sink, 1)):
        bug(search.ctx, "the search found a path that improves nothing")
    return FOUND


cdef inline int descend(Search* search, Frame* sink, uint64_t last_step) except -1 nogil:
    cdef Frame* frame
    cdef Frame child
    cdef Record choice
    cdef int outcome = UNKNOWN
    sink.hops_left, sink.cost_left = search.limits.max_hops, search.limits.max_cost
    push(search, sink)
    while outcome == UNKNOWN and search.ctx.steps <= last_step:
        frame = search.frames + search.depth - 1
        if frame.next_choice == frame.stop_choice:
            if search.depth > search.n_fruitful:
                back_out(search)
            else:
                pop(search)
            if not search.depth:
                return REFUTED
            continue
        choice = search.choices[frame.next_choice]
        frame.next_choice += 1
        describe(search, frame, choice.item, choice.group, &child)
        search.ctx.steps += 1
        if child.vertex == search.region.source:
            outcome = search.at_source(search, child.node)
        elif not known_to_fail(search, frame, &child):
            push(search, &child)
    while search.depth:
        pop(search)
    return outcome


cdef inline int search_state(Search* search, uint32_t sink, Limits limits, uint64_t last_step) except -1 nogil:
    # Returns an Outcome. A path within the limits must be one that improves a goal.
    cdef const Motif* motif = &search.rule.motif
    cdef Frame frame
    frame.node, frame.vertex, frame.cost_on = sink, search.region.vertex[sink], 0
    search.limits, frame.owes_arc = limits, search.hops_by_arc != NULL
    frame.need = limits.min_hops if limits.min_hops > 1 else 0
    if motif.colors == NULL:
        return descend(search, &frame, last_step)

    cdef uint64_t entries = motif.colors[search.region.index_vertex[frame.vertex]] & motif.entries
    cdef int outcome = REFUTED
    while entries and outcome == REFUTED:
        frame.need = motif.entries & ~bit(take_color(motif, &entries))
        outcome = descend(search, &frame, last_step)
    return outcome


cdef inline int search_sinks(Search* search, Sinks* sinks, uint64_t budget) except -1 nogil:
    # Returns an Outcome, and leaves in `sinks` those that it has not refuted.
    cdef uint64_t last_step = capped_sum(search.ctx.steps, budget)
    cdef uint32_t state, n_refuted = 0
    cdef int outcome = REFUTED
    while n_refuted < sinks.size and outcome == REFUTED:
        state = sinks.states[n_refuted]
        if not search.region.dead[state]:
            outcome = search_state(
                search, state, limits_for(search.doors, sinks.goal, search.region.time[state]), last_step
            )
        n_refuted += outcome == REFUTED
    refute(search.doors, search.region, sinks.states, n_refuted, one_goal(sinks.goal), SEARCHED)
    drop_refuted(search.region, sinks)
    return outcome if sinks.size or outcome == FOUND else REFUTED
