# Builds an index from contacts that last, with or without rows and levels.
#
# It sorts the contacts and not their crossings, which may be many times as many. Those are worked out one vertex at a
# time. Contacts go in by their ids or else their times, so arcs side by side have that order.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from base.bits cimport NONE, prefetch, scramble
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport ArcId, LevelId, RowId, StateId, VertexId
from base.memory cimport allocate, allocate_zeros, discard, make_space, numbers
from base.sorting cimport Record, sort_by_key_and_group, sort_records
from base.tuning cimport CONTACTS_AHEAD, RECENT_STOPS

from structs cimport EdgeList

from graph.arcs cimport Arcs, all_go_both_ways, arcs_of, are_alike, rows_in_order
from graph.crossings cimport Crossings, count_arcs, crossing_time, crossings_of
from graph.grouping cimport Grouping, drop_spare, next_pass, open_grouping
from graph.index cimport Index, first_after, first_from, open_rows
from graph.reversal cimport mirrored, reversed_edges
from graph.view cimport Span, first_number


cdef struct Arc:
    StateId state
    RowId row


cdef struct Nodes:
    # States or slots, as they grow.
    uint32_t* first     # per vertex
    int64_t* time
    LevelId* level      # if there are levels
    uint32_t count


cdef struct ContactBuilder:
    Context* ctx
    const EdgeList* edges           # reversed, if backward
    const RowId* order              # of the rows, or NULL
    const LevelId* row_level        # or NULL
    Record* contacts                # by one end; the key is the other, and the item the row
    size_t n_contacts
    uint32_t* ends                  # per vertex, where its contacts stop

    # For the vertex at hand.
    Record* stops                   # a crossing's time, its level as the group, and its place in `arcs` as the item
    Arc* arcs
    Record recent[<int>RECENT_STOPS]    # with a vertex as the item


cdef inline void group_contacts(ContactBuilder* builder, EdgeList edges) noexcept nogil:
    # By `dst` and then `src`, in one pass.
    cdef Arcs arcs = arcs_of(&edges, builder.order, True)
    cdef Grouping grouping
    memset(&grouping, 0, sizeof(Grouping))
    discard(builder.ctx, builder.contacts)
    open_grouping(builder.ctx, &grouping, arcs, arcs.count)
    while next_pass(&grouping, builder.ends):
        drop_spare(&grouping)
    builder.contacts, builder.n_contacts = grouping.now.records, grouping.n_before


cdef inline Span contacts_of(const ContactBuilder* builder, VertexId vertex) noexcept nogil:
    return Span(builder.ends[vertex - 1] if vertex else 0, builder.ends[vertex])


cdef inline Py_ssize_t add_stops(ContactBuilder* builder, size_t contact, size_t n) noexcept nogil:
    # Writes the contact's crossings from the n-th stop on, in order, and returns where they end.
    cdef const EdgeList* edges = builder.edges
    cdef const Record* records = builder.contacts
    if contact + CONTACTS_AHEAD < builder.n_contacts:
        prefetch(edges.departure + records[contact + CONTACTS_AHEAD].item)
        prefetch(edges.end + records[contact + CONTACTS_AHEAD].item)
    cdef RowId row = records[contact].item
    cdef LevelId level = 0 if builder.row_level == NULL else builder.row_level[row]
    cdef Crossings crossings = crossings_of(edges, row)
    cdef size_t i, place
    cdef int64_t time
    spend(builder.ctx, crossings.count)
    make_space(builder.ctx, &builder.stops, n + crossings.count, sizeof(Record))
    for i in range(crossings.count):
        place = n + (crossings.count - 1 - i if edges.backward else i)
        time = mirrored(crossing_time(edges, &crossings, i), edges.backward)
        builder.stops[place] = Record(time, level, fit32(place))
    return n + crossings.count


