# The earliest paths from one source in one scan through time, for graphs in which walks keep meeting the same vertices.
#
# Each visit carries some of the vertices that every path to it has passed, and no walk goes on to one of those. That
# ends most of the walks that no path follows, such as those that go to and fro within a group. A vertex's first visit
# is decided there and then, so that a visit without a path does not spread. Edges that chain within one instant are
# crossed again until nothing changes.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

from base.bits cimport NONE
from base.context cimport Context, spend
from base.fitting cimport fit32, flag
from base.ids cimport ArcId, SlotId, VertexId
from base.memory cimport allocate, allocate_zeros, append_id, make_space, numbers
from base.sorting cimport Record
from base.tuning cimport (
    FEWEST_RIVALS_THINNED, FIRST_LOOKS, FIRST_SCAN_REVIEW, LEAST_RETRACING_DIVISOR, LOOKS_PER_ARC,
    MOST_RETRACING_BUDGETS, READ_PER_STEP, RETRACING_PER_VISIT, STEPS_PER_POP, STEPS_PER_VISIT, VISITS_PER_VERTEX,
)

from graph.view cimport Span

from query.features cimport ARRIVE_BY, FEWER_EDGES, FEWER_ENDS, NO_OBJECTIVE, PATH_EDGES, Features
from query.goals cimport Goals, may_end, note_walk
from query.labels cimport Label, LabelId, Labels
from query.question cimport is_blocked, is_possible_end
from query.sinks cimport FOUND, UNKNOWN, Outcome

from walks.agenda cimport (
    Agenda, EventId, Move, add_event, clear_agenda, drop_first, event_after, events_for, first_event, grow_agenda,
    move_at, moves_of, open_agenda, slot_of,
)
from walks.extending cimport Departure, Walks
from walks.failures cimport NO_PATH
from walks.retracing cimport Retracing, clear_retracing, is_path, open_retracing, retrace
from walks.visits cimport (
    Inlet, Musts, Visit, VisitId, Visits, grow_visits, holds, is_within, meet, open_visits, put, shared,
)


cdef enum Standing:
    WANTED
    IN_DOUBT    # an earlier visit was left undecided
    DONE        # it has its answer, or is no end


cdef struct ScanVertex:
    # What goes on at a vertex. It starts as zeros.
    VisitId newest
    VisitId rival       # the newest that may add something
    EventId stop        # of the events that are fed
    uint32_t n_rivals   # after they were last thinned
    uint8_t is_touched
    uint8_t is_waiting  # on the agenda
    uint8_t is_queued
    uint8_t standing


cdef struct Queued:
    VertexId vertex
    EventId event


cdef struct Listed:
    LabelId* labels
    size_t count


cdef struct Scan:
    # A thread keeps one.
    Context* ctx
    Walks* walks
    Labels* labels
    Agenda agenda       # of each waiting vertex, its next event
    Visits visits
    Retracing search
    ScanVertex* vertices
    VertexId* touched   # the vertices that have a visit
    size_t n_touched
    Queued* queue       # of this instant
    size_t n_queued
    int64_t now
    VisitId first_now   # the first of this instant
    VisitId* feeders    # scratch
    Listed plain        # paths, at most one for each vertex: the visits' own labels
    Listed mended       # and those of retracing
    Listed doubted      # visits
    uint64_t allowance  # steps left for retracing
    int64_t looks_left  # at visits and inlets, which the arcs earn
    bint retraces
    uint64_t n_ever_visited


cdef inline Features supported() noexcept nogil:
    # Any path to a state must be as good as any other, and an edge must arrive in the instant in which it leaves.
    return FEWER_EDGES | FEWER_ENDS | ARRIVE_BY | NO_OBJECTIVE | PATH_EDGES


cdef inline void open_scan(Scan* scan, Walks* walks, bint retraces) noexcept nogil:
    # It starts as zeros.
    cdef Context* ctx = walks.ctx
    cdef size_t n_vertices = walks.goals.index.shape.n_vertices
    scan.ctx, scan.walks, scan.labels = ctx, walks, &walks.goals.labels
    scan.vertices, scan.retraces = <ScanVertex*>allocate_zeros(ctx, n_vertices, sizeof(ScanVertex)), retraces
    scan.touched, scan.queue = numbers(ctx, 0), <Queued*>allocate(ctx, 0, 0)
    scan.feeders, scan.doubted.labels = numbers(ctx, 0), numbers(ctx, 0)
    scan.plain.labels, scan.mended.labels = numbers(ctx, 0), numbers(ctx, 0)
    open_agenda(ctx, &scan.agenda, &scan.labels.view)
    open_visits(ctx, &scan.visits)
    open_retracing(ctx, &scan.search, &walks.goals, &scan.visits, &scan.agenda)


