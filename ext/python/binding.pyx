# cython: auto_pickle=False, binding=False
"""restless.h for Python: NumPy arrays in and out, and exceptions for statuses. binding.pyi documents it."""

import numpy as np

from restless_polars._errors import InputError, LimitError

cimport cython
from cpython.buffer cimport PyBuffer_FillInfo
from libc.stdint cimport SIZE_MAX, UINT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

cimport restless as h
cimport functions as call


cdef extern from "interrupts.h":
    int interrupts_seen, n_keepers
    void chain_handler()
    void unchain_handler()


cdef tuple names(const char* (*name_of)(int) noexcept nogil):
    found = []
    while name_of(len(found)) != NULL:
        found.append(name_of(len(found)).decode())
    return tuple(found)


HAS_OPENMP = call.restless_has_openmp()
TECHNIQUES, BACKENDS = names(call.restless_technique_name), names(call.restless_backend_name)
MAX_VERTICES, MAX_ARCS = h.RESTLESS_MAX_VERTICES, h.RESTLESS_MAX_ARCS
MAX_SIEVE_HOPS, MAX_MOTIF = h.RESTLESS_MAX_SIEVE_HOPS, h.RESTLESS_MAX_MOTIF
NONE = 2**32 - 1
OWN_LIMITS = np.dtype(
    [(name, np.uint32) for name in ("number", "edge", "target")]
    + [(name, np.int64) for name in ("leave_since", "leave_by", "arrive_since", "arrive_by")],
    align=True,
)
WINDOW = np.dtype([(name, np.int64) for name in ("arrive_since", "arrive_by", "leave_since", "leave_by")])
SIZE = np.dtype(
    [(name, np.uint32) for name in ("vertex", "reaches", "reached_by", "reaches_bound", "reached_by_bound")]
)

cdef dict ROWS = {"pair": h.PER_PAIR, "length": h.PER_LENGTH, "arrival": h.PER_ARRIVAL}
cdef dict LISTINGS = {
    None: h.NO_LISTING, "chains": h.CHAINS, "cycles": h.CYCLES, "edges": h.EDGES, "trees": h.TREES,
    "outbreaks": h.OUTBREAKS,
}
cdef dict METHODS = {"auto": h.RESTLESS_AUTO, "search": h.RESTLESS_SEARCH, "sieve": h.RESTLESS_SIEVE}
cdef dict OBJECTIVES = {
    "earliest": h.EARLIEST, "fewest_hops": h.FEWEST_HOPS, "least_waiting": h.LEAST_WAITING, "fastest": h.FASTEST,
    "any": h.ANY_PATH,
}


class Cancelled(Exception):
    pass


class OutOfMemory(MemoryError):
    def __init__(self, needed, for_result):
        super().__init__(needed, for_result)
        self.needed, self.for_result = needed, for_result


cdef dict ERRORS = {
    h.RESTLESS_INVALID: InputError, h.RESTLESS_PAST_LIMIT: LimitError, h.RESTLESS_CANCELLED: Cancelled,
    h.RESTLESS_BUG: AssertionError,
}


cdef class Control:
    cdef h.restless_control* handle

    def __cinit__(self, *, threads=1, memory_limit=UINT64_MAX, fail_allocation=0):
        self.handle = call.restless_control_new(h.restless_limits(threads, memory_limit, fail_allocation))
        if self.handle == NULL:
            raise MemoryError

    def __dealloc__(self):
        call.restless_control_free(self.handle)

    def cancel(self):
        call.restless_cancel(self.handle)

    def progress(self):
        return call.restless_progress_of(self.handle)

    cdef raise_on(self, h.restless_status status):
        cdef const h.restless_error* error = call.restless_last_error(self.handle)
        if status == h.RESTLESS_OUT_OF_MEMORY:
            raise OutOfMemory(error.needed_bytes, error.for_result)
        if status != h.RESTLESS_OK:
            raise ERRORS[status](error.message.decode(errors="replace"))


cdef class Arrays:
    """Keeps the arrays alive that the kernel is pointed to."""

    cdef list held

    def __cinit__(self):
        self.held = []

    cdef const void* address(self, values, dtype, length=None) except? NULL:
        if values is None:
            return NULL
        array = np.require(values, requirements=("C", "ALIGNED"))
        if array.dtype != dtype or array.ndim != 1 or length not in (None, len(array)):
            raise TypeError(f"expected {length} of {np.dtype(dtype)}, not {array.shape} of {array.dtype}")
        self.held.append(array)
        return <const void*><size_t>array.__array_interface__["data"][0]

    cdef const char* text(self, name) except? NULL:
        if name is None:
            return NULL
        self.held.append(name.encode())
        return <bytes>self.held[-1]


