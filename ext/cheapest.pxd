from libc.stdint cimport uint32_t

from .region cimport Region
from .sinks cimport Batch
from .task cimport Task


cdef struct Tolls:
    # A walk pays a vertex's price at every visit, and `per_hop` for every arc.
    uint32_t* price     # per vertex
    uint32_t per_hop
    uint32_t total      # of the vertices' prices
    uint32_t most       # that a path can pay: `total`, and `per_hop` for each hop allowed
    uint32_t* paid      # per node, by the cheapest walk there, its own vertex included; NONE above `most`


cdef int cheapest_from_source(Task* task, Region* region, Tolls* tolls) except -1 nogil
cdef int cheapest_to_sinks(Task* task, Region* region, const Batch* batch, Tolls* tolls) except -1 nogil
cdef int cheap_paths(Task* task, Region* region, Tolls* tolls, uint32_t* hops) except -1 nogil
