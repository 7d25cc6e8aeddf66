from .region cimport MustVisit, Region
from .sinks cimport Batch
from .task cimport Task


cdef int cut_cone(
    Task* task, Region* parent, Batch* batch, const MustVisit* must, bint tight, Region* cone
) except -1 nogil
