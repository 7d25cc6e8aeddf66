# The kinds of value that the structs of `_kernel/structs.py` are made of, beside C's own, and the limits on them.

from libc.math cimport fabs, floor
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


cdef inline double blur(int64_t key, int side) noexcept nogil:
    # How far the decimal that a float prints as may lie from it, above (1) or below (-1). Small whole ones are exact.
    cdef double number = float_of_key(key)
    if number == floor(number) and fabs(number) <= 9007199254740992.0:
        return 0
    return fabs(float_of_key(key + side) - number) / 2


cdef inline int against_float_gap(int64_t earlier, int64_t later, double bound) noexcept nogil:
    # The sign of the gap between two float times, less the bound. It is 0 if their decimals may meet the bound.
    cdef double first = float_of_key(earlier), last = float_of_key(later), gap = last - first
    cdef int sign = (gap > bound) - (gap < bound)
    if gap == 0 or not 0 < fabs(gap - bound) < 1e-15 * (fabs(first) + fabs(last)):
        return sign
    cdef double kept = gap - last, lost = (last - (gap - kept)) - (first + kept)  # by rounding the gap
    cdef double slack = blur(later, -sign) + blur(earlier, sign) + blur(key_of_float(bound), sign)
    return 0 if sign * (gap - bound + lost) < slack else sign
