# From one source's goals to its rows, which its thread keeps until the batch is whole.

from libc.math cimport ldexp
from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t
from libc.string cimport memset

from base.bitmap cimport add_number, drain
from base.bits cimport NONE
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport RowId, VertexId
from base.memory cimport allocate, make_space, numbers, open_scope, release, reserve_result, zeros
from base.sorting cimport Record, sort_records
from base.values cimport Number, float_of_key

from structs cimport (
    OBJECTIVE_ANY, OBJECTIVE_EARLIEST, OBJECTIVE_FASTEST, OBJECTIVE_FEWEST_HOPS, ROWS_ARRIVAL, ROWS_PAIR,
)

from graph.view cimport Link, View

from query.goals cimport Goal, GoalId, Goals, is_open, may_have_path, unknown_end
from query.labels cimport LabelId, Labels, arc_of, time_of, value_of
from query.question cimport client_bytes, is_possible_end, n_named_ends
from query.routes cimport Hop, Rank
from query.shortlist cimport Shortlist
from query.trees cimport Branch, Tree, clear_tree

from walks.many_sources cimport FirstArrival


cdef struct Row:
    VertexId vertex
    uint32_t hops
    int64_t arrival


cdef struct Unproven:
    uint64_t row    # among its source's
    Number bound
    bint found


cdef struct Counts:
    size_t rows
    size_t unproven
    size_t steps


cdef struct RowStore:
    # One thread's results, source after source.
    Row* rows
    Number* costs
    Unproven* unproven
    Link* steps
    RowId* step_rows        # if the index has rows
    VertexId* parents       # per row, of a tree
    uint32_t* own_steps     # these two as in a `Batch`
    uint32_t* step_back
    Counts size
    GoalId* order           # scratch


cdef struct SourceRows:
    RowStore* store
    Counts start
    Counts size


cdef inline void open_store(Context* ctx, RowStore* store) noexcept nogil:
    store[0] = RowStore(
        <Row*>allocate(ctx, 0, 0), <Number*>allocate(ctx, 0, 0), <Unproven*>allocate(ctx, 0, 0),
        <Link*>allocate(ctx, 0, 0), numbers(ctx, 0), numbers(ctx, 0), numbers(ctx, 0), numbers(ctx, 0),
        Counts(0, 0, 0), numbers(ctx, 0),
    )


cdef inline Counts plus(Counts a, Counts b) noexcept nogil:
    return Counts(a.rows + b.rows, a.unproven + b.unproven, a.steps + b.steps)


cdef inline SourceRows empty_output(RowStore* store) noexcept nogil:
    return SourceRows(store, store.size, Counts(0, 0, 0))


cdef inline void grow_output(const Goals* goals, SourceRows* output, Counts more) noexcept nogil:
    # The output is its store's last. This also sets aside what the client will spend on the rows.
    cdef Context* ctx = goals.ctx
    cdef RowStore* store = output.store
    if not (more.rows or more.steps):
        return
    reserve_result(ctx, client_bytes(goals.asked, more.rows, more.steps))
    store.size, output.size = plus(store.size, more), plus(output.size, more)
    make_space(ctx, &store.rows, store.size.rows, sizeof(Row))
    make_space(ctx, &store.costs, store.size.rows * goals.labels.objective.has_cost, sizeof(Number))
    make_space(ctx, &store.unproven, store.size.unproven, sizeof(Unproven))
    make_space(ctx, &store.step_rows, store.size.steps * goals.index.shape.has_rows, sizeof(RowId))
    if goals.asked.shares_steps:
        make_space(ctx, &store.own_steps, store.size.rows, sizeof(uint32_t))
        make_space(ctx, &store.step_back, store.size.steps, sizeof(uint32_t))
        memset(store.own_steps + store.size.rows - more.rows, 0, more.rows * sizeof(uint32_t))
    make_space(ctx, &store.steps, store.size.steps, sizeof(Link))


