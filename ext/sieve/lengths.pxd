# The sieve on open goals, one length at a time.
#
# The shorter lengths cost less than the longest, all together, and their answers leave it far fewer sinks to look at.
# Within a length, each goal's earliest sinks go first. They often answer it, and their plan is far smaller.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from base.bits cimport NONE, UNLIMITED
from base.context cimport spend
from base.fitting cimport whole
from base.ids cimport NodeId, VertexId
from base.memory cimport numbers, open_scope, release
from base.sorting cimport sort_marked
from base.tuning cimport JUDGED_PER_STEP, LAST_SIEVE_STRETCH, SIEVE_MEMORY_DIVISOR
from base.values cimport MAX_SIEVE_HOPS

from graph.region cimport Region

from query.cutoffs cimport first_beaten, length_of, would_serve
from query.doors cimport SIEVED, refute_goal
from query.features cimport (
    END_CONDITIONS, FILTERS, HOP_OBJECTIVE, LEVELS, LISTINGS, NO_OBJECTIVE, ONE_TREE, OWN_LIMITS, PATH_EDGES,
    ROUND_TRIPS, ROWS_BY_LENGTH, TRIPS, Features,
)
from query.sinks cimport OpenGoal, OpenGoals, Sink

from sieve.blocks cimport SievePlan, count_blocks, sieve_scratch_words
from sieve.decide cimport Sieve, decide
from sieve.plan cimport PathsSought, most_runs, plan_sieve


cdef inline Features supported() noexcept nogil:
    # A sum has no cost or duration. Two routes between the same two states cancel unless each has a factor of its own.
    cdef Features rules = FILTERS | END_CONDITIONS | LEVELS | TRIPS | OWN_LIMITS | ROUND_TRIPS
    return rules | ROWS_BY_LENGTH | HOP_OBJECTIVE | NO_OBJECTIVE | PATH_EDGES | LISTINGS | ONE_TREE


cdef inline Features supported_by_free_end() noexcept nogil:
    # Here a walk that ends on a vertex it has passed has a prefix that answers no worse. That was found at a shorter
    # length, so the walk's sink is no longer live, and the end needs no token. That halves the work.
    return FILTERS | LEVELS | TRIPS | HOP_OBJECTIVE | NO_OBJECTIVE | PATH_EDGES


cdef inline uint32_t longest(const Sieve* sieve) noexcept nogil:
    return min(sieve.rule.max_hops, sieve.root.n_vertices - 1)


cdef inline bint takes_length(const Sieve* sieve, const OpenGoal* goal, uint32_t hops) noexcept nogil:
    return length_of(sieve.doors, goal) in (0, hops)


cdef inline uint32_t add_earliest(
    const Sieve* sieve, const OpenGoal* goal, uint32_t hops, const uint8_t* tried, uint64_t width, NodeId* states
) noexcept nogil:
    # Of the goal's untried states, lists and marks those within so many of the first. Returns their number.
    cdef uint32_t i, n = 0, kept = 0
    cdef NodeId first = NONE, last = 0
    cdef uint32_t* mark = sieve.root.mark
    cdef const Sink* sink = goal.next
    cdef const Sink* stop = first_beaten(sieve.doors, goal)
    while sink < stop:
        if (tried == NULL or not tried[sink.state]) and not mark[sink.state]:
            if would_serve(sieve.doors, goal, sink, hops):
                mark[sink.state], states[n] = True, sink.state
                n, first, last = n + 1, min(first, sink.state), max(last, sink.state)
        sink += 1
    if last - first < LAST_SIEVE_STRETCH * width:
        return n
    for i in range(n):
        mark[states[i]] = states[i] - first < width
        states[kept], kept = states[i], kept + mark[states[i]]
    return kept


