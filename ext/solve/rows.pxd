# From one source's goals to its rows, which its thread keeps until the batch is whole.

from libc.math cimport ldexp
from libc.stdint cimport int64_t, uint32_t, uint64_t

from restless cimport (
    ANY_PATH, EARLIEST, FASTEST, FEWEST_HOPS, PER_ARRIVAL, PER_PAIR, restless_number, restless_time_of,
)

from base.context cimport Context, spend
from base.memory cimport allocate, make_room, open_scope, release, reserve_result
from base.sorting cimport Record, sort_records

from query.goals cimport Goal, Goals, is_open
from query.labels cimport Labels, time_of, value_of
from query.question cimport Controls, is_possible_end


cdef struct Row:
    uint32_t vertex
    uint32_t hops
    int64_t arrival


cdef struct Unproven:
    uint64_t row        # among its source's
    restless_number bound
    bint found


cdef struct Step:
    uint32_t slot
    uint32_t state


cdef struct Counts:
    size_t rows
    size_t unproven
    size_t steps


cdef struct RowStore:
    # One thread's results, source after source.
    Row* rows
    restless_number* costs
    Unproven* unproven
    Step* steps
    Counts size


cdef struct SourceRows:
    RowStore* store
    Counts start
    Counts size


cdef inline int open_store(Context* ctx, RowStore* store) except -1 nogil:
    store[0] = RowStore(
        <Row*>allocate(ctx, 0, 0), <restless_number*>allocate(ctx, 0, 0), <Unproven*>allocate(ctx, 0, 0),
        <Step*>allocate(ctx, 0, 0), Counts(0, 0, 0),
    )
    return 0


cdef inline Counts plus(Counts a, Counts b) noexcept nogil:
    return Counts(a.rows + b.rows, a.unproven + b.unproven, a.steps + b.steps)


cdef inline int make_place(const Goals* goals, const Controls* controls, SourceRows* place) except -1 nogil:
    # For rows of `place.size`. Also sets aside what the client will spend on them.
    cdef Context* ctx = goals.ctx
    cdef RowStore* store = place.store
    place.start = store.size
    if not place.size.rows:
        return 0
    reserve_result(ctx, place.size.rows * controls.bytes_per_row + place.size.steps * controls.bytes_per_step)
    store.size = plus(store.size, place.size)
    make_room(ctx, &store.rows, store.size.rows, sizeof(Row))
    make_room(ctx, &store.costs, store.size.rows * goals.labels.objective.has_cost, sizeof(restless_number))
    make_room(ctx, &store.unproven, store.size.unproven, sizeof(Unproven))
    return make_room(ctx, &store.steps, store.size.steps, sizeof(Step))


cdef inline double* float_costs(Context* ctx, const Labels* labels) except NULL nogil:
    # Per label, from the walk's own times in travel order, since ticks are only good for comparing.
    cdef double* costs = <double*>allocate(ctx, labels.count, sizeof(double))
    cdef size_t label
    cdef uint32_t parent
    cdef double departure
    costs[0] = 0
    for label in range(1, labels.count):
        parent = labels.items[label].parent
        departure = restless_time_of(labels.view.slot_time[labels.items[label].slot])
        if labels.objective.kind == FASTEST:
            costs[label] = costs[parent] if parent else departure  # the first departure, for now
        else:
            costs[label] = costs[parent] + (departure - restless_time_of(time_of(labels, parent))) if parent else 0
    for label in range(1, labels.count if labels.objective.kind == FASTEST else 1):
        costs[label] = restless_time_of(time_of(labels, label)) - costs[label]
    return costs


cdef inline restless_number weakest_bound(const Goals* goals, uint32_t vertex) noexcept nogil:
    cdef restless_number bound
    bound.whole = goals.rule.min_hops if goals.labels.objective.kind == FEWEST_HOPS else 0
    if goals.labels.objective.kind == EARLIEST or goals.labels.objective.kind == ANY_PATH:
        bound.key = goals.index.state_time[goals.index.first_state[vertex]]
    return bound


