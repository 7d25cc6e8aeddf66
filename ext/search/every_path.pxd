# Lists every path to a sink that the shortlist would take, by the depth-first search, which goes on after each.
#
# A frame that has led to a path is not remembered as a failure. All others are, as in Johnson's algorithm for cycles,
# but per state and not per vertex, since failing at one time says nothing of another.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport NONE, UNLIMITED, bit, capped_sum
from base.ids cimport NodeId
from base.sorting cimport Record
from base.values cimport MAX_MOTIF

from graph.region cimport Region

from query.cutoffs cimport limits_to_list
from query.doors cimport offer_chain
from query.motif cimport Motif, can_share_out, take_color
from query.sinks cimport FOUND, UNKNOWN, Limits, Outcome

from search.choices cimport Frame, Search, describe_child, fewest_hops
from search.depth_first cimport route_suffix, search_state


cdef inline bint is_first_coloring(const Search* search) noexcept nogil:
    # Vertices with several colours can spend a motif in several ways. Only the way that is tried first counts.
    cdef const Motif* motif = &search.rule.motif
    cdef const Region* region = search.region
    cdef uint64_t colors[<int>MAX_MOTIF]
    cdef uint64_t rest[<int>MAX_MOTIF]
    cdef uint64_t untried, left, entries = motif.entries
    cdef int i, later, n = search.depth // 2 + 1
    for i in range(n):
        colors[i] = motif.colors[region.index_vertex[search.frames[2 * i].vertex]]
    colors[n] = motif.colors[region.index_source]
    for i in range(n):
        untried = entries & colors[i]
        left = entries & ~bit(take_color(motif, &untried))
        while left != search.frames[2 * i].need:
            for later in range(i + 1, n + 1):
                rest[later - i - 1] = colors[later] & left
            if can_share_out(rest, n - i):
                return False
            left = entries & ~bit(take_color(motif, &untried))
        entries = left
    return True


cdef inline void drop_choices(Search* search, Frame* frame) noexcept nogil:
    # Those that the frame's new limits rule out.
    cdef const Region* region = search.region
    cdef size_t i, kept = frame.next_choice
    cdef Frame child
    cdef Record choice
    for i in range(frame.next_choice, frame.stop_choice):
        choice = search.choices[kept] = search.choices[i]
        describe_child(search, frame, choice.item, choice.group, &child)
        if <uint64_t>fewest_hops(search, &child) + (child.node >= region.n_states) <= frame.hops_left:
            kept += region.cost == NULL or capped_sum(region.cost[child.node], child.cost_on) <= frame.cost_left
    search.ctx.steps += frame.stop_choice - frame.next_choice
    frame.stop_choice = kept


cdef inline void tighten_frames(Search* search, Limits limits) noexcept nogil:
    cdef uint64_t cost = 0
    cdef uint32_t depth, hops
    cdef Frame* frame
    search.limits = limits
    for depth in range(search.depth):
        frame = search.frames + depth
        hops, cost = (depth + 1) // 2, capped_sum(cost, frame.cost_on)
        if hops > limits.max_hops or cost > limits.max_cost:
            frame.next_choice = frame.stop_choice
        else:
            frame.hops_left = limits.max_hops - (hops if limits.max_hops != NONE else 0)
            frame.cost_left = limits.max_cost - (cost if limits.max_cost != UNLIMITED else 0)
            drop_choices(search, frame)


cdef inline Outcome list_and_go_on(Search* search, NodeId exit) noexcept nogil:
    cdef NodeId sink = search.frames[0].node
    cdef Limits limits
    search.n_fruitful = search.depth
    if search.rule.motif.colors == NULL or is_first_coloring(search):
        route_suffix(search, exit)
        offer_chain(search.doors)
    if not limits_to_list(search.doors, search.region.time[sink], &limits):
        return FOUND
    if limits.max_hops != search.limits.max_hops or limits.max_cost != search.limits.max_cost:
        tighten_frames(search, limits)
    return UNKNOWN


cdef inline void list_paths_to(Search* search, NodeId sink) noexcept nogil:
    cdef Limits limits
    search.at_source = list_and_go_on
    if not search.region.dead[sink] and limits_to_list(search.doors, search.region.time[sink], &limits):
        search_state(search, sink, limits, UNLIMITED)
