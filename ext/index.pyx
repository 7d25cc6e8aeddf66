"""The index: edges without self loops and repeats, as states, slots and arcs (see view.pxd).

The arcs are sorted twice, by where they arrive to number the states, and by where they leave to number the slots.
Both sorts are stable, so each slot's arcs come out in the order of their states, with repeats side by side.
"""

cimport cython
from cython.parallel cimport prange
from libc.stdint cimport INT64_MIN, uintptr_t

from .basics cimport NONE, atomic_load, float_time
from .context cimport Control
from .grouping cimport Buckets, group_by_vertex, threads_for
from .sorting cimport Record

import numpy as np

MAX_ARCS = 2**31 - 2  # states and slots together are numbered in 32 bits
MAX_VERTICES = 2**31 - 2

cdef enum:
    ROWS_PER_CHUNK = 1 << 14


cdef struct Edges:
    size_t count
    size_t n_vertices
    const uint32_t* src
    const uint32_t* dst
    const int64_t* departure
    const int64_t* arrival      # NULL if edges take no time
    bint directed


cdef struct Numbering:
    # The distinct (vertex, time) pairs of sorted records, and the distinct records.
    Record* records
    Buckets buckets
    size_t n_vertices
    uint32_t* first             # per vertex: where its records end, until it is overwritten with its first pair
    size_t pairs_before[513]
    size_t arcs_before[513]
    int64_t* time


cdef void* address(object array) except? NULL:
    return NULL if array is None else <void*><uintptr_t>array.__array_interface__["data"][0]


cdef inline Record arrival_record(const Edges* edges, size_t row, bint flipped) noexcept nogil:
    # The item leads back to where and when the arc leaves. Without durations, the vertex says it all.
    cdef uint32_t tail = edges.dst[row] if flipped else edges.src[row]
    cdef uint32_t head = edges.src[row] if flipped else edges.dst[row]
    if head == tail:
        head = NONE
    if edges.arrival == NULL:
        return Record(key=edges.departure[row], group=head, item=tail)
    return Record(key=edges.arrival[row], group=head, item=2 * row + flipped)


cdef inline Record departure_record(const Edges* edges, Record arrival, uint32_t state) noexcept nogil:
    if edges.arrival == NULL:
        return Record(key=arrival.key, group=arrival.item, item=state)
    cdef uint32_t row = arrival.item // 2
    return Record(key=edges.departure[row], group=edges.dst[row] if arrival.item & 1 else edges.src[row], item=state)


cdef size_t list_arcs(const Edges* edges, size_t first, Record* records) noexcept nogil:
    # Returns how many of these rows would break the kernel's assumptions.
    cdef size_t row, faults = 0
    for row in range(first, min(first + ROWS_PER_CHUNK, edges.count)):
        faults += max(edges.src[row], edges.dst[row]) >= edges.n_vertices
        faults += edges.arrival != NULL and edges.arrival[row] < edges.departure[row]
        if edges.directed:
            records[row] = arrival_record(edges, row, False)
        else:
            records[2 * row] = arrival_record(edges, row, False)
            records[2 * row + 1] = arrival_record(edges, row, True)
    return faults


cdef void count_bucket(Numbering* numbering, Py_ssize_t bucket) noexcept nogil:
    cdef size_t i, start = numbering.buckets.start[bucket], stop = numbering.buckets.start[bucket + 1]
    cdef size_t pairs = start < stop, arcs = pairs
    cdef const Record* records = numbering.records
    cdef bint new_pair
    for i in range(start + 1, stop):
        new_pair = (records[i].key != records[i - 1].key) | (records[i].group != records[i - 1].group)
        pairs += new_pair
        arcs += new_pair | (records[i].item != records[i - 1].item)
    numbering.pairs_before[bucket + 1], numbering.arcs_before[bucket + 1] = pairs, arcs


