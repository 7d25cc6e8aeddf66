from .cheapest cimport Tolls
from .region cimport Region
from .task cimport Task


cdef int guess_paths(Task* task, Region* region, const Tolls* guide) except -1 nogil
