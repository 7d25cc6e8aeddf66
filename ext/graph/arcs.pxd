# The arcs of an index in the making, as records for its sort (see grouping.pxd). None is stored: each is worked out
# from its place, as often as the sort asks.
#
# They come from the edges for the first sort, by their heads. That leaves only each arc's origin, in the order of the
# states, from which they come for the second, by their tails.
#
# An arc's serial is its row. For undirected edges it is twice that, plus one if the arc goes from `dst` to `src`.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from base.bits cimport NONE
from base.context cimport Context, invalid
from base.fitting cimport fit32
from base.ids cimport RowId, StateId, VertexId
from base.memory cimport allocate, numbers, open_scope, release
from base.sorting cimport Record, sort_records
from base.tuning cimport RECORDS_PER_BLOCK

from structs cimport EdgeList

from graph.reversal cimport mirrored
from graph.view cimport Span

cdef enum:
    NEW_STATE_SHIFT = 31


cdef struct Arcs:
    EdgeList edges          # reversed, if backward
    size_t count
    bint has_rows

    # For the first sort.
    const RowId* order      # or NULL. The sort is stable, so arcs that tie keep it.

    # For the second, or else NULL. An origin is the first sort's item, with its top bit set on a state's first arc.
    const uint32_t* origins
    const StateId* states_before    # per block
    const int64_t* state_time
    const VertexId* tails   # with rows


cdef inline Arcs arcs_of(const EdgeList* edges, const RowId* order, bint has_rows) noexcept nogil:
    return Arcs(edges[0], edges.n_rows << (not edges.directed), has_rows, order, NULL, NULL, NULL, NULL)


cdef inline RowId row_of(const EdgeList* edges, uint32_t serial) noexcept nogil:
    return serial if edges.directed else serial >> 1


cdef inline VertexId tail_of(const EdgeList* edges, uint32_t serial) noexcept nogil:
    return (edges.src if edges.directed or not serial & 1 else edges.dst)[row_of(edges, serial)]


cdef inline bint all_go_both_ways(const EdgeList* edges) noexcept nogil:
    return not edges.directed and edges.one_way == NULL


cdef inline void sort_by_times(Context* ctx, Record* rows, size_t n, const int64_t* times) noexcept nogil:
    cdef size_t i
    for i in range(n):
        rows[i].key = times[rows[i].item]
    sort_records(ctx, rows, n)


cdef inline RowId* rows_in_order(Context* ctx, const EdgeList* edges) noexcept nogil:
    # One that puts like rows side by side, or NULL if the ids give it or any will do. Contacts go by their times first.
    if edges.by_id != NULL or (edges.kind == NULL and edges.end == NULL):
        return NULL
    cdef RowId* rows = numbers(ctx, edges.n_rows)
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* order = <Record*>allocate(ctx, edges.n_rows, sizeof(Record))
    cdef RowId i
    for i in range(fit32(edges.n_rows)):
        order[i] = Record(key=0 if edges.kind == NULL else edges.kind[i], group=0, item=i)
    if edges.kind != NULL:
        sort_records(ctx, order, edges.n_rows)
    if edges.end != NULL:
        sort_by_times(ctx, order, edges.n_rows, edges.end)
        sort_by_times(ctx, order, edges.n_rows, edges.departure)
    for i in range(fit32(edges.n_rows)):
        rows[i] = order[i].item
    release(ctx, scope)
    return rows


cdef inline bint are_alike(const EdgeList* edges, RowId one, RowId other) noexcept nogil:
    # Whether two rows with the same ends, times and level make one edge.
    return edges.by_id == NULL and (edges.kind == NULL or edges.kind[one] == edges.kind[other])


cdef inline uint32_t serial_at(const Arcs* arcs, size_t place) noexcept nogil:
    # In the first sort.
    if arcs.order == NULL:
        return fit32(place)
    return arcs.order[place] if arcs.edges.directed else 2 * arcs.order[place >> 1] + fit32(place & 1)


cdef inline uint32_t origin_at(const Arcs* arcs, size_t place) noexcept nogil:
    return arcs.origins[place] & (NONE >> 1)


