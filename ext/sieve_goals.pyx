"""Settles open goals by the sieve, one length at a time.

The shorter lengths cost less than the longest, all together, and their answers leave it far fewer sinks to look at.
"""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memset

from .basics cimport NONE, UNLIMITED
from .context cimport BY_SIEVE, allocate, open_scope, refuse, release, spend
from .query cimport FEWEST_HOPS, PER_VERTEX, all_entries
from .search cimport Search, open_search
from .sieve cimport MOST_SIEVE_HOPS, SievePlan, count_blocks, sieve_scratch_words
from .sieve_path cimport extract_path
from .sieve_plan cimport Riddle, plan_sieve, solve_riddle
from .sinks cimport Sink, advance, is_live
from .sorting cimport sort_marked
from .task cimport Goal, Label, add_label, room_for_labels, would_beat


cdef inline bint would_serve(
    const Task* task, const Region* root, const Goal* goal, const Sink* sink, uint32_t hops
) noexcept nogil:
    cdef uint32_t value = hops if task.query.objective == FEWEST_HOPS else 0
    return (
        task.labels[sink.walk].hops <= hops
        and (task.query.rows == PER_VERTEX or goal.length == hops)
        and is_live(task, root, goal, sink)
        and would_beat(task, value, root.time[sink.state], goal.best)
    )


cdef int pose_riddle(
    Task* task, Region* root, const Quest* quests, size_t n_quests, uint32_t hops, Riddle* riddle
) except -1 nogil:
    # In a plain query, a walk that ends on a vertex it has passed has a prefix that arrives no later. That was found at
    # a shorter length, so the walk's sink is no longer live, and the end needs no label.
    cdef uint32_t* states = <uint32_t*>allocate(&task.ctx, root.n_states, sizeof(uint32_t))
    cdef uint32_t n = 0
    cdef const Sink* sink
    cdef size_t i
    for i in range(n_quests):
        sink = quests[i].next
        spend(&task.ctx, 1 + (quests[i].stop - sink) // 2)
        while sink < quests[i].stop:
            if would_serve(task, root, quests[i].goal, sink, hops) and not root.mark[sink.state]:
                root.mark[sink.state], states[n] = True, sink.state
                n += 1
            sink += 1
    sort_marked(&task.ctx, states, n, root.mark, root.n_states)
    for i in range(n):
        root.mark[states[i]] = 0
    riddle[0] = Riddle(states, n, hops, not task.query.plain, NULL, all_entries(task.query) if task.query.motif else 0)
    return 0


cdef int take_answer(Search* search, Quest* quest, const uint8_t* reached, uint32_t hops) except -1 nogil:
    cdef Task* task = search.task
    cdef Region* root = search.region
    cdef const Sink* sink = quest.next
    cdef uint32_t best = NONE
    while sink < quest.stop:
        if sink.state < best and reached[sink.state] and would_serve(task, root, quest.goal, sink, hops):
            best = sink.state  # a vertex's states are numbered in time order
        sink += 1
    if best != NONE:
        task.ctx.tally[<int>BY_SIEVE] += 1
        if task.query.paths:
            extract_path(search, best, hops)
        else:
            room_for_labels(task, 1)
            quest.goal.best = add_label(task, Label(state=root.index_id[best], slot=NONE, parent=0, hops=hops), 0)
    if quest.goal.length == hops:
        quest.next = quest.stop
    advance(task, root, quest)
    return spend(&task.ctx, 1)


cdef inline uint32_t longest(const Task* task, const Region* root) noexcept nogil:
    return min(task.query.max_hops, root.n_vertices - 1)


cdef int sieve_goals(Task* task, Region* root, Quest* quests, size_t n_quests) except -1 nogil:
    # Afterwards no goal can be improved.
    cdef uint8_t* reached = <uint8_t*>allocate(&task.ctx, root.n_states, 1)
    cdef uint64_t scope
    cdef uint32_t hops
    cdef size_t i
    cdef Riddle riddle
    cdef Search search
    if longest(task, root) > MOST_SIEVE_HOPS:
        refuse("too many hops for the sieve")
    open_search(&search, task, root, NULL)
    for hops in range(task.query.min_hops, longest(task, root) + 1):
        scope = open_scope(&task.ctx)
        memset(reached, 0, root.n_states)
        pose_riddle(task, root, quests, n_quests, hops, &riddle)
        solve_riddle(task, root, &riddle, reached)
        release(&task.ctx, scope)
        for i in range(n_quests):
            take_answer(&search, &quests[i], reached, hops)
    return 0


cdef uint64_t steps_to_sieve(Task* task, Region* root, const Quest* quests, size_t n_quests) except? 0 nogil:
    # About what `sieve_goals` would cost now, or UNLIMITED if it cannot run.
    if longest(task, root) > MOST_SIEVE_HOPS:
        return UNLIMITED
    cdef uint64_t scope = open_scope(&task.ctx), first_step = task.ctx.steps
    cdef uint32_t* sinks
    cdef uint32_t* vertices
    cdef Riddle riddle
    cdef const SievePlan* plan = NULL
    cdef uint32_t hops = longest(task, root) + 1
    while hops > task.query.min_hops and (plan == NULL or not plan.n_sinks):
        hops -= 1
        release(&task.ctx, scope)
        pose_riddle(task, root, quests, n_quests, hops, &riddle)
        plan = plan_sieve(task, root, &riddle, &sinks, &vertices)

    # A word of the longest plan takes about half a step, and the shorter plans as much again.
    cdef double steps = <double>count_blocks(plan) * plan.n_words + <double>(task.ctx.steps - first_step) * hops / 2
    cdef bint fits = sieve_scratch_words(plan) * sizeof(uint64_t) < task.ctx.shared.memory_limit // 8
    release(&task.ctx, scope)
    return <uint64_t>steps + 1 if fits and steps < 1e18 else UNLIMITED
