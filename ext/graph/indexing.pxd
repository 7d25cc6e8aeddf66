# Builds an index from edges.
#
# The arcs are sorted twice, by where they arrive to number the states, and by where they leave to number the slots.
# Both sorts are stable, so each slot's arcs come out in the order of their states, with repeats side by side.

from libc.math cimport isfinite
from libc.stdint cimport INT64_MAX, int64_t, uint32_t
from libc.string cimport memset

from base.context cimport Context, invalid, past_limit
from base.memory cimport allocate, allocate_zeros, free_handed_over, hand_over, hand_over_all, numbers, resize
from base.running cimport in_parallel
from base.sorting cimport Record
from base.tuning cimport BUCKET_BITS, EDGES_PER_CHUNK
from base.values cimport MAX_ARCS, MAX_VERTICES, float_of_key

from structs cimport EdgeList

from graph.contact_indexing cimport index_contacts
from graph.grouping cimport Grouping, first_vertex, threads_for
from graph.index cimport Index, arrivals_at
from graph.levels cimport has_levels
from graph.narrowing cimport narrow_edges
from graph.passes cimport NEW_STATE_SHIFT, Arcs, Passes, next_pass, open_passes
from graph.reversal cimport turned_round
from graph.row_indexing cimport index_rows


cdef struct Builder:
    Context* ctx
    Index* index
    Passes passes       # its `ends` are overwritten, vertex by vertex, with the number of its first state or slot
    uint32_t* origins   # these two as in `Arcs`
    uint32_t* states_before
    size_t n_records    # in the passes before this one
    # Per bucket of the pass, the distinct (vertex, time) pairs and the distinct records before it.
    size_t pairs_before[(1 << BUCKET_BITS) + 1]
    size_t arcs_before[(1 << BUCKET_BITS) + 1]


cdef inline void count_bucket(void* argument, size_t bucket, int _thread) noexcept nogil:
    cdef Builder* builder = <Builder*>argument
    cdef const Grouping* sorted = &builder.passes.sorted
    cdef size_t i, start = sorted.start[bucket], stop = sorted.start[bucket + 1]
    cdef size_t pairs = start < stop, arcs = pairs
    cdef const Record* records = sorted.records
    cdef bint new_pair
    for i in range(start + 1, stop):
        new_pair = (records[i].key != records[i - 1].key) | (records[i].group != records[i - 1].group)
        pairs += new_pair
        arcs += new_pair | (records[i].item != records[i - 1].item)
    builder.pairs_before[bucket + 1], builder.arcs_before[bucket + 1] = pairs, arcs


cdef inline void count_pass(Builder* builder, uint32_t* n_pairs, uint32_t* n_arcs) noexcept nogil:
    # Adds to both.
    cdef const Grouping* sorted = &builder.passes.sorted
    cdef size_t bucket
    in_parallel(builder.ctx, threads_for(builder.ctx, sorted.n_records), sorted.n_buckets, count_bucket, builder)
    builder.pairs_before[0], builder.arcs_before[0] = n_pairs[0], n_arcs[0]
    for bucket in range(sorted.n_buckets):
        builder.pairs_before[bucket + 1] += builder.pairs_before[bucket]
        builder.arcs_before[bucket + 1] += builder.arcs_before[bucket]
    n_pairs[0], n_arcs[0] = builder.pairs_before[sorted.n_buckets], builder.arcs_before[sorted.n_buckets]


