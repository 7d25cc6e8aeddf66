# The best prices, by column generation. A linear program packs the walks seen so far, in fractions, so that no vertex
# is used more than once in all. If less than one whole walk fits, there is no path, and the duals are the prices that
# show it. The cheapest walk under them is the next to add.
#
# This only proposes weights. What is refuted, the whole numbers of prices.pxd refute, so rounding here does no harm.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from base.bits cimport NONE, scramble
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.memory cimport allocate, allocate_zeros, make_space, zeros
from base.tuning cimport MOST_PACKED_VERTICES, MOST_PIVOTS, PRODUCTS_PER_STEP, TRUST_PERCENT

from graph.view cimport Span

from query.features cimport ANY_KIND_OF_PATH, Features

from prune.prices cimport Pricing, is_priced

ctypedef uint32_t ConstraintId


cdef struct Term:
    ConstraintId constraint
    double uses


cdef struct Packing:
    # A revised simplex with a dense inverse. An item of the pricing gets a constraint when a walk first uses it.
    Context* ctx
    Pricing* pricing
    uint32_t* constraint_of     # per item, plus one
    uint32_t n_constraints
    uint32_t capacity
    double* inverse
    double* value
    double* dual
    double* column
    Term* terms
    Span* walks                 # each one's terms
    uint32_t n_walks

    # Duals swing widely, so the weights tried lie between them and the best so far.
    double* best
    double load                 # what the cheapest walk pays under those, over what a path can
    double trust                # in them
    double packed               # how many walks fit


cdef inline Features supported() noexcept nogil:
    # Any prices are sound.
    return ANY_KIND_OF_PATH


cdef inline double* reals(Context* ctx, size_t count) noexcept nogil:
    return <double*>allocate_zeros(ctx, count, sizeof(double))


cdef inline void open_packing(Context* ctx, Packing* packing, Pricing* pricing) noexcept nogil:
    cdef size_t n = <size_t>pricing.cone.n_vertices + 1, most = min(n, <size_t>MOST_PACKED_VERTICES)
    packing[0] = Packing(
        ctx, pricing, zeros(ctx, n), 0, fit32(most), reals(ctx, most * most),
        reals(ctx, most), reals(ctx, most), reals(ctx, most), <Term*>allocate(ctx, 0, 0), <Span*>allocate(ctx, 0, 0), 0,
        reals(ctx, n), 0, 0, 0,
    )


cdef inline double gain_of(const Packing* packing, Span walk) noexcept nogil:
    cdef double gain = 1
    cdef Term term
    for term in packing.terms[walk.first:walk.stop]:
        gain -= packing.dual[term.constraint] * term.uses
    return gain


