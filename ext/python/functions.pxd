# The functions of restless.h, as a client sees them. They are not in restless.pxd, since the kernel defines them.

from libc.stdint cimport uint64_t

from restless cimport (
    restless_batch, restless_control, restless_cursor, restless_edges, restless_error, restless_graph, restless_image,
    restless_index, restless_index_facts, restless_limits, restless_progress, restless_question, restless_status,
    restless_waits,
)


cdef extern from "restless.h" nogil:
    bint restless_has_openmp()
    restless_control* restless_control_new(restless_limits)
    void restless_control_free(restless_control*)
    const restless_error* restless_last_error(const restless_control*)
    void restless_cancel(restless_control*)
    restless_progress restless_progress_of(const restless_control*)

    restless_status restless_build_index(restless_control*, const restless_edges*, int, restless_index**)
    restless_index_facts restless_facts_of(const restless_index*)
    void restless_index_free(restless_index*)
    restless_status restless_apply_waits(
        restless_control*, const restless_index*, const restless_waits*, restless_graph**
    )
    size_t restless_graph_bytes(const restless_graph*)
    void restless_graph_free(restless_graph*)
    restless_image restless_image_of(const restless_index*)
    restless_status restless_open_image(restless_control*, const restless_image*, restless_index**)

    restless_question restless_default_question()
    restless_status restless_check(restless_control*, const restless_question*)
    restless_status restless_ask(restless_control*, const restless_graph*, const restless_question*, restless_cursor**)
    restless_status restless_next(restless_control*, restless_cursor*, size_t, restless_batch*)
    void restless_cursor_free(restless_cursor*)
    void restless_batch_free(restless_batch*)
    void restless_column_free(void*)

    const char* restless_technique_name(int)
    const char* restless_backend_name(int)
    uint64_t restless_techniques_of(const restless_cursor*)
    restless_status restless_sum_blocks(
        restless_control*, const uint64_t*, size_t, uint64_t, uint64_t, const char*, uint64_t**, size_t*
    )
