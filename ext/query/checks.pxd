# Whether a question's options go together, and suit its graph. The messages reach users as they are.

from libc.math cimport INFINITY, fabs, isnan
from libc.stdint cimport uint64_t

from base.bits cimport NONE, TEXT_SIZE, Printed, formatted
from base.context cimport Context, invalid, past_limit, poll
from base.ids cimport RowId, VertexId
from base.memory cimport allocate, open_scope, release
from base.sorting cimport Record, sort_records
from base.tuning cimport FLOAT_TIME_SAMPLES
from base.values cimport MAX_MOTIF, MAX_PATH_HOPS, MAX_SIEVE_HOPS, float_of_key, key_of_float

from structs cimport (
    LISTING_CHAINS, LISTING_CYCLES, LISTING_EDGES, LISTING_NONE, LISTING_OUTBREAKS, LISTING_TREES, METHOD_SIEVE,
    OBJECTIVE_ANY, OBJECTIVE_EARLIEST, OBJECTIVE_FASTEST, OBJECTIVE_LEAST_WAITING, ROWS_PAIR, Asked,
)

from graph.index cimport Index

from query.features cimport names_rows


cdef inline bint has_cost(const Asked* asked) noexcept nogil:
    return asked.objective == OBJECTIVE_LEAST_WAITING or asked.objective == OBJECTIVE_FASTEST


cdef inline uint64_t most_hops(const Asked* asked) noexcept nogil:
    # Or 0 for no limit.
    return asked.motif_length - (asked.listing != LISTING_CYCLES) if asked.motif_length else asked.max_hops


cdef inline void check_values(Context* ctx, const Asked* asked) noexcept nogil:
    if not (asked.time_limit >= 0 and asked.hurried_time_limit >= 0) or isnan(asked.deadline):
        invalid(ctx, "a time limit is negative or not a number; give 0 or more seconds, or infinity")
    if not asked.min_hops:
        invalid(ctx, "`min_hops` is 0, but a path has an edge; give 1 or more")
    if asked.motif_length == 1 or asked.motif_length > MAX_MOTIF:
        invalid(ctx, "a `motif` has one colour for each vertex of the path; list 2 to 64")
    if has_cost(asked) and asked.rows != ROWS_PAIR:
        invalid(ctx, "rows per length carry no cost; choose another `objective`")


cdef inline void check_hops(Context* ctx, const Asked* asked) noexcept nogil:
    cdef char text[TEXT_SIZE]
    cdef Printed least = asked.min_hops, most = asked.max_hops
    if most and least > most:
        invalid(ctx, formatted(text, "`min_hops` (%llu) is above `max_hops` (%llu); lower or raise one", least, most))
    if least > MAX_PATH_HOPS:
        invalid(ctx, formatted(text, "`min_hops` is %llu, past the limit of %d; lower it", least, MAX_PATH_HOPS))
    if asked.rows != ROWS_PAIR and not most_hops(asked):
        invalid(ctx, "`arrivals` lists every length, so it needs `max_hops`; give one, or use `reach`")


cdef inline void check_motif(Context* ctx, const Asked* asked) noexcept nogil:
    cdef char text[TEXT_SIZE]
    cdef char limit[TEXT_SIZE]
    cdef Printed least = asked.min_hops, most = asked.max_hops, hops = most_hops(asked)
    if asked.walks:
        invalid(ctx, "a `motif` colours distinct vertices, so walks take none; leave out `motif` or `mode='walk'`")
    if least > hops or 0 < most < hops:
        formatted(limit, "%llu", most) if most else formatted(limit, "None")
        invalid(ctx, formatted(
            text,
            "a `motif` of %llu colours fixes the hops at %llu, which conflicts with `min_hops=%llu` and "
            "`max_hops=%s`; leave those out",
            <Printed>asked.motif_length, hops, least, limit,
        ))


cdef inline void check_sieve(Context* ctx, const Asked* asked) noexcept nogil:
    cdef char text[TEXT_SIZE]
    cdef const char* objective = "fastest"
    if asked.objective == OBJECTIVE_LEAST_WAITING:
        objective = "least_waiting"
    if has_cost(asked):
        invalid(ctx, formatted(
            text,
            "`method='sieve'` carries no cost, so it cannot answer `objective='%s'`; use `method='auto'` or "
            "`method='search'`",
            objective,
        ))
    if asked.has_max_duration:
        invalid(ctx, "`method='sieve'` cannot keep to a `max_duration`; use `method='auto'` or `method='search'`")
    if not most_hops(asked):
        invalid(ctx, "`method='sieve'` needs `max_hops` or a `motif`; give one, or use `method='auto'`")
    if most_hops(asked) > MAX_SIEVE_HOPS:
        invalid(ctx, formatted(
            text,
            "`method='sieve'` doubles in cost with every hop and has a limit of %d hops, not %llu; lower `max_hops`, "
            "or use `method='auto'`",
            MAX_SIEVE_HOPS, <Printed>most_hops(asked),
        ))


