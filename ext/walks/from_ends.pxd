# Earliest walks from every source to a few ends, in one pass back from each end.
#
# An end's arrivals are taken in order of time, and the walks to each by hops, so the first to claim a state or a slot
# is its best. That is *doubtful* if one of its best walks may repeat a vertex, which takes two slots of one vertex on
# the way to one arrival, the later fewer hops away. Without a doubt, every best walk is a path, so the row is the one
# that the source would get alone.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

from base.context cimport Context, spend
from base.fitting cimport flag
from base.ids cimport ArcId, SlotId, StateId, VertexId
from base.memory cimport allocate, allocate_zeros, numbers, open_scope, release, zeros

from graph.index cimport Index
from graph.way_back cimport reverse_view
from graph.view cimport View, next_unclaimed

from query.features cimport FILTERS, WALKS, Features
from query.goals cimport Goals, note_walks
from query.labels cimport Label, add_label, grow_labels
from query.question cimport Question, is_blocked


cdef struct Way:
    StateId arrival
    uint32_t hops   # 0 for no walk
    bint is_doubtful


cdef struct Ways:
    Context* ctx
    const Question* question
    Way* items  # per end and source


cdef struct Reached:
    uint32_t id     # a state or a slot of the index
    bint is_doubtful


cdef struct Nearer:
    # The vertex's latest slot among those that are fewer hops from this arrival.
    uint32_t arrival    # plus one
    SlotId slot


cdef struct Return:
    Context* ctx
    const Question* question
    View back
    VertexId end
    Way* ways               # per source
    Nearer* nearer          # per vertex
    uint8_t* is_claimed     # per slot
    StateId* skip           # per state
    Reached* slots          # of the layer at hand
    Reached* states         # likewise, the doubtful ones first


cdef inline Features supported() noexcept nogil:
    return FILTERS | WALKS


cdef inline size_t bytes_for_ways(const Question* question) noexcept nogil:
    cdef const Index* index = question.graph.index
    cdef size_t per_vertex = question.wanted.n_ends * sizeof(Way) + sizeof(Nearer)
    cdef size_t n_nodes = <size_t>index.shape.n_states + index.shape.n_slots
    return (
        per_vertex * index.shape.n_vertices + (sizeof(Reached) + 3 * sizeof(uint32_t)) * n_nodes
        + sizeof(uint32_t) * index.shape.n_arcs
    )


cdef inline void open_ways(Context* ctx, Ways* ways, const Question* question) noexcept nogil:
    cdef size_t count = <size_t>question.wanted.n_ends * question.graph.index.shape.n_vertices
    ways[0] = Ways(ctx, question, <Way*>allocate_zeros(ctx, count, sizeof(Way)))


cdef inline bint may_start_by(const Question* question, VertexId vertex, SlotId slot) noexcept nogil:
    cdef int64_t time = question.graph.view.slot_time[slot]
    if question.starts.leave_since != NULL and time < question.starts.leave_since[vertex]:
        return False
    return question.starts.leave_by == NULL or time <= question.starts.leave_by[vertex]


cdef inline size_t claim_slots(Return* work, StateId arrival, size_t n_states) noexcept nogil:
    cdef const View* back = &work.back
    cdef ArcId arc
    cdef SlotId slot
    cdef VertexId vertex
    cdef size_t i, n = 0
    cdef Reached state
    for i in range(n_states):
        state = work.states[i]
        spend(work.ctx, 1 + back.arc_start[state.id + 1] - back.arc_start[state.id])
        for arc in range(back.arc_start[state.id], back.arc_start[state.id + 1]):
            slot = back.arc_state[arc]
            vertex = back.state_vertex[slot]
            if work.is_claimed[slot] or vertex == work.end or is_blocked(&work.question.rule, vertex):
                continue
            if back.state_time[slot] >= work.question.rule.since:
                work.is_claimed[slot], work.slots[n] = flag(True), Reached(slot, state.is_doubtful)
                work.slots[n].is_doubtful |= work.nearer[vertex].arrival > arrival and work.nearer[vertex].slot > slot
                n += 1
    return n


