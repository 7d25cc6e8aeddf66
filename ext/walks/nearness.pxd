# Nearness: the fewest edges from each vertex to an end, whatever their times.
#
# Under a hop limit, a walk that is too far from every end is of no use. Most walks are in the last few layers, so a few
# layers back from the ends spare most of the work. Each is taken only when it costs less than the layer going forward.

from libc.stdint cimport uint32_t, uint8_t

from base.context cimport Context, spend
from base.fitting cimport fit8
from base.ids cimport VertexId
from base.memory cimport allocate_zeros, make_space, numbers
from base.tuning cimport MOST_NEARNESS, READ_PER_STEP

from graph.index cimport Index

from query.features cimport (
    END_CONDITIONS, FILTERS, FURTHER_RULES, LISTINGS, OBJECTIVES, PATH_EDGES, TRIPS, WALKS, Features,
)


cdef struct Nearness:
    uint8_t* rings      # per vertex: 1 for an end, 2 for a vertex with an edge to one ..., or 0 if further out
    uint32_t n_rings    # 0 if none is in use
    VertexId* vertices  # ring by ring
    size_t count
    size_t last_ring    # where it begins
    size_t next_cost    # the edges into it


cdef inline Features supported() noexcept nogil:
    # It leaves out only walks that cannot end within the hop limit.
    return FILTERS | END_CONDITIONS | OBJECTIVES | PATH_EDGES | WALKS | FURTHER_RULES | LISTINGS | TRIPS


cdef inline void open_nearness(Context* ctx, const Index* index, Nearness* near) noexcept nogil:
    # Only an index with rows knows where its arcs come from.
    near.rings = <uint8_t*>allocate_zeros(ctx, index.shape.n_vertices * index.shape.has_rows, 1)
    near.vertices, near.count, near.n_rings = numbers(ctx, 0), 0, 0


cdef inline void clear_nearness(Nearness* near) noexcept nogil:
    while near.count:
        near.count -= 1
        near.rings[near.vertices[near.count]] = 0
    near.n_rings = 0


cdef inline void add_ring(
    Context* ctx, const Index* index, Nearness* near, const VertexId* vertices, size_t n
) noexcept nogil:
    # Adds those that are in no ring yet to the last.
    cdef size_t i
    spend(ctx, 1 + n // READ_PER_STEP)
    make_space(ctx, &near.vertices, near.count + n, sizeof(VertexId))
    for i in range(n):
        if not near.rings[vertices[i]]:
            near.rings[vertices[i]], near.vertices[near.count] = fit8(near.n_rings), vertices[i]
            near.count += 1
            near.next_cost += index.first_tail[vertices[i] + 1] - index.first_tail[vertices[i]]


cdef inline void surround(
    Context* ctx, const Index* index, Nearness* near, const VertexId* ends, size_t n_ends
) noexcept nogil:
    near.n_rings, near.last_ring, near.next_cost = 1, 0, 0
    add_ring(ctx, index, near, ends, n_ends)


cdef inline uint32_t outermost_ring(
    Context* ctx, const Index* index, Nearness* near, uint32_t hops_left, size_t layer_cost
) noexcept nogil:
    # That a walk with so many hops left must be in, or 0 if the rings do not reach that far.
    cdef size_t i, first, stop
    cdef VertexId vertex
    while near.n_rings <= min(hops_left, <uint32_t>MOST_NEARNESS) and near.next_cost <= layer_cost:
        first, stop = near.last_ring, near.count
        near.n_rings, near.last_ring, near.next_cost = near.n_rings + 1, stop, 0
        for i in range(first, stop):
            vertex = near.vertices[i]
            add_ring(
                ctx, index, near, index.tails + index.first_tail[vertex],
                index.first_tail[vertex + 1] - index.first_tail[vertex],
            )
    if near.last_ring == near.count:  # no more vertices lead to an end
        return min(hops_left, near.n_rings) + 1
    return hops_left + 1 if hops_left < near.n_rings else 0
