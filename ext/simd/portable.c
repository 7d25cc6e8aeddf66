/* One lane, in plain C. */
#include <stdint.h>

typedef uint64_t lanes_t;
static inline lanes_t lanes_splat(uint64_t value) { return value; }
static inline lanes_t lanes_add(lanes_t a, lanes_t b) { return a ^ b; }

/* x^64 = x^4 + x^3 + x + 1, for bits that have been shifted out at the top. */
static inline uint64_t wrapped(uint64_t overflow) { return overflow ^ overflow << 1 ^ overflow << 3 ^ overflow << 4; }

/* Horner's rule over the hexadecimal digits of a. */
static lanes_t lanes_mul(lanes_t a, lanes_t b) {
    uint64_t multiple[16] = {0, b}, product = 0;
    for (int digit = 2; digit < 16; digit += 2) {
        multiple[digit] = multiple[digit / 2] << 1 ^ wrapped(multiple[digit / 2] >> 63);
        multiple[digit + 1] = multiple[digit] ^ b;
    }
    for (int shift = 60; shift >= 0; shift -= 4) product = product << 4 ^ wrapped(product >> 60) ^ multiple[a >> shift & 15];
    return product;
}

#define SIEVE_NAME sieve_portable
#include "sieve_loop.h"
