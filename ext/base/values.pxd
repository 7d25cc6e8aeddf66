# The kinds of value that the structs of `_kernel/structs.py` are made of, beside C's own, and the limits on them.

from libc.stdint cimport INT64_MAX, int64_t, uint64_t

cdef enum:
    MAX_VERTICES = 2147483646
    MAX_ARCS = 2147483646       # an undirected edge makes two; states and slots together fit in 32 bits
    MAX_PATH_HOPS = 2147483647
    MAX_SIEVE_HOPS = 32
    MAX_MOTIF = 64


cdef union Number:
    # A wait, a cost, a bound or an amount.
    uint64_t whole      # ticks, hops or units
    double real         # in their place, with float times or amounts
    int64_t key         # a time


cdef struct Wide:
    uint64_t words[2]   # the low one first


# Returns 1 with `sums` filled in, 0 to decline, or -1 to cancel the call.
ctypedef int (*OfferSieve)(
    void* argument, const uint64_t* plan, size_t n_words, uint64_t n_blocks, uint64_t* sums, size_t n_sums
) noexcept nogil


cdef struct SieveSharer:
    OfferSieve offer    # or NULL
    void* argument


cdef inline int64_t key_of_float(double time) noexcept nogil:
    # A float time as a key of the same order.
    cdef Number number
    number.real = time + 0.0  # -0.0 is 0.0
    return number.key ^ INT64_MAX if number.key < 0 else number.key


cdef inline double float_of_key(int64_t key) noexcept nogil:
    cdef Number number
    number.key = key ^ INT64_MAX if key < 0 else key
    return number.real