cdef inline double* float_costs(Context* ctx, const Labels* labels) noexcept nogil:
    # Per label, from the walk's own times in travel order, since ticks are only good for comparing.
    cdef double* costs = <double*>allocate(ctx, labels.count, sizeof(double))
    cdef LabelId label
    cdef LabelId parent
    cdef double departure
    costs[0] = 0
    for label in range(1, fit32(labels.count)):
        parent = labels.items[label].parent
        departure = float_of_key(labels.view.slot_time[labels.items[label].slot])
        if labels.objective.kind == OBJECTIVE_FASTEST:
            costs[label] = costs[parent] if parent else departure  # the first departure, for now
        else:
            costs[label] = costs[parent] + (departure - float_of_key(time_of(labels, parent))) if parent else 0
    for label in range(1, fit32(labels.count) if labels.objective.kind == OBJECTIVE_FASTEST else 1):
        costs[label] = float_of_key(time_of(labels, label)) - costs[label]
    return costs


cdef inline Number weakest_bound(const Goals* goals, VertexId vertex) noexcept nogil:
    cdef Number bound
    bound.whole = goals.rule.min_hops if goals.labels.objective.kind == OBJECTIVE_FEWEST_HOPS else 0
    if goals.labels.objective.kind == OBJECTIVE_EARLIEST or goals.labels.objective.kind == OBJECTIVE_ANY:
        bound.key = INT64_MIN if vertex == NONE else goals.index.state_time[goals.index.first_state[vertex]]
    return bound


cdef inline Number bound_of(const Goals* goals, const Goal* goal) noexcept nogil:
    cdef const Labels* labels = &goals.labels
    cdef Number bound
    if labels.objective.kind == OBJECTIVE_ANY:
        return weakest_bound(goals, goal.vertex)
    bound.whole = value_of(labels, goal.bound)
    if labels.objective.kind == OBJECTIVE_EARLIEST:
        bound.key = time_of(labels, goal.bound)
    elif labels.objective.has_cost and labels.objective.float_times:
        bound.real = ldexp(<double>bound.whole * (1 - 1e-9), -labels.objective.float_shift)  # below any rounding
    return bound


cdef inline void sort_by_length(const Goals* goals, GoalId* order, size_t n) noexcept nogil:
    cdef uint64_t scope = open_scope(goals.ctx)
    cdef Record* records = <Record*>allocate(goals.ctx, n, sizeof(Record))
    cdef const Goal* goal
    cdef size_t i
    for i in range(n):
        goal = &goals.items[order[i]]
        records[i] = Record(goals.labels.items[goal.best if goal.best else goal.bound].state, group=0, item=order[i])
    if goals.asked.rows == ROWS_ARRIVAL:
        sort_records(goals.ctx, records, n)
    for i in range(n):
        goal = &goals.items[records[i].item]
        records[i].key = <int64_t>goal.vertex << 32 | goal.length
    sort_records(goals.ctx, records, n)
    for i in range(n):
        order[i] = records[i].item
    release(goals.ctx, scope)


cdef inline void order_rows(const Goals* goals, RowStore* store, Counts* size) noexcept nogil:
    # Leaves the goals that have a row in `store.order`.
    cdef const Goal* goal
    cdef size_t i, n = 0, n_open = 0, n_steps = 0
    make_space(goals.ctx, &store.order, goals.count, sizeof(GoalId))
    cdef GoalId* order = store.order
    for i in range(1, goals.count):
        goal = &goals.items[i]
        if may_have_path(goals, goal):
            order[n] = fit32(i)
            n, n_open = n + 1, n_open + is_open(goals, goal)
            n_steps += goals.labels.items[goal.best].hops if goals.asked.paths and not goals.asked.shares_steps else 0
    size[0] = Counts(n, n_open, n_steps)
    if goals.asked.rows != ROWS_PAIR:
        sort_by_length(goals, order, n)
        return
    for i in range(n):
        add_number(&goals.ordered, goals.items[order[i]].vertex)
    drain(&goals.ordered, order)
    for i in range(n):
        order[i] = goals.by_vertex[order[i]]


cdef inline void write_steps(const Goals* goals, RowStore* store, LabelId label, size_t first, size_t n) noexcept nogil:
    # The walk's last so many.
    cdef const Labels* labels = &goals.labels
    cdef size_t at
    for at in range(first + n, first, -1):
        store.steps[at - 1] = Link(labels.items[label].slot, labels.items[label].state)
        if goals.index.shape.has_rows:
            store.step_rows[at - 1] = goals.index.arc_row[arc_of(labels, labels.items[label])]
        label = labels.items[label].parent


