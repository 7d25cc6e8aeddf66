# cython: auto_pickle=False, binding=False
"""The kernel for Python, and the one unit as which it is compiled. binding.pyi documents it.

The other files are .pxd, with every function `inline`. That gives each a namespace and explicit imports, and still
puts all their code here. They run without the GIL, so each is `noexcept nogil`, and none raises or holds an object.
"""

import numpy as np

from restless_polars._errors import InputError, LimitError

from libc.stdint cimport SIZE_MAX, int64_t, uint64_t
from libc.string cimport memset

cimport base.bits as bits
cimport base.values as limits
from base.context cimport (
    BUG, CANCELLED, INVALID, OUT_OF_MEMORY, PAST_LIMIT, Context, Control as KernelControl, Error, open_call,
    open_control,
)
from base.fitting cimport fit31
from base.memory cimport bytes_in, close_call, free_blocks
from base.running cimport succeeds

from structs cimport Asked, Batch, EdgeList, Waits

from graph.index cimport IMAGE_PARTS, Image, Index as KernelIndex, image_of, index_bytes, index_in
from graph.indexing cimport index_edges
from graph.waits cimport Graph, apply_waits

from query.checks cimport check_question

from sieve.blocks cimport SievePlan, backend_name, sum_part

from solve.cursor cimport Cursor as KernelCursor, answer_next, open_cursor
from solve.registry cimport registered
from solve.sources cimport Counters

include "values.pxi"
include "copying.pxi"


cdef extern from "interrupts.h":
    int interrupts_seen, n_keepers
    void chain_handler()
    void unchain_handler()


cdef const char* technique_name(int number) noexcept nogil:
    return registered(number).name


cdef tuple all_names(const char* (*name_of)(int) noexcept nogil):
    found = []
    while name_of(fit31(len(found))) != NULL:
        found.append(name_of(fit31(len(found))).decode())
    return tuple(found)


HAS_OPENMP, NONE = bits.RESTLESS_OPENMP, bits.NONE
TECHNIQUES, BACKENDS = all_names(technique_name), all_names(backend_name)
MAX_VERTICES, MAX_ARCS = limits.MAX_VERTICES, limits.MAX_ARCS
MAX_SIEVE_HOPS, MAX_MOTIF = limits.MAX_SIEVE_HOPS, limits.MAX_MOTIF


class Cancelled(Exception):
    pass


class OutOfMemory(MemoryError):
    def __init__(self, needed, for_result):
        super().__init__(needed, for_result)
        self.needed, self.for_result = needed, for_result


cdef dict ERRORS = {INVALID: InputError, PAST_LIMIT: LimitError, CANCELLED: Cancelled, BUG: AssertionError}


cdef class Control:
    cdef KernelControl control

    def __cinit__(self, *, threads=1, memory_limit=bits.UNLIMITED, fail_allocation=0):
        open_control(&self.control, threads, memory_limit, fail_allocation)

    def cancel(self):
        bits.atomic_store(&self.control.cancelled, 1)

    def progress(self):
        return {
            "threads": self.control.threads,
            "starts_done": bits.atomic_load(&self.control.starts_done),
            "allocations": bits.atomic_load(&self.control.allocations),
            "peak_bytes": bits.atomic_load(&self.control.peak),
            "scratch_bytes": bits.atomic_load(&self.control.held_in_blocks),
        }


ctypedef void* (*Task)(Context* ctx, void* subject, void* given) noexcept nogil


cdef struct Running:
    Context ctx
    Task task
    void* subject
    void* given
    void* result


cdef void do_task(void* argument) noexcept nogil:
    cdef Running* running = <Running*>argument
    running.result = running.task(&running.ctx, running.subject, running.given)


