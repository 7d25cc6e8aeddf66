# Arithmetic on words, and what the compiler and the system provide.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

ctypedef unsigned long long Printed  # as %llu


cdef extern from "base/platform.h" nogil:
    const bint RESTLESS_OPENMP
    const uint32_t NONE "UINT32_MAX"
    const uint64_t UNLIMITED "UINT64_MAX"
    enum:
        TEXT_SIZE "RESTLESS_TEXT_SIZE"
    const char* formatted "restless_formatted" (char* text, const char* format, ...)
    void unwind "restless_unwind" ()
    double seconds "restless_seconds" ()
    int64_t atomic_add "restless_add" (int64_t* shared, int64_t amount)
    int64_t atomic_load "restless_load" (const int64_t* shared)
    void atomic_store "restless_store" (int64_t* shared, int64_t value)
    bint is_set "restless_load_flag" (const uint8_t* shared)
    void set_flag "restless_set_flag" (uint8_t* shared)
    int compare_products "restless_compare_products" (
        const uint64_t* a, const uint64_t* b, const uint64_t* c, const uint64_t* d
    )
    void want_large_pages "restless_want_large_pages" (void* start, size_t size)
    int lowest_bit "__builtin_ctzll" (uint64_t nonzero)
    int leading_zeros "__builtin_clzll" (uint64_t nonzero)
    int count_bits "__builtin_popcountll" (uint64_t bits)
    void prefetch "restless_prefetch" (const void* address)
    bint rarely "restless_rarely" (bint condition)  # so what it leads to is kept out of the way


cdef inline uint64_t bit(uint64_t position) noexcept nogil:
    return (<uint64_t>1) << (position & 63)


cdef inline int bit_length(uint64_t number) noexcept nogil:
    return 64 - leading_zeros(number) if number else 0


cdef inline uint64_t capped_sum(uint64_t a, uint64_t b) noexcept nogil:
    return a + b if a + b >= a else UNLIMITED


cdef inline uint64_t most_bytes() noexcept nogil:
    # More than any machine has, and so few that thousands of threads can each add as many to a count.
    return <uint64_t>1 << 50


cdef inline uint64_t capped_bytes(uint64_t count, uint64_t item) noexcept nogil:
    # For a client's sizes, which may be anything. With no division, unless one is large.
    if (count | item) >> 32 and item and count > most_bytes() // item:
        return most_bytes()
    return min(count * item, most_bytes())


cdef inline uint64_t scramble(uint64_t x) noexcept nogil:
    # The finaliser of Steele, Lea and Flood's SplitMix64.
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL
    return x ^ (x >> 31)


cdef inline uint64_t draw(uint64_t* random) noexcept nogil:
    random[0] += 0x9e3779b97f4a7c15ULL
    return scramble(random[0])
