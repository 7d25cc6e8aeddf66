from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from .basics cimport bit
from .context cimport Context
from .task cimport Task
from .view cimport View


cdef struct Region:
    # A compact copy of part of the graph, with its own numbers and both directions. Its nodes are its states, then its
    # slots. The root region holds what one source's walks reach, and cones are cut from it.
    View forward
    View backward
    uint32_t n_states
    uint32_t n_nodes
    uint32_t n_vertices
    uint32_t source
    uint32_t first_start    # the source's slots, as nodes
    uint32_t stop_start
    uint32_t* index_vertex
    uint32_t* root_vertex

    # Per node.
    uint32_t* vertex
    int64_t* time
    uint32_t* index_id      # the state's or slot's number in the index
    uint32_t* root_node     # NULL in the root
    uint32_t* hops          # no walk to the node is shorter
    uint64_t* lengths       # where the query tells lengths apart, a bit for each that walks have; the last is "or more"
    uint64_t* cost          # where the objective is a cost, no walk is cheaper
    uint8_t* dead           # on no path that matters here
    uint8_t* root_dead      # set if what is dead here is on no path at all

    uint32_t* came_from     # the walks that a technique hands to `offer_walks`
    uint32_t* mark          # scratch, all zero between calls
    uint32_t* skip          # likewise: see `next_unclaimed`


cdef struct MustVisit:
    # Per node, the vertices that every path visits up to it and from it on. Only the first `64 * words` are tracked.
    uint32_t words
    uint64_t* before
    uint64_t* after         # or NULL


cdef int open_nodes(Task* task, Region* region, uint32_t n_states, uint32_t n_nodes) except -1 nogil
cdef int link_nodes(
    Context* ctx, Region* region, const View* parent, const uint32_t* state_rank, const MustVisit* must
) except -1 nogil
cdef int gather_root(Task* task, Region* root, int64_t horizon) except -1 nogil
cdef Py_ssize_t offer_walks(Task* task, Region* region, const uint32_t* ends, size_t n_ends) except -1 nogil


cdef inline void kill(Region* region, uint32_t node) noexcept nogil:
    region.dead[node] = True
    if region.root_dead != NULL:
        region.root_dead[region.root_node[node]] = True


cdef inline bint in_set(const uint64_t* vertices, uint32_t words, uint32_t vertex) noexcept nogil:
    return vertex // 64 < words and vertices[vertex // 64] & bit(vertex)


cdef inline bint must_repeat(const MustVisit* must, size_t slot, size_t state, uint32_t head) noexcept nogil:
    # Whether every walk over the arc between these nodes visits some vertex twice.
    cdef uint32_t word
    if must.after == NULL:
        return in_set(must.before + slot * must.words, must.words, head)
    for word in range(must.words):
        if must.before[slot * must.words + word] & must.after[state * must.words + word]:
            return True
    return False