cdef inline bint enter(Packing* packing, const Term* terms, uint32_t n_terms, double gain) noexcept nogil:
    # Brings this column into the basis, unless no constraint limits it.
    cdef size_t i, j, n = packing.n_constraints, stride = packing.capacity, leaving = NONE, n_changed = 0
    cdef double* column = packing.column
    cdef double* value = packing.value
    cdef double* changed
    cdef double share
    for i in range(n):
        share = 0
        for j in range(n_terms):
            share += packing.inverse[i * stride + terms[j].constraint] * terms[j].uses
        column[i] = share if fabs(share) > 1e-11 else 0
        if share > 1e-7 and (leaving == NONE or value[i] * column[leaving] < value[leaving] * share):
            leaving = i
    if leaving == NONE:
        return False
    cdef double* pivot = packing.inverse + leaving * stride
    share, column[leaving] = 1 / column[leaving], 0
    value[leaving] *= share
    for j in range(n):
        pivot[j] *= share
        packing.dual[j] += gain * pivot[j]
    for i in range(n):
        if column[i] != 0:
            changed, share, n_changed = packing.inverse + i * stride, column[i], n_changed + 1
            value[i] = max(value[i] - share * value[leaving], 0.0)
            for j in range(n):
                changed[j] -= share * pivot[j]
    spend(packing.ctx, 1 + n * (n_terms + n_changed) // PRODUCTS_PER_STEP)
    return True


cdef inline bint improve(Packing* packing) noexcept nogil:
    # One step of the simplex, if any gains.
    cdef double gain, most = 1e-9
    cdef Term slack = Term(NONE, 1)
    cdef Span walk, best = Span(0, 0)
    cdef ConstraintId constraint
    for constraint in range(packing.n_constraints):
        if -packing.dual[constraint] > most:
            most, slack.constraint = -packing.dual[constraint], constraint
    for walk in packing.walks[:packing.n_walks]:
        gain = gain_of(packing, walk)
        if gain > most and walk.first < walk.stop:
            most, best = gain, walk
    spend(packing.ctx, packing.walks[packing.n_walks - 1].stop // PRODUCTS_PER_STEP)
    if best.stop:
        return enter(packing, packing.terms + best.first, best.stop - best.first, most)
    return slack.constraint != NONE and enter(packing, &slack, 1, most)


cdef inline void add_column(Packing* packing) noexcept nogil:
    # The one in the pricing's `uses`.
    cdef const Pricing* pricing = packing.pricing
    cdef uint32_t i, item, n = pricing.cone.n_vertices
    cdef ConstraintId constraint
    cdef uint32_t first = packing.walks[packing.n_walks - 1].stop if packing.n_walks else 0, stop = first
    for i in range(n + 1):
        item = n - i  # the hop limit first, so that it is sure of a constraint
        if not pricing.uses[item] or not is_priced(pricing, item):
            continue
        if not packing.constraint_of[item] and packing.n_constraints < packing.capacity:
            constraint = packing.n_constraints
            packing.inverse[<size_t>constraint * packing.capacity + constraint] = 1
            packing.value[constraint] = 1 + 1e-9 * fit32(scramble(constraint) % 1024)  # unequal, or it could circle
            packing.constraint_of[item] = packing.n_constraints = constraint + 1
        if packing.constraint_of[item]:
            make_space(packing.ctx, &packing.terms, <size_t>stop + 1, sizeof(Term))
            packing.terms[stop] = Term(
                packing.constraint_of[item] - 1, <double>pricing.uses[item] / (pricing.max_hops if item == n else 1)
            )
            stop += 1
    make_space(packing.ctx, &packing.walks, <size_t>packing.n_walks + 1, sizeof(Span))
    packing.walks[packing.n_walks] = Span(first, stop)
    packing.n_walks += 1


cdef inline bint repack(Packing* packing, uint32_t paid) noexcept nogil:
    # After `count_uses` of a walk that paid so much. Sets the next weights, and says whether they could yet refute.
    cdef Pricing* pricing = packing.pricing
    cdef uint32_t item, pivots = 0, n = pricing.cone.n_vertices + 1
    cdef ConstraintId constraint
    cdef double dual, load = <double>paid / max(pricing.prices.most, 1)
    if load > packing.load or not packing.n_walks:
        packing.load = load
        memcpy(packing.best, pricing.weight, n * sizeof(double))
    add_column(packing)
    if gain_of(packing, packing.walks[packing.n_walks - 1]) > 1e-7:
        packing.trust = TRUST_PERCENT / 100.0
    else:
        packing.trust /= 2  # the walk has taught the program nothing
    while pivots < MOST_PIVOTS and improve(packing):
        pivots += 1
    packing.packed = 0
    for constraint in range(packing.n_constraints):
        packing.packed += max(packing.dual[constraint], 0.0)
    if not 0 < packing.packed < INFINITY:
        return False
    for item in range(n):
        dual = max(packing.dual[packing.constraint_of[item] - 1], 0.0) if packing.constraint_of[item] else 0
        pricing.weight[item] = packing.trust * packing.best[item] + (1 - packing.trust) * dual / packing.packed
    spend(packing.ctx, n)
    return packing.packed < 0.99999 and packing.trust > 1e-3
