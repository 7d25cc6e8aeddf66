from libc.stdint cimport uint64_t

from .cheapest cimport Tolls
from .region cimport Region
from .sinks cimport Batch
from .task cimport Task


cdef struct Market:
    # What pricing has learnt about one source's graph, to start from on the next cone.
    float* weight       # per vertex of the root region
    float hop_weight


cdef int price_cone(
    Task* task, Market* market, Region* cone, Batch* batch, uint64_t last_step, Tolls* tolls
) except -1 nogil
