# Drops the edges that no walk from a few starts can take, since a pass over edges costs far less than sorting them.
#
# Each vertex keeps only the first and the last time at which it is reached, and the fewest hops. So some edges stay
# that no walk takes, and none goes that one does.

from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint32_t, uint64_t

from restless cimport restless_edges, restless_scope

from base.bits cimport UNLIMITED, bit, lowest_bit
from base.context cimport Context, invalid, poll
from base.memory cimport allocate, allocate_zeros, free_handed_over, hand_over, numbers, open_scope, release
from base.tuning cimport EDGES_PER_CHUNK, MOST_NARROWING_PASSES

from graph.reversal cimport mirrored
from graph.waits cimport covers, exceeds


cdef struct Stay:
    int64_t first
    int64_t last
    uint64_t hops


cdef struct Narrowing:
    restless_edges edges    # turned round, if backward
    restless_scope scope
    bint backward
    Stay* stays             # per vertex, once it has a bit in `reached`
    uint64_t* reached
    uint64_t* kept          # a bit for each row
    size_t n_kept
    bint changed


cdef inline bint has_bit(const uint64_t* bits, size_t number) noexcept nogil:
    return bits[number >> 6] >> (number & 63) & 1


cdef inline void widen_stay(Narrowing* narrowing, uint32_t vertex, Stay more) noexcept nogil:
    cdef Stay* stay = narrowing.stays + vertex
    if has_bit(narrowing.reached, vertex):
        if stay.first <= more.first and more.last <= stay.last and stay.hops <= more.hops:
            return
        more = Stay(min(stay.first, more.first), max(stay.last, more.last), min(stay.hops, more.hops))
    narrowing.reached[vertex >> 6] |= bit(vertex)
    stay[0], narrowing.changed = more, True


cdef inline void try_row(Narrowing* narrowing, size_t row, uint32_t tail, uint32_t head) noexcept nogil:
    cdef const restless_edges* edges = &narrowing.edges
    cdef const restless_scope* scope = &narrowing.scope
    cdef Stay stay = narrowing.stays[tail]
    cdef int64_t first = edges.departure[row], last = first if edges.end == NULL else edges.end[row]
    if stay.hops >= scope.max_hops or last < scope.since or first > scope.until:
        return
    if narrowing.backward:
        first, last = ~last, ~first
    if last < stay.first:
        return
    if first > stay.last and edges.trip == NULL:
        if exceeds(stay.last, first, scope.max_wait[tail if scope.n_max_waits > 1 else 0], edges.float_times):
            return
    narrowing.n_kept += not has_bit(narrowing.kept, row)
    narrowing.kept[row >> 6] |= bit(row)
    if edges.arrival != NULL:
        first = last = mirrored(edges.arrival[row], narrowing.backward)
    widen_stay(narrowing, head, Stay(max(first, stay.first), last, stay.hops + 1))


cdef inline bint try_rows(Context* ctx, Narrowing* narrowing) except -1 nogil:
    # Says whether it is worth going on. Rows are often in order of time, and then one pass in that order finds all.
    cdef const uint32_t* src = narrowing.edges.src
    cdef const uint32_t* dst = narrowing.edges.dst
    cdef const uint64_t* reached = narrowing.reached
    cdef size_t i, row, n = narrowing.edges.n_edges, n_vertices = narrowing.edges.n_vertices
    cdef bint backward = narrowing.backward, directed = narrowing.edges.directed
    for i in range(n):
        row = n - 1 - i if backward else i
        if max(src[row], dst[row]) >= n_vertices:
            return False  # and the index will say what is wrong
        if has_bit(reached, src[row]):
            try_row(narrowing, row, src[row], dst[row])
        if not directed and has_bit(reached, dst[row]):
            try_row(narrowing, row, dst[row], src[row])
        if not i % EDGES_PER_CHUNK:
            poll(ctx)
            if narrowing.n_kept > narrowing.scope.most_rows:
                return False
    return narrowing.n_kept <= narrowing.scope.most_rows


cdef inline bint keep_few(Context* ctx, Narrowing* narrowing) except -1 nogil:
    cdef size_t i, n_vertices = narrowing.edges.n_vertices
    cdef const restless_scope* scope = &narrowing.scope
    narrowing.stays = <Stay*>allocate(ctx, n_vertices, sizeof(Stay))
    narrowing.reached = <uint64_t*>allocate_zeros(ctx, n_vertices // 64 + 1, sizeof(uint64_t))
    for i in range(scope.n_starts):
        if scope.starts[i] >= n_vertices:
            invalid(ctx, "a start of the scope has a vertex number out of range; fix or drop it")
        widen_stay(narrowing, scope.starts[i], Stay(INT64_MIN, INT64_MAX, 0))
    for i in range(1, <size_t>MOST_NARROWING_PASSES + 1):
        narrowing.changed = False
        if not try_rows(ctx, narrowing):
            return False
        if not narrowing.changed or i == scope.max_hops:
            return True
    return False


cdef inline void* only_kept(Context* ctx, const Narrowing* narrowing, restless_edges* edges) except NULL nogil:
    cdef size_t word, row, n = 0, count = narrowing.n_kept
    cdef const int64_t* second = edges.end if edges.arrival == NULL else edges.arrival
    cdef int64_t* times = <int64_t*>allocate(ctx, 3 * count + 1, sizeof(int64_t))
    cdef uint32_t* ends = <uint32_t*>(times + 2 * count)
    cdef uint64_t bits
    for word in range(edges.n_edges // 64 + 1):
        bits = narrowing.kept[word]
        while bits:
            row, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
            ends[n], ends[count + n], times[n] = edges.src[row], edges.dst[row], edges.departure[row]
            if second != NULL:
                times[count + n] = second[row]
            n += 1
    edges.src, edges.dst, edges.departure, edges.n_edges = ends, ends + count, times, count
    if edges.arrival != NULL:
        edges.arrival = times + count
    elif edges.end != NULL:
        edges.end = times + count
    return times


cdef inline void* loops_for_dropped(Context* ctx, const Narrowing* narrowing, restless_edges* edges) except NULL nogil:
    cdef uint32_t* dst = numbers(ctx, edges.n_edges)
    cdef size_t row
    for row in range(edges.n_edges):
        dst[row] = edges.dst[row] if has_bit(narrowing.kept, row) else edges.src[row]
    edges.dst = dst
    return dst


cdef inline int narrow_edges(
    Context* ctx, restless_edges* edges, bint backward, bint has_rows, void** block
) except -1 nogil:
    # Unless too many stay, `edges` then points into `block`. Where rows must keep their numbers, it has self loops.
    cdef Narrowing narrowing = Narrowing(edges[0], edges.scope[0], backward, NULL, NULL, NULL, 0, False)
    if not covers(edges.scope.max_wait, edges.scope.n_max_waits, edges.n_vertices):
        invalid(ctx, "the scope's array of waits has the wrong length; give one entry, or one per vertex")
    narrowing.scope.max_hops = edges.scope.max_hops or UNLIMITED
    narrowing.kept = <uint64_t*>allocate_zeros(ctx, edges.n_edges // 64 + 1, sizeof(uint64_t))
    cdef uint64_t scope = open_scope(ctx)
    cdef bint are_few = keep_few(ctx, &narrowing)
    release(ctx, scope)
    if are_few:
        block[0] = loops_for_dropped(ctx, &narrowing, edges) if has_rows else only_kept(ctx, &narrowing, edges)
    free_handed_over(hand_over(ctx, narrowing.kept))
    return 0
