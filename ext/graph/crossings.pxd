# The instants at which a contact that lasts may be crossed. Each becomes an arc of its own.

from libc.math cimport INFINITY, ceil, floor
from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE, TEXT_SIZE, UNLIMITED, Printed, capped_sum, formatted
from base.context cimport Context, invalid, past_limit
from base.fitting cimport fit32, whole
from base.ids cimport VertexId
from base.memory cimport allocate_zeros, open_scope, release
from base.tuning cimport BYTES_PER_NODE
from base.values cimport MAX_ARCS, Number, float_of_key, key_of_float

from structs cimport EdgeList


cdef struct Crossings:
    # Where `since` or `until` cuts the contact, an end lies just outside, and is no crossing.
    int64_t first
    int64_t last
    bint lacks_first
    bint lacks_last
    uint64_t count
    Number multiple    # the first one after `first`: its key, or with float times its number


cdef inline uint64_t count_whole_multiples(const EdgeList* edges, Crossings* found) noexcept nogil:
    # Unsigned, the gap between any two keys fits.
    cdef uint64_t every = edges.every.whole, length = <uint64_t>found.last - <uint64_t>found.first, gap
    if every == 1:  # the usual step, without the divisions
        found.multiple.whole = <uint64_t>found.first + 1
        return length - 1
    if found.first >= edges.anchor:
        gap = every - (<uint64_t>found.first - <uint64_t>edges.anchor) % every
    else:
        gap = (<uint64_t>edges.anchor - <uint64_t>found.first - 1) % every + 1
    found.multiple.whole = <uint64_t>found.first + gap
    return (length - gap - 1) // every + 1 if gap < length else 0


cdef inline double float_multiple(const EdgeList* edges, double number) noexcept nogil:
    return number * edges.every.real / edges.every_divisor


cdef inline uint64_t count_float_multiples(const EdgeList* edges, Crossings* found) noexcept nogil:
    # A quotient is rounded, so the multiples themselves decide.
    cdef double every = float_multiple(edges, 1)
    cdef double first = float_of_key(found.first), last = float_of_key(found.last)
    cdef double low = floor(first / every) - 1, high = ceil(last / every) + 1
    if not (low > -1e15 and high < 1e15):  # neighbouring multiples could be one float
        return UNLIMITED
    while key_of_float(float_multiple(edges, low)) <= found.first:
        low += 1
    while key_of_float(float_multiple(edges, high)) >= found.last:
        high -= 1
    found.multiple.real = low
    return whole(high - low + 1) if low <= high else 0


cdef inline Crossings crossings_of(const EdgeList* edges, size_t row) noexcept nogil:
    cdef Crossings found
    cdef int64_t first = edges.departure[row], last = edges.end[row]
    found.lacks_first, found.lacks_last = first < edges.since, last > edges.until
    found.first = edges.since - 1 if found.lacks_first else first
    found.last = edges.until + 1 if found.lacks_last else last
    found.count, found.multiple.whole = 1, 0
    if max(first, edges.since) > min(last, edges.until):
        found.count = 0
    elif found.last > found.first:
        if edges.float_times:
            found.count = count_float_multiples(edges, &found)
        else:
            found.count = count_whole_multiples(edges, &found)
        found.count = capped_sum(found.count, <uint64_t>(2 - found.lacks_first - found.lacks_last))
    return found


cdef inline int64_t crossing_time(const EdgeList* edges, const Crossings* found, uint64_t i) noexcept nogil:
    cdef bint ends = (i + 1 == found.count) & (not found.lacks_last)
    i += found.lacks_first
    cdef int64_t time = <int64_t>(found.multiple.whole + (i - 1) * edges.every.whole)
    if edges.float_times:
        time = key_of_float(float_multiple(edges, found.multiple.real + (<double>i - 1)))
    cdef int64_t is_first = -<int64_t>(i == 0), is_last = -<int64_t>ends  # masks spare two branches
    return (found.first & is_first) | (found.last & is_last) | (time & ~(is_first | is_last))


cdef inline void check_contacts(Context* ctx, const EdgeList* edges) noexcept nogil:
    cdef size_t row
    if edges.arrival != NULL:
        invalid(ctx, "a contact that lasts is crossed in an instant; give `end_time` or `arrival_time`, not both")
    if not (0 < float_multiple(edges, 1) < INFINITY if edges.float_times else edges.every.whole > 0):
        invalid(ctx, "`every` is not a finite step above zero; give one")
    for row in range(edges.n_rows):
        if max(edges.src[row], edges.dst[row]) >= edges.n_vertices or edges.end[row] < edges.departure[row]:
            invalid(ctx, "a contact has a vertex number out of range, or ends before it begins; fix or drop it")


cdef inline Py_ssize_t count_arcs(Context* ctx, const EdgeList* edges, size_t arc_bytes) noexcept nogil:
    # Refuses them at once if they surely do not fit: a vertex needs a node for each crossing of its longest contact.
    cdef uint64_t scope = open_scope(ctx), count, total = 0, most = 0, n_nodes = 0, ways = 1 if edges.directed else 2
    cdef uint32_t* longest = <uint32_t*>allocate_zeros(ctx, edges.n_vertices, sizeof(uint32_t))
    cdef VertexId vertex
    cdef char text[TEXT_SIZE]
    cdef const char* limit = NULL
    cdef size_t row, longest_row = 0
    check_contacts(ctx, edges)
    for row in range(edges.n_rows):
        count = crossings_of(edges, row).count if edges.src[row] != edges.dst[row] else 0
        if count > most:
            most, longest_row = count, row
        total, count = capped_sum(total, count), min(count, NONE)
        longest[edges.src[row]] = max(longest[edges.src[row]], fit32(count))
        longest[edges.dst[row]] = max(longest[edges.dst[row]], fit32(count))
    for vertex in range(fit32(edges.n_vertices)):
        n_nodes += ways * longest[vertex]
    release(ctx, scope)
    if total == UNLIMITED:
        past_limit(ctx, "`every` is too fine a step for times of this size; raise it")
    if total > MAX_ARCS // ways:
        limit = "one index"
    elif ways * total * arc_bytes + n_nodes * BYTES_PER_NODE > <uint64_t>ctx.control.memory_limit:
        limit = "the memory limit"
    if limit != NULL:
        past_limit(ctx, formatted(
            text,
            "the contacts have %llu crossings, too many for %s, and row %llu has most (%llu); raise `every`, or set "
            "`since` and `until` to the time that matters",
            <Printed>total, limit, <Printed>longest_row, <Printed>most,
        ))
    return ways * total