cdef class Call:
    """One call of the kernel, as a block. Its end frees all that has not been handed over."""

    cdef Control control
    cdef Running running

    def __cinit__(self, Control control not None):
        self.control = control

    def __enter__(self):
        open_call(&self.running.ctx, &self.control.control)

    def __exit__(self, *_):
        close_call(&self.running.ctx)

    cdef void* run(self, Task task, void* subject, void* given) except? NULL:
        cdef const Error* error = &self.control.control.error
        self.running.task, self.running.subject, self.running.given = task, subject, given
        with nogil:
            succeeded = succeeds(do_task, &self.running)
        if succeeded:
            return self.running.result
        if error.status == OUT_OF_MEMORY:
            raise OutOfMemory(error.needed_bytes, error.for_result)
        raise ERRORS[error.status](error.message.decode(errors="replace"))


cdef void* call_once(Control control, Task task, void* subject, void* given) except? NULL:
    cdef Call call = Call(control)
    with call:
        return call.run(task, subject, given)


cdef class Index:
    cdef KernelIndex* index
    cdef Holder image

    def __dealloc__(self):
        if self.index != NULL:
            free_blocks(self.index.blocks)

    def facts(self):
        return <dict>self.index.shape | {"n_bytes": index_bytes(self.index)}

    def first_like(self):
        cdef size_t n_rows = self.index.shape.n_rows if self.index.shape.has_rows else 0
        return borrow_bytes(self, self.index.first_like, n_rows * sizeof(self.index.first_like[0])).view(np.uint32)

    def __reduce__(self):
        cdef Image image = image_of(self.index)
        return open_image, ([borrow_bytes(self, part.data, part.n_bytes) for part in image.parts],)


cdef void* index_task(Context* ctx, void* edges, void* _nothing) noexcept nogil:
    return index_edges(ctx, <EdgeList*>edges)


def build_index(edges, Control control):
    cdef Index index = Index()
    cdef Holder holder = Holder(n_rows=len(edges.src))
    cdef EdgeList copy
    copy_EdgeList(&copy, edges, holder)
    index.index = <KernelIndex*>call_once(control, index_task, &copy, NULL)
    return index


def against_gap(earlier, later, double bound):
    cdef Holder holder = Holder()
    signs = np.empty(len(earlier), np.intc)
    cdef const int64_t* firsts = <const int64_t*>holder.address(earlier, np.int64, len(signs))
    cdef const int64_t* lasts = <const int64_t*>holder.address(later, np.int64, len(signs))
    cdef int* written = <int*>holder.address(signs, np.intc, None)
    cdef size_t i
    for i in range(<size_t>len(signs)):
        written[i] = limits.against_float_gap(firsts[i], lasts[i], bound)
    return signs


cdef void* image_task(Context* ctx, void* image, void* _nothing) noexcept nogil:
    return index_in(ctx, <Image*>image)


def open_image(parts, Control control=None):
    cdef Index index = Index()
    cdef Image image
    index.image = Holder()
    for i, part in zip(range(IMAGE_PARTS), parts, strict=True):
        aligned = part if part.ctypes.data % 8 == 0 else part.copy()  # a buffer that came out of band may lie anywhere
        image.parts[i].data, image.parts[i].n_bytes = index.image.address(aligned, np.uint8, None), len(aligned)
    index.index = <KernelIndex*>call_once(control or Control(), image_task, &image, NULL)
    return index


cdef void* waits_task(Context* ctx, void* index, void* waits) noexcept nogil:
    return apply_waits(ctx, <KernelIndex*>index, <Waits*>waits)


cdef class WaitGraph:
    cdef Graph* graph
    cdef readonly Index index
    cdef object waits

    def __cinit__(self, Index index not None, waits, Control control=None):
        cdef Holder holder = Holder(index.index.shape.n_vertices)
        cdef Waits copy
        copy_Waits(&copy, waits, holder)
        self.index, self.waits = index, waits
        self.graph = <Graph*>call_once(control or Control(), waits_task, index.index, &copy)

    def __dealloc__(self):
        if self.graph != NULL:
            free_blocks(self.graph.blocks)

    @property
    def n_bytes(self):
        return bytes_in(self.graph.blocks)

    def __reduce__(self):
        return WaitGraph, (self.index, self.waits)


