# Builds an index from edges that are crossed at one time each, with or without rows and levels.
#
# The arcs are sorted twice, by where they arrive to number the states, and by where they leave to number the slots.
# Both sorts are stable, so each slot's arcs come out in the order of their states, with repeats side by side, and those
# in the order of their ids or kinds.

from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memset

from base.bits cimport NONE
from base.context cimport Context
from base.fitting cimport fit32
from base.ids cimport ArcId, LevelId, RowId, SlotId, StateId, VertexId
from base.memory cimport allocate, allocate_zeros, discard, numbers, resize
from base.running cimport Job, in_parallel
from base.sorting cimport Record, order_ties
from base.tuning cimport BUCKET_BITS, RECORDS_PER_BLOCK, RECORDS_PER_PASS, SORTING_MEMORY_DIVISOR, SORTING_PASSES

from structs cimport EdgeList

from graph.arcs cimport NEW_STATE_SHIFT, Arcs, all_go_both_ways, arcs_of, are_alike, row_of, rows_in_order, tail_of
from graph.grouping cimport (
    Grouping, SortPass, bucket_vertex, close_grouping, drop_spare, next_pass, open_grouping, threads_for,
)
from graph.index cimport Index, open_rows


cdef struct ArcBuilder:
    Context* ctx
    Index* index
    Grouping grouping       # its `ends` are overwritten, vertex by vertex, with the number of its first state or slot
    uint32_t* origins       # these two as in `Arcs`
    StateId* states_before
    StateId* state_of       # with rows: per serial
    const LevelId* row_level    # or NULL
    # Per bucket of the pass, the states or slots and the arcs before it.
    size_t nodes_before[(1 << BUCKET_BITS) + 1]
    size_t arcs_before[(1 << BUCKET_BITS) + 1]


cdef inline bint differ(Record one, Record other) noexcept nogil:
    # In their state or slot.
    return (one.key != other.key) | (one.group != other.group)


cdef inline void order_by_level(const ArcBuilder* builder, size_t bucket) noexcept nogil:
    # A record's group becomes twice its level, plus a bit that tells each vertex from the one before.
    cdef const SortPass* now = &builder.grouping.now
    cdef EdgeList edges = builder.grouping.arcs.edges
    cdef const LevelId* row_level = builder.row_level
    cdef Record* records = now.records
    cdef size_t i, start = now.start[bucket], stop = now.start[bucket + 1]
    cdef VertexId vertex = NONE
    cdef uint32_t parity = 0
    for i in range(start, stop):
        parity, vertex = parity ^ (records[i].group != vertex), records[i].group
        records[i].group = 2 * row_level[row_of(&edges, records[i].item)] + parity
    order_ties(records + start, stop - start, 1, now.spare + start)


cdef inline StateId head_in(const StateId* state_of, Record record) noexcept nogil:
    # In the second sort.
    return record.item if state_of == NULL else state_of[record.item]


cdef inline bint is_repeat(const ArcBuilder* builder, const Record* record) noexcept nogil:
    # Of the arc before it in its slot, in an index with rows.
    cdef const EdgeList* edges = &builder.grouping.arcs.edges
    cdef uint32_t serial = record.item, before = (record - 1).item
    return builder.state_of[serial] == builder.state_of[before] and are_alike(
        edges, row_of(edges, serial), row_of(edges, before)
    )


cdef inline void count_bucket(void* argument, size_t bucket, int _thread) noexcept nogil:
    cdef ArcBuilder* builder = <ArcBuilder*>argument
    cdef const SortPass* now = &builder.grouping.now
    cdef const Record* records = now.records
    cdef const StateId* state_of = builder.state_of
    cdef size_t i, start = now.start[bucket], stop = now.start[bucket + 1]
    cdef size_t n_nodes = start < stop, n_arcs = stop - start
    cdef bint may_repeat = builder.grouping.arcs.origins != NULL and builder.grouping.arcs.edges.by_id == NULL
    cdef bint is_new
    if builder.row_level != NULL:
        order_by_level(builder, bucket)
    for i in range(start + 1, stop):
        is_new = differ(records[i], records[i - 1])
        n_nodes += is_new
        if may_repeat and state_of == NULL:
            n_arcs -= (not is_new) & (records[i].item == records[i - 1].item)
        elif may_repeat and not is_new:
            n_arcs -= is_repeat(builder, records + i)
    builder.nodes_before[bucket + 1], builder.arcs_before[bucket + 1] = n_nodes, n_arcs


cdef inline void for_each_bucket(ArcBuilder* builder, Job job) noexcept nogil:
    cdef const SortPass* now = &builder.grouping.now
    in_parallel(builder.ctx, threads_for(builder.ctx, now.n_records), now.n_buckets, job, builder)


