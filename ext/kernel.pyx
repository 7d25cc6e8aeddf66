"""The functions of include/restless.h, and so the one unit as which the kernel is compiled.

The rooms' files are .pxd, with every function `inline`. That gives each a namespace and explicit imports, and still
puts all their code here. No Python is left in the result (see cythonize.py), so nothing may `raise`, `assert` or `try`,
hold an object, or need a module's initialiser.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, INT64_MIN, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from restless cimport (
    EARLIEST, PER_PAIR, RESTLESS_AUTO, RESTLESS_EVERY_VERTEX, restless_batch, restless_control, restless_cursor,
    restless_edges, restless_error, restless_graph, restless_image, restless_index, restless_index_facts,
    restless_limits, restless_progress, restless_question, restless_status, restless_waits,
)

from base.bits cimport NONE, RESTLESS_OPENMP, UNLIMITED, atomic_load, atomic_store, most_bytes
from base.context cimport Context, Control, open_context, poll
from base.memory cimport bytes_in, free_blocks, free_handed_over, hand_over, release
from base.running cimport succeeds

from graph.index cimport Index, facts_of, image_of, open_image
from graph.indexing cimport build_index
from graph.waits cimport Graph, apply_waits

from query.checks cimport check_question

from sieve.blocks cimport SievePlan, backend_name, sum_part

from solve.columns cimport free_batch
from solve.cursor cimport Cursor, answer_next, open_cursor, starts_left
from solve.registry cimport registered


cdef Context begin_call(restless_control* handle) noexcept nogil:
    cdef Control* control = <Control*>handle
    cdef Context ctx
    control.failures = 0
    memset(&control.error, 0, sizeof(restless_error))
    open_context(&ctx, control, control.threads)
    return ctx


cdef restless_status end_call(Context* ctx) noexcept nogil:
    # Frees whatever the call has not handed over.
    release(ctx, 0)
    ctx.control.held, ctx.control.held_for_result = ctx.control.held_in_blocks, 0
    return ctx.control.error.status


ctypedef void* (*Work)(Context* ctx, const void* subject, const void* given) noexcept nogil


cdef struct Call:
    Context* ctx
    Work work
    const void* subject
    const void* given
    void* result


cdef struct Next:
    size_t max_starts
    restless_batch* batch


cdef struct Part:
    size_t n_words
    uint64_t first
    uint64_t stop
    const char* backend


cdef void enter(void* argument) noexcept nogil:
    cdef Call* call = <Call*>argument
    call.result = call.work(call.ctx, call.subject, call.given)


cdef void* caught(Context* ctx, Work work, const void* subject, const void* given) noexcept nogil:
    cdef Call call = Call(ctx, work, subject, given, NULL)
    succeeds(enter, &call)
    return call.result


cdef void* indexing(Context* ctx, const void* edges, const void* backward) noexcept nogil:
    return build_index(ctx, <restless_edges*>edges, (<int*>backward)[0] != 0)


cdef void* opening(Context* ctx, const void* image, const void* _nothing) noexcept nogil:
    poll(ctx)
    return open_image(ctx, <restless_image*>image)


cdef void* applying(Context* ctx, const void* index, const void* waits) noexcept nogil:
    return apply_waits(ctx, <Index*>index, <restless_waits*>waits)


cdef void* checking(Context* ctx, const void* question, const void* _nothing) noexcept nogil:
    check_question(ctx, <restless_question*>question)
    return NULL


cdef void* asking(Context* ctx, const void* graph, const void* question) noexcept nogil:
    return open_cursor(ctx, <Graph*>graph, <restless_question*>question)


cdef void* answering(Context* ctx, const void* cursor, const void* next) noexcept nogil:
    answer_next(ctx, <Cursor*>cursor, (<Next*>next).max_starts, (<Next*>next).batch)
    return NULL


cdef void* summing(Context* ctx, const void* plan, const void* given) noexcept nogil:
    cdef const Part* part = <Part*>given
    return sum_part(ctx, <uint64_t*>plan, part.n_words, part.first, part.stop, part.backend)


cdef public int restless_has_openmp() noexcept nogil:
    return RESTLESS_OPENMP


cdef public restless_control* restless_control_new(restless_limits limits) noexcept nogil:
    cdef Control* control = <Control*>calloc(1, sizeof(Control))
    if control != NULL:
        control.threads = max(limits.threads, 1) if RESTLESS_OPENMP else 1
        control.memory_limit = min(limits.memory_limit, most_bytes())
        control.fail_allocation = limits.fail_allocation
    return <restless_control*>control


cdef public void restless_control_free(restless_control* control) noexcept nogil:
    free(control)


cdef public const restless_error* restless_last_error(const restless_control* control) noexcept nogil:
    return &(<Control*>control).error


cdef public void restless_cancel(restless_control* control) noexcept nogil:
    atomic_store(&(<Control*>control).cancelled, 1)


cdef public restless_progress restless_progress_of(const restless_control* handle) noexcept nogil:
    cdef const Control* control = <Control*>handle
    return restless_progress(
        threads=control.threads,
        starts_done=atomic_load(&control.starts_done),
        allocations=atomic_load(&control.allocations),
        peak_bytes=atomic_load(&control.peak),
        scratch_bytes=atomic_load(&control.held_in_blocks),
    )


cdef public restless_status restless_build_index(
    restless_control* control, const restless_edges* edges, int backward, restless_index** index
) noexcept nogil:
    cdef Context ctx = begin_call(control)
    index[0] = <restless_index*>caught(&ctx, indexing, edges, &backward)
    return end_call(&ctx)


cdef public restless_index_facts restless_facts_of(const restless_index* index) noexcept nogil:
    return facts_of(<Index*>index)


cdef public void restless_index_free(restless_index* index) noexcept nogil:
    if index != NULL:
        free_blocks((<Index*>index).blocks)


cdef public restless_image restless_image_of(const restless_index* index) noexcept nogil:
    return image_of(<Index*>index)


cdef public restless_status restless_open_image(
    restless_control* control, const restless_image* image, restless_index** index
) noexcept nogil:
    cdef Context ctx = begin_call(control)
    index[0] = <restless_index*>caught(&ctx, opening, image, NULL)
    return end_call(&ctx)


cdef public restless_status restless_apply_waits(
    restless_control* control, const restless_index* index, const restless_waits* waits, restless_graph** graph
) noexcept nogil:
    cdef Context ctx = begin_call(control)
    graph[0] = <restless_graph*>caught(&ctx, applying, index, waits)
    return end_call(&ctx)


cdef public size_t restless_graph_bytes(const restless_graph* graph) noexcept nogil:
    return bytes_in((<Graph*>graph).blocks)


cdef public void restless_graph_free(restless_graph* graph) noexcept nogil:
    if graph != NULL:
        free_blocks((<Graph*>graph).blocks)


cdef public restless_question restless_default_question() noexcept nogil:
    cdef restless_question question
    memset(&question, 0, sizeof(restless_question))
    question.sources.count = question.targets.count = RESTLESS_EVERY_VERTEX
    question.since, question.until, question.min_hops = INT64_MIN, INT64_MAX, 1
    question.rows, question.objective, question.method = PER_PAIR, EARLIEST, RESTLESS_AUTO
    question.time_limit = question.hurried_time_limit = question.total_time_limit = INFINITY
    question.stop_listed, question.listing_bytes, question.probability = NONE, UNLIMITED, 1
    return question


cdef public restless_status restless_check(restless_control* control, const restless_question* question) noexcept nogil:
    cdef Context ctx = begin_call(control)
    caught(&ctx, checking, question, NULL)
    return end_call(&ctx)


cdef public restless_status restless_ask(
    restless_control* control, const restless_graph* graph, const restless_question* question, restless_cursor** cursor
) noexcept nogil:
    cdef Context ctx = begin_call(control)
    cursor[0] = <restless_cursor*>caught(&ctx, asking, graph, question)
    return end_call(&ctx)


cdef public restless_status restless_next(
    restless_control* control, restless_cursor* cursor, size_t max_starts, restless_batch* batch
) noexcept nogil:
    cdef Context ctx = begin_call(control)
    memset(batch, 0, sizeof(restless_batch))
    cdef Next next = Next(max_starts, batch)
    caught(&ctx, answering, cursor, &next)
    return end_call(&ctx)


cdef public int restless_is_done(const restless_cursor* cursor) noexcept nogil:
    return not starts_left(<Cursor*>cursor)


cdef public void restless_cursor_free(restless_cursor* cursor) noexcept nogil:
    if cursor != NULL:
        free_blocks((<Cursor*>cursor).blocks)


cdef public void restless_batch_free(restless_batch* batch) noexcept nogil:
    free_batch(batch)


cdef public void restless_column_free(void* column) noexcept nogil:
    free_handed_over(column)


cdef public const char* restless_technique_name(int number) noexcept nogil:
    return registered(number).name


cdef public const char* restless_backend_name(int number) noexcept nogil:
    return backend_name(number)


cdef public uint64_t restless_techniques_of(const restless_cursor* cursor) noexcept nogil:
    return (<Cursor*>cursor).strategy.techniques


cdef public restless_status restless_sum_blocks(
    restless_control* control, const uint64_t* plan, size_t n_words, uint64_t first, uint64_t stop, const char* backend,
    uint64_t** sums, size_t* n_sums,
) noexcept nogil:
    cdef Context ctx = begin_call(control)
    cdef Part part = Part(n_words, first, stop, backend)
    sums[0] = <uint64_t*>hand_over(&ctx, caught(&ctx, summing, plan, &part))
    n_sums[0] = 0 if sums[0] == NULL else (<const SievePlan*>plan).n_sinks
    return end_call(&ctx)
