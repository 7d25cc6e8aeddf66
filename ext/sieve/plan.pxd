# The algebraic sieve of Thejaswi, Lauri and Gionis, laid out as a straight-line program for simd/sieve_loop.h.
#
# Every vertex gets a random value for each token, and every state a random factor for each hop. For a subset of the
# tokens, a vertex stands for the sum of its values, and a walk for the product of its vertices and factors. Summed over
# all subsets, in characteristic 2, walks that repeat a vertex cancel, so a sink's sum is not zero only if a path ends
# there. For a motif, a token is one of its entries, and a vertex's value is zero unless it has that colour.
#
# Each hop keeps only the nodes that lie on a walk of just the right length from the source to a sink.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE, draw, scramble
from base.context cimport Context, spend
from base.fitting cimport fit32, low_half
from base.ids cimport ArcId, NodeId, SlotId, VertexId
from base.memory cimport make_space, numbers, zeros
from base.sorting cimport sort_marked
from base.tuning cimport PLAN_WORDS_PER_NODE, READ_PER_STEP, SKIMMED_PER_STEP
from base.values cimport MAX_SIEVE_HOPS

from graph.feeds cimport Feed, may_follow, next_seat, open_feed
from graph.region cimport Region
from graph.view cimport Span, View, feeds_ranges, first_number

from sieve.blocks cimport SievePlan

cdef enum:
    SLOT_WORDS = 5      # a vertex, a range of states and a factor


cdef struct PathsSought:
    # To which of these states is there a path of exactly this length?
    const NodeId* states    # of the root region, in order
    uint32_t n_states
    uint32_t hops
    bint distinct_end       # False lets a walk end on a vertex that it has passed, for half the work
    const uint8_t* avoided  # per vertex of the region, or NULL
    uint64_t entries        # of the motif, for the path to spend


cdef struct Planner:
    Context* ctx
    Region* root
    const PathsSought* sought
    uint32_t* nodes     # for each hop, from the last: its states, then the slots that lead to them
    size_t states_at[<int>MAX_SIEVE_HOPS + 1]
    size_t slots_at[<int>MAX_SIEVE_HOPS + 1]
    uint32_t* words
    size_t n_words
    SievePlan header
    NodeId* live        # the states of the hop at hand that walks from the source reach
    uint32_t n_live
    uint32_t* vertex_rank
    VertexId* vertices
    uint64_t random


cdef inline bint is_usable(const Planner* planner, NodeId node, uint32_t hops) noexcept nogil:
    cdef const Region* root = planner.root
    if root.hops[node] > hops or root.dead[node] or root.vertex[node] == root.source:
        return False
    return planner.sought.avoided == NULL or not planner.sought.avoided[root.vertex[node]]


cdef inline size_t list_feeding_states(
    Context* ctx, Region* root, const SlotId* slots, size_t n_slots, NodeId* states
) noexcept nogil:
    # Those that have one of the slots in their range or among their seats. Both lists are in order.
    cdef const View* back = &root.backward
    cdef NodeId state = 0
    cdef size_t i, n = 0
    cdef Feed feed
    for i in range(n_slots):
        state = max(state, back.feed_first[slots[i]])
        while state < back.feed_stop[slots[i]]:
            states[n], state, n = state, state + 1, n + 1
    if back.seats == NULL:
        return n
    for i in range(n):
        root.mark[states[i]] = True
    for i in range(n_slots):
        feed = open_feed(back, slots[i])
        spend(ctx, 1 + feed.seats.stop - feed.seats.first)
        while (state := next_seat(back, &feed)) != NONE:
            if not root.mark[state]:
                root.mark[state], states[n] = True, state
                n += 1
    sort_marked(ctx, states, n, root.mark, root.n_states)
    for i in range(n):
        root.mark[states[i]] = 0
    return n


cdef inline size_t add_usable(
    Planner* planner, size_t n, const NodeId* states, size_t n_states, uint32_t hop
) noexcept nogil:
    # Lists those that the hop can use from place `n` of the nodes on, and returns where they end.
    cdef size_t i
    planner.states_at[hop] = n
    for i in range(n_states):
        planner.nodes[n] = states[i]
        n += is_usable(planner, states[i], hop)
    return n


