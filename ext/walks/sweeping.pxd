# Cheapest walks by one sweep along a timeline, which needs no heap. An instant's cliques are crossed until none gains.
#
# A wary sweep also charges for a vertex that the walk has passed. Its walks are good guesses, and no bounds.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE, UNLIMITED, bit, prefetch
from base.context cimport Context, spend
from base.fitting cimport low_half
from base.ids cimport NodeId, SlotId, StateId, VertexId
from base.memory cimport allocate_zeros, numbers, open_scope, release
from base.tuning cimport CLIQUES_AHEAD, READ_PER_STEP, SKIMMED_PER_STEP, STEPS_PER_CLIQUE, SWEPT_PER_STEP

from graph.feeds cimport Feed, next_fed, open_feed
from graph.timeline cimport CliqueId, Head, Member, Timeline, has_company, head_of
from graph.view cimport View

from query.features cimport ANY_KIND_OF_PATH, DURATIONS, LEVELS, TRIPS, Features

from walks.cheapest cimport Prices


cdef struct Wariness:
    const uint32_t* again   # per vertex, the extra price of a repeat
    uint64_t* passed        # per slot that has been left by, a bit for each vertex of its walk
    uint32_t words          # in each; a power of two, and past them vertices share bits
    NodeId origin           # the state at which walks begin, or NONE
    NodeId* touched         # the nodes that have been paid for
    size_t n_touched


cdef struct Sweep:
    Context* ctx
    const Timeline* line
    Prices* prices
    NodeId* came_from
    Wariness* wary      # or NULL
    uint8_t* is_due     # per clique
    CliqueId* queue     # a ring of the cliques that are due, and that the sweep has passed
    size_t n_queued
    size_t n_taken
    CliqueId next_clique
    uint64_t work       # not yet spent


cdef inline void open_sweep(
    Context* ctx, Sweep* sweep, const Timeline* line, Prices* prices, NodeId* came_from
) noexcept nogil:
    cdef uint8_t* is_due = <uint8_t*>allocate_zeros(ctx, line.n_cliques, 1)
    sweep[0] = Sweep(ctx, line, prices, came_from, NULL, is_due, numbers(ctx, line.n_cliques), 0, 0, 0, 0)
    memset(prices.paid, 0xff, line.region.n_nodes * sizeof(uint32_t))


cdef inline void pay(Sweep* sweep, NodeId node, uint32_t paid, NodeId before) noexcept nogil:
    if sweep.wary != NULL and sweep.prices.paid[node] == NONE:
        sweep.wary.touched[sweep.wary.n_touched] = node
        sweep.wary.n_touched += 1
    sweep.prices.paid[node], sweep.came_from[node] = paid, before


cdef inline void reach_slot(Sweep* sweep, SlotId slot, uint32_t paid, NodeId before) noexcept nogil:
    cdef CliqueId clique = sweep.line.clique_of[slot]
    pay(sweep, sweep.line.view.slot_base + slot, paid, before)
    if clique < sweep.next_clique and not sweep.is_due[clique]:
        sweep.queue[sweep.n_queued % sweep.line.n_cliques] = clique
        sweep.n_queued += 1
    sweep.is_due[clique] = True
    sweep.work += 1


cdef inline void feed_all(Sweep* sweep, StateId state, uint32_t paid) noexcept nogil:
    cdef const View* view = sweep.line.view
    cdef Feed feed = open_feed(view, state)
    cdef SlotId slot
    while (slot := next_fed(view, &feed)) != NONE:
        if paid < sweep.prices.paid[view.slot_base + slot]:
            reach_slot(sweep, slot, paid, view.state_base + state)
        sweep.work += 1


cdef inline void reach_head(Sweep* sweep, Head head, uint32_t paid, NodeId before) noexcept nogil:
    # Where states are reached in order of time, those before have fed the near end of this one's range, and for less.
    cdef const View* view = sweep.line.view
    cdef uint32_t n = head.n_fed
    cdef SlotId slot = head.far_slot
    pay(sweep, view.state_base + head.state, paid, before)
    if not sweep.line.is_plain:
        feed_all(sweep, head.state, paid)
        return
    while n and paid < sweep.prices.paid[view.slot_base + slot]:
        reach_slot(sweep, slot, paid, view.state_base + head.state)
        slot, n = slot - (1 | low_half(sweep.line.direction)), n - 1


cdef inline void reach_state(Sweep* sweep, StateId state, uint32_t paid, NodeId before) noexcept nogil:
    reach_head(sweep, head_of(sweep.line, state), paid, before)


