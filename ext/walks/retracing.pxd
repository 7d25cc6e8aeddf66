# Whether a path leads to a visit of the scan: a search back along the visits themselves, with no copy of the graph.
#
# It goes depth first, and each visit tries the way by which it last had a path. So a search mends only what clashes
# with its own suffix. A visit that fails remembers its blockers (see failures.pxd).
# What takes long is left to the rounds.

from libc.stdint cimport INT64_MIN, uint16_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE, UNLIMITED
from base.context cimport Context, spend
from base.fitting cimport fit32, flag
from base.ids cimport SlotId, VertexId
from base.memory cimport allocate, make_space
from base.tuning cimport READ_PER_STEP, STEPS_PER_FAILURE

from query.features cimport ARRIVE_BY, FEWER_EDGES, FEWER_ENDS, NO_OBJECTIVE, PATH_EDGES, Features
from query.goals cimport Goals
from query.labels cimport Label, LabelId, Labels, add_label, grow_labels
from query.replay cimport checked_arc
from query.sinks cimport FOUND, REFUTED, UNKNOWN, Outcome

from walks.agenda cimport Agenda, EventId, slot_of
from walks.failures cimport (
    NO_PATH, Failure, FailureId, Failures, Suffix, blame, clear_failures, hand_blames_up, open_failures, open_suffix,
    recall, remember, sift_blames,
)
from walks.visits cimport MUST_LANES, Inlet, Musts, Visit, VisitId, Visits, common_vertex, put


cdef struct Choice:
    VisitId visit
    EventId event
    uint32_t hops


cdef struct VisitFrame:
    VisitId visit
    SlotId slot             # into it, at hand
    uint16_t pushed_out     # of `nearest`, as a tag
    uint32_t first_blame
    uint32_t first_choice   # or NONE while the last way is tried


cdef struct Retracing:
    # A thread keeps one.
    Context* ctx
    const Goals* goals
    Labels* labels
    Visits* visits
    const Agenda* agenda
    VisitFrame* frames
    uint32_t depth
    Choice* choices
    size_t n_choices
    Suffix suffix
    Musts nearest   # of its vertices
    Failures failures


cdef inline Features supported() noexcept nogil:
    # It knows nothing of hops, costs, colours or levels.
    return FEWER_EDGES | FEWER_ENDS | ARRIVE_BY | NO_OBJECTIVE | PATH_EDGES


cdef inline void open_retracing(
    Context* ctx, Retracing* search, Goals* goals, Visits* visits, const Agenda* agenda
) noexcept nogil:
    search.ctx, search.goals, search.labels = ctx, goals, &goals.labels
    search.visits, search.agenda, search.depth = visits, agenda, 0
    search.frames, search.choices = <VisitFrame*>allocate(ctx, 0, 0), <Choice*>allocate(ctx, 0, 0)
    open_suffix(ctx, &search.suffix, goals.index.shape.n_vertices)
    open_failures(ctx, &search.failures)


cdef inline void drop_frames(Retracing* search) noexcept nogil:
    cdef uint32_t i
    for i in range(search.depth):
        search.suffix.has[search.visits.items[search.frames[i].visit].vertex] = False
    search.depth = 0
    memset(&search.nearest, 0, sizeof(Musts))


cdef inline void clear_retracing(Retracing* search) noexcept nogil:
    drop_frames(search)
    clear_failures(&search.failures)


