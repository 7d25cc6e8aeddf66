# From edges to an index: the checks, and what its two builders have in common.

from libc.math cimport isfinite
from libc.stdint cimport INT64_MAX, int64_t, uint8_t

from base.context cimport Context, invalid, past_limit
from base.fitting cimport fit32
from base.ids cimport LevelId, SlotId
from base.memory cimport allocate_zeros, discard, hand_over_all
from base.values cimport MAX_ARCS, MAX_VERTICES, float_of_key

from structs cimport EdgeList

from graph.arc_indexing cimport index_arcs
from graph.contact_indexing cimport index_contacts
from graph.index cimport Index, IndexShape, arrivals_at
from graph.levels cimport has_levels, number_levels
from graph.narrowing cimport narrow_edges
from graph.reversal cimport reversed_edges


cdef inline void check_ids(Context* ctx, const EdgeList* edges) noexcept nogil:
    cdef uint8_t* is_listed = <uint8_t*>allocate_zeros(ctx, edges.n_rows, 1)
    cdef size_t i
    for i in range(edges.n_rows):
        if edges.by_id[i] >= edges.n_rows or is_listed[edges.by_id[i]]:
            invalid(ctx, "`by_id` has a row twice or out of range; list each once")
        is_listed[edges.by_id[i]] = True
    discard(ctx, is_listed)


cdef inline void find_largest_time(Context* ctx, Index* index) noexcept nogil:
    cdef int64_t first_key = INT64_MAX
    cdef SlotId slot
    for slot in range(index.shape.n_slots):
        first_key = min(first_key, index.slot_time[slot])
    cdef double first = float_of_key(first_key), last = float_of_key(index.shape.everywhere.last)
    if not (isfinite(first) and isfinite(last)):
        invalid(ctx, "a float time is infinite or not a number; give the edge a finite time, or drop it")
    index.shape.largest_time = max(-first, last)


cdef inline void describe(const EdgeList* edges, IndexShape* shape) noexcept nogil:
    shape.n_vertices, shape.n_rows, shape.backward = fit32(edges.n_vertices), fit32(edges.n_rows), edges.backward
    shape.float_times, shape.instantaneous = edges.float_times, edges.arrival == NULL
    shape.has_rows = edges.keep_rows or has_levels(edges) or edges.by_id != NULL or edges.kind != NULL
    shape.has_amounts, shape.float_amounts = edges.amount != NULL, edges.amount_is_real
    shape.has_trips, shape.lasting = edges.trip != NULL, edges.end != NULL
    shape.partly_directed = edges.one_way != NULL


cdef inline Index* index_edges(Context* ctx, const EdgeList* edges) noexcept nogil:
    if edges.n_rows > MAX_ARCS // (1 if edges.directed else 2) or edges.n_vertices > MAX_VERTICES:
        past_limit(ctx, "too many edges or vertices for one index; filter them, or split them by time")
    if edges.one_way != NULL and (edges.directed or edges.kind == NULL):
        invalid(ctx, "`one_way` marks some of the rows of undirected edges; give it only with those, and with a `kind`")
    if edges.by_id != NULL:
        check_ids(ctx, edges)
    cdef Index* index = <Index*>allocate_zeros(ctx, 1, sizeof(Index))
    describe(edges, &index.shape)
    cdef EdgeList facing = reversed_edges(edges[0]) if edges.backward else edges[0]
    cdef void* narrowed = narrow_edges(ctx, &facing, index.shape.has_rows) if edges.has_purpose else NULL
    cdef LevelId* row_level = number_levels(ctx, edges, index) if has_levels(edges) else NULL
    if index.shape.lasting:
        index_contacts(ctx, &facing, row_level, index)
    else:
        index_arcs(ctx, &facing, row_level, index)
    discard(ctx, row_level)
    discard(ctx, narrowed)
    index.shape.everywhere = arrivals_at(index, NULL, NULL)
    if edges.float_times and index.shape.n_arcs:
        find_largest_time(ctx, index)
    index.blocks = hand_over_all(ctx)
    return index