@cython.no_gc_clear  # or a cleared owner would pass for none
cdef class Memory:
    """Bytes of the kernel's, as a buffer. They are their owner's, or without one a column, which this frees."""

    cdef void* data
    cdef size_t n_bytes
    cdef object owner

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.data, self.n_bytes, self.owner is not None, flags)

    def __dealloc__(self):
        if self.owner is None:
            call.restless_column_free(self.data)


cdef take_column(void* address_of_column, size_t length, dtype):
    cdef void** column = <void**>address_of_column
    if column[0] == NULL:
        return None
    cdef Memory memory = Memory()
    memory.data, column[0] = column[0], NULL
    memory.n_bytes = length * np.dtype(dtype).itemsize
    return np.frombuffer(memory, dtype)


cdef class Index:
    cdef h.restless_index* handle
    cdef Arrays image

    def __dealloc__(self):
        call.restless_index_free(self.handle)

    def facts(self):
        return call.restless_facts_of(self.handle)

    def __reduce__(self):
        cdef h.restless_image image = call.restless_image_of(self.handle)
        cdef Memory memory
        parts = []
        for part in range(h.RESTLESS_IMAGE_PARTS):
            memory = Memory()
            memory.owner, memory.data, memory.n_bytes = self, <void*>image.data[part], image.n_bytes[part]
            parts.append(np.frombuffer(memory, np.uint8))
        return open_image, (parts,)


def open_image(parts):
    cdef Index index = Index()
    cdef Control control = Control()
    cdef h.restless_image image
    index.image = Arrays()
    for part in range(h.RESTLESS_IMAGE_PARTS):
        # A buffer that came out of band may lie anywhere.
        aligned = parts[part] if parts[part].ctypes.data % 8 == 0 else parts[part].copy()
        image.data[part], image.n_bytes[part] = index.image.address(aligned, np.uint8), len(aligned)
    control.raise_on(call.restless_open_image(control.handle, &image, &index.handle))
    return index


cdef h.restless_number as_number(value) except *:
    cdef h.restless_number number
    if isinstance(value, float):
        number.real = value
    else:
        number.whole = value
    return number


def build_index(
    n_vertices, src, dst, departure, arrival, *, directed, float_times, bint backward, Control control,
    end=None, every=0, anchor=0, every_divisor=1, amount=None, amount_high=None, same=None, trip=None, by_id=None,
    keep_rows=False, scope=None,
):
    cdef Index index = Index()
    cdef Arrays arrays = Arrays()
    float_amounts = amount is not None and amount.dtype == np.float64
    cdef h.restless_edges edges = h.restless_edges(
        n_vertices=n_vertices,
        n_edges=len(src),
        src=<const uint32_t*>arrays.address(src, np.uint32),
        dst=<const uint32_t*>arrays.address(dst, np.uint32, len(src)),
        departure=<const int64_t*>arrays.address(departure, np.int64, len(src)),
        arrival=<const int64_t*>arrays.address(arrival, np.int64, len(src)),
        directed=directed,
        float_times=float_times,
        end=<const int64_t*>arrays.address(end, np.int64, len(src)),
        every=as_number(every),
        anchor=anchor,
        every_divisor=every_divisor,
        amount=<const h.restless_number*>arrays.address(amount, np.float64 if float_amounts else np.uint64, len(src)),
        amount_high=<const uint64_t*>arrays.address(amount_high, np.uint64, len(src)),
        same=<const uint32_t*>arrays.address(same, np.uint32, len(src)),
        trip=<const uint32_t*>arrays.address(trip, np.uint32, len(src)),
        by_id=<const uint32_t*>arrays.address(by_id, np.uint32, len(src)),
        float_amounts=float_amounts,
        keep_rows=keep_rows,
        scope=NULL,
    )
    cdef h.restless_scope narrow
    if scope is not None:
        narrow, edges.scope = h.restless_scope(
            starts=<const uint32_t*>arrays.address(scope.starts, np.uint32),
            n_starts=len(scope.starts),
            max_wait=<const h.restless_number*>arrays.address(scope.max_wait, np.float64 if float_times else np.uint64),
            n_max_waits=len(scope.max_wait),
            max_hops=scope.max_hops,
            since=scope.since,
            until=scope.until,
            most_rows=scope.most_rows,
        ), &narrow
    with nogil:
        status = call.restless_build_index(control.handle, &edges, backward, &index.handle)
    control.raise_on(status)
    return index


