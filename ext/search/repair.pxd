# Negotiated repair: keep one walk to the sinks, and route a stretch round a repeated vertex anew until none is left.
#
# As in McMurchie and Ebeling's PathFinder, a vertex is dear while the walk uses it, and dearer for each fight over it.
# The walk and the fights outlast a goal, so the next starts from whatever has been won at a common bottleneck.

from libc.math cimport exp
from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t
from libc.string cimport memmove, memset

from base.bits cimport NONE, bit, capped_sum, draw, lowest_bit
from base.context cimport Context, spend
from base.fitting cimport fit32, whole
from base.ids cimport NodeId, VertexId
from base.invariants cimport invariant
from base.memory cimport allocate, allocate_zeros, make_space, numbers, zeros
from base.tuning cimport (
    FADING_FIGHTS, HOPS_PER_STREAK, MOST_PASSED_BYTES, MOST_PASSED_WORDS, NOISE_PERCENT, READ_PER_STEP, REPEAT_PRICE,
    SKIMMED_PER_STEP, STEPS_PER_REPRICED_VERTEX, STRETCH_PERCENT, USE_PRICE, USE_PRICE_PER_FIGHT,
)

from graph.index cimport first_from
from graph.region cimport Region
from graph.timeline cimport CliqueId, Timeline, first_clique, stop_clique
from graph.view cimport Link

from query.cutoffs cimport best_path_in_root
from query.doors cimport Doors, offer_traced
from query.features cimport ANY_KIND_OF_PATH, MIN_HOPS, MOTIFS, ROWS_BY_LENGTH, Features
from query.sinks cimport OpenGoal, States

from walks.cheapest cimport Prices, cheapest_state
from walks.sweeping cimport Sweep, Wariness, has_passed, note_passed, open_sweep, reach_slot, reach_state, sweep_to

cdef struct Repair:
    Context* ctx
    Doors* doors
    Region* root
    Sweep sweep
    Prices prices
    Wariness wary
    uint64_t random
    uint32_t n_fights   # since they last faded

    # The walk, as nodes.
    Link* hops
    Link* spare
    uint32_t n_hops

    # Per vertex.
    uint32_t* uses      # by the walk
    uint32_t* again     # the price of each use
    float* fights
    uint32_t* streak    # fights in a row that have left it repeated

    # For the goal at hand.
    States sinks
    int64_t since       # on leaving the source
    int64_t until       # the last sink's time


cdef inline Features supported() noexcept nogil:
    # It only offers paths, which the door checks. It cannot aim for a length or for colours.
    return ANY_KIND_OF_PATH & ~(MIN_HOPS | MOTIFS | ROWS_BY_LENGTH)


