from libc.stdint cimport uint64_t

from .region cimport MustVisit, Region
from .sinks cimport Batch
from .task cimport Task


cdef bint find_must_visit(
    Task* task, Region* cone, const Batch* tight_sinks, uint64_t last_step, MustVisit* must
) except -1 nogil
