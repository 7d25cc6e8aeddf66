# An index's arcs as records, sorted for one range of vertices at a time, so that they are never all held at once.
#
# They come from the edges for the first sort, by where they arrive. That leaves only each arc's origin, in the order of
# the states, from which they come for the second, by where they leave.

from libc.stdint cimport int64_t, uint32_t

from base.bits cimport NONE, bit_length, prefetch
from base.context cimport Context, invalid
from base.memory cimport allocate, allocate_zeros, free_handed_over, hand_over
from base.running cimport in_parallel
from base.sorting cimport Record
from base.tuning cimport (
    BUCKET_BITS, EDGES_PER_CHUNK, MOST_CHUNKS_JOINED, RECORDS_AHEAD, RECORDS_PER_BLOCK, RECORDS_PER_PASS,
    SORTING_MEMORY_DIVISOR, SORTING_PASSES,
)

from structs cimport EdgeList

from graph.grouping cimport Grouping, bucket_bits_for, finish_bucket, threads_for
from graph.reversal cimport mirrored

cdef enum:
    NEW_STATE_SHIFT = 31


cdef struct Arcs:
    EdgeList edges
    bint backward
    size_t count
    # For the second sort, or else NULL. An origin is the arc's tail, or with durations its number in the first sort.
    # Its top bit is set on a state's first arc.
    const uint32_t* origins
    const uint32_t* states_before   # per chunk
    const int64_t* state_time


cdef struct Passes:
    Context* ctx
    Arcs arcs
    size_t chunk_size
    size_t n_chunks
    size_t n_buckets    # of all passes
    uint32_t* places    # per chunk and bucket: a count, and in its pass where its next record goes
    uint32_t* sizes     # per bucket
    size_t n_left       # of the records, after this pass
    size_t capacity
    size_t room         # for records, which the second sort takes over
    size_t first_bucket
    size_t next_bucket
    uint32_t first_vertex
    Grouping sorted     # numbers its buckets and vertices from those firsts


cdef inline uint32_t tail_of(const EdgeList* edges, size_t arc) noexcept nogil:
    cdef size_t row = arc if edges.directed else arc >> 1
    return edges.src[row] if edges.directed or not arc & 1 else edges.dst[row]


cdef inline Record arrival_record(const Arcs* arcs, size_t arc) noexcept nogil:
    cdef const EdgeList* edges = &arcs.edges
    cdef size_t row = arc if edges.directed else arc >> 1
    cdef uint32_t tail = tail_of(edges, arc), head = edges.src[row] ^ edges.dst[row] ^ tail
    head |= -<uint32_t>(head == tail)
    if edges.arrival == NULL:
        return Record(key=mirrored(edges.departure[row], arcs.backward), group=head, item=tail)
    return Record(key=mirrored(edges.arrival[row], arcs.backward), group=head, item=arc)


cdef inline Record next_record(const Arcs* arcs, size_t place, uint32_t* n_states) noexcept nogil:
    # Its group is NONE for a self loop.
    if arcs.origins == NULL:
        return arrival_record(arcs, place)
    cdef uint32_t origin = arcs.origins[place] & (NONE >> 1)
    n_states[0] += arcs.origins[place] >> NEW_STATE_SHIFT
    if arcs.edges.arrival == NULL:
        return Record(key=arcs.state_time[n_states[0] - 1], group=origin, item=n_states[0] - 1)
    return Record(
        key=mirrored(arcs.edges.departure[origin if arcs.edges.directed else origin >> 1], arcs.backward),
        group=tail_of(&arcs.edges, origin), item=n_states[0] - 1,
    )


