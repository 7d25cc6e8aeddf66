# Remembered failures. A failure says: no path to this node, with these needs, avoids these vertices, as long as it may
# take no more than so many hops and so much cost, and must leave no sooner than some time. It holds under any suffix
# that contains them, for any sink.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.context cimport Context
from base.memory cimport allocate, allocate_zeros, make_room
from base.table cimport Table, clear_table, find_cell, open_table, value_place
from base.tuning cimport BLOCKER_MEMORY_DIVISOR, FAILURES_PER_STEP, FIRST_CAPACITY, MOST_BLOCKER_BYTES

from query.features cimport ANY_KIND_OF_PATH, Features


cdef struct Failure:
    # Its vertices follow it in the pool.
    uint32_t next
    uint32_t size
    uint64_t signature      # a bit for each vertex, modulo 64
    uint64_t max_cost
    int64_t since
    uint32_t max_hops


cdef struct Blockers:
    uint32_t n_nodes        # or 0, which keeps all failures in the table, and makes it quick to clear
    uint32_t* first_plain   # per node, where nothing more is needed of the path
    Table first_by_need
    uint64_t* pool          # a failure's place here is its name, and 0 is none
    size_t used
    size_t capacity


cdef inline Features supported() noexcept nogil:
    # A failure must record all that the rest of a path depends on: so far its hops, cost, colours and departure.
    return ANY_KIND_OF_PATH


cdef inline void open_blockers(Context* ctx, Blockers* blockers, uint32_t n_nodes) noexcept nogil:
    blockers.n_nodes, blockers.used = n_nodes, 1
    cdef size_t n_bytes = min(ctx.control.memory_limit // BLOCKER_MEMORY_DIVISOR, <int>MOST_BLOCKER_BYTES)
    blockers.capacity = n_bytes // sizeof(uint64_t)
    blockers.first_plain = <uint32_t*>allocate_zeros(ctx, n_nodes, sizeof(uint32_t))
    blockers.pool = <uint64_t*>allocate(ctx, FIRST_CAPACITY, sizeof(uint64_t))
    open_table(ctx, &blockers.first_by_need)


cdef inline void clear_blockers(Blockers* blockers) noexcept nogil:
    memset(blockers.first_plain, 0, blockers.n_nodes * sizeof(uint32_t))
    clear_table(&blockers.first_by_need)
    blockers.used = 1


cdef inline uint32_t* vertices_of(const Failure* failure) noexcept nogil:
    return <uint32_t*>&failure.max_hops + 1


cdef inline Failure* recall(
    Context* ctx, Blockers* blockers, uint32_t node, uint64_t need, uint32_t hops, uint64_t cost, int64_t since,
    uint64_t suffix_signature, const uint8_t* on_suffix,
) noexcept nogil:
    # A failure that holds here, moved to the front of its list, or NULL.
    cdef uint32_t* first
    if not need and blockers.n_nodes:
        first = &blockers.first_plain[node]
    else:
        first = &find_cell(&blockers.first_by_need, need, node).value
    cdef uint32_t* link = first
    cdef uint32_t i, name
    cdef uint64_t looked_at = 0
    cdef Failure* failure = NULL
    while link[0]:
        failure = <Failure*>(blockers.pool + link[0])
        looked_at += 1
        if (
            not failure.signature & ~suffix_signature
            and hops <= failure.max_hops and cost <= failure.max_cost and since >= failure.since
        ):
            i = 0
            while i < failure.size and on_suffix[vertices_of(failure)[i]]:
                i += 1
            if i == failure.size:
                name, link[0] = link[0], failure.next
                failure.next, first[0] = first[0], name
                break
        link, failure = &failure.next, NULL
    ctx.steps += looked_at // FAILURES_PER_STEP
    return failure


cdef inline bint implies(const Failure* new, const Failure* old, const uint32_t* owner, uint32_t mark) noexcept nogil:
    cdef uint32_t i, shared = 0
    if new.signature & ~old.signature or new.max_hops < old.max_hops or new.max_cost < old.max_cost:
        return False
    if new.since > old.since:
        return False
    for i in range(old.size):
        shared += owner[vertices_of(old)[i]] == mark
    return shared == new.size


cdef inline uint32_t* remember(
    Context* ctx, Blockers* blockers, uint32_t node, uint64_t need, Failure failure,
    const uint32_t* owner, uint32_t mark,
) noexcept nogil:
    # Returns the place for the failure's vertices, which are those whose `owner` is `mark`. Forgets what it implies.
    cdef size_t words = (sizeof(Failure) + failure.size * sizeof(uint32_t) + 3) // sizeof(uint64_t)
    if blockers.used + words > blockers.capacity:
        clear_blockers(blockers)  # forgetting costs time, never correctness
    make_room(ctx, &blockers.pool, blockers.used + words, sizeof(uint64_t))
    cdef uint32_t* first
    if not need and blockers.n_nodes:
        first = &blockers.first_plain[node]
    else:
        first = value_place(ctx, &blockers.first_by_need, need, node)
    cdef uint32_t* link = first
    cdef Failure* old
    cdef uint64_t looked_at = 0
    while link[0]:
        old = <Failure*>(blockers.pool + link[0])
        looked_at += 1
        if implies(&failure, old, owner, mark):
            link[0] = old.next
        else:
            link = &old.next
    ctx.steps += looked_at // FAILURES_PER_STEP
    cdef Failure* stored = <Failure*>(blockers.pool + blockers.used)
    failure.next, first[0] = first[0], blockers.used
    stored[0] = failure
    blockers.used += words
    return vertices_of(stored)