cdef inline void write_shared_steps(const Goals* goals, SourceRows* output) noexcept nogil:
    # After the rows. A row always writes its last step, so that it has an end of its own.
    cdef const Labels* labels = &goals.labels
    cdef RowStore* store = output.store
    cdef uint32_t* written = zeros(goals.ctx, labels.count)  # where, plus one
    cdef LabelId label, end, shared
    cdef uint32_t n, at
    cdef size_t i, first = output.start.steps
    for i in range(output.size.rows):
        end = shared = goals.items[store.order[i]].best
        n = 0
        while shared and (shared == end or not written[shared]):
            shared, n = labels.items[shared].parent, n + 1
        spend(goals.ctx, labels.items[end].hops)  # as for whole paths, so that callers' budgets buy the same
        at, label, store.own_steps[output.start.rows + i] = fit32(output.size.steps + n), end, n
        grow_output(goals, output, Counts(0, 0, n))
        write_steps(goals, store, end, store.size.steps - n, n)
        while label != shared:
            written[label], label, at = at, labels.items[label].parent, at - 1
            store.step_back[first + at] = 1 if label != shared else (at + 1 - written[label]) * (label != 0)


cdef inline void write_goals(const Goals* goals, SourceRows* output) noexcept nogil:
    cdef const Labels* labels = &goals.labels
    cdef RowStore* store = output.store
    cdef uint64_t scope = open_scope(goals.ctx)
    cdef const Number* costs = <Number*>labels.costs
    if labels.objective.has_cost and labels.objective.float_times:
        costs = <Number*>float_costs(goals.ctx, labels)
    cdef Counts size
    order_rows(goals, store, &size)
    grow_output(goals, output, size)
    spend(goals.ctx, size.rows + size.steps)

    cdef Unproven* unproven = store.unproven + output.start.unproven
    cdef size_t i, first_step = output.start.steps
    cdef const Goal* goal
    cdef LabelId label
    cdef uint32_t hops
    for i in range(output.size.rows):
        goal = &goals.items[store.order[i]]
        label, hops = goal.best, labels.items[goal.best].hops
        store.rows[output.start.rows + i] = Row(
            goal.vertex, hops if label else goal.length, time_of(labels, label if label else goal.bound)
        )
        if labels.objective.has_cost:
            store.costs[output.start.rows + i] = costs[label]
        if is_open(goals, goal):
            unproven[0] = Unproven(i, bound_of(goals, goal), label != 0)
            unproven += 1
        if goals.asked.paths and not goals.asked.shares_steps:
            write_steps(goals, store, label, first_step, hops)
            first_step += hops
    if goals.asked.shares_steps:
        write_shared_steps(goals, output)
    release(goals.ctx, scope)


cdef inline void write_arrivals(
    const Goals* goals, const FirstArrival* arrivals, size_t n, SourceRows* output
) noexcept nogil:
    # The earliest walks of a group's source, which need no goals.
    cdef const int64_t* times = goals.index.state_time
    cdef size_t i
    grow_output(goals, output, Counts(n, 0, 0))
    cdef Row* rows = output.store.rows + output.start.rows
    for i in range(n):
        rows[i] = Row(arrivals[i].vertex, arrivals[i].hops, times[arrivals[i].state])


cdef inline double float_cost(const Labels* labels, const Link* steps, uint32_t n) noexcept nogil:
    # As in `float_costs`.
    cdef const View* view = &labels.view
    cdef double arrival, waiting = 0
    cdef uint32_t i
    if labels.objective.kind == OBJECTIVE_FASTEST:
        return float_of_key(view.state_time[steps[n - 1].state]) - float_of_key(view.slot_time[steps[0].slot])
    for i in range(1, n):
        arrival = float_of_key(view.state_time[steps[i - 1].state])
        waiting += float_of_key(view.slot_time[steps[i].slot]) - arrival
    return waiting


