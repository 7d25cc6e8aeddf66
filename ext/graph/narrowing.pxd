# Drops the edges that no walk from a few starts can take, since a pass over edges costs far less than sorting them.
#
# Each vertex keeps only the first and the last time at which it is reached, and the fewest hops. So some edges stay
# that no walk takes, and none goes that one does.

from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint64_t
from libc.string cimport memcpy, memset

from base.bits cimport UNLIMITED, bit, leading_zeros, lowest_bit, prefetch
from base.context cimport Context, invalid, poll
from base.ids cimport VertexId
from base.memory cimport allocate, allocate_zeros, discard, numbers, open_scope, release
from base.tuning cimport EDGES_PER_CHUNK, MOST_NARROWING_PASSES

from structs cimport EdgeList, Purpose

from graph.reversal cimport mirrored
from graph.waits cimport check_waits, exceeds


cdef struct Stay:
    int64_t first
    int64_t last
    uint64_t hops


cdef struct Narrowing:
    EdgeList edges          # reversed, if backward
    Stay* stays             # per vertex, once it has a bit in `reached`
    uint64_t* reached
    uint64_t* widened       # a bit for each vertex whose stay this pass has changed, and that leads on
    uint64_t* active        # likewise for this pass and the last: no other vertex's rows have news
    uint64_t* kept          # a bit for each row
    size_t n_kept
    size_t n_changes


cdef inline bint has_bit(const uint64_t* bits, size_t number) noexcept nogil:
    return bits[number >> 6] >> (number & 63) & 1


cdef inline void widen_stay(Narrowing* narrowing, VertexId vertex, Stay more) noexcept nogil:
    cdef Stay* stay = narrowing.stays + vertex
    if has_bit(narrowing.reached, vertex):
        if stay.first <= more.first and more.last <= stay.last and stay.hops <= more.hops:
            return
        more = Stay(min(stay.first, more.first), max(stay.last, more.last), min(stay.hops, more.hops))
    narrowing.reached[vertex >> 6] |= bit(vertex)
    stay[0] = more
    if more.hops < narrowing.edges.purpose.max_hops:
        narrowing.widened[vertex >> 6] |= bit(vertex)
        narrowing.active[vertex >> 6] |= bit(vertex)
        narrowing.n_changes += 1


cdef inline void try_row(Narrowing* narrowing, size_t row, VertexId tail, VertexId head) noexcept nogil:
    cdef const EdgeList* edges = &narrowing.edges
    cdef const Purpose* purpose = &narrowing.edges.purpose
    cdef Stay stay = narrowing.stays[tail]
    cdef int64_t first = edges.departure[row], last = first if edges.end == NULL else edges.end[row]
    if last < purpose.since or first > purpose.until:
        return
    if narrowing.edges.backward:
        first, last = ~last, ~first
    if last < stay.first:
        return
    if first > stay.last and edges.trip == NULL:
        if exceeds(stay.last, first, purpose.max_wait[tail if purpose.n_max_wait > 1 else 0], edges.float_times):
            return
    narrowing.n_kept += not has_bit(narrowing.kept, row)
    narrowing.kept[row >> 6] |= bit(row)
    if edges.arrival != NULL:
        first = last = mirrored(edges.arrival[row], narrowing.edges.backward)
    widen_stay(narrowing, head, Stay(max(first, stay.first), last, stay.hops + 1))


cdef inline uint64_t active_rows(const Narrowing* narrowing, size_t first) noexcept nogil:
    # Of the 64 from `first` on, with no branch to guess.
    cdef const VertexId* src = narrowing.edges.src + first
    cdef const VertexId* dst = narrowing.edges.dst + first
    cdef const uint64_t* active = narrowing.active
    cdef uint64_t picked = 0
    cdef size_t i = min(narrowing.edges.n_rows - first, 64)
    while i and narrowing.edges.directed:
        i -= 1
        picked = 2 * picked + has_bit(active, src[i])
    while i:
        i -= 1
        picked = 2 * picked + (has_bit(active, src[i]) | has_bit(active, dst[i]))
    return picked


cdef inline void prefetch_rows(const Narrowing* narrowing, size_t first, uint64_t picked) noexcept nogil:
    cdef size_t row
    while picked:
        row, picked = first + lowest_bit(picked), picked & (picked - 1)
        prefetch(narrowing.edges.departure + row)
        prefetch(narrowing.stays + narrowing.edges.src[row])
        prefetch(narrowing.stays + narrowing.edges.dst[row])


cdef inline void try_block(Narrowing* narrowing, size_t first, uint64_t picked) noexcept nogil:
    cdef const VertexId* src = narrowing.edges.src + first
    cdef const VertexId* dst = narrowing.edges.dst + first
    cdef uint64_t left = ~<uint64_t>0
    cdef size_t i, n_changes
    while picked:
        i = 63 - leading_zeros(picked) if narrowing.edges.backward else lowest_bit(picked)
        n_changes = narrowing.n_changes
        if has_bit(narrowing.active, src[i]):
            try_row(narrowing, first + i, src[i], dst[i])
        if not narrowing.edges.directed and has_bit(narrowing.active, dst[i]):
            try_row(narrowing, first + i, dst[i], src[i])
        left &= bit(i) - 1 if narrowing.edges.backward else ~(2 * bit(i) - 1)
        picked = left & (picked if narrowing.n_changes == n_changes else active_rows(narrowing, first))


