# One run of the sieve: to which of some states is there a path of exactly one length?

from libc.stdint cimport uint64_t, uint8_t

from base.bits cimport bit, draw, lowest_bit, scramble, seconds
from base.context cimport Context, cancel
from base.fitting cimport whole
from base.ids cimport NodeId, VertexId
from base.memory cimport allocate, open_scope, release
from base.tuning cimport BLOCKS_TO_SHARE, SIEVE_WORDS_PER_THREAD
from base.values cimport SieveSharer

from graph.region cimport Region

from query.doors cimport Doors
from query.motif cimport Motif, take_color
from query.question cimport Rule

from sieve.blocks cimport BLOCK_LANES, SieveBackend, SievePlan, count_blocks, sum_blocks
from sieve.plan cimport PathsSought, plan_sieve


cdef struct SieveCounts:
    uint64_t steps_back
    uint64_t products
    uint64_t nanoseconds


cdef struct Sieve:
    Context* ctx
    Doors* doors
    Region* root
    const Rule* rule
    bint has_durations
    bint distinct_end   # see lengths.pxd
    uint64_t seed
    SieveBackend backend
    SieveSharer sharer
    SieveCounts* counts


cdef inline void run_plan(const Sieve* sieve, const SievePlan* plan, uint64_t* sums) noexcept nogil:
    cdef uint64_t n_blocks = count_blocks(plan)
    cdef int shared = 0
    if sieve.sharer.offer != NULL and n_blocks >= BLOCKS_TO_SHARE:
        shared = sieve.sharer.offer(sieve.sharer.argument, <uint64_t*>plan, plan.n_words, n_blocks, sums, plan.n_sinks)
    if shared < 0:
        cancel(sieve.ctx)
    if shared:
        return
    cdef uint64_t threads = min(<uint64_t>sieve.ctx.threads, 1 + n_blocks * plan.n_words // SIEVE_WORDS_PER_THREAD)
    cdef double start = seconds()
    sum_blocks(sieve.ctx, plan, sieve.backend, 0, n_blocks, threads, sums)
    sieve.counts.products += n_blocks * BLOCK_LANES * plan.n_products
    sieve.counts.nanoseconds += whole(1e9 * (seconds() - start))


cdef inline void draw_tokens(
    const Sieve* sieve, SievePlan* plan, const VertexId* vertices, uint64_t entries
) noexcept nogil:
    cdef uint64_t* value = <uint64_t*>plan + plan.tokens_at
    cdef uint64_t vertex, left, _token, random = scramble(~sieve.seed)
    cdef const uint64_t* colors = sieve.rule.motif.colors
    for vertex in range(plan.n_vertices):
        left = entries
        for _token in range(plan.n_tokens):
            value[0] = draw(&random)
            if colors != NULL and not colors[sieve.root.index_vertex[vertices[vertex]]] & bit(lowest_bit(left)):
                value[0] = 0
            left &= left - 1
            value += 1


cdef inline void decide(const Sieve* sieve, const PathsSought* sought, uint8_t* reached) noexcept nogil:
    # Sets `reached`, per state of the region, where the answer is yes.
    cdef const Motif* motif = &sieve.rule.motif
    cdef uint64_t scope = open_scope(sieve.ctx), sink
    cdef NodeId* sinks
    cdef VertexId* vertices
    cdef SievePlan* plan = plan_sieve(sieve.ctx, sieve.root, sought, sieve.seed, sieve.has_durations, &sinks, &vertices)
    cdef uint64_t* sums = <uint64_t*>allocate(sieve.ctx, plan.n_sinks, sizeof(uint64_t))
    # The source spends one entry of a motif: each of its colours is tried in turn.
    cdef uint64_t to_try = 1 if motif.colors == NULL else sought.entries & motif.colors[sieve.root.index_source]
    while to_try and plan.n_sinks:
        draw_tokens(sieve, plan, vertices, sought.entries & ~bit(take_color(motif, &to_try)))
        run_plan(sieve, plan, sums)
        for sink in range(plan.n_sinks):
            reached[sinks[sink]] |= sums[sink] != 0
    release(sieve.ctx, scope)
