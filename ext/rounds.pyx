"""Chooses the techniques for the goals that are still open after the walks.

Goals get work in rounds, with three times the budget each time, so that one hard goal cannot starve the rest. Budgets
count steps, not seconds, which keeps results repeatable. The sieve's cost is known before it starts, so `auto` hands it
what is left once the search has spent that much.
"""

from libc.stdint cimport uint32_t, uint64_t

from .basics cimport UNLIMITED, capped_sum
from .context cimport BY_PRICED_SEARCH, BY_SEARCH, BY_SIEVE, allocate_zeros
from .greedy cimport guess_paths
from .prices cimport Market
from .query cimport AUTO, SIEVE, uses
from .region cimport Region
from .search cimport Search, open_search, search_batch
from .sieve_goals cimport sieve_goals, steps_to_sieve
from .sinks cimport FOUND, LARGEST_BATCH, REFUTED, UNKNOWN, Batch, Quest, advance, fill_batch, open_quests
from .tighten cimport close_in

cdef enum:
    CLOSING_IN_SHARE = 200  # steps for each that plain search gets
    FEW_GOALS = 32


cdef struct Rounds:
    Task* task
    Region root
    Quest* quests
    size_t n_quests
    Search search
    Market market
    uint64_t first_step
    uint64_t sieve_steps    # as last estimated
    uint64_t next_estimate


cdef uint64_t steps_to_close_in(const Rounds* rounds, uint64_t budget) noexcept nogil:
    # Starting again loses the tight cones, so the last few goals get longer, unless the sieve may soon be due.
    cdef uint64_t usual = CLOSING_IN_SHARE * budget, spent = rounds.task.ctx.steps - rounds.first_step
    if not uses(rounds.task.query, BY_PRICED_SEARCH):
        return usual  # plain search is then the only one, and must not be starved
    cdef uint64_t until_sieve = rounds.sieve_steps - min(spent, rounds.sieve_steps)
    return max(usual, min(usual * (FEW_GOALS // rounds.n_quests), until_sieve))


cdef int work_on(Rounds* rounds, Quest* quest, uint64_t budget, bint may_close_in) except -1 nogil:
    cdef Task* task = rounds.task
    cdef Batch batch
    cdef uint32_t tried
    cdef int outcome = FOUND
    # Some search has to stay on, or nothing is sure to finish.
    cdef bint plain_search = uses(task.query, BY_SEARCH) or not uses(task.query, BY_PRICED_SEARCH)
    while advance(task, &rounds.root, quest) and outcome != UNKNOWN:
        fill_batch(task, &rounds.root, quest, &batch)
        tried = batch.size
        outcome = search_batch(&rounds.search, &batch, budget) if plain_search else UNKNOWN
        task.ctx.tally[<int>BY_SEARCH] += outcome != UNKNOWN
        if outcome == UNKNOWN and may_close_in:
            outcome = close_in(task, &rounds.market, &rounds.root, &batch, steps_to_close_in(rounds, budget))
        if outcome == REFUTED:
            quest.batch_size = min(4 * quest.batch_size, <uint32_t>LARGEST_BATCH)
        elif outcome == FOUND or may_close_in:
            quest.batch_size = max(tried // 4, 1)
    return 0


cdef bint sieve_is_due(Rounds* rounds) except -1 nogil:
    cdef uint64_t spent = rounds.task.ctx.steps - rounds.first_step
    if spent < rounds.next_estimate:
        return False
    rounds.sieve_steps = steps_to_sieve(rounds.task, &rounds.root, rounds.quests, rounds.n_quests)
    rounds.next_estimate = min(rounds.sieve_steps, capped_sum(spent, 2 * spent))  # it gets cheaper as goals close
    return rounds.sieve_steps <= spent


cdef size_t drop_settled(Rounds* rounds) noexcept nogil:
    cdef size_t i, kept = 0
    for i in range(rounds.n_quests):
        if advance(rounds.task, &rounds.root, &rounds.quests[i]):
            rounds.quests[kept] = rounds.quests[i]
            kept += 1
    rounds.n_quests = kept
    return kept


cdef bint search_in_rounds(Rounds* rounds) except -1 nogil:
    # Returns False if the sieve is to finish.
    cdef Task* task = rounds.task
    cdef uint64_t budget = task.query.first_budget
    cdef bint may_close_in = False  # the easy finds come first: their prefixes close other goals
    cdef bint guessed = False
    cdef size_t i, size = <size_t>rounds.root.n_nodes + rounds.root.backward.arc_start[rounds.root.n_states]
    open_search(&rounds.search, task, &rounds.root, NULL)
    rounds.market = Market(<float*>allocate_zeros(&task.ctx, rounds.root.n_vertices, sizeof(float)), 0)
    rounds.first_step, rounds.next_estimate = task.ctx.steps, UNLIMITED
    if task.query.method == AUTO and uses(task.query, BY_SIEVE) and not task.query.costed:
        rounds.next_estimate = 8 * size  # an estimate takes about as long
    rounds.sieve_steps = rounds.next_estimate

    while drop_settled(rounds):
        for i in range(rounds.n_quests):
            if sieve_is_due(rounds):
                return False
            if not guessed and (may_close_in or task.ctx.steps - rounds.first_step > 4 * size):
                guess_paths(task, &rounds.root, NULL)  # a pass over the whole region, so not while search is cheaper
                guessed = True
            work_on(rounds, &rounds.quests[i], budget, may_close_in)
        if may_close_in:
            budget = min(3 * budget, UNLIMITED // (4 * CLOSING_IN_SHARE * FEW_GOALS))
        may_close_in = True
    return True


cdef int settle_goals(Task* task) except -1 nogil:
    # Allocates in the caller's scope.
    cdef Rounds rounds
    cdef size_t i
    rounds.task = task
    rounds.n_quests = open_quests(task, &rounds.root, &rounds.quests)
    if not rounds.n_quests:
        return 0
    if rounds.root.n_vertices > task.query.min_hops and (task.query.method == SIEVE or not search_in_rounds(&rounds)):
        sieve_goals(task, &rounds.root, rounds.quests, rounds.n_quests)
    for i in range(rounds.n_quests):
        rounds.quests[i].goal.bound = 0
    return 0
