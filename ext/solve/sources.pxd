# The loop over sources: for each, bound its goals by walks, settle those left open, and write its rows.
#
# Threads take sources one at a time, so a few hard ones do not hold up the rest. With fewer sources than threads, the
# sieve gets the threads instead. A hard source gives way to the later ones only if there are `later_starts`, the last
# of which stands for the second turn that the client will then give it.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t, uint8_t

from base.bits cimport NONE, UNLIMITED, atomic_add, atomic_load, atomic_store, seconds, unwind
from base.context cimport Context, open_context
from base.fitting cimport fit31, flag
from base.invariants cimport CHECKS_INVARIANTS, invariant
from base.memory cimport allocate_zeros, free_bytes, open_scope, release, require_result
from base.running cimport Allotment, finishes_by, finishes_with_grace, in_parallel, sparing_others, succeeds
from base.tuning cimport (
    CHUNKS_PER_THREAD, LARGEST_SOURCE_GROUP, LATE_SOURCES_SAMPLED, MOST_STARTS_PER_CHUNK, WALKS_GRACE_MILLISECONDS,
)

from structs cimport LISTING_EDGES, LISTING_NONE, LISTING_OUTBREAKS, LISTING_TREES, METHOD_SIEVE, Asked, Batch, Size

from graph.index cimport list_schedule

from query.doors cimport N_REASONS, Reason, counter_name, offer_bounds
from query.goals cimport Goals, count_open
from query.question cimport Question, client_bytes, n_named_ends
from query.starting cimport limits_of, start_from

from walks.agenda cimport copy_in_order
from walks.extending cimport check_cleared
from walks.from_ends cimport follow_ways, open_ways, take_ways
from walks.many_sources cimport SourceGroup, follow_group, list_lane, open_group
from walks.one_source cimport clear_walks
from walks.outbreak cimport spread_at_random

from solve.bounding cimport bound_goals
from solve.chains cimport list_chains
from solve.columns cimport fill_batch, fill_edges
from solve.edges cimport QUICK, SINGLE_HOPS, THOROUGH, Effort, Marks, end_pass, mark_edges
from solve.registry cimport FROM_ENDS, MANY_WALKS, N_TECHNIQUES, SHORTCUTS, only, registered
from solve.rounds cimport settle_goals
from solve.rows cimport (
    RowStore, SourceRows, empty_output, leaves_blanks, open_store, write_arrivals, write_goals, write_tree,
    write_unknown,
)
from solve.sharing cimport Sharing, copy_is_due, next_group_size, ways_are_due
from solve.sizes cimport Sizes, add_sizes, count_arrivals, count_pairs, drop_zeros, open_sizes
from solve.trees cimport decide_tree
from solve.worker cimport Strategy, Worker, credit, equip, uses


cdef struct Counter:
    const char* name
    uint64_t value


cdef struct Counters:
    # The steps taken, and what each technique did.
    Counter items[64]
    size_t count


cdef struct Thread:
    Worker worker
    RowStore store
    Sizes sizes
    Sharing sharing
    size_t n_late           # sources whose walks were cut off
    size_t n_since_late     # all from the first of those on
    char padding[64]    # keeps neighbours off each other's cache lines


cdef struct Team:
    Context* ctx
    const Strategy* strategy
    size_t first            # of the starts
    size_t stop
    size_t chunk_size
    int n_threads
    Thread* threads
    SourceRows* outputs     # per start, from the first
    int64_t hurried         # some row is unproven
    Batch* batch
    Counters* counters
    bint gives_way

    # Where edges are listed (see edges.pxd).
    Marks marks
    Effort effort
    uint8_t* is_done        # per start


cdef inline double time_limit(const Team* team) noexcept nogil:
    cdef const Asked* asked = &team.strategy.question.asked
    return min(asked.time_limit, asked.hurried_time_limit if atomic_load(&team.hurried) else INFINITY)


cdef inline double deadline_for(const Team* team, size_t n_sources) noexcept nogil:
    return min(seconds() + <double>n_sources * time_limit(team), team.strategy.question.asked.deadline)