cdef inline size_t claim_states(Return* work, Way way, size_t n_slots, size_t n) noexcept nogil:
    # For the slots that are as doubtful as `way`. It goes on from so many states, and returns their new number.
    cdef const View* back = &work.back
    cdef SlotId slot
    cdef VertexId vertex
    cdef StateId state
    cdef size_t i
    for i in range(n_slots):
        if work.slots[i].is_doubtful != way.is_doubtful:
            continue
        spend(work.ctx, 1)
        slot = work.slots[i].id
        vertex = back.state_vertex[slot]
        if not work.ways[vertex].hops and may_start_by(work.question, vertex, slot):
            work.ways[vertex] = way
        if work.nearer[vertex].arrival <= way.arrival or work.nearer[vertex].slot < slot:
            work.nearer[vertex] = Nearer(way.arrival + 1, slot)
        state = next_unclaimed(work.skip, back.feed_first[slot], back.feed_stop[slot])
        while state < back.feed_stop[slot]:
            work.skip[state], work.states[n] = back.feed_stop[slot], Reached(state, way.is_doubtful)
            n += 1
            state = next_unclaimed(work.skip, state + 1, back.feed_stop[slot])
    return n


cdef inline void return_from(Return* work) noexcept nogil:
    cdef const Index* index = work.question.graph.index
    cdef uint64_t scope = open_scope(work.ctx)
    cdef StateId arrival
    cdef uint32_t hops
    cdef size_t n_states, n_slots
    work.nearer = <Nearer*>allocate_zeros(work.ctx, index.shape.n_vertices, sizeof(Nearer))
    work.is_claimed = <uint8_t*>allocate_zeros(work.ctx, index.shape.n_slots, 1)
    work.skip = zeros(work.ctx, <size_t>index.shape.n_states + 1)
    for arrival in range(index.first_state[work.end], index.first_state[work.end + 1]):
        work.states[0], hops = Reached(arrival, False), 0
        n_states = index.state_time[arrival] <= work.question.rule.until
        while n_states:
            n_slots, hops = claim_slots(work, arrival, n_states), hops + 1
            n_states = claim_states(work, Way(arrival, hops, True), n_slots, 0)
            n_states = claim_states(work, Way(arrival, hops, False), n_slots, n_states)
    release(work.ctx, scope)


cdef inline void follow_ways(void* argument) noexcept nogil:
    cdef Ways* ways = <Ways*>argument
    cdef const Question* question = ways.question
    cdef const Index* index = question.graph.index
    cdef uint32_t i
    cdef VertexId vertex
    cdef SlotId slot
    cdef Return work
    work.ctx, work.question = ways.ctx, question
    reverse_view(ways.ctx, &question.graph.view, &work.back)
    work.back.state_time, work.back.state_vertex = index.slot_time, numbers(ways.ctx, index.shape.n_slots)
    for vertex in range(index.shape.n_vertices):
        for slot in range(index.first_slot[vertex], index.first_slot[vertex + 1]):
            work.back.state_vertex[slot] = vertex
    work.slots = <Reached*>allocate(ways.ctx, index.shape.n_slots, sizeof(Reached))
    work.states = <Reached*>allocate(ways.ctx, index.shape.n_states, sizeof(Reached))
    for i in range(question.wanted.n_ends):
        work.end, work.ways = question.wanted.end_list[i], ways.items + <size_t>i * index.shape.n_vertices
        if not is_blocked(&question.rule, work.end):
            return_from(&work)


cdef inline bint take_ways(const Ways* ways, Goals* goals) noexcept nogil:
    # After `start_from`. Leaves the source's best walks, but for their parents, unless they leave some row in doubt.
    cdef size_t i, n_ends = goals.wanted.n_ends, n_vertices = goals.index.shape.n_vertices
    cdef const Way* own = ways.items + goals.labels.source
    for i in range(n_ends):
        if own[i * n_vertices].hops > goals.rule.max_hops or (own[i * n_vertices].is_doubtful and not goals.rule.walks):
            return False
    grow_labels(goals.ctx, &goals.labels, n_ends)
    for i in range(n_ends):
        if own[i * n_vertices].hops:
            add_label(&goals.labels, Label(own[i * n_vertices].arrival, 0, 0, own[i * n_vertices].hops), 0)
    note_walks(goals, 1)
    return True
