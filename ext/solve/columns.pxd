# From the threads' rows to a batch's columns. This is the way out for time reversal (see graph/reversal.pxd).

from libc.stdint cimport int64_t, uint32_t, uint8_t
from libc.string cimport memcpy

from base.bits cimport NONE
from base.context cimport Context, poll
from base.fitting cimport flag
from base.ids cimport RowId, VertexId
from base.memory cimport allocate, numbers, reserve_result
from base.values cimport Number

from structs cimport (
    LISTING_CHAINS, LISTING_CYCLES, LISTING_EDGES, LISTING_OUTBREAKS, LISTING_TREES, OBJECTIVE_FEWEST_HOPS, Batch,
)

from graph.index cimport Index
from graph.reversal cimport mirrored
from graph.view cimport Link, View

from query.objective cimport Objective
from query.question cimport Question, client_bytes, start_at

from solve.edges cimport Marks
from solve.rows cimport Counts, Row, SourceRows, Unproven, plus


cdef inline void open_columns(Context* ctx, const Question* question, Counts size, Batch* batch) noexcept nogil:
    batch.n_rows, batch.n_steps = size.rows, size.steps
    batch.source = numbers(ctx, size.rows)
    batch.target = numbers(ctx, size.rows)
    batch.hops = numbers(ctx, size.rows)
    batch.time = <int64_t*>allocate(ctx, size.rows, sizeof(int64_t))
    if question.objective.has_cost:
        batch.cost = <Number*>allocate(ctx, size.rows, sizeof(Number))
    if size.unproven:
        batch.proven, batch.found = <uint8_t*>allocate(ctx, size.rows, 1), <uint8_t*>allocate(ctx, size.rows, 1)
        batch.bound = <Number*>allocate(ctx, size.rows, sizeof(Number))
    if question.starts.own_limits != NULL:
        batch.start = numbers(ctx, size.rows)
    if question.asked.listing == LISTING_CHAINS or question.asked.listing == LISTING_CYCLES:
        batch.chain = numbers(ctx, size.rows)
    if question.asked.listing == LISTING_TREES or question.asked.listing == LISTING_OUTBREAKS:
        batch.parent = numbers(ctx, size.rows)
        return
    if question.graph.index.shape.has_rows and (question.asked.paths or question.asked.listing == LISTING_EDGES):
        batch.step_row = numbers(ctx, size.steps)
    if question.asked.shares_steps:
        batch.own_steps, batch.step_back = numbers(ctx, size.rows), numbers(ctx, size.steps)
    if question.asked.paths:
        batch.step_dst = numbers(ctx, size.steps)
        batch.step_departure = <int64_t*>allocate(ctx, size.steps, sizeof(int64_t))
        batch.step_arrival = <int64_t*>allocate(ctx, size.steps, sizeof(int64_t))


cdef inline void copy_rows(
    const SourceRows* output, VertexId start, bint backward, Batch* batch, size_t at
) noexcept nogil:
    cdef const Row* rows = output.store.rows + output.start.rows
    cdef VertexId* starts = (batch.target if backward else batch.source) + at
    cdef VertexId* ends = (batch.source if backward else batch.target) + at
    cdef size_t i
    for i in range(output.size.rows):
        starts[i], ends[i] = start, rows[i].vertex
        batch.hops[at + i], batch.time[at + i] = rows[i].hops, mirrored(rows[i].arrival, backward)
    for i in range(output.size.rows if batch.chain != NULL else 0):
        batch.chain[at + i] = batch.chain[at + i - 1] + 1 if i and ends[i] == ends[i - 1] else 1
    if batch.parent != NULL:
        memcpy(batch.parent + at, output.store.parents + output.start.rows, output.size.rows * sizeof(VertexId))
    if batch.own_steps != NULL:
        memcpy(batch.own_steps + at, output.store.own_steps + output.start.rows, output.size.rows * sizeof(uint32_t))
    if batch.cost != NULL:
        memcpy(batch.cost + at, output.store.costs + output.start.rows, output.size.rows * sizeof(Number))


cdef inline void copy_bounds(
    const SourceRows* output, const Objective* objective, bint backward, Batch* batch, size_t at
) noexcept nogil:
    # After `copy_rows`.
    cdef const Unproven* unproven = output.store.unproven + output.start.unproven
    cdef bint is_time = not objective.has_cost and objective.kind != OBJECTIVE_FEWEST_HOPS
    cdef size_t i, row
    for row in range(at, at + output.size.rows):
        batch.proven[row] = batch.found[row] = True
        if objective.has_cost:
            batch.bound[row] = batch.cost[row]
        else:
            batch.bound[row].key = batch.time[row] if is_time else <int64_t>batch.hops[row]
    for i in range(output.size.unproven):
        row = at + unproven[i].row
        batch.proven[row], batch.found[row] = flag(False), flag(unproven[i].found)
        batch.bound[row].key = mirrored(unproven[i].bound.key, backward and is_time)