cdef inline uint32_t states_before(const Arcs* arcs, size_t place) noexcept nogil:
    return 0 if arcs.origins == NULL else arcs.states_before[place // EDGES_PER_CHUNK]


cdef inline void check_chunk(Context* ctx, const Arcs* arcs, size_t first, size_t stop) noexcept nogil:
    cdef EdgeList edges = arcs.edges
    cdef size_t row, faults = 0, ways = 1 if edges.directed else 2
    for row in range(first // ways, stop // ways):
        faults += max(edges.src[row], edges.dst[row]) >= edges.n_vertices
        if edges.arrival != NULL:
            faults += mirrored(edges.arrival[row], arcs.backward) < mirrored(edges.departure[row], arcs.backward)
    if faults:
        invalid(ctx, "an edge has a vertex number out of range, or arrives before it leaves; fix or drop it")


cdef inline void count_arcs(void* argument, size_t chunk, int _thread) noexcept nogil:
    cdef const Passes* passes = <Passes*>argument
    cdef Arcs arcs = passes.arcs
    cdef size_t place, first = chunk * passes.chunk_size, stop = min(first + passes.chunk_size, arcs.count)
    cdef uint32_t vertex, n_states = states_before(&arcs, first), shift = passes.sorted.shift
    cdef uint32_t* counts = passes.places + chunk * passes.n_buckets
    if arcs.origins == NULL:
        check_chunk(passes.ctx, &arcs, first, stop)
    for place in range(first, stop):
        vertex = next_record(&arcs, place, &n_states).group
        if vertex != NONE:
            counts[vertex >> shift] += 1


cdef inline void deal_arcs(void* argument, size_t chunk, int _thread) noexcept nogil:
    # The pass's own are picked first, a block at a time, which leaves no branch to guess.
    cdef const Passes* passes = <Passes*>argument
    cdef Arcs arcs = passes.arcs
    cdef size_t i, n, place = chunk * passes.chunk_size, stop = min(place + passes.chunk_size, arcs.count)
    cdef uint32_t at, n_states = states_before(&arcs, place), shift = passes.sorted.shift
    cdef uint32_t first_vertex = passes.first_vertex, n_vertices = passes.sorted.n_vertices
    cdef uint32_t* places = passes.places + chunk * passes.n_buckets + passes.first_bucket
    cdef Record* dealt = passes.sorted.spare
    cdef Record picked[<int>RECORDS_PER_BLOCK]
    cdef Record record
    while place < stop:
        n = 0
        for i in range(place, min(place + RECORDS_PER_BLOCK, stop)):
            record = next_record(&arcs, i, &n_states)
            record.group -= first_vertex
            picked[n] = record
            n += record.group < n_vertices
        for i in range(n):
            at = places[picked[i].group >> shift]
            prefetch(dealt + at + RECORDS_AHEAD)
            dealt[at], places[picked[i].group >> shift] = picked[i], at + 1
        place += RECORDS_PER_BLOCK


cdef inline void open_passes(Context* ctx, Passes* passes, Arcs arcs) noexcept nogil:
    # `passes` is zeros, or has served the first sort.
    cdef size_t i, chunk, affordable = ctx.control.memory_limit // (SORTING_MEMORY_DIVISOR * 2 * sizeof(Record))
    cdef int threads = threads_for(ctx, arcs.count)
    passes.ctx, passes.arcs, passes.next_bucket, passes.n_left = ctx, arcs, 0, 0
    passes.capacity = min(arcs.count, max(arcs.count // SORTING_PASSES, min(affordable, <size_t>RECORDS_PER_PASS), 1))
    passes.chunk_size = min(arcs.count // threads // EDGES_PER_CHUNK + 1, <size_t>MOST_CHUNKS_JOINED) * EDGES_PER_CHUNK
    passes.n_chunks = (arcs.count + passes.chunk_size - 1) // passes.chunk_size
    cdef int bits = bucket_bits_for(passes.capacity)
    if arcs.count > passes.capacity:
        bits += bit_length(arcs.count // passes.capacity)
    passes.sorted.shift = max(bit_length(arcs.edges.n_vertices) - bits, 0)
    passes.n_buckets = (arcs.edges.n_vertices >> passes.sorted.shift) + 1
    passes.places = <uint32_t*>allocate_zeros(ctx, passes.n_chunks * passes.n_buckets, sizeof(uint32_t))
    passes.sizes = <uint32_t*>allocate_zeros(ctx, passes.n_buckets, sizeof(uint32_t))
    in_parallel(ctx, threads, passes.n_chunks, count_arcs, passes)
    for chunk in range(passes.n_chunks):
        for i in range(passes.n_buckets):
            passes.sizes[i] += passes.places[chunk * passes.n_buckets + i]
    for i in range(passes.n_buckets):
        passes.capacity, passes.n_left = max(passes.capacity, passes.sizes[i]), passes.n_left + passes.sizes[i]
    if passes.capacity > passes.room or passes.sorted.records == NULL:  # not even an empty copy may be to NULL
        free_handed_over(hand_over(ctx, passes.sorted.records))
        passes.room = passes.capacity
        passes.sorted.records = <Record*>allocate(ctx, 2 * passes.room, sizeof(Record))
        passes.sorted.spare = passes.sorted.records + passes.room


cdef inline bint next_pass(Passes* passes, uint32_t* ends) noexcept nogil:
    # Says whether there is one; there always is a first. It writes its own vertices' part of `ends`.
    cdef Grouping* sorted = &passes.sorted
    cdef size_t chunk, n = 0, bucket = passes.next_bucket
    cdef size_t stop = min(passes.n_buckets, bucket + (1 << BUCKET_BITS))
    cdef uint32_t* place
    if bucket == stop:
        free_handed_over(hand_over(passes.ctx, passes.places))
        free_handed_over(hand_over(passes.ctx, passes.sizes))
        return False
    passes.first_bucket, passes.first_vertex = bucket, bucket << sorted.shift
    while bucket < stop and n + passes.sizes[bucket] <= passes.capacity:
        sorted.start[bucket - passes.first_bucket] = n
        for chunk in range(passes.n_chunks):
            place = passes.places + chunk * passes.n_buckets + bucket
            place[0], n = n, n + place[0]
        bucket += 1
    passes.next_bucket, passes.n_left = bucket, passes.n_left - n
    sorted.n_buckets, sorted.n_records, sorted.ends = bucket - passes.first_bucket, n, ends + passes.first_vertex
    sorted.n_vertices = min(bucket << sorted.shift, passes.arcs.edges.n_vertices) - passes.first_vertex
    sorted.start[sorted.n_buckets] = n
    in_parallel(passes.ctx, threads_for(passes.ctx, passes.arcs.count), passes.n_chunks, deal_arcs, passes)
    in_parallel(passes.ctx, threads_for(passes.ctx, n), sorted.n_buckets, finish_bucket, sorted)
    return True
