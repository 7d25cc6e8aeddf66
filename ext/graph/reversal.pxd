# Time reversal. A backward question is a forward one on the mirror image of the graph, in which every edge leads from
# its end to its beginning, and `~` of its arrival is its departure. `~` reverses the order of both kinds of key, keeps
# every gap, and cannot overflow. So nothing between the way in and the way out knows of a direction.

from libc.stdint cimport int64_t

from structs cimport EdgeList


cdef inline int64_t mirrored(int64_t time, bint backward) noexcept nogil:
    # It is its own inverse.
    return time ^ -<int64_t>backward


cdef inline EdgeList reversed_edges(EdgeList edges) noexcept nogil:
    # The times are still to be mirrored, as they are read.
    edges.src, edges.dst = edges.dst, edges.src
    if edges.arrival != NULL:
        edges.departure, edges.arrival = edges.arrival, edges.departure
    return edges
