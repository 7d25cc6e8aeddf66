# Earliest walks from hundreds of sources at once, in one scan through time, for sources that cover the same ground.
#
# Each state gets its fewest hops from every source, so the rows are those of one_source.pxd. Edges that chain within
# one instant are crossed again until nothing changes.

from libc.stdint cimport INT64_MAX, int16_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from base.bits cimport NONE, bit_length, prefetch
from base.context cimport Context, spend
from base.fitting cimport fit15, fit32
from base.ids cimport ArcId, SlotId, StateId, VertexId
from base.memory cimport allocate, numbers, zeros
from base.sorting cimport Record, first_with_key
from base.tuning cimport (
    ARCS_AHEAD, FEEDS_AHEAD, GROUP_MEMORY_DIVISOR, LABELS_PER_CROSSING, LARGEST_SOURCE_GROUP, READ_PER_STEP,
    SLOTS_AHEAD, STEPS_PER_CROSSING,
)

from graph.index cimport Index
from graph.view cimport Span, View

from query.features cimport FILTERS, WALKS, Features
from query.goals cimport Goals, may_end
from query.question cimport is_blocked
from query.starting cimport start_from

from walks.lanes cimport (
    LANES_PER_BLOCK, UNCOUNTED, UNREACHED, VectorId, Vectors, add_hop, aligned_blocks, blocks_for, clear_blocks,
    give_back, lanes_of, note_firsts, open_vectors, take_vector, would_gain,
)
from walks.waiting cimport Waiting, admit, older_of, pass_slot, rival_of

ctypedef uint32_t LaneId    # a start, by its place in the group


cdef struct GroupVertex:
    Waiting waiting
    StateId coming      # those before it are past, and have been noted
    LaneId lane         # that starts here, or NONE
    bint is_queued
    bint has_left
    int64_t left_at     # by the last slot passed


cdef struct Lane:
    Span exits
    LaneId next     # with the same source, or NONE


cdef struct FirstArrival:
    VertexId vertex
    uint32_t hops
    StateId state


cdef struct SourceGroup:
    Context* ctx
    Goals* goals
    const View* view
    const Record* schedule
    size_t first            # of the starts
    uint32_t size
    int16_t max_hops
    Lane* lanes
    GroupVertex* vertices   # per vertex
    Vectors vectors
    VectorId* held          # per state
    VectorId leaving        # scratch

    # Per vertex and lane. The stride is odd in blocks, so that one lane does not fall on few lines of the cache.
    size_t stride
    int16_t* first_hops
    StateId* first_state
    FirstArrival* arrivals  # scratch, for one lane

    VertexId* queue         # a ring of the vertices that have more to pass on in this instant
    size_t queue_mask
    size_t n_queued
    size_t n_served
    uint64_t crossings_left
    LaneId sampled          # to look at next
    size_t n_labels         # about as many as each source would have alone
    bint gave_up


cdef inline Features supported() noexcept nogil:
    # It keeps one arrival per vertex and no parents, so it serves walks alone.
    return FILTERS | WALKS


cdef inline size_t group_bytes(const Goals* goals) noexcept nogil:
    return <size_t>goals.ctx.control.memory_limit // GROUP_MEMORY_DIVISOR


cdef inline size_t largest_group(const Goals* goals) noexcept nogil:
    # That fits in memory, with two vectors for each vertex.
    cdef size_t n_vertices = goals.index.shape.n_vertices
    cdef size_t fixed = 2 * sizeof(Record) * goals.index.shape.n_slots + sizeof(VectorId) * goals.index.shape.n_states
    cdef size_t per_block = (n_vertices + 1) * LANES_PER_BLOCK * (3 * sizeof(int16_t) + sizeof(StateId))
    cdef size_t n_blocks = (group_bytes(goals) - min(fixed, group_bytes(goals))) // per_block
    return min(n_blocks * LANES_PER_BLOCK, <size_t>LARGEST_SOURCE_GROUP)


