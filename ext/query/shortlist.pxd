# One pair's chains: all that are offered, or the best so many.
#
# "A lower cost, or the same in fewer hops" is no limit that a search can keep to. So the best are found in two passes:
# first by value and arrival alone, and then, among the chains that tie with the last on those, by hops.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from base.bits cimport NONE, capped_sum
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport RowId, StateId
from base.memory cimport allocate, make_space, open_scope, release, require_result
from base.sorting cimport Record, signed_key, sort_records

from structs cimport OBJECTIVE_FEWEST_HOPS, Asked

from graph.view cimport View, first_arc, leads_to

from query.goals cimport Goals
from query.labels cimport LabelId
from query.question cimport client_bytes
from query.routes cimport Hop, Rank, Route, open_route, route_of_label
from query.sinks cimport Limits, widest_limits


cdef struct Chain:
    Rank rank
    size_t first_hop


cdef struct Shortlist:
    Goals* goals
    Chain* chains       # in the order of their offers, until `rank_chains`
    size_t count
    Hop* hops
    size_t n_hops
    Route first         # the goal's best path, which goes in before any other and so wins its ties
    bint is_full
    bint breaks_ties    # in the second pass
    Rank bar            # the last chain's, once it is full; in the second pass, with the most hops allowed


cdef inline void open_shortlist(Shortlist* shortlist, Goals* goals) noexcept nogil:
    shortlist.goals = goals
    shortlist.chains, shortlist.hops = <Chain*>allocate(goals.ctx, 0, 0), <Hop*>allocate(goals.ctx, 0, 0)
    open_route(goals.ctx, &shortlist.first)


cdef inline bint ties_with(Rank rank, Rank other) noexcept nogil:
    return rank.value == other.value and rank.arrival == other.arrival


cdef inline bint qualifies(const Shortlist* shortlist, Rank rank) noexcept nogil:
    cdef Rank bar = shortlist.bar
    if shortlist.breaks_ties:
        return ties_with(rank, bar) and rank.hops <= bar.hops
    return not shortlist.is_full or rank.value < bar.value or (rank.value == bar.value and rank.arrival < bar.arrival)


cdef inline bint limits_to_qualify(const Shortlist* shortlist, int64_t arrival, Limits* limits) noexcept nogil:
    # Says whether a chain with this arrival could.
    cdef const Goals* goals = shortlist.goals
    cdef Rank bar = shortlist.bar
    limits[0] = widest_limits(goals, arrival)
    if shortlist.breaks_ties:
        if arrival != bar.arrival:
            return False
        limits.max_hops = bar.hops
    elif not shortlist.is_full:
        return True
    elif arrival >= bar.arrival:
        if not bar.value:
            return False
        bar.value -= 1
    if goals.labels.objective.has_cost:
        limits.max_cost = bar.value
    elif goals.labels.objective.kind == OBJECTIVE_FEWEST_HOPS:
        limits.max_hops = fit32(min(limits.max_hops, bar.value))
    return limits.max_hops >= limits.min_hops


cdef inline void sort_chains(Context* ctx, const Chain* chains, Record* order, size_t n) noexcept nogil:
    cdef size_t i
    for i in range(n):
        order[i] = Record(key=chains[i].rank.hops, group=0, item=fit32(i))
    sort_records(ctx, order, n)
    for i in range(n):
        order[i].key = chains[order[i].item].rank.arrival
    sort_records(ctx, order, n)
    for i in range(n):
        order[i].key = signed_key(chains[order[i].item].rank.value)
    sort_records(ctx, order, n)


cdef inline void keep_best(Shortlist* shortlist) noexcept nogil:
    cdef Context* ctx = shortlist.goals.ctx
    cdef uint64_t scope = open_scope(ctx)
    cdef size_t i, n = shortlist.count, chain_bytes = n * sizeof(Chain), hop_bytes = shortlist.n_hops * sizeof(Hop)
    cdef Record* order = <Record*>allocate(ctx, n, sizeof(Record))
    cdef const Chain* chains = <Chain*>memcpy(allocate(ctx, chain_bytes, 1), shortlist.chains, chain_bytes)
    cdef const Hop* hops = <Hop*>memcpy(allocate(ctx, hop_bytes, 1), shortlist.hops, hop_bytes)
    cdef Chain chain
    sort_chains(ctx, chains, order, n)
    shortlist.count, shortlist.n_hops = min(n, shortlist.goals.asked.top), 0
    for i in range(shortlist.count):
        chain = chains[order[i].item]
        memcpy(shortlist.hops + shortlist.n_hops, hops + chain.first_hop, chain.rank.hops * sizeof(Hop))
        shortlist.chains[i] = Chain(chain.rank, shortlist.n_hops)
        shortlist.n_hops += chain.rank.hops
    release(ctx, scope)
    spend(ctx, n)


