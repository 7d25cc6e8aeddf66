from libc.stdint cimport uint8_t, uint32_t, uint64_t

from .region cimport Region
from .sieve cimport SievePlan
from .task cimport Task


cdef struct Riddle:
    # To which of these states is there a path of exactly this length?
    const uint32_t* states      # of the root region, in order
    uint32_t n_states
    uint32_t hops
    bint distinct_end           # False lets a walk end on a vertex that it has passed, for half the work
    const uint8_t* avoided      # per vertex of the region, or NULL
    uint64_t entries            # of the motif, for the path to spend


cdef SievePlan* plan_sieve(
    Task* task, Region* root, const Riddle* riddle, uint32_t** sinks, uint32_t** vertices
) except NULL nogil
cdef int solve_riddle(Task* task, Region* root, const Riddle* riddle, uint8_t* reached) except -1 nogil