cdef void* check_task(Context* ctx, void* asked, void* _nothing) noexcept nogil:
    check_question(ctx, <Asked*>asked)
    return NULL


def check(question):
    cdef Holder holder = Holder()
    cdef Asked asked
    copy_Asked(&asked, question, holder)
    call_once(Control(), check_task, &asked, NULL)


cdef void* cursor_task(Context* ctx, void* graph, void* asked) noexcept nogil:
    return open_cursor(ctx, <Graph*>graph, <Asked*>asked)


cdef struct Answer:
    size_t max_starts
    Batch batch
    Counters counters


cdef void* answer_task(Context* ctx, void* cursor, void* given) noexcept nogil:
    cdef Answer* answer = <Answer*>given
    answer_next(ctx, <KernelCursor*>cursor, answer.max_starts, &answer.batch, &answer.counters)
    return NULL


cdef class Cursor:
    cdef KernelCursor* cursor
    cdef WaitGraph graph
    cdef Holder holder

    def __cinit__(self, WaitGraph graph not None, question, Control control):
        cdef Asked asked
        self.graph, self.holder = graph, Holder(graph.graph.index.shape.n_vertices, graph.graph.index.shape.n_rows)
        copy_Asked(&asked, question, self.holder)
        self.cursor = <KernelCursor*>call_once(control, cursor_task, graph.graph, &asked)

    def __dealloc__(self):
        if self.cursor != NULL:
            free_blocks(self.cursor.blocks)

    def techniques(self):
        return [name for number, name in enumerate(TECHNIQUES) if self.cursor.strategy.techniques & bits.bit(number)]

    def next(self, Control control, size_t max_starts=SIZE_MAX):
        cdef Call call = Call(control)
        cdef Answer answer
        memset(&answer, 0, sizeof(Answer))
        answer.max_starts = max_starts
        with call:
            try:
                call.run(answer_task, self.cursor, &answer)
            finally:
                self.holder.raise_sharing_error()
            columns = take_Batch(&call.running.ctx, &answer.batch)
        costs = np.float64 if self.graph.graph.index.shape.float_times else np.uint64
        for name, dtype in (("cost", costs), ("bound", np.int64 if answer.batch.cost == NULL else costs)):
            columns[name] = None if columns[name] is None else columns[name].view(dtype)
        return columns, {each.name.decode(): each.value for each in answer.counters.items[:answer.counters.count]}


cdef struct PlanPart:
    size_t n_words
    uint64_t first
    uint64_t stop
    const char* backend


cdef void* sum_task(Context* ctx, void* words, void* given) noexcept nogil:
    cdef const PlanPart* part = <PlanPart*>given
    return sum_part(ctx, <uint64_t*>words, part.n_words, part.first, part.stop, part.backend)


def sum_blocks(plan, first, stop, backend, Control control):
    cdef Call call = Call(control)
    cdef Holder holder = Holder()
    cdef void* words = <void*>holder.address(plan, np.uint64, None)
    cdef PlanPart part = PlanPart(len(plan), first, stop, NULL)
    if backend is not None:
        copy_str(&part.backend, backend, holder)
    with call:
        sums = call.run(sum_task, words, &part)
        return take_column(&call.running.ctx, sums, (<SievePlan*>words).n_sinks, np.uint64)


cdef int open_watches = 0  # guarded by the GIL


cdef class InterruptWatch:
    cdef int seen_at_start, n_kept

    def __enter__(self):
        global open_watches
        if open_watches == 0:
            chain_handler()
        open_watches += 1
        self.seen_at_start = interrupts_seen
        return self

    def __exit__(self, *_):
        global open_watches, n_keepers
        open_watches, n_keepers, self.n_kept = open_watches - 1, n_keepers - self.n_kept, 0
        if open_watches == 0:
            unchain_handler()

    def keep(self):
        global n_keepers
        n_keepers, self.n_kept = n_keepers + 1, self.n_kept + 1

    @property
    def fired(self):
        return interrupts_seen != self.seen_at_start