cdef inline void rank_chains(Shortlist* shortlist) noexcept nogil:
    if shortlist.count > 1:
        keep_best(shortlist)
    shortlist.is_full = shortlist.count == shortlist.goals.asked.top
    if shortlist.is_full:
        shortlist.bar = shortlist.chains[shortlist.count - 1].rank
        shortlist.bar.hops -= shortlist.breaks_ties


cdef inline void append(Shortlist* shortlist, const Route* route) noexcept nogil:
    cdef Context* ctx = shortlist.goals.ctx
    cdef const Asked* asked = shortlist.goals.asked
    cdef uint64_t top = shortlist.goals.asked.top
    cdef size_t n_hops = shortlist.n_hops + route.rank.hops, count = shortlist.count + 1
    if not shortlist.is_full:
        require_result(ctx, client_bytes(asked, count, n_hops), asked.listing_bytes)
    if count >= NONE:
        require_result(ctx, 1, 0)
    make_space(ctx, &shortlist.chains, count, sizeof(Chain))
    make_space(ctx, &shortlist.hops, n_hops, sizeof(Hop))
    memcpy(shortlist.hops + shortlist.n_hops, route.hops, route.rank.hops * sizeof(Hop))
    shortlist.chains[shortlist.count] = Chain(route.rank, shortlist.n_hops)
    shortlist.count, shortlist.n_hops = count, n_hops
    if count == (capped_sum(top, top) if shortlist.is_full else top):
        rank_chains(shortlist)
    spend(ctx, 1)


cdef inline bint take_next_rows(const Goals* goals, Route* route) noexcept nogil:
    # Counts through the arcs that lie side by side, like an odometer. Back at the first of each, it says False.
    cdef const View* view = &goals.labels.view
    cdef Hop* hop = route.hops + route.rank.hops
    while hop > route.hops + (goals.labels.only_row != NONE):
        hop -= 1
        if leads_to(view, hop.slot, hop.arc + 1, view.arc_state[hop.arc]):
            hop.arc += 1
            return True
        if hop.arc > view.arc_start[hop.slot] and view.arc_state[hop.arc - 1] == view.arc_state[hop.arc]:
            hop.arc = first_arc(view, hop.slot, view.arc_state[hop.arc])
    return False


cdef inline void add_every_way(Shortlist* shortlist, Route* route) noexcept nogil:
    # A chain for each choice among arcs side by side, but none that goes there and back over one row.
    cdef const RowId* row = shortlist.goals.index.arc_row
    while qualifies(shortlist, route.rank):
        if route.rank.hops != 2 or row[route.hops[0].arc] != row[route.hops[1].arc]:
            append(shortlist, route)
        if not take_next_rows(shortlist.goals, route):
            break


cdef inline void add_first(Shortlist* shortlist, LabelId best) noexcept nogil:
    route_of_label(shortlist.goals, best, &shortlist.first)
    add_every_way(shortlist, &shortlist.first)


cdef inline void begin_pair(Shortlist* shortlist, LabelId best) noexcept nogil:
    shortlist.count = shortlist.n_hops = 0
    shortlist.is_full = shortlist.breaks_ties = False
    add_first(shortlist, best)


cdef inline void begin_ties(Shortlist* shortlist, LabelId best) noexcept nogil:
    # After `rank_chains` has found it full. The tied chains make way, to be offered again.
    while shortlist.count and ties_with(shortlist.chains[shortlist.count - 1].rank, shortlist.bar):
        shortlist.count -= 1
        shortlist.n_hops = shortlist.chains[shortlist.count].first_hop
    shortlist.is_full, shortlist.breaks_ties = False, True
    add_first(shortlist, best)


cdef inline bint repeats_first(const Shortlist* shortlist, const Route* route) noexcept nogil:
    cdef const StateId* arc_state = shortlist.goals.labels.view.arc_state
    cdef const Hop* first = shortlist.first.hops
    cdef const Hop* offered = route.hops
    cdef uint32_t i
    if route.rank.hops != shortlist.first.rank.hops:
        return False
    for i in range(shortlist.first.rank.hops):
        if first[i].slot != offered[i].slot or arc_state[first[i].arc] != arc_state[offered[i].arc]:
            return False
    return True


cdef inline void add_offered(Shortlist* shortlist, Route* route) noexcept nogil:
    if not repeats_first(shortlist, route):
        add_every_way(shortlist, route)
