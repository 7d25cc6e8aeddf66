# A region's slots in order of time, in cliques: slots of one instant that lead to the same states, each but to its own.
#
# Co-presence data has cliques at each instant. Whoever leaves one most cheaply serves all in it but themselves,
# so a pass costs its people and not their pairs. Any other slot is a clique by itself.
#
# A region's numbers go by vertex, so a pass in time order would miss the cache at each. What it reads is copied here.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE
from base.context cimport Context, spend
from base.ids cimport SlotId, StateId, VertexId
from base.memory cimport allocate, allocate_zeros, numbers, open_scope, release
from base.sorting cimport Record, sort_records
from base.tuning cimport MOST_CLIQUES_TRIED, SKIMMED_PER_STEP

from graph.index cimport first_after, first_from
from graph.region cimport Region
from graph.view cimport View

ctypedef uint32_t CliqueId  # in the timeline's order


cdef struct Member:
    SlotId slot
    VertexId vertex
    uint32_t own_head       # the clique's head at its vertex, or NONE


cdef struct Head:
    StateId state
    VertexId vertex
    SlotId far_slot         # of those that it feeds, the one that a pass meets last
    uint32_t n_fed


cdef struct Timeline:
    Region* region
    const View* view
    int64_t direction       # 0, or -1 to go back in time
    bint is_plain           # edges take no time, and a state feeds just its range
    uint32_t n_cliques
    int64_t* clique_time    # with the direction
    uint32_t* member_start
    Member* members
    uint32_t* head_start
    Head* heads

    # Per slot.
    uint32_t* clique_of
    StateId* own_state      # of its vertex at its time, or NONE; only while it is opened


cdef inline void find_own_states(Timeline* line) noexcept nogil:
    cdef const View* view = line.view
    cdef SlotId slot
    cdef VertexId vertex
    cdef StateId state = 0
    for slot in range(view.n_slots):
        vertex, line.own_state[slot] = line.region.vertex[view.slot_base + slot], NONE
        while state < view.n_states and (
            view.state_vertex[state] < vertex
            or (view.state_vertex[state] == vertex and view.state_time[state] < view.slot_time[slot])
        ):
            state += 1
        if state < view.n_states and view.state_vertex[state] == vertex and line.region.level == NULL:
            line.own_state[slot] = state if view.state_time[state] == view.slot_time[slot] else NONE


cdef inline bint share_clique(const Timeline* line, SlotId one, SlotId other) noexcept nogil:
    cdef const View* view = line.view
    cdef const StateId* heads = view.arc_state
    cdef uint32_t i = view.arc_start[one], stop_i = view.arc_start[one + 1], own_i = line.own_state[one]
    cdef uint32_t j = view.arc_start[other], stop_j = view.arc_start[other + 1], own_j = line.own_state[other]
    if view.slot_time[one] != view.slot_time[other] or stop_i - i + (own_i != NONE) != stop_j - j + (own_j != NONE):
        return False
    while True:
        if i < stop_i and j < stop_j and heads[i] == heads[j]:
            i, j = i + 1, j + 1
        elif i < stop_i and heads[i] == own_j:
            i, own_j = i + 1, NONE
        elif j < stop_j and heads[j] == own_i:
            j, own_i = j + 1, NONE
        else:
            return i == stop_i and j == stop_j and own_i == NONE and own_j == NONE


