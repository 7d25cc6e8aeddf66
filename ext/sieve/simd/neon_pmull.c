/* Two lanes in a NEON register, on 64-bit Arm with the cryptographic extension. */
#include <arm_neon.h>
#include <stdint.h>

typedef uint64x2_t lanes_t;
static inline lanes_t lanes_splat(uint64_t value) { return vdupq_n_u64(value); }
static inline lanes_t lanes_add(lanes_t a, lanes_t b) { return veorq_u64(a, b); }

/* Reduces as avx512_vpclmul.c does. */
static inline lanes_t lanes_mul(lanes_t a, lanes_t b) {
    const poly64x2_t left = vreinterpretq_p64_u64(a), right = vreinterpretq_p64_u64(b);
    const lanes_t even = vreinterpretq_u64_p128(vmull_p64(vgetq_lane_p64(left, 0), vgetq_lane_p64(right, 0)));
    const lanes_t odd = vreinterpretq_u64_p128(vmull_high_p64(left, right));
    const lanes_t low = vzip1q_u64(even, odd), high = vzip2q_u64(even, odd);
    const lanes_t whole = lanes_add(high, lanes_add(vshrq_n_u64(high, 60), vshrq_n_u64(high, 61)));
    const lanes_t half = lanes_add(whole, vshlq_n_u64(whole, 1));
    return lanes_add(low, lanes_add(half, vshlq_n_u64(half, 3)));
}

#define SIEVE_NAME sieve_neon_pmull
#include "sieve_loop.h"
