# A set of numbers that gives them back in order, with no comparison. Each bit of a tier stands for a word of the next.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport bit, lowest_bit
from base.context cimport Context
from base.fitting cimport fit32
from base.memory cimport allocate_zeros


cdef struct Bitmap:
    uint64_t* top
    uint64_t* middle
    uint64_t* bottom
    size_t n_top


cdef inline void open_bitmap(Context* ctx, Bitmap* bitmap, size_t n_numbers) noexcept nogil:
    bitmap.n_top = (n_numbers >> 18) + 1
    bitmap.top = <uint64_t*>allocate_zeros(ctx, bitmap.n_top, sizeof(uint64_t))
    bitmap.middle = <uint64_t*>allocate_zeros(ctx, (n_numbers >> 12) + 1, sizeof(uint64_t))
    bitmap.bottom = <uint64_t*>allocate_zeros(ctx, (n_numbers >> 6) + 1, sizeof(uint64_t))


cdef inline void add_number(const Bitmap* bitmap, uint32_t number) noexcept nogil:
    bitmap.top[number >> 18] |= bit(number >> 12)
    bitmap.middle[number >> 12] |= bit(number >> 6)
    bitmap.bottom[number >> 6] |= bit(number)


cdef inline void remove_number(const Bitmap* bitmap, uint32_t number) noexcept nogil:
    bitmap.bottom[number >> 6] &= ~bit(number)
    bitmap.middle[number >> 12] &= ~(bit(number >> 6) * (not bitmap.bottom[number >> 6]))
    bitmap.top[number >> 18] &= ~(bit(number >> 12) * (not bitmap.middle[number >> 12]))


cdef inline uint32_t lowest_number(const Bitmap* bitmap) noexcept nogil:
    # There must be one.
    cdef size_t word = 0
    while not bitmap.top[word]:
        word += 1
    word = 64 * word + lowest_bit(bitmap.top[word])
    word = 64 * word + lowest_bit(bitmap.middle[word])
    return fit32(64 * word + lowest_bit(bitmap.bottom[word]))


cdef inline size_t drain_word(uint64_t* words, size_t word, uint32_t* numbers) noexcept nogil:
    cdef uint64_t bits = words[word]
    cdef size_t n = 0
    words[word] = 0
    while bits:
        numbers[n], bits = fit32(64 * word + lowest_bit(bits)), bits & (bits - 1)
        n += 1
    return n


cdef inline void drain(const Bitmap* bitmap, uint32_t* numbers) noexcept nogil:
    # Writes them out, and leaves the set empty.
    cdef uint32_t middles[64]
    cdef uint32_t bottoms[64]
    cdef size_t top, i, j
    for top in range(bitmap.n_top):
        for i in range(drain_word(bitmap.top, top, middles)):
            for j in range(drain_word(bitmap.middle, middles[i], bottoms)):
                numbers += drain_word(bitmap.bottom, bottoms[j], numbers)