cdef inline void look_back(Planner* planner) noexcept nogil:
    # Hop h's states are at [states_at[h], slots_at[h]), and its slots from there to states_at[h - 1].
    cdef Region* root = planner.root
    cdef const View* back = &root.backward
    cdef uint32_t* seen = root.mark + root.n_states
    cdef uint32_t hop = planner.sought.hops, n_seen
    cdef ArcId arc
    cdef NodeId state
    cdef SlotId slot
    cdef SlotId* slots
    planner.nodes = numbers(planner.ctx, planner.sought.n_states)
    cdef size_t i, n_states, n = add_usable(planner, 0, planner.sought.states, planner.sought.n_states, hop)

    while hop > 1:
        planner.slots_at[hop] = n
        make_space(planner.ctx, &planner.nodes, n + root.n_nodes + 1, sizeof(uint32_t))
        slots, n_seen = planner.nodes + n, 0
        for i in range(planner.states_at[hop], n):
            state = planner.nodes[i]
            spend(planner.ctx, 1 + (back.arc_start[state + 1] - back.arc_start[state]) // SKIMMED_PER_STEP)
            for arc in range(back.arc_start[state], back.arc_start[state + 1]):
                slot = slots[n_seen] = back.arc_state[arc]
                n_seen += 1 - seen[slot]
                seen[slot] = 1
        sort_marked(planner.ctx, slots, n_seen, seen, back.n_states)
        hop -= 1
        for i in range(n_seen):
            slot = planner.nodes[n] = slots[i]
            seen[slot] = 0
            n += is_usable(planner, root.n_states + slot, hop)
        n_states = list_feeding_states(planner.ctx, root, slots, n - planner.slots_at[hop + 1], planner.nodes + n)
        n = add_usable(planner, n, planner.nodes + n, n_states, hop)
    planner.slots_at[1] = planner.states_at[0] = n


cdef inline uint32_t number_vertex(Planner* planner, NodeId node) noexcept nogil:
    cdef VertexId vertex = planner.root.vertex[node]
    if not planner.vertex_rank[vertex]:
        planner.vertices[planner.header.n_vertices] = vertex
        planner.header.n_vertices += 1
        planner.vertex_rank[vertex] = fit32(planner.header.n_vertices)
    return planner.vertex_rank[vertex] - 1


cdef inline void write_factor(Planner* planner, uint32_t* words) noexcept nogil:
    cdef uint64_t factor = draw(&planner.random)
    words[0], words[1] = low_half(factor), fit32(factor >> 32)


cdef inline void plan_states(Planner* planner, uint32_t hop) noexcept nogil:
    cdef const View* back = &planner.root.backward
    cdef const uint32_t* slot_rank = planner.root.mark + planner.root.n_states
    cdef const SlotId* arc_slot = back.arc_state
    cdef bint is_last = hop == planner.sought.hops
    cdef NodeId state
    cdef ArcId arc, first, stop
    cdef uint32_t rank, n_arcs, head = 2 if is_last else 3
    cdef size_t i, count_at = planner.n_words
    cdef uint32_t* words
    make_space(planner.ctx, &planner.words, planner.n_words + 1, sizeof(uint32_t))
    planner.n_words += not is_last
    planner.n_live = 0
    for i in range(planner.states_at[hop], planner.slots_at[hop]):
        state = planner.nodes[i]
        first, stop = back.arc_start[state], back.arc_start[state + 1]
        spend(planner.ctx, 1 + (stop - first) // SKIMMED_PER_STEP)
        make_space(planner.ctx, &planner.words, planner.n_words + head + 1 + stop - first, sizeof(uint32_t))
        words, n_arcs = planner.words + planner.n_words, 0
        if hop == 1:
            words[head], n_arcs = 0, 1  # once, however many of the source's slots lead here: equal terms cancel
        else:
            for arc in range(first, stop):
                rank = slot_rank[arc_slot[arc]]
                words[head + n_arcs] = rank - 1
                n_arcs += rank != 0
        if not n_arcs:
            continue
        if is_last:
            words[0] = number_vertex(planner, state) if planner.sought.distinct_end else 0
        else:
            write_factor(planner, words)
        words[head - 1] = n_arcs
        planner.n_words += head + n_arcs
        planner.live[planner.n_live] = state
        planner.n_live += 1
    for i in range(planner.slots_at[hop], planner.states_at[hop - 1]):
        planner.root.mark[planner.root.n_states + planner.nodes[i]] = 0
    if not is_last:
        planner.words[count_at] = planner.n_live
        planner.header.most_states = max(planner.header.most_states, planner.n_live)
    if not is_last or planner.sought.distinct_end:
        planner.header.n_products += planner.n_live


cdef inline size_t most_runs(const Region* root) noexcept nogil:
    # That one hop of a plan could list.
    cdef const View* back = &root.backward
    cdef SlotId slot
    cdef size_t n = 0
    for slot in range(0 if back.allowed == NULL else back.n_states):
        n += (back.feed_stop[slot] - back.feed_first[slot] + 1) // 2
    for slot in range(0 if back.seats == NULL else back.n_states):
        n += back.seats[slot].stop - back.seats[slot].first
    return n


cdef inline void add_run(uint32_t* words, uint32_t first, uint32_t stop) noexcept nogil:
    # The first word counts them.
    if not words[0] or words[2 * words[0]] != first:
        words[0] += 1
        words[2 * words[0] - 1] = first
    words[2 * words[0]] = stop


cdef inline void add_if_live(const Planner* planner, uint32_t* words, NodeId state) noexcept nogil:
    cdef uint32_t place = first_number(planner.live, 0, planner.n_live, state)
    if place < planner.n_live and planner.live[place] == state:
        add_run(words, place, place + 1)


cdef inline size_t plan_runs(Planner* planner, SlotId slot, Span live, uint32_t* words) noexcept nogil:
    # Lists the live states that feed the slot, and returns the number of words, or 0 if none does.
    cdef const View* back = &planner.root.backward
    cdef uint32_t i
    if not planner.header.has_runs:
        words[0], words[1] = live.first, live.stop
        return 2 * (live.first < live.stop)
    cdef Feed feed = open_feed(back, slot)
    spend(planner.ctx, (live.stop - live.first) // READ_PER_STEP + feed.seats.stop - feed.seats.first)
    words[0] = 0
    if back.allowed == NULL and live.first < live.stop:
        add_run(words, live.first, live.stop)
    for i in range(live.first, live.first if back.allowed == NULL else live.stop):
        if may_follow(back, slot, planner.live[i]):
            add_run(words, i, i + 1)
    while (i := next_seat(back, &feed)) != NONE:
        add_if_live(planner, words, i)
    return 2 * <size_t>words[0] + (words[0] > 0)


cdef inline void plan_slots(Planner* planner, uint32_t hop) noexcept nogil:
    # Two edges from one state to another differ only in their slots, which then need factors too.
    cdef const View* back = &planner.root.backward
    cdef SlotId slot
    cdef uint32_t n = 0
    cdef Span live = Span(0, 0)
    cdef size_t i, size, count_at = planner.n_words
    cdef uint32_t* words
    make_space(planner.ctx, &planner.words, planner.n_words + 1, sizeof(uint32_t))
    planner.n_words += 1
    for i in range(planner.slots_at[hop], planner.states_at[hop - 1]):
        slot = planner.nodes[i]
        while live.first < planner.n_live and planner.live[live.first] < back.feed_first[slot]:
            live.first += 1
        while live.stop < planner.n_live and planner.live[live.stop] < back.feed_stop[slot]:
            live.stop += 1
        size = SLOT_WORDS + 1 + (0 if back.allowed == NULL else live.stop - live.first)
        size += 0 if back.seats == NULL else 2 * <size_t>(back.seats[slot].stop - back.seats[slot].first)
        make_space(planner.ctx, &planner.words, planner.n_words + size, sizeof(uint32_t))
        words = planner.words + planner.n_words
        size = plan_runs(planner, slot, live, words + 1)
        if size:
            words[0] = number_vertex(planner, planner.root.n_states + slot)
            if planner.header.has_slot_factors:
                write_factor(planner, words + 1 + size)
            planner.n_words += 1 + size + 2 * planner.header.has_slot_factors
            n += 1
            planner.root.mark[planner.root.n_states + slot] = n
    planner.words[count_at] = n
    planner.header.most_slots = max(planner.header.most_slots, n)
    planner.header.n_products += n * (1 + planner.header.has_slot_factors)
    spend(planner.ctx, planner.states_at[hop - 1] - planner.slots_at[hop])


cdef inline SievePlan* plan_sieve(
    Context* ctx, Region* root, const PathsSought* sought, uint64_t seed, bint has_durations, NodeId** sinks,
    VertexId** vertices,
) noexcept nogil:
    # Also gives the region's numbers for the plan's sinks and vertices. The tokens' values are left to fill in.
    cdef Planner planner
    cdef SievePlan* header = &planner.header
    cdef uint32_t hop
    memset(&planner, 0, sizeof(Planner))
    planner.ctx, planner.root, planner.sought, planner.random = ctx, root, sought, scramble(seed)
    header.hops, header.distinct_end = sought.hops, sought.distinct_end
    header.n_tokens, header.has_slot_factors = sought.hops - (not sought.distinct_end), has_durations
    header.has_runs = not feeds_ranges(&root.backward)
    look_back(&planner)

    planner.n_words = sizeof(SievePlan) // sizeof(uint32_t)
    planner.words = numbers(ctx, planner.n_words + PLAN_WORDS_PER_NODE * planner.states_at[0])
    sinks[0] = planner.live = numbers(ctx, root.n_states)
    vertices[0] = planner.vertices = numbers(ctx, root.n_vertices)
    planner.vertex_rank = zeros(ctx, root.n_vertices)
    for hop in range(1, sought.hops + 1):
        if hop > 1:
            plan_slots(&planner, hop)
        plan_states(&planner, hop)

    header.n_sinks = planner.n_live if header.n_vertices >= header.n_tokens else 0
    header.tokens_at = (planner.n_words + 1) // 2
    header.n_words = header.tokens_at + header.n_vertices * header.n_tokens
    make_space(ctx, &planner.words, header.n_words + 1, sizeof(uint64_t))
    planner.words[planner.n_words] = 0
    (<SievePlan*>planner.words)[0] = planner.header
    return <SievePlan*>planner.words
