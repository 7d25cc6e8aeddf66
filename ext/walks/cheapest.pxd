# Cheapest walks in a region under prices, by Dijkstra's algorithm.
#
# Prices sit on vertices and waiting is free, so the first slot to lead to a state is its cheapest, and so is the first
# state to feed a slot. Nothing is queued twice.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE
from base.context cimport Context, spend
from base.fitting cimport fit32, fit8
from base.heap cimport heap_pop, heap_push
from base.ids cimport ArcId, NodeId, SlotId, StateId, VertexId
from base.memory cimport allocate, allocate_zeros, open_scope, release
from base.sorting cimport Record
from base.tuning cimport GREEDY_MOVES_PER_STATE, READ_PER_STEP, SKIMMED_PER_STEP, STEPS_PER_PRICED_SLOT

from graph.feeds cimport Feed, Passed, claim_next, open_feed, open_passed
from graph.region cimport Region, state_before
from graph.view cimport View

from query.sinks cimport States


cdef struct Prices:
    # A walk pays a vertex's price at every visit, and `per_hop` for every arc.
    uint32_t* price     # per vertex
    uint32_t per_hop
    uint32_t total      # of the vertices' prices
    uint32_t most       # that a path can pay: `total`, and `per_hop` for each hop allowed
    uint32_t* paid      # per node, by the cheapest walk there, its own vertex included; NONE above `most`


cdef struct Dijkstra:
    Region* region
    const View* view
    Prices* prices
    NodeId* came_from
    Record* heap
    size_t size
    # For `cheap_paths`: the vertices of the walk to `tip`, and each state's hops. NULL for plain walks.
    uint8_t* on_walk
    NodeId tip
    uint32_t* hops
    uint32_t max_hops


cdef inline NodeId cheapest_state(const Prices* prices, States ends) noexcept nogil:
    cdef NodeId state, best = ends.states[0]
    for state in ends.states[:ends.size]:
        if prices.paid[state] < prices.paid[best]:
            best = state
    return best


cdef inline void leave_slot(Context* ctx, Dijkstra* run, SlotId slot, uint32_t paid, uint32_t hops) noexcept nogil:
    cdef const View* view = run.view
    cdef const Prices* prices = run.prices
    cdef uint32_t* paid_at = prices.paid + view.state_base
    cdef ArcId arc
    cdef StateId state
    cdef VertexId vertex
    cdef uint32_t then
    if run.region.dead[view.slot_base + slot]:
        return
    prices.paid[view.slot_base + slot] = paid
    for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
        state = view.arc_state[arc]
        if paid_at[state] != NONE or run.region.dead[view.state_base + state]:
            continue
        vertex = view.state_vertex[state]
        then = paid + prices.per_hop + prices.price[vertex]
        if then > prices.most:
            continue
        if run.on_walk != NULL:
            if run.on_walk[vertex]:
                continue
            run.hops[state] = hops + 1
        paid_at[state] = then
        run.came_from[view.state_base + state] = view.slot_base + slot
        heap_push(run.heap, run.size, Record(key=then, group=0, item=state))
        run.size += 1
    spend(ctx, STEPS_PER_PRICED_SLOT + (view.arc_start[slot + 1] - view.arc_start[slot]) // SKIMMED_PER_STEP)


cdef inline uint64_t move_tip(Dijkstra* run, NodeId new_tip) noexcept nogil:
    # Marks another walk's vertices, by way of the last state that the two share. Returns the distance covered.
    cdef const Region* region = run.region
    cdef NodeId old = run.tip, new = new_tip
    cdef uint64_t distance = 0
    while old != new:
        distance += 1
        if new == NONE or (old != NONE and run.hops[old] >= run.hops[new]):
            run.on_walk[region.vertex[old]] = fit8(run.on_walk[region.vertex[old]] - 1)
            old = state_before(region, old)
        else:
            run.on_walk[region.vertex[new]] = fit8(run.on_walk[region.vertex[new]] + 1)
            new = state_before(region, new)
    run.tip = new_tip
    return distance


cdef inline void settle_all(Context* ctx, Dijkstra* run) noexcept nogil:
    cdef Region* region = run.region
    cdef const View* view = run.view
    cdef StateId state
    cdef SlotId slot
    cdef uint32_t hops = 0
    cdef uint64_t distance, moves_left = GREEDY_MOVES_PER_STATE * <uint64_t>region.n_states
    cdef Record cheapest
    cdef Feed feed
    cdef Passed passed
    open_passed(ctx, view, &passed)
    while run.size:
        cheapest = heap_pop(run.heap, run.size)
        run.size -= 1
        state = cheapest.item
        feed = open_feed(view, state)
        feed.passed = &passed
        if run.on_walk != NULL:
            hops = run.hops[state]
            if hops >= run.max_hops:
                continue
        slot = claim_next(view, &feed, region.skip)
        if run.on_walk != NULL and slot != NONE:
            distance = move_tip(run, state)
            if distance > moves_left:
                break  # long walks side by side would make this quadratic, and it is only a guess
            moves_left -= distance
            spend(ctx, distance // READ_PER_STEP)
        while slot != NONE:
            run.came_from[view.slot_base + slot] = view.state_base + state
            leave_slot(ctx, run, slot, fit32(cheapest.key), hops)
            slot = claim_next(view, &feed, region.skip)
    memset(region.skip, 0, view.n_slots * sizeof(uint32_t))


cdef inline void run_from(
    Context* ctx, Dijkstra run, const SlotId* slots, uint32_t first, uint32_t stop
) noexcept nogil:
    # Starts at these places of `slots`, or without it at these slots.
    cdef uint64_t scope = open_scope(ctx)
    cdef uint32_t i
    run.heap = <Record*>allocate(ctx, run.view.n_states, sizeof(Record))
    if run.hops != NULL:
        run.on_walk = <uint8_t*>allocate_zeros(ctx, run.region.n_vertices, 1)
    memset(run.prices.paid, 0xff, run.region.n_nodes * sizeof(uint32_t))
    for i in range(first, stop):
        leave_slot(ctx, &run, i - run.view.slot_base if slots == NULL else slots[i], 0, 0)
    settle_all(ctx, &run)
    release(ctx, scope)


cdef inline void cheap_paths(
    Context* ctx, Region* region, Prices* prices, uint32_t* hops, uint32_t max_hops
) noexcept nogil:
    # Like `cheapest_from_source`, but never steps on a vertex twice. It keeps one path to a state, so it can miss some.
    cdef Dijkstra run = Dijkstra(region, &region.forward, prices, region.came_from, NULL, 0, NULL, NONE, hops, max_hops)
    run_from(ctx, run, NULL, region.first_exit, region.stop_exit)


cdef inline void cheapest_from_source(Context* ctx, Region* region, Prices* prices) noexcept nogil:
    # Leaves the walks in `region.came_from`.
    cheap_paths(ctx, region, prices, NULL, NONE)


cdef inline void cheapest_to_states(
    Context* ctx, Region* region, const NodeId* states, uint32_t n_states, Prices* prices, NodeId* goes_to
) noexcept nogil:
    # In a tight cone, whose target has no price. Leaves each node's next in `goes_to`.
    cdef Dijkstra run = Dijkstra(region, &region.backward, prices, goes_to, NULL, 0, NULL, NONE, NULL, NONE)
    run_from(ctx, run, states, 0, n_states)
