# The ways to put a number into a narrower type. A build with invariants refuses any other, casts included (see
# python/find_narrowings.py), and checks that the number fits. In any other build they cost nothing.

from libc.stdint cimport int16_t, int64_t, uint16_t, uint32_t, uint64_t, uint8_t

cdef extern from "base/fitting.h" nogil:
    # The number is not negative, and has no more than so many bits.
    uint32_t fit32 "restless_fit32" (uint64_t number)
    int fit31 "restless_fit31" (uint64_t number)
    uint16_t fit16 "restless_fit16" (uint64_t number)
    int16_t fit15 "restless_fit15" (uint64_t number)
    uint8_t fit8 "restless_fit8" (uint64_t number)
    uint8_t flag "restless_flag" (bint zero_or_one)

    # These two drop something on purpose.
    uint32_t low_half "restless_low_half" (uint64_t word)
    int64_t whole "restless_whole" (double real)
