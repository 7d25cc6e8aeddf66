from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from .blockers cimport Blockers
from .cheapest cimport Tolls
from .region cimport Region
from .sinks cimport Batch, Limits
from .sorting cimport Record
from .task cimport Task


cdef struct Frame:
    # One node of the suffix, and what the rest of the path, from the source to this node, must do.
    uint32_t node
    uint32_t vertex
    uint64_t need           # the fewest hops it may have (0 if any will do), or the motif's entries that are left
    uint32_t hops_left
    uint64_t cost_left
    uint64_t cost_on        # of the step from this node to the one after it
    uint64_t signature      # of the suffix's vertices, this one included
    int64_t suffix_price

    size_t first_choice     # its predecessors, in `Search.choices`
    size_t next_choice
    size_t stop_choice

    # Why the predecessors tried so far have failed, and how far that holds.
    size_t first_blame
    uint32_t fails_to_hops
    uint64_t fails_to_cost
    int64_t price_to_blame


cdef struct Blame:
    uint32_t vertex
    uint32_t owner_before


cdef struct Search:
    Task* task
    Region* region
    const Tolls* tolls      # or NULL
    Blockers blockers
    Frame* frames
    uint32_t depth
    Record* choices
    Blame* blames           # each frame's blockers, on top of its parent's
    size_t n_blames
    uint32_t* owner         # per vertex, the depth of the last frame that blames it
    uint8_t* on_suffix


cdef int open_search(Search* search, Task* task, Region* region, const Tolls* tolls) except -1 nogil
cdef int search_state(Search* search, uint32_t sink, Limits limits, uint64_t last_step) except -1 nogil
cdef int search_batch(Search* search, Batch* batch, uint64_t budget) except -1 nogil