cdef inline void check_listing(Context* ctx, const Asked* asked) noexcept nogil:
    if asked.listing != LISTING_NONE and (asked.backward or asked.rows != ROWS_PAIR):
        invalid(ctx, "a listing goes forward, and has rows of its own; leave out `backward` and `rows`")
    if asked.listing == LISTING_CHAINS or asked.listing == LISTING_CYCLES:
        if asked.walks:
            invalid(ctx, "walks can circle without end, so they cannot be listed; leave out `mode='walk'`")
        if asked.objective == OBJECTIVE_ANY:
            invalid(ctx, "chains and cycles are ranked, so they take no `objective='any'`; leave it out")
    elif asked.top:
        invalid(ctx, "`top` counts chains or cycles; leave it out, or choose such a `listing`")
    if asked.listing == LISTING_CYCLES and asked.motif_length == MAX_MOTIF:
        invalid(ctx, "the `motif` of a cycle has at most 63 colours; list fewer")
    if asked.shares_steps and (not asked.paths or asked.backward or asked.listing != LISTING_NONE):
        invalid(ctx, "`shares_steps` goes with `paths`, forward, with no listing; leave it out")
    if asked.arrive_at != NULL and (asked.backward or asked.listing != LISTING_NONE):
        invalid(ctx, "`arrive_at` goes forward, with no listing; leave one out")
    if asked.listing == LISTING_EDGES and (asked.own_limits != NULL or asked.paths or asked.objective != OBJECTIVE_ANY):
        invalid(ctx, "a listing of edges needs `objective='any'`; choose it, without `own_limits` and `paths`")
    if asked.sizes and (asked.listing != LISTING_NONE or asked.rows != ROWS_PAIR or asked.paths or asked.backward):
        invalid(ctx, "`sizes` counts plain rows, forward; leave out `listing`, `rows`, `paths` and `backward`")


cdef inline void check_trees(Context* ctx, const Asked* asked) noexcept nogil:
    if asked.walks or asked.motif_length or asked.min_hops > 1 or asked.has_max_duration or asked.paths:
        invalid(ctx, "trees and outbreaks take no `walks`, motif, `min_hops`, `max_duration` or `paths`; leave it out")
    if asked.listing == LISTING_TREES and (asked.objective != OBJECTIVE_ANY or asked.own_limits != NULL):
        invalid(ctx, "a listing of trees needs `objective='any'`; choose it, and leave out `own_limits`")
    if asked.listing == LISTING_OUTBREAKS and (asked.objective != OBJECTIVE_EARLIEST or asked.targets != NULL):
        invalid(ctx, "an outbreak goes where it gets first; leave out `objective` and `targets`")
    if not 0 <= asked.probability <= 1:
        invalid(ctx, "`probability` is outside 0 to 1; give one within")


cdef inline void check_question(Context* ctx, const Asked* asked) noexcept nogil:
    poll(ctx)
    check_values(ctx, asked)
    check_hops(ctx, asked)
    check_listing(ctx, asked)
    if asked.listing == LISTING_TREES or asked.listing == LISTING_OUTBREAKS:
        check_trees(ctx, asked)
    if asked.motif_length:
        check_motif(ctx, asked)
    if asked.method == METHOD_SIEVE:
        check_sieve(ctx, asked)


cdef inline void check_vertices(Context* ctx, const VertexId* listed, size_t count, size_t n_vertices) noexcept nogil:
    cdef size_t i
    for i in range(count):
        if listed[i] >= n_vertices:
            invalid(ctx, "a source or a target is not a vertex of the index; number them as the edges do")


cdef inline void check_colors(Context* ctx, const Asked* asked, size_t n_vertices) noexcept nogil:
    cdef size_t vertex
    for vertex in range(n_vertices if 0 < asked.motif_length < MAX_MOTIF else 0):
        if asked.colors[vertex] >> asked.motif_length:
            invalid(ctx, "a vertex's colours have a bit past the `motif`; set one only for each of its entries")