cdef inline size_t drop_recent(ContactBuilder* builder, VertexId vertex, size_t n) noexcept nogil:
    # Leaves fewer repeats to sort.
    cdef size_t kept = 0
    cdef Record stop
    cdef Record* recent
    for stop in builder.stops[:n]:
        recent = &builder.recent[scramble(<uint64_t>stop.key + (<uint64_t>stop.group << 32)) % RECENT_STOPS]
        builder.stops[kept] = stop
        kept += (recent.key != stop.key) | (recent.group != stop.group) | (recent.item != vertex)
        recent[0] = Record(stop.key, stop.group, vertex)
    return kept


cdef inline void begin_nodes(const ContactBuilder* builder, Nodes* nodes) noexcept nogil:
    cdef Context* ctx = builder.ctx
    nodes[0] = Nodes(numbers(ctx, builder.edges.n_vertices + 1), <int64_t*>allocate(ctx, 0, 0), numbers(ctx, 0), 0)
    nodes.first[0] = 0


cdef inline void sort_stops(const ContactBuilder* builder, size_t n) noexcept nogil:
    if builder.row_level == NULL:
        sort_records(builder.ctx, builder.stops, n)
        return
    sort_by_key_and_group(builder.ctx, builder.stops, n)


cdef inline bint begins_node(const Record* stops, size_t i) noexcept nogil:
    return not i or stops[i].key != stops[i - 1].key or stops[i].group != stops[i - 1].group


cdef inline void add_node(const ContactBuilder* builder, Nodes* nodes, Record stop) noexcept nogil:
    make_space(builder.ctx, &nodes.time, <size_t>nodes.count + 1, sizeof(int64_t))
    nodes.time[nodes.count] = stop.key
    if builder.row_level != NULL:
        make_space(builder.ctx, &nodes.level, <size_t>nodes.count + 1, sizeof(uint32_t))
        nodes.level[nodes.count] = stop.group
    nodes.count += 1


cdef inline StateId find_state(
    const ContactBuilder* builder, const Nodes* states, Span among, Record stop
) noexcept nogil:
    cdef uint32_t low = first_from(states.time, among.first, among.stop, stop.key)
    if builder.row_level == NULL:
        return low
    return first_number(states.level, low, first_after(states.time, low, among.stop, stop.key), stop.group)


cdef inline Py_ssize_t list_arcs(ContactBuilder* builder, const Nodes* states, VertexId vertex) noexcept nogil:
    # Those that leave the vertex. The contacts come by their other end, so each slot gets its states in order.
    cdef const Record* records = builder.contacts
    cdef Span among, contacts = contacts_of(builder, vertex)
    cdef size_t contact, i, first, n = 0
    for contact in range(contacts.first, contacts.stop):
        if contact + 2 * CONTACTS_AHEAD < builder.n_contacts:
            prefetch(states.first + records[contact + 2 * CONTACTS_AHEAD].key)
            prefetch(states.time + states.first[records[contact + CONTACTS_AHEAD].key])
            prefetch(states.time + states.first[records[contact + CONTACTS_AHEAD].key + 1] - 1)
        first, n = n, add_stops(builder, contact, n)
        make_space(builder.ctx, &builder.arcs, n, sizeof(Arc))
        among = Span(states.first[records[contact].key], states.first[records[contact].key + 1])
        for i in range(first, n):
            builder.arcs[i] = Arc(find_state(builder, states, among, builder.stops[i]), records[contact].item)
            among.first = builder.arcs[i].state + 1
    sort_stops(builder, n)
    return n


cdef inline bint repeats(const ContactBuilder* builder, Index* index, ArcId arc, RowId row) noexcept nogil:
    # Whether the row adds nothing to the arc, which has its ends, time and level.
    cdef const EdgeList* edges = builder.edges
    if not index.shape.has_rows:
        return True
    cdef RowId other = index.arc_row[arc]
    if edges.departure[row] != edges.departure[other] or edges.end[row] != edges.end[other]:
        return False
    if not are_alike(edges, row, other):
        return False
    index.first_like[row] = other
    return True