cdef inline const uint64_t* note_passed(Sweep* sweep, SlotId slot, VertexId vertex) noexcept nogil:
    cdef const Wariness* wary = sweep.wary
    cdef uint32_t base = sweep.line.view.slot_base, word
    cdef NodeId state = sweep.came_from[base + slot]
    cdef uint64_t* own = wary.passed + <size_t>slot * wary.words
    cdef const uint64_t* before = own
    cdef uint64_t kept = 0
    if state != NONE and state != wary.origin:
        before, kept = wary.passed + <size_t>(sweep.came_from[state] - base) * wary.words, UNLIMITED
    for word in range(wary.words):
        own[word] = before[word] & kept
    own[vertex // 64 & (wary.words - 1)] |= bit(vertex) & kept
    sweep.work += wary.words // READ_PER_STEP
    return own


cdef inline bint has_passed(const Wariness* wary, const uint64_t* passed, VertexId vertex) noexcept nogil:
    return passed[vertex // 64 & (wary.words - 1)] & bit(vertex) != 0


cdef inline bint leave_by(Sweep* sweep, const Member* member, uint32_t first, uint32_t stop) noexcept nogil:
    # To these heads. Says whether a repeat was charged for.
    cdef const View* view = sweep.line.view
    cdef const Prices* prices = sweep.prices
    cdef const Head* heads = sweep.line.heads
    cdef const uint32_t* paid_at = prices.paid + view.state_base
    cdef const uint8_t* dead = sweep.line.region.dead + view.state_base
    cdef NodeId node = view.slot_base + member.slot
    cdef uint32_t paid = prices.paid[node] + prices.per_hop, i, then
    cdef const uint64_t* passed = NULL if sweep.wary == NULL else note_passed(sweep, member.slot, member.vertex)
    cdef bint repeats = False
    for i in range(first, stop):
        then = paid + prices.price[heads[i].vertex]
        if passed != NULL and i != member.own_head and has_passed(sweep.wary, passed, heads[i].vertex):
            then, repeats = then + sweep.wary.again[heads[i].vertex], True
        if then < paid_at[heads[i].state] and then <= prices.most and not dead[heads[i].state] and i != member.own_head:
            reach_head(sweep, heads[i], then, node)
    sweep.work += stop - first
    return repeats


cdef inline const Member* cheapest_member(const Sweep* sweep, CliqueId clique, const Member* but) noexcept nogil:
    cdef const Timeline* line = sweep.line
    cdef const uint32_t* paid = sweep.prices.paid + line.view.slot_base
    cdef const uint8_t* dead = line.region.dead + line.view.slot_base
    cdef uint32_t i
    cdef SlotId slot
    cdef uint64_t least = UNLIMITED
    for i in range(line.member_start[clique], line.member_start[clique + 1]):
        slot = line.members[i].slot
        least = min(least, <uint64_t>(paid[slot] | -<uint32_t>(dead[slot] | (line.members + i == but))) << 32 | i)
    return NULL if least >> 32 == NONE else line.members + low_half(least)


cdef inline void cross_clique(Sweep* sweep, CliqueId clique) noexcept nogil:
    # It stays due meanwhile: what its own slots gain from the first can only make them the second.
    cdef const Timeline* line = sweep.line
    cdef const Member* first = cheapest_member(sweep, clique, NULL)
    cdef const Member* second = NULL
    cdef bint repeats = False
    if first != NULL:
        repeats = leave_by(sweep, first, line.head_start[clique], line.head_start[clique + 1])
        second = cheapest_member(sweep, clique, first) if has_company(line, clique) else NULL
    if second != NULL and repeats:
        leave_by(sweep, second, line.head_start[clique], line.head_start[clique + 1])
    elif second != NULL and first.own_head != NONE:
        leave_by(sweep, second, first.own_head, first.own_head + 1)
    sweep.is_due[clique] = False
    sweep.work += STEPS_PER_CLIQUE * SWEPT_PER_STEP + line.member_start[clique + 1] - line.member_start[clique]


cdef inline void fetch_clique(const Sweep* sweep, CliqueId clique) noexcept nogil:
    cdef const Timeline* line = sweep.line
    cdef SlotId slot = line.members[line.member_start[clique]].slot
    cdef const Head* head = line.heads + line.head_start[clique]
    prefetch(sweep.prices.paid + line.view.slot_base + slot)
    prefetch(line.region.dead + line.view.slot_base + slot)
    prefetch(sweep.prices.paid + line.view.state_base + head.state)
    prefetch(sweep.came_from + line.view.state_base + head.state)
    prefetch(sweep.prices.paid + line.view.slot_base + head.far_slot)
    prefetch(sweep.came_from + line.view.slot_base + head.far_slot)
    prefetch(line.clique_of + head.far_slot)
    if sweep.wary != NULL:
        prefetch(sweep.wary.passed + <size_t>slot * sweep.wary.words)


cdef inline void sweep_to(Sweep* sweep, CliqueId stop) noexcept nogil:
    # From `next_clique` on. Both are the first cliques of their instants.
    cdef const Timeline* line = sweep.line
    cdef const int64_t* time = line.clique_time
    cdef CliqueId clique
    sweep.work += (stop - min(sweep.next_clique, stop)) // SKIMMED_PER_STEP
    while True:
        clique = sweep.next_clique
        if sweep.n_taken < sweep.n_queued and (clique >= stop or time[clique] != time[clique - 1]):
            clique = sweep.queue[sweep.n_taken % line.n_cliques]
            sweep.n_taken += 1
        elif clique < stop:
            sweep.next_clique += 1
            if stop - clique > CLIQUES_AHEAD and sweep.is_due[clique + CLIQUES_AHEAD]:
                fetch_clique(sweep, clique + CLIQUES_AHEAD)
        else:
            break
        if sweep.is_due[clique]:
            cross_clique(sweep, clique)
            spend(sweep.ctx, sweep.work // SWEPT_PER_STEP)
            sweep.work %= SWEPT_PER_STEP


cdef inline Features supported() noexcept nogil:
    # For bounds. Elsewhere a state has to look at all that it feeds, and Dijkstra's algorithm does better.
    return ANY_KIND_OF_PATH & ~(DURATIONS | LEVELS | TRIPS)


cdef inline void sweep_from(
    Context* ctx, const Timeline* line, Prices* prices, NodeId* came_from, const SlotId* slots, uint32_t n_slots
) noexcept nogil:
    # The cheapest walks from these slots of the line's view, or without any from the source.
    cdef uint64_t scope = open_scope(ctx)
    cdef Sweep sweep
    cdef uint32_t i
    open_sweep(ctx, &sweep, line, prices, came_from)
    for i in range(n_slots if slots != NULL else line.region.stop_exit - line.region.first_exit):
        reach_slot(&sweep, slots[i] if slots != NULL else line.region.first_exit + i - line.view.slot_base, 0, NONE)
    sweep_to(&sweep, line.n_cliques)
    release(ctx, scope)
