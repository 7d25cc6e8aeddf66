/* AVX2 with the 256-bit carry-less multiply: AMD from Zen 3, Intel from Ice Lake. */
#include "avx2_lanes.h"

static inline lanes_t lanes_mul(lanes_t a, lanes_t b) {
    return reduce(_mm256_clmulepi64_epi128(a, b, 0x00), _mm256_clmulepi64_epi128(a, b, 0x11));
}

#define SIEVE_NAME sieve_avx2_vpclmul
#include "sieve_loop.h"
