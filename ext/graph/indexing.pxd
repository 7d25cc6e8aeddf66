# Builds an index from edges.
#
# The arcs are sorted twice, by where they arrive to number the states, and by where they leave to number the slots.
# Both sorts are stable, so each slot's arcs come out in the order of their states, with repeats side by side.

from libc.math cimport isfinite
from libc.stdint cimport INT64_MAX, int64_t, uint32_t

from restless cimport RESTLESS_MAX_ARCS, RESTLESS_MAX_VERTICES, restless_edges, restless_time_of

from base.bits cimport NONE
from base.context cimport Context, invalid, past_limit
from base.memory cimport allocate, allocate_zeros, free_handed_over, hand_over, hand_over_all
from base.running cimport in_parallel
from base.sorting cimport Record
from base.tuning cimport BUCKET_BITS, EDGES_PER_CHUNK

from graph.contact_indexing cimport index_contacts
from graph.grouping cimport Grouping, first_vertex, group_by_vertex, threads_for
from graph.index cimport Index, arrivals_at
from graph.levels cimport has_levels
from graph.reversal cimport mirrored, turned_round
from graph.row_indexing cimport index_rows


cdef struct Builder:
    Context* ctx
    restless_edges edges
    bint backward
    Index* index
    Grouping sorted     # its `ends` are overwritten, vertex by vertex, with the number of its first state or slot
    # Per bucket, the distinct (vertex, time) pairs and the distinct records before it.
    size_t pairs_before[(1 << BUCKET_BITS) + 1]
    size_t arcs_before[(1 << BUCKET_BITS) + 1]


cdef inline Record arrival_record(const restless_edges* edges, bint backward, size_t row, bint flipped) noexcept nogil:
    # The item leads back to where and when the arc leaves. Without durations, the vertex says it all.
    cdef uint32_t tail = edges.dst[row] if flipped else edges.src[row]
    cdef uint32_t head = edges.src[row] if flipped else edges.dst[row]
    if head == tail:
        head = NONE
    if edges.arrival == NULL:
        return Record(key=mirrored(edges.departure[row], backward), group=head, item=tail)
    return Record(key=mirrored(edges.arrival[row], backward), group=head, item=2 * row + flipped)


cdef inline Record departure_record(
    const restless_edges* edges, bint backward, Record arrival, uint32_t state
) noexcept nogil:
    if edges.arrival == NULL:
        return Record(key=arrival.key, group=arrival.item, item=state)
    cdef uint32_t row = arrival.item // 2, tail = edges.dst[row] if arrival.item & 1 else edges.src[row]
    return Record(key=mirrored(edges.departure[row], backward), group=tail, item=state)


cdef inline int list_arcs(void* argument, size_t chunk, int _thread) except -1 nogil:
    cdef const Builder* builder = <Builder*>argument
    cdef restless_edges edges = builder.edges
    cdef Record* records = builder.sorted.records
    cdef bint backward = builder.backward
    cdef size_t row, first = chunk * EDGES_PER_CHUNK, faults = 0
    for row in range(first, min(first + EDGES_PER_CHUNK, edges.n_edges)):
        faults += max(edges.src[row], edges.dst[row]) >= edges.n_vertices
        if edges.arrival != NULL:
            faults += mirrored(edges.arrival[row], backward) < mirrored(edges.departure[row], backward)
        if edges.directed:
            records[row] = arrival_record(&edges, backward, row, False)
        else:
            records[2 * row] = arrival_record(&edges, backward, row, False)
            records[2 * row + 1] = arrival_record(&edges, backward, row, True)
    if faults:
        invalid(builder.ctx, "an edge has a vertex number out of range, or arrives before it leaves; fix or drop it")
    return 0


cdef inline int count_bucket(void* argument, size_t bucket, int _thread) except -1 nogil:
    cdef Builder* builder = <Builder*>argument
    cdef size_t i, start = builder.sorted.start[bucket], stop = builder.sorted.start[bucket + 1]
    cdef size_t pairs = start < stop, arcs = pairs
    cdef const Record* records = builder.sorted.records
    cdef bint new_pair
    for i in range(start + 1, stop):
        new_pair = (records[i].key != records[i - 1].key) | (records[i].group != records[i - 1].group)
        pairs += new_pair
        arcs += new_pair | (records[i].item != records[i - 1].item)
    builder.pairs_before[bucket + 1], builder.arcs_before[bucket + 1] = pairs, arcs
    return 0


cdef inline uint32_t* sort_and_count(Builder* builder, int threads) except NULL nogil:
    # Returns the array for each vertex's first pair, of which only the last entry, their count, is final.
    cdef Grouping* sorted = &builder.sorted
    cdef size_t bucket
    sorted.ends = <uint32_t*>allocate(builder.ctx, sorted.n_vertices + 1, sizeof(uint32_t))
    group_by_vertex(builder.ctx, sorted)
    in_parallel(builder.ctx, threads, sorted.n_buckets, count_bucket, builder)
    builder.pairs_before[0] = builder.arcs_before[0] = 0
    for bucket in range(sorted.n_buckets):
        builder.pairs_before[bucket + 1] += builder.pairs_before[bucket]
        builder.arcs_before[bucket + 1] += builder.arcs_before[bucket]
    sorted.ends[sorted.n_vertices] = builder.pairs_before[sorted.n_buckets]
    return sorted.ends