cdef inline void list_vertices(Arcs arcs, Span block, VertexId* vertices) noexcept nogil:
    # Those by which the arcs at these places are sorted, or NONE for one that is no way. No loop here or below
    # has much to decide, so the compiler can take that out of it.
    cdef size_t i, first = block.first, n = block.stop - block.first
    cdef uint32_t serial
    cdef VertexId src, dst
    if arcs.origins == NULL:
        for i in range(n):
            serial = serial_at(&arcs, first + i)
            src, dst = arcs.edges.src[row_of(&arcs.edges, serial)], arcs.edges.dst[row_of(&arcs.edges, serial)]
            vertices[i] = (dst if arcs.edges.directed or not serial & 1 else src) | -<uint32_t>(src == dst)
        for i in range(0 if arcs.edges.one_way == NULL else n):
            serial = serial_at(&arcs, first + i)
            if serial & 1 and arcs.edges.one_way[serial >> 1]:
                vertices[i] = NONE
    elif arcs.has_rows:
        memcpy(vertices, arcs.tails + first, n * sizeof(VertexId))
    elif arcs.edges.arrival == NULL:
        for i in range(n):
            vertices[i] = origin_at(&arcs, first + i)
    else:
        for i in range(n):
            vertices[i] = tail_of(&arcs.edges, origin_at(&arcs, first + i))


cdef inline void list_arrivals(Arcs arcs, Record* records, size_t n) noexcept nogil:
    # The key is the arrival, or for a contact the tail. The item is the serial, unless the tail tells all.
    cdef const EdgeList* edges = &arcs.edges
    cdef const int64_t* times = edges.departure if edges.arrival == NULL else edges.arrival
    cdef size_t i
    cdef uint32_t serial
    for i in range(n):
        records[i].item = serial = serial_at(&arcs, records[i].item)
        records[i].key = mirrored(times[row_of(edges, serial)], edges.backward)
    if edges.end != NULL:
        for i in range(n):
            records[i].key, records[i].item = tail_of(edges, records[i].item), row_of(edges, records[i].item)
    elif edges.arrival == NULL and not arcs.has_rows:
        for i in range(n):
            records[i].item = tail_of(edges, records[i].item)


cdef inline void list_departures(Arcs arcs, Span block, Record* records, size_t n) noexcept nogil:
    # The key is the departure. The item is the state, or with rows the serial.
    cdef StateId states[<int>RECORDS_PER_BLOCK]
    cdef StateId n_states = arcs.states_before[block.first // RECORDS_PER_BLOCK]
    cdef const EdgeList* edges = &arcs.edges
    cdef size_t i, place
    for place in range(block.first, block.stop):
        n_states += arcs.origins[place] >> NEW_STATE_SHIFT
        states[place - block.first] = n_states - 1
    for i in range(n):
        place = records[i].item
        if edges.arrival == NULL:
            records[i].key = arcs.state_time[states[place - block.first]]
        else:
            records[i].key = mirrored(edges.departure[row_of(edges, origin_at(&arcs, place))], edges.backward)
        records[i].item = origin_at(&arcs, place) if arcs.has_rows else states[place - block.first]


cdef inline void complete_records(const Arcs* arcs, Span block, Record* records, size_t n) noexcept nogil:
    # For some arcs of one block, which come with their places as their items. Their groups stay.
    if arcs.origins == NULL:
        list_arrivals(arcs[0], records, n)
    else:
        list_departures(arcs[0], block, records, n)


cdef inline void check_rows(Context* ctx, Arcs arcs, Span block) noexcept nogil:
    cdef const EdgeList* edges = &arcs.edges
    cdef size_t row, faults = 0
    for row in range(row_of(edges, block.first), row_of(edges, block.stop)):
        faults += max(edges.src[row], edges.dst[row]) >= edges.n_vertices
        if edges.arrival != NULL:
            faults += mirrored(edges.arrival[row], edges.backward) < mirrored(edges.departure[row], edges.backward)
    if faults:
        invalid(ctx, "an edge has a vertex number out of range, or arrives before it leaves; fix or drop it")