cdef inline void open_group(
    SourceGroup* group, Goals* goals, const Record* schedule, size_t first, size_t stop
) noexcept nogil:
    cdef Context* ctx = goals.ctx
    cdef const Index* index = goals.index
    cdef size_t n_vertices = index.shape.n_vertices, n_blocks = blocks_for(stop - first)
    cdef size_t n_fitting = group_bytes(goals) // (n_blocks * LANES_PER_BLOCK * sizeof(int16_t))
    cdef VertexId vertex
    cdef LaneId lane
    cdef StateId state
    cdef Waiting waiting
    group.ctx, group.goals, group.view, group.schedule = ctx, goals, &goals.labels.view, schedule
    group.first, group.size = first, fit32(stop - first)
    group.max_hops = fit15(min(goals.rule.max_hops, <uint32_t>UNCOUNTED))
    group.n_queued = group.n_served = group.sampled = group.n_labels = group.gave_up = 0
    # Where an instant takes so many passes that the sources would be quicker alone, they are left to go alone.
    group.crossings_left = (group.size // LABELS_PER_CROSSING + LABELS_PER_CROSSING) * <uint64_t>index.shape.n_arcs
    open_vectors(ctx, &group.vectors, n_blocks, fit32(min(n_fitting, index.shape.n_states + n_vertices + 1)))
    group.leaving = take_vector(&group.vectors)
    group.held = zeros(ctx, index.shape.n_states)
    group.stride = (n_blocks | 1) * LANES_PER_BLOCK
    group.first_hops = aligned_blocks(ctx, n_vertices * (n_blocks | 1))
    clear_blocks(group.first_hops, n_vertices * (n_blocks | 1))
    group.first_state = zeros(ctx, n_vertices * group.stride)
    group.arrivals = <FirstArrival*>allocate(ctx, n_vertices, sizeof(FirstArrival))
    group.queue_mask = (<size_t>1 << bit_length(n_vertices)) - 1
    group.queue = numbers(ctx, group.queue_mask + 1)
    group.vertices = <GroupVertex*>allocate(ctx, n_vertices, sizeof(GroupVertex))
    for vertex in range(index.shape.n_vertices):
        state = index.first_state[vertex]
        waiting = Waiting(index.first_slot[vertex], state, state, state, 0)
        group.vertices[vertex] = GroupVertex(waiting, state, NONE, False, False, 0)
    group.lanes = <Lane*>allocate(ctx, group.size, sizeof(Lane))
    for lane in range(group.size):
        start_from(goals, first + lane)
        vertex = goals.labels.source
        group.lanes[lane].exits = Span(goals.labels.first_exit, goals.labels.stop_exit)
        group.lanes[lane].next, group.vertices[vertex].lane = group.vertices[vertex].lane, lane


cdef inline void arrive(SourceGroup* group, VertexId vertex, StateId state) noexcept nogil:
    cdef const int16_t* hops = lanes_of(&group.vectors, group.held[state])
    cdef size_t at = vertex * group.stride
    note_firsts(group.first_hops + at, group.first_state + at, hops, state, group.max_hops, group.vectors.n_blocks)
    if group.view.feed_first[state] == group.view.feed_stop[state]:
        give_back(&group.vectors, &group.held[state])


cdef inline void catch_up(SourceGroup* group, VertexId vertex, int64_t now) noexcept nogil:
    cdef GroupVertex* at = &group.vertices[vertex]
    cdef StateId stop = group.goals.index.first_state[vertex + 1]
    while at.coming < stop and group.view.state_time[at.coming] < now:
        if group.held[at.coming]:
            arrive(group, vertex, at.coming)
        at.coming += 1
    admit(&group.vectors, group.view, group.held, &at.waiting, at.coming)


cdef inline void queue_if_chained(SourceGroup* group, VertexId vertex, StateId state, int64_t now) noexcept nogil:
    cdef const View* view = group.view
    cdef GroupVertex* at = &group.vertices[vertex]
    if not at.has_left or at.left_at != now or at.is_queued or view.state_time[state] != now:
        return  # a slot that is yet to be passed will look for itself
    if view.feed_first[state] < min(at.waiting.slot, view.feed_stop[state]):
        at.is_queued = True
        group.queue[group.n_queued & group.queue_mask] = vertex
        group.n_queued += 1


cdef inline void cross(
    SourceGroup* group, SlotId slot, int64_t now, const int16_t* one, const int16_t* other
) noexcept nogil:
    # Takes the walks of two vectors over the slot's arcs.
    cdef const View* view = group.view
    cdef Vectors* vectors = &group.vectors
    cdef ArcId arc
    cdef StateId state
    cdef VertexId vertex
    cdef VectorId rival
    cdef uint32_t n_arcs = view.arc_start[slot + 1] - view.arc_start[slot]
    group.gave_up = n_arcs > group.crossings_left
    group.crossings_left -= min(<uint64_t>n_arcs, group.crossings_left)
    for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
        state = view.arc_state[arc]
        vertex = view.state_vertex[state]
        if view.state_time[state] > group.goals.rule.until or is_blocked(&group.goals.rule, vertex):
            continue
        if not group.held[state]:
            catch_up(group, vertex, now)
        rival = rival_of(view, group.held, &group.vertices[vertex].waiting, state)
        if rival and not would_gain(lanes_of(vectors, rival), one, other, vectors.n_blocks):
            continue
        if not group.held[state]:
            group.held[state] = take_vector(vectors)
        if vectors.ran_out:
            group.gave_up = True
            break
        if add_hop(lanes_of(vectors, group.held[state]), one, other, vectors.n_blocks):
            queue_if_chained(group, vertex, state, now)
    spend(group.ctx, STEPS_PER_CROSSING * <uint64_t>n_arcs)


cdef inline VectorId with_sources(SourceGroup* group, LaneId lane, SlotId slot, VectorId vector) noexcept nogil:
    # The vector, or a copy in which those who may start by this slot have no hops.
    cdef int16_t* leaving = lanes_of(&group.vectors, group.leaving)
    cdef size_t n_bytes = group.vectors.n_blocks * LANES_PER_BLOCK * sizeof(int16_t)
    while lane != NONE:
        if group.lanes[lane].exits.first <= slot < group.lanes[lane].exits.stop:
            if vector != group.leaving:
                memcpy(leaving, lanes_of(&group.vectors, vector), n_bytes)
            leaving[lane], vector = 0, group.leaving
        lane = group.lanes[lane].next
    return vector


cdef inline void depart(SourceGroup* group, VertexId vertex, SlotId slot, int64_t now) noexcept nogil:
    cdef GroupVertex* at = &group.vertices[vertex]
    at.waiting.slot, at.has_left, at.left_at = slot, True, now
    catch_up(group, vertex, now)
    cdef VectorId older = with_sources(group, at.lane, slot, older_of(group.held, &at.waiting))
    cdef const int16_t* one = lanes_of(&group.vectors, older)
    cdef const int16_t* other = lanes_of(&group.vectors, at.waiting.newer)
    if older:
        group.n_labels += min(one[group.sampled], other[group.sampled]) < group.max_hops
        group.sampled = group.sampled + 1 if group.sampled + 1 < group.size else 0
        cross(group, slot, now, one, other)
    pass_slot(&group.vectors, group.view, group.held, &at.waiting)
    if at.coming < group.goals.index.first_state[vertex + 1] and group.held[at.coming]:
        queue_if_chained(group, vertex, at.coming, now)
    spend(group.ctx, 1)


cdef inline void close_instant(SourceGroup* group, int64_t now) noexcept nogil:
    cdef GroupVertex* at
    cdef const int16_t* hops
    while group.n_served < group.n_queued and not group.gave_up:
        at = &group.vertices[group.queue[group.n_served & group.queue_mask]]
        group.n_served, at.is_queued = group.n_served + 1, False
        hops = lanes_of(&group.vectors, group.held[at.coming])
        cross(group, group.view.feed_first[at.coming], now, hops, hops)


cdef inline void fetch_coming(const SourceGroup* group, const Record* coming) noexcept nogil:
    # The scan goes by time and the index by vertex, so each link from a slot to its first state is asked for early.
    cdef const View* view = group.view
    cdef StateId state = view.arc_state[view.arc_start[coming[<int>ARCS_AHEAD].item]]
    prefetch(view.arc_start + coming[<int>FEEDS_AHEAD].item)
    prefetch(view.arc_state + view.arc_start[coming[<int>SLOTS_AHEAD].item])
    prefetch(view.state_vertex + state)
    prefetch(view.state_time + state)
    prefetch(view.feed_first + state)
    prefetch(view.feed_stop + state)
    prefetch(group.held + state)


cdef inline void follow_group(void* argument) noexcept nogil:
    cdef SourceGroup* group = <SourceGroup*>argument
    cdef const View* view = group.view
    cdef const Record* schedule = group.schedule
    cdef const StateId* first_state = group.goals.index.first_state
    cdef int64_t began = INT64_MAX
    cdef uint32_t i
    cdef VertexId vertex
    cdef StateId state
    for i in range(group.size):
        if group.lanes[i].exits.first < group.lanes[i].exits.stop:
            began = min(began, view.slot_time[group.lanes[i].exits.first])
    i = first_with_key(schedule, view.n_slots, began)
    while i < view.n_slots and schedule[i].key <= group.goals.rule.until and not group.gave_up:
        if i + FEEDS_AHEAD < view.n_slots:
            fetch_coming(group, schedule + i)
        depart(group, schedule[i].group, schedule[i].item, schedule[i].key)
        i += 1
        if i == view.n_slots or schedule[i].key != schedule[i - 1].key:
            close_instant(group, schedule[i - 1].key)
    for vertex in range(group.goals.index.shape.n_vertices):
        for state in range(group.vertices[vertex].coming, first_state[vertex + 1]):
            if group.held[state]:
                arrive(group, vertex, state)
    group.gave_up |= group.vectors.ran_out


cdef inline size_t list_lane(const SourceGroup* group, size_t lane) noexcept nogil:
    # Leaves the rows of one source in `arrivals`, by vertex. Returns their number, or NONE if one has more hops than
    # its lane can count.
    cdef const int16_t* hops = group.first_hops + lane
    cdef const StateId* states = group.first_state + lane
    cdef Goals* goals = group.goals
    cdef FirstArrival* arrivals = group.arrivals
    cdef VertexId vertex
    cdef size_t i, n = 0, n_kept = 0, stride = group.stride
    cdef bint is_uncounted = False
    start_from(goals, group.first + lane)
    for vertex in range(goals.index.shape.n_vertices):
        arrivals[n] = FirstArrival(vertex, hops[vertex * stride], states[vertex * stride])
        is_uncounted |= arrivals[n].hops == UNCOUNTED
        n += (arrivals[n].hops != UNREACHED) & (vertex != goals.labels.source)
    spend(group.ctx, 1 + goals.index.shape.n_vertices // READ_PER_STEP)
    if is_uncounted:
        return NONE
    if goals.wanted.ends == NULL and goals.rule.arrive_by == NULL:
        return n
    for i in range(n):
        arrivals[n_kept] = arrivals[i]
        n_kept += may_end(goals, arrivals[i].state, arrivals[i].hops)
    return n_kept
