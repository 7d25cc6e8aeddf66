/* Runs the plan on standard input, over as many blocks as the argument says, and prints each sink's sum. */
#include <stdio.h>
#include <stdlib.h>

#include "sieve.h"

SieveBlock BACKEND;

int main(int argc, char **argv) {
    static uint64_t words[1 << 20], sums[1 << 16];
    const SievePlan *plan = (const SievePlan *)words;
    if (argc != 2 || fread(words, sizeof *words, 1 << 20, stdin) != plan->n_words) return 1;
    uint64_t *scratch = aligned_alloc(64, sieve_scratch_words(plan) * sizeof *scratch);
    for (int block = 0; block < atoi(argv[1]); block++) BACKEND(plan, block, scratch, sums);
    for (uint64_t sink = 0; sink < plan->n_sinks; sink++) printf("%llu\n", (unsigned long long)sums[sink]);
    return 0;
}
