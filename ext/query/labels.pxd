# The walks and paths known from one source, as a tree of labels.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE, capped_sum
from base.context cimport Context, past_limit
from base.fitting cimport fit32
from base.ids cimport ArcId, RowId, SlotId, StateId, VertexId
from base.memory cimport allocate_zeros, make_space

from structs cimport OBJECTIVE_ANY, OBJECTIVE_EARLIEST

from graph.view cimport View, arc_with_row, first_arc
from graph.waits cimport Graph

from query.objective cimport Objective, edge_cost, elapsed, value_for

ctypedef uint32_t LabelId   # 0 is the source's, and as a rival or a goal's path means "none"


cdef struct Label:
    # A walk, as its last link and the label of the rest.
    StateId state
    SlotId slot
    LabelId parent
    uint32_t hops


cdef struct Labels:
    # A label has more hops than its parent, whose state feeds its slot. Only one that stands for a path that was never
    # built (see `offer_proof` and from_ends.pxd) has no link, and nobody asks for its edges.
    View view
    Objective objective
    VertexId source
    SlotId first_exit   # the slots by which the source may leave
    SlotId stop_exit
    RowId only_row      # by which it must leave, or NONE
    const RowId* arc_row
    Label* items
    uint64_t* costs     # per label, if the objective is a cost
    int64_t* left_at    # per label, its first departure; NULL unless the duration is limited
    size_t count


cdef inline void open_labels(
    Context* ctx, Labels* labels, const Graph* graph, const Objective* objective, bint capped
) noexcept nogil:
    labels.view, labels.objective, labels.count = graph.view, objective[0], 1
    labels.arc_row = graph.index.arc_row
    labels.items = <Label*>allocate_zeros(ctx, 1, sizeof(Label))
    labels.costs = <uint64_t*>allocate_zeros(ctx, 1, sizeof(uint64_t))
    labels.left_at = <int64_t*>allocate_zeros(ctx, 1, sizeof(int64_t)) if capped else NULL


cdef inline VertexId vertex_of(const Labels* labels, LabelId label) noexcept nogil:
    return labels.view.state_vertex[labels.items[label].state] if label else labels.source


cdef inline int64_t time_of(const Labels* labels, LabelId label) noexcept nogil:
    return labels.view.state_time[labels.items[label].state]


cdef inline SlotId first_fed(const Labels* labels, LabelId label) noexcept nogil:
    return labels.view.feed_first[labels.items[label].state] if label else labels.first_exit


cdef inline SlotId stop_fed(const Labels* labels, LabelId label) noexcept nogil:
    return labels.view.feed_stop[labels.items[label].state] if label else labels.stop_exit


cdef inline ArcId arc_of(const Labels* labels, Label hop) noexcept nogil:
    cdef ArcId arc = first_arc(&labels.view, hop.slot, hop.state)
    if hop.hops == 1 and labels.only_row != NONE:
        return arc_with_row(labels.arc_row, arc, labels.view.arc_start[hop.slot + 1], labels.only_row)
    return arc


cdef inline uint64_t cost_of(const Labels* labels, LabelId label) noexcept nogil:
    return labels.costs[label] if labels.objective.has_cost else 0


cdef inline int64_t departure_by(const Labels* labels, LabelId label, SlotId slot) noexcept nogil:
    # When the walk that goes on by this slot left the source.
    return labels.left_at[label] if label else labels.view.slot_time[slot]


cdef inline uint64_t value_of(const Labels* labels, LabelId label) noexcept nogil:
    return value_for(&labels.objective, labels.items[label].hops, cost_of(labels, label))


cdef inline bint would_beat(const Labels* labels, uint64_t value, int64_t time, LabelId rival) noexcept nogil:
    if not rival or labels.objective.kind == OBJECTIVE_ANY:
        return not rival
    cdef uint64_t rival_value = value_of(labels, rival)
    return value < rival_value or (value == rival_value and time < time_of(labels, rival))


cdef inline bint beats(const Labels* labels, LabelId label, LabelId rival) noexcept nogil:
    if labels.objective.kind == OBJECTIVE_EARLIEST:
        return not rival or time_of(labels, label) < time_of(labels, rival)
    return would_beat(labels, value_of(labels, label), time_of(labels, label), rival)


cdef inline uint64_t cost_to_leave(const Labels* labels, LabelId label, SlotId slot) noexcept nogil:
    if not label or not labels.objective.has_cost:
        return 0
    cdef uint64_t wait = elapsed(&labels.objective, time_of(labels, label), labels.view.slot_time[slot])
    return capped_sum(labels.costs[label], wait)


cdef inline uint64_t cost_to_arrive(const Labels* labels, uint64_t cost, SlotId slot, StateId state) noexcept nogil:
    # Of a walk that has cost so much when it leaves by the slot.
    return capped_sum(cost, edge_cost(&labels.objective, labels.view.slot_time[slot], labels.view.state_time[state]))


cdef inline void grow_labels(Context* ctx, Labels* labels, size_t more) noexcept nogil:
    if labels.count + more >= NONE:
        past_limit(ctx, "the walks from one source are too many to number; lower the hops")
    make_space(ctx, &labels.items, labels.count + more, sizeof(Label))
    if labels.objective.has_cost:
        make_space(ctx, &labels.costs, labels.count + more, sizeof(uint64_t))
    if labels.left_at != NULL:
        make_space(ctx, &labels.left_at, labels.count + more, sizeof(int64_t))


cdef inline LabelId add_label(Labels* labels, Label label, uint64_t cost) noexcept nogil:
    labels.items[labels.count] = label
    if labels.objective.has_cost:
        labels.costs[labels.count] = cost
    if labels.left_at != NULL:
        labels.left_at[labels.count] = departure_by(labels, label.parent, label.slot)
    labels.count += 1
    return fit32(labels.count - 1)