cdef inline void write_chains(const Shortlist* shortlist, SourceRows* output) noexcept nogil:
    # After `rank_chains`. Time cannot run out in here, so a pair is written whole or not at all.
    cdef const Goals* goals = shortlist.goals
    cdef const Labels* labels = &goals.labels
    cdef RowStore* store = output.store
    cdef Counts at = store.size
    cdef Link* steps
    cdef Rank rank
    cdef Hop hop
    cdef size_t i
    grow_output(goals, output, Counts(shortlist.count, 0, shortlist.n_hops))
    for i in range(shortlist.n_hops):
        hop = shortlist.hops[i]
        store.steps[at.steps + i] = Link(hop.slot, labels.view.arc_state[hop.arc])
        store.step_rows[at.steps + i] = goals.index.arc_row[hop.arc]
    for i in range(shortlist.count):
        rank, steps = shortlist.chains[i].rank, store.steps + at.steps + shortlist.chains[i].first_hop
        store.rows[at.rows + i] = Row(labels.view.state_vertex[steps[rank.hops - 1].state], rank.hops, rank.arrival)
        if labels.objective.has_cost and labels.objective.float_times:
            store.costs[at.rows + i].real = float_cost(labels, steps, rank.hops)
        elif labels.objective.has_cost:
            store.costs[at.rows + i].whole = rank.value


cdef inline void write_tree(const Goals* goals, Tree* tree, bint is_decided, SourceRows* output) noexcept nogil:
    # And clears it.
    cdef RowStore* store = output.store
    cdef Counts at = store.size
    cdef Branch branch
    cdef uint32_t i
    grow_output(goals, output, Counts(tree.count, 0, 0) if is_decided else Counts(1, 1, 0))
    make_space(goals.ctx, &store.parents, store.size.rows, sizeof(VertexId))
    for i in range(tree.count):
        add_number(&goals.ordered, tree.vertices[i])
    drain(&goals.ordered, tree.vertices)
    for i in range(tree.count):
        branch = tree.branches[tree.vertices[i]]
        store.rows[at.rows + i] = Row(tree.vertices[i], branch.hops, goals.labels.view.state_time[branch.state])
        store.parents[at.rows + i] = branch.parent
    if not is_decided:
        store.rows[at.rows], store.parents[at.rows] = Row(NONE, 0, 0), NONE
        store.unproven[at.unproven].row = store.unproven[at.unproven].bound.key = 0
        store.unproven[at.unproven].found = False
    clear_tree(tree)


cdef inline void write_unfinished(const Goals* goals, VertexId vertex, SourceRows* output) noexcept nogil:
    # Every row that the vertex could have, unproven and with no path.
    cdef RowStore* store = output.store
    cdef Counts at = store.size
    cdef size_t i, shortest = 0, n = 1
    if goals.asked.rows != ROWS_PAIR:
        shortest = goals.rule.min_hops
        n = max(<size_t>goals.rule.max_hops + 1, shortest) - shortest
    grow_output(goals, output, Counts(n, n, 0))
    for i in range(n):
        store.rows[at.rows + i] = Row(vertex, fit32(shortest + i), 0)
        store.unproven[at.unproven + i] = Unproven(at.rows - output.start.rows + i, weakest_bound(goals, vertex), False)
        if goals.labels.objective.has_cost:
            store.costs[at.rows + i].whole = 0


cdef inline bint leaves_blanks(const Goals* goals) noexcept nogil:
    if not goals.asked.takes_blanks or goals.rule.target != NONE:
        return False
    cdef bint is_end = is_possible_end(goals.index, &goals.rule, &goals.wanted, goals.labels.source)
    return goals.wanted.arrivals.n_vertices > is_end


cdef inline void write_unknown(const Goals* goals, SourceRows* output) noexcept nogil:
    # Time ran out before the walks were done, so nothing is ruled out.
    cdef uint32_t i
    cdef VertexId vertex
    if leaves_blanks(goals):
        write_unfinished(goals, NONE, output)
        return
    for i in range(n_named_ends(&goals.rule, &goals.wanted)):
        vertex = unknown_end(goals, i)
        if vertex != NONE and goals.asked.first_listed <= vertex < goals.asked.stop_listed:
            write_unfinished(goals, vertex, output)
