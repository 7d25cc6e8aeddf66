# Builds an index that knows the row behind each arc, and tells states and slots apart by level.
#
# It sorts twice, as indexing.pxd does, but each record leads back to its row throughout. Rows go in by their ids,
# so arcs side by side have that order.

from libc.stdint cimport int64_t, uint32_t, uint8_t

from base.bits cimport NONE
from base.context cimport Context, invalid, poll
from base.memory cimport allocate, allocate_zeros, free_handed_over, hand_over, numbers
from base.sorting cimport Record, sort_with

from structs cimport EdgeList

from graph.grouping cimport Grouping, group_by_vertex
from graph.index cimport Index, open_rows
from graph.levels cimport has_levels, number_levels
from graph.reversal cimport mirrored


cdef struct RowBuilder:
    Context* ctx
    EdgeList edges    # turned round, if backward
    bint backward
    uint32_t* row_level     # or NULL
    Grouping sorted         # a record's item is twice its row, plus one if the arc goes from `dst` to `src`
    uint32_t* levels        # per record


cdef inline Record arrival_of(const RowBuilder* builder, uint32_t item) noexcept nogil:
    cdef const EdgeList* edges = &builder.edges
    cdef uint32_t row = item // 2, head = edges.src[row] if item & 1 else edges.dst[row]
    cdef int64_t time = edges.departure[row] if edges.arrival == NULL else edges.arrival[row]
    return Record(mirrored(time, builder.backward), NONE if edges.src[row] == edges.dst[row] else head, item)


cdef inline Record departure_of(const RowBuilder* builder, Record arrival) noexcept nogil:
    cdef const EdgeList* edges = &builder.edges
    cdef uint32_t row = arrival.item // 2
    cdef int64_t time = arrival.key if edges.arrival == NULL else mirrored(edges.departure[row], builder.backward)
    return Record(time, edges.dst[row] if arrival.item & 1 else edges.src[row], arrival.item)


cdef inline void check_ids(Context* ctx, const EdgeList* edges) noexcept nogil:
    if edges.by_id == NULL:
        return
    cdef uint8_t* is_listed = <uint8_t*>allocate_zeros(ctx, edges.n_rows, 1)
    cdef size_t i
    for i in range(edges.n_rows):
        if edges.by_id[i] >= edges.n_rows or is_listed[edges.by_id[i]]:
            invalid(ctx, "`by_id` has a row twice or out of range; list each once")
        is_listed[edges.by_id[i]] = True
    free_handed_over(hand_over(ctx, is_listed))


cdef inline void list_arcs(RowBuilder* builder) noexcept nogil:
    cdef const EdgeList* edges = &builder.edges
    cdef Record* record = builder.sorted.records
    cdef size_t i, row
    for i in range(edges.n_rows):
        row = i if edges.by_id == NULL else edges.by_id[i]
        if max(edges.src[row], edges.dst[row]) >= edges.n_vertices:
            invalid(builder.ctx, "an edge has a vertex number out of range; fix or drop it")
        record[0] = arrival_of(builder, 2 * row)
        if record.key < mirrored(edges.departure[row], builder.backward):
            invalid(builder.ctx, "an edge arrives before it leaves; fix or drop it")
        if not edges.directed:
            record += 1
            record[0] = arrival_of(builder, 2 * row + 1)
        record += 1


cdef inline bint at_one_stop(const Record* a, const Record* b) noexcept nogil:
    return a.key == b.key and a.group == b.group


