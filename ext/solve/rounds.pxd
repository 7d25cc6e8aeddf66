# The second stage for a source: who works on the goals that the walks left open, and for how long.
#
# Goals get work in rounds, with a larger budget each time, so that one hard goal cannot starve the rest. The earliest
# arrival comes first, since what stands in its way often stands in the way of later ones. For the same reason, a round
# passes over ever more goals after each that fails. Budgets count steps, not seconds, which keeps results repeatable.
# The sieve's cost is known before it starts, so `auto` hands it what is left once the search has spent that much.

from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t

from base.bits cimport NONE, UNLIMITED, capped_sum, draw
from base.fitting cimport fit32
from base.heap cimport pop_record, push_record
from base.invariants cimport CHECKS_INVARIANTS
from base.memory cimport allocate, allocate_zeros
from base.sorting cimport Record
from base.tuning cimport (
    BUDGET_GROWTH, ESTIMATE_GROWTH, FEWEST_FAR_GOALS, FEW_GOALS, MOST_SINKS, PASSES_BEFORE_GREEDY,
    PASSES_BEFORE_SIEVE_ESTIMATE, SINKS_GROWTH, SKIP_GROWTH, TIGHTENING_SHARE, TURNS_BEFORE_FAR_GOALS, UPDATES_ON_ROOT,
)

from structs cimport LISTING_TREES, METHOD_SIEVE

from graph.region cimport Region

from query.doors cimport TOO_FEW_VERTICES, advance, refute_goal
from query.goals cimport Goals
from query.sinks cimport (
    FOUND, REFUTED, UNKNOWN, OpenGoal, OpenGoals, Outcome, Sinks, choose_sinks, list_open_goals, place_sinks,
)

from walks.extending cimport Walks
from walks.root cimport check_root, gather_root

from prune.counting cimport is_too_small
from prune.prices cimport LearnedWeights

from search.choices cimport Search

from sieve.decide cimport Sieve
from sieve.lengths cimport estimate_steps

from solve.far_goals cimport price_far_goals
from solve.registry cimport COUNTING, FAR_GOALS, PRICED_SEARCH, SEARCH, SIEVE
from solve.repairing cimport Repairing, open_repairing, repair_after, repair_first, root_line
from solve.sieving cimport sieve_for, sieve_goals
from solve.tightening cimport tighten
from solve.worker cimport Worker, begin_search, credit, try_greedy, try_search, uses


cdef struct Rounds:
    Worker* worker
    Region root
    OpenGoals pending
    Search search
    LearnedWeights learned
    uint64_t first_step
    uint64_t sieve_steps    # as last estimated
    uint64_t next_estimate
    uint64_t next_guess     # steps after which the greedy pass is due
    uint64_t random
    bint may_tighten        # plain search has had its round
    Repairing repairing
    uint64_t far_updates


cdef inline uint64_t steps_spent(const Rounds* rounds) noexcept nogil:
    return rounds.worker.ctx.steps - rounds.first_step


