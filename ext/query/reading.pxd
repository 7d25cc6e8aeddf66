# From what was asked to a checked question. This is the way in for time reversal (see graph/reversal.pxd).

from libc.math cimport frexp
from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE, UNLIMITED
from base.context cimport Context
from base.fitting cimport fit32, flag
from base.ids cimport VertexId
from base.memory cimport allocate, allocate_zeros, numbers
from base.tuning cimport FIRST_BUDGET

from structs cimport LISTING_CHAINS, LISTING_CYCLES, LISTING_TREES, OBJECTIVE_FASTEST, ROWS_PAIR, Asked

from graph.index cimport Index, IndexShape, arrivals_at
from graph.reversal cimport mirrored
from graph.waits cimport Graph

from query.checks cimport check_against, check_question, has_cost, most_hops
from query.features cimport features_of
from query.motif cimport open_motif
from query.objective cimport Objective
from query.question cimport Question, Rule, Starts, Wanted


cdef inline Starts read_starts(const Asked* asked, uint32_t n_vertices) noexcept nogil:
    if asked.backward:
        return Starts(asked.targets, n_vertices if asked.targets == NULL else asked.n_targets, NULL, NULL, NULL)
    cdef size_t count = n_vertices if asked.sources == NULL else asked.n_sources
    return Starts(asked.sources, count, asked.leave_since, asked.leave_by, asked.own_limits)


cdef inline void mirror_all(Context* ctx, const int64_t* times, size_t n, const int64_t** image) noexcept nogil:
    if times == NULL:
        return
    cdef int64_t* copy = <int64_t*>allocate(ctx, n, sizeof(int64_t))
    cdef size_t i
    for i in range(n):
        copy[i] = mirrored(times[i], True)
    image[0] = copy


cdef inline void read_hops(const Asked* asked, uint32_t n_vertices, Rule* rule) noexcept nogil:
    cdef uint64_t most = most_hops(asked)
    rule.min_hops = fit32(most if asked.motif_length else asked.min_hops)
    rule.max_hops = fit32(min(most, NONE - 1)) if most else NONE
    if asked.walks or asked.motif_length:
        return
    # A path has fewer hops than there are vertices. Rows per length count their hops whatever the limit.
    if asked.rows != ROWS_PAIR:
        rule.max_hops = min(rule.max_hops, max(n_vertices, 1) - 1)
    elif rule.max_hops >= <int64_t>n_vertices - 1 + rule.returns:
        rule.max_hops = NONE


cdef inline void read_rule(
    Context* ctx, const Asked* asked, uint32_t n_vertices, Rule* rule
) noexcept nogil:
    cdef uint8_t* unusable
    cdef VertexId vertex
    rule.since, rule.until, rule.blocked, rule.walks = asked.since, asked.until, asked.blocked, asked.walks
    rule.returns = asked.listing == LISTING_CYCLES
    rule.capped, rule.max_duration = asked.has_max_duration, asked.max_duration
    rule.target, rule.end_since = NONE, INT64_MIN
    rule.arrive_since = rule.arrive_by = asked.arrive_at
    read_hops(asked, n_vertices, rule)
    if asked.backward:
        # Limits change ends, and those on leaving a source bound the end of a path.
        rule.since, rule.until = mirrored(asked.until, True), mirrored(asked.since, True)
        mirror_all(ctx, asked.leave_by, n_vertices, &rule.arrive_since)
        mirror_all(ctx, asked.leave_since, n_vertices, &rule.arrive_by)
    if asked.motif_length:
        open_motif(&rule.motif, asked.colors, fit32(asked.motif_length), n_vertices)
        rule.blocked = unusable = <uint8_t*>allocate(ctx, n_vertices, 1)
        for vertex in range(n_vertices):
            unusable[vertex] = flag(not asked.colors[vertex] or (asked.blocked != NULL and asked.blocked[vertex] != 0))


cdef inline void read_wanted(
    Context* ctx, const Asked* asked, const Index* index, const Rule* rule, Wanted* wanted
) noexcept nogil:
    cdef const VertexId* listed = asked.sources if asked.backward else asked.targets
    cdef size_t i, n_listed = asked.n_sources if asked.backward else asked.n_targets
    cdef uint8_t* ends
    cdef VertexId* in_order
    wanted.n_ends, wanted.arrivals = index.shape.n_vertices, index.shape.everywhere
    if listed != NULL:
        wanted.ends = ends = <uint8_t*>allocate_zeros(ctx, index.shape.n_vertices, 1)
        wanted.end_list = in_order = numbers(ctx, n_listed + 1)
        wanted.n_ends = 0
        for i in range(n_listed):
            ends[listed[i]] = True
        for i in range(index.shape.n_vertices):
            in_order[wanted.n_ends] = fit32(i)
            wanted.n_ends += ends[i]
    if wanted.ends != NULL or rule.blocked != NULL:
        wanted.arrivals = arrivals_at(index, wanted.ends, rule.blocked)


cdef inline double highest_probability(const Asked* asked) noexcept nogil:
    cdef double highest = asked.probability if asked.probabilities == NULL else 0
    cdef size_t row
    for row in range(asked.n_rows):
        highest = max(highest, asked.probabilities[row])
    return highest


cdef inline Objective read_objective(const Asked* asked, const IndexShape* shape) noexcept nogil:
    cdef int exponent
    frexp(shape.largest_time, &exponent)
    return Objective(
        kind=asked.objective,
        has_cost=has_cost(asked),
        counts_all_time=asked.objective == OBJECTIVE_FASTEST or shape.instantaneous,
        float_times=shape.float_times,
        float_shift=62 - exponent,
    )


cdef inline void fill_in_defaults(Asked* asked) noexcept nogil:
    asked.paths |= asked.listing == LISTING_CHAINS or asked.listing == LISTING_CYCLES or asked.listing == LISTING_TREES
    asked.top, asked.listing_bytes = asked.top or UNLIMITED, asked.listing_bytes or UNLIMITED
    asked.switches.first_budget = asked.switches.first_budget or <uint64_t>FIRST_BUDGET


cdef inline void read_question(
    Context* ctx, const Graph* graph, const Asked* asked, Question* question
) noexcept nogil:
    # The question points into the caller's arrays, and into blocks that are left in the context.
    cdef const IndexShape* shape = &graph.index.shape
    check_question(ctx, asked)
    check_against(ctx, asked, graph.index)
    memset(question, 0, sizeof(Question))
    question.graph, question.asked, question.features = graph, asked[0], features_of(asked, shape)
    fill_in_defaults(&question.asked)
    question.starts, question.objective = read_starts(asked, shape.n_vertices), read_objective(asked, shape)
    question.highest_probability = highest_probability(asked)
    question.rule.float_times = shape.float_times
    read_rule(ctx, asked, shape.n_vertices, &question.rule)
    read_wanted(ctx, asked, graph.index, &question.rule, &question.wanted)
    question.rule.until = min(question.rule.until, question.wanted.arrivals.last)
