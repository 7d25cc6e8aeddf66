# A cursor: a checked question, and how far its answer has come.

from base.context cimport Block, Context
from base.memory cimport allocate_zeros, hand_over_all

from structs cimport Asked, Batch

from graph.waits cimport Graph

from query.reading cimport read_question

from sieve.blocks cimport find_backend

from solve.registry cimport choose_techniques
from solve.sources cimport Counters, answer_starts
from solve.worker cimport Strategy


cdef struct Cursor:
    Strategy strategy
    size_t n_answered
    bint hurried
    Block* blocks       # all that it owns, itself included


cdef inline Cursor* open_cursor(Context* ctx, const Graph* graph, const Asked* asked) noexcept nogil:
    cdef Cursor* cursor = <Cursor*>allocate_zeros(ctx, 1, sizeof(Cursor))
    cdef Strategy* strategy = &cursor.strategy
    read_question(ctx, graph, asked, &strategy.question)
    choose_techniques(ctx, &strategy.question, asked.switches.off, &strategy.techniques)
    find_backend(ctx, asked.backend, &strategy.backend)
    cursor.blocks = hand_over_all(ctx)
    return cursor


cdef inline void answer_next(
    Context* ctx, Cursor* cursor, size_t max_starts, Batch* batch, Counters* counters
) noexcept nogil:
    # After a failure it may be called again, with fewer. The batch's columns are left in the context.
    cdef size_t stop = cursor.n_answered + min(max_starts, cursor.strategy.question.starts.count - cursor.n_answered)
    answer_starts(ctx, &cursor.strategy, cursor.n_answered, stop, &cursor.hurried, batch, counters)
    cursor.n_answered = stop
