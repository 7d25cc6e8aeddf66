# From a client's question to a checked one. This is the way in for time reversal (see graph/reversal.pxd).

from libc.math cimport frexp
from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from restless cimport (
    CHAINS, CYCLES, FASTEST, PER_PAIR, RESTLESS_EVERY_VERTEX, TREES, restless_question, restless_vertices,
)

from base.bits cimport NONE, UNLIMITED, seconds
from base.context cimport Context
from base.memory cimport allocate, allocate_zeros, numbers
from base.tuning cimport FIRST_BUDGET

from graph.index cimport Index, IndexShape, arrivals_at
from graph.reversal cimport mirrored
from graph.view cimport Span
from graph.waits cimport Graph

from query.checks cimport check_against, check_question, has_cost, most_hops
from query.features cimport features_of
from query.motif cimport open_motif
from query.objective cimport Objective
from query.question cimport Chances, Controls, Question, Rule, Starts, Wanted


cdef inline Starts read_starts(const restless_question* asked, uint32_t n_vertices) noexcept nogil:
    cdef restless_vertices listed = asked.targets if asked.backward else asked.sources
    if listed.count == RESTLESS_EVERY_VERTEX:
        listed = restless_vertices(NULL, n_vertices)
    if asked.backward:
        return Starts(listed.numbers, listed.count, NULL, NULL, NULL)
    return Starts(listed.numbers, listed.count, asked.leave_since, asked.leave_by, asked.own_limits)


cdef inline void mirror_all(Context* ctx, const int64_t* times, size_t n, const int64_t** image) noexcept nogil:
    if times == NULL:
        return
    cdef int64_t* copy = <int64_t*>allocate(ctx, n, sizeof(int64_t))
    cdef size_t i
    for i in range(n):
        copy[i] = mirrored(times[i], True)
    image[0] = copy


cdef inline void read_hops(const restless_question* asked, uint32_t n_vertices, Rule* rule) noexcept nogil:
    cdef uint64_t most = most_hops(asked)
    rule.min_hops = most if asked.motif_length else asked.min_hops
    rule.max_hops = min(most, NONE - 1) if most else NONE
    if asked.walks or asked.motif_length:
        return
    # A path has fewer hops than there are vertices. Rows per length count their hops whatever the limit.
    if asked.rows != PER_PAIR:
        rule.max_hops = min(rule.max_hops, max(n_vertices, 1) - 1)
    elif rule.max_hops >= <int64_t>n_vertices - 1 + rule.returns:
        rule.max_hops = NONE


cdef inline void read_rule(
    Context* ctx, const restless_question* asked, uint32_t n_vertices, Rule* rule
) noexcept nogil:
    cdef uint8_t* unusable
    cdef uint32_t vertex
    rule.since, rule.until, rule.blocked, rule.walks = asked.since, asked.until, asked.blocked, asked.walks
    rule.returns, rule.capped = asked.listing == CYCLES, asked.max_duration != NULL
    rule.target, rule.end_since = NONE, INT64_MIN
    if rule.capped:
        rule.max_duration = asked.max_duration[0]
    rule.arrive_since = rule.arrive_by = asked.arrive_at
    read_hops(asked, n_vertices, rule)
    if asked.backward:
        # Limits change ends, and those on leaving a source bound the end of a path.
        rule.since, rule.until = mirrored(asked.until, True), mirrored(asked.since, True)
        mirror_all(ctx, asked.leave_by, n_vertices, &rule.arrive_since)
        mirror_all(ctx, asked.leave_since, n_vertices, &rule.arrive_by)
    if asked.motif_length:
        open_motif(&rule.motif, asked.colors, asked.motif_length, n_vertices)
        rule.blocked = unusable = <uint8_t*>allocate(ctx, n_vertices, 1)
        for vertex in range(n_vertices):
            unusable[vertex] = not asked.colors[vertex] or (asked.blocked != NULL and asked.blocked[vertex] != 0)