cdef inline void find_cliques(Context* ctx, Timeline* line, Record* cliques, bint with_company) noexcept nogil:
    # Lists each clique's first slot, which also stands for it in `clique_of`. Those with one least state form a chain.
    cdef const View* view = line.view
    cdef uint32_t* newest = <uint32_t*>allocate_zeros(ctx, view.n_states, sizeof(uint32_t))  # a clique, plus one
    cdef SlotId slot
    cdef StateId least
    cdef uint32_t clique, tries, n_arcs
    for slot in range(view.n_slots):
        n_arcs, line.clique_of[slot], least = view.arc_start[slot + 1] - view.arc_start[slot], slot, NONE
        spend(ctx, 1 + n_arcs // SKIMMED_PER_STEP)
        if with_company and n_arcs:
            least = min(view.arc_state[view.arc_start[slot]], line.own_state[slot])
            clique, tries = newest[least], MOST_CLIQUES_TRIED
            while clique and tries and not share_clique(line, cliques[clique - 1].item, slot):
                clique, tries = cliques[clique - 1].group, tries - 1
            if clique and tries:
                line.clique_of[slot] = cliques[clique - 1].item
                continue
        clique = 0 if least == NONE else newest[least]
        cliques[line.n_cliques] = Record(view.slot_time[slot] ^ line.direction, clique, slot)
        line.n_cliques += 1
        if least != NONE:
            newest[least] = line.n_cliques


cdef inline void list_members(Context* ctx, Timeline* line, const Record* cliques) noexcept nogil:
    # Numbers the cliques in their order.
    cdef SlotId slot
    cdef uint32_t clique, n = line.view.n_slots
    cdef uint32_t* number = numbers(ctx, n)
    cdef uint32_t* start = line.member_start
    cdef const VertexId* vertex = line.region.vertex + line.view.slot_base
    for clique in range(line.n_cliques):
        line.clique_time[clique], number[cliques[clique].item] = cliques[clique].key, clique
    for slot in range(n):
        line.clique_of[slot] = number[line.clique_of[slot]]
        start[line.clique_of[slot] + 2] += 1
    for clique in range(line.n_cliques):
        start[clique + 2] += start[clique + 1]
    for slot in range(n):
        line.members[start[line.clique_of[slot] + 1]] = Member(slot, vertex[slot], line.own_state[slot])
        start[line.clique_of[slot] + 1] += 1
    spend(ctx, n)


cdef inline bint has_company(const Timeline* line, uint32_t clique) noexcept nogil:
    return line.member_start[clique + 1] - line.member_start[clique] > 1


cdef inline Head head_of(const Timeline* line, StateId state) noexcept nogil:
    cdef const View* view = line.view
    cdef uint32_t first = view.feed_first[state], stop = view.feed_stop[state]
    return Head(state, view.state_vertex[state], first if line.direction else stop - 1, stop - first)


cdef inline void list_heads(Context* ctx, Timeline* line) noexcept nogil:
    # A member's `own_head` comes as a state.
    cdef const View* view = line.view
    cdef uint32_t clique, i, n = 0
    cdef StateId state
    cdef SlotId slot
    cdef Member* first
    cdef size_t n_heads = 0
    for clique in range(line.n_cliques):
        slot = line.members[line.member_start[clique]].slot
        n_heads += view.arc_start[slot + 1] - view.arc_start[slot] + has_company(line, clique)
    line.heads = <Head*>allocate(ctx, n_heads + 1, sizeof(Head))
    line.heads[n_heads] = Head(0, 0, 0, 0)
    cdef uint64_t scope = open_scope(ctx)
    cdef uint32_t* place = numbers(ctx, view.n_states)
    for clique in range(line.n_cliques):
        line.head_start[clique], first = n, line.members + line.member_start[clique]
        for state in view.arc_state[view.arc_start[first.slot]:view.arc_start[first.slot + 1]]:
            line.heads[n], place[state], n = head_of(line, state), n, n + 1
        if not has_company(line, clique):
            first.own_head = NONE
        elif first.own_head != NONE:
            line.heads[n], place[first.own_head], n = head_of(line, first.own_head), n, n + 1
        for i in range(line.member_start[clique + 1] - line.member_start[clique]):
            first[i].own_head = NONE if first[i].own_head == NONE else place[first[i].own_head]
    line.head_start[line.n_cliques] = n
    release(ctx, scope)
    spend(ctx, n)


cdef inline void open_timeline(
    Context* ctx, Timeline* line, Region* region, bint backward, bint is_plain, bint with_company
) noexcept nogil:
    cdef const View* view = &region.backward if backward else &region.forward
    cdef size_t n = view.n_slots
    line.region, line.view, line.direction = region, view, -<int64_t>backward
    line.is_plain, line.n_cliques = is_plain, 0
    line.clique_time, line.clique_of = <int64_t*>allocate(ctx, n, sizeof(int64_t)), numbers(ctx, n)
    line.member_start, line.head_start = <uint32_t*>allocate_zeros(ctx, n + 2, sizeof(uint32_t)), numbers(ctx, n + 1)
    line.members = <Member*>allocate(ctx, n, sizeof(Member))
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* cliques = <Record*>allocate(ctx, n, sizeof(Record))
    line.own_state = numbers(ctx, n)
    find_own_states(line)
    find_cliques(ctx, line, cliques, with_company)
    sort_records(ctx, cliques, line.n_cliques)
    list_members(ctx, line, cliques)
    release(ctx, scope)
    list_heads(ctx, line)


cdef inline uint32_t first_clique(const Timeline* line, int64_t time) noexcept nogil:
    # Going forward, the first at this time or later.
    return first_from(line.clique_time, 0, line.n_cliques, time)


cdef inline uint32_t stop_clique(const Timeline* line, int64_t time) noexcept nogil:
    return first_after(line.clique_time, 0, line.n_cliques, time)
