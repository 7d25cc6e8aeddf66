/* AVX2 with the 128-bit carry-less multiply: Intel from Haswell, AMD from Excavator. */
#include "avx2_lanes.h"

static inline lanes_t lanes_mul(lanes_t a, lanes_t b) {
    const __m128i a0 = _mm256_castsi256_si128(a), a1 = _mm256_extracti128_si256(a, 1);
    const __m128i b0 = _mm256_castsi256_si128(b), b1 = _mm256_extracti128_si256(b, 1);
    return reduce(_mm256_set_m128i(_mm_clmulepi64_si128(a1, b1, 0x00), _mm_clmulepi64_si128(a0, b0, 0x00)),
                  _mm256_set_m128i(_mm_clmulepi64_si128(a1, b1, 0x11), _mm_clmulepi64_si128(a0, b0, 0x11)));
}

#define SIEVE_NAME sieve_avx2_pclmul
#include "sieve_loop.h"