cdef const h.restless_ratio* as_ratio(parts, h.restless_ratio* ratio) except? NULL:
    if parts is None:
        return NULL
    ratio.numerator[1], ratio.numerator[0] = divmod(parts[0], 2**64)
    ratio.denominator[1], ratio.denominator[0] = divmod(parts[1], 2**64)
    ratio.real = parts[2]
    return ratio


cdef class WaitGraph:
    cdef h.restless_graph* handle
    cdef readonly Index index
    cdef tuple waits

    def __cinit__(
        self, Index index not None, min_wait, max_wait, strict, terminal=None, min_ratio=None, max_ratio=None,
        windows=None, *, Control control=None,
    ):
        cdef Arrays arrays = Arrays()
        cdef h.restless_ratio least, most
        dtype = np.float64 if index.facts()["float_times"] else np.uint64
        cdef h.restless_waits waits = h.restless_waits(
            min_wait=<const h.restless_number*>arrays.address(min_wait, dtype),
            max_wait=<const h.restless_number*>arrays.address(max_wait, dtype),
            n_min_waits=len(min_wait),
            n_max_waits=len(max_wait),
            strict=strict,
            terminal=<const uint8_t*>arrays.address(terminal, np.bool_, index.facts()["n_vertices"]),
            min_ratio=as_ratio(min_ratio, &least),
            max_ratio=as_ratio(max_ratio, &most),
            windows=<const h.restless_window*>arrays.address(windows, WINDOW, index.facts()["n_vertices"]),
        )
        self.index, self.waits = index, (min_wait, max_wait, strict, terminal, min_ratio, max_ratio, windows)
        control = control or Control()
        with nogil:
            status = call.restless_apply_waits(control.handle, index.handle, &waits, &self.handle)
        control.raise_on(status)

    @property
    def n_bytes(self):
        return call.restless_graph_bytes(self.handle)

    def __dealloc__(self):
        call.restless_graph_free(self.handle)

    def __reduce__(self):
        return WaitGraph, (self.index, *self.waits)


cdef class Asked(Arrays):
    """A `Question` as the header's struct. Without a number of vertices, its arrays are only fit to be checked."""

    cdef h.restless_question struct
    cdef h.restless_number max_duration
    cdef object share_sieve, sharing_error

    def __init__(self, question, n_vertices=None, n_rows=None):
        cdef h.restless_question* asked = &self.struct
        asked[0] = call.restless_default_question()
        asked.sources, asked.targets = self.vertices(question.sources), self.vertices(question.targets)
        asked.backward, asked.since, asked.until = question.backward, question.since, question.until
        asked.leave_since = <const int64_t*>self.address(question.leave_since, np.int64, n_vertices)
        asked.leave_by = <const int64_t*>self.address(question.leave_by, np.int64, n_vertices)
        asked.arrive_at = <const int64_t*>self.address(question.arrive_at, np.int64, n_vertices)
        asked.blocked = <const uint8_t*>self.address(question.blocked, np.bool_, n_vertices)
        asked.min_hops, asked.max_hops = question.min_hops, question.max_hops or 0
        asked.motif_length = question.motif_length
        asked.colors = <const uint64_t*>self.address(question.colors, np.uint64, n_vertices)
        asked.walks, asked.paths, asked.sizes = question.walks, question.paths, question.sizes
        asked.probability, asked.shares_steps = question.probability, question.shares_steps
        asked.probabilities = <const double*>self.address(question.probabilities, np.float64, n_rows)
        if question.own_limits is not None:
            n_starts = len(question.sources)
            asked.own_limits = <const h.restless_start*>self.address(question.own_limits, OWN_LIMITS, n_starts)
        if question.max_duration is not None:
            self.max_duration, asked.max_duration = as_number(question.max_duration), &self.max_duration
        asked.listing, asked.top = LISTINGS[question.listing], question.top or 0
        asked.first_listed, asked.stop_listed = question.listed
        asked.listing_bytes = question.listing_bytes or UINT64_MAX
        asked.rows, asked.objective = ROWS[question.rows], OBJECTIVES[question.objective]
        asked.method, asked.seed = METHODS[question.method], question.seed
        asked.time_limit, asked.hurried_time_limit = question.time_limit, question.hurried_time_limit
        asked.total_time_limit, asked.later_starts = question.seconds_left, question.later_starts
        asked.backend = self.text(question.backend)
        asked.bytes_per_row, asked.bytes_per_step = question.bytes_per_row, question.bytes_per_step
        asked.switches = h.restless_switches(
            techniques_off=sum(1 << TECHNIQUES.index(name) for name in question.switches.off),
            first_budget=question.switches.first_budget or 0,
            unknown_features=question.switches.unknown_feature,
        )
        if question.share_sieve is not None:
            self.share_sieve = question.share_sieve
            asked.share_sieve, asked.share_argument = <h.restless_sieve_sharer*>share_sieve, <void*>self

    cdef h.restless_vertices vertices(self, numbers) except *:
        if numbers is None:
            return h.restless_vertices(NULL, h.RESTLESS_EVERY_VERTEX)
        return h.restless_vertices(<const uint32_t*>self.address(numbers, np.uint32), len(numbers))


