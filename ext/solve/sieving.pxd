# Settles every open goal by the sieve. Where paths are wanted, a short search usually finds the one that it proved.

from libc.stdint cimport INT64_MIN, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE, UNLIMITED, capped_sum
from base.context cimport past_limit, spend
from base.ids cimport NodeId
from base.memory cimport allocate
from base.tuning cimport FIRST_SIEVE_WIDTH, SIEVE_WIDTH_GROWTH
from base.values cimport MAX_SIEVE_HOPS

from query.doors cimport advance, offer_proof
from query.question cimport Question
from query.sinks cimport FOUND, Limits, OpenGoals

from search.choices cimport Search
from search.depth_first cimport search_state

from sieve.decide cimport Sieve
from sieve.extract cimport offer_extracted_path
from sieve.lengths cimport best_reached, longest, refute_rest, sieve_next

from solve.registry cimport FREE_END, SEARCH, SIEVE
from solve.worker cimport Worker, begin_search, credit, uses


cdef inline Sieve sieve_for(Worker* worker) noexcept nogil:
    cdef const Question* question = worker.question
    return Sieve(
        ctx=&worker.ctx,
        doors=&worker.doors,
        root=worker.doors.root,
        rule=&worker.walks.goals.rule,
        has_durations=not question.graph.index.shape.instantaneous,
        distinct_end=not uses(worker, FREE_END),
        seed=question.asked.seed,
        backend=worker.strategy.backend,
        sharer=question.asked.share_sieve,
        counts=&worker.sieve_counts,
    )


cdef inline void answer_at(
    Worker* worker, const Sieve* sieve, Search* search, NodeId state, uint32_t hops
) noexcept nogil:
    cdef uint64_t last_step = capped_sum(worker.ctx.steps, worker.question.asked.switches.first_budget * hops)
    # Without lengths in the region, `min_hops` is 1, and a shorter path to here would have been found before.
    cdef Limits limits = Limits(hops if sieve.root.lengths != NULL else 1, hops, UNLIMITED, INT64_MIN)
    credit(worker, SIEVE, 1)
    credit(worker, FREE_END, not sieve.distinct_end)
    if not worker.question.asked.paths:
        offer_proof(&worker.doors, state, hops)
    elif not uses(worker, SEARCH) or search_state(search, state, limits, last_step) != FOUND:
        offer_extracted_path(sieve, state, hops)


cdef inline void sieve_goals(Worker* worker, OpenGoals* pending) noexcept nogil:
    cdef Sieve sieve = sieve_for(worker)
    cdef uint8_t* reached = <uint8_t*>allocate(&worker.ctx, sieve.root.n_states, 1)
    cdef uint8_t* tried = <uint8_t*>allocate(&worker.ctx, sieve.root.n_states, 1)
    cdef uint32_t hops
    cdef NodeId state
    cdef uint64_t width
    cdef size_t i
    cdef Search search
    if longest(&sieve) > MAX_SIEVE_HOPS:
        past_limit(&worker.ctx, "too many hops for the sieve; lower `max_hops`")
    begin_search(worker, &search, sieve.root, NULL)
    for hops in range(sieve.rule.min_hops, max(longest(&sieve), sieve.rule.min_hops) + 1):
        memset(reached, 0, sieve.root.n_states)
        memset(tried, 0, sieve.root.n_states)
        width = FIRST_SIEVE_WIDTH
        while sieve_next(&sieve, pending, hops, width, tried, reached):
            width *= SIEVE_WIDTH_GROWTH
            for i in range(pending.count):
                state = best_reached(&sieve, &pending.items[i], reached, hops)
                if state != NONE:
                    answer_at(worker, &sieve, &search, state, hops)
        for i in range(pending.count):
            refute_rest(&sieve, &pending.items[i], hops)
            advance(&worker.doors, &pending.items[i])
            spend(&worker.ctx, 1)
