"""Runs a sieve's plan (see sieve_plan.pyx) over all subsets of its labels, on the best back end and spare threads."""

from cython.parallel cimport prange
from libc.stdint cimport int64_t, uintptr_t
from libc.string cimport memcpy, memset

from .basics cimport atomic_add, atomic_load, seconds
from .context cimport (
    SIEVE_NANOSECONDS, SIEVE_PRODUCTS, Context, Control, allocate, open_scope, poll, release,
)
from .index cimport address

import numpy as np

cdef extern from "simd/sieve.h" nogil:
    enum:
        MOST_BACKENDS

    ctypedef struct SieveBackend:
        const char* name
        void (*run)(const SievePlan* plan, uint64_t block, uint64_t* scratch, uint64_t* sums) noexcept nogil

    int sieve_backends(SieveBackend* usable)

cdef enum:
    WORDS_PER_THREAD = 1 << 21  # of plan, over all blocks: less is not worth waking a thread for
    BLOCKS_TO_SHARE = 16

MAX_HOPS = MOST_SIEVE_HOPS

cdef SieveBackend usable[MOST_BACKENDS]
cdef int n_usable = sieve_backends(usable)


def backends():
    return [usable[i].name.decode() for i in range(n_usable)]


def backend_number(name):
    return 0 if name is None else backends().index(name)


cdef struct Job:
    const SievePlan* plan
    int backend
    int64_t next_block
    int64_t stop_block


cdef void take_blocks(const Context* ctx, Job* job, uint64_t* scratch, uint64_t* sums) noexcept nogil:
    # Stops early for just the reasons that make `poll` raise.
    cdef int64_t block = atomic_add(&job.next_block, 1) - 1
    while block < job.stop_block:
        usable[job.backend].run(job.plan, block, scratch, sums)
        if atomic_load(&ctx.shared.cancelled) or atomic_load(&ctx.shared.refused) or seconds() >= ctx.deadline:
            break
        block = atomic_add(&job.next_block, 1) - 1


cdef int run_job(Context* ctx, Job job, uint64_t most_threads, uint64_t* sums) except -1 nogil:
    cdef const SievePlan* plan = job.plan
    cdef uint64_t scope = open_scope(ctx), n_blocks = job.stop_block - job.next_block, sink
    cdef int thread, threads = min(most_threads, n_blocks)
    cdef size_t scratch_words = sieve_scratch_words(plan), stride = (scratch_words + plan.n_sinks + 15) // 8 * 8
    cdef uint64_t* memory = <uint64_t*>allocate(ctx, threads * stride + 8, sizeof(uint64_t))
    memory = <uint64_t*>((<uintptr_t>memory + 63) // 64 * 64)
    cdef double start = seconds()
    for thread in range(threads):
        memset(memory + thread * stride + scratch_words, 0, plan.n_sinks * sizeof(uint64_t))

    if threads == 1:
        take_blocks(ctx, &job, memory, memory + scratch_words)
    elif threads:
        for thread in prange(threads, num_threads=threads, schedule="static"):
            take_blocks(ctx, &job, memory + thread * stride, memory + thread * stride + scratch_words)
    poll(ctx)

    memset(sums, 0, plan.n_sinks * sizeof(uint64_t))
    for thread in range(threads):
        for sink in range(plan.n_sinks):
            sums[sink] ^= memory[thread * stride + scratch_words + sink]
    ctx.tally[<int>SIEVE_PRODUCTS] += n_blocks * BLOCK_LANES * plan.n_products
    ctx.tally[<int>SIEVE_NANOSECONDS] += <uint64_t>(1e9 * (seconds() - start))
    release(ctx, scope)
    return 0


cdef bint ran_elsewhere(void* share, const SievePlan* plan, uint64_t* sums) except -1 with gil:
    words = np.empty(plan.n_words, np.uint64)
    memcpy(address(words), plan, words.nbytes)
    result = (<object>share)(words, count_blocks(plan))
    if result is None:
        return False
    result = np.ascontiguousarray(result, np.uint64).reshape(plan.n_sinks)
    memcpy(sums, address(result), result.nbytes)
    return True


cdef int run_sieve(Task* task, const SievePlan* plan, uint64_t* sums) except -1 nogil:
    if task.query.share_sieve != NULL and count_blocks(plan) >= BLOCKS_TO_SHARE:
        if ran_elsewhere(task.query.share_sieve, plan, sums):
            return 0
    cdef uint64_t threads = min(<uint64_t>task.ctx.threads, 1 + count_blocks(plan) * plan.n_words // WORDS_PER_THREAD)
    return run_job(&task.ctx, Job(plan, task.query.backend, 0, count_blocks(plan)), threads, sums)


def sum_blocks(plan, int64_t first, int64_t stop, backend, Control control not None):
    plan = np.ascontiguousarray(plan, np.uint64)
    cdef Job job = Job(<SievePlan*>address(plan), backend_number(backend), first, stop)
    if plan.nbytes < sizeof(SievePlan) or job.plan.n_words != len(plan):
        raise ValueError("not a plan")
    if not 0 <= first <= stop <= count_blocks(job.plan):
        raise ValueError("not a range of the plan's blocks")
    sums = np.empty(job.plan.n_sinks, np.uint64)
    cdef uint64_t* into = <uint64_t*>address(sums)
    cdef Context ctx
    control.begin()
    control.open_context(&ctx)
    try:
        with nogil:
            run_job(&ctx, job, control.threads, into)
    finally:
        release(&ctx, 0)
        control.end()
    return sums