cdef inline void count_pass(ArcBuilder* builder, uint32_t* n_nodes, uint32_t* n_arcs) noexcept nogil:
    # Adds to both.
    cdef size_t bucket, n_buckets = builder.grouping.now.n_buckets
    for_each_bucket(builder, count_bucket)
    builder.nodes_before[0], builder.arcs_before[0] = n_nodes[0], n_arcs[0]
    for bucket in range(n_buckets):
        builder.nodes_before[bucket + 1] += builder.nodes_before[bucket]
        builder.arcs_before[bucket + 1] += builder.arcs_before[bucket]
    n_nodes[0], n_arcs[0] = fit32(builder.nodes_before[n_buckets]), fit32(builder.arcs_before[n_buckets])


cdef inline void note_rows(const ArcBuilder* builder, size_t bucket) noexcept nogil:
    # What an index with rows keeps of the first sort, beside its states.
    cdef const SortPass* now = &builder.grouping.now
    cdef EdgeList edges = builder.grouping.arcs.edges
    cdef const Record* records = now.records
    cdef const uint32_t* origins = builder.origins + builder.grouping.n_before
    cdef VertexId* tails = builder.index.tails + builder.grouping.n_before
    cdef LevelId* state_level = builder.index.state_level
    cdef StateId* state_of = builder.state_of
    cdef StateId state = fit32(builder.nodes_before[bucket]) - 1
    cdef size_t i
    for i in range(now.start[bucket], now.start[bucket + 1]):
        state += origins[i] >> NEW_STATE_SHIFT
        state_of[records[i].item], tails[i] = state, tail_of(&edges, records[i].item)
        if state_level != NULL:
            state_level[state] = records[i].group // 2


