# The index's sort: arcs by vertex, then key. It is stable, parallel, and drops self loops.
#
# It goes in passes, each for a range of vertices, so that the arcs are never all held at once. A pass reads all arcs,
# and deals its own into buckets of neighbouring vertices. Each bucket is then finished on its own, mostly in cache.

from libc.stdint cimport uint32_t
from libc.string cimport memcpy, memset

from base.bits cimport bit_length, prefetch
from base.context cimport Context
from base.fitting cimport fit31, fit32
from base.ids cimport VertexId
from base.memory cimport allocate, allocate_zeros, discard
from base.running cimport in_parallel
from base.sorting cimport Record, sort_with
from base.tuning cimport (
    BUCKET_BITS, BUCKET_SIZE_BITS, EDGES_PER_CHUNK, MOST_CHUNKS_JOINED, RECORDS_AHEAD, RECORDS_PER_BLOCK,
    RECORDS_PER_THREAD,
)

from graph.arcs cimport Arcs, check_rows, complete_records, list_vertices
from graph.view cimport Span


cdef struct SortPass:
    # It numbers its vertices and buckets from 0. Bucket b has the vertices from `b << shift` on, and the records in
    # [start[b], start[b + 1]).
    VertexId first_vertex
    size_t n_vertices
    size_t first_bucket
    size_t n_buckets
    int shift
    size_t start[(1 << BUCKET_BITS) + 1]
    Record* records
    Record* spare
    size_t n_records
    uint32_t* ends          # per vertex, where its records stop


cdef struct Grouping:
    Context* ctx
    Arcs arcs
    size_t chunk_size
    size_t n_chunks
    size_t n_buckets        # of all passes
    uint32_t* places        # per chunk and bucket: a count, and in its pass where its next record goes
    uint32_t* sizes         # per bucket
    size_t capacity         # of a pass, in records
    size_t n_before         # records in the passes before this one
    size_t n_after
    SortPass now