cdef inline void check_own_limits(Context* ctx, const Asked* asked, const Index* index) noexcept nogil:
    cdef size_t i
    if asked.backward or asked.sources == NULL or asked.n_own_limits != asked.n_sources:
        invalid(ctx, "`own_limits` go with listed sources, one each, forward; list them, or leave those out")
    for i in range(asked.n_sources):
        if asked.own_limits[i].target != NONE:
            if asked.own_limits[i].target >= index.shape.n_vertices or asked.listing == LISTING_CYCLES:
                invalid(ctx, "a start's target is no vertex of the index, or is given for cycles; leave it out")
        if asked.own_limits[i].edge != NONE:
            if not index.shape.has_rows or asked.own_limits[i].edge >= index.shape.n_rows:
                invalid(ctx, "a start names a row, and the index has none such; build it with `keep_rows`")
        if asked.listing == LISTING_OUTBREAKS and min(asked.own_limits[i].edge, asked.own_limits[i].target) != NONE:
            invalid(ctx, "an outbreak has no first edge or target of its own; leave them out")


cdef inline void check_chances(Context* ctx, const double* by_row, const Index* index) noexcept nogil:
    cdef char text[TEXT_SIZE]
    cdef RowId row
    if not index.shape.has_rows and (by_row != NULL or index.shape.lasting):
        invalid(ctx, "these outbreaks tell rows apart, and the index has none; build it with `keep_rows`")
    for row in range(0 if by_row == NULL else index.shape.n_rows):
        if not 0 <= by_row[row] <= 1:
            invalid(ctx, formatted(text, "`probability` is %g in row %u; give one from 0 to 1", by_row[row], row))
        if by_row[row] != by_row[index.first_like[row]]:
            invalid(ctx, formatted(
                text,
                "rows %u and %u are one edge, but their `probability` is %.15g and %.15g; keep one, or give each a "
                "`kind` of its own",
                index.first_like[row], row, by_row[index.first_like[row]], by_row[row],
            ))


cdef inline double usual_time(Context* ctx, const Index* index) noexcept nogil:
    # The median size of a sample of the departures that are not zero.
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* sizes = <Record*>allocate(ctx, FLOAT_TIME_SAMPLES, sizeof(Record))
    cdef size_t slot = 0, n = 0
    cdef double median = INFINITY
    while slot < index.shape.n_slots:
        sizes[n].key = key_of_float(fabs(float_of_key(index.slot_time[slot])))
        n += sizes[n].key != 0
        slot += index.shape.n_slots // FLOAT_TIME_SAMPLES + 1
    sort_records(ctx, sizes, n)
    if n:
        median = float_of_key(sizes[n // 2].key)
    if n and n % 2 == 0:
        median = (float_of_key(sizes[n // 2 - 1].key) + median) / 2
    release(ctx, scope)
    return median


cdef inline void check_float_costs(Context* ctx, const Index* index) noexcept nogil:
    # Costs count in ticks of 2 ** -62 of the largest time, which must leave the usual times their digits.
    cdef char text[TEXT_SIZE]
    cdef double usual = usual_time(ctx, index)
    if index.shape.largest_time / 4294967296.0 > usual:
        past_limit(ctx, formatted(
            text,
            "a float time of size %g is over 2^32 times the usual %g, so costs cannot be compared reliably; drop the "
            "outlying rows, or use integer times",
            index.shape.largest_time, usual,
        ))


cdef inline void check_against(Context* ctx, const Asked* asked, const Index* index) noexcept nogil:
    if asked.backward != index.shape.backward:
        invalid(ctx, "the question and the index differ in direction; build the index with the question's `backward`")
    if (asked.motif_length != 0) != (asked.colors != NULL) and index.shape.n_vertices:
        invalid(ctx, "a `motif` and the vertices' colours go together; give both, or neither")
    check_colors(ctx, asked, index.shape.n_vertices)
    check_vertices(ctx, asked.sources, asked.n_sources, index.shape.n_vertices)
    check_vertices(ctx, asked.targets, asked.n_targets, index.shape.n_vertices)
    if asked.own_limits != NULL:
        check_own_limits(ctx, asked, index)
    if names_rows(asked.listing) and not index.shape.has_rows:
        invalid(ctx, "a listing names rows, and the index has none; build it with `keep_rows`")
    if (asked.listing == LISTING_TREES or asked.listing == LISTING_OUTBREAKS) and index.shape.n_levels:
        invalid(ctx, "trees and outbreaks know no rule between edges; leave out `amount`, `same` and `trip`")
    if asked.listing == LISTING_OUTBREAKS:
        check_chances(ctx, asked.probabilities, index)
    if asked.has_max_duration and index.shape.float_times and not asked.max_duration.real >= 0:
        invalid(ctx, "`max_duration` is negative or not a number; give 0 or more")
    if has_cost(asked) and index.shape.float_times:
        check_float_costs(ctx, index)