cdef inline void write_states(void* argument, size_t bucket, int _thread) noexcept nogil:
    cdef const ArcBuilder* builder = <ArcBuilder*>argument
    cdef const SortPass* now = &builder.grouping.now
    cdef Index index = builder.index[0]
    cdef size_t i, start = now.start[bucket], stop, offset = builder.grouping.n_before, n = builder.nodes_before[bucket]
    cdef const Record* records = now.records
    cdef uint32_t* origins = builder.origins
    cdef Record last = Record(0, 0, 0)
    cdef uint32_t is_new
    cdef VertexId vertex, first = now.first_vertex
    for vertex in range(first + bucket_vertex(now, bucket), first + bucket_vertex(now, bucket + 1)):
        stop = index.first_state[vertex]
        index.first_state[vertex] = fit32(n)
        for i in range(start, stop):
            if (offset + i) % RECORDS_PER_BLOCK == 0:
                builder.states_before[(offset + i) // RECORDS_PER_BLOCK] = fit32(n)
            is_new = (i == start) | differ(records[i], last)
            n, last = n + is_new, records[i]
            index.state_vertex[n - 1], index.state_time[n - 1] = vertex, last.key
            origins[offset + i] = last.item | is_new << NEW_STATE_SHIFT
        if index.shape.has_rows:
            index.first_tail[vertex + 1] = fit32(offset + stop)
        start = stop
    if index.shape.has_rows:
        note_rows(builder, bucket)


cdef inline void write_slots(void* argument, size_t bucket, int _thread) noexcept nogil:
    cdef const ArcBuilder* builder = <ArcBuilder*>argument
    cdef const SortPass* now = &builder.grouping.now
    cdef Index index = builder.index[0]
    cdef size_t i, start = now.start[bucket], stop
    cdef const Record* records = now.records
    cdef const StateId* state_of = builder.state_of
    cdef EdgeList edges = builder.grouping.arcs.edges
    cdef StateId head
    cdef SlotId slot = fit32(builder.nodes_before[bucket])
    cdef ArcId arc = fit32(builder.arcs_before[bucket])
    cdef VertexId vertex, first = now.first_vertex
    for vertex in range(first + bucket_vertex(now, bucket), first + bucket_vertex(now, bucket + 1)):
        stop = index.first_slot[vertex]
        index.first_slot[vertex] = slot
        for i in range(start, stop):
            head = head_in(state_of, records[i])
            if i == start or differ(records[i], records[i - 1]):
                index.slot_time[slot], index.arc_start[slot] = records[i].key, arc
                if index.slot_level != NULL:
                    index.slot_level[slot] = records[i].group // 2
                slot += 1
            elif head == index.arc_state[arc - 1] and (state_of == NULL or is_repeat(builder, records + i)):
                if state_of != NULL:
                    index.first_like[row_of(&edges, records[i].item)] = index.arc_row[arc - 1]
                continue
            index.arc_state[arc] = head
            if state_of != NULL:
                index.arc_row[arc] = row_of(&edges, records[i].item)
            arc += 1
        start = stop


cdef inline void number_states(ArcBuilder* builder) noexcept nogil:
    # After the first pass, arrays get space for all that the others may add. What stays untouched costs no memory.
    cdef Context* ctx = builder.ctx
    cdef Index* index = builder.index
    cdef uint32_t n_arcs = 0
    cdef size_t most
    while next_pass(&builder.grouping, index.first_state):
        count_pass(builder, &index.shape.n_states, &n_arcs)
        if index.state_time == NULL:
            most = index.shape.n_states + builder.grouping.n_after
            index.state_vertex, index.state_time = numbers(ctx, most), <int64_t*>allocate(ctx, most, sizeof(int64_t))
            index.state_level = NULL if builder.row_level == NULL else numbers(ctx, most)
        for_each_bucket(builder, write_states)
    index.first_state[index.shape.n_vertices] = index.shape.n_states
    resize(ctx, &index.state_vertex, index.shape.n_states * sizeof(VertexId))
    resize(ctx, &index.state_time, index.shape.n_states * sizeof(int64_t))
    if index.state_level != NULL:
        resize(ctx, &index.state_level, index.shape.n_states * sizeof(LevelId))


cdef inline void number_slots(ArcBuilder* builder) noexcept nogil:
    cdef Context* ctx = builder.ctx
    cdef Index* index = builder.index
    # If every edge works both ways in no time, the slots are the states, and each pass writes the times that it read.
    cdef bint is_symmetric = index.shape.instantaneous and all_go_both_ways(&builder.grouping.arcs.edges)
    cdef size_t most
    while next_pass(&builder.grouping, index.first_slot):
        count_pass(builder, &index.shape.n_slots, &index.shape.n_arcs)
        if not builder.grouping.n_after:
            drop_spare(&builder.grouping)  # now, to lower the peak
        if index.slot_time == NULL:
            most = index.shape.n_states if is_symmetric else index.shape.n_slots + builder.grouping.n_after
            index.slot_time = index.state_time if is_symmetric else <int64_t*>allocate(ctx, most, sizeof(int64_t))
            index.slot_level = NULL if builder.row_level == NULL else numbers(ctx, most)
            index.arc_start = numbers(ctx, most + 1)
            index.arc_state = numbers(ctx, index.shape.n_arcs + builder.grouping.n_after)
            if index.shape.has_rows:
                open_rows(ctx, index, index.shape.n_arcs + builder.grouping.n_after)
        for_each_bucket(builder, write_slots)
    index.first_slot[index.shape.n_vertices] = index.shape.n_slots
    index.arc_start[index.shape.n_slots] = index.shape.n_arcs
    if not is_symmetric:
        resize(ctx, &index.slot_time, index.shape.n_slots * sizeof(int64_t))
    if index.slot_level != NULL:
        resize(ctx, &index.slot_level, index.shape.n_slots * sizeof(LevelId))
    resize(ctx, &index.arc_start, (index.shape.n_slots + 1) * sizeof(ArcId))
    resize(ctx, &index.arc_state, index.shape.n_arcs * sizeof(StateId))


cdef inline void index_arcs(Context* ctx, const EdgeList* edges, const LevelId* row_level, Index* index) noexcept nogil:
    # Fills in the arrays and their sizes. The edges are already reversed.
    cdef RowId* by_kind = rows_in_order(ctx, edges) if index.shape.has_rows else NULL
    cdef Arcs arcs = arcs_of(edges, edges.by_id if by_kind == NULL else by_kind, index.shape.has_rows)
    cdef size_t affordable = ctx.control.memory_limit // (SORTING_MEMORY_DIVISOR * 2 * sizeof(Record))
    cdef size_t capacity = max(arcs.count // SORTING_PASSES, min(affordable, <size_t>RECORDS_PER_PASS), 1)
    cdef ArcBuilder builder
    memset(&builder, 0, sizeof(ArcBuilder))
    builder.ctx, builder.index, builder.row_level = ctx, index, row_level
    builder.origins, builder.states_before = numbers(ctx, arcs.count), numbers(ctx, arcs.count // RECORDS_PER_BLOCK + 1)
    index.first_state, index.first_slot = numbers(ctx, edges.n_vertices + 1), numbers(ctx, edges.n_vertices + 1)
    open_grouping(ctx, &builder.grouping, arcs, capacity)
    if index.shape.has_rows:
        builder.state_of, index.shape.n_tails = numbers(ctx, arcs.count), fit32(builder.grouping.n_after)
        index.first_tail = <uint32_t*>allocate_zeros(ctx, edges.n_vertices + 1, sizeof(uint32_t))
        index.tails = numbers(ctx, index.shape.n_tails)
    number_states(&builder)
    discard(ctx, by_kind)

    arcs.count, arcs.origins, arcs.states_before = builder.grouping.n_before, builder.origins, builder.states_before
    arcs.state_time, arcs.tails = index.state_time, index.tails
    open_grouping(ctx, &builder.grouping, arcs, capacity)
    number_slots(&builder)
    close_grouping(&builder.grouping)
    discard(ctx, builder.origins)
    discard(ctx, builder.states_before)
    discard(ctx, builder.state_of)