cdef inline void write_states(void* argument, size_t bucket, int _thread) noexcept nogil:
    cdef const Builder* builder = <Builder*>argument
    cdef const Grouping* sorted = &builder.passes.sorted
    cdef Index index = builder.index[0]
    cdef size_t vertex, i, start = sorted.start[bucket], stop, n = builder.pairs_before[bucket]
    cdef size_t offset = builder.n_records, first = builder.passes.first_vertex
    cdef const Record* records = sorted.records
    cdef uint32_t* origins = builder.origins
    cdef int64_t last_time = 0
    cdef uint32_t is_new
    for vertex in range(first + first_vertex(sorted, bucket), first + first_vertex(sorted, bucket + 1)):
        stop = index.first_state[vertex]
        index.first_state[vertex] = n
        for i in range(start, stop):
            if (offset + i) % EDGES_PER_CHUNK == 0:
                builder.states_before[(offset + i) // EDGES_PER_CHUNK] = n
            is_new = (i == start) | (records[i].key != last_time)
            n, last_time = n + is_new, records[i].key
            index.state_vertex[n - 1], index.state_time[n - 1] = vertex, last_time
            origins[offset + i] = records[i].item | is_new << NEW_STATE_SHIFT
        start = stop


cdef inline void write_slots(void* argument, size_t bucket, int _thread) noexcept nogil:
    cdef const Builder* builder = <Builder*>argument
    cdef const Grouping* sorted = &builder.passes.sorted
    cdef Index index = builder.index[0]
    cdef size_t vertex, i, start = sorted.start[bucket], stop, first = builder.passes.first_vertex
    cdef size_t n = builder.pairs_before[bucket], n_arcs = builder.arcs_before[bucket]
    cdef const Record* records = sorted.records
    for vertex in range(first + first_vertex(sorted, bucket), first + first_vertex(sorted, bucket + 1)):
        stop = index.first_slot[vertex]
        index.first_slot[vertex] = n
        for i in range(start, stop):
            if i == start or records[i].key != records[i - 1].key:
                index.slot_time[n], index.arc_start[n] = records[i].key, n_arcs
                n += 1
            elif records[i].item == records[i - 1].item:
                continue
            index.arc_state[n_arcs] = records[i].item
            n_arcs += 1
        start = stop


cdef inline void number_states(Builder* builder) noexcept nogil:
    # After the first pass, arrays get room for all that the others may add. What stays untouched costs no memory.
    cdef Context* ctx = builder.ctx
    cdef Index* index = builder.index
    cdef Passes* passes = &builder.passes
    cdef uint32_t n_arcs = 0
    while next_pass(passes, index.first_state):
        count_pass(builder, &index.shape.n_states, &n_arcs)
        if index.state_time == NULL:
            index.state_vertex = numbers(ctx, index.shape.n_states + passes.n_left)
            index.state_time = <int64_t*>allocate(ctx, index.shape.n_states + passes.n_left, sizeof(int64_t))
        in_parallel(ctx, threads_for(ctx, passes.sorted.n_records), passes.sorted.n_buckets, write_states, builder)
        builder.n_records += passes.sorted.n_records
    index.first_state[index.shape.n_vertices] = index.shape.n_states
    resize(ctx, &index.state_vertex, index.shape.n_states * sizeof(uint32_t))
    resize(ctx, &index.state_time, index.shape.n_states * sizeof(int64_t))


cdef inline void number_slots(Builder* builder) noexcept nogil:
    cdef Context* ctx = builder.ctx
    cdef Index* index = builder.index
    cdef Passes* passes = &builder.passes
    # If every edge works both ways in no time, the slots are the states, and each pass writes the times that it read.
    cdef bint is_symmetric = index.shape.instantaneous and not passes.arcs.edges.directed
    cdef size_t most_slots
    while next_pass(passes, index.first_slot):
        count_pass(builder, &index.shape.n_slots, &index.shape.n_arcs)
        if index.slot_time == NULL:
            most_slots = index.shape.n_states if is_symmetric else index.shape.n_slots + passes.n_left
            index.slot_time = index.state_time if is_symmetric else <int64_t*>allocate(ctx, most_slots, sizeof(int64_t))
            index.arc_start = numbers(ctx, most_slots + 1)
            index.arc_state = numbers(ctx, index.shape.n_arcs + passes.n_left)
        in_parallel(ctx, threads_for(ctx, passes.sorted.n_records), passes.sorted.n_buckets, write_slots, builder)
    index.first_slot[index.shape.n_vertices] = index.shape.n_slots
    index.arc_start[index.shape.n_slots] = index.shape.n_arcs
    if not is_symmetric:
        resize(ctx, &index.slot_time, index.shape.n_slots * sizeof(int64_t))
    resize(ctx, &index.arc_start, (<size_t>index.shape.n_slots + 1) * sizeof(uint32_t))
    resize(ctx, &index.arc_state, index.shape.n_arcs * sizeof(uint32_t))


cdef inline void find_largest_time(Context* ctx, Index* index) noexcept nogil:
    cdef int64_t first_key = INT64_MAX
    cdef uint32_t slot
    for slot in range(index.shape.n_slots):
        first_key = min(first_key, index.slot_time[slot])
    cdef double first = float_of_key(first_key), last = float_of_key(index.shape.everywhere.last)
    if not (isfinite(first) and isfinite(last)):
        invalid(ctx, "a float time is infinite or not a number; give the edge a finite time, or drop it")
    index.shape.largest_time = max(-first, last)


cdef inline void index_arcs(Context* ctx, EdgeList edges, Index* index) noexcept nogil:
    # Fills in the arrays and their sizes. The edges are already turned round.
    cdef size_t n = edges.n_rows * (1 if edges.directed else 2)
    cdef Builder builder
    memset(&builder, 0, sizeof(Builder))
    builder.ctx, builder.index = ctx, index
    builder.origins, builder.states_before = numbers(ctx, n), numbers(ctx, n // EDGES_PER_CHUNK + 1)
    index.first_state, index.first_slot = numbers(ctx, edges.n_vertices + 1), numbers(ctx, edges.n_vertices + 1)
    open_passes(ctx, &builder.passes, Arcs(edges, index.shape.backward, n, NULL, NULL, NULL))
    number_states(&builder)
    open_passes(ctx, &builder.passes, Arcs(
        edges, index.shape.backward, builder.n_records, builder.origins, builder.states_before, index.state_time
    ))
    number_slots(&builder)
    free_handed_over(hand_over(ctx, builder.passes.sorted.records))
    free_handed_over(hand_over(ctx, builder.origins))
    free_handed_over(hand_over(ctx, builder.states_before))


cdef inline Index* index_edges(Context* ctx, const EdgeList* edges) noexcept nogil:
    if edges.n_rows > MAX_ARCS // (1 if edges.directed else 2) or edges.n_vertices > MAX_VERTICES:
        past_limit(ctx, "too many edges or vertices for one index; filter them, or split them by time")
    cdef bint backward = edges.backward
    cdef Index* index = <Index*>allocate_zeros(ctx, 1, sizeof(Index))
    index.shape.n_vertices, index.shape.n_rows, index.shape.backward = edges.n_vertices, edges.n_rows, backward
    index.shape.float_times, index.shape.instantaneous = edges.float_times, edges.arrival == NULL
    index.shape.has_rows = edges.keep_rows or has_levels(edges) or edges.by_id != NULL
    index.shape.has_amounts, index.shape.float_amounts = edges.amount != NULL, edges.amount_is_real
    index.shape.has_trips, index.shape.lasting = edges.trip != NULL, edges.end != NULL
    cdef EdgeList facing = turned_round(edges[0]) if backward else edges[0]
    cdef void* narrowed = NULL
    if edges.has_purpose:
        narrow_edges(ctx, &facing, backward, index.shape.has_rows, &narrowed)
    if index.shape.lasting:
        index_contacts(ctx, &facing, index)
    elif index.shape.has_rows:
        index_rows(ctx, facing, index)
    else:
        index_arcs(ctx, facing, index)
    free_handed_over(hand_over(ctx, narrowed))
    index.shape.everywhere = arrivals_at(index, NULL, NULL)
    if edges.float_times and index.shape.n_arcs:
        find_largest_time(ctx, index)
    index.blocks = hand_over_all(ctx)
    return index