cdef int count_distinct(Control control, Numbering* numbering, size_t n, Record* spare) except -1:
    cdef Py_ssize_t bucket
    cdef int threads = threads_for(control, n)
    group_by_vertex(control, numbering.records, n, spare, numbering.first, numbering.n_vertices, &numbering.buckets)
    for bucket in prange(numbering.buckets.count, nogil=True, num_threads=threads, schedule="dynamic"):
        count_bucket(numbering, bucket)
    numbering.pairs_before[0] = numbering.arcs_before[0] = 0
    for bucket in range(numbering.buckets.count):
        numbering.pairs_before[bucket + 1] += numbering.pairs_before[bucket]
        numbering.arcs_before[bucket + 1] += numbering.arcs_before[bucket]
    numbering.first[numbering.n_vertices] = numbering.pairs_before[numbering.buckets.count]
    return 0


cdef inline size_t first_vertex(const Numbering* numbering, Py_ssize_t bucket) noexcept nogil:
    return min(<size_t>bucket << numbering.buckets.shift, numbering.n_vertices)


cdef void write_states(Numbering* numbering, Py_ssize_t bucket, const Edges* edges, uint32_t* vertices) noexcept nogil:
    # Also turns each record round, ready for the second sort.
    cdef size_t vertex, i, start = numbering.buckets.start[bucket], stop, n = numbering.pairs_before[bucket]
    cdef Record* records = numbering.records
    cdef int64_t last_time = 0
    for vertex in range(first_vertex(numbering, bucket), first_vertex(numbering, bucket + 1)):
        stop = numbering.first[vertex]
        numbering.first[vertex] = n
        for i in range(start, stop):
            n += (i == start) | (records[i].key != last_time)
            last_time = records[i].key
            vertices[n - 1], numbering.time[n - 1] = vertex, last_time
            records[i] = departure_record(edges, records[i], n - 1)
        start = stop


cdef void write_slots(Numbering* numbering, Py_ssize_t bucket, uint32_t* arc_start, uint32_t* arc_state) noexcept nogil:
    cdef size_t vertex, i, start = numbering.buckets.start[bucket], stop
    cdef size_t n = numbering.pairs_before[bucket], n_arcs = numbering.arcs_before[bucket]
    cdef const Record* records = numbering.records
    for vertex in range(first_vertex(numbering, bucket), first_vertex(numbering, bucket + 1)):
        stop = numbering.first[vertex]
        numbering.first[vertex] = n
        for i in range(start, stop):
            if i == start or records[i].key != records[i - 1].key:
                numbering.time[n], arc_start[n] = records[i].key, n_arcs
                n += 1
            elif records[i].item == records[i - 1].item:
                continue
            arc_state[n_arcs] = records[i].item
            n_arcs += 1
        start = stop