cdef inline void open_repair(Context* ctx, Repair* repair, Doors* doors, const Timeline* line) noexcept nogil:
    cdef Region* root = line.region
    memset(repair, 0, sizeof(Repair))
    repair.ctx, repair.doors, repair.root = ctx, doors, root
    repair.hops, repair.spare = <Link*>allocate(ctx, 0, 0), <Link*>allocate(ctx, 0, 0)
    repair.uses = zeros(ctx, root.n_vertices)
    repair.fights = <float*>allocate_zeros(ctx, root.n_vertices, sizeof(float))
    repair.again = numbers(ctx, root.n_vertices)
    repair.prices = Prices(numbers(ctx, root.n_vertices), 0, 0, NONE // 2, numbers(ctx, root.n_nodes))
    cdef uint32_t words = 1
    cdef size_t n_slots = root.forward.n_slots
    while 64 * words < root.n_vertices and words < MOST_PASSED_WORDS and 16 * words * n_slots <= MOST_PASSED_BYTES:
        words *= 2
    repair.wary = Wariness(
        repair.again, <uint64_t*>allocate(ctx, words * n_slots, sizeof(uint64_t)), words, NONE,
        numbers(ctx, root.n_nodes), 0,
    )
    repair.streak = numbers(ctx, root.n_vertices)
    open_sweep(ctx, &repair.sweep, line, &repair.prices, root.came_from)
    repair.sweep.wary = &repair.wary


cdef inline void set_price(Repair* repair, VertexId vertex) noexcept nogil:
    cdef double fights = repair.fights[vertex], most = NONE // 8
    cdef double noise = 1 + <double>(draw(&repair.random) % NOISE_PERCENT) / 100
    cdef double again = min(<double>REPEAT_PRICE * (1 + fights), most)
    cdef double price = (<double>USE_PRICE + <double>USE_PRICE_PER_FIGHT * fights) * noise + repair.uses[vertex] * again
    repair.again[vertex], repair.prices.price[vertex] = fit32(whole(again)), fit32(whole(min(price, most)))


cdef inline void set_all_prices(Repair* repair) noexcept nogil:
    cdef double kept = exp(-<double>repair.n_fights / <double>FADING_FIGHTS)
    cdef VertexId vertex
    cdef uint32_t n_uses = 0
    repair.n_fights = 0
    for vertex in range(repair.root.n_vertices):
        repair.fights[vertex] = <float>(repair.fights[vertex] * kept)
        n_uses += repair.uses[vertex]
        set_price(repair, vertex)
    invariant(n_uses == repair.n_hops, "the uses are those of the walk")
    spend(repair.ctx, repair.root.n_vertices)


cdef inline void change_uses(Repair* repair, uint32_t first, uint32_t stop, int change) noexcept nogil:
    cdef Link hop
    for hop in repair.hops[first:stop]:
        repair.uses[repair.root.vertex[hop.state]] += change
        set_price(repair, repair.root.vertex[hop.state])


cdef inline void drop_walk(Repair* repair) noexcept nogil:
    change_uses(repair, 0, repair.n_hops, -1)
    repair.n_hops = 0


cdef inline void adopt_path(Repair* repair, const OpenGoal* goal) noexcept nogil:
    # Its best one, which another technique has found, as the walk to go on from.
    drop_walk(repair)
    repair.n_hops = best_path_in_root(repair.doors, goal, &repair.hops)
    change_uses(repair, 0, repair.n_hops, 1)


cdef inline void clear_sweep(Repair* repair) noexcept nogil:
    cdef NodeId node
    for node in repair.wary.touched[:repair.wary.n_touched]:
        repair.prices.paid[node] = NONE
        if node >= repair.root.n_states:
            repair.sweep.is_due[repair.sweep.line.clique_of[node - repair.root.n_states]] = False
    repair.ctx.steps += repair.wary.n_touched // SKIMMED_PER_STEP
    repair.wary.n_touched = 0


cdef inline void reach_exits(Repair* repair, CliqueId clique, int64_t until) noexcept nogil:
    # At the time of this clique or later.
    cdef const Region* root = repair.root
    cdef int64_t since = max(repair.sweep.line.clique_time[clique], repair.since)
    cdef NodeId node = first_from(root.time, root.first_exit, root.stop_exit, since)
    repair.sweep.next_clique = first_clique(repair.sweep.line, since)
    while node < root.stop_exit and root.time[node] <= until:
        reach_slot(&repair.sweep, node - root.n_states, 0, NONE)
        node += 1


cdef inline NodeId cheapest_sink(const Repair* repair) noexcept nogil:
    cdef NodeId sink = cheapest_state(&repair.prices, repair.sinks)
    return NONE if repair.prices.paid[sink] == NONE else sink


cdef inline int64_t last_time(const Region* root, States ends) noexcept nogil:
    cdef int64_t time = INT64_MIN
    cdef NodeId state
    for state in ends.states[:ends.size]:
        time = max(time, root.time[state])
    return time


cdef inline void splice(Repair* repair, uint32_t first, uint32_t stop, NodeId state) noexcept nogil:
    # Puts the swept walk to this state in the place of these hops, whose uses are off the count.
    cdef const NodeId* came_from = repair.root.came_from
    cdef uint32_t i, n = 0
    cdef NodeId origin = repair.hops[first - 1].state if first else NONE
    while state != origin:
        make_space(repair.ctx, &repair.spare, <size_t>n + 1, sizeof(Link))
        repair.spare[n], state = Link(came_from[state], state), came_from[came_from[state]]
        n += 1
    make_space(repair.ctx, &repair.hops, <size_t>repair.n_hops + n, sizeof(Link))
    memmove(repair.hops + first + n, repair.hops + stop, (repair.n_hops - stop) * sizeof(Link))
    for i in range(n):
        repair.hops[first + i] = repair.spare[n - 1 - i]
    repair.n_hops += first + n - stop
    change_uses(repair, first, first + n, 1)
    spend(repair.ctx, n + repair.n_hops // READ_PER_STEP)


cdef inline void follow_old_walk(Repair* repair, uint32_t n_hops, int64_t until) noexcept nogil:
    # Sweeps along with its hops, which cost only their repeats.
    cdef const Region* root = repair.root
    cdef Sweep* sweep = &repair.sweep
    cdef const uint64_t* passed
    cdef uint32_t paid
    cdef Link hop
    for hop in repair.hops[:n_hops]:
        if root.time[hop.slot] > until or root.dead[hop.slot] or root.dead[hop.state]:
            break
        sweep_to(sweep, first_clique(sweep.line, root.time[hop.slot]))
        paid = repair.prices.paid[hop.slot]
        if paid > repair.prices.most:
            break
        passed = note_passed(sweep, hop.slot - root.n_states, root.vertex[hop.slot])
        if has_passed(&repair.wary, passed, root.vertex[hop.state]):
            paid += repair.again[root.vertex[hop.state]]
        if paid < repair.prices.paid[hop.state]:
            reach_state(sweep, hop.state, paid, hop.slot)


cdef inline size_t aim_walk(Repair* repair, States sinks, int64_t since, States others) noexcept nogil:
    # Finds a walk to the sinks, if there is one. It also offers those to the other states, which it may overwrite,
    # and returns how many goals they improved.
    cdef NodeId state
    cdef uint32_t n_reached = 0, n_hops = repair.n_hops
    repair.sinks, repair.since, repair.until, repair.wary.origin = sinks, since, last_time(repair.root, sinks), NONE
    cdef int64_t until = max(repair.until, last_time(repair.root, others))
    drop_walk(repair)
    set_all_prices(repair)
    reach_exits(repair, 0, until)
    follow_old_walk(repair, n_hops, until)
    sweep_to(&repair.sweep, stop_clique(repair.sweep.line, until))
    if cheapest_sink(repair) != NONE:
        splice(repair, 0, 0, cheapest_sink(repair))
    for state in others.states[:others.size]:
        others.states[n_reached] = state
        n_reached += repair.prices.paid[state] != NONE
    clear_sweep(repair)
    return offer_traced(repair.doors, repair.root, others.states, n_reached)


cdef inline uint64_t price_of_stretch(Repair* repair, uint32_t first, uint32_t stop) noexcept nogil:
    # Whose uses are off the count, as a sweep would charge for it.
    cdef uint32_t* n_seen = repair.root.mark
    cdef uint64_t paid = 0
    cdef uint32_t i
    cdef VertexId vertex
    for i in range(first, stop):
        vertex = repair.root.vertex[repair.hops[i].state]
        paid += repair.prices.price[vertex] + (repair.again[vertex] if n_seen[vertex] else 0)
        n_seen[vertex] = True
    for i in range(first, stop):
        n_seen[repair.root.vertex[repair.hops[i].state]] = 0
    return paid


cdef inline bint reroute(Repair* repair, uint32_t first, uint32_t stop) noexcept nogil:
    # Replaces these hops by cheaper ones that let the walk go on. Says whether any still do.
    cdef const Region* root = repair.root
    cdef Sweep* sweep = &repair.sweep
    cdef NodeId end = NONE, onward = repair.hops[stop].slot if stop < repair.n_hops else NONE
    cdef int64_t until = repair.until if onward == NONE else root.time[onward]
    cdef CliqueId clique = first_clique(sweep.line, root.time[repair.hops[first].slot])
    cdef CliqueId last = stop_clique(sweep.line, until)
    cdef uint64_t earlier
    change_uses(repair, first, stop, -1)
    repair.wary.origin = repair.hops[first - 1].state if first else NONE
    if first:
        sweep.next_clique = first_clique(sweep.line, root.time[repair.hops[first - 1].state])
        reach_state(sweep, repair.hops[first - 1].state, 0, repair.hops[first - 1].slot)
    else:
        earlier = <uint64_t>(last - clique) << lowest_bit(draw(&repair.random) | bit(31))  # twice as far, half as often
        reach_exits(repair, clique - fit32(min(earlier, clique)), until)
    sweep_to(sweep, last)
    if onward == NONE:
        end = cheapest_sink(repair)
    elif repair.prices.paid[onward] != NONE:
        end = root.came_from[onward]
    if end == NONE or repair.prices.paid[end] > price_of_stretch(repair, first, stop):
        change_uses(repair, first, stop, 1)
    else:
        splice(repair, first, stop, end)
    clear_sweep(repair)
    return end != NONE


cdef inline uint32_t contested_hop(Repair* repair) noexcept nogil:
    # Any whose vertex has another, or NONE.
    cdef uint32_t i, n = 0, chosen = NONE
    for i in range(repair.n_hops):
        if repair.uses[repair.root.vertex[repair.hops[i].state]] > 1:
            n += 1
            if draw(&repair.random) % n == 0:
                chosen = i
    return chosen


cdef inline uint32_t reach_of_stretch(Repair* repair, VertexId vertex) noexcept nogil:
    cdef uint32_t hops = 1
    while draw(&repair.random) % 100 < STRETCH_PERCENT:
        hops += 1
    return hops + fit32(draw(&repair.random) % (1 + <uint64_t>repair.streak[vertex] * HOPS_PER_STREAK))


cdef inline void offer_walk(Repair* repair) noexcept nogil:
    # As far as it meets no state twice. The door takes the prefixes that are paths.
    cdef Region* root = repair.root
    cdef uint32_t i, n = 0
    cdef NodeId state = NONE
    while n < repair.n_hops and not root.mark[repair.hops[n].state] and not root.mark[repair.hops[n].slot]:
        root.came_from[repair.hops[n].slot], root.came_from[repair.hops[n].state] = state, repair.hops[n].slot
        state = repair.hops[n].state
        root.mark[state] = root.mark[repair.hops[n].slot] = True
        n += 1
    for i in range(n):
        root.mark[repair.hops[i].state] = root.mark[repair.hops[i].slot] = 0
    offer_traced(repair.doors, root, &state, 1)


cdef inline void repair_walk(Repair* repair, uint64_t budget) noexcept nogil:
    # After `aim_walk`. Offers the walk as it ends up.
    cdef uint64_t last_step = capped_sum(repair.ctx.steps, budget), priced_at = repair.ctx.steps
    cdef VertexId vertex
    cdef NodeId before
    cdef uint32_t hop = contested_hop(repair)
    memset(repair.streak, 0, repair.root.n_vertices * sizeof(uint32_t))
    while hop != NONE and repair.ctx.steps <= last_step:
        vertex = repair.root.vertex[repair.hops[hop].state]
        repair.fights[vertex] += <float>1
        repair.streak[vertex] += 1
        repair.n_fights += 1
        if repair.ctx.steps - priced_at > STEPS_PER_REPRICED_VERTEX * <uint64_t>repair.root.n_vertices:
            set_all_prices(repair)
            priced_at = repair.ctx.steps
        before = min(reach_of_stretch(repair, vertex) - 1, hop)
        if not reroute(repair, hop - before, min(hop + 1 + reach_of_stretch(repair, vertex), repair.n_hops)):
            break
        if repair.uses[vertex] < 2:
            repair.streak[vertex] = 0
        hop = contested_hop(repair)
    if repair.n_hops:
        offer_walk(repair)
