# The one list of techniques, and the choice among them for a question.

from libc.stdint cimport uint64_t

from restless cimport OUTBREAKS, RESTLESS_SEARCH, RESTLESS_SIEVE, TREES

from base.bits cimport bit
from base.context cimport Context, invalid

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

from sieve.lengths cimport supported as sieve_supported, supported_by_unlabelled_end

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
    ROOMS
    PACKING
    REPAIR
    FAR_GOALS
    SHARED_SINKS
    SIEVE
    UNLABELLED_END
    SHORTEST_WAY_ON
    NEGOTIATION
    BRANCHING
    N_TECHNIQUES


cdef struct Entry:
    const char* name
    Features supported


cdef inline Entry entry_of(int technique) noexcept nogil:
    cdef Entry entries[<int>N_TECHNIQUES]
    entries[<int>SHORTCUTS] = Entry("shortcuts", shortcuts_supported())
    entries[<int>MANY_WALKS] = Entry("many_walks", many_walks_supported())
    entries[<int>FROM_ENDS] = Entry("from_ends", from_ends_supported())
    entries[<int>EARLY_STOP] = Entry("early_stop", early_stop_supported())
    entries[<int>NEARNESS] = Entry("nearness", nearness_supported())
    entries[<int>CERTIFY] = Entry("certify", certify_supported())
    entries[<int>SCAN] = Entry("scan", scan_supported())
    entries[<int>RETRACING] = Entry("retracing", retracing_supported() & scan_supported())
    entries[<int>COUNTING] = Entry("counting", counting_supported())
    entries[<int>SEARCH] = Entry("search", search_supported())
    entries[<int>BLOCKERS] = Entry("blockers", blockers_supported())
    entries[<int>GREEDY] = Entry("greedy", greedy_supported())
    entries[<int>MUST_VISIT] = Entry("must_visit", must_visit_supported())
    entries[<int>PRICES] = Entry("prices", prices_supported())
    entries[<int>PRICED_SEARCH] = Entry("priced_search", search_supported() & prices_supported())
    entries[<int>TIGHTEN] = Entry("tighten", tighten_supported())
    entries[<int>PROBES] = Entry("probes", probes_supported())
    entries[<int>SWEEP] = Entry("sweep", sweep_supported())
    entries[<int>ROOMS] = Entry("rooms", sweep_supported() | repair_supported())
    entries[<int>PACKING] = Entry("packing", packing_supported())
    entries[<int>REPAIR] = Entry("repair", repair_supported())
    entries[<int>FAR_GOALS] = Entry("far_goals", prices_supported() & tighten_supported())
    entries[<int>SHARED_SINKS] = Entry("shared_sinks", supported_by_shared_sinks())
    entries[<int>SIEVE] = Entry("sieve", sieve_supported())
    entries[<int>UNLABELLED_END] = Entry("unlabelled_end", supported_by_unlabelled_end())
    entries[<int>SHORTEST_WAY_ON] = Entry("shortest_way_on", supported_by_shortest_way_on())
    entries[<int>NEGOTIATION] = Entry("negotiation", negotiation_supported())
    entries[<int>BRANCHING] = Entry("branching", branching_supported())
    return entries[technique] if 0 <= technique < <int>N_TECHNIQUES else Entry(NULL, 0)


cdef inline Techniques only(Technique technique) noexcept nogil:
    return bit(<int>technique)


cdef inline Techniques allowed_by_method(const Question* question) noexcept nogil:
    cdef Techniques randomised = only(SIEVE) | only(UNLABELLED_END), for_walks = only(SHORTCUTS) | only(MANY_WALKS)
    if question.rule.walks:
        return only(MANY_WALKS) | only(FROM_ENDS) | only(EARLY_STOP) | only(NEARNESS)
    if question.controls.method == RESTLESS_SIEVE:
        # Counting spares it empty plans, and search only looks for the paths that it has proved, or a tree of them.
        return randomised | only(COUNTING) | only(SEARCH) | only(BLOCKERS) | only(NEGOTIATION) | only(BRANCHING)
    if question.controls.method == RESTLESS_SEARCH:
        return ~for_walks & ~randomised
    return ~for_walks


cdef inline int choose_techniques(
    Context* ctx, Question* question, Techniques switched_off, Techniques* chosen
) except -1 nogil:
    # A shortcut may turn it into a question about walks.
    cdef Technique complete = SIEVE if question.controls.method == RESTLESS_SIEVE else SEARCH
    cdef Features answerable = walks_supported() & doors_supported()
    cdef int technique
    if not question.rule.walks:
        answerable &= entry_of(complete).supported
    if question.wanted.listing == TREES:
        answerable &= branching_supported()
    elif question.wanted.listing == OUTBREAKS:
        answerable = outbreak_supported()
    if not supports(answerable, question.features):
        invalid(ctx, "no technique of this `method` can settle a question with these options; leave one out")
    chosen[0] = 0
    if supports(shortcuts_supported(), question.features) and not switched_off & only(SHORTCUTS):
        chosen[0] = only(SHORTCUTS) * take_shortcuts(question)
    for technique in range(<int>N_TECHNIQUES):
        if supports(entry_of(technique).supported, question.features):
            chosen[0] |= bit(technique) & allowed_by_method(question) & ~switched_off
    return 0
