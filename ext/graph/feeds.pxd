# The slots that a state feeds: those of its range, and then of its seats, whose level may follow its own.
#
# That is a rectangle of time by level. A short range is scanned. For long ones, aligned blocks of slots in a few sizes
# are also kept in order of level, so that a hub costs neither a link nor a look for each pair of its edges.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport NONE
from base.context cimport Context, past_limit, spend
from base.fitting cimport fit32, low_half
from base.ids cimport LevelId, SlotId, StateId
from base.memory cimport allocate, allocate_zeros, make_space, numbers, open_scope, release
from base.sorting cimport Record, sort_records
from base.tuning cimport BLOCK_GROWTH_BITS, BLOCK_SIZES, SMALLEST_BLOCK_BITS

from graph.view cimport Span, View, next_unclaimed


cdef struct Passed:
    # Entries that need no second look, since their slots are claimed: of the blocks, or without levels of the seats.
    uint32_t* skip      # see `next_unclaimed`
    uint32_t* entries
    size_t count


cdef struct Feed:
    Span slots          # still to look at
    Span levels
    Span entries        # of the block at hand, still to give
    Span seats          # likewise
    StateId state
    Passed* passed      # or NULL


cdef inline bint may_follow(const View* view, StateId state, SlotId slot) noexcept nogil:
    # As far as the levels go.
    if view.allowed == NULL:
        return True
    cdef Span levels = view.allowed[view.state_level[state]]
    return levels.first <= view.slot_level[slot] < levels.stop


cdef inline bint is_in_range(const View* view, StateId state, SlotId slot) noexcept nogil:
    return view.feed_first[state] <= slot < view.feed_stop[state]


cdef inline bint does_feed(const View* view, StateId state, SlotId slot) noexcept nogil:
    cdef bint is_seat = view.seats != NULL and view.seats[state].first <= view.seat_of[slot] < view.seats[state].stop
    return (is_seat or is_in_range(view, state, slot)) and may_follow(view, state, slot)


cdef inline Feed open_feed(const View* view, StateId state) noexcept nogil:
    cdef Span none = Span(0, 0)
    cdef Feed feed = Feed(Span(view.feed_first[state], view.feed_stop[state]), none, none, none, state, NULL)
    if view.seats != NULL:
        feed.seats = view.seats[state]
    if view.allowed != NULL and feed.slots.first < feed.slots.stop:
        feed.levels = view.allowed[view.state_level[state]]
    return feed


cdef inline size_t most_fed(const Feed* feed) noexcept nogil:
    # Before any has been taken.
    return <size_t>(feed.slots.stop - feed.slots.first) + (feed.seats.stop - feed.seats.first)


cdef inline size_t block_size(int tier) noexcept nogil:
    return <size_t>1 << (SMALLEST_BLOCK_BITS + tier * BLOCK_GROWTH_BITS)


cdef inline uint32_t* block_start(const View* view, size_t first_slot, int tier) noexcept nogil:
    return view.block_starts + (first_slot >> SMALLEST_BLOCK_BITS) * BLOCK_SIZES + tier


cdef inline bint begins_block(Span slots, int tier) noexcept nogil:
    return tier < BLOCK_SIZES and not slots.first % block_size(tier) and slots.stop - slots.first >= block_size(tier)


cdef inline uint32_t first_at_level(const View* view, uint32_t low, uint32_t high, LevelId level) noexcept nogil:
    cdef uint32_t middle
    while low < high:
        middle = low + (high - low) // 2
        if view.by_level[middle] >> 32 < level:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline void enter_block(const View* view, Feed* feed) noexcept nogil:
    cdef int tier = 0
    while begins_block(feed.slots, tier + 1):
        tier += 1
    cdef uint32_t first = block_start(view, feed.slots.first, tier)[0], stop = first + fit32(block_size(tier))
    feed.entries.first = first_at_level(view, first, stop, feed.levels.first)
    feed.entries.stop = first_at_level(view, feed.entries.first, stop, feed.levels.stop)
    feed.slots.first += fit32(block_size(tier))


cdef inline uint32_t next_entry(Span* entries, Passed* passed) noexcept nogil:
    # Or NONE.
    if passed != NULL:
        entries.first = next_unclaimed(passed.skip, entries.first, entries.stop)
    if entries.first >= entries.stop:
        return NONE
    if passed != NULL:
        passed.skip[entries.first], passed.entries[passed.count] = entries.stop, entries.first
        passed.count += 1
    entries.first += 1
    return entries.first - 1


