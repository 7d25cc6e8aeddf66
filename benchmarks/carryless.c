/* The most carry-less products that one core gives: independent chains, in the widest registers, and nothing else. */
#include <stdint.h>
#include <string.h>

#if defined(__VPCLMULQDQ__) && defined(__AVX512F__)
#include <immintrin.h>
typedef __m512i wide_t;
#define MULTIPLY(a, b) _mm512_clmulepi64_epi128(a, b, 0)
#elif defined(__VPCLMULQDQ__)
#include <immintrin.h>
typedef __m256i wide_t;
#define MULTIPLY(a, b) _mm256_clmulepi64_epi128(a, b, 0)
#elif defined(__PCLMUL__)
#include <immintrin.h>
typedef __m128i wide_t;
#define MULTIPLY(a, b) _mm_clmulepi64_si128(a, b, 0)
#elif defined(__ARM_FEATURE_AES)
#include <arm_neon.h>
typedef poly64x2_t wide_t;
#define MULTIPLY(a, b) vreinterpretq_p64_p128(vmull_high_p64(a, b))
#else
#error "this CPU has no carry-less multiply"
#endif

#define CHAINS 12 /* more than any CPU has in flight, and few enough for sixteen registers */

/* Multiplies within `words`, which holds 1,024 bytes, and returns the number of 64 x 64 bit products. */
uint64_t multiply(uint64_t *words, uint64_t rounds) {
    wide_t chain[CHAINS], factor;
    memcpy(&factor, words, sizeof factor);
    memcpy(chain, words, sizeof chain);
    for (uint64_t round = 0; round < rounds; round++) {
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++) chain[i] = MULTIPLY(chain[i], factor);
    }
    memcpy(words, chain, sizeof chain);
    return rounds * CHAINS * (sizeof(wide_t) / 16);
}
