from libc.stdint cimport uint64_t

from .task cimport Task


cdef extern from "simd/sieve.h" nogil:
    enum:
        BLOCK_LABELS
        BLOCK_LANES

    ctypedef struct SievePlan:
        uint64_t n_words, labels_at
        uint64_t hops, n_labels, n_vertices, n_sinks
        uint64_t most_states, most_slots
        uint64_t has_slot_factors, distinct_end
        uint64_t n_products

    uint64_t sieve_scratch_words(const SievePlan* plan)


cdef enum:
    MOST_SIEVE_HOPS = 32


cdef int run_sieve(Task* task, const SievePlan* plan, uint64_t* sums) except -1 nogil


cdef inline uint64_t count_blocks(const SievePlan* plan) noexcept nogil:
    return (<uint64_t>1) << (plan.n_labels - BLOCK_LABELS if plan.n_labels > BLOCK_LABELS else 0)
