# The index: edges without self loops, as states, slots and arcs (see view.pxd). Rows that are alike make one arc.
# If it has rows, different edges between one slot and one state are arcs side by side.

from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint32_t, uint64_t, uint8_t

from restless cimport RESTLESS_IMAGE_PARTS, restless_image, restless_index_facts

from base.context cimport Block, Context, invalid, poll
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
    uint32_t trip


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
    uint32_t* first_state
    uint32_t* state_vertex
    int64_t* state_time
    uint32_t* first_slot
    int64_t* slot_time
    uint32_t* arc_start
    uint32_t* arc_state
    uint32_t* arc_row
    uint32_t* state_level
    uint32_t* slot_level
    Level* levels
    uint32_t* first_tail    # with rows: per vertex, where `tails` has the vertices that its arcs come from
    uint32_t* tails
    uint32_t* first_like    # with rows: per row, the one in `arc_row` that stands for it
    Block* blocks           # all that it owns, itself included


cdef inline void open_rows(Context* ctx, Index* index, size_t most_arcs) noexcept nogil:
    cdef uint32_t row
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
    cdef const uint32_t* first = index.first_state
    cdef Arrivals found = Arrivals(0, INT64_MIN, INT64_MIN)
    cdef uint32_t vertex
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
    cdef uint32_t vertex, slot
    for vertex in range(index.shape.n_vertices):
        for slot in range(index.first_slot[vertex], index.first_slot[vertex + 1]):
            slots[slot] = Record(key=index.slot_time[slot], group=vertex, item=slot)
    sort_records(ctx, slots, index.shape.n_slots)
    schedule[0] = slots
    poll(ctx)


cdef inline restless_image image_of(const Index* index) noexcept nogil:
    # The shape, and then every array.
    cdef size_t n_vertices = index.shape.n_vertices, n_states = index.shape.n_states, n_slots = index.shape.n_slots
    cdef size_t level_size = sizeof(uint32_t) if index.shape.n_levels else 0
    cdef restless_image image
    image.data[0], image.n_bytes[0] = &index.shape, sizeof(IndexShape)
    image.data[1], image.n_bytes[1] = index.first_state, (n_vertices + 1) * sizeof(uint32_t)
    image.data[2], image.n_bytes[2] = index.state_vertex, n_states * sizeof(uint32_t)
    image.data[3], image.n_bytes[3] = index.state_time, n_states * sizeof(int64_t)
    image.data[4], image.n_bytes[4] = index.first_slot, (n_vertices + 1) * sizeof(uint32_t)
    image.data[5], image.n_bytes[5] = index.slot_time, n_slots * sizeof(int64_t)
    image.data[6], image.n_bytes[6] = index.arc_start, (n_slots + 1) * sizeof(uint32_t)
    image.data[7], image.n_bytes[7] = index.arc_state, index.shape.n_arcs * sizeof(uint32_t)
    image.data[8], image.n_bytes[8] = index.arc_row, index.shape.has_rows * image.n_bytes[7]
    image.data[9], image.n_bytes[9] = index.state_level, n_states * level_size
    image.data[10], image.n_bytes[10] = index.slot_level, n_slots * level_size
    image.data[11], image.n_bytes[11] = index.levels, index.shape.n_levels * sizeof(Level)
    image.data[12], image.n_bytes[12] = index.first_tail, index.shape.has_rows * image.n_bytes[1]
    image.data[13], image.n_bytes[13] = index.tails, index.shape.n_tails * sizeof(uint32_t)
    image.data[14], image.n_bytes[14] = index.first_like, index.shape.has_rows * index.shape.n_rows * sizeof(uint32_t)
    return image


cdef inline Index* open_image(Context* ctx, const restless_image* image) noexcept nogil:
    cdef Index* index = <Index*>allocate(ctx, 1, sizeof(Index))
    cdef int part
    if image.n_bytes[0] != sizeof(IndexShape):
        invalid(ctx, "the image is not of this build's index; build the index again")
    index[0] = Index(
        (<const IndexShape*>image.data[0])[0], <uint32_t*>image.data[1], <uint32_t*>image.data[2],
        <int64_t*>image.data[3], <uint32_t*>image.data[4], <int64_t*>image.data[5], <uint32_t*>image.data[6],
        <uint32_t*>image.data[7], <uint32_t*>image.data[8], <uint32_t*>image.data[9], <uint32_t*>image.data[10],
        <Level*>image.data[11], <uint32_t*>image.data[12], <uint32_t*>image.data[13], <uint32_t*>image.data[14], NULL,
    )
    for part in range(<int>RESTLESS_IMAGE_PARTS):
        if image_of(index).n_bytes[part] != image.n_bytes[part]:
            invalid(ctx, "a part of the image has the wrong size; build the index again")
    index.blocks = hand_over_all(ctx)
    return index


cdef inline restless_index_facts facts_of(const Index* index) noexcept nogil:
    cdef const IndexShape* shape = &index.shape
    cdef size_t n_bytes = 0
    cdef int part
    for part in range(1, <int>RESTLESS_IMAGE_PARTS):
        n_bytes += image_of(index).n_bytes[part]
    return restless_index_facts(
        shape.n_vertices, shape.n_rows, shape.n_states, shape.n_slots, shape.n_arcs, n_bytes, shape.backward,
        shape.float_times, shape.has_rows,
    )
