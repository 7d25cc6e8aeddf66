# The search's failures (see walks/failures.pxd), by node and by what is still needed of the path, within a part of the
# memory limit. They hold for any sink.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from base.context cimport Context
from base.ids cimport NodeId
from base.memory cimport allocate_zeros
from base.table cimport Table, clear_table, find_cell, open_table, value_place
from base.tuning cimport BLOCKER_MEMORY_DIVISOR, MOST_BLOCKER_BYTES

from query.features cimport ANY_KIND_OF_PATH, Features

from walks.failures cimport Failure, FailureId, Failures, Suffix, clear_failures, open_failures, remember, words_for


cdef struct Blockers:
    uint32_t n_nodes        # or 0, which keeps all lists in the table, and makes it quick to clear
    FailureId* first_plain  # per node, where nothing more is needed of the path
    Table first_by_need
    Failures failures
    size_t capacity


cdef inline Features supported() noexcept nogil:
    # A failure must record all that the rest of a path depends on: so far its hops, cost, colours and departure.
    return ANY_KIND_OF_PATH


cdef inline void open_blockers(Context* ctx, Blockers* blockers, uint32_t n_nodes) noexcept nogil:
    cdef size_t n_bytes = min(ctx.control.memory_limit // BLOCKER_MEMORY_DIVISOR, <int>MOST_BLOCKER_BYTES)
    blockers.n_nodes, blockers.capacity = n_nodes, n_bytes // sizeof(uint64_t)
    blockers.first_plain = <FailureId*>allocate_zeros(ctx, n_nodes, sizeof(FailureId))
    open_failures(ctx, &blockers.failures)
    open_table(ctx, &blockers.first_by_need)


cdef inline void clear_blockers(Blockers* blockers) noexcept nogil:
    memset(blockers.first_plain, 0, blockers.n_nodes * sizeof(FailureId))
    clear_table(&blockers.first_by_need)
    clear_failures(&blockers.failures)


cdef inline FailureId* list_to_read(Blockers* blockers, NodeId node, uint64_t need) noexcept nogil:
    if not need and blockers.n_nodes:
        return &blockers.first_plain[node]
    return &find_cell(&blockers.first_by_need, need, node).value


cdef inline void add_failure(
    const Suffix* suffix, Blockers* blockers, NodeId node, uint64_t need, Failure failure
) noexcept nogil:
    if blockers.failures.used + words_for(failure.size) > blockers.capacity:
        clear_blockers(blockers)  # forgetting costs time, never correctness
    if not need and blockers.n_nodes:
        remember(suffix, &blockers.failures, &blockers.first_plain[node], failure)
    else:
        remember(suffix, &blockers.failures, value_place(suffix.ctx, &blockers.first_by_need, need, node), failure)
