/* Eight lanes in an AVX-512 register: AMD from Zen 4, Intel's servers from Ice Lake. */
#include <immintrin.h>
#include <stdint.h>

typedef __m512i lanes_t;
static inline lanes_t lanes_splat(uint64_t value) { return _mm512_set1_epi64((long long)value); }
static inline lanes_t lanes_add(lanes_t a, lanes_t b) { return _mm512_xor_si512(a, b); }
static inline lanes_t add_three(lanes_t a, lanes_t b, lanes_t c) { return _mm512_ternarylogic_epi64(a, b, c, 0x96); }

/* x^64 = (x + 1)(x^3 + 1). The bits that folding the high half would push out are added to it first, so one fold does.
 * Its top bit is always zero. */
static inline lanes_t lanes_mul(lanes_t a, lanes_t b) {
    const lanes_t even = _mm512_clmulepi64_epi128(a, b, 0x00), odd = _mm512_clmulepi64_epi128(a, b, 0x11);
    const lanes_t low = _mm512_unpacklo_epi64(even, odd), high = _mm512_unpackhi_epi64(even, odd);
    const lanes_t whole = add_three(high, _mm512_srli_epi64(high, 60), _mm512_srli_epi64(high, 61));
    const lanes_t half = lanes_add(whole, _mm512_add_epi64(whole, whole));
    return add_three(low, half, _mm512_slli_epi64(half, 3));
}

#define SIEVE_NAME sieve_avx512_vpclmul
#include "sieve_loop.h"
