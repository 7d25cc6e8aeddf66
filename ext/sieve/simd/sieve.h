/* The sieve's inner loop, one copy per instruction set, and the plan that it runs. */
#ifndef RESTLESS_SIEVE_H
#define RESTLESS_SIEVE_H

#include <stdint.h>

/* A block is the token subsets that differ only in their first BLOCK_TOKENS tokens, one to a lane. */
#define BLOCK_TOKENS 4
#define BLOCK_LANES 16

/* A plan is self-contained, so that another process can run it. After this header come, in 32-bit words:
 *
 *   for each hop but the last:
 *     n, then n states as (factor[2], number of arcs, slot...)     slots are numbered within the hop before
 *     n, then n slots as (vertex, first state, stop state, factor[2] if has_slot_factors)
 *   for the last hop:
 *     n_sinks states as (vertex, number of arcs, slot...)
 *
 * With has_runs, a slot has a number of such ranges of states, and then each, in place of the one.
 * The first hop's only slot is the source. At 64-bit word `tokens_at` follows each vertex's value for each token. */
typedef struct {
    uint64_t n_words, tokens_at;
    uint64_t hops, n_tokens, n_vertices, n_sinks;
    uint64_t most_states, most_slots;
    uint64_t has_slot_factors, has_runs, distinct_end;
    uint64_t n_products; /* per subset */
} SievePlan;

static inline uint64_t sieve_scratch_words(const SievePlan *plan) {
    return BLOCK_LANES * (plan->n_vertices + plan->most_states + plan->most_slots + 2);
}

/* Adds one block's share to each sink's sum. `scratch` is aligned to 64 bytes. */
typedef void SieveBlock(const SievePlan *plan, uint64_t block, uint64_t *scratch, uint64_t *sums);

typedef struct {
    const char *name;
    SieveBlock *run;
} SieveBackend;

#define MOST_BACKENDS 5

/* Lists the back ends that this build has and this CPU runs, best first, and returns their number. */
int sieve_backends(SieveBackend *usable);

#endif