cdef inline void touch(Scan* scan, VertexId vertex) noexcept nogil:
    cdef const Goals* goals = &scan.walks.goals
    grow_agenda(scan.ctx, &scan.agenda, scan.n_touched + 1)
    append_id(scan.ctx, &scan.touched, &scan.n_touched, vertex)
    scan.vertices[vertex].is_touched = True
    if not is_possible_end(goals.index, &goals.rule, &goals.wanted, vertex):
        scan.vertices[vertex].standing = DONE


cdef inline void enqueue(Scan* scan, VertexId vertex, EventId event) noexcept nogil:
    make_space(scan.ctx, &scan.queue, scan.n_queued + 1, sizeof(Queued))
    scan.queue[scan.n_queued], scan.vertices[vertex].is_queued = Queued(vertex, event), flag(True)
    scan.n_queued += 1


cdef inline void wait_for(Scan* scan, VertexId vertex, EventId event) noexcept nogil:
    scan.vertices[vertex].is_waiting = event < scan.vertices[vertex].stop
    if scan.vertices[vertex].is_waiting:
        add_event(&scan.agenda, vertex, event)


cdef inline void pass_along(Scan* scan, Move move) noexcept nogil:
    # Its visit is new, or has changed.
    cdef ScanVertex* at = scan.vertices + move.head
    cdef EventId event = move.fed.first
    if event == move.fed.stop:
        return
    at.stop = move.fed.stop
    if move.chains:
        if not at.is_queued:
            enqueue(scan, move.head, event)
        event = event_after(&scan.agenda, event)
    if not at.is_waiting:
        wait_for(scan, move.head, event)


cdef inline size_t thin_rivals(Scan* scan, VisitId* feeders, size_t n) noexcept nogil:
    # Drops for good the feeders that newer ones make needless. Where three share only what a feeder has too, any vertex
    # that it could go on to leaves two of them, which pass on no more than it would.
    cdef const Musts* musts = scan.visits.musts
    cdef const Label* labels = scan.labels.items
    cdef VisitId feeder, last
    cdef uint32_t hops = NONE, a, b, c
    cdef size_t i, kept = 1
    cdef Musts common
    for i in range(1, n):
        feeder, last = feeders[i], feeders[kept - 1]
        if labels[last].hops <= labels[feeder].hops and is_within(musts + last, musts + feeder):
            continue
        if hops <= labels[feeder].hops and is_within(&common, musts + feeder):
            continue
        scan.visits.items[last].rival, feeders[kept] = feeder, feeder
        kept += 1
        if kept >= 3:
            common = shared(musts + feeder, musts + last, musts + feeders[kept - 3])
            a, b, c = labels[feeder].hops, labels[last].hops, labels[feeders[kept - 3]].hops
            hops = max(min(a, b), min(max(a, b), c))
    scan.visits.items[feeders[kept - 1]].rival = 0
    return kept


cdef inline void renew_rivals(Scan* scan, ScanVertex* at, EventId event) noexcept nogil:
    # A visit that turns out to have no path makes none needless after all.
    cdef Visit* visits = scan.visits.items
    cdef VisitId* link = &at.rival
    cdef VisitId own = at.newest
    while own and visits[own].fed.stop > event:
        if visits[own].failure != NO_PATH:
            link[0], link = own, &visits[own].rival
        own, scan.looks_left = visits[own].earlier, scan.looks_left - 1
    link[0] = 0


cdef inline size_t list_feeders(Scan* scan, ScanVertex* at, EventId event) noexcept nogil:
    cdef Visit* visits = scan.visits.items
    cdef VisitId feeder = at.rival
    cdef size_t n = 0
    while feeder and visits[feeder].fed.stop > event:
        if visits[feeder].failure == NO_PATH:
            renew_rivals(scan, at, event)
            feeder, n = at.rival, 0
            continue
        make_space(scan.ctx, &scan.feeders, n + 1, sizeof(VisitId))
        scan.feeders[n] = feeder
        n += visits[feeder].fed.first <= event
        feeder, scan.looks_left = visits[feeder].rival, scan.looks_left - 1
    if n >= 2 * at.n_rivals + FEWEST_RIVALS_THINNED:
        n = at.n_rivals = fit32(thin_rivals(scan, scan.feeders, n))
    at.n_rivals = fit32(min(at.n_rivals, n))
    return n


