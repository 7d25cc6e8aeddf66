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
from base.memory cimport allocate, allocate_zeros, make_room
from base.tuning cimport MOST_PACKED_VERTICES, MOST_PIVOTS, PRODUCTS_PER_STEP, TRUST_PERCENT

from graph.view cimport Span

from query.features cimport ANY_KIND_OF_PATH, Features

from prune.prices cimport Pricing, is_priced


cdef struct Term:
    uint32_t row
    double uses


cdef struct Packing:
    # A revised simplex with a dense inverse. An entry of the pricing gets a row when a walk first uses it.
    Context* ctx
    Pricing* pricing
    uint32_t* row_of        # per entry, plus one
    uint32_t n_rows
    uint32_t most_rows
    double* inverse
    double* value
    double* dual
    double* column
    Term* terms
    Span* walks             # each one's terms
    uint32_t n_walks

    # Duals swing widely, so the weights tried lie between them and the best so far.
    double* best
    double load             # what the cheapest walk pays under those, over what a path can
    double trust            # in them
    double packed           # how many walks fit


cdef inline Features supported() noexcept nogil:
    # Any prices are sound.
    return ANY_KIND_OF_PATH


cdef inline double* reals(Context* ctx, size_t count) except NULL nogil:
    return <double*>allocate_zeros(ctx, count, sizeof(double))


cdef inline int open_packing(Context* ctx, Packing* packing, Pricing* pricing) except -1 nogil:
    cdef size_t n = <size_t>pricing.cone.n_vertices + 1, rows = min(n, <size_t>MOST_PACKED_VERTICES)
    packing[0] = Packing(
        ctx, pricing, <uint32_t*>allocate_zeros(ctx, n, sizeof(uint32_t)), 0, rows, reals(ctx, rows * rows),
        reals(ctx, rows), reals(ctx, rows), reals(ctx, rows), <Term*>allocate(ctx, 0, 0), <Span*>allocate(ctx, 0, 0), 0,
        reals(ctx, n), 0, 0, 0,
    )
    return 0


cdef inline double gain_of(const Packing* packing, Span walk) noexcept nogil:
    cdef double gain = 1
    cdef Term term
    for term in packing.terms[walk.first:walk.stop]:
        gain -= packing.dual[term.row] * term.uses
    return gain


cdef inline bint enter(Packing* packing, const Term* terms, uint32_t n_terms, double gain) except -1 nogil:
    # Brings this column into the basis, unless no row limits it.
    cdef size_t i, j, n = packing.n_rows, stride = packing.most_rows, leaving = NONE, n_changed = 0
    cdef double* column = packing.column
    cdef double* value = packing.value
    cdef double* row
    cdef double share
    for i in range(n):
        share = 0
        for j in range(n_terms):
            share += packing.inverse[i * stride + terms[j].row] * terms[j].uses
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
            row, share, n_changed = packing.inverse + i * stride, column[i], n_changed + 1
            value[i] = max(value[i] - share * value[leaving], 0.0)
            for j in range(n):
                row[j] -= share * pivot[j]
    spend(packing.ctx, 1 + n * (n_terms + n_changed) // PRODUCTS_PER_STEP)
    return True


cdef inline bint improve(Packing* packing) except -1 nogil:
    # One step of the simplex, if any gains.
    cdef double gain, most = 1e-9
    cdef Term slack = Term(NONE, 1)
    cdef Span walk, best = Span(0, 0)
    cdef uint32_t row
    for row in range(packing.n_rows):
        if -packing.dual[row] > most:
            most, slack.row = -packing.dual[row], row
    for walk in packing.walks[:packing.n_walks]:
        gain = gain_of(packing, walk)
        if gain > most and walk.first < walk.stop:
            most, best = gain, walk
    spend(packing.ctx, packing.walks[packing.n_walks - 1].stop // PRODUCTS_PER_STEP)
    if best.stop:
        return enter(packing, packing.terms + best.first, best.stop - best.first, most)
    return slack.row != NONE and enter(packing, &slack, 1, most)


cdef inline int add_walk(Packing* packing) except -1 nogil:
    # The one in the pricing's `visits`.
    cdef const Pricing* pricing = packing.pricing
    cdef uint32_t i, entry, row, n = pricing.cone.n_vertices
    cdef uint32_t first = packing.walks[packing.n_walks - 1].stop if packing.n_walks else 0, stop = first
    for i in range(n + 1):
        entry = n - i  # the hop limit first, so that it is sure of a row
        if not pricing.visits[entry] or not is_priced(pricing, entry):
            continue
        if not packing.row_of[entry] and packing.n_rows < packing.most_rows:
            row = packing.n_rows
            packing.inverse[<size_t>row * packing.most_rows + row] = 1
            packing.value[row] = 1 + 1e-9 * (scramble(row) % 1024)  # unequal, or the simplex could circle
            packing.row_of[entry] = packing.n_rows = row + 1
        if packing.row_of[entry]:
            make_room(packing.ctx, &packing.terms, <size_t>stop + 1, sizeof(Term))
            packing.terms[stop] = Term(
                packing.row_of[entry] - 1, <double>pricing.visits[entry] / (pricing.max_hops if entry == n else 1)
            )
            stop += 1
    make_room(packing.ctx, &packing.walks, <size_t>packing.n_walks + 1, sizeof(Span))
    packing.walks[packing.n_walks] = Span(first, stop)
    packing.n_walks += 1
    return 0


cdef inline bint repack(Packing* packing, uint32_t paid) except -1 nogil:
    # After `count_visits` of a walk that paid so much. Sets the next weights, and says whether they could yet refute.
    cdef Pricing* pricing = packing.pricing
    cdef uint32_t entry, row, pivots = 0, n = pricing.cone.n_vertices + 1
    cdef double dual, load = <double>paid / max(pricing.prices.most, 1)
    if load > packing.load or not packing.n_walks:
        packing.load = load
        memcpy(packing.best, pricing.weight, n * sizeof(double))
    add_walk(packing)
    if gain_of(packing, packing.walks[packing.n_walks - 1]) > 1e-7:
        packing.trust = TRUST_PERCENT / 100.0
    else:
        packing.trust /= 2  # the walk has taught the program nothing
    while pivots < MOST_PIVOTS and improve(packing):
        pivots += 1
    packing.packed = 0
    for row in range(packing.n_rows):
        packing.packed += max(packing.dual[row], 0.0)
    if not 0 < packing.packed < INFINITY:
        return False
    for entry in range(n):
        dual = max(packing.dual[packing.row_of[entry] - 1], 0.0) if packing.row_of[entry] else 0
        pricing.weight[entry] = packing.trust * packing.best[entry] + (1 - packing.trust) * dual / packing.packed
    spend(packing.ctx, n)
    return packing.packed < 0.99999 and packing.trust > 1e-3
