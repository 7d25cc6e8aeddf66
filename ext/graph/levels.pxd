# The rules between one edge and the next, whole.
#
# A level is a distinct `same`, amount and trip, numbered in that order. The levels that may follow one are then a span,
# and so are those that may go before it. All exact arithmetic is here: techniques compare only level numbers.

from libc.math cimport fabs, fma, isfinite
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp

from base.bits cimport NONE, compare_products
from base.context cimport Context, invalid, poll
from base.fitting cimport fit32
from base.ids cimport LevelId
from base.memory cimport allocate, make_space, numbers, open_scope, release
from base.sorting cimport Record, signed_key, sort_records
from base.values cimport blur, float_of_key, key_of_float

from structs cimport EdgeList, Ratio, Waits

from graph.index cimport Index, Level
from graph.view cimport Span, View


cdef inline bint has_levels(const EdgeList* edges) noexcept nogil:
    return edges.amount != NULL or edges.same != NULL or edges.trip != NULL


cdef inline Level level_of_row(const EdgeList* edges, size_t row) noexcept nogil:
    cdef Level level
    level.amount[0] = level.amount[1] = level.same = 0
    level.trip = NONE if edges.trip == NULL else edges.trip[row]
    if edges.amount != NULL:
        level.amount[0] = key_of_float(edges.amount[row].real) if edges.amount_is_real else edges.amount[row].whole
    if edges.amount_high != NULL:
        level.amount[1] = edges.amount_high[row]
    if edges.same != NULL:
        level.same = edges.same[row]
    return level


cdef inline void check_amounts(Context* ctx, const EdgeList* edges) noexcept nogil:
    cdef size_t row
    if edges.amount_high != NULL and (edges.amount == NULL or edges.amount_is_real):
        invalid(ctx, "`amount_high` holds the upper bits of whole amounts; give it only with those")
    for row in range(edges.n_rows if edges.amount_is_real and edges.amount != NULL else 0):
        if not (isfinite(edges.amount[row].real) and edges.amount[row].real >= 0):
            invalid(ctx, "an amount is negative, infinite or not a number; fix or drop the edge")


cdef inline void sort_by_level(Context* ctx, const EdgeList* edges, Record* order) noexcept nogil:
    cdef size_t i, n = edges.n_rows
    for i in range(n):
        order[i] = Record(key=0 if edges.trip == NULL else edges.trip[i], group=0, item=fit32(i))
    if edges.trip != NULL:
        sort_records(ctx, order, n)
    if edges.amount != NULL:
        for i in range(n):
            order[i].key = signed_key(level_of_row(edges, order[i].item).amount[0])
        sort_records(ctx, order, n)
    if edges.amount_high != NULL:
        poll(ctx)
        for i in range(n):
            order[i].key = signed_key(edges.amount_high[order[i].item])
        sort_records(ctx, order, n)
    if edges.same != NULL:
        poll(ctx)
        for i in range(n):
            order[i].key = edges.same[order[i].item]
        sort_records(ctx, order, n)
    poll(ctx)


cdef inline LevelId* number_levels(Context* ctx, const EdgeList* edges, Index* index) noexcept nogil:
    # Lists the levels in the index, and returns each row's.
    check_amounts(ctx, edges)
    cdef LevelId* row_level = numbers(ctx, edges.n_rows)
    index.levels = <Level*>allocate(ctx, 0, 0)
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* order = <Record*>allocate(ctx, edges.n_rows, sizeof(Record))
    cdef size_t i, n = 0
    cdef Level level, last
    sort_by_level(ctx, edges, order)
    for i in range(edges.n_rows):
        level = level_of_row(edges, order[i].item)
        if not n or memcmp(&level, &last, sizeof(Level)):
            make_space(ctx, &index.levels, n + 1, sizeof(Level))
            index.levels[n] = last = level
            n += 1
        row_level[order[i].item] = fit32(n - 1)
    index.shape.n_levels = fit32(n)
    release(ctx, scope)
    return row_level


cdef inline int against_float_ratio(int64_t earlier, int64_t later, double ratio) noexcept nogil:
    # It is 0 if the decimals that the three print as may meet exactly.
    cdef double first = float_of_key(earlier), then = float_of_key(later)
    cdef int sign = (then > ratio * first) - (then < ratio * first)
    if not 0 < fabs(then - ratio * first) < 1e-15 * then:
        return sign
    cdef double slack = blur(later, -sign) + ratio * blur(earlier, sign) + first * blur(key_of_float(ratio), sign)
    return 0 if sign * fma(-ratio, first, then) < slack else sign


cdef inline int against_ratio(
    const Index* index, const Ratio* ratio, const Level* earlier, const Level* later
) noexcept nogil:
    # The sign of the later amount, less the ratio times the earlier.
    if not index.shape.float_amounts:
        return compare_products(later.amount, ratio.denominator.words, earlier.amount, ratio.numerator.words)
    return against_float_ratio(<int64_t>earlier.amount[0], <int64_t>later.amount[0], ratio.real)


cdef inline int place_of(const Index* index, const Waits* waits, LevelId first, LevelId then) noexcept nogil:
    # Whether `then` lies below (-1), within (0) or above (1) the levels that may follow `first`.
    cdef const Level* earlier = index.levels + first
    cdef const Level* later = index.levels + then
    if earlier.same != later.same:
        return -1 if later.same < earlier.same else 1
    if waits.has_min_ratio and against_ratio(index, &waits.min_ratio, earlier, later) < 0:
        return -1
    return waits.has_max_ratio and against_ratio(index, &waits.max_ratio, earlier, later) > 0


cdef inline void check_ratios(Context* ctx, const Index* index, const Waits* waits) noexcept nogil:
    if (waits.has_min_ratio or waits.has_max_ratio) and not index.shape.has_amounts:
        invalid(ctx, "a ratio compares amounts, and the index has none; build it with `amount`")
    if not (isfinite(waits.min_ratio.real) and waits.min_ratio.real >= 0):
        invalid(ctx, "`min_ratio` is negative or not finite; give 0 or more")
    if not (isfinite(waits.max_ratio.real) and waits.max_ratio.real >= 0):
        invalid(ctx, "`max_ratio` is negative or not finite; give 0 or more, or none")


cdef inline void allow_levels(Context* ctx, const Index* index, const Waits* waits, View* view) noexcept nogil:
    # Both ends of the spans rise with the level, so no cursor moves back.
    cdef LevelId level, first = 0, stop = 0, n = index.shape.n_levels
    check_ratios(ctx, index, waits)
    cdef bint has_ratio = waits.has_min_ratio or waits.has_max_ratio
    if not n or (not has_ratio and index.levels[0].same == index.levels[n - 1].same):
        return
    cdef Span* after = <Span*>allocate(ctx, n, sizeof(Span))
    cdef Span* before = <Span*>allocate(ctx, n, sizeof(Span))
    for level in range(n):
        while first < n and place_of(index, waits, level, first) < 0:
            first += 1
        stop = max(stop, first)
        while stop < n and place_of(index, waits, level, stop) <= 0:
            stop += 1
        after[level] = Span(first, stop)
    first = stop = 0
    for level in range(n):
        while first < n and after[first].stop <= level:
            first += 1
        while stop < n and after[stop].first <= level:
            stop += 1
        before[level] = Span(first, stop)
    view.state_level, view.slot_level = index.state_level, index.slot_level
    view.allowed = before if index.shape.backward else after
    view.allowed_back = after if index.shape.backward else before
    poll(ctx)
