# One random outbreak: Dijkstra's algorithm by arrival and then hops, over the edges that transmit.
#
# A vertex passes the infection on only from its one arrival, so each arc is tried at most once. Where transmission is
# rare, the gap to the next arc that transmits is drawn. Elsewhere a draw is made only for an arc that would matter.

from libc.math cimport INFINITY, floor, log, log1p
from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE, draw, scramble
from base.context cimport spend
from base.fitting cimport fit32, whole
from base.heap cimport pop_record, push_record
from base.ids cimport ArcId, StateId, VertexId
from base.memory cimport allocate, make_space, zeros
from base.sorting cimport Record
from base.tuning cimport RARE_PERCENT, SKIMMED_PER_STEP, STEPS_PER_POP

from graph.index cimport Index, first_after
from graph.view cimport Span

from query.features cimport (
    ARRIVE_BY, ARRIVE_SINCE, CHANCE, DURATIONS, FEWER_EDGES, FEWER_ENDS, MAX_HOPS, OWN_LIMITS, Features,
)
from query.goals cimport Goals
from query.labels cimport Labels
from query.question cimport is_blocked
from query.trees cimport Branch, Tree, set_branch


cdef struct Outbreak:
    # A thread keeps one.
    const Goals* goals
    Tree* tree
    double highest          # of the chances that an edge transmits
    const double* by_row    # or NULL, if that holds for all
    uint32_t* bar           # per vertex, `~` of its state, so that 0 lets every arrival pass
    Record* heap            # by time, with the hops as group and the vertex as item
    size_t size
    uint64_t random
    double per_log          # turns the logarithm of a draw into a gap
    double gap              # arcs to pass over before one transmits


cdef inline Features supported() noexcept nogil:
    return FEWER_EDGES | DURATIONS | MAX_HOPS | CHANCE | OWN_LIMITS | FEWER_ENDS | ARRIVE_BY | ARRIVE_SINCE


cdef inline void open_outbreak(Outbreak* outbreak, const Goals* goals, Tree* tree) noexcept nogil:
    outbreak.goals, outbreak.tree = goals, tree
    outbreak.highest, outbreak.by_row = goals.question.highest_probability, goals.asked.probabilities
    outbreak.bar = zeros(goals.ctx, goals.index.shape.n_vertices)
    outbreak.heap = <Record*>allocate(goals.ctx, 0, 0)
    outbreak.per_log = 1 / log1p(-outbreak.highest) if outbreak.highest > 0 else -INFINITY


cdef inline bint is_rare(const Outbreak* outbreak) noexcept nogil:
    return 100 * outbreak.highest < <double>RARE_PERCENT


cdef inline double uniform(Outbreak* outbreak) noexcept nogil:
    # Between 0 and 1, and never either.
    return (<double><int64_t>(draw(&outbreak.random) >> 12) + 0.5) / 4503599627370496.0


cdef inline double next_gap(Outbreak* outbreak) noexcept nogil:
    return floor(log(uniform(outbreak)) * outbreak.per_log)


cdef inline bint transmits(Outbreak* outbreak, ArcId arc) noexcept nogil:
    # Skipping has already picked the arc with the highest chance.
    cdef double picked = outbreak.highest if is_rare(outbreak) else 1
    cdef double chance = outbreak.highest
    if outbreak.by_row != NULL:
        chance = outbreak.by_row[outbreak.goals.index.arc_row[arc]]
    return chance >= picked or uniform(outbreak) * picked < chance