cdef inline uint64_t steps_to_tighten(const Rounds* rounds, uint64_t budget) noexcept nogil:
    # Starting again loses the tight cones, so the last few goals get longer, unless the sieve may soon be due.
    cdef uint64_t usual = TIGHTENING_SHARE * budget
    if not uses(rounds.worker, PRICED_SEARCH):
        return usual  # plain search is then the only one, and must not be starved
    cdef uint64_t until_sieve = rounds.sieve_steps - min(steps_spent(rounds), rounds.sieve_steps)
    return max(usual, min(usual * (FEW_GOALS // rounds.pending.count), until_sieve))


cdef inline Outcome take_turn(Rounds* rounds, OpenGoal* goal, uint64_t budget) noexcept nogil:
    # On its best sinks.
    cdef Worker* worker = rounds.worker
    cdef Sinks sinks
    cdef uint64_t since, turn = steps_to_tighten(rounds, budget)
    # Some search has to stay on, or nothing is sure to finish. The registry has seen that plain search is sound here.
    cdef bint plain_search = uses(worker, SEARCH) or not uses(worker, PRICED_SEARCH)
    choose_sinks(&worker.walks.goals, &rounds.root, goal, &sinks)
    cdef uint32_t tried = sinks.size
    cdef Outcome outcome = try_search(worker, SEARCH, &rounds.search, &sinks, budget) if plain_search else UNKNOWN
    if outcome == UNKNOWN and rounds.may_tighten:
        outcome = repair_first(&rounds.repairing, goal)
    if outcome == UNKNOWN and rounds.may_tighten:
        since = worker.ctx.steps
        outcome = tighten(worker, &rounds.learned, &sinks, turn)
        outcome = repair_after(&rounds.repairing, goal, outcome, min(worker.ctx.steps - since, turn))
    if outcome == REFUTED:
        goal.n_to_try = min(SINKS_GROWTH * goal.n_to_try, <uint32_t>MOST_SINKS)
    elif outcome == FOUND or rounds.may_tighten:
        goal.n_to_try = max(tried // SINKS_GROWTH, 1)
    return outcome


cdef inline bint sieve_is_due(Rounds* rounds) noexcept nogil:
    cdef uint64_t spent = steps_spent(rounds)
    if spent < rounds.next_estimate:
        return False
    cdef Sieve sieve = sieve_for(rounds.worker)
    estimate_steps(&sieve, &rounds.pending, &rounds.sieve_steps)
    # It gets cheaper as goals close.
    rounds.next_estimate = min(rounds.sieve_steps, capped_sum(spent, ESTIMATE_GROWTH * spent))
    return rounds.sieve_steps <= spent


cdef inline size_t drop_settled(Rounds* rounds) noexcept nogil:
    cdef OpenGoals* pending = &rounds.pending
    cdef const Goals* goals = &rounds.worker.walks.goals
    cdef size_t i, kept = 0
    for i in range(pending.count):
        if advance(&rounds.worker.doors, &pending.items[i]):
            pending.items[kept] = pending.items[i]
            kept += 1
        elif goals.asked.listing == LISTING_TREES and not goals.items[pending.items[i].number].best:
            kept = 0  # no tree is left, so the other goals do not matter
            break
    pending.count = kept
    return kept


cdef inline void try_far_goals(Rounds* rounds) noexcept nogil:
    if uses(rounds.worker, FAR_GOALS) and rounds.pending.count >= FEWEST_FAR_GOALS:
        price_far_goals(
            rounds.worker, &rounds.pending, root_line(&rounds.repairing), &rounds.learned, rounds.far_updates
        )
        rounds.far_updates = min(2 * rounds.far_updates, NONE)


cdef inline int64_t priority_of(const Rounds* rounds, const OpenGoal* goal) noexcept nogil:
    # Plain search gains more from finishing one goal before the next.
    return rounds.root.time[goal.next.state] if rounds.may_tighten else 0


cdef inline bint play_round(Rounds* rounds, Record* heap, uint64_t budget) noexcept nogil:
    # Returns False if the sieve is to finish.
    cdef Worker* worker = rounds.worker
    cdef size_t i, size = rounds.pending.count, to_skip = 0, gap = 1
    cdef uint64_t since, refuting = 0
    cdef bint far_is_left = rounds.may_tighten
    cdef Outcome outcome
    cdef Record first
    cdef OpenGoal* goal
    for i in range(size):
        push_record(heap, i, Record(priority_of(rounds, &rounds.pending.items[i]), fit32(i), fit32(i)), True)
    while size:
        first = pop_record(heap, size, True)
        size, goal = size - 1, &rounds.pending.items[first.item]
        if sieve_is_due(rounds):
            return False
        if steps_spent(rounds) >= rounds.next_guess:
            try_greedy(worker, &rounds.root)
            rounds.next_guess = UNLIMITED
        if far_is_left and (gap > 1 or refuting // TURNS_BEFORE_FAR_GOALS > budget * TIGHTENING_SHARE):
            try_far_goals(rounds)
            far_is_left = False
        if not advance(&worker.doors, goal):
            continue
        if priority_of(rounds, goal) <= first.key:
            if to_skip:
                to_skip -= 1
                continue
            since = worker.ctx.steps
            outcome = take_turn(rounds, goal, budget)
            refuting += (worker.ctx.steps - since) * (outcome == REFUTED)
            if outcome == UNKNOWN:
                if rounds.may_tighten:
                    gap = min(gap * SKIP_GROWTH, size + 2)
                    to_skip = draw(&rounds.random) % gap if size > FEW_GOALS else 0
                continue
            gap = max(gap // SKIP_GROWTH, 1)
        if advance(&worker.doors, goal):
            first.key = priority_of(rounds, goal)
            push_record(heap, size, first, True)
            size += 1
    return True


cdef inline bint search_in_rounds(Rounds* rounds) noexcept nogil:
    # Returns False if the sieve is to finish. The easy finds come first: their prefixes close other goals.
    cdef Worker* worker = rounds.worker
    cdef uint64_t budget = worker.question.asked.switches.first_budget
    cdef size_t one_pass = <size_t>rounds.root.n_nodes + rounds.root.backward.arc_start[rounds.root.n_states]
    cdef Record* heap = <Record*>allocate(&worker.ctx, rounds.pending.count, sizeof(Record))
    rounds.learned = LearnedWeights(<float*>allocate_zeros(&worker.ctx, rounds.root.n_vertices, sizeof(float)), 0)
    rounds.first_step, rounds.may_tighten, rounds.random = worker.ctx.steps, False, 0
    rounds.next_guess = PASSES_BEFORE_GREEDY * one_pass  # it covers the whole region, so not while search is cheaper
    rounds.next_estimate = PASSES_BEFORE_SIEVE_ESTIMATE * one_pass if uses(worker, SIEVE) else UNLIMITED
    rounds.sieve_steps, rounds.far_updates = rounds.next_estimate, UPDATES_ON_ROOT
    open_repairing(&rounds.repairing, worker, &rounds.pending)

    if drop_settled(rounds) and not play_round(rounds, heap, budget):
        return False
    while drop_settled(rounds):
        rounds.may_tighten, rounds.next_guess = True, UNLIMITED if rounds.next_guess == UNLIMITED else 0
        if not play_round(rounds, heap, budget):
            return False
        budget = min(BUDGET_GROWTH * budget, UNLIMITED // ((BUDGET_GROWTH + 1) * TIGHTENING_SHARE * FEW_GOALS))
    return True


cdef inline void open_rounds(Rounds* rounds, Worker* worker, int64_t until) noexcept nogil:
    # Ends the walks. The root goes up to the last sink, or to this time if that is later.
    cdef Walks* walks = &worker.walks
    list_open_goals(&walks.goals, walks.latest, &rounds.pending)
    gather_root(walks, max(rounds.pending.horizon, until), &rounds.root)
    place_sinks(&walks.goals, &rounds.pending, walks.latest)
    rounds.worker, worker.doors.root = worker, &rounds.root


cdef inline void settle_pending(Rounds* rounds) noexcept nogil:
    # `rounds.search` stays open, with what it has learnt.
    cdef Worker* worker = rounds.worker
    cdef size_t i
    begin_search(worker, &rounds.search, &rounds.root, NULL)
    if not rounds.pending.count:
        return
    if uses(worker, COUNTING) and is_too_small(&rounds.root, worker.question.rule.min_hops):
        credit(worker, COUNTING, rounds.pending.count)
        for i in range(rounds.pending.count):
            refute_goal(&worker.doors, &rounds.pending.items[i], TOO_FEW_VERTICES)
    elif worker.question.asked.method == METHOD_SIEVE or not search_in_rounds(rounds):
        sieve_goals(worker, &rounds.pending)
    if CHECKS_INVARIANTS:
        check_root(&worker.walks, &rounds.root)


cdef inline void settle_goals(void* argument) noexcept nogil:
    # Allocates in the caller's scope.
    cdef Rounds rounds
    open_rounds(&rounds, <Worker*>argument, INT64_MIN)
    settle_pending(&rounds)