cdef int build(Index index, const Edges* edges, Control control) except -1:
    cdef size_t n = edges.count * (1 if edges.directed else 2), faults = 0
    cdef int threads = threads_for(control, n)
    cdef Py_ssize_t chunk, bucket
    cdef Numbering numbering
    records, spare = control.array(2 * n, np.int64), control.array(2 * n, np.int64)
    numbering.records, numbering.n_vertices = <Record*>address(records), edges.n_vertices

    for chunk in prange(edges.count // ROWS_PER_CHUNK + 1, nogil=True, num_threads=threads, schedule="static"):
        if not atomic_load(&control.shared.cancelled):
            faults += list_arcs(edges, chunk * ROWS_PER_CHUNK, numbering.records)
    control.check()
    if faults:
        raise ValueError("an edge has a vertex number out of range, or arrives before it leaves")

    index.first_state = control.array(edges.n_vertices + 1, np.uint32)
    numbering.first = <uint32_t*>address(index.first_state)
    count_distinct(control, &numbering, n, <Record*>address(spare))
    index.state_vertex = control.array(numbering.first[edges.n_vertices], np.uint32)
    index.state_time = control.array(numbering.first[edges.n_vertices], np.int64)
    numbering.time = <int64_t*>address(index.state_time)
    cdef uint32_t* state_vertex = <uint32_t*>address(index.state_vertex)
    for bucket in prange(numbering.buckets.count, nogil=True, num_threads=threads, schedule="dynamic"):
        if not atomic_load(&control.shared.cancelled):
            write_states(&numbering, bucket, edges, state_vertex)
    control.check()

    index.first_slot = control.array(edges.n_vertices + 1, np.uint32)
    numbering.first = <uint32_t*>address(index.first_slot)
    count_distinct(control, &numbering, numbering.buckets.start[numbering.buckets.count], <Record*>address(spare))
    control.shared.held -= spare.nbytes
    del spare
    cdef size_t n_slots = numbering.first[edges.n_vertices], n_arcs = numbering.arcs_before[numbering.buckets.count]
    index.slot_time = control.array(n_slots, np.int64)
    index.arc_start = control.array(n_slots + 1, np.uint32)
    index.arc_state = control.array(n_arcs, np.uint32)
    numbering.time = <int64_t*>address(index.slot_time)
    cdef uint32_t* arc_start = <uint32_t*>address(index.arc_start)
    cdef uint32_t* arc_state = <uint32_t*>address(index.arc_state)
    arc_start[n_slots] = n_arcs
    for bucket in prange(numbering.buckets.count, nogil=True, num_threads=threads, schedule="dynamic"):
        if not atomic_load(&control.shared.cancelled):
            write_slots(&numbering, bucket, arc_start, arc_state)
    return control.check()


@cython.auto_pickle(True)
cdef class Index:
    def __init__(
        self, Py_ssize_t n_vertices, src, dst, departure, arrival, *, bint directed, bint float_times,
        Control control not None,
    ):
        src, dst = np.ascontiguousarray(src, np.uint32), np.ascontiguousarray(dst, np.uint32)
        departure = np.ascontiguousarray(departure, np.int64)
        arrival = None if arrival is None else np.ascontiguousarray(arrival, np.int64)
        if any([column is not None and column.shape != (len(src),) for column in (dst, departure, arrival)]):
            raise ValueError("the edge columns differ in length")
        if len(src) * (1 if directed else 2) > MAX_ARCS or not 0 <= n_vertices <= MAX_VERTICES:
            raise OverflowError("too many edges or vertices for one index")
        self.n_vertices, self.float_times, self.instantaneous = n_vertices, float_times, arrival is None

        cdef Edges edges = Edges(
            count=len(src), n_vertices=n_vertices, src=<uint32_t*>address(src), dst=<uint32_t*>address(dst),
            departure=<int64_t*>address(departure), arrival=<int64_t*>address(arrival), directed=directed,
        )
        control.begin()
        try:
            build(self, &edges, control)
        finally:
            control.end()
        self.everyone = self.survey(NULL, NULL)
        if float_times and self.n_arcs:
            self.largest_time = max(-float_time(self.slot_time.min()), float_time(self.everyone.last_arrival))

    cdef Wanted survey(self, const uint8_t* wanted, const uint8_t* blocked) except *:
        cdef const uint32_t* first = <uint32_t*>address(self.first_state)
        cdef const int64_t* time = <int64_t*>address(self.state_time)
        cdef Wanted found = Wanted(0, INT64_MIN, INT64_MIN)
        cdef Py_ssize_t vertex
        for vertex in range(self.n_vertices):
            if (wanted == NULL or wanted[vertex]) and (blocked == NULL or not blocked[vertex]):
                if first[vertex] < first[vertex + 1]:
                    found.count += 1
                    found.last_first_arrival = max(found.last_first_arrival, time[first[vertex]])
                    found.last_arrival = max(found.last_arrival, time[first[vertex + 1] - 1])
        return found

    @property
    def n_states(self):
        return len(self.state_time)

    @property
    def n_slots(self):
        return len(self.slot_time)

    @property
    def n_arcs(self):
        return len(self.arc_state)

    @property
    def nbytes(self):
        states = self.first_state.nbytes + self.state_vertex.nbytes + self.state_time.nbytes
        return states + self.first_slot.nbytes + self.slot_time.nbytes + self.arc_start.nbytes + self.arc_state.nbytes
