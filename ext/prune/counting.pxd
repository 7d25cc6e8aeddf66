# Counting: a path of h hops has h + 1 vertices, so a region with no more than h has none.

from libc.stdint cimport uint32_t

from graph.region cimport Region

from query.features cimport ANY_KIND_OF_PATH, Features


cdef inline Features supported() noexcept nogil:
    # It rests only on the vertices being distinct.
    return ANY_KIND_OF_PATH


cdef inline bint is_too_small(const Region* region, uint32_t min_hops) noexcept nogil:
    return region.n_vertices <= min_hops