cdef inline SlotId next_in_rectangle(const View* view, Feed* feed) noexcept nogil:
    cdef SlotId slot
    cdef uint32_t entry
    while True:
        entry = next_entry(&feed.entries, feed.passed)
        if entry != NONE:
            return low_half(view.by_level[entry])
        while feed.slots.first < feed.slots.stop and not begins_block(feed.slots, 0):
            slot = feed.slots.first
            feed.slots.first += 1
            if view.slot_level[slot] - feed.levels.first < feed.levels.stop - feed.levels.first:
                return slot
        if feed.slots.first >= feed.slots.stop:
            return NONE
        enter_block(view, feed)


cdef inline SlotId next_seat(const View* view, Feed* feed) noexcept nogil:
    # The next slot that is fed from outside the range, or NONE.
    cdef SlotId slot
    cdef uint32_t entry
    while True:
        entry = next_entry(&feed.seats, feed.passed if view.allowed == NULL else NULL)
        if entry == NONE:
            return NONE
        slot = view.seated[entry]
        if not is_in_range(view, feed.state, slot) and may_follow(view, feed.state, slot):
            return slot


cdef inline SlotId next_fed(const View* view, Feed* feed) noexcept nogil:
    # Or NONE. They come in order only where the view feeds ranges.
    cdef SlotId slot = NONE
    if view.allowed != NULL:
        slot = next_in_rectangle(view, feed)
    elif feed.slots.first < feed.slots.stop:
        feed.slots.first += 1
        return feed.slots.first - 1
    return next_seat(view, feed) if slot == NONE and view.seats != NULL else slot


cdef inline SlotId claim_next(const View* view, Feed* feed, uint32_t* skip) noexcept nogil:
    # Like `next_fed`, for the slots that nobody has claimed (see `next_unclaimed`). The caller must take them all.
    cdef SlotId slot
    if view.allowed == NULL:
        slot = feed.slots.first = next_unclaimed(skip, feed.slots.first, feed.slots.stop)
        if slot < feed.slots.stop:
            skip[slot], feed.slots.first = feed.slots.stop, slot + 1
            return slot
    slot = next_fed(view, feed)
    while slot != NONE and skip[slot]:
        slot = next_fed(view, feed)
    if slot != NONE:
        skip[slot] = slot + 1
    return slot


cdef inline void open_passed(Context* ctx, const View* view, Passed* passed) noexcept nogil:
    passed[0] = Passed(NULL, NULL, 0)
    cdef size_t n = view.n_seated if view.allowed == NULL else view.n_by_level
    if n:
        passed.skip, passed.entries = <uint32_t*>allocate_zeros(ctx, n + 1, sizeof(uint32_t)), numbers(ctx, n)


cdef inline void clear_passed(Passed* passed) noexcept nogil:
    while passed.count:
        passed.count -= 1
        passed.skip[passed.entries[passed.count]] = 0


cdef inline void add_block(Context* ctx, View* view, size_t first_slot, int tier) noexcept nogil:
    cdef size_t i, size = block_size(tier)
    if view.block_starts == NULL:
        view.block_starts = <uint32_t*>allocate(
            ctx, <size_t>(view.n_slots >> SMALLEST_BLOCK_BITS) * BLOCK_SIZES, sizeof(uint32_t)
        )
        view.by_level = <uint64_t*>allocate(ctx, 0, 0)
    if view.n_by_level + size >= NONE:
        past_limit(ctx, "too many edges at hubs for one index; filter them, or lower `max_wait`")
    make_space(ctx, &view.by_level, view.n_by_level + size, sizeof(uint64_t))
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* order = <Record*>allocate(ctx, size, sizeof(Record))
    for i in range(size):
        order[i] = Record(key=view.slot_level[first_slot + i], group=0, item=fit32(first_slot + i))
    sort_records(ctx, order, size)
    for i in range(size):
        view.by_level[view.n_by_level + i] = <uint64_t>order[i].key << 32 | order[i].item
    block_start(view, first_slot, tier)[0] = fit32(view.n_by_level)
    view.n_by_level += size
    release(ctx, scope)
    spend(ctx, size)


cdef inline void sort_blocks(Context* ctx, View* view) noexcept nogil:
    # Those that lie within some state's range.
    cdef size_t size, first
    cdef size_t done[<int>BLOCK_SIZES]
    cdef StateId state
    cdef int tier
    for tier in range(<int>BLOCK_SIZES):
        done[tier] = 0
    for state in range(0 if view.allowed == NULL else view.n_states):
        for tier in range(<int>BLOCK_SIZES):
            size = block_size(tier)
            if view.feed_stop[state] < view.feed_first[state] + size:
                break
            first = max(done[tier], (view.feed_first[state] + size - 1) // size * size)
            while first + size <= view.feed_stop[state]:
                add_block(ctx, view, first, tier)
                first += size
            done[tier] = first
