# The index: edges without self loops, as states, slots and arcs (see view.pxd). Rows that are alike make one arc.
# If it has rows, different edges between one slot and one state are arcs side by side.
# checking.pxd has its invariants.

from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint32_t, uint64_t, uint8_t

from base.context cimport Block, Context, invalid, poll
from base.ids cimport ArcId, LevelId, RowId, SlotId, StateId, TripId, VertexId
from base.memory cimport allocate, hand_over_all, numbers
from base.sorting cimport Record, sort_records


cdef struct Arrivals:
    # Of some vertices, those at which an edge arrives.
    uint32_t n_vertices
    int64_t last_first      # the latest of their first arrivals
    int64_t last


cdef struct Level:
    uint64_t amount[2]      # low word first, or the key of a float
    uint32_t same
    TripId trip


cdef struct IndexShape:
    uint32_t n_vertices
    uint32_t n_states
    uint32_t n_slots
    uint32_t n_arcs
    uint32_t n_rows
    uint32_t n_tails
    uint32_t n_levels       # see levels.pxd
    bint has_rows
    bint has_trips
    bint lasting            # a row may have an arc at each of many times
    bint partly_directed
    bint has_amounts
    bint float_amounts
    bint backward           # see reversal.pxd
    bint float_times
    bint instantaneous
    double largest_time     # in magnitude; for float times only
    Arrivals everywhere


cdef struct Index:
    # `first_state`, `first_slot` and `arc_start` have one more entry than what they are indexed by.
    IndexShape shape
    StateId* first_state
    VertexId* state_vertex
    int64_t* state_time
    SlotId* first_slot
    int64_t* slot_time
    ArcId* arc_start
    StateId* arc_state
    RowId* arc_row
    LevelId* state_level
    LevelId* slot_level
    Level* levels
    uint32_t* first_tail    # with rows: per vertex, where `tails` has the vertices that its arcs come from
    VertexId* tails
    RowId* first_like       # with rows: per row, the one in `arc_row` that stands for it
    Block* blocks           # all that it owns, itself included


cdef enum:
    IMAGE_PARTS = 15


cdef struct ImagePart:
    const void* data
    size_t n_bytes


cdef struct Image:
    # An index's memory, to hand to another process that runs this same build: the shape, and then every array.
    ImagePart parts[<int>IMAGE_PARTS]


cdef inline void open_rows(Context* ctx, Index* index, size_t most_arcs) noexcept nogil:
    cdef RowId row
    index.arc_row, index.first_like = numbers(ctx, most_arcs), numbers(ctx, index.shape.n_rows)
    for row in range(index.shape.n_rows):
        index.first_like[row] = row


cdef inline uint32_t first_from(const int64_t* times, uint32_t low, uint32_t high, int64_t time) noexcept nogil:
    # The first place in [low, high) with this time or a later one.
    cdef uint32_t half, length = high - low
    if low == high or times[low] >= time:
        return low
    if times[high - 1] < time:
        return high
    while length > 1:  # without a branch to guess
        half = length // 2
        low += half * (times[low + half] < time)
        length -= half
    return low + 1


cdef inline uint32_t first_after(const int64_t* times, uint32_t low, uint32_t high, int64_t time) noexcept nogil:
    return high if time == INT64_MAX else first_from(times, low, high, time + 1)


cdef inline Arrivals arrivals_at(const Index* index, const uint8_t* among, const uint8_t* blocked) noexcept nogil:
    cdef const StateId* first = index.first_state
    cdef Arrivals found = Arrivals(0, INT64_MIN, INT64_MIN)
    cdef VertexId vertex
    for vertex in range(index.shape.n_vertices):
        if (among == NULL or among[vertex]) and (blocked == NULL or not blocked[vertex]):
            if first[vertex] < first[vertex + 1]:
                found.n_vertices += 1
                found.last_first = max(found.last_first, index.state_time[first[vertex]])
                found.last = max(found.last, index.state_time[first[vertex + 1] - 1])
    return found


