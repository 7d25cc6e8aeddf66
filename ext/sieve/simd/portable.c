/* One lane, in plain C. */
#include <stdint.h>

typedef uint64_t lanes_t;
typedef unsigned __int128 product_t;
static inline lanes_t lanes_splat(uint64_t value) { return value; }
static inline lanes_t lanes_add(lanes_t a, lanes_t b) { return a ^ b; }

#define EVERY_FOURTH_BIT 0x1111111111111111ull
#define EACH_OF_FOUR(i) _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++)

/* With b's lowest four bits apart, an integer product of every fourth bit adds at most 15 ones in a place. So its
 * carries stay in the gaps, and the place itself gets their parity. Those four bits fit a gap, and make no carry.
 * Reduces as avx512_vpclmul.c does. */
static inline __attribute__((always_inline)) lanes_t lanes_mul(lanes_t a, lanes_t b) {
    const uint64_t lowest = b & 15, rest = b ^ lowest;
    uint64_t low = 0, high = 0;
    EACH_OF_FOUR(place) {
        const uint64_t places = EVERY_FOURTH_BIT << place;
        const product_t exact = (product_t)(a & places) * lowest;
        product_t sum = 0;
        EACH_OF_FOUR(i) sum ^= (product_t)(a & EVERY_FOURTH_BIT << i) * (rest & EVERY_FOURTH_BIT << (place + 4 - i) % 4);
        low ^= ((uint64_t)sum & places) ^ (uint64_t)exact;
        high ^= ((uint64_t)(sum >> 64) & places) ^ (uint64_t)(exact >> 64);
    }
    const uint64_t whole = high ^ high >> 60 ^ high >> 61, half = whole ^ whole << 1;
    return low ^ half ^ half << 3;
}

#define SIEVE_NAME sieve_portable
#include "sieve_loop.h"