cdef inline void emit_states(ContactBuilder* builder, Index* index, Nodes* states) noexcept nogil:
    # From the contacts by their heads.
    cdef uint32_t i
    cdef VertexId vertex
    cdef size_t n
    begin_nodes(builder, states)
    memset(builder.recent, 0xff, sizeof(builder.recent))
    for vertex in range(index.shape.n_vertices):
        n = 0
        for i in range(contacts_of(builder, vertex).first, contacts_of(builder, vertex).stop):
            n = add_stops(builder, i, n)
        n = drop_recent(builder, vertex, n)
        sort_stops(builder, n)
        for i in range(fit32(n)):
            if begins_node(builder.stops, i):
                add_node(builder, states, builder.stops[i])
        states.first[vertex + 1] = states.count
    index.first_state, index.state_time, index.state_level = states.first, states.time, states.level
    index.shape.n_states, index.state_vertex = states.count, numbers(builder.ctx, states.count)
    for vertex in range(index.shape.n_vertices):
        for i in range(states.first[vertex], states.first[vertex + 1]):
            index.state_vertex[i] = vertex
    if index.shape.has_rows:
        index.shape.n_tails, index.tails = fit32(builder.n_contacts), numbers(builder.ctx, builder.n_contacts)
        index.first_tail = <uint32_t*>allocate_zeros(builder.ctx, index.shape.n_vertices + 1, sizeof(uint32_t))
        memcpy(index.first_tail + 1, builder.ends, index.shape.n_vertices * sizeof(uint32_t))
        for i in range(index.shape.n_tails):
            index.tails[i] = fit32(builder.contacts[i].key)


cdef inline void emit_slots(ContactBuilder* builder, Index* index, const Nodes* states, size_t n_arcs) noexcept nogil:
    # From the contacts by their tails.
    cdef Nodes slots
    cdef uint32_t i, n = 0
    cdef VertexId vertex
    cdef Arc arc
    begin_nodes(builder, &slots)
    index.arc_start, index.arc_state = numbers(builder.ctx, 1), numbers(builder.ctx, n_arcs)
    if index.shape.has_rows:
        open_rows(builder.ctx, index, n_arcs)
    for vertex in range(index.shape.n_vertices):
        for i in range(fit32(list_arcs(builder, states, vertex))):
            arc = builder.arcs[builder.stops[i].item]
            if begins_node(builder.stops, i):
                make_space(builder.ctx, &index.arc_start, <size_t>slots.count + 2, sizeof(uint32_t))
                index.arc_start[slots.count] = n
                add_node(builder, &slots, builder.stops[i])
            elif index.arc_state[n - 1] == arc.state and repeats(builder, index, n - 1, arc.row):
                continue
            index.arc_state[n] = arc.state
            if index.shape.has_rows:
                index.arc_row[n] = arc.row
            n += 1
        slots.first[vertex + 1] = slots.count
    index.arc_start[slots.count] = index.shape.n_arcs = n
    index.first_slot, index.slot_time, index.slot_level = slots.first, slots.time, slots.level
    index.shape.n_slots = slots.count


cdef inline void index_contacts(
    Context* ctx, const EdgeList* edges, const LevelId* row_level, Index* index
) noexcept nogil:
    # Fills in the arrays and their sizes. The edges are already reversed.
    cdef size_t n_arcs = count_arcs(ctx, edges, (1 + index.shape.has_rows) * sizeof(uint32_t))
    cdef RowId* by_times = rows_in_order(ctx, edges) if index.shape.has_rows else NULL
    cdef ContactBuilder builder
    cdef Nodes states
    builder.ctx, builder.edges, builder.row_level = ctx, edges, row_level
    builder.order = edges.by_id if by_times == NULL else by_times
    builder.stops, builder.arcs = <Record*>allocate(ctx, 0, 0), <Arc*>allocate(ctx, 0, 0)
    builder.contacts, builder.ends = NULL, numbers(ctx, edges.n_vertices)

    group_contacts(&builder, edges[0])
    emit_states(&builder, index, &states)
    if not all_go_both_ways(edges):
        group_contacts(&builder, reversed_edges(edges[0]))
    emit_slots(&builder, index, &states, n_arcs)
    discard(ctx, by_times)
    discard(ctx, builder.stops)
    discard(ctx, builder.arcs)
    discard(ctx, builder.ends)
    discard(ctx, builder.contacts)
