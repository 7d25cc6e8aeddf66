/* One lane, in plain C. */
#include <stdint.h>

typedef uint64_t lanes_t;
static inline lanes_t lanes_splat(uint64_t value) { return value; }
static inline lanes_t lanes_add(lanes_t a, lanes_t b) { return a ^ b; }

#define EVERY_FIFTH_BIT 0x1084210842108421ull
#define EACH_OF_FIVE(i) _Pragma("GCC unroll 5") for (int i = 0; i < 5; i++)

/* An integer product of every fifth bit adds at most 13 ones in a place, so its carries stay in the gaps and the place
 * itself gets their parity. Reduces as avx512_vpclmul.c does. */
static lanes_t lanes_mul(lanes_t a, lanes_t b) {
    uint64_t low = 0, high = 0;
    EACH_OF_FIVE(place) {
        unsigned __int128 sum = 0;
        EACH_OF_FIVE(i) sum ^= (unsigned __int128)(a & EVERY_FIFTH_BIT << i) * (b & EVERY_FIFTH_BIT << (place + 5 - i) % 5);
        low |= (uint64_t)sum & EVERY_FIFTH_BIT << place;
        high |= (uint64_t)(sum >> 64) & EVERY_FIFTH_BIT << (place + 1) % 5;
    }
    const uint64_t whole = high ^ high >> 60 ^ high >> 61, half = whole ^ whole << 1;
    return low ^ half ^ half << 3;
}

#define SIEVE_NAME sieve_portable
#include "sieve_loop.h"
