# The one list of techniques, and the choice among them for a question.

from libc.stdint cimport uint64_t

from base.bits cimport bit
from base.context cimport Context, invalid

from structs cimport LISTING_OUTBREAKS, LISTING_TREES, METHOD_SEARCH, METHOD_SIEVE

from query.doors cimport supported as doors_supported
from query.features cimport Features, supports
from query.question cimport Question

from walks.certify cimport supported as certify_supported
from walks.early_stop cimport supported as early_stop_supported
from walks.from_ends cimport supported as from_ends_supported
from walks.many_sources cimport supported as many_walks_supported
from walks.nearness cimport supported as nearness_supported
from walks.one_source cimport supported as walks_supported
from walks.outbreak cimport supported as outbreak_supported
from walks.retracing cimport supported as retracing_supported
from walks.scanning cimport supported as scan_supported
from walks.shortcuts cimport supported as shortcuts_supported, take_shortcuts
from walks.sweeping cimport supported as sweep_supported

from prune.cone cimport supported as tighten_supported, supported_by_shared_sinks
from prune.counting cimport supported as counting_supported
from prune.must_visit cimport supported as must_visit_supported
from prune.packing cimport supported as packing_supported
from prune.prices cimport supported as prices_supported
from prune.probes cimport supported as probes_supported

from search.blockers cimport supported as blockers_supported
from search.branching cimport supported as branching_supported
from search.depth_first cimport supported as search_supported
from search.greedy cimport supported as greedy_supported
from search.negotiation cimport supported as negotiation_supported
from search.repair cimport supported as repair_supported
from search.through cimport supported_by_shortest_way_on

from sieve.lengths cimport supported as sieve_supported, supported_by_free_end

ctypedef uint64_t Techniques    # a bit for each


cdef enum Technique:
    SHORTCUTS
    MANY_WALKS
    FROM_ENDS
    EARLY_STOP
    NEARNESS
    CERTIFY
    SCAN
    RETRACING
    COUNTING
    SEARCH
    BLOCKERS
    GREEDY
    MUST_VISIT
    PRICES
    PRICED_SEARCH
    TIGHTEN
    PROBES
    SWEEP
    CLIQUES
    PACKING
    REPAIR
    FAR_GOALS
    SHARED_SINKS
    SIEVE
    FREE_END
    SHORTEST_WAY_ON
    NEGOTIATION
    BRANCHING
    N_TECHNIQUES


cdef struct Registered:
    const char* name
    Features supported


cdef inline Registered registered(int technique) noexcept nogil:
    cdef Registered registry[<int>N_TECHNIQUES]
    registry[<int>SHORTCUTS] = Registered("shortcuts", shortcuts_supported())
    registry[<int>MANY_WALKS] = Registered("many_walks", many_walks_supported())
    registry[<int>FROM_ENDS] = Registered("from_ends", from_ends_supported())
    registry[<int>EARLY_STOP] = Registered("early_stop", early_stop_supported())
    registry[<int>NEARNESS] = Registered("nearness", nearness_supported())
    registry[<int>CERTIFY] = Registered("certify", certify_supported())
    registry[<int>SCAN] = Registered("scan", scan_supported())
    registry[<int>RETRACING] = Registered("retracing", retracing_supported() & scan_supported())
    registry[<int>COUNTING] = Registered("counting", counting_supported())
    registry[<int>SEARCH] = Registered("search", search_supported())
    registry[<int>BLOCKERS] = Registered("blockers", blockers_supported())
    registry[<int>GREEDY] = Registered("greedy", greedy_supported())
    registry[<int>MUST_VISIT] = Registered("must_visit", must_visit_supported())
    registry[<int>PRICES] = Registered("prices", prices_supported())
    registry[<int>PRICED_SEARCH] = Registered("priced_search", search_supported() & prices_supported())
    registry[<int>TIGHTEN] = Registered("tighten", tighten_supported())
    registry[<int>PROBES] = Registered("probes", probes_supported())
    registry[<int>SWEEP] = Registered("sweep", sweep_supported())
    registry[<int>CLIQUES] = Registered("cliques", sweep_supported() | repair_supported())
    registry[<int>PACKING] = Registered("packing", packing_supported())
    registry[<int>REPAIR] = Registered("repair", repair_supported())
    registry[<int>FAR_GOALS] = Registered("far_goals", prices_supported() & tighten_supported())
    registry[<int>SHARED_SINKS] = Registered("shared_sinks", supported_by_shared_sinks())
    registry[<int>SIEVE] = Registered("sieve", sieve_supported())
    registry[<int>FREE_END] = Registered("free_end", supported_by_free_end())
    registry[<int>SHORTEST_WAY_ON] = Registered("shortest_way_on", supported_by_shortest_way_on())
    registry[<int>NEGOTIATION] = Registered("negotiation", negotiation_supported())
    registry[<int>BRANCHING] = Registered("branching", branching_supported())
    return registry[technique] if 0 <= technique < <int>N_TECHNIQUES else Registered(NULL, 0)


cdef inline Techniques only(Technique technique) noexcept nogil:
    return bit(<int>technique)


cdef inline Techniques allowed_by_method(const Question* question) noexcept nogil:
    cdef Techniques randomised = only(SIEVE) | only(FREE_END), for_walks = only(SHORTCUTS) | only(MANY_WALKS)
    if question.rule.walks:
        return only(MANY_WALKS) | only(FROM_ENDS) | only(EARLY_STOP) | only(NEARNESS)
    if question.asked.method == METHOD_SIEVE:
        # Counting spares it empty plans, and search only looks for the paths that it has proved, or a tree of them.
        return randomised | only(COUNTING) | only(SEARCH) | only(BLOCKERS) | only(NEGOTIATION) | only(BRANCHING)
    if question.asked.method == METHOD_SEARCH:
        return ~for_walks & ~randomised
    return ~for_walks


cdef inline void choose_techniques(
    Context* ctx, Question* question, Techniques switched_off, Techniques* chosen
) noexcept nogil:
    # A shortcut may turn it into a question about walks.
    cdef Technique complete = SIEVE if question.asked.method == METHOD_SIEVE else SEARCH
    cdef Features answerable = walks_supported() & doors_supported()
    cdef int technique
    if not question.rule.walks:
        answerable &= registered(complete).supported
    if question.asked.listing == LISTING_TREES:
        answerable &= branching_supported()
    elif question.asked.listing == LISTING_OUTBREAKS:
        answerable = outbreak_supported()
    if not supports(answerable, question.features):
        invalid(ctx, "no technique of this `method` can settle a question with these options; leave one out")
    chosen[0] = 0
    if supports(shortcuts_supported(), question.features) and not switched_off & only(SHORTCUTS):
        chosen[0] = only(SHORTCUTS) * take_shortcuts(question)
    for technique in range(<int>N_TECHNIQUES):
        if supports(registered(technique).supported, question.features):
            chosen[0] |= bit(technique) & allowed_by_method(question) & ~switched_off
