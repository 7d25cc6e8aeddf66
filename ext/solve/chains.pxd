# The second stage for a source whose chains or cycles are wanted.
#
# The goals are settled first, as for any question, so every technique helps to tell which pairs have a chain at all.
# Then each pair's are listed and written, one pair at a time.

from libc.stdint cimport INT64_MIN, uint32_t, uint64_t, uint8_t

from base.context cimport spend
from base.fitting cimport fit32
from base.memory cimport allocate, allocate_zeros, numbers, open_scope, release, zeros
from base.running cimport finishes_by
from base.sorting cimport Record, sort_records

from structs cimport OBJECTIVE_EARLIEST, OBJECTIVE_FEWEST_HOPS

from query.goals cimport Goal, GoalId, Goals, count_open, goal_of, is_open, may_have_path
from query.labels cimport LabelId, Labels, beats, time_of
from query.shortlist cimport Shortlist, begin_pair, begin_ties, open_shortlist, rank_chains, ties_with
from query.sinks cimport OpenGoal, OpenGoals, Sink, group_sinks, place_sinks

from walks.one_source cimport goes_by_departure

from search.choices cimport Search
from search.every_path cimport list_paths_to

from solve.rounds cimport Rounds, open_rounds, settle_pending
from solve.rows cimport SourceRows, write_chains, write_unfinished
from solve.worker cimport Worker


cdef struct Listing:
    Worker* worker
    SourceRows* output
    Record* order       # the goals to write, by vertex
    size_t n_goals
    size_t n_written
    Shortlist shortlist
    OpenGoals unlisted  # the goals that need a search for chains, with all their sinks
    uint32_t* place_of  # per goal, where it is among those, plus one


cdef inline bint best_is_enough(const Goals* goals, const Goal* goal) noexcept nogil:
    # Whether the goal's best path, once it is settled, is its one chain. Of equal walks, the bound has fewest hops.
    cdef const Labels* labels = &goals.labels
    if goals.asked.top != 1 or goals.rule.returns:
        return False
    if labels.objective.kind == OBJECTIVE_FEWEST_HOPS:
        return True
    cdef bint is_short = labels.items[goal.best].hops == labels.items[goal.bound].hops and not goes_by_departure(goals)
    return goal.best and is_short and not is_open(goals, goal)


cdef inline void list_unlisted(Listing* listing) noexcept nogil:
    cdef const Goals* goals = &listing.worker.walks.goals
    cdef const Labels* labels = &goals.labels
    cdef uint8_t* needs_search = <uint8_t*>allocate_zeros(goals.ctx, goals.count, 1)
    cdef GoalId goal
    cdef size_t i, n = 0
    listing.unlisted = OpenGoals(NULL, 0, NULL, 0, INT64_MIN)
    for goal in range(1, fit32(goals.count)):
        needs_search[goal] = not best_is_enough(goals, &goals.items[goal])
        listing.unlisted.count += needs_search[goal]
    if not listing.unlisted.count:
        return
    cdef LabelId* ends = numbers(goals.ctx, labels.count)
    cdef bint only_best = goals.asked.top == 1 and not goals.rule.returns
    for i in range(1, labels.count):
        spend(goals.ctx, 1)
        goal = goal_of(goals, labels.items[i].state, labels.items[i].hops)
        if needs_search[goal] and listing.worker.walks.latest[labels.items[i].state] == i:
            ends[n] = fit32(i)
            n += not (only_best and goals.items[goal].best and beats(labels, goals.items[goal].best, fit32(i)))
    group_sinks(goals, ends, n, &listing.unlisted)
    listing.place_of = zeros(goals.ctx, goals.count)
    for i in range(listing.unlisted.count):
        listing.place_of[listing.unlisted.items[i].number] = fit32(i + 1)


cdef inline void list_to_sinks(Listing* listing, Search* search, const OpenGoal* goal) noexcept nogil:
    cdef Shortlist* shortlist = &listing.shortlist
    cdef const Labels* labels = &shortlist.goals.labels
    cdef const Sink* sink = goal.next
    while sink < goal.stop:
        if shortlist.is_full and not shortlist.breaks_ties and ties_with(shortlist.bar, shortlist.first.rank):
            break  # nothing is better than the best path
        spend(search.ctx, 1)
        if labels.objective.kind != OBJECTIVE_EARLIEST or time_of(labels, sink.walk) >= shortlist.first.rank.arrival:
            list_paths_to(search, sink.state)
        sink += 1
    rank_chains(shortlist)


cdef inline void list_goal(Listing* listing, Search* search, GoalId number) noexcept nogil:
    cdef Shortlist* shortlist = &listing.shortlist
    cdef LabelId best = shortlist.goals.items[number].best
    begin_pair(shortlist, best)
    if listing.unlisted.count and listing.place_of[number]:
        list_to_sinks(listing, search, &listing.unlisted.items[listing.place_of[number] - 1])
        if shortlist.is_full and shortlist.goals.labels.objective.kind != OBJECTIVE_FEWEST_HOPS:
            begin_ties(shortlist, best)
            list_to_sinks(listing, search, &listing.unlisted.items[listing.place_of[number] - 1])
    write_chains(shortlist, listing.output)


cdef inline void list_pairs(void* argument) noexcept nogil:
    cdef Listing* listing = <Listing*>argument
    cdef Worker* worker = listing.worker
    cdef Goals* goals = &worker.walks.goals
    cdef Rounds rounds
    list_unlisted(listing)
    if count_open(goals) or listing.unlisted.count:
        open_rounds(&rounds, worker, listing.unlisted.horizon)
        place_sinks(goals, &listing.unlisted, worker.walks.latest)
        settle_pending(&rounds)
    open_shortlist(&listing.shortlist, goals)
    worker.doors.shortlist = &listing.shortlist
    while listing.n_written < listing.n_goals:
        if goals.items[listing.order[listing.n_written].item].best:
            list_goal(listing, &rounds.search, listing.order[listing.n_written].item)
        listing.n_written += 1


cdef inline void list_chains(Worker* worker, double deadline, SourceRows* output) noexcept nogil:
    # After `bound_goals`.
    cdef const Goals* goals = &worker.walks.goals
    cdef uint64_t scope = open_scope(&worker.ctx)
    cdef Listing listing
    cdef const Goal* goal
    cdef size_t i
    if goals.count == 1:
        return
    listing.worker, listing.output, listing.n_goals, listing.n_written = worker, output, 0, 0
    listing.order = <Record*>allocate(&worker.ctx, goals.count, sizeof(Record))
    for i in range(1, goals.count):
        listing.order[listing.n_goals] = Record(key=goals.items[i].vertex, group=0, item=fit32(i))
        listing.n_goals += goals.asked.first_listed <= goals.items[i].vertex < goals.asked.stop_listed
    sort_records(&worker.ctx, listing.order, listing.n_goals)
    if listing.n_goals:
        finishes_by(&worker.ctx, deadline, list_pairs, &listing)
    for i in range(listing.n_written, listing.n_goals):
        goal = &goals.items[listing.order[i].item]
        if may_have_path(goals, goal):
            write_unfinished(goals, goal.vertex, output)
    release(&worker.ctx, scope)