cdef inline void order_ties(RowBuilder* builder) noexcept nogil:
    # By level, where vertex and time are equal.
    cdef Record* records = builder.sorted.records
    cdef uint32_t* levels = builder.levels
    cdef size_t i, first, stop = 0, n = builder.sorted.n_records
    cdef int64_t time
    for i in range(n):
        levels[i] = builder.row_level[records[i].item // 2]
    while stop < n:
        first, time = stop, records[stop].key
        stop += 1
        while stop < n and at_one_stop(records + first, records + stop):
            stop += 1
        if stop - first > 1:
            for i in range(first, stop):
                records[i].key = levels[i]
            sort_with(records + first, stop - first, builder.sorted.spare)
            for i in range(first, stop):
                levels[i], records[i].key = records[i].key, time


cdef inline bint begins_node(const RowBuilder* builder, size_t i) noexcept nogil:
    cdef const Record* record = builder.sorted.records + i
    return not i or not at_one_stop(record - 1, record) or builder.levels[i - 1] != builder.levels[i]


cdef inline uint32_t* sort_and_count(RowBuilder* builder) noexcept nogil:
    # Returns each vertex's first state or slot, and then their count.
    cdef Grouping* sorted = &builder.sorted
    cdef uint32_t* firsts = <uint32_t*>allocate(builder.ctx, sorted.n_vertices + 1, sizeof(uint32_t))
    cdef size_t vertex, i, start = 0, stop, n = 0
    sorted.ends = firsts
    group_by_vertex(builder.ctx, sorted)
    if builder.row_level != NULL:
        order_ties(builder)
    for vertex in range(sorted.n_vertices):
        stop = firsts[vertex]
        firsts[vertex] = n
        for i in range(start, stop):
            n += begins_node(builder, i)
        start = stop
    firsts[sorted.n_vertices] = n
    poll(builder.ctx)
    return firsts


cdef inline void write_states(RowBuilder* builder, Index* index, uint32_t* state_of) noexcept nogil:
    cdef const Record* records = builder.sorted.records
    cdef size_t i, n = index.shape.n_states, state = 0, halved = builder.edges.directed != 0
    index.state_vertex = <uint32_t*>allocate(builder.ctx, n, sizeof(uint32_t))
    index.state_time = <int64_t*>allocate(builder.ctx, n, sizeof(int64_t))
    if builder.row_level != NULL:
        index.state_level = <uint32_t*>allocate(builder.ctx, n, sizeof(uint32_t))
    for i in range(builder.sorted.n_records):
        state += i > 0 and begins_node(builder, i)
        index.state_vertex[state], index.state_time[state] = records[i].group, records[i].key
        if builder.row_level != NULL:
            index.state_level[state] = builder.levels[i]
        state_of[records[i].item >> halved] = state


cdef inline void turn_records(RowBuilder* builder, Index* index) noexcept nogil:
    # From arrivals to departures, ready for the second sort.
    cdef Record* records = builder.sorted.records
    cdef size_t i, vertex, n_vertices = builder.sorted.n_vertices
    index.first_tail = <uint32_t*>allocate_zeros(builder.ctx, n_vertices + 1, sizeof(uint32_t))
    index.shape.n_tails = builder.sorted.n_records
    index.tails = numbers(builder.ctx, index.shape.n_tails)
    for i in range(builder.sorted.n_records):
        index.first_tail[records[i].group + 1] = i + 1
        records[i] = departure_of(builder, records[i])
        index.tails[i] = records[i].group
    for vertex in range(n_vertices):
        index.first_tail[vertex + 1] = max(index.first_tail[vertex + 1], index.first_tail[vertex])
    poll(builder.ctx)


cdef inline void write_slots(const RowBuilder* builder, Index* index, const uint32_t* state_of) noexcept nogil:
    cdef const Record* records = builder.sorted.records
    cdef size_t i, arc = 0, slot = 0, n = index.shape.n_slots, halved = builder.edges.directed != 0
    cdef uint32_t row, state
    index.slot_time = <int64_t*>allocate(builder.ctx, n, sizeof(int64_t))
    index.arc_start, index.arc_state = numbers(builder.ctx, n + 1), numbers(builder.ctx, builder.sorted.n_records)
    open_rows(builder.ctx, index, builder.sorted.n_records)
    if builder.row_level != NULL:
        index.slot_level = numbers(builder.ctx, n)
    for i in range(builder.sorted.n_records):
        row, state = records[i].item // 2, state_of[records[i].item >> halved]
        if begins_node(builder, i):
            index.slot_time[slot], index.arc_start[slot] = records[i].key, arc
            if builder.row_level != NULL:
                index.slot_level[slot] = builder.levels[i]
            slot += 1
        elif state == index.arc_state[arc - 1] and builder.edges.by_id == NULL:
            index.first_like[row] = index.arc_row[arc - 1]
            continue
        index.arc_state[arc], index.arc_row[arc] = state, row
        arc += 1
    index.arc_start[n] = index.shape.n_arcs = arc


cdef inline void index_rows(Context* ctx, EdgeList edges, Index* index) noexcept nogil:
    # Fills in the arrays and their sizes. The edges are already turned round.
    cdef size_t n = edges.n_rows * (1 if edges.directed else 2)
    cdef RowBuilder builder
    cdef Grouping* sorted = &builder.sorted
    builder.ctx, builder.edges, builder.backward, builder.row_level = ctx, edges, index.shape.backward, NULL
    check_ids(ctx, &edges)
    if has_levels(&edges):
        builder.row_level = number_levels(ctx, &edges, index)
    sorted.n_records, sorted.n_vertices = n, edges.n_vertices
    sorted.records = <Record*>allocate(ctx, n, sizeof(Record))
    sorted.spare = <Record*>allocate(ctx, n, sizeof(Record))
    builder.levels = <uint32_t*>allocate_zeros(ctx, n, sizeof(uint32_t))
    cdef uint32_t* state_of = <uint32_t*>allocate(ctx, n, sizeof(uint32_t))
    list_arcs(&builder)

    index.first_state = sort_and_count(&builder)
    index.shape.n_states = index.first_state[edges.n_vertices]
    write_states(&builder, index, state_of)
    turn_records(&builder, index)
    index.first_slot = sort_and_count(&builder)
    index.shape.n_slots = index.first_slot[edges.n_vertices]
    free_handed_over(hand_over(ctx, sorted.spare))  # now, to lower the peak
    write_slots(&builder, index, state_of)
    free_handed_over(hand_over(ctx, sorted.records))
    free_handed_over(hand_over(ctx, builder.levels))
    free_handed_over(hand_over(ctx, builder.row_level))
    free_handed_over(hand_over(ctx, state_of))
