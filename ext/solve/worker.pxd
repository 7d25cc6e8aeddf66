# One thread's state while it answers one source after another.

from libc.stdint cimport uint32_t, uint64_t

from base.context cimport Context
from base.ids cimport VertexId

from structs cimport LISTING_OUTBREAKS, LISTING_TREES, METHOD_SEARCH

from graph.region cimport Region

from query.doors cimport Doors
from query.goals cimport open_goals
from query.question cimport Question, Rule
from query.routes cimport open_route
from query.sinks cimport UNKNOWN, Outcome, Sinks
from query.trees cimport open_tree

from walks.cheapest cimport Prices
from walks.extending cimport Walks, open_walks
from walks.outbreak cimport Outbreak, open_outbreak
from walks.scanning cimport Scan, open_scan

from prune.prices cimport LearnedWeights, Pricing, open_pricing, price_by_sweeps

from search.choices cimport Search
from search.depth_first cimport open_search, search_sinks
from search.greedy cimport guess_paths

from sieve.blocks cimport SieveBackend
from sieve.decide cimport SieveCounts

from solve.registry cimport BLOCKERS, CLIQUES, GREEDY, N_TECHNIQUES, RETRACING, SCAN, SWEEP, Technique, Techniques, only


cdef struct Strategy:
    # A question, and what may work on it.
    Question question
    Techniques techniques
    SieveBackend backend


cdef struct Worker:
    Context ctx
    const Strategy* strategy
    const Question* question
    Walks walks
    Scan scan
    Doors doors
    Outbreak outbreak
    uint64_t successes[<int>N_TECHNIQUES]
    SieveCounts sieve_counts
    uint64_t n_gave_way     # sources that were left open to spare the later ones


cdef inline void equip(Worker* worker, const Strategy* strategy) noexcept nogil:
    # The worker starts as zeros, but for its context.
    worker.strategy, worker.question = strategy, &strategy.question
    worker.doors.goals = &worker.walks.goals
    worker.doors.takes_chances = strategy.question.asked.method != METHOD_SEARCH
    open_goals(&worker.ctx, &worker.walks.goals, worker.question)
    open_route(&worker.ctx, &worker.doors.route)
    if strategy.question.asked.listing == LISTING_TREES or strategy.question.asked.listing == LISTING_OUTBREAKS:
        open_tree(&worker.ctx, &worker.doors.tree, strategy.question.graph.index.shape.n_vertices)
    if strategy.question.asked.listing == LISTING_OUTBREAKS:
        open_outbreak(&worker.outbreak, &worker.walks.goals, &worker.doors.tree)
        return
    open_walks(&worker.ctx, &worker.walks)
    if uses(worker, SCAN):
        open_scan(&worker.scan, &worker.walks, uses(worker, RETRACING))


cdef inline bint uses(const Worker* worker, Technique technique) noexcept nogil:
    return worker.strategy.techniques & only(technique) != 0


cdef inline void credit(Worker* worker, Technique technique, uint64_t successes) noexcept nogil:
    worker.successes[<int>technique] += successes


cdef inline void begin_search(Worker* worker, Search* search, Region* region, const Prices* prices) noexcept nogil:
    cdef const Rule* rule = &worker.walks.goals.rule
    open_search(
        search, &worker.ctx, &worker.doors, region, rule, &worker.question.objective, prices, uses(worker, BLOCKERS)
    )


cdef inline void begin_pricing(
    Worker* worker, Pricing* pricing, LearnedWeights* learned, Region* cone, VertexId target, uint32_t max_hops
) noexcept nogil:
    open_pricing(&worker.ctx, pricing, learned, cone, target, max_hops)
    credit(worker, SWEEP, uses(worker, SWEEP))
    if uses(worker, SWEEP):
        price_by_sweeps(&worker.ctx, pricing, uses(worker, CLIQUES))


cdef inline Outcome try_search(
    Worker* worker, Technique technique, Search* search, Sinks* sinks, uint64_t budget
) noexcept nogil:
    search.n_recalled = 0
    cdef Outcome outcome = search_sinks(search, sinks, budget)
    credit(worker, technique, outcome != UNKNOWN)
    credit(worker, BLOCKERS, search.n_recalled)
    return outcome


cdef inline void try_greedy(Worker* worker, Region* root) noexcept nogil:
    cdef const Question* question = worker.question
    if uses(worker, GREEDY):
        credit(worker, GREEDY, guess_paths(&worker.ctx, &worker.doors, root, question.rule.max_hops, question.features))
