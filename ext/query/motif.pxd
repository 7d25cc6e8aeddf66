# A motif: colours that a path's vertices must use up exactly. Each of its entries is a bit.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

from base.bits cimport bit, lowest_bit
from base.context cimport Context
from base.ids cimport VertexId
from base.memory cimport allocate
from base.values cimport MAX_MOTIF


cdef struct Motif:
    const uint64_t* colors  # per vertex of the index, the entries that it could use; NULL for no motif
    uint64_t entries
    uint64_t closing        # the entry for the end of a cycle, or 0
    VertexId closer         # the vertex that has it
    uint64_t same_color[<int>MAX_MOTIF]  # per entry, those that are interchangeable with it


cdef inline void open_motif(Motif* motif, const uint64_t* colors, uint32_t length, uint32_t n_vertices) noexcept nogil:
    # Entries are of one colour, for all that the kernel can tell, if no vertex has one without the other.
    cdef uint32_t entry
    cdef VertexId vertex
    motif.colors, motif.entries = colors, ~<uint64_t>0 >> (64 - length)
    for entry in range(length):
        motif.same_color[entry] = motif.entries
        for vertex in range(n_vertices):
            motif.same_color[entry] &= colors[vertex] if colors[vertex] & bit(entry) else ~colors[vertex]


cdef inline void add_closing_entry(Context* ctx, Motif* motif, size_t n_vertices) noexcept nogil:
    # A cycle passes its source twice. One of the visits spends this entry, which no other vertex has.
    cdef size_t n_bytes = n_vertices * sizeof(uint64_t)
    motif.colors = <uint64_t*>memcpy(allocate(ctx, n_bytes, 1), motif.colors, n_bytes)
    motif.closing, motif.closer = motif.entries + 1, 0
    motif.entries |= motif.closing
    motif.same_color[lowest_bit(motif.closing)] = motif.closing


cdef inline void close_at(Motif* motif, VertexId source) noexcept nogil:
    (<uint64_t*>motif.colors)[motif.closer] &= ~motif.closing
    (<uint64_t*>motif.colors)[source] |= motif.closing
    motif.closer = source


cdef inline uint32_t take_color(const Motif* motif, uint64_t* entries) noexcept nogil:
    # Returns the first of the entries, and strikes out all of its colour, since trying those would change nothing.
    cdef uint32_t entry = lowest_bit(entries[0])
    entries[0] &= ~(motif.same_color[entry] | bit(entry))
    return entry


cdef inline bint find_entry(const uint64_t* colors, int* holder, uint64_t* tried, int position) noexcept nogil:
    # One augmenting path of a bipartite matching, at most 64 deep.
    cdef int entry
    while colors[position] & ~tried[0]:
        entry = lowest_bit(colors[position] & ~tried[0])
        tried[0] |= bit(entry)
        if holder[entry] < 0 or find_entry(colors, holder, tried, holder[entry]):
            holder[entry] = position
            return True
    return False


cdef inline bint can_share_out(const uint64_t* colors, int n) noexcept nogil:
    # Whether n vertices with these colours can each take an entry of their own.
    cdef int holder[<int>MAX_MOTIF]
    cdef uint64_t tried
    cdef int position
    memset(holder, -1, sizeof(holder))
    for position in range(n):
        tried = 0
        if not find_entry(colors, holder, &tried, position):
            return False
    return True