cdef inline int threads_for(const Context* ctx, size_t n_records) noexcept nogil:
    return fit31(min(<size_t>ctx.threads, 1 + n_records // RECORDS_PER_THREAD))


cdef inline VertexId bucket_vertex(const SortPass* now, size_t bucket) noexcept nogil:
    # Its first.
    return fit32(min(bucket << now.shift, now.n_vertices))


cdef inline Span block_at(const Grouping* grouping, size_t chunk, size_t place) noexcept nogil:
    # The places from this one on that are worked on together. None are left at the chunk's end.
    cdef size_t stop = min(place + RECORDS_PER_BLOCK, (chunk + 1) * grouping.chunk_size, grouping.arcs.count)
    return Span(fit32(place), fit32(stop))


cdef inline void count_chunk(void* argument, size_t chunk, int _thread) noexcept nogil:
    cdef const Grouping* grouping = <Grouping*>argument
    cdef Span block = block_at(grouping, chunk, chunk * grouping.chunk_size)
    cdef uint32_t* counts = grouping.places + chunk * grouping.n_buckets
    cdef size_t n_vertices = grouping.arcs.edges.n_vertices, shift = grouping.now.shift
    cdef VertexId vertices[<int>RECORDS_PER_BLOCK]
    cdef VertexId vertex
    while block.first < block.stop:
        if grouping.arcs.origins == NULL:
            check_rows(grouping.ctx, grouping.arcs, block)
        list_vertices(grouping.arcs, block, vertices)
        for vertex in vertices[:block.stop - block.first]:
            if vertex < n_vertices:  # under an order, its row may not have been checked yet
                counts[vertex >> shift] += 1
        block = block_at(grouping, chunk, block.stop)


cdef inline void deal_chunk(void* argument, size_t chunk, int _thread) noexcept nogil:
    # The pass's own are picked first, which leaves no branch to guess.
    cdef const Grouping* grouping = <Grouping*>argument
    cdef Span block = block_at(grouping, chunk, chunk * grouping.chunk_size)
    cdef uint32_t* places = grouping.places + chunk * grouping.n_buckets + grouping.now.first_bucket
    cdef uint32_t at, shift = grouping.now.shift, n_vertices = fit32(grouping.now.n_vertices)
    cdef VertexId vertex, first_vertex = grouping.now.first_vertex
    cdef VertexId vertices[<int>RECORDS_PER_BLOCK]
    cdef Record picked[<int>RECORDS_PER_BLOCK]
    cdef Record* dealt = grouping.now.spare
    cdef size_t i, n
    while block.first < block.stop:
        list_vertices(grouping.arcs, block, vertices)
        n = 0
        for i in range(block.stop - block.first):
            vertex = vertices[i] - first_vertex
            picked[n].group, picked[n].item = vertex, fit32(block.first + i)
            n += vertex < n_vertices
        complete_records(&grouping.arcs, block, picked, n)
        for i in range(n):
            at = places[picked[i].group >> shift]
            prefetch(dealt + at + RECORDS_AHEAD)  # the buckets are too many for the CPU to follow
            dealt[at], places[picked[i].group >> shift] = picked[i], at + 1
        block = block_at(grouping, chunk, block.stop)


cdef inline void finish_bucket(void* argument, size_t bucket, int _thread) noexcept nogil:
    cdef const SortPass* now = <SortPass*>argument
    cdef Record* dealt = now.spare
    cdef Record* records = now.records
    cdef uint32_t* ends = now.ends
    cdef size_t low = bucket_vertex(now, bucket), high = bucket_vertex(now, bucket + 1)
    cdef size_t i, vertex, count, start = now.start[bucket], stop = now.start[bucket + 1], place = start
    if high - low == 1:  # counting to one place would wait for each store
        memcpy(records + start, dealt + start, (stop - start) * sizeof(Record))
        ends[low] = fit32(stop)
        sort_with(records + start, stop - start, dealt + start)
        return
    memset(ends + low, 0, (high - low) * sizeof(uint32_t))
    for i in range(start, stop):
        records[i].key = 0  # fetches what is about to be written in no order; a prefetch is slow on a fresh page
        ends[dealt[i].group] += 1
    for vertex in range(low, high):
        count = ends[vertex]
        ends[vertex] = fit32(place)
        place += count
    for i in range(start, stop):
        records[ends[dealt[i].group]] = dealt[i]
        ends[dealt[i].group] += 1
    place = start
    for vertex in range(low, high):
        sort_with(records + place, ends[vertex] - place, dealt + start)
        place = ends[vertex]


cdef inline void count_buckets(Grouping* grouping, size_t capacity) noexcept nogil:
    cdef Context* ctx = grouping.ctx
    cdef size_t bucket, chunk, count = grouping.arcs.count, n_vertices = grouping.arcs.edges.n_vertices
    cdef int threads = threads_for(ctx, count)
    cdef int bits = min(<int>BUCKET_BITS, max(bit_length(capacity) - <int>BUCKET_SIZE_BITS, 0))
    if count > capacity:
        bits += bit_length(count // capacity)
    grouping.now.shift = max(bit_length(n_vertices) - bits, 0)
    grouping.n_buckets = (n_vertices >> grouping.now.shift) + 1
    grouping.chunk_size = min(count // threads // EDGES_PER_CHUNK + 1, <size_t>MOST_CHUNKS_JOINED) * EDGES_PER_CHUNK
    grouping.n_chunks = (count + grouping.chunk_size - 1) // grouping.chunk_size
    grouping.places = <uint32_t*>allocate_zeros(ctx, grouping.n_chunks * grouping.n_buckets, sizeof(uint32_t))
    grouping.sizes = <uint32_t*>allocate_zeros(ctx, grouping.n_buckets, sizeof(uint32_t))
    in_parallel(ctx, threads, grouping.n_chunks, count_chunk, grouping)
    for chunk in range(grouping.n_chunks):
        for bucket in range(grouping.n_buckets):
            grouping.sizes[bucket] += grouping.places[chunk * grouping.n_buckets + bucket]


cdef inline void drop_spare(Grouping* grouping) noexcept nogil:
    # Once no records are left to sort.
    if grouping.arcs.has_rows:
        discard(grouping.ctx, grouping.now.spare)
    grouping.now.spare = NULL


cdef inline void close_grouping(Grouping* grouping) noexcept nogil:
    drop_spare(grouping)
    discard(grouping.ctx, grouping.now.records)


cdef inline void open_grouping(Context* ctx, Grouping* grouping, Arcs arcs, size_t capacity) noexcept nogil:
    # `grouping` is zeros, or has served another sort, whose memory this one takes over. With a capacity for all the
    # arcs there is one pass. A bucket that is larger than the capacity raises it.
    cdef SortPass* now = &grouping.now
    cdef size_t bucket
    grouping.ctx, grouping.arcs, grouping.n_before, grouping.n_after = ctx, arcs, 0, 0
    now.first_bucket = now.n_buckets = now.n_records = 0
    capacity = min(capacity, arcs.count)
    count_buckets(grouping, capacity)
    for bucket in range(grouping.n_buckets):
        capacity = max(capacity, grouping.sizes[bucket])
        grouping.n_after += grouping.sizes[bucket]
    if capacity > grouping.capacity or now.records == NULL:  # not even an empty copy may be to NULL
        close_grouping(grouping)
        # One array gets more large pages. With rows the index is larger, and it matters more to drop the spare early.
        grouping.capacity = capacity
        now.records = <Record*>allocate(ctx, capacity if arcs.has_rows else 2 * capacity, sizeof(Record))
        now.spare = <Record*>allocate(ctx, capacity, sizeof(Record)) if arcs.has_rows else now.records + capacity


cdef inline bint next_pass(Grouping* grouping, uint32_t* ends) noexcept nogil:
    # Says whether there is one; there always is a first. It writes its own vertices' part of `ends`.
    cdef Context* ctx = grouping.ctx
    cdef SortPass* now = &grouping.now
    cdef size_t chunk, n = 0, bucket = now.first_bucket + now.n_buckets
    cdef size_t stop = min(grouping.n_buckets, bucket + (1 << BUCKET_BITS))
    cdef uint32_t* place
    grouping.n_before += now.n_records
    if bucket == stop:
        discard(ctx, grouping.places)
        discard(ctx, grouping.sizes)
        return False
    now.first_bucket, now.first_vertex = bucket, fit32(bucket << now.shift)
    while bucket < stop and n + grouping.sizes[bucket] <= grouping.capacity:
        now.start[bucket - now.first_bucket] = n
        for chunk in range(grouping.n_chunks):
            place = grouping.places + chunk * grouping.n_buckets + bucket
            place[0], n = fit32(n), n + place[0]
        bucket += 1
    now.n_buckets, now.n_records, now.ends = bucket - now.first_bucket, n, ends + now.first_vertex
    now.n_vertices = min(bucket << now.shift, grouping.arcs.edges.n_vertices) - now.first_vertex
    now.start[now.n_buckets] = n
    grouping.n_after -= n
    in_parallel(ctx, threads_for(ctx, grouping.arcs.count), grouping.n_chunks, deal_chunk, grouping)
    in_parallel(ctx, threads_for(ctx, n), now.n_buckets, finish_bucket, now)
    return True
