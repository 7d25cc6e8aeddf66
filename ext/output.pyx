"""From each source's goals to the rows of `Answers`."""

from libc.math cimport ldexp
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from .basics cimport atomic_load, float_time
from .context cimport allocate, make_room, open_scope, release, reserve_result, spend
from .index cimport address
from .query cimport ANY_PATH, EARLIEST, FASTEST, FEWEST_HOPS, PER_ARRIVAL, PER_VERTEX, is_wanted
from .sorting cimport Record, sort_records
from .task cimport Goal, is_open, time_of, value_of

import numpy as np

from .question import Answers


cdef int open_output(Context* ctx, Output* output) except -1 nogil:
    output[0] = Output(
        <Row*>allocate(ctx, 0, 0), <uint64_t*>allocate(ctx, 0, 0), <Doubt*>allocate(ctx, 0, 0),
        <Step*>allocate(ctx, 0, 0), Counts(0, 0, 0),
    )
    return 0


cdef inline Counts plus(Counts a, Counts b) noexcept nogil:
    return Counts(a.rows + b.rows, a.doubts + b.doubts, a.steps + b.steps)


cdef int make_share(Task* task, Output* output, Share* share, Counts size) except -1 nogil:
    # Also sets aside what these rows will take once collected and decoded.
    cdef Context* ctx = &task.ctx
    cdef const Query* query = task.query
    share[0] = Share(output, output.size, size)
    if not size.rows:
        return 0
    reserve_result(ctx, size.rows * query.bytes_per_row + size.steps * query.bytes_per_step)
    output.size = plus(output.size, size)
    make_room(ctx, &output.rows, output.size.rows, sizeof(Row))
    make_room(ctx, &output.costs, output.size.rows * query.costed, sizeof(uint64_t))
    make_room(ctx, &output.doubts, output.size.doubts, sizeof(Doubt))
    return make_room(ctx, &output.steps, output.size.steps, sizeof(Step))


cdef inline uint64_t bits_of(double number) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &number, sizeof(double))
    return bits


cdef double* float_costs(Task* task) except NULL nogil:
    # Per label, from the walk's own times in travel order, since ticks are only good for comparing.
    cdef double* costs = <double*>allocate(&task.ctx, task.n_labels, sizeof(double))
    cdef size_t label
    cdef uint32_t parent
    cdef double departure
    costs[0] = 0
    for label in range(1, task.n_labels):
        parent, departure = task.labels[label].parent, float_time(task.query.view.slot_time[task.labels[label].slot])
        if task.query.objective == FASTEST:
            costs[label] = costs[parent] if parent else departure  # the first departure, for now
        else:
            costs[label] = costs[parent] + (departure - float_time(time_of(task, parent))) if parent else 0
    for label in range(1, task.n_labels if task.query.objective == FASTEST else 1):
        costs[label] = float_time(time_of(task, label)) - costs[label]
    return costs


cdef uint64_t weakest_bound(const Query* query, uint32_t vertex) noexcept nogil:
    if query.objective == EARLIEST or query.objective == ANY_PATH:
        return query.view.state_time[query.first_state[vertex]]
    return query.min_hops if query.objective == FEWEST_HOPS else 0


cdef uint64_t bound_of(const Task* task, const Goal* goal) noexcept nogil:
    cdef const Query* query = task.query
    cdef uint64_t value = value_of(task, goal.bound)
    if query.objective == ANY_PATH:
        return weakest_bound(query, goal.vertex)
    if query.objective == EARLIEST:
        return time_of(task, goal.bound)
    if query.costed and query.float_times:
        return bits_of(ldexp(value * (1 - 1e-9), -query.float_shift))  # below any rounding of the sum
    return value


cdef int order_rows(Task* task, Record* order, Counts* size) except -1 nogil:
    cdef const Goal* goal
    cdef size_t i, hops
    for i in range(1, task.n_goals):
        goal = &task.goals[i]
        if goal.best or is_open(task, goal):
            order[size.rows] = Record(key=task.labels[goal.best if goal.best else goal.bound].state, group=0, item=i)
            hops = task.labels[goal.best].hops
            size[0] = Counts(size.rows + 1, size.doubts + is_open(task, goal), size.steps + hops * task.query.paths)
    if task.query.rows == PER_ARRIVAL:
        sort_records(&task.ctx, order, size.rows)
    for i in range(size.rows):
        goal = &task.goals[order[i].item]
        order[i].key = <int64_t>goal.vertex << 32 | goal.length
    return sort_records(&task.ctx, order, size.rows)


cdef int write_goals(Task* task, Output* output, Share* share) except -1 nogil:
    cdef const Query* query = task.query
    cdef uint64_t scope = open_scope(&task.ctx)
    cdef Record* order = <Record*>allocate(&task.ctx, task.n_goals, sizeof(Record))
    cdef Counts size = Counts(0, 0, 0)
    cdef const uint64_t* costs = <uint64_t*>float_costs(task) if query.costed and query.float_times else task.costs
    cdef size_t i
    order_rows(task, order, &size)
    make_share(task, output, share, size)

    cdef Doubt* doubt = output.doubts + share.start.doubts
    cdef Step* steps = output.steps + share.start.steps
    cdef const Goal* goal
    cdef uint32_t label, hops
    for i in range(size.rows):
        goal = &task.goals[order[i].item]
        label, hops = goal.best, task.labels[goal.best].hops
        spend(&task.ctx, 1 + hops * query.paths)
        output.rows[share.start.rows + i] = Row(
            goal.vertex, hops if label else goal.length, time_of(task, label if label else goal.bound)
        )
        if query.costed:
            output.costs[share.start.rows + i] = costs[label]
        if is_open(task, goal):
            doubt[0] = Doubt(i, bound_of(task, goal), label != 0)
            doubt += 1
        if query.paths:
            while label:
                steps[task.labels[label].hops - 1] = Step(task.labels[label].slot, task.labels[label].state)
                label = task.labels[label].parent
            steps += hops
    release(&task.ctx, scope)
    return 0