cdef inline Allotment allot(const Team* team, size_t position) noexcept nogil:
    cdef const Question* question = &team.strategy.question
    cdef double now = seconds(), end = question.asked.deadline
    cdef size_t n_later = question.starts.count - position - 1 + question.asked.later_starts - 1
    # A source that gives way has its rows kept, and not just counted.
    if not team.gives_way or (question.asked.sizes and 2 * free_bytes(team.ctx) < team.ctx.control.memory_limit):
        n_later = 0
    return Allotment(now, min(now + time_limit(team), end), end, <double>(n_later // team.n_threads))


cdef inline void finish_source(
    Team* team, Thread* thread, size_t position, bint bounded, Allotment time
) noexcept nogil:
    cdef Worker* worker = &thread.worker
    cdef SourceRows* output = &team.outputs[position - team.first]
    cdef const Goals* goals = &worker.walks.goals
    cdef double deadline = sparing_others(time)
    cdef bint is_unproven = False, gives_way = bounded and deadline < time.deadline
    output[0] = empty_output(&thread.store)
    if bounded and goals.asked.listing == LISTING_NONE and count_open(goals):
        finishes_by(&worker.ctx, deadline, settle_goals, worker)
    if goals.asked.sizes and not (gives_way and count_open(goals) > 0 if bounded else leaves_blanks(goals)):
        is_unproven = count_pairs(goals, bounded, &thread.sizes)
    elif goals.asked.listing == LISTING_TREES:
        write_tree(goals, &worker.doors.tree, bounded and decide_tree(worker, deadline), output)
    elif not bounded:
        write_unknown(goals, output)
    elif goals.asked.listing == LISTING_NONE:
        write_goals(goals, output)
    else:
        list_chains(worker, deadline, output)
    clear_walks(&worker.walks)
    if is_unproven or output.size.unproven:
        atomic_store(&team.hurried, 1)
        worker.n_gave_way += gives_way
    atomic_add(&worker.ctx.control.starts_done, 1)


cdef inline void mark_source(Team* team, Worker* worker, size_t position) noexcept nogil:
    cdef uint8_t* is_done = team.is_done + position - team.first
    if not is_done[0]:
        start_from(&worker.walks.goals, position)
        is_done[0] = flag(mark_edges(worker, &team.marks, allot(team, position), team.effort))
        clear_walks(&worker.walks)
        atomic_add(&worker.ctx.control.starts_done, is_done[0])


cdef inline void simulate_start(Team* team, Thread* thread, size_t position) noexcept nogil:
    cdef Worker* worker = &thread.worker
    cdef SourceRows* output = &team.outputs[position - team.first]
    output[0] = empty_output(&thread.store)
    start_from(&worker.walks.goals, position)
    spread_at_random(&worker.outbreak, worker.question.asked.seed, limits_of(&worker.walks.goals, position).number)
    atomic_add(&worker.ctx.control.starts_done, 1)
    write_tree(&worker.walks.goals, &worker.doors.tree, True, output)


cdef inline void foresee_rows(Thread* thread, bint bounded, size_t n_rows) noexcept nogil:
    # Fails early where the late sources' rows would fill the memory, which takes far longer than the time limit.
    # There are `n_rows` if all the rest are late.
    thread.n_late += not bounded
    thread.n_since_late += thread.n_late > 0
    if not bounded and thread.n_late == LATE_SOURCES_SAMPLED:
        n_rows = n_rows // thread.n_since_late * thread.n_late
        require_result(&thread.worker.ctx, client_bytes(&thread.worker.question.asked, n_rows, 0), UNLIMITED)


cdef inline void answer_one(Team* team, Thread* thread, size_t position) noexcept nogil:
    cdef Worker* worker = &thread.worker
    if copy_is_due(worker):
        copy_in_order(&worker.ctx, &worker.scan.agenda, worker.question.graph.index)
    cdef Allotment time = allot(team, position)
    start_from(&worker.walks.goals, position)
    if thread.sharing.has_ways and take_ways(&thread.sharing.ways, &worker.walks.goals):
        credit(worker, FROM_ENDS, 1)
        offer_bounds(&worker.doors, True)
        finish_source(team, thread, position, True, time)
        return
    cdef const Goals* goals = &worker.walks.goals
    cdef size_t n_rows = 0 if leaves_blanks(goals) else n_named_ends(&goals.rule, &goals.wanted)  # that giving up costs
    cdef bint bounded = finishes_with_grace(
        &worker.ctx, time.deadline + WALKS_GRACE_MILLISECONDS / 1000.0, n_rows, bound_goals, worker
    )
    foresee_rows(thread, bounded, n_rows * (team.stop - position))
    thread.sharing.n_sources += 1
    thread.sharing.n_labels += worker.walks.goals.labels.count
    finish_source(team, thread, position, bounded, time)


cdef inline void try_ways(Team* team, Thread* thread, bint before_group) noexcept nogil:
    cdef Worker* worker = &thread.worker
    if ways_are_due(&thread.sharing, worker, before_group):
        open_ways(&worker.ctx, &thread.sharing.ways, worker.question)
        thread.sharing.has_ways = finishes_by(&worker.ctx, deadline_for(team, 1), follow_ways, &thread.sharing.ways)


cdef inline void answer_together(Team* team, Thread* thread, size_t first, size_t stop) noexcept nogil:
    cdef Worker* worker = &thread.worker
    cdef Sharing* sharing = &thread.sharing
    if sharing.schedule == NULL:
        list_schedule(&worker.ctx, worker.question.graph.index, &sharing.schedule)
    cdef uint64_t scope = open_scope(&worker.ctx)
    cdef size_t position, n
    cdef SourceRows* output
    cdef SourceGroup group
    open_group(&group, &worker.walks.goals, sharing.schedule, first, stop)
    cdef double deadline = deadline_for(team, stop - first) + WALKS_GRACE_MILLISECONDS / 1000.0
    sharing.groups_failed = not finishes_by(&worker.ctx, deadline, follow_group, &group) or group.gave_up
    sharing.n_sources += group.size
    sharing.n_labels += group.size * group.n_labels
    for position in range(first, stop):
        n = NONE if sharing.groups_failed else list_lane(&group, position - first)
        if n == NONE:
            try_ways(team, thread, False)
            answer_one(team, thread, position)
            continue
        output = &team.outputs[position - team.first]
        output[0] = empty_output(&thread.store)
        if worker.question.asked.sizes:
            count_arrivals(worker.walks.goals.labels.source, group.arrivals, n, &thread.sizes)
        else:
            write_arrivals(&worker.walks.goals, group.arrivals, n, output)
        credit(worker, MANY_WALKS, 1)
        atomic_add(&worker.ctx.control.starts_done, 1)
    release(&worker.ctx, scope)


cdef inline size_t answer_some(Team* team, Thread* thread, size_t first, size_t stop) noexcept nogil:
    # Returns how many.
    cdef Worker* worker = &thread.worker
    cdef Sharing* sharing = &thread.sharing
    try_ways(team, thread, next_group_size(sharing, worker, stop - first) > 0)
    cdef size_t size = next_group_size(sharing, worker, stop - first)
    if size:
        answer_together(team, thread, first, first + size)
    else:
        answer_one(team, thread, first)
    return max(size, 1)


cdef inline void answer_chunk(void* argument, size_t chunk, int thread_number) noexcept nogil:
    cdef Team* team = <Team*>argument
    cdef Thread* thread = &team.threads[thread_number]
    cdef Worker* worker = &thread.worker
    cdef size_t position, first = team.first + chunk * team.chunk_size, stop = min(first + team.chunk_size, team.stop)
    if worker.strategy == NULL:
        equip(worker, team.strategy)
        open_store(&worker.ctx, &thread.store)
        if worker.question.asked.sizes:
            open_sizes(&worker.ctx, &thread.sizes, worker.question.graph.index.shape.n_vertices)
    if worker.question.asked.listing == LISTING_EDGES:
        for position in range(first, stop):
            mark_source(team, worker, position)
    elif worker.question.asked.listing == LISTING_OUTBREAKS:
        for position in range(first, stop):
            simulate_start(team, thread, position)
    else:
        credit(worker, SHORTCUTS, uses(worker, SHORTCUTS) * (stop - first))
        while first < stop:
            first += answer_some(team, thread, first, stop)


cdef inline void count(Counters* counters, const char* name, uint64_t value) noexcept nogil:
    invariant(counters.count * sizeof(Counter) < sizeof(counters.items), "the counters fit")
    counters.items[counters.count] = Counter(name, counters.items[counters.count].value + value)
    counters.count += 1


cdef inline void add_counters(const Worker* worker, Counters* counters) noexcept nogil:
    cdef int i
    counters.count = 0
    count(counters, "steps", worker.ctx.steps)
    for i in range(<int>N_TECHNIQUES):
        count(counters, registered(i).name, worker.successes[i])
    for i in range(<int>N_REASONS):
        count(counters, counter_name(<Reason>i), worker.doors.n_refuted[i])
    count(counters, "gave_way", worker.n_gave_way)
    count(counters, "sieve_steps_back", worker.sieve_counts.steps_back)
    count(counters, "sieve_products", worker.sieve_counts.products)
    count(counters, "sieve_nanoseconds", worker.sieve_counts.nanoseconds)


cdef inline void sum_sizes(Team* team) noexcept nogil:
    cdef size_t n_vertices = team.strategy.question.graph.index.shape.n_vertices
    cdef int i
    team.batch.sizes = <Size*>allocate_zeros(team.ctx, n_vertices, sizeof(Size))
    for i in range(team.n_threads):
        add_sizes(&team.threads[i].sizes, team.batch.sizes, n_vertices)
    team.batch.n_sizes = drop_zeros(team.batch.sizes, n_vertices)


cdef inline void mark_all(Team* team, size_t n_chunks, Effort effort, bint gives_way) noexcept nogil:
    cdef size_t n_rows = team.strategy.question.graph.index.shape.n_rows
    team.effort, team.gives_way, team.marks.put_off = effort, gives_way, <uint8_t*>allocate_zeros(team.ctx, n_rows, 1)
    in_parallel(team.ctx, team.n_threads, n_chunks, answer_chunk, team)
    end_pass(team.ctx, &team.marks, n_rows)


cdef inline void mark_in_passes(Team* team, size_t n_chunks) noexcept nogil:
    cdef const Question* question = &team.strategy.question
    cdef size_t n = team.stop - team.first, n_rows = question.graph.index.shape.n_rows
    team.marks.on_path = <uint8_t*>allocate_zeros(team.ctx, n_rows, 1)
    team.marks.open = <uint8_t*>allocate_zeros(team.ctx, n_rows, 1)
    team.is_done = <uint8_t*>allocate_zeros(team.ctx, n, 1)
    if n > 1:
        in_parallel(team.ctx, team.n_threads, n_chunks, answer_chunk, team)
        mark_all(team, n_chunks, QUICK, False)
        if question.asked.later_starts:
            mark_all(team, n_chunks, THOROUGH, True)
    mark_all(team, n_chunks, THOROUGH, False)


cdef inline void work_as_team(void* argument) noexcept nogil:
    cdef Team* team = <Team*>argument
    cdef const Question* question = &team.strategy.question
    cdef size_t n = team.stop - team.first, n_chunks = (n + team.chunk_size - 1) // team.chunk_size
    cdef int i
    if question.asked.listing == LISTING_EDGES:
        mark_in_passes(team, n_chunks)
    else:
        in_parallel(team.ctx, team.n_threads, n_chunks, answer_chunk, team)
    for i in range(team.n_threads):
        add_counters(&team.threads[i].worker, team.counters)
        if CHECKS_INVARIANTS and team.threads[i].worker.walks.ctx != NULL:
            check_cleared(&team.threads[i].worker.walks)
    if question.asked.listing == LISTING_EDGES:
        fill_edges(team.ctx, question, &team.marks, team.batch)
        return
    if question.asked.sizes:
        sum_sizes(team)
    fill_batch(team.ctx, question, team.first, n, team.outputs, team.batch)


cdef inline void answer_starts(
    Context* ctx, const Strategy* strategy, size_t first, size_t stop, bint* hurried, Batch* batch, Counters* counters
) noexcept nogil:
    # `batch` and `counters` come as zeros.
    cdef size_t n = stop - first
    cdef int i, n_threads = fit31(max(min(<size_t>ctx.threads, n), 1))
    if strategy.question.asked.method == METHOD_SIEVE and n_threads < ctx.threads:
        n_threads = 1
    cdef size_t chunk_size = min(1 + n // (<size_t>CHUNKS_PER_THREAD * n_threads), <size_t>MOST_STARTS_PER_CHUNK)
    cdef size_t n_groups = n_threads * ((max(n, 1) - 1) // (<size_t>LARGEST_SOURCE_GROUP * n_threads) + 1)
    if strategy.techniques & only(MANY_WALKS):
        chunk_size = max((n + n_groups - 1) // n_groups, 1)
    cdef SourceRows* outputs = <SourceRows*>allocate_zeros(ctx, n, sizeof(SourceRows))
    cdef Thread* threads = <Thread*>allocate_zeros(ctx, n_threads, sizeof(Thread))
    cdef Team team = Team(
        ctx, strategy, first, stop, chunk_size, n_threads, threads, outputs, hurried[0], batch, counters,
        strategy.question.asked.later_starts != 0, Marks(NULL, NULL, NULL, NULL, 0), SINGLE_HOPS, NULL,
    )
    for i in range(n_threads):
        open_context(&threads[i].worker.ctx, ctx.control, ctx.threads if n_threads == 1 else 1)
    cdef bint succeeded = succeeds(work_as_team, &team)
    for i in range(n_threads):
        release(&threads[i].worker.ctx, 0)
    if not succeeded:
        unwind()
    hurried[0] = team.hurried != 0
