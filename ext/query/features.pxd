# What a question asks beyond the earliest paths to every vertex. Each technique lists the features that it supports,
# and is off for a question with any other. So a new feature needs a bit here, and is safe until someone lists it.

from libc.stdint cimport INT64_MAX, INT64_MIN, uint64_t

from base.bits cimport NONE

from structs cimport (
    LISTING_CHAINS, LISTING_CYCLES, LISTING_EDGES, LISTING_OUTBREAKS, LISTING_TREES, OBJECTIVE_ANY, OBJECTIVE_EARLIEST,
    OBJECTIVE_FASTEST, OBJECTIVE_FEWEST_HOPS, OBJECTIVE_LEAST_WAITING, ROWS_PAIR, Asked, ListingChoice,
)

from graph.index cimport IndexShape

ctypedef uint64_t Features

cdef enum:
    FEWER_EDGES = 1 << 0        # `since`, `until`, blocked vertices, or bounds on leaving the start
    FEWER_ENDS = 1 << 1
    DURATIONS = 1 << 2
    MAX_HOPS = 1 << 3
    ARRIVE_BY = 1 << 4
    ARRIVE_SINCE = 1 << 5
    MIN_HOPS = 1 << 6
    ROWS_BY_LENGTH = 1 << 7
    MOTIFS = 1 << 8
    HOP_OBJECTIVE = 1 << 9
    COST_OBJECTIVE = 1 << 10
    NO_OBJECTIVE = 1 << 11
    PATH_EDGES = 1 << 12
    WALKS = 1 << 13
    LEVELS = 1 << 14            # edges differ by amount, `same` or trip, and a rule may hold between them
    MAX_DURATION = 1 << 15
    OWN_LIMITS = 1 << 16        # a start has its own target, first edge or window
    ROUND_TRIPS = 1 << 17
    LISTING = 1 << 18
    BEYOND_THE_BEST = 1 << 19   # paths that are worse than a pair's best are wanted too
    TRIPS = 1 << 20             # states feed slots outside their ranges
    ONE_TREE = 1 << 21          # the paths to all targets must agree
    CHANCE = 1 << 22            # edges transmit at random, and the first to do so counts
    UNKNOWN_FEATURE = 1 << 30   # no technique lists it

    # Shorthand. Add nothing to these: that would claim the support of every technique that uses them.
    # Under FILTERS, every prefix of an answer is an answer for its own end, if that end is wanted.
    FILTERS = FEWER_EDGES | FEWER_ENDS | DURATIONS | MAX_HOPS | ARRIVE_BY
    END_CONDITIONS = ARRIVE_SINCE | MIN_HOPS | MOTIFS
    OBJECTIVES = HOP_OBJECTIVE | COST_OBJECTIVE | NO_OBJECTIVE
    FURTHER_RULES = LEVELS | MAX_DURATION | OWN_LIMITS | ROUND_TRIPS
    LISTINGS = LISTING | BEYOND_THE_BEST
    # All that leaves a path what it is, or only makes fewer of them count.
    ANY_KIND_OF_PATH = (
        FILTERS | END_CONDITIONS | ROWS_BY_LENGTH | OBJECTIVES | PATH_EDGES | FURTHER_RULES | LISTINGS | TRIPS
        | ONE_TREE
    )


cdef inline bint supports(Features supported, Features present) noexcept nogil:
    return not present & ~supported


cdef inline bint names_rows(ListingChoice listing) noexcept nogil:
    return listing == LISTING_CHAINS or listing == LISTING_CYCLES or listing == LISTING_EDGES


cdef inline Features features_of(const Asked* asked, const IndexShape* shape) noexcept nogil:
    # A test holds that every field of the question is either read here, or declared as neutral.
    cdef Features found = 0
    if asked.since != INT64_MIN or asked.until != INT64_MAX or asked.blocked != NULL:
        found |= FEWER_EDGES
    if asked.leave_since != NULL:
        found |= ARRIVE_BY if asked.backward else FEWER_EDGES
    if asked.leave_by != NULL:
        found |= ARRIVE_SINCE if asked.backward else FEWER_EDGES
    if asked.arrive_at != NULL:
        found |= ARRIVE_BY | ARRIVE_SINCE
    if (asked.sources if asked.backward else asked.targets) != NULL:
        found |= FEWER_ENDS
    if not shape.instantaneous:
        found |= DURATIONS
    if asked.max_hops:
        found |= MAX_HOPS
    if asked.min_hops > 1:
        found |= MIN_HOPS
    if asked.rows != ROWS_PAIR:
        found |= ROWS_BY_LENGTH
    if asked.motif_length or asked.colors != NULL:
        found |= MOTIFS | MIN_HOPS | MAX_HOPS
    if asked.paths:
        found |= PATH_EDGES
    if asked.walks:
        found |= WALKS
    if shape.n_levels:
        found |= LEVELS
    if shape.has_trips:
        found |= TRIPS
    if asked.has_max_duration:
        found |= MAX_DURATION
    if asked.own_limits != NULL:
        found |= OWN_LIMITS | FEWER_EDGES | FEWER_ENDS | ARRIVE_BY | ARRIVE_SINCE
    if asked.listing == LISTING_OUTBREAKS or asked.probability != 1 or asked.probabilities != NULL:
        found |= CHANCE
    if asked.listing == LISTING_TREES:
        found |= ONE_TREE | PATH_EDGES
    if names_rows(asked.listing) or asked.top or asked.first_listed or asked.stop_listed != NONE:
        found |= LISTING | PATH_EDGES
        if asked.listing != LISTING_CHAINS or asked.top != 1:
            found |= BEYOND_THE_BEST
    if asked.listing == LISTING_CYCLES:
        found |= ROUND_TRIPS
    if asked.switches.unknown_feature:
        found |= UNKNOWN_FEATURE

    if asked.objective == OBJECTIVE_FEWEST_HOPS:
        found |= HOP_OBJECTIVE
    elif asked.objective == OBJECTIVE_LEAST_WAITING or asked.objective == OBJECTIVE_FASTEST:
        found |= COST_OBJECTIVE
    elif asked.objective == OBJECTIVE_ANY:
        found |= NO_OBJECTIVE
    elif asked.objective != OBJECTIVE_EARLIEST:
        found |= UNKNOWN_FEATURE
    return found