cdef inline void add_inlet(Scan* scan, Visit* visit, Inlet new) noexcept nogil:
    cdef Visits* visits = &scan.visits
    cdef Inlet* inlet = &visit.inlet
    while inlet.event != new.event and inlet.next:
        inlet, scan.looks_left = visits.inlets + inlet.next, scan.looks_left - 1
    if inlet.event == new.event:
        inlet.feeder, inlet.nearest = new.feeder, new.nearest
    else:
        visits.inlets[visits.n_inlets], inlet.next = new, fit32(visits.n_inlets)
        visits.n_inlets += 1


cdef inline void take_arcs(Scan* scan, VertexId tail, EventId event) noexcept nogil:
    cdef Labels* labels = scan.labels
    cdef ArcId arc
    cdef VisitId feeder, parent, own, newest = scan.vertices[tail].newest
    cdef uint32_t hops
    cdef SlotId slot = slot_of(&scan.agenda, event)
    cdef Span arcs = moves_of(&scan.agenda, event)
    cdef size_t i, n_feeders = 1
    cdef const VisitId* feeders = &newest
    cdef ScanVertex* at
    cdef Musts passed
    cdef Move move
    cdef Inlet inlet
    if tail != labels.source:
        n_feeders = list_feeders(scan, scan.vertices + tail, event)
        feeders = scan.feeders
    grow_visits(scan.ctx, &scan.visits, labels, arcs.stop - arcs.first)
    cdef Visit* visits = scan.visits.items
    cdef Musts* musts = scan.visits.musts
    for arc in range(arcs.first, arcs.stop):
        move = move_at(&scan.agenda, arc, scan.now)
        at = scan.vertices + move.head
        if move.head == labels.source or (at.standing == DONE and move.fed.first == move.fed.stop):
            continue
        hops = NONE
        for i in range(n_feeders):
            feeder = feeders[i]
            if holds(musts + feeder, move.head):
                continue
            if hops == NONE:
                passed = musts[feeder]
            else:
                meet(&passed, musts + feeder)
            if labels.items[feeder].hops + 1 < hops:
                parent, hops = feeder, labels.items[feeder].hops + 1
        if hops == NONE or is_blocked(&scan.walks.goals.rule, move.head):
            continue
        put(&passed, tail)
        own, inlet = at.newest, Inlet(event, newest, parent, 0)
        if own < scan.first_now:
            if not at.is_touched:
                touch(scan, move.head)
            own = fit32(labels.count)
            labels.items[own], labels.count, musts[own] = Label(move.state, slot, parent, hops), own + 1, passed
            visits[own] = Visit(move.head, move.fed, at.newest, at.rival, inlet, 0, 0, 0)
            if move.fed.first < move.fed.stop:
                at.rival = own
            at.newest = own
        else:
            add_inlet(scan, visits + own, inlet)
            if hops < labels.items[own].hops:
                labels.items[own] = Label(move.state, slot, parent, hops)
            elif is_within(musts + own, &passed):
                continue
            meet(musts + own, &passed)
        pass_along(scan, move)
    scan.looks_left += (arcs.stop - arcs.first) * (LOOKS_PER_ARC - <int64_t>n_feeders)
    spend(scan.ctx, STEPS_PER_POP + (arcs.stop - arcs.first) * (STEPS_PER_VISIT + n_feeders // READ_PER_STEP))


cdef inline bint cross_instant(Scan* scan) noexcept nogil:
    # Says whether one was left.
    if not scan.agenda.size:
        return False
    cdef Record next = first_event(&scan.agenda)
    cdef size_t n_served = 0
    scan.now, scan.first_now, scan.n_queued = next.key, fit32(scan.labels.count), 0
    if scan.now > scan.walks.goals.rule.until:
        return False
    while next.key == scan.now:
        drop_first(&scan.agenda, next.item)
        enqueue(scan, next.group, next.item)
        wait_for(scan, next.group, event_after(&scan.agenda, next.item))
        if not scan.agenda.size:
            break
        next = first_event(&scan.agenda)
    while n_served < scan.n_queued and scan.looks_left >= 0:
        scan.vertices[scan.queue[n_served].vertex].is_queued = False
        take_arcs(scan, scan.queue[n_served].vertex, scan.queue[n_served].event)
        n_served += 1
    return True


cdef inline Outcome retrace_within_means(Scan* scan, VisitId own, bint is_first) noexcept nogil:
    # Its steps are earned by the visits, and a search that gives up loses all that were saved: the
    # next would likely fail at the same place, and the rounds have better means for that.
    cdef uint64_t before = scan.ctx.steps, budget = scan.walks.goals.question.asked.switches.first_budget
    budget = min(scan.allowance, MOST_RETRACING_BUDGETS * budget) + is_first * (budget // LEAST_RETRACING_DIVISOR)
    cdef Outcome outcome = retrace(&scan.search, own, budget)
    scan.allowance -= scan.allowance if outcome == UNKNOWN else min(scan.allowance, scan.ctx.steps - before)
    return outcome


cdef inline void decide_visit(Scan* scan, VisitId own) noexcept nogil:
    cdef Visit* visit = scan.visits.items + own
    cdef ScanVertex* at = scan.vertices + visit.vertex
    cdef Listed* answers = &scan.plain
    cdef Outcome outcome = UNKNOWN
    if is_path(&scan.search, own):
        outcome = FOUND
        visit.path, visit.came_from = own, scan.labels.items[own].parent
    elif scan.retraces:
        outcome, answers = retrace_within_means(scan, own, at.standing == WANTED), &scan.mended
    if outcome == FOUND:
        at.standing = DONE
        note_walk(&scan.walks.goals, own)
        append_id(scan.ctx, &answers.labels, &answers.count, visit.path)
    elif outcome == UNKNOWN:
        at.standing = IN_DOUBT
        append_id(scan.ctx, &scan.doubted.labels, &scan.doubted.count, own)


cdef inline void note_doubts(Scan* scan) noexcept nogil:
    # Only at the end, since a search for a later visit may still refute one.
    cdef size_t i
    for i in range(scan.doubted.count):
        if scan.visits.items[scan.doubted.labels[i]].failure != NO_PATH:
            note_walk(&scan.walks.goals, scan.doubted.labels[i])


cdef inline void start_scan(Scan* scan) noexcept nogil:
    cdef size_t i
    clear_retracing(&scan.search)
    for i in range(scan.n_touched):
        scan.vertices[scan.touched[i]] = ScanVertex(0, 0, 0, 0, False, False, False, WANTED)
    clear_agenda(&scan.agenda)
    scan.n_touched = scan.plain.count = scan.mended.count = scan.doubted.count = 0
    scan.visits.n_inlets, scan.looks_left = 1, FIRST_LOOKS
    scan.visits.items[0].vertex = scan.labels.source
    scan.visits.items[0].fed = events_for(&scan.agenda, scan.labels.first_exit, scan.labels.stop_exit)
    scan.allowance = MOST_RETRACING_BUDGETS * scan.walks.goals.question.asked.switches.first_budget


cdef inline bint follow_in_order(Scan* scan) noexcept nogil:
    # Returns False where the walks are quicker breadth first: they seldom meet, or so many meet that lists get long.
    cdef Goals* goals = &scan.walks.goals
    cdef VisitId own, stop
    cdef VertexId source = scan.labels.source
    cdef size_t n_visits = 0, next_review = FIRST_SCAN_REVIEW
    cdef size_t n_ends = goals.wanted.arrivals.n_vertices
    n_ends -= is_possible_end(goals.index, &goals.rule, &goals.wanted, source)
    start_scan(scan)
    touch(scan, source)
    scan.vertices[source].stop = scan.visits.items[0].fed.stop
    wait_for(scan, source, scan.visits.items[0].fed.first)
    while scan.plain.count + scan.mended.count < n_ends and cross_instant(scan):
        if scan.looks_left < 0:
            return False
        stop = fit32(scan.labels.count)
        n_visits += stop - scan.first_now
        scan.n_ever_visited += stop - scan.first_now
        scan.allowance += RETRACING_PER_VISIT * <uint64_t>(stop - scan.first_now)
        if scan.n_touched >= next_review:
            if n_visits < VISITS_PER_VERTEX * scan.n_touched:
                return False
            next_review = 2 * scan.n_touched
        for own in range(scan.first_now, stop):
            if scan.vertices[scan.visits.items[own].vertex].standing != DONE:
                if may_end(goals, scan.labels.items[own].state, 1):
                    decide_visit(scan, own)
    note_doubts(scan)
    return True


cdef inline void hand_to_rounds(Scan* scan) noexcept nogil:
    # Leaves the walks as one_source.pxd does.
    cdef Walks* walks = scan.walks
    cdef const Visit* visits = scan.visits.items
    cdef const Label* labels = scan.labels.items
    cdef VisitId own
    cdef SlotId slot
    cdef Inlet inlet
    cdef size_t i
    make_space(scan.ctx, &walks.departures, scan.labels.count + scan.visits.n_inlets, sizeof(Departure))
    for i in range(scan.n_touched):
        own = scan.vertices[scan.touched[i]].newest
        while own:
            if visits[own].failure != NO_PATH:
                walks.latest[labels[own].state], inlet = own, visits[own].inlet
                while True:
                    slot = slot_of(&scan.agenda, inlet.event)
                    walks.departures[walks.n_departures] = Departure(slot, inlet.nearest)
                    walks.n_departures += 1
                    if not inlet.next:
                        break
                    inlet = scan.visits.inlets[inlet.next]
            own = visits[own].earlier
