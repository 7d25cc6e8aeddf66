# Counts a batch's pairs by their two ends, in place of keeping them. Each thread counts by itself.

from libc.stdint cimport uint32_t

from base.bits cimport NONE
from base.context cimport Context
from base.fitting cimport fit32
from base.ids cimport VertexId
from base.memory cimport allocate_zeros

from structs cimport Size

from query.goals cimport Goals, is_open, unknown_end
from query.question cimport n_named_ends

from walks.many_sources cimport FirstArrival


cdef struct Count:
    uint32_t proven
    uint32_t unproven


cdef struct Sizes:
    # Per vertex.
    Count* reaches
    Count* reached_by


cdef inline void open_sizes(Context* ctx, Sizes* sizes, size_t n_vertices) noexcept nogil:
    sizes.reaches = <Count*>allocate_zeros(ctx, n_vertices, sizeof(Count))
    sizes.reached_by = <Count*>allocate_zeros(ctx, n_vertices, sizeof(Count))


cdef inline bint count_pairs(const Goals* goals, bint bounded, Sizes* sizes) noexcept nogil:
    # Says whether some are unproven. Unless they are `bounded`, nothing is ruled out.
    cdef Count* own = &sizes.reaches[goals.labels.source]
    cdef uint32_t i, before = own.unproven
    cdef VertexId vertex
    for i in range(1, fit32(goals.count) if bounded else 1):
        if goals.items[i].best:
            own.proven += 1
            sizes.reached_by[goals.items[i].vertex].proven += 1
        elif is_open(goals, &goals.items[i]):
            own.unproven += 1
            sizes.reached_by[goals.items[i].vertex].unproven += 1
    for i in range(0 if bounded else n_named_ends(&goals.rule, &goals.wanted)):
        vertex = unknown_end(goals, i)
        if vertex != NONE:
            own.unproven += 1
            sizes.reached_by[vertex].unproven += 1
    return own.unproven != before


cdef inline void count_arrivals(VertexId source, const FirstArrival* arrivals, size_t n, Sizes* sizes) noexcept nogil:
    cdef size_t i
    sizes.reaches[source].proven += fit32(n)
    for i in range(n):
        sizes.reached_by[arrivals[i].vertex].proven += 1


cdef inline void add_sizes(const Sizes* sizes, Size* totals, size_t n_vertices) noexcept nogil:
    cdef VertexId vertex
    for vertex in range(0 if sizes.reaches == NULL else fit32(n_vertices)):
        totals[vertex].reaches += sizes.reaches[vertex].proven
        totals[vertex].reaches_bound += sizes.reaches[vertex].proven + sizes.reaches[vertex].unproven
        totals[vertex].reached_by += sizes.reached_by[vertex].proven
        totals[vertex].reached_by_bound += sizes.reached_by[vertex].proven + sizes.reached_by[vertex].unproven


cdef inline size_t drop_zeros(Size* totals, size_t n_vertices) noexcept nogil:
    cdef VertexId vertex
    cdef size_t n = 0
    for vertex in range(fit32(n_vertices)):
        totals[n] = totals[vertex]
        totals[n].vertex = vertex
        n += (totals[n].reaches_bound | totals[n].reached_by_bound) != 0
    return n
