# What a backward search learns from a dead end, for retracing.pxd and search/depth_first.pxd alike.
#
# A failure says: no path to here avoids these vertices, as long as it may take no more than so many hops and so much
# cost, and must leave no sooner than some time. It holds under any suffix that has them all.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy

from base.bits cimport NONE, bit
from base.context cimport Context
from base.fitting cimport fit32
from base.ids cimport VertexId
from base.invariants cimport invariant
from base.memory cimport allocate, allocate_zeros, append_id, make_space, numbers
from base.tuning cimport FAILURES_PER_STEP

ctypedef uint32_t FailureId     # a place in the pool. Each search keeps the first of a list, or 0, for what has failed.

cdef enum:
    NO_PATH = 1     # in place of a list: the failure with no blockers and no limits


cdef struct Suffix:
    Context* ctx
    uint8_t* has        # per vertex
    VertexId* blames    # each frame's blockers, on top of its parent's. All are on the suffix.
    size_t n_blames
    uint8_t* is_blamed  # per vertex; all zero, but from `sift_blames` to `hand_blames_up`


cdef struct Failure:
    FailureId next
    uint32_t size
    uint64_t signature  # a bit for each blocker, modulo 64
    uint64_t max_cost
    int64_t since
    uint32_t max_hops   # the blockers follow it in the pool


cdef struct Failures:
    uint64_t* pool
    size_t used


cdef inline void open_suffix(Context* ctx, Suffix* suffix, size_t n_vertices) noexcept nogil:
    suffix.ctx, suffix.blames, suffix.n_blames = ctx, numbers(ctx, 0), 0
    suffix.has = <uint8_t*>allocate_zeros(ctx, n_vertices, 1)
    suffix.is_blamed = <uint8_t*>allocate_zeros(ctx, n_vertices, 1)


cdef inline void clear_failures(Failures* failures) noexcept nogil:
    failures.used = NO_PATH + 1


cdef inline void open_failures(Context* ctx, Failures* failures) noexcept nogil:
    failures.pool = <uint64_t*>allocate(ctx, 0, 0)
    clear_failures(failures)


cdef inline VertexId* blockers_of(const Failure* failure) noexcept nogil:
    return <VertexId*>&failure.max_hops + 1


cdef inline void blame(Suffix* suffix, VertexId vertex) noexcept nogil:
    invariant(suffix.has[vertex], "a blocker is on the suffix")
    append_id(suffix.ctx, &suffix.blames, &suffix.n_blames, vertex)


cdef inline void sift_blames(Suffix* suffix, size_t first, VertexId own) noexcept nogil:
    # Leaves the last frame's blames once each and marked, without its own vertex.
    cdef VertexId* blames = suffix.blames
    cdef uint8_t* is_blamed = suffix.is_blamed
    cdef VertexId vertex
    cdef size_t i, kept = first
    is_blamed[own] = True
    for i in range(first, suffix.n_blames):
        vertex = blames[kept] = blames[i]
        kept += not is_blamed[vertex]
        is_blamed[vertex] = True
    is_blamed[own] = False
    suffix.n_blames = kept


cdef inline void hand_blames_up(Suffix* suffix, size_t first) noexcept nogil:
    # They stay where they are, and so become the parent's.
    cdef VertexId vertex
    for vertex in suffix.blames[first:suffix.n_blames]:
        suffix.is_blamed[vertex] = False


cdef inline const Failure* recall(
    Suffix* suffix, const Failures* failures, FailureId* first, uint64_t signature, uint32_t hops, uint64_t cost,
    int64_t since,
) noexcept nogil:
    # Blames the blockers of a failure that holds here, and moves it to the front of its list. Or returns NULL.
    cdef FailureId* link = first
    cdef FailureId found
    cdef uint32_t i
    cdef uint64_t looked_at = 0
    cdef Failure* failure = NULL
    while link[0]:
        failure = <Failure*>(failures.pool + link[0])
        looked_at += 1
        if (
            not failure.signature & ~signature
            and hops <= failure.max_hops and cost <= failure.max_cost and since >= failure.since
        ):
            i = 0
            while i < failure.size and suffix.has[blockers_of(failure)[i]]:
                i += 1
            if i == failure.size:
                found, link[0] = link[0], failure.next
                failure.next, first[0] = first[0], found
                make_space(suffix.ctx, &suffix.blames, suffix.n_blames + i, sizeof(VertexId))
                memcpy(suffix.blames + suffix.n_blames, blockers_of(failure), i * sizeof(VertexId))
                suffix.n_blames += i
                break
        link, failure = &failure.next, NULL
    suffix.ctx.steps += looked_at // FAILURES_PER_STEP
    return failure


cdef inline bint implies(const Failure* new, const Failure* old, const uint8_t* is_blamed) noexcept nogil:
    cdef uint32_t i, shared = 0
    if new.signature & ~old.signature or new.max_hops < old.max_hops or new.max_cost < old.max_cost:
        return False
    if new.since > old.since:
        return False
    for i in range(old.size):
        shared += is_blamed[blockers_of(old)[i]]
    return shared == new.size


cdef inline size_t words_for(uint32_t n_blockers) noexcept nogil:
    return (sizeof(Failure) + n_blockers * sizeof(VertexId) + 3) // sizeof(uint64_t)


cdef inline void remember(const Suffix* suffix, Failures* failures, FailureId* first, Failure failure) noexcept nogil:
    # After `sift_blames`. Its blockers are the last `failure.size` blames. Forgets the failures that it implies.
    cdef const VertexId* blockers = suffix.blames + suffix.n_blames - failure.size
    cdef FailureId* link = first
    cdef Failure* old
    cdef uint64_t looked_at = 0
    cdef uint32_t i
    if failures.used >= NONE:
        return  # its place could not be numbered, and forgetting costs only time
    make_space(suffix.ctx, &failures.pool, failures.used + words_for(failure.size), sizeof(uint64_t))
    for i in range(failure.size):
        failure.signature |= bit(blockers[i])
    while link[0]:
        old = <Failure*>(failures.pool + link[0])
        looked_at += 1
        if implies(&failure, old, suffix.is_blamed):
            link[0] = old.next
        else:
            link = &old.next
    suffix.ctx.steps += looked_at // FAILURES_PER_STEP
    cdef Failure* stored = <Failure*>(failures.pool + failures.used)
    failure.next, first[0] = first[0], fit32(failures.used)
    stored[0] = failure
    memcpy(blockers_of(stored), blockers, failure.size * sizeof(VertexId))
    failures.used += words_for(failure.size)
