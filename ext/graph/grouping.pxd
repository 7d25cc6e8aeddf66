# The index's sort: records by vertex, then time, in parallel.
#
# One pass deals the records into buckets of neighbouring vertices. Each bucket is then finished on its own, mostly in
# cache.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

from base.bits cimport NONE, bit_length, prefetch
from base.context cimport Context
from base.memory cimport allocate_zeros, open_scope, release
from base.running cimport in_parallel
from base.sorting cimport Record, sort_with
from base.tuning cimport BUCKET_BITS, BUCKET_SIZE_BITS, RECORDS_AHEAD, RECORDS_PER_CHUNK, RECORDS_PER_THREAD


cdef struct Grouping:
    Record* records
    Record* spare
    size_t n_records
    uint32_t* ends          # per vertex, where its records stop
    size_t n_vertices

    # Bucket b holds the vertices from `b << shift` on, and the records in [start[b], start[b + 1]).
    size_t n_buckets
    int shift
    size_t start[(1 << BUCKET_BITS) + 1]
    size_t chunk_size
    size_t* places          # per chunk and bucket: first a count, then where its next record goes


cdef inline int threads_for(const Context* ctx, size_t n_records) noexcept nogil:
    return min(<size_t>ctx.threads, 1 + n_records // RECORDS_PER_THREAD)


cdef inline int bucket_bits_for(size_t n_records) noexcept nogil:
    return min(<int>BUCKET_BITS, max(bit_length(n_records) - <int>BUCKET_SIZE_BITS, 0))


cdef inline size_t first_vertex(const Grouping* grouping, size_t bucket) noexcept nogil:
    return min(bucket << grouping.shift, grouping.n_vertices)


cdef inline void count_chunk(void* argument, size_t chunk, int _thread) noexcept nogil:
    cdef const Grouping* grouping = <Grouping*>argument
    cdef const Record* records = grouping.records
    cdef size_t* counts = grouping.places + (chunk << BUCKET_BITS)
    cdef size_t i, first = chunk * grouping.chunk_size, stop = min(first + grouping.chunk_size, grouping.n_records)
    cdef int shift = grouping.shift
    for i in range(first, stop):
        if records[i].group != NONE:
            counts[records[i].group >> shift] += 1


cdef inline void deal_chunk(void* argument, size_t chunk, int _thread) noexcept nogil:
    cdef const Grouping* grouping = <Grouping*>argument
    cdef const Record* records = grouping.records
    cdef Record* dealt = grouping.spare
    cdef size_t* places = grouping.places + (chunk << BUCKET_BITS)
    cdef size_t i, first = chunk * grouping.chunk_size, stop = min(first + grouping.chunk_size, grouping.n_records)
    cdef size_t place
    cdef int shift = grouping.shift
    for i in range(first, stop):
        if records[i].group != NONE:
            place = places[records[i].group >> shift]
            prefetch(dealt + place + RECORDS_AHEAD)  # the buckets are too many for the CPU to follow
            dealt[place], places[records[i].group >> shift] = records[i], place + 1


cdef inline void finish_bucket(void* argument, size_t bucket, int _thread) noexcept nogil:
    cdef const Grouping* grouping = <Grouping*>argument
    cdef Record* dealt = grouping.spare
    cdef Record* records = grouping.records
    cdef uint32_t* ends = grouping.ends
    cdef size_t low = first_vertex(grouping, bucket), high = first_vertex(grouping, bucket + 1)
    cdef size_t i, vertex, count, start = grouping.start[bucket], stop = grouping.start[bucket + 1], place = start
    if high - low == 1:  # counting to one place would wait for each store
        memcpy(records + start, dealt + start, (stop - start) * sizeof(Record))
        ends[low] = stop
        sort_with(records + start, stop - start, dealt + start)
        return
    memset(ends + low, 0, (high - low) * sizeof(uint32_t))
    for i in range(start, stop):
        prefetch(records + i)  # which is about to be written in no order
        ends[dealt[i].group] += 1
    for vertex in range(low, high):
        count = ends[vertex]
        ends[vertex] = place
        place += count
    for i in range(start, stop):
        records[ends[dealt[i].group]] = dealt[i]
        ends[dealt[i].group] += 1
    place = start
    for vertex in range(low, high):
        sort_with(records + place, ends[vertex] - place, dealt + start)
        place = ends[vertex]


cdef inline void group_by_vertex(Context* ctx, Grouping* grouping) noexcept nogil:
    # Stable. Drops the records whose group is NONE. The caller fills in the fields up to `n_vertices`.
    cdef uint64_t scope = open_scope(ctx)
    cdef size_t n = grouping.n_records, chunk, bucket, count, place = 0
    cdef int threads = threads_for(ctx, n)
    cdef size_t n_chunks = max(<size_t>threads, n // RECORDS_PER_CHUNK)
    grouping.shift = max(bit_length(grouping.n_vertices) - bucket_bits_for(n), 0)
    grouping.n_buckets = (grouping.n_vertices >> grouping.shift) + 1
    grouping.chunk_size = (n + n_chunks - 1) // n_chunks
    grouping.places = <size_t*>allocate_zeros(ctx, n_chunks << BUCKET_BITS, sizeof(size_t))

    in_parallel(ctx, threads, n_chunks, count_chunk, grouping)
    for bucket in range(grouping.n_buckets):
        grouping.start[bucket] = place
        for chunk in range(n_chunks):
            count = grouping.places[(chunk << BUCKET_BITS) + bucket]
            grouping.places[(chunk << BUCKET_BITS) + bucket] = place
            place += count
    grouping.start[grouping.n_buckets] = place
    in_parallel(ctx, threads, n_chunks, deal_chunk, grouping)
    in_parallel(ctx, threads, grouping.n_buckets, finish_bucket, grouping)
    grouping.n_records = place
    release(ctx, scope)
