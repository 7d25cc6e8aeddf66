from libc.stdint cimport uint32_t

from .prices cimport Auction
from .sinks cimport Batch
from .task cimport Task


cdef struct Probe:
    uint32_t* paid_onward   # per node, by the cheapest walk from it to a sink
    uint32_t* goes_to       # the next node of that walk
    uint32_t pivot          # a state, or NONE


cdef int open_probe(Task* task, const Auction* auction, Probe* probe) except -1 nogil
cdef int drop_dear_detours(Task* task, Auction* auction, const Batch* batch, Probe* probe) except -1 nogil
cdef bint press_pivot(Task* task, Auction* auction, Probe* probe, uint32_t sink) except -1 nogil