cdef int share_sieve(
    void* argument, const uint64_t* plan, size_t n_words, uint64_t n_blocks, uint64_t* sums, size_t n_sums
) noexcept with gil:
    cdef Asked asked = <Asked>argument
    try:
        # A copy, since a job that is given up may outlive the kernel's plan.
        total = asked.share_sieve(np.frombuffer((<const char*>plan)[:8 * n_words], np.uint64), n_blocks)
        if total is not None:
            memcpy(sums, asked.address(total, np.uint64, n_sums), 8 * n_sums)
        return total is not None
    except BaseException as error:
        asked.sharing_error = error
        return -1


def check(question):
    cdef Control control = Control()
    cdef Asked asked = Asked(question)
    control.raise_on(call.restless_check(control.handle, &asked.struct))


cdef class Cursor:
    cdef h.restless_cursor* handle
    cdef WaitGraph graph
    cdef Asked asked

    def __cinit__(self, WaitGraph graph not None, question, Control control not None):
        facts = graph.index.facts()
        self.graph, self.asked = graph, Asked(question, facts["n_vertices"], facts["n_rows"])
        with nogil:
            status = call.restless_ask(control.handle, graph.handle, &self.asked.struct, &self.handle)
        control.raise_on(status)

    def __dealloc__(self):
        call.restless_cursor_free(self.handle)

    def techniques(self):
        chosen = call.restless_techniques_of(self.handle)
        return [name for number, name in enumerate(TECHNIQUES) if chosen >> <int>number & 1]

    def next(self, Control control not None, size_t max_starts=SIZE_MAX):
        cdef h.restless_batch batch
        memset(&batch, 0, sizeof(batch))
        try:
            with nogil:
                status = call.restless_next(control.handle, self.handle, max_starts, &batch)
            if self.asked.sharing_error is not None:
                raise self.asked.sharing_error
            control.raise_on(status)
            counters = {counter.name.decode(): counter.value for counter in batch.counters[:batch.n_counters]}
            return self.take_columns(&batch), counters
        finally:
            self.asked.sharing_error = None
            call.restless_batch_free(&batch)

    cdef dict take_columns(self, h.restless_batch* batch):
        cost = np.float64 if self.graph.index.facts()["float_times"] else np.uint64
        bound = np.int64 if batch.cost == NULL else cost
        return {
            "source": take_column(&batch.source, batch.n_rows, np.uint32),
            "target": take_column(&batch.target, batch.n_rows, np.uint32),
            "hops": take_column(&batch.hops, batch.n_rows, np.uint32),
            "time": take_column(&batch.time, batch.n_rows, np.int64),
            "cost": take_column(&batch.cost, batch.n_rows, cost),
            "start": take_column(&batch.start, batch.n_rows, np.uint32),
            "chain": take_column(&batch.chain, batch.n_rows, np.uint32),
            "parent": take_column(&batch.parent, batch.n_rows, np.uint32),
            "proven": take_column(&batch.proven, batch.n_rows, np.bool_),
            "found": take_column(&batch.found, batch.n_rows, np.bool_),
            "bound": take_column(&batch.bound, batch.n_rows, bound),
            "step_dst": take_column(&batch.step_dst, batch.n_steps, np.uint32),
            "step_departure": take_column(&batch.step_departure, batch.n_steps, np.int64),
            "step_arrival": take_column(&batch.step_arrival, batch.n_steps, np.int64),
            "step_row": take_column(&batch.step_row, batch.n_steps, np.uint32),
            "own_steps": take_column(&batch.own_steps, batch.n_rows, np.uint32),
            "step_back": take_column(&batch.step_back, batch.n_steps, np.uint32),
            "sizes": take_column(&batch.sizes, batch.n_sizes, SIZE),
        }


def sum_blocks(plan, uint64_t first, uint64_t stop, backend, Control control not None):
    cdef Arrays arrays = Arrays()
    cdef const uint64_t* words = <const uint64_t*>arrays.address(plan, np.uint64)
    cdef const char* name = arrays.text(backend)
    cdef size_t n_sums, n_words = len(plan)
    cdef uint64_t* sums
    with nogil:
        status = call.restless_sum_blocks(control.handle, words, n_words, first, stop, name, &sums, &n_sums)
    control.raise_on(status)
    return take_column(&sums, n_sums, np.uint64)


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