cdef inline void list_schedule(Context* ctx, const Index* index, Record** schedule) noexcept nogil:
    # Every slot with its vertex, in order of time.
    cdef Record* slots = <Record*>allocate(ctx, index.shape.n_slots, sizeof(Record))
    cdef VertexId vertex
    cdef SlotId slot
    for vertex in range(index.shape.n_vertices):
        for slot in range(index.first_slot[vertex], index.first_slot[vertex + 1]):
            slots[slot] = Record(key=index.slot_time[slot], group=vertex, item=slot)
    sort_records(ctx, slots, index.shape.n_slots)
    schedule[0] = slots
    poll(ctx)


cdef inline Image image_of(const Index* index) noexcept nogil:
    cdef const IndexShape* shape = &index.shape
    cdef size_t n_firsts = <size_t>shape.n_vertices + 1, has_levels = shape.n_levels != 0
    cdef Image image
    image.parts[0] = ImagePart(shape, sizeof(IndexShape))
    image.parts[1] = ImagePart(index.first_state, n_firsts * sizeof(StateId))
    image.parts[2] = ImagePart(index.state_vertex, shape.n_states * sizeof(VertexId))
    image.parts[3] = ImagePart(index.state_time, shape.n_states * sizeof(int64_t))
    image.parts[4] = ImagePart(index.first_slot, n_firsts * sizeof(SlotId))
    image.parts[5] = ImagePart(index.slot_time, shape.n_slots * sizeof(int64_t))
    image.parts[6] = ImagePart(index.arc_start, (shape.n_slots + 1) * sizeof(ArcId))
    image.parts[7] = ImagePart(index.arc_state, shape.n_arcs * sizeof(StateId))
    image.parts[8] = ImagePart(index.arc_row, shape.has_rows * shape.n_arcs * sizeof(RowId))
    image.parts[9] = ImagePart(index.state_level, has_levels * shape.n_states * sizeof(LevelId))
    image.parts[10] = ImagePart(index.slot_level, has_levels * shape.n_slots * sizeof(LevelId))
    image.parts[11] = ImagePart(index.levels, shape.n_levels * sizeof(Level))
    image.parts[12] = ImagePart(index.first_tail, shape.has_rows * n_firsts * sizeof(uint32_t))
    image.parts[13] = ImagePart(index.tails, shape.n_tails * sizeof(VertexId))
    image.parts[14] = ImagePart(index.first_like, shape.has_rows * shape.n_rows * sizeof(RowId))
    return image


cdef inline Index* index_in(Context* ctx, const Image* image) noexcept nogil:
    # It points into the parts, which are aligned to 8 bytes. They are trusted: only their sizes are checked.
    cdef const ImagePart* parts = &image.parts[0]
    cdef int i
    poll(ctx)
    if parts[0].n_bytes != sizeof(IndexShape):
        invalid(ctx, "the image is not of this build's index; build the index again")
    cdef Index* index = <Index*>allocate(ctx, 1, sizeof(Index))
    index[0] = Index(
        (<const IndexShape*>parts[0].data)[0], <StateId*>parts[1].data, <VertexId*>parts[2].data,
        <int64_t*>parts[3].data, <SlotId*>parts[4].data, <int64_t*>parts[5].data, <ArcId*>parts[6].data,
        <StateId*>parts[7].data, <RowId*>parts[8].data, <LevelId*>parts[9].data, <LevelId*>parts[10].data,
        <Level*>parts[11].data, <uint32_t*>parts[12].data, <VertexId*>parts[13].data, <RowId*>parts[14].data, NULL,
    )
    for i in range(<int>IMAGE_PARTS):
        if image_of(index).parts[i].n_bytes != parts[i].n_bytes:
            invalid(ctx, "a part of the image has the wrong size; build the index again")
    index.blocks = hand_over_all(ctx)
    return index


cdef inline size_t index_bytes(const Index* index) noexcept nogil:
    cdef Image image = image_of(index)
    cdef size_t i, n_bytes = 0
    for i in range(1, <size_t>IMAGE_PARTS):
        n_bytes += image.parts[i].n_bytes
    return n_bytes