cdef inline void list_sought(
    const Sieve* sieve, const OpenGoals* pending, uint32_t hops, const uint8_t* tried, uint64_t width,
    PathsSought* sought,
) noexcept nogil:
    cdef Region* root = sieve.root
    cdef NodeId* states = numbers(sieve.ctx, root.n_states)
    cdef uint32_t n = 0
    cdef size_t i
    for i in range(pending.count):
        if takes_length(sieve, pending.items + i, hops):
            spend(sieve.ctx, 1 + (pending.items[i].stop - pending.items[i].next) // JUDGED_PER_STEP)
            n += add_earliest(sieve, pending.items + i, hops, tried, width, states + n)
    sort_marked(sieve.ctx, states, n, root.mark, root.n_states)
    for i in range(n):
        root.mark[states[i]] = 0
    sought[0] = PathsSought(states, n, hops, sieve.distinct_end, NULL, sieve.rule.motif.entries)


cdef inline bint sieve_next(
    const Sieve* sieve, const OpenGoals* pending, uint32_t hops, uint64_t width, uint8_t* tried, uint8_t* reached
) noexcept nogil:
    # Says whether a sink was left to try. All that was sieved before, at this length or a shorter one, must have had
    # its answers offered.
    cdef uint64_t scope = open_scope(sieve.ctx)
    cdef PathsSought sought
    cdef uint32_t i
    list_sought(sieve, pending, hops, tried, width, &sought)
    for i in range(sought.n_states):
        tried[sought.states[i]] = True
    if sought.n_states:
        decide(sieve, &sought, reached)
    release(sieve.ctx, scope)
    return sought.n_states > 0


cdef inline NodeId best_reached(
    const Sieve* sieve, const OpenGoal* goal, const uint8_t* reached, uint32_t hops
) noexcept nogil:
    # The state at which a path of this length improves the goal most, or NONE.
    cdef const Sink* sink = goal.next
    cdef NodeId best = NONE
    if not takes_length(sieve, goal, hops):
        return NONE
    while sink < goal.stop:
        if sink.state < best and reached[sink.state] and would_serve(sieve.doors, goal, sink, hops):
            best = sink.state  # a vertex's states are numbered in time order
        sink += 1
    return best


cdef inline void refute_rest(const Sieve* sieve, OpenGoal* goal, uint32_t hops) noexcept nogil:
    # Once the goal's last length has been sieved and its answer offered, no better path is left.
    if hops >= longest(sieve) or hops == length_of(sieve.doors, goal):
        refute_goal(sieve.doors, goal, SIEVED)


cdef inline void estimate_steps(const Sieve* sieve, const OpenGoals* pending, uint64_t* estimate) noexcept nogil:
    # About what all lengths would cost now, or UNLIMITED if the sieve cannot run.
    estimate[0] = UNLIMITED
    if not sieve.rule.min_hops <= longest(sieve) <= MAX_SIEVE_HOPS:
        return
    cdef size_t allowed_bytes = sieve.ctx.control.memory_limit // SIEVE_MEMORY_DIVISOR
    if most_runs(sieve.root) * longest(sieve) * sizeof(uint64_t) > allowed_bytes:
        return
    cdef uint64_t scope = open_scope(sieve.ctx), first_step = sieve.ctx.steps
    cdef NodeId* sinks
    cdef VertexId* vertices
    cdef PathsSought sought
    cdef const SievePlan* plan = NULL
    cdef uint32_t hops = longest(sieve) + 1
    while hops > sieve.rule.min_hops and (plan == NULL or not plan.n_sinks):
        hops -= 1
        release(sieve.ctx, scope)
        list_sought(sieve, pending, hops, NULL, NONE, &sought)
        plan = plan_sieve(sieve.ctx, sieve.root, &sought, sieve.seed, sieve.has_durations, &sinks, &vertices)

    # A word of the longest plan takes about half a step, and the shorter plans as much again.
    cdef double steps = <double>count_blocks(plan) * <double>plan.n_words
    steps += <double>(sieve.ctx.steps - first_step) * hops / 2
    if sieve_scratch_words(plan) * sizeof(uint64_t) < allowed_bytes and steps < 1e18:
        estimate[0] = whole(steps) + 1
    release(sieve.ctx, scope)
