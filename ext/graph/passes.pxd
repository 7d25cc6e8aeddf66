# An index's arcs as records, sorted for one range of vertices at a time, so that they are never all held at once.
#
# They come from the edges for the first sort, by where they arrive. That leaves only each arc's origin, in the order of
# the states, from which they come for the second, by where they leave.

from libc.stdint cimport int64_t, uint32_t

from restless cimport restless_edges

from base.bits cimport NONE, bit_length
from base.context cimport Context, invalid
from base.memory cimport allocate, allocate_zeros
from base.running cimport in_parallel
from base.sorting cimport Record
from base.tuning cimport EDGES_PER_CHUNK, RANGE_BITS, RECORDS_PER_PASS, SORTING_MEMORY_DIVISOR, SORTING_PASSES

from graph.grouping cimport Grouping, group_by_vertex, threads_for
from graph.reversal cimport mirrored

cdef enum:
    NEW_STATE_SHIFT = 31


cdef struct Arcs:
    restless_edges edges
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
    size_t n_chunks
    int shift           # from a vertex to its range
    uint32_t* counts    # per chunk and range
    size_t sizes[1 << RANGE_BITS]
    size_t n_left       # of the records, after this pass
    size_t capacity
    size_t next_range
    size_t* places      # per chunk, where its records go in this pass
    uint32_t first_vertex
    Grouping sorted     # numbers its vertices from `first_vertex`


cdef inline uint32_t tail_of(const restless_edges* edges, size_t arc) noexcept nogil:
    cdef size_t row = arc if edges.directed else arc >> 1
    return edges.src[row] if edges.directed or not arc & 1 else edges.dst[row]


cdef inline Record arrival_record(const Arcs* arcs, size_t arc) noexcept nogil:
    cdef const restless_edges* edges = &arcs.edges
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


cdef inline int check_chunk(Context* ctx, const Arcs* arcs, size_t first, size_t stop) except -1 nogil:
    cdef restless_edges edges = arcs.edges
    cdef size_t row, faults = 0, ways = 1 if edges.directed else 2
    for row in range(first // ways, stop // ways):
        faults += max(edges.src[row], edges.dst[row]) >= edges.n_vertices
        if edges.arrival != NULL:
            faults += mirrored(edges.arrival[row], arcs.backward) < mirrored(edges.departure[row], arcs.backward)
    if faults:
        invalid(ctx, "an edge has a vertex number out of range, or arrives before it leaves; fix or drop it")
    return 0


cdef inline int count_ranges(void* argument, size_t chunk, int _thread) except -1 nogil:
    cdef const Passes* passes = <Passes*>argument
    cdef Arcs arcs = passes.arcs
    cdef size_t place, first = chunk * EDGES_PER_CHUNK, stop = min(first + EDGES_PER_CHUNK, arcs.count)
    cdef uint32_t vertex, n_states = 1, shift = passes.shift
    cdef uint32_t* counts = passes.counts + (chunk << RANGE_BITS)
    if arcs.origins == NULL:
        check_chunk(passes.ctx, &arcs, first, stop)
    else:
        n_states = arcs.states_before[chunk]
    if arcs.count == passes.capacity and arcs.origins != NULL:
        counts[0] = stop - first  # there is one range, and no self loop is left
        return 0
    for place in range(first, stop):
        vertex = next_record(&arcs, place, &n_states).group
        if vertex != NONE:
            counts[vertex >> shift] += 1
    return 0


cdef inline int pick_records(void* argument, size_t chunk, int _thread) except -1 nogil:
    cdef const Passes* passes = <Passes*>argument
    cdef Arcs arcs = passes.arcs
    cdef Record* record = passes.sorted.records + passes.places[chunk]
    cdef const Record* stop = passes.sorted.records + passes.places[chunk + 1]
    cdef size_t place = chunk * EDGES_PER_CHUNK, n_vertices = passes.sorted.n_vertices
    cdef uint32_t n_states = 0 if arcs.origins == NULL else arcs.states_before[chunk], first = passes.first_vertex
    cdef Record picked
    while record < stop:  # without a branch to guess: what is out of range is written over
        picked = next_record(&arcs, place, &n_states)
        picked.group -= first
        record[0] = picked
        record, place = record + (picked.group < n_vertices), place + 1
    return 0


cdef inline int open_passes(Context* ctx, Passes* passes, Arcs arcs) except -1 nogil:
    cdef size_t i, chunk, affordable = ctx.control.memory_limit // (SORTING_MEMORY_DIVISOR * 2 * sizeof(Record))
    affordable = max(min(affordable, <size_t>RECORDS_PER_PASS), 1)
    passes.ctx, passes.arcs, passes.next_range, passes.n_left = ctx, arcs, 0, 0
    passes.n_chunks = (arcs.count + EDGES_PER_CHUNK - 1) // EDGES_PER_CHUNK
    passes.shift = bit_length(arcs.edges.n_vertices)
    passes.capacity = min(arcs.count, max(arcs.count // SORTING_PASSES, affordable))
    if arcs.count > passes.capacity:
        passes.shift = max(passes.shift - <int>RANGE_BITS, 0)
    passes.counts = <uint32_t*>allocate_zeros(ctx, passes.n_chunks << RANGE_BITS, sizeof(uint32_t))
    passes.places = <size_t*>allocate_zeros(ctx, passes.n_chunks + 1, sizeof(size_t))
    in_parallel(ctx, threads_for(ctx, arcs.count), passes.n_chunks, count_ranges, passes)
    for i in range(1 << RANGE_BITS):
        passes.sizes[i] = 0
    for chunk in range(passes.n_chunks):
        for i in range(1 << RANGE_BITS):
            passes.sizes[i] += passes.counts[(chunk << RANGE_BITS) + i]
    for i in range(1 << RANGE_BITS):
        passes.capacity, passes.n_left = max(passes.capacity, passes.sizes[i]), passes.n_left + passes.sizes[i]
    passes.sorted.records = <Record*>allocate(ctx, passes.capacity, sizeof(Record))
    passes.sorted.spare = <Record*>allocate(ctx, passes.capacity, sizeof(Record))
    return 0


cdef inline bint next_pass(Passes* passes, uint32_t* ends) except -1 nogil:
    # Says whether there is one; there always is a first. It writes its own vertices' part of `ends`.
    cdef size_t i, chunk, n = 0, first = passes.next_range, n_vertices = passes.arcs.edges.n_vertices
    if first == 1 << RANGE_BITS:
        return False
    while passes.next_range < 1 << RANGE_BITS and n + passes.sizes[passes.next_range] <= passes.capacity:
        n += passes.sizes[passes.next_range]
        passes.next_range += 1
    for chunk in range(passes.n_chunks):
        passes.places[chunk + 1] = passes.places[chunk]
        for i in range(first, passes.next_range):
            passes.places[chunk + 1] += passes.counts[(chunk << RANGE_BITS) + i]
    passes.first_vertex, passes.n_left = first << passes.shift, passes.n_left - n
    passes.sorted.n_vertices = min(passes.next_range << passes.shift, n_vertices) - passes.first_vertex
    passes.sorted.n_records, passes.sorted.ends = n, ends + passes.first_vertex
    in_parallel(passes.ctx, threads_for(passes.ctx, passes.arcs.count), passes.n_chunks, pick_records, passes)
    group_by_vertex(passes.ctx, &passes.sorted)
    return True
