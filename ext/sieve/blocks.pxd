# Sums a sieve's plan (see plan.pxd) over blocks of token subsets, on one back end and any spare threads.

from libc.stdint cimport int64_t, uint64_t, uintptr_t
from libc.string cimport memset, strcmp

from base.bits cimport atomic_add, seconds
from base.context cimport Context, invalid, must_stop
from base.fitting cimport fit31
from base.memory cimport allocate, free_bytes, open_scope, release
from base.running cimport in_parallel


cdef extern from "sieve/simd/sieve.h" nogil:
    enum:
        BLOCK_TOKENS
        BLOCK_LANES
        MOST_BACKENDS

    ctypedef struct SievePlan:
        uint64_t n_words, tokens_at
        uint64_t hops, n_tokens, n_vertices, n_sinks
        uint64_t most_states, most_slots
        uint64_t has_slot_factors, has_runs, distinct_end
        uint64_t n_products

    ctypedef struct SieveBackend:
        const char* name
        void (*run)(const SievePlan* plan, uint64_t block, uint64_t* scratch, uint64_t* sums) noexcept nogil

    uint64_t sieve_scratch_words(const SievePlan* plan)
    int sieve_backends(SieveBackend* usable)


cdef struct Summing:
    const Context* ctx
    const SievePlan* plan
    SieveBackend backend
    int64_t next_block
    int64_t stop_block
    uint64_t* memory    # for each thread its scratch, then its sums
    size_t stride


cdef inline const char* backend_name(int number) noexcept nogil:
    cdef SieveBackend usable[MOST_BACKENDS]
    return usable[number].name if 0 <= number < sieve_backends(usable) else NULL


cdef inline void find_backend(Context* ctx, const char* name, SieveBackend* found) noexcept nogil:
    # The best, if `name` is NULL.
    cdef SieveBackend usable[MOST_BACKENDS]
    cdef int number
    for number in range(sieve_backends(usable)):
        if name == NULL or strcmp(name, usable[number].name) == 0:
            found[0] = usable[number]
            return
    invalid(ctx, "this build cannot run that back end on this CPU; take one from `BACKENDS`")


cdef inline uint64_t count_blocks(const SievePlan* plan) noexcept nogil:
    return (<uint64_t>1) << (plan.n_tokens - BLOCK_TOKENS if plan.n_tokens > BLOCK_TOKENS else 0)


cdef inline void take_blocks(void* argument, size_t share, int _thread) noexcept nogil:
    # Stops early for just the reasons that make `in_parallel` fail.
    cdef Summing* summing = <Summing*>argument
    cdef uint64_t* scratch = summing.memory + share * summing.stride
    cdef int64_t block = atomic_add(&summing.next_block, 1) - 1
    while block < summing.stop_block:
        summing.backend.run(summing.plan, block, scratch, scratch + sieve_scratch_words(summing.plan))
        if must_stop(summing.ctx) or seconds() >= summing.ctx.deadline:
            break
        block = atomic_add(&summing.next_block, 1) - 1


cdef inline void sum_blocks(
    Context* ctx, const SievePlan* plan, SieveBackend backend, uint64_t first, uint64_t stop, uint64_t most_threads,
    uint64_t* sums,
) noexcept nogil:
    cdef uint64_t scope = open_scope(ctx), sink
    cdef size_t scratch_words = sieve_scratch_words(plan), stride = (scratch_words + plan.n_sinks + 15) // 8 * 8
    cdef uint64_t n_fitting = free_bytes(ctx) // ((stride + 32) * sizeof(uint64_t))
    cdef int share, threads = fit31(min(most_threads, stop - first, max(n_fitting, 1)))
    cdef uint64_t* memory = <uint64_t*>allocate(ctx, threads * stride + 8, sizeof(uint64_t))
    memory = <uint64_t*>((<uintptr_t>memory + 63) // 64 * 64)
    for share in range(threads):
        memset(memory + share * stride + scratch_words, 0, plan.n_sinks * sizeof(uint64_t))
    cdef Summing summing = Summing(ctx, plan, backend, first, stop, memory, stride)
    in_parallel(ctx, threads, threads, take_blocks, &summing)

    memset(sums, 0, plan.n_sinks * sizeof(uint64_t))
    for share in range(threads):
        for sink in range(plan.n_sinks):
            sums[sink] ^= memory[share * stride + scratch_words + sink]
    release(ctx, scope)


cdef inline uint64_t* sum_part(
    Context* ctx, const uint64_t* words, size_t n_words, uint64_t first, uint64_t stop, const char* backend_name
) noexcept nogil:
    # For a plan that was made elsewhere. Returns a sum for each of its sinks.
    cdef const SievePlan* plan = <const SievePlan*>words
    cdef SieveBackend backend
    find_backend(ctx, backend_name, &backend)
    if n_words * sizeof(uint64_t) < sizeof(SievePlan) or plan.n_words != n_words:
        invalid(ctx, "not a plan; pass on the words that the sharer was given")
    if not first <= stop <= count_blocks(plan):
        invalid(ctx, "not a range of the plan's blocks; keep within the count that the sharer was given")
    cdef uint64_t* sums = <uint64_t*>allocate(ctx, plan.n_sinks, sizeof(uint64_t))
    sum_blocks(ctx, plan, backend, first, stop, ctx.threads, sums)
    return sums
