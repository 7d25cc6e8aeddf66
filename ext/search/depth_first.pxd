# Depth-first search from a sink back to the source, which learns from its failures (see blockers.pxd).
#
# The stack is explicit, so a path can be as long as memory allows.

from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t

from base.bits cimport NONE, UNLIMITED, bit, capped_sum
from base.context cimport Context, bug, spend
from base.fitting cimport fit32
from base.ids cimport NodeId, VertexId
from base.invariants cimport invariant
from base.memory cimport allocate, make_space, zeros
from base.sorting cimport Record
from base.tuning cimport BLAME_PRICE_DIVISOR, FIRST_CAPACITY, READ_PER_STEP, SKIMMED_PER_STEP, STEPS_PER_FAILURE

from graph.region cimport Region

from query.cutoffs cimport limits_for
from query.doors cimport EVERY_TARGET, SEARCHED, Doors, drop_refuted, offer_traced, refute_node, refute_sinks
from query.features cimport ANY_KIND_OF_PATH, Features
from query.motif cimport Motif, take_color
from query.objective cimport Objective
from query.question cimport Rule
from query.routes cimport trace_route
from query.sinks cimport FOUND, REFUTED, UNKNOWN, Limits, Outcome, Sinks

from walks.cheapest cimport Prices
from walks.failures cimport Failure, Suffix, blame, hand_blames_up, open_suffix, recall, sift_blames

from search.blockers cimport Blockers, add_failure, list_to_read, open_blockers
from search.choices cimport Frame, Search, describe_child, inherit_failure, list_choices


cdef inline Features supported() noexcept nogil:
    # It tries every way back, and each frame carries what the rule still demands.
    return ANY_KIND_OF_PATH


cdef inline void open_search(
    Search* search, Context* ctx, Doors* doors, Region* region, const Rule* rule, const Objective* objective,
    const Prices* prices, bint learns,
) noexcept nogil:
    search.ctx, search.doors, search.region, search.rule, search.objective = ctx, doors, region, rule, objective
    search.prices, search.learns = prices, learns
    search.at_source, search.hops_by_arc = offer_suffix, NULL
    search.depth = search.n_recalled = search.n_fruitful = 0
    search.frames = <Frame*>allocate(ctx, FIRST_CAPACITY, sizeof(Frame))
    search.choices = <Record*>allocate(ctx, FIRST_CAPACITY, sizeof(Record))
    open_suffix(ctx, &search.suffix, region.n_vertices)
    open_blockers(ctx, &search.blockers, region.n_nodes)


cdef inline void watch_for_arcs(Search* search) noexcept nogil:
    search.hops_by_arc = zeros(search.ctx, search.region.n_nodes)
    open_blockers(search.ctx, &search.beyond_arc, 0)


cdef inline Blockers* blockers_for(Search* search, const Frame* frame) noexcept nogil:
    return &search.beyond_arc if frame.owes_arc else &search.blockers


cdef inline void push(Search* search, const Frame* child) noexcept nogil:
    make_space(search.ctx, &search.frames, search.depth + 1, sizeof(Frame))
    cdef Frame* frame = search.frames + search.depth
    frame[0] = child[0]
    invariant((frame.node >= search.region.n_states) == search.depth % 2, "states and slots alternate")
    invariant(not (search.depth % 2 and search.suffix.has[frame.vertex]), "the suffix repeats no vertex")
    frame.signature = frame.suffix_price = frame.first_choice = 0
    if search.depth:
        frame.signature, frame.suffix_price = (frame - 1).signature, (frame - 1).suffix_price
        frame.first_choice = (frame - 1).stop_choice
    if not search.suffix.has[frame.vertex]:
        search.suffix.has[frame.vertex] = True
        frame.signature |= bit(frame.vertex)
        frame.suffix_price += search.prices.price[frame.vertex] if search.prices != NULL else 0
    frame.next_choice = frame.stop_choice = frame.first_choice
    frame.first_blame, frame.price_to_blame = search.suffix.n_blames, 0
    frame.fails_to_hops, frame.fails_to_cost, frame.fails_since = NONE, UNLIMITED, INT64_MIN
    search.depth += 1
    list_choices(search, frame)


cdef inline void pop(Search* search) noexcept nogil:
    cdef const Frame* frame = search.frames + search.depth - 1
    search.depth -= 1
    search.n_fruitful = min(search.n_fruitful, search.depth)
    if not search.depth or frame.node >= search.region.n_states:
        search.suffix.has[frame.vertex] = False


cdef inline void blame_prices(Search* search, const Frame* frame) noexcept nogil:
    # Blames enough of the suffix to pay what was missing: dear vertices first, and of those the nearest,
    # which the frames above are rid of soonest.
    cdef Suffix* suffix = &search.suffix
    cdef const uint32_t* price = search.prices.price
    cdef int64_t missing = frame.price_to_blame, dear = frame.suffix_price // search.depth
    cdef uint32_t depth
    cdef VertexId vertex
    for vertex in suffix.blames[frame.first_blame:suffix.n_blames]:
        missing -= price[vertex]
    while missing > 0:
        depth = search.depth
        while depth and missing > 0:
            depth -= 1
            vertex = search.frames[depth].vertex
            if vertex != frame.vertex and not suffix.is_blamed[vertex] and price[vertex] > dear:
                blame(suffix, vertex)
                suffix.is_blamed[vertex] = True
                missing -= price[vertex]
        if missing > 0 and not dear:
            bug(search.ctx, "a price cut is not covered by the suffix")
        dear //= BLAME_PRICE_DIVISOR
    search.ctx.steps += search.depth // SKIMMED_PER_STEP


