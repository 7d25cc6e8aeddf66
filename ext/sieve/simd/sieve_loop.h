/* The sieve over one block of token subsets, in GF(2^64) modulo x^64 + x^4 + x^3 + x + 1.
 *
 * The including file defines SIEVE_NAME, lanes_t, and lanes_splat, lanes_add and lanes_mul. No intrinsics here:
 * every instruction set must give the same bits. */
#include <string.h>

#include "sieve.h"

#define PARTS ((int)(BLOCK_LANES * sizeof(uint64_t) / sizeof(lanes_t)))
#define EACH_PART(part) _Pragma("GCC unroll 16") for (int part = 0; part < PARTS; part++)

typedef union {
    lanes_t part[PARTS];
    uint64_t lane[BLOCK_LANES];
} Block;

static inline lanes_t read_factor(const uint32_t *words) {
    uint64_t factor;
    memcpy(&factor, words, sizeof factor);
    return lanes_splat(factor);
}

/* A vertex's value in a subset is the sum of its values for the subset's tokens. */
static void set_vertices(const SievePlan *plan, uint64_t block, Block *vertices) {
    const uint64_t *values = (const uint64_t *)plan + plan->tokens_at;
    for (uint64_t vertex = 0; vertex < plan->n_vertices; vertex++, values += plan->n_tokens) {
        uint64_t *lane = vertices[vertex].lane, shared = 0;
        for (uint64_t tokens = block; tokens; tokens &= tokens - 1)
            shared ^= values[BLOCK_TOKENS + __builtin_ctzll(tokens)];
        lane[0] = shared;
        for (unsigned token = 0; token < BLOCK_TOKENS; token++) {
            const uint64_t value = token < plan->n_tokens ? values[token] : 0;
            for (unsigned i = 0; i < 1u << token; i++) lane[(1u << token) + i] = lane[i] ^ value;
        }
    }
}

static inline const uint32_t *add_arcs(const uint32_t *word, const Block *slots, lanes_t *sum) {
    const uint32_t *stop = word + 1 + word[0];
    EACH_PART(p) sum[p] = slots[word[1]].part[p];
    for (word += 2; word < stop; word++) EACH_PART(p) sum[p] = lanes_add(sum[p], slots[*word].part[p]);
    return stop;
}

/* Keeps running sums of the states, so that a window of any width costs two reads. */
static const uint32_t *arrive(const uint32_t *word, const Block *restrict slots, Block *restrict running) {
    lanes_t sum[PARTS], total[PARTS];
    EACH_PART(p) running->part[p] = total[p] = lanes_splat(0);
    for (uint32_t n = *word++; n; n--) {
        const lanes_t factor = read_factor(word);
        word = add_arcs(word + 2, slots, sum);
        running++;
        EACH_PART(p) running->part[p] = total[p] = lanes_add(total[p], lanes_mul(sum[p], factor));
    }
    return word;
}

static inline const uint32_t *depart(const uint32_t *word, int has_runs, int has_factors,
                                     const Block *restrict vertices, const Block *restrict running,
                                     Block *restrict slots) {
    lanes_t sum[PARTS];
    for (uint32_t n = *word++; n; n--, slots++) {
        const Block *vertex = vertices + *word++;
        const uint32_t n_runs = has_runs ? *word++ : 1, *stop = word + 2 * (uint64_t)n_runs;
        EACH_PART(p) sum[p] = lanes_add(running[word[0]].part[p], running[word[1]].part[p]);
        for (word += 2; word < stop; word++) EACH_PART(p) sum[p] = lanes_add(sum[p], running[*word].part[p]);
        EACH_PART(p) slots->part[p] = lanes_mul(sum[p], vertex->part[p]);
        if (has_factors) {
            const lanes_t factor = read_factor(word);
            EACH_PART(p) slots->part[p] = lanes_mul(slots->part[p], factor);
            word += 2;
        }
    }
    return word;
}

void SIEVE_NAME(const SievePlan *plan, uint64_t block, uint64_t *scratch, uint64_t *sums) {
    Block *vertices = (Block *)scratch, *running = vertices + plan->n_vertices, *slots = running + plan->most_states + 1;
    const uint32_t *word = (const uint32_t *)(plan + 1);
    set_vertices(plan, block, vertices);
    /* With few tokens, the lanes that stand for no subset carry zero. */
    for (unsigned lane = 0; lane < BLOCK_LANES; lane++) slots->lane[lane] = (uint64_t)lane >> plan->n_tokens == 0;

    for (uint64_t hop = 1; hop < plan->hops; hop++) {
        word = arrive(word, slots, running);
        /* Two calls, so that the usual one is compiled without the loop over runs. */
        word = plan->has_runs ? depart(word, 1, (int)plan->has_slot_factors, vertices, running, slots)
                              : depart(word, 0, (int)plan->has_slot_factors, vertices, running, slots);
    }

    for (uint64_t sink = 0; sink < plan->n_sinks; sink++) {
        const Block *vertex = vertices + word[0];
        lanes_t sum[PARTS];
        Block folded;
        word = add_arcs(word + 1, slots, sum);
        folded.part[0] = lanes_splat(0);
        EACH_PART(p)
            folded.part[0] = lanes_add(folded.part[0], plan->distinct_end ? lanes_mul(sum[p], vertex->part[p]) : sum[p]);
        for (int lane = 0; lane < BLOCK_LANES / PARTS; lane++) sums[sink] ^= folded.lane[lane];
    }
}
