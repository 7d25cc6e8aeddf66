# Links: every hop that may follow each state, written out.
#
# Under a rule on levels few slots of a range follow a state, and finding them takes a long chain of cache misses. So
# walks get them as a list, for the states whose range is short, as long as that stays about as small as the graph.

from libc.stdint cimport uint32_t

from base.bits cimport NONE, prefetch
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport ArcId, SlotId, StateId
from base.memory cimport allocate, make_space
from base.tuning cimport LEVELS_AHEAD, LINKS_PER_ARC, MOST_LINKED_ARCS

from graph.view cimport Link, Span, View


cdef inline uint32_t arcs_in_range(const View* view, StateId state) noexcept nogil:
    return view.arc_start[view.feed_stop[state]] - view.arc_start[view.feed_first[state]]


cdef inline bint is_linked(const View* view, StateId state) noexcept nogil:
    # A state that is not has one link, which leads nowhere.
    cdef uint32_t first = view.link_start[state]
    return first == view.link_start[state + 1] or view.links[first].slot != NONE


cdef inline uint32_t hops_after(const View* view, StateId state) noexcept nogil:
    # At most so many may follow it.
    if view.links != NULL and is_linked(view, state):
        return view.link_start[state + 1] - view.link_start[state]
    return arcs_in_range(view, state)


cdef inline size_t write_links(const View* view, StateId state, Link* links) noexcept nogil:
    cdef Span levels = view.allowed[view.state_level[state]]
    cdef SlotId slot
    cdef ArcId arc
    cdef size_t n = 0
    for slot in range(view.feed_first[state], view.feed_stop[state]):
        if view.slot_level[slot] - levels.first < levels.stop - levels.first:
            for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
                links[n] = Link(slot, view.arc_state[arc])
                n += 1
    return n


cdef inline void link_states(Context* ctx, View* view) noexcept nogil:
    if view.allowed == NULL or view.seats != NULL:
        return
    cdef size_t n = 0, n_all = view.arc_start[view.n_slots]
    cdef size_t most = min(LINKS_PER_ARC * n_all, <size_t>NONE // 2 - MOST_LINKED_ARCS)
    cdef StateId state
    cdef uint32_t n_arcs
    view.link_start = <uint32_t*>allocate(ctx, <size_t>view.n_states + 1, sizeof(uint32_t))
    view.links = <Link*>allocate(ctx, view.n_states, sizeof(Link))
    for state in range(view.n_states):
        if state + LEVELS_AHEAD < view.n_states:
            prefetch(view.allowed + view.state_level[state + LEVELS_AHEAD])
        spend(ctx, 1)
        view.link_start[state], n_arcs = fit32(n), arcs_in_range(view, state)
        make_space(ctx, &view.links, n + MOST_LINKED_ARCS, sizeof(Link))
        if n_arcs <= MOST_LINKED_ARCS and n < most:
            n += write_links(view, state, view.links + n)
        elif n_arcs:
            view.links[n] = Link(NONE, NONE)
            n += 1
    view.link_start[view.n_states] = fit32(n)
