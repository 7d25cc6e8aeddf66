/* Counts of hops side by side, a lane for each source. The loops are plain, for the compiler to vectorise. */
#ifndef RESTLESS_LANES_H
#define RESTLESS_LANES_H

#include <stddef.h>
#include <stdint.h>

#define RESTLESS_UNREACHED_BYTE 0x7f
#define RESTLESS_UNREACHED 0x7f7f
#define RESTLESS_UNCOUNTED (RESTLESS_UNREACHED - 1) /* so many hops, or more */
#define RESTLESS_LANES_PER_BLOCK 32

/* The loader picks the clone that suits the CPU. */
#if defined(__x86_64__) && defined(__GLIBC__) && __has_attribute(target_clones)
#define RESTLESS_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define RESTLESS_WIDE
#endif

RESTLESS_WIDE static void restless_keep_fewer(int16_t *restrict hops, const int16_t *restrict other, size_t n_blocks) {
    for (size_t i = 0; i < n_blocks * RESTLESS_LANES_PER_BLOCK; i++) hops[i] = other[i] < hops[i] ? other[i] : hops[i];
}

/* Offers one hop more than the fewer of `a` and `b`, and says whether any lane took it. */
RESTLESS_WIDE static int restless_add_hop(int16_t *restrict hops, const int16_t *a, const int16_t *b, size_t n_blocks) {
    int16_t changes = 0;
    for (size_t i = 0; i < n_blocks * RESTLESS_LANES_PER_BLOCK; i++) {
        int16_t before = a[i] < b[i] ? a[i] : b[i];
        int16_t after = (int16_t)(before + (before < RESTLESS_UNCOUNTED));
        after = after < hops[i] ? after : hops[i];
        changes |= after ^ hops[i];
        hops[i] = after;
    }
    return changes != 0;
}

/* Whether `restless_add_hop` would change any lane. */
RESTLESS_WIDE static int restless_would_gain(const int16_t *hops, const int16_t *a, const int16_t *b, size_t n_blocks) {
    int16_t gains = 0;
    for (size_t i = 0; i < n_blocks * RESTLESS_LANES_PER_BLOCK; i++) {
        int16_t before = a[i] < b[i] ? a[i] : b[i];
        gains |= (int16_t)(before + (before < RESTLESS_UNCOUNTED)) < hops[i];
    }
    return gains;
}

/* Copies the lanes that are within the limit and have no arrival yet. Most calls find none. */
RESTLESS_WIDE static void restless_note_firsts(int16_t *restrict first_hops, uint32_t *restrict first_state,
                                               const int16_t *restrict hops, uint32_t state, int16_t limit,
                                               size_t n_blocks) {
    int16_t any = 0;
    for (size_t i = 0; i < n_blocks * RESTLESS_LANES_PER_BLOCK; i++)
        any |= (first_hops[i] == RESTLESS_UNREACHED) & (hops[i] <= limit);
    for (size_t block = 0; any && block < n_blocks; block++) {
        size_t first = block * RESTLESS_LANES_PER_BLOCK;
        int16_t is_first[RESTLESS_LANES_PER_BLOCK], any_here = 0;
        for (size_t i = 0; i < RESTLESS_LANES_PER_BLOCK; i++) {
            is_first[i] = (int16_t)-((first_hops[first + i] == RESTLESS_UNREACHED) & (hops[first + i] <= limit));
            any_here |= is_first[i];
        }
        if (!any_here) continue;
        for (size_t i = 0; i < RESTLESS_LANES_PER_BLOCK; i++) {
            first_hops[first + i] ^= (first_hops[first + i] ^ hops[first + i]) & is_first[i];
            first_state[first + i] ^= (first_state[first + i] ^ state) & (int32_t)is_first[i];
        }
    }
}

#endif
