/* Four lanes in an AVX2 register, and everything but the carry-less product itself. */
#include <immintrin.h>
#include <stdint.h>

typedef __m256i lanes_t;
static inline lanes_t lanes_splat(uint64_t value) { return _mm256_set1_epi64x((long long)value); }
static inline lanes_t lanes_add(lanes_t a, lanes_t b) { return _mm256_xor_si256(a, b); }

/* Takes the 128-bit products of the even and of the odd lanes. x^64 = (x + 1)(x^3 + 1), so two shifts fold the high half
 * in. What they push out depends on the three bits below its top, which is zero, and a table says what that comes to. */
static inline lanes_t reduce(lanes_t even, lanes_t odd) {
    const lanes_t spill = _mm256_set1_epi64x(0x6c77415a362d1b00);
    const lanes_t low = _mm256_unpacklo_epi64(even, odd), high = _mm256_unpackhi_epi64(even, odd);
    const lanes_t half = lanes_add(high, _mm256_add_epi64(high, high));
    const lanes_t spilled = _mm256_shuffle_epi8(spill, _mm256_srli_epi64(high, 60));
    return lanes_add(lanes_add(low, spilled), lanes_add(half, _mm256_slli_epi64(half, 3)));
}
