# The instants at which a contact that lasts may be crossed. Each becomes an arc of its own.

from libc.math cimport ceil, floor, isfinite
from libc.stdint cimport int64_t, uint32_t, uint64_t

from restless cimport RESTLESS_MAX_ARCS, restless_edges, restless_key_of, restless_number, restless_time_of

from base.bits cimport TEXT_SIZE, UNLIMITED, Printed, atomic_load, capped_sum, formatted
from base.context cimport Context, invalid, past_limit
from base.memory cimport allocate


cdef struct Crossings:
    int64_t first
    int64_t last
    uint64_t count
    restless_number multiple    # the first one after `first`: its key, or with float times its number


cdef inline uint64_t count_whole_multiples(const restless_edges* edges, Crossings* found) noexcept nogil:
    # Unsigned, the gap between any two keys fits.
    cdef uint64_t every = edges.every.whole, length = <uint64_t>found.last - <uint64_t>found.first, gap
    if found.first >= edges.anchor:
        gap = every - (<uint64_t>found.first - <uint64_t>edges.anchor) % every
    else:
        gap = (<uint64_t>edges.anchor - <uint64_t>found.first - 1) % every + 1
    found.multiple.whole = <uint64_t>found.first + gap
    return (length - gap - 1) // every + 1 if gap < length else 0


cdef inline uint64_t count_float_multiples(const restless_edges* edges, Crossings* found) noexcept nogil:
    # A quotient is rounded, so the products decide.
    cdef double every = edges.every.real, first = restless_time_of(found.first), last = restless_time_of(found.last)
    cdef double low = floor(first / every) - 1, high = ceil(last / every) + 1
    if not (low > -4e15 and high < 4e15):  # neighbouring multiples could be one float
        return UNLIMITED
    while low * every <= first:
        low += 1
    while high * every >= last:
        high -= 1
    found.multiple.real = low
    return <uint64_t>(high - low + 1) if low <= high else 0


cdef inline Crossings crossings_of(const restless_edges* edges, size_t row) noexcept nogil:
    cdef Crossings found
    found.first = found.last = edges.departure[row]
    found.count, found.multiple.whole = edges.src[row] != edges.dst[row], 0
    if found.count and edges.end[row] > found.first:
        found.last = edges.end[row]
        if edges.float_times:
            found.count = capped_sum(count_float_multiples(edges, &found), 2)
        else:
            found.count = capped_sum(count_whole_multiples(edges, &found), 2)
    return found


cdef inline int64_t crossing_time(const restless_edges* edges, const Crossings* found, uint64_t i) noexcept nogil:
    if not i or i + 1 == found.count:
        return found.last if i else found.first
    if edges.float_times:
        return restless_key_of((found.multiple.real + (i - 1)) * edges.every.real)
    return <int64_t>(found.multiple.whole + (i - 1) * edges.every.whole)


cdef inline int check_contacts(Context* ctx, const restless_edges* edges) except -1 nogil:
    cdef size_t row
    if edges.arrival != NULL:
        invalid(ctx, "a contact that lasts is crossed in an instant; give `end_time` or `arrival_time`, not both")
    if not (isfinite(edges.every.real) and edges.every.real > 0 if edges.float_times else edges.every.whole > 0):
        invalid(ctx, "`every` is not a finite step above zero; give one")
    for row in range(edges.n_edges):
        if max(edges.src[row], edges.dst[row]) >= edges.n_vertices or edges.end[row] < edges.departure[row]:
            invalid(ctx, "a contact has a vertex number out of range, or ends before it begins; fix or drop it")
    return 0


cdef inline uint32_t* count_crossings(Context* ctx, const restless_edges* edges, size_t arc_bytes) except NULL nogil:
    # Returns how many come before each row, and then all. Refuses them if the index could not be built.
    cdef uint32_t* before = <uint32_t*>allocate(ctx, edges.n_edges + 1, sizeof(uint32_t))
    cdef uint64_t total = 0, ways = 1 if edges.directed else 2
    cdef uint64_t room = max(ctx.control.memory_limit - atomic_load(&ctx.control.held), 0) // arc_bytes
    cdef const char* limit = "the memory limit"
    cdef char text[TEXT_SIZE]
    cdef size_t row
    check_contacts(ctx, edges)
    for row in range(edges.n_edges):
        before[row], total = total, capped_sum(total, crossings_of(edges, row).count)
    before[edges.n_edges] = total
    if total == UNLIMITED:
        past_limit(ctx, "`every` is too fine a step for times of this size; raise it")
    if room > RESTLESS_MAX_ARCS:
        room, limit = RESTLESS_MAX_ARCS, "an index"
    if total > room // ways:
        past_limit(ctx, formatted(
            text, "the contacts have %llu crossings, and %s has room for %llu; raise `every`, or keep fewer contacts",
            <Printed>total, limit, <Printed>(room // ways),
        ))
    return before
