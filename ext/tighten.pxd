from libc.stdint cimport uint64_t

from .prices cimport Market
from .region cimport Region
from .sinks cimport Batch
from .task cimport Task


cdef int close_in(Task* task, Market* market, Region* root, Batch* batch, uint64_t budget) except -1 nogil