cdef inline void back_out(Search* search) noexcept nogil:
    # Every predecessor has failed. Remembers why, and hands the blame to the frame before.
    cdef Frame* frame = search.frames + search.depth - 1
    sift_blames(&search.suffix, frame.first_blame, frame.vertex)
    if frame.price_to_blame > 0:
        blame_prices(search, frame)
    cdef uint32_t size = fit32(search.suffix.n_blames - frame.first_blame), max_hops = search.rule.max_hops
    cdef Failure failure = Failure(0, size, 0, frame.fails_to_cost, frame.fails_since, frame.fails_to_hops)
    cdef uint32_t most_hops = max_hops - (frame.node >= search.region.n_states and max_hops != NONE)
    cdef bint had_limits = failure.max_cost != UNLIMITED or failure.max_hops < most_hops or failure.since != INT64_MIN
    if search.learns and (size or frame.need or frame.owes_arc or had_limits):
        add_failure(&search.suffix, blockers_for(search, frame), frame.node, frame.need, failure)
    elif search.learns:
        refute_node(search.doors, search.region, frame.node, EVERY_TARGET, SEARCHED)
    hand_blames_up(&search.suffix, frame.first_blame)
    pop(search)
    if search.depth:
        inherit_failure(search, frame - 1, &failure, frame.cost_on)
    spend(search.ctx, STEPS_PER_FAILURE + size // READ_PER_STEP)


cdef inline bint known_to_fail(Search* search, Frame* frame, const Frame* child) noexcept nogil:
    if search.region.dead[child.node]:
        return True
    cdef Blockers* blockers = blockers_for(search, child)
    cdef const Failure* failure = recall(
        &search.suffix, &blockers.failures, list_to_read(blockers, child.node, child.need), frame.signature,
        child.hops_left, child.cost_left, search.limits.since,
    )
    if failure != NULL:
        search.n_recalled += 1
        inherit_failure(search, frame, failure, child.cost_on)
    return failure != NULL


cdef inline NodeId trace_suffix(Search* search, NodeId exit) noexcept nogil:
    # Leaves the path in `came_from`, and returns its sink.
    cdef uint32_t depth
    cdef NodeId node = exit
    for depth in range(search.depth, 0, -1):
        search.region.came_from[search.frames[depth - 1].node] = node
        node = search.frames[depth - 1].node
    return node


cdef inline void route_suffix(Search* search, NodeId exit) noexcept nogil:
    # Leaves the path in the doors' `route`.
    trace_route(search.ctx, search.region, trace_suffix(search, exit), &search.doors.route)


cdef inline Outcome offer_suffix(Search* search, NodeId exit) noexcept nogil:
    cdef NodeId sink = trace_suffix(search, exit)
    if not offer_traced(search.doors, search.region, &sink, 1):
        bug(search.ctx, "the search found a path that improves nothing")
    return FOUND


cdef inline Outcome descend(Search* search, Frame* sink, uint64_t last_step) noexcept nogil:
    cdef Frame* frame
    cdef Frame child
    cdef Record choice
    cdef Outcome outcome = UNKNOWN
    sink.hops_left, sink.cost_left = search.limits.max_hops, search.limits.max_cost
    search.suffix.n_blames = 0
    push(search, sink)
    while outcome == UNKNOWN and search.ctx.steps <= last_step:
        frame = search.frames + search.depth - 1
        if frame.next_choice == frame.stop_choice:
            if search.depth > search.n_fruitful:
                back_out(search)
            else:
                search.suffix.n_blames = frame.first_blame
                pop(search)
            if not search.depth:
                return REFUTED
            continue
        choice = search.choices[frame.next_choice]
        frame.next_choice += 1
        describe_child(search, frame, choice.item, choice.group, &child)
        search.ctx.steps += 1
        if child.vertex == search.region.source:
            outcome = search.at_source(search, child.node)
        elif not known_to_fail(search, frame, &child):
            push(search, &child)
    while search.depth:
        pop(search)
    return outcome


cdef inline Outcome search_state(Search* search, NodeId sink, Limits limits, uint64_t last_step) noexcept nogil:
    # A path within the limits must be one that improves a goal.
    cdef const Motif* motif = &search.rule.motif
    cdef Frame frame
    frame.node, frame.vertex, frame.cost_on = sink, search.region.vertex[sink], 0
    search.limits, frame.owes_arc = limits, search.hops_by_arc != NULL
    frame.need = limits.min_hops if limits.min_hops > 1 else 0
    if motif.colors == NULL:
        return descend(search, &frame, last_step)

    cdef uint64_t entries = motif.colors[search.region.index_vertex[frame.vertex]] & motif.entries
    cdef Outcome outcome = REFUTED
    while entries and outcome == REFUTED:
        frame.need = motif.entries & ~bit(take_color(motif, &entries))
        outcome = descend(search, &frame, last_step)
    return outcome


cdef inline Outcome search_sinks(Search* search, Sinks* sinks, uint64_t budget) noexcept nogil:
    # Leaves in `sinks` those that it has not refuted.
    cdef uint64_t last_step = capped_sum(search.ctx.steps, budget)
    cdef NodeId state
    cdef uint32_t n_refuted = 0
    cdef Outcome outcome = REFUTED
    while n_refuted < sinks.size and outcome == REFUTED:
        state = sinks.states[n_refuted]
        if not search.region.dead[state]:
            outcome = search_state(
                search, state, limits_for(search.doors, sinks.goal, search.region.time[state]), last_step
            )
        n_refuted += outcome == REFUTED
    refute_sinks(search.doors, sinks, n_refuted, SEARCHED)
    drop_refuted(search.region, sinks)
    return outcome if sinks.size or outcome == FOUND else REFUTED
