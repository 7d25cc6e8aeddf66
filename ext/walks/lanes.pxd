# A pool of vectors of hops, with a lane for each source.

from libc.stdint cimport int16_t, uint32_t, uintptr_t
from libc.string cimport memset

from base.context cimport Context
from base.memory cimport allocate, numbers

ctypedef uint32_t VectorId  # 0 is unreached in every lane, and never changes


cdef extern from "walks/lanes.h" nogil:
    enum:
        UNREACHED_BYTE "RESTLESS_UNREACHED_BYTE"
        UNREACHED "RESTLESS_UNREACHED"
        UNCOUNTED "RESTLESS_UNCOUNTED"
        LANES_PER_BLOCK "RESTLESS_LANES_PER_BLOCK"
    void keep_fewer "restless_keep_fewer" (int16_t* hops, const int16_t* other, size_t n_blocks)
    bint add_hop "restless_add_hop" (int16_t* hops, const int16_t* a, const int16_t* b, size_t n_blocks)
    bint would_gain "restless_would_gain" (const int16_t* hops, const int16_t* a, const int16_t* b, size_t n_blocks)
    void note_firsts "restless_note_firsts" (
        int16_t* first_hops, uint32_t* first_state, const int16_t* hops, uint32_t state, int16_t limit, size_t n_blocks
    )


cdef struct Vectors:
    int16_t* lanes
    size_t n_blocks     # in each
    uint32_t capacity
    uint32_t n_used     # ever
    VectorId* spare     # the last to be given back is taken first, while it is still in the cache
    uint32_t n_spare
    bint ran_out


cdef inline size_t blocks_for(size_t n_lanes) noexcept nogil:
    return (n_lanes + LANES_PER_BLOCK - 1) // LANES_PER_BLOCK


cdef inline int16_t* aligned_blocks(Context* ctx, size_t n_blocks) noexcept nogil:
    cdef uintptr_t size = LANES_PER_BLOCK * sizeof(int16_t)
    return <int16_t*>((<uintptr_t>allocate(ctx, n_blocks + 1, size) + size - 1) // size * size)


cdef inline void clear_blocks(int16_t* lanes, size_t n_blocks) noexcept nogil:
    memset(lanes, UNREACHED_BYTE, n_blocks * LANES_PER_BLOCK * sizeof(int16_t))


cdef inline int16_t* lanes_of(const Vectors* vectors, VectorId vector) noexcept nogil:
    return vectors.lanes + vector * vectors.n_blocks * LANES_PER_BLOCK


cdef inline void open_vectors(Context* ctx, Vectors* vectors, size_t n_blocks, uint32_t capacity) noexcept nogil:
    # Vector 1 is handed out whenever no other is left, so that the caller need not check after each.
    cdef int16_t* lanes = aligned_blocks(ctx, (<size_t>capacity + 2) * n_blocks)
    vectors[0] = Vectors(lanes, n_blocks, capacity + 2, 2, numbers(ctx, capacity), 0, False)
    clear_blocks(lanes, n_blocks)


cdef inline VectorId take_vector(Vectors* vectors) noexcept nogil:
    cdef VectorId vector = 1
    if vectors.n_spare:
        vectors.n_spare -= 1
        vector = vectors.spare[vectors.n_spare]
    elif vectors.n_used < vectors.capacity:
        vector = vectors.n_used
        vectors.n_used += 1
    else:
        vectors.ran_out = True
    clear_blocks(lanes_of(vectors, vector), vectors.n_blocks)
    return vector


cdef inline void give_back(Vectors* vectors, VectorId* vector) noexcept nogil:
    if vector[0] > 1:
        vectors.spare[vectors.n_spare] = vector[0]
        vectors.n_spare += 1
    vector[0] = 0


cdef inline void merge_into(const Vectors* vectors, VectorId vector, VectorId other) noexcept nogil:
    if other and other != vector:
        keep_fewer(lanes_of(vectors, vector), lanes_of(vectors, other), vectors.n_blocks)