cdef inline bint try_rows(Context* ctx, Narrowing* narrowing) noexcept nogil:
    # Says whether it is worth going on. Rows are often in order of time, and then one pass in that order finds all.
    cdef size_t i, first = 0, ahead = 0, n_changes = 0, n_blocks = (narrowing.edges.n_rows + 63) // 64
    cdef uint64_t picked, picked_ahead = 0
    for i in range(n_blocks + 1):
        picked = picked_ahead if not i or narrowing.n_changes == n_changes else active_rows(narrowing, first)
        if i < n_blocks:
            ahead, n_changes = 64 * (n_blocks - 1 - i if narrowing.edges.backward else i), narrowing.n_changes
            picked_ahead = active_rows(narrowing, ahead)
            prefetch_rows(narrowing, ahead, picked_ahead)
        try_block(narrowing, first, picked)
        first = ahead
        if not i % (EDGES_PER_CHUNK // 64):
            poll(ctx)
            if narrowing.n_kept > narrowing.edges.purpose.most_rows:
                return False
    return narrowing.n_kept <= narrowing.edges.purpose.most_rows


cdef inline bint are_in_range(const EdgeList* edges) noexcept nogil:
    cdef VertexId largest = 0
    cdef size_t row
    for row in range(edges.n_rows):
        largest = max(largest, edges.src[row], edges.dst[row])
    return largest < edges.n_vertices


cdef inline bint keep_few(Context* ctx, Narrowing* narrowing) noexcept nogil:
    cdef size_t i, n_vertices = narrowing.edges.n_vertices, n_words = n_vertices // 64 + 1
    cdef const Purpose* purpose = &narrowing.edges.purpose
    if not are_in_range(&narrowing.edges):
        return False  # and the index will say what is wrong
    narrowing.stays = <Stay*>allocate(ctx, n_vertices, sizeof(Stay))
    narrowing.reached = <uint64_t*>allocate_zeros(ctx, 3 * n_words, sizeof(uint64_t))
    narrowing.widened, narrowing.active = narrowing.reached + n_words, narrowing.reached + 2 * n_words
    for i in range(purpose.n_starts):
        if purpose.starts[i] >= n_vertices:
            invalid(ctx, "a start of the purpose has a vertex number out of range; fix or drop it")
        widen_stay(narrowing, purpose.starts[i], Stay(INT64_MIN, INT64_MAX, 0))
    for i in range(1, <size_t>MOST_NARROWING_PASSES + 1):
        narrowing.n_changes = 0
        memcpy(narrowing.active, narrowing.widened, n_words * sizeof(uint64_t))
        memset(narrowing.widened, 0, n_words * sizeof(uint64_t))
        if not try_rows(ctx, narrowing):
            return False
        if not narrowing.n_changes or i == purpose.max_hops:
            return True
    return False


cdef inline void* only_kept(Context* ctx, const Narrowing* narrowing, EdgeList* edges) noexcept nogil:
    cdef size_t word, row, n = 0, count = narrowing.n_kept
    cdef const int64_t* second = edges.end if edges.arrival == NULL else edges.arrival
    cdef int64_t* times = <int64_t*>allocate(ctx, 3 * count + 1, sizeof(int64_t))
    cdef VertexId* ends = <VertexId*>(times + 2 * count)
    cdef uint64_t bits
    for word in range(edges.n_rows // 64 + 1):
        bits = narrowing.kept[word]
        while bits:
            row, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
            ends[n], ends[count + n], times[n] = edges.src[row], edges.dst[row], edges.departure[row]
            if second != NULL:
                times[count + n] = second[row]
            n += 1
    edges.src, edges.dst, edges.departure, edges.n_rows = ends, ends + count, times, count
    if edges.arrival != NULL:
        edges.arrival = times + count
    elif edges.end != NULL:
        edges.end = times + count
    return times


cdef inline void* loops_for_dropped(Context* ctx, const Narrowing* narrowing, EdgeList* edges) noexcept nogil:
    cdef VertexId* dst = numbers(ctx, edges.n_rows)
    cdef size_t row
    for row in range(edges.n_rows):
        dst[row] = edges.dst[row] if has_bit(narrowing.kept, row) else edges.src[row]
    edges.dst = dst
    return dst


cdef inline void* narrow_edges(Context* ctx, EdgeList* edges, bint has_rows) noexcept nogil:
    # Returns the block that `edges` then points into, or NULL if too many stay. Where rows must keep their numbers,
    # those that go become self loops.
    cdef Narrowing narrowing = Narrowing(edges[0], NULL, NULL, NULL, NULL, NULL, 0, 0)
    cdef Purpose* purpose = &narrowing.edges.purpose
    cdef void* block = NULL
    check_waits(
        ctx, purpose.max_wait, purpose.n_max_wait, purpose.max_wait_is_real, edges.n_vertices, edges.float_times
    )
    purpose.max_hops = purpose.max_hops or UNLIMITED
    narrowing.kept = <uint64_t*>allocate_zeros(ctx, edges.n_rows // 64 + 1, sizeof(uint64_t))
    cdef uint64_t scope = open_scope(ctx)
    cdef bint are_few = keep_few(ctx, &narrowing)
    release(ctx, scope)
    if are_few:
        block = loops_for_dropped(ctx, &narrowing, edges) if has_rows else only_kept(ctx, &narrowing, edges)
    discard(ctx, narrowing.kept)
    return block
