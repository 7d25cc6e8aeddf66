# What must hold unless the kernel has a bug. A build with RESTLESS_INVARIANTS or RESTLESS_SANITIZE checks it, and
# aborts with the rule that was broken. Any other build compiles it away.
#
#     invariant(first <= stop, "a range runs forward")
#     if CHECKS_INVARIANTS:     # around a check that loops, which a compiler may not drop by itself
#         check_view(view)

cdef extern from "base/platform.h" nogil:
    const bint CHECKS_INVARIANTS "RESTLESS_INVARIANTS"
    void invariant "restless_invariant" (bint holds, const char* rule)