cdef int write_unknown(Task* task, Output* output, Share* share) except -1 nogil:
    # Time ran out before the walks were done, so nothing is ruled out: every row that could exist is in doubt.
    cdef const Query* query = task.query
    cdef uint32_t vertex, shortest = 0, longest = 0
    cdef size_t length, n = 0
    if query.rows != PER_VERTEX:
        shortest, longest = query.min_hops, query.max_hops
    for vertex in range(query.n_vertices):
        n += (vertex != task.source and is_wanted(query, vertex)) * (<size_t>longest + 1 - shortest)
    make_share(task, output, share, Counts(n, n, 0))
    n = 0
    for vertex in range(query.n_vertices):
        if vertex != task.source and is_wanted(query, vertex):
            for length in range(shortest, <size_t>longest + 1):
                output.rows[share.start.rows + n] = Row(vertex, length, 0)
                output.doubts[share.start.doubts + n] = Doubt(n, weakest_bound(query, vertex), False)
                if query.costed:
                    output.costs[share.start.rows + n] = 0
                n += 1
    return 0


cdef struct Columns:
    uint32_t* vertex
    uint32_t* hops
    int64_t* arrival
    uint64_t* cost
    int64_t* unproven
    uint8_t* unproven_found
    uint64_t* unproven_bound
    uint32_t* step_vertex
    int64_t* step_departure
    int64_t* step_arrival


cdef void copy_share(const Query* query, const Share* share, const Columns* to, Counts at) noexcept nogil:
    cdef const Row* rows = share.output.rows + share.start.rows
    cdef const Doubt* doubts = share.output.doubts + share.start.doubts
    cdef const Step* steps = share.output.steps + share.start.steps
    cdef size_t i
    for i in range(share.size.rows):
        to.vertex[at.rows + i], to.hops[at.rows + i] = rows[i].vertex, rows[i].hops
        to.arrival[at.rows + i] = rows[i].arrival
    if query.costed:
        memcpy(to.cost + at.rows, share.output.costs + share.start.rows, share.size.rows * sizeof(uint64_t))
    for i in range(share.size.doubts):
        to.unproven[at.doubts + i] = at.rows + doubts[i].row
        to.unproven_found[at.doubts + i], to.unproven_bound[at.doubts + i] = doubts[i].found, doubts[i].bound
    for i in range(share.size.steps):
        to.step_vertex[at.steps + i] = query.view.state_vertex[steps[i].state]
        to.step_departure[at.steps + i] = query.view.slot_time[steps[i].slot]
        to.step_arrival[at.steps + i] = query.view.state_time[steps[i].state]


cdef object collect(Control control, const Query* query, const Share* shares, dict tally):
    cdef Counts total = Counts(0, 0, 0)
    cdef Py_ssize_t source
    row_counts, skipped = control.array(query.n_sources, np.int64), control.array(query.n_sources, np.bool_)
    cdef int64_t* row_count = <int64_t*>address(row_counts)
    cdef uint8_t* was_skipped = <uint8_t*>address(skipped)
    for source in range(query.n_sources):
        row_count[source], was_skipped[source] = shares[source].size.rows, shares[source].output == NULL
        total = plus(total, shares[source].size)

    cost_type = np.float64 if query.float_times and query.costed else np.uint64
    bound_type = np.int64 if query.objective == EARLIEST or query.objective == ANY_PATH else cost_type
    answers = Answers(
        row_counts=row_counts,
        skipped=skipped,
        vertex=control.array(total.rows, np.uint32),
        hops=control.array(total.rows, np.uint32),
        arrival=control.array(total.rows, np.int64),
        cost=control.array(total.rows, cost_type) if query.costed else None,
        unproven=control.array(total.doubts, np.int64),
        unproven_found=control.array(total.doubts, np.bool_),
        unproven_bound=control.array(total.doubts, bound_type),
        step_vertex=control.array(total.steps, np.uint32) if query.paths else None,
        step_departure=control.array(total.steps, np.int64) if query.paths else None,
        step_arrival=control.array(total.steps, np.int64) if query.paths else None,
        tally=tally,
    )
    cdef Columns columns = Columns(
        <uint32_t*>address(answers.vertex), <uint32_t*>address(answers.hops), <int64_t*>address(answers.arrival),
        <uint64_t*>address(answers.cost), <int64_t*>address(answers.unproven),
        <uint8_t*>address(answers.unproven_found), <uint64_t*>address(answers.unproven_bound),
        <uint32_t*>address(answers.step_vertex), <int64_t*>address(answers.step_departure),
        <int64_t*>address(answers.step_arrival),
    )
    total = Counts(0, 0, 0)
    with nogil:
        for source in range(query.n_sources):
            if shares[source].size.rows and not atomic_load(&control.shared.cancelled):
                copy_share(query, &shares[source], &columns, total)
                total = plus(total, shares[source].size)
    control.check()
    return answers
