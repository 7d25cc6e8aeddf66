"""The index's sort: records by vertex, then time, in parallel.

One pass deals the records into at most 512 buckets of neighbouring vertices, few enough for the writes to stream.
Each bucket is then finished on its own, mostly in cache.
"""

from cython.parallel cimport prange
from libc.string cimport memset

from .basics cimport NONE, atomic_load, bit_length
from .index cimport address
from .sorting cimport sort_with

import numpy as np

cdef enum:
    BUCKET_BITS = 9
    LARGEST_CHUNK = 1 << 20
    RECORDS_PER_THREAD = 1 << 19  # fewer are not worth waking a thread for


cdef int threads_for(Control control, size_t n) noexcept:
    return min(<size_t>control.threads, 1 + n // RECORDS_PER_THREAD)


cdef void count_chunk(const Record* records, size_t n, int shift, size_t* counts) noexcept nogil:
    cdef size_t i
    for i in range(n):
        if records[i].group != NONE:
            counts[records[i].group >> shift] += 1


cdef void deal_chunk(const Record* records, size_t n, int shift, size_t* places, Record* dealt) noexcept nogil:
    cdef size_t i
    for i in range(n):
        if records[i].group != NONE:
            dealt[places[records[i].group >> shift]] = records[i]
            places[records[i].group >> shift] += 1


cdef void finish_bucket(
    Record* dealt, Record* records, size_t start, size_t stop, uint32_t* ends, size_t first_vertex, size_t stop_vertex
) noexcept nogil:
    cdef size_t i, vertex, count, place = start
    memset(ends + first_vertex, 0, (stop_vertex - first_vertex) * sizeof(uint32_t))
    for i in range(start, stop):
        ends[dealt[i].group] += 1
    for vertex in range(first_vertex, stop_vertex):
        count = ends[vertex]
        ends[vertex] = place
        place += count
    for i in range(start, stop):
        records[ends[dealt[i].group]] = dealt[i]
        ends[dealt[i].group] += 1
    place = start
    for vertex in range(first_vertex, stop_vertex):
        sort_with(records + place, ends[vertex] - place, dealt + start)
        place = ends[vertex]


cdef int group_by_vertex(
    Control control, Record* records, size_t n, Record* spare, uint32_t* ends, size_t n_vertices, Buckets* buckets
) except -1:
    # Stable. Drops the records whose group is NONE, and leaves in `ends` where each vertex's records stop.
    cdef int threads = threads_for(control, n)
    cdef int shift = max(bit_length(n_vertices) - min(<int>BUCKET_BITS, max(bit_length(n) - 12, 0)), 0)
    cdef Py_ssize_t n_buckets = (n_vertices >> shift) + 1, n_chunks = max(<size_t>threads, n // LARGEST_CHUNK)
    cdef Py_ssize_t chunk, bucket
    cdef size_t count, place = 0, size = (n + n_chunks - 1) // n_chunks
    places_array = control.array(n_chunks << BUCKET_BITS, np.uintp)
    places_array.fill(0)
    cdef size_t* places = <size_t*>address(places_array)

    for chunk in prange(n_chunks, nogil=True, num_threads=threads, schedule="static"):
        count_chunk(records + chunk * size, min(size, n - chunk * size), shift, places + (chunk << BUCKET_BITS))
    for bucket in range(n_buckets):
        buckets.start[bucket] = place
        for chunk in range(n_chunks):
            count = places[(chunk << BUCKET_BITS) + bucket]
            places[(chunk << BUCKET_BITS) + bucket] = place
            place += count
    buckets.start[n_buckets] = place
    buckets.count, buckets.shift = n_buckets, shift

    for chunk in prange(n_chunks, nogil=True, num_threads=threads, schedule="static"):
        if not atomic_load(&control.shared.cancelled):
            deal_chunk(
                records + chunk * size, min(size, n - chunk * size), shift, places + (chunk << BUCKET_BITS), spare
            )
    control.check()

    for bucket in prange(n_buckets, nogil=True, num_threads=threads, schedule="dynamic"):
        if not atomic_load(&control.shared.cancelled):
            finish_bucket(
                spare, records, buckets.start[bucket], buckets.start[bucket + 1], ends,
                bucket << shift, min(<size_t>(bucket + 1) << shift, n_vertices),
            )
    return control.check()