cdef inline void copy_steps(const SourceRows* output, const View* view, Batch* batch, size_t at) noexcept nogil:
    cdef const Link* steps = output.store.steps + output.start.steps
    cdef size_t i
    for i in range(output.size.steps):
        batch.step_dst[at + i] = view.state_vertex[steps[i].state]
        batch.step_departure[at + i] = view.slot_time[steps[i].slot]
        batch.step_arrival[at + i] = view.state_time[steps[i].state]
        if batch.step_row != NULL:
            batch.step_row[at + i] = output.store.step_rows[output.start.steps + i]
    if batch.step_back != NULL:
        memcpy(batch.step_back + at, output.store.step_back + output.start.steps, output.size.steps * sizeof(uint32_t))


cdef inline void copy_steps_back(const SourceRows* output, const View* view, Batch* batch, Counts at) noexcept nogil:
    # After `copy_bounds`. Each path was found from its target, so its first step is its last edge.
    cdef const Link* step = output.store.steps + output.start.steps
    cdef size_t row, to, first = at.steps
    cdef VertexId vertex
    for row in range(at.rows, at.rows + output.size.rows):
        if batch.found != NULL and not batch.found[row]:
            continue
        vertex, to = batch.target[row], first + batch.hops[row]
        while to > first:
            to -= 1
            batch.step_dst[to], vertex = vertex, view.state_vertex[step.state]
            batch.step_departure[to] = mirrored(view.state_time[step.state], True)
            batch.step_arrival[to] = mirrored(view.slot_time[step.slot], True)
            if batch.step_row != NULL:
                batch.step_row[to] = output.store.step_rows[step - output.store.steps]
            step += 1
        first += batch.hops[row]


cdef inline void fill_batch(
    Context* ctx, const Question* question, size_t first, size_t n_starts, const SourceRows* outputs, Batch* batch
) noexcept nogil:
    # `outputs` has the rows of the starts from `first` on.
    cdef bint backward = question.graph.index.shape.backward != 0
    cdef Counts at = Counts(0, 0, 0)
    cdef size_t i, row
    for i in range(n_starts):
        at = plus(at, outputs[i].size)
    open_columns(ctx, question, at, batch)

    at = Counts(0, 0, 0)
    for i in range(n_starts):
        poll(ctx)
        copy_rows(&outputs[i], start_at(&question.starts, first + i), backward, batch, at.rows)
        for row in range(at.rows, at.rows + outputs[i].size.rows if batch.start != NULL else 0):
            batch.start[row] = question.starts.own_limits[first + i].number
        if batch.proven != NULL:
            copy_bounds(&outputs[i], &question.objective, backward, batch, at.rows)
        if question.asked.paths and backward:
            copy_steps_back(&outputs[i], &question.graph.view, batch, at)
        else:
            copy_steps(&outputs[i], &question.graph.view, batch, at.steps)
        at = plus(at, outputs[i].size)


cdef inline Counts copy_marked(const Index* index, const Marks* marks, Batch* batch) noexcept nogil:
    # Without a batch, it only counts.
    cdef Counts at = Counts(0, 0, 0)
    cdef RowId row
    cdef bint proven
    for row in range(index.shape.n_rows):
        proven = marks.on_path[index.first_like[row]]
        if not (proven or marks.open[index.first_like[row]]):
            continue
        if batch != NULL:
            batch.source[at.rows] = batch.target[at.rows] = NONE
            batch.hops[at.rows], batch.time[at.rows], batch.step_row[at.rows] = 1, 0, row
        if batch != NULL and batch.proven != NULL:
            batch.proven[at.rows] = batch.found[at.rows] = flag(proven)
            batch.bound[at.rows].key = 0
        at = plus(at, Counts(1, not proven, 1))
    return at


cdef inline void fill_edges(Context* ctx, const Question* question, const Marks* marks, Batch* batch) noexcept nogil:
    cdef Counts size = copy_marked(question.graph.index, marks, NULL)
    reserve_result(ctx, client_bytes(&question.asked, size.rows, 0))
    open_columns(ctx, question, size, batch)
    copy_marked(question.graph.index, marks, batch)