cdef inline void expose(Outbreak* outbreak, ArcId arc, VertexId carrier, uint32_t hops) noexcept nogil:
    # The arc arrives no later than its vertex is known to be infected.
    cdef const Goals* goals = outbreak.goals
    cdef StateId state = goals.index.arc_state[arc]
    cdef VertexId vertex = goals.index.state_vertex[state]
    cdef int64_t time = goals.index.state_time[state]
    cdef Branch known = outbreak.tree.branches[vertex]
    cdef bint is_tie = known.hops and known.state == state
    if is_tie and (known.hops < hops or (known.hops == hops and known.parent <= carrier)):
        return
    if vertex == goals.labels.source or time > goals.rule.until or is_blocked(&goals.rule, vertex):
        return
    if not transmits(outbreak, arc):
        return
    set_branch(outbreak.tree, vertex, Branch(state, carrier, hops))
    if not is_tie or known.hops > hops:
        make_space(goals.ctx, &outbreak.heap, outbreak.size + 1, sizeof(Record))
        push_record(outbreak.heap, outbreak.size, Record(key=time, group=hops, item=vertex), True)
        outbreak.size, outbreak.bar[vertex] = outbreak.size + 1, ~state


cdef inline bint is_late(const Index* index, const uint32_t* bar, size_t arc) noexcept nogil:
    return ~index.arc_state[arc] < bar[index.state_vertex[index.arc_state[arc]]]


cdef inline ArcId next_in_time(const Index* index, const uint32_t* bar, size_t arc, size_t stop) noexcept nogil:
    # Most arcs come too late, so this is where the time goes.
    while arc + 4 <= stop and (
        is_late(index, bar, arc) and is_late(index, bar, arc + 1) and is_late(index, bar, arc + 2)
        and is_late(index, bar, arc + 3)
    ):
        arc += 4
    while arc < stop and is_late(index, bar, arc):
        arc += 1
    return fit32(arc)


cdef inline void expose_all(Outbreak* outbreak, VertexId carrier, uint32_t hops, Span slots) noexcept nogil:
    cdef const Index* index = outbreak.goals.index
    cdef const uint32_t* bar = outbreak.bar
    slots.stop = first_after(index.slot_time, slots.first, slots.stop, outbreak.goals.rule.until)
    cdef ArcId arc, first = index.arc_start[slots.first], stop = index.arc_start[slots.stop]
    spend(outbreak.goals.ctx, STEPS_PER_POP + (stop - first) // SKIMMED_PER_STEP)
    if not is_rare(outbreak):
        arc = next_in_time(index, bar, first, stop)
        while arc < stop:
            expose(outbreak, arc, carrier, hops)
            arc = next_in_time(index, bar, arc + 1, stop)
        return
    while outbreak.gap < stop - first:
        arc = first + fit32(whole(outbreak.gap))
        first, outbreak.gap = arc + 1, next_gap(outbreak)
        if not is_late(index, bar, arc):
            expose(outbreak, arc, carrier, hops)
    outbreak.gap -= stop - first


cdef inline void spread_at_random(Outbreak* outbreak, uint64_t seed, uint32_t run) noexcept nogil:
    # After `start_from`. Fills in the tree, which depends on the seed, the run and the source alone.
    cdef const Labels* labels = &outbreak.goals.labels
    cdef const Tree* tree = outbreak.tree
    cdef Record first
    cdef Branch branch
    cdef bint is_current
    cdef uint32_t i
    outbreak.random, outbreak.size = scramble(draw(&seed) ^ (<uint64_t>run << 32 | labels.source)), 0
    outbreak.gap, outbreak.bar[labels.source] = next_gap(outbreak), NONE
    expose_all(outbreak, labels.source, 1, Span(labels.first_exit, labels.stop_exit))
    while outbreak.size:
        first = pop_record(outbreak.heap, outbreak.size, True)
        outbreak.size, branch = outbreak.size - 1, tree.branches[first.item]
        is_current = branch.hops == first.group and labels.view.state_time[branch.state] == first.key
        if is_current and branch.hops < outbreak.goals.rule.max_hops:
            expose_all(
                outbreak, first.item, branch.hops + 1,
                Span(labels.view.feed_first[branch.state], labels.view.feed_stop[branch.state]),
            )
    outbreak.bar[labels.source] = 0
    for i in range(tree.count):
        outbreak.bar[tree.vertices[i]] = 0