cdef inline int write_states(void* argument, size_t bucket, int _thread) except -1 nogil:
    # Also turns each record round, ready for the second sort.
    cdef const Builder* builder = <Builder*>argument
    cdef restless_edges edges = builder.edges
    cdef Index index = builder.index[0]
    cdef size_t vertex, i, start = builder.sorted.start[bucket], stop, n = builder.pairs_before[bucket]
    cdef Record* records = builder.sorted.records
    cdef int64_t last_time = 0
    for vertex in range(first_vertex(&builder.sorted, bucket), first_vertex(&builder.sorted, bucket + 1)):
        stop = index.first_state[vertex]
        index.first_state[vertex] = n
        for i in range(start, stop):
            n += (i == start) | (records[i].key != last_time)
            last_time = records[i].key
            index.state_vertex[n - 1], index.state_time[n - 1] = vertex, last_time
            records[i] = departure_record(&edges, index.shape.backward, records[i], n - 1)
        start = stop
    return 0


cdef inline int write_slots(void* argument, size_t bucket, int _thread) except -1 nogil:
    cdef const Builder* builder = <Builder*>argument
    cdef Index index = builder.index[0]
    cdef size_t vertex, i, start = builder.sorted.start[bucket], stop
    cdef size_t n = builder.pairs_before[bucket], n_arcs = builder.arcs_before[bucket]
    cdef const Record* records = builder.sorted.records
    for vertex in range(first_vertex(&builder.sorted, bucket), first_vertex(&builder.sorted, bucket + 1)):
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
    return 0


cdef inline int find_largest_time(Context* ctx, Index* index) except -1 nogil:
    cdef int64_t first_key = INT64_MAX
    cdef uint32_t slot
    for slot in range(index.shape.n_slots):
        first_key = min(first_key, index.slot_time[slot])
    cdef double first = restless_time_of(first_key), last = restless_time_of(index.shape.everywhere.last)
    if not (isfinite(first) and isfinite(last)):
        invalid(ctx, "a float time is infinite or not a number; give the edge a finite time, or drop it")
    index.shape.largest_time = max(-first, last)
    return 0


cdef inline int index_arcs(Context* ctx, restless_edges edges, Index* index) except -1 nogil:
    # Fills in the arrays and their sizes. The edges are already turned round.
    cdef size_t n = edges.n_edges * (1 if edges.directed else 2)
    cdef int threads = threads_for(ctx, n)
    cdef Builder builder
    cdef Grouping* sorted = &builder.sorted
    builder.ctx, builder.index, builder.edges, builder.backward = ctx, index, edges, index.shape.backward
    sorted.n_records, sorted.n_vertices = n, edges.n_vertices
    sorted.records = <Record*>allocate(ctx, n, sizeof(Record))
    sorted.spare = <Record*>allocate(ctx, n, sizeof(Record))
    in_parallel(ctx, threads, edges.n_edges // EDGES_PER_CHUNK + 1, list_arcs, &builder)

    index.first_state = sort_and_count(&builder, threads)
    index.shape.n_states = index.first_state[edges.n_vertices]
    index.state_vertex = <uint32_t*>allocate(ctx, index.shape.n_states, sizeof(uint32_t))
    index.state_time = <int64_t*>allocate(ctx, index.shape.n_states, sizeof(int64_t))
    in_parallel(ctx, threads, sorted.n_buckets, write_states, &builder)

    index.first_slot = sort_and_count(&builder, threads)
    free_handed_over(hand_over(ctx, sorted.spare))  # now, to lower the peak
    index.shape.n_slots, index.shape.n_arcs = index.first_slot[edges.n_vertices], builder.arcs_before[sorted.n_buckets]
    index.slot_time = <int64_t*>allocate(ctx, index.shape.n_slots, sizeof(int64_t))
    index.arc_start = <uint32_t*>allocate(ctx, <size_t>index.shape.n_slots + 1, sizeof(uint32_t))
    index.arc_state = <uint32_t*>allocate(ctx, index.shape.n_arcs, sizeof(uint32_t))
    index.arc_start[index.shape.n_slots] = index.shape.n_arcs
    in_parallel(ctx, threads, sorted.n_buckets, write_slots, &builder)
    free_handed_over(hand_over(ctx, sorted.records))
    return 0


cdef inline Index* build_index(Context* ctx, const restless_edges* edges, bint backward) except NULL nogil:
    if edges.n_edges > RESTLESS_MAX_ARCS // (1 if edges.directed else 2) or edges.n_vertices > RESTLESS_MAX_VERTICES:
        past_limit(ctx, "too many edges or vertices for one index; filter them, or split them by time")
    if edges.n_edges and (edges.src == NULL or edges.dst == NULL or edges.departure == NULL):
        invalid(ctx, "the edges lack a column; give `src`, `dst` and `departure`")
    cdef Index* index = <Index*>allocate_zeros(ctx, 1, sizeof(Index))
    index.shape.n_vertices, index.shape.n_rows, index.shape.backward = edges.n_vertices, edges.n_edges, backward
    index.shape.float_times, index.shape.instantaneous = edges.float_times, edges.arrival == NULL
    index.shape.has_rows = edges.keep_rows or has_levels(edges) or edges.by_id != NULL
    index.shape.has_amounts, index.shape.float_amounts = edges.amount != NULL, edges.float_amounts
    index.shape.has_trips, index.shape.lasting = edges.trip != NULL, edges.end != NULL
    cdef restless_edges facing = turned_round(edges[0]) if backward else edges[0]
    if index.shape.lasting:
        index_contacts(ctx, &facing, index)
    elif index.shape.has_rows:
        index_rows(ctx, facing, index)
    else:
        index_arcs(ctx, facing, index)
    index.shape.everywhere = arrivals_at(index, NULL, NULL)
    if edges.float_times and index.shape.n_arcs:
        find_largest_time(ctx, index)
    index.blocks = hand_over_all(ctx)
    return index
