# What must hold unless the kernel has a bug. A build with RESTLESS_INVARIANTS or RESTLESS_SANITIZE checks it, and
# aborts with the rule that was broken. Any other build compiles it away.
#
#     invariant(first <= stop, "a range runs forward")
#     if CHECKS_INVARIANTS:     # around a check that loops, which a compiler may not drop by itself
#         check_view(view)

cdef extern from "base/platform.h" nogil:
    const bint CHECKS_INVARIANTS "RESTLESS_INVARIANTS"
    void invariant "restless_invariant" (bint holds, const char* rule)


cdef inline bint is_zero(const void* array, size_t n_bytes) noexcept nogil:
    cdef size_t i = 0
    while i < n_bytes and not (<const char*>array)[i]:
        i += 1
    return i == n_bytes