cdef inline void read_wanted(
    Context* ctx, const restless_question* asked, const Index* index, const Rule* rule, Wanted* wanted
) noexcept nogil:
    cdef restless_vertices listed = asked.sources if asked.backward else asked.targets
    cdef uint8_t* ends
    cdef uint32_t* in_order
    cdef size_t i
    wanted.rows, wanted.paths, wanted.arrivals = asked.rows, asked.paths != 0, index.shape.everywhere
    wanted.listing, wanted.top = asked.listing, asked.top if asked.top else UNLIMITED
    wanted.end_list, wanted.n_ends, wanted.sizes = listed, index.shape.n_vertices, asked.sizes
    wanted.listed, wanted.shares_steps = Span(asked.first_listed, asked.stop_listed), asked.shares_steps != 0
    wanted.paths |= asked.listing == CHAINS or asked.listing == CYCLES or asked.listing == TREES
    if listed.count != RESTLESS_EVERY_VERTEX:
        wanted.ends = ends = <uint8_t*>allocate_zeros(ctx, index.shape.n_vertices, 1)
        in_order, wanted.n_ends = numbers(ctx, listed.count + 1), 0
        for i in range(listed.count):
            ends[listed.numbers[i]] = True
        for i in range(index.shape.n_vertices):
            in_order[wanted.n_ends] = i
            wanted.n_ends += ends[i]
        wanted.end_list = restless_vertices(in_order, wanted.n_ends)
    if wanted.ends != NULL or rule.blocked != NULL:
        wanted.arrivals = arrivals_at(index, wanted.ends, rule.blocked)


cdef inline Chances read_chances(const restless_question* asked, const IndexShape* shape) noexcept nogil:
    cdef Chances chances = Chances(asked.probability if asked.probabilities == NULL else 0, asked.probabilities)
    cdef size_t row
    for row in range(0 if asked.probabilities == NULL else shape.n_rows):
        chances.highest = max(chances.highest, asked.probabilities[row])
    return chances


cdef inline Objective read_objective(const restless_question* asked, const IndexShape* shape) noexcept nogil:
    cdef int exponent
    frexp(shape.largest_time, &exponent)
    return Objective(
        kind=asked.objective,
        has_cost=has_cost(asked),
        counts_all_time=asked.objective == FASTEST or shape.instantaneous,
        float_times=shape.float_times,
        float_shift=62 - exponent,
    )


cdef inline Controls read_controls(const restless_question* asked) noexcept nogil:
    return Controls(
        method=asked.method,
        time_limit=asked.time_limit,
        hurried_time_limit=min(asked.time_limit, asked.hurried_time_limit),
        deadline=seconds() + asked.total_time_limit,
        later_starts=asked.later_starts,
        seed=asked.seed,
        first_budget=asked.switches.first_budget if asked.switches.first_budget else <uint64_t>FIRST_BUDGET,
        bytes_per_row=asked.bytes_per_row,
        bytes_per_step=asked.bytes_per_step,
        listing_bytes=asked.listing_bytes,
        share_sieve=asked.share_sieve,
        share_argument=asked.share_argument,
    )


cdef inline void read_question(
    Context* ctx, const Graph* graph, const restless_question* asked, Question* question
) noexcept nogil:
    # The question points into the client's arrays, and into blocks that are left in the context.
    cdef const IndexShape* shape = &graph.index.shape
    check_question(ctx, asked)
    check_against(ctx, asked, graph.index)
    memset(question, 0, sizeof(Question))
    question.graph, question.features = graph, features_of(asked, shape)
    question.starts, question.controls = read_starts(asked, shape.n_vertices), read_controls(asked)
    question.objective, question.chances = read_objective(asked, shape), read_chances(asked, shape)
    question.rule.float_times = shape.float_times
    read_rule(ctx, asked, shape.n_vertices, &question.rule)
    read_wanted(ctx, asked, graph.index, &question.rule, &question.wanted)
    question.rule.until = min(question.rule.until, question.wanted.arrivals.last)