cdef inline bint is_path(Retracing* search, VisitId visit) noexcept nogil:
    # Whether its own label is one.
    cdef const Label* labels = search.labels.items
    cdef const Visit* visits = search.visits.items
    cdef uint8_t* is_in_way = search.suffix.has
    cdef VisitId repeat = visit
    cdef uint32_t n = 0
    while repeat and not is_in_way[visits[repeat].vertex]:
        is_in_way[visits[repeat].vertex], repeat = flag(True), labels[repeat].parent
    while visit != repeat:
        is_in_way[visits[visit].vertex], visit = flag(False), labels[visit].parent
        n += 1
    spend(search.ctx, 1 + n // READ_PER_STEP)
    return not repeat


cdef inline bint must_clash(Retracing* search, VisitId visit) noexcept nogil:
    cdef VertexId vertex = common_vertex(search.visits.musts + visit, &search.nearest)
    if vertex != NONE:
        blame(&search.suffix, vertex)
    return vertex != NONE


cdef inline bint has_failed(Retracing* search, VisitId visit) noexcept nogil:
    cdef FailureId* first = &search.visits.items[visit].failure
    if first[0] <= NO_PATH:
        return first[0] == NO_PATH
    return recall(&search.suffix, &search.failures, first, UNLIMITED, 0, 0, 0) != NULL


cdef inline void give_up_visit(Retracing* search) noexcept nogil:
    # Every way into the last frame's visit has failed.
    cdef const VisitFrame* frame = search.frames + search.depth - 1
    cdef Visit* visit = search.visits.items + frame.visit
    sift_blames(&search.suffix, frame.first_blame, visit.vertex)
    cdef uint32_t size = fit32(search.suffix.n_blames - frame.first_blame)
    if size:
        remember(&search.suffix, &search.failures, &visit.failure, Failure(0, size, 0, UNLIMITED, INT64_MIN, NONE))
    else:
        visit.failure = NO_PATH
    hand_blames_up(&search.suffix, frame.first_blame)
    search.suffix.has[visit.vertex], search.nearest.tags[visit.vertex % MUST_LANES] = flag(False), frame.pushed_out
    search.depth -= 1
    spend(search.ctx, STEPS_PER_FAILURE)


cdef inline void add_choices(Retracing* search, Inlet inlet) noexcept nogil:
    cdef const Visit* visits = search.visits.items
    cdef VisitId feeder = inlet.feeder
    cdef uint32_t n = 0
    if search.suffix.has[visits[feeder].vertex]:
        blame(&search.suffix, visits[feeder].vertex)
        return
    while visits[feeder].fed.stop > inlet.event:
        make_space(search.ctx, &search.choices, search.n_choices + 1, sizeof(Choice))
        search.choices[search.n_choices] = Choice(feeder, inlet.event, search.labels.items[feeder].hops)
        if visits[feeder].fed.first <= inlet.event and visits[feeder].failure != NO_PATH:
            search.n_choices += not must_clash(search, feeder)
        feeder, n = visits[feeder].earlier, n + 1
        if not feeder:
            break
    spend(search.ctx, 1 + n // READ_PER_STEP)


cdef inline VisitId next_choice(Retracing* search, VisitFrame* frame) noexcept nogil:
    # Another visit from which the frame's could be reached, the nearest to the source first, or NONE.
    cdef Inlet inlet = search.visits.items[frame.visit].inlet
    cdef Choice* choices
    cdef uint32_t i, best
    cdef Choice choice
    if frame.first_choice == NONE:
        frame.first_choice = fit32(search.n_choices)
        add_choices(search, inlet)
        while inlet.next:
            inlet = search.visits.inlets[inlet.next]
            add_choices(search, inlet)
    choices = search.choices
    while search.n_choices > frame.first_choice:
        search.n_choices -= 1
        best = fit32(search.n_choices)
        for i in range(frame.first_choice, fit32(search.n_choices)):
            best = i if choices[i].hops < choices[best].hops else best
        spend(search.ctx, 1 + (search.n_choices - frame.first_choice) // READ_PER_STEP)
        choice, choices[best] = choices[best], choices[search.n_choices]
        if not has_failed(search, choice.visit):
            frame.slot = slot_of(search.agenda, choice.event)
            return choice.visit
    return NONE


cdef inline void label_suffix(Retracing* search) noexcept nogil:
    # It shares the labels of earlier paths for as long as it agrees with them.
    cdef Labels* labels = search.labels
    cdef uint32_t depth
    cdef VisitId own, before = 0
    cdef LabelId path = 0
    cdef Visit* visit
    cdef Label hop
    grow_labels(search.ctx, labels, search.depth)
    for depth in range(search.depth, 0, -1):
        own = search.frames[depth - 1].visit
        visit = search.visits.items + own
        if labels.items[own].parent == path:
            visit.path = own
        elif not visit.path or labels.items[visit.path].parent != path:
            hop = Label(labels.items[own].state, search.frames[depth - 1].slot, path, search.depth - depth + 1)
            checked_arc(search.goals, labels.items[path].state if path else NONE, hop.slot, hop.state)
            visit.path = add_label(labels, hop, 0)
        visit.came_from, before, path = before, own, visit.path


cdef inline Outcome retrace(Retracing* search, VisitId visit, uint64_t budget) noexcept nogil:
    # A path that is found becomes the visit's `path`.
    cdef const Visit* visits = search.visits.items
    cdef const Label* labels = search.labels.items
    cdef uint64_t last_step = search.ctx.steps + budget
    cdef LabelId way
    cdef VertexId vertex
    cdef VisitFrame* frame
    search.suffix.n_blames = search.n_choices = 0
    if visits[visit].failure == NO_PATH:
        return REFUTED
    while visit and search.ctx.steps < last_step:
        make_space(search.ctx, &search.frames, search.depth + 1, sizeof(VisitFrame))
        frame, vertex = search.frames + search.depth, visits[visit].vertex
        way = visits[visit].path if visits[visit].path else visit
        frame[0] = VisitFrame(
            visit, labels[way].slot, search.nearest.tags[vertex % MUST_LANES], fit32(search.suffix.n_blames), NONE
        )
        put(&search.nearest, vertex)
        search.depth, search.suffix.has[vertex] = search.depth + 1, flag(True)
        search.ctx.steps += 1
        visit = visits[visit].came_from if visits[visit].path else labels[visit].parent
        if not (search.suffix.has[visits[visit].vertex] or must_clash(search, visit) or has_failed(search, visit)):
            continue
        visit = next_choice(search, frame)
        while visit == NONE:
            give_up_visit(search)
            if not search.depth:
                return REFUTED
            frame -= 1
            visit = next_choice(search, frame)
    if not visit:
        label_suffix(search)
    drop_frames(search)
    return UNKNOWN if visit else FOUND