cdef inline restless_number bound_of(const Goals* goals, const Goal* goal) noexcept nogil:
    cdef const Labels* labels = &goals.labels
    cdef restless_number bound
    if labels.objective.kind == ANY_PATH:
        return weakest_bound(goals, goal.vertex)
    bound.whole = value_of(labels, goal.bound)
    if labels.objective.kind == EARLIEST:
        bound.key = time_of(labels, goal.bound)
    elif labels.objective.has_cost and labels.objective.float_times:
        bound.real = ldexp(bound.whole * (1 - 1e-9), -labels.objective.float_shift)  # below any rounding of the sum
    return bound


cdef inline int order_rows(const Goals* goals, Record* order, Counts* size) except -1 nogil:
    cdef const Labels* labels = &goals.labels
    cdef const Goal* goal
    cdef size_t i
    size[0] = Counts(0, 0, 0)
    for i in range(1, goals.count):
        goal = &goals.items[i]
        if goal.best or is_open(goals, goal):
            order[size.rows] = Record(key=labels.items[goal.best if goal.best else goal.bound].state, group=0, item=i)
            size[0] = plus(size[0], Counts(1, is_open(goals, goal), labels.items[goal.best].hops * goals.wanted.paths))
    if goals.wanted.rows == PER_ARRIVAL:
        sort_records(goals.ctx, order, size.rows)
    for i in range(size.rows):
        goal = &goals.items[order[i].item]
        order[i].key = <int64_t>goal.vertex << 32 | goal.length
    return sort_records(goals.ctx, order, size.rows)


cdef inline int write_goals(const Goals* goals, const Controls* controls, SourceRows* place) except -1 nogil:
    cdef const Labels* labels = &goals.labels
    cdef RowStore* store = place.store
    cdef uint64_t scope = open_scope(goals.ctx)
    cdef Record* order = <Record*>allocate(goals.ctx, goals.count, sizeof(Record))
    cdef const restless_number* costs = <restless_number*>labels.costs
    if labels.objective.has_cost and labels.objective.float_times:
        costs = <restless_number*>float_costs(goals.ctx, labels)
    order_rows(goals, order, &place.size)
    make_place(goals, controls, place)

    cdef Unproven* unproven = store.unproven + place.start.unproven
    cdef Step* steps = store.steps + place.start.steps
    cdef const Goal* goal
    cdef uint32_t label, hops
    cdef size_t i
    for i in range(place.size.rows):
        goal = &goals.items[order[i].item]
        label, hops = goal.best, labels.items[goal.best].hops
        spend(goals.ctx, 1 + hops * goals.wanted.paths)
        store.rows[place.start.rows + i] = Row(
            goal.vertex, hops if label else goal.length, time_of(labels, label if label else goal.bound)
        )
        if labels.objective.has_cost:
            store.costs[place.start.rows + i] = costs[label]
        if is_open(goals, goal):
            unproven[0] = Unproven(i, bound_of(goals, goal), label != 0)
            unproven += 1
        if goals.wanted.paths:
            while label:
                steps[labels.items[label].hops - 1] = Step(labels.items[label].slot, labels.items[label].state)
                label = labels.items[label].parent
            steps += hops
    release(goals.ctx, scope)
    return 0


cdef inline bint could_have_row(const Goals* goals, uint32_t vertex) noexcept nogil:
    return vertex != goals.labels.source and is_possible_end(goals.index, goals.rule, &goals.wanted, vertex)


cdef inline int write_unknown(const Goals* goals, const Controls* controls, SourceRows* place) except -1 nogil:
    # Time ran out before the walks were done, so nothing is ruled out: every row that could exist is unproven.
    cdef RowStore* store = place.store
    cdef uint32_t vertex, shortest = 0, longest = 0
    cdef size_t length, n = 0
    if goals.wanted.rows != PER_PAIR:
        shortest, longest = goals.rule.min_hops, goals.rule.max_hops
    for vertex in range(goals.index.shape.n_vertices):
        n += could_have_row(goals, vertex) * (<size_t>longest + 1 - shortest)
    place.size = Counts(n, n, 0)
    make_place(goals, controls, place)
    n = 0
    for vertex in range(goals.index.shape.n_vertices):
        if could_have_row(goals, vertex):
            for length in range(shortest, <size_t>longest + 1):
                store.rows[place.start.rows + n] = Row(vertex, length, 0)
                store.unproven[place.start.unproven + n] = Unproven(n, weakest_bound(goals, vertex), False)
                if goals.labels.objective.has_cost:
                    store.costs[place.start.rows + n].whole = 0
                n += 1
    return 0
