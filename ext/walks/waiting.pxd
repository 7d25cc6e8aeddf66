# Who is waiting at a vertex: lane by lane, the fewest hops among the states that feed its next slot.
#
# Those states are a sliding window. It is kept in two parts, so that a state costs two merges whatever the wait.

from base.ids cimport SlotId, StateId
from base.invariants cimport invariant

from graph.view cimport View

from walks.lanes cimport VectorId, Vectors, give_back, merge_into, take_vector


cdef struct Waiting:
    SlotId slot     # the next
    StateId low     # the states in [low, high) feed it, and `low` has a vector
    StateId middle  # a state before this has had the later ones before it merged into its vector
    StateId high
    VectorId newer  # for [middle, high)


cdef inline void admit(Vectors* vectors, const View* view, VectorId* held, Waiting* at, StateId stop) noexcept nogil:
    # Lets in those of the states before `stop` that have waited long enough. `held` has each state's vector, or 0.
    cdef StateId state
    while at.high < stop and view.feed_first[at.high] <= at.slot:
        state = at.high
        at.high += 1
        if view.feed_stop[state] <= at.slot:
            give_back(vectors, &held[state])
        if at.low == state:
            at.low, at.middle = state + (not held[state]), at.high
        elif held[state] and view.feed_stop[at.low] == view.feed_stop[state]:  # always, if no wait is too long
            merge_into(vectors, held[at.low], held[state])
            give_back(vectors, &held[state])
        elif held[state]:
            at.newer = at.newer if at.newer else take_vector(vectors)
            merge_into(vectors, at.newer, held[state])


cdef inline void pass_slot(Vectors* vectors, const View* view, VectorId* held, Waiting* at) noexcept nogil:
    cdef StateId state
    cdef VectorId later = 0
    invariant(at.low <= at.middle <= at.high, "a window's two parts are in order")
    at.slot += 1
    while at.low < at.high and (not held[at.low] or view.feed_stop[at.low] <= at.slot):
        give_back(vectors, &held[at.low])
        at.low += 1
    if at.low < at.middle:
        return
    for state in range(at.high, at.low, -1):
        if held[state - 1]:
            merge_into(vectors, held[state - 1], later)
            later = held[state - 1]
    at.middle = at.high
    give_back(vectors, &at.newer)


cdef inline VectorId older_of(const VectorId* held, const Waiting* at) noexcept nogil:
    # The vector for [low, middle).
    return held[at.low] if at.low < at.high else 0


cdef inline VectorId rival_of(const View* view, const VectorId* held, const Waiting* at, StateId state) noexcept nogil:
    # The vector of earlier states that feed every slot that this one does, or 0.
    return held[at.low] if at.low < at.high and view.feed_stop[at.low] == view.feed_stop[state] else 0
