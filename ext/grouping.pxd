from libc.stdint cimport uint32_t

from .context cimport Control
from .sorting cimport Record


cdef struct Buckets:
    # Bucket b holds the vertices from `b << shift` on, and the records in [start[b], start[b + 1]).
    Py_ssize_t count
    int shift
    size_t start[513]


cdef int group_by_vertex(
    Control control, Record* records, size_t n, Record* spare, uint32_t* ends, size_t n_vertices, Buckets* buckets
) except -1
cdef int threads_for(Control control, size_t n) noexcept
