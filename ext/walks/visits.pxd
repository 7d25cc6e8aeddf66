# What the scan (see scanning.pxd) knows of each state that it has labelled.

from libc.stdint cimport uint16_t, uint32_t

from base.context cimport Context
from base.ids cimport VertexId
from base.memory cimport allocate, allocate_zeros, make_space

from graph.view cimport Span

from query.labels cimport LabelId, Labels, grow_labels

from walks.agenda cimport EventId
from walks.failures cimport FailureId

ctypedef LabelId VisitId    # a visit has its label's number
ctypedef uint32_t InletId   # from 1


cdef extern from "walks/musts.h" nogil:
    enum:
        MUST_LANES "RESTLESS_MUST_LANES"

    ctypedef union Musts "restless_musts":
        uint16_t tags[MUST_LANES]

    bint holds "restless_holds"(const Musts* set, uint32_t vertex)
    void put "restless_put"(Musts* set, uint32_t vertex)
    void meet "restless_meet"(Musts* set, const Musts* other)
    bint is_within "restless_is_within"(const Musts* set, const Musts* other)
    uint32_t common_vertex "restless_common_vertex"(const Musts* a, const Musts* b)
    Musts shared "restless_shared"(const Musts* a, const Musts* b, const Musts* c)


cdef struct Inlet:
    # An arc into a visit.
    EventId event
    VisitId feeder      # the newest visit to the event's vertex
    VisitId nearest     # of the visits that may take it, the one with the fewest hops
    InletId next        # or 0


cdef struct Visit:
    VertexId vertex
    Span fed            # events
    VisitId earlier     # the one before it to this vertex, or 0
    VisitId rival       # the newest of those that may still add something to it
    Inlet inlet

    # See retracing.pxd. All are 0 until it has been here.
    FailureId failure   # the first of its list, or NO_PATH
    LabelId path        # the last path to it
    VisitId came_from   # the one before it on that path


cdef struct Visits:
    Visit* items
    Musts* musts    # per visit, vertices that every path to it has passed
    Inlet* inlets   # from 1: all but each visit's first
    size_t n_inlets
    size_t capacity


cdef inline void open_visits(Context* ctx, Visits* visits) noexcept nogil:
    visits.items = <Visit*>allocate_zeros(ctx, 1, sizeof(Visit))
    visits.musts = <Musts*>allocate_zeros(ctx, 1, sizeof(Musts))
    visits.inlets, visits.capacity = <Inlet*>allocate(ctx, 0, 0), 0


cdef inline void grow_visits(Context* ctx, Visits* visits, Labels* labels, size_t more) noexcept nogil:
    # With a label and an inlet for each.
    cdef size_t needed = max(labels.count, visits.n_inlets) + more
    if needed > visits.capacity:
        needed += needed // 2
        grow_labels(ctx, labels, needed - labels.count)
        make_space(ctx, &visits.items, needed, sizeof(Visit))
        make_space(ctx, &visits.musts, needed, sizeof(Musts))
        make_space(ctx, &visits.inlets, needed, sizeof(Inlet))
        visits.capacity = needed
