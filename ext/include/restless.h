/* The kernel's whole interface: exact restless paths on integers. Every binding is a client of this header.
 *
 * Vertices are numbers from 0, and times are 64-bit keys. A client turns its own ids, times and waits into those, and
 * checks only what needs its own types: names, units, and the order of two values before they are rounded.
 *
 *   restless_build_index    edges              -> index    once for each direction in time
 *   restless_apply_waits    index, waits       -> graph    once for each wait rule
 *   restless_ask            graph, question    -> cursor
 *   restless_next           cursor             -> batch    until `restless_is_done`
 *
 * Indexes and graphs never change, so any number of threads may share them. A cursor and a control serve one call at a
 * time. A call that fails returns the reason, leaks nothing, and leaves NULL or zeros in place of its result. Every
 * function that frees takes NULL. Any flag but 0 is true. Values are checked, but not that an array is as long as is
 * said here, or that a question keeps to its index's scope. */
#ifndef RESTLESS_H
#define RESTLESS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RESTLESS_MAX_VERTICES 2147483646
#define RESTLESS_MAX_ARCS 2147483646 /* an undirected edge makes two; states and slots together fit in 32 bits */
#define RESTLESS_MAX_HOPS 2147483647
#define RESTLESS_MAX_SIEVE_HOPS 32
#define RESTLESS_MAX_MOTIF 64
#define RESTLESS_NONE UINT32_MAX /* in place of a vertex or a row */

/* ---- Limits, cancellation, progress and errors ---- */

typedef enum {
    RESTLESS_OK,
    RESTLESS_INVALID,       /* the edges or the question are wrong */
    RESTLESS_PAST_LIMIT,    /* they are past one of the stated limits */
    RESTLESS_OUT_OF_MEMORY, /* the memory limit or the system refused an allocation */
    RESTLESS_CANCELLED,     /* by `restless_cancel`, or by a callback */
    RESTLESS_BUG
} restless_status;

typedef struct {
    restless_status status;
    char message[400];     /* the cause and the fix, with options named as in the manual */
    uint64_t needed_bytes; /* out of memory: those held, plus those asked for */
    int for_result;        /* out of memory: the rows took the room, not the work */
} restless_error;

typedef struct {
    int threads;
    uint64_t memory_limit;    /* bytes for one call's work and result, not its input; no limit is UINT64_MAX */
    uint64_t fail_allocation; /* for tests: n refuses the n-th allocation */
} restless_limits;

typedef struct {
    int threads;          /* as granted: 1 in a build without OpenMP */
    uint64_t starts_done; /* over all calls, as are the next two */
    uint64_t allocations;
    uint64_t peak_bytes;
    uint64_t scratch_bytes; /* not yet freed: 0 between calls, whether they failed or not */
} restless_progress;

typedef struct restless_control restless_control;

int restless_has_openmp(void);
restless_control *restless_control_new(restless_limits limits); /* NULL if memory is out */
void restless_control_free(restless_control *control);
const restless_error *restless_last_error(const restless_control *control);

/* These two may be called from any thread during a call. A cancelled control fails every later call too. */
void restless_cancel(restless_control *control);
restless_progress restless_progress_of(const restless_control *control);

/* ---- Graphs ---- */

/* A float time as a key of the same order. */
static inline int64_t restless_key_of(double time) {
    int64_t bits;
    time += 0.0; /* -0.0 is 0.0 */
    memcpy(&bits, &time, sizeof bits);
    return bits < 0 ? bits ^ INT64_MAX : bits;
}

static inline double restless_time_of(int64_t key) {
    double time;
    if (key < 0) key ^= INT64_MAX;
    memcpy(&time, &key, sizeof time);
    return time;
}

/* A wait, a cost, a bound or an amount. */
typedef union {
    uint64_t whole; /* ticks, hops or units */
    double real;    /* in their place, with float times or amounts */
    int64_t key;    /* a time */
} restless_number;

/* All that will be asked of an index. It may then leave out the edges that no walk from the starts can take. */
typedef struct {
    const uint32_t *starts;
    size_t n_starts;
    const restless_number *max_wait; /* as in `restless_waits` */
    size_t n_max_waits;
    uint64_t max_hops;    /* 0 for no limit */
    int64_t since, until; /* as in `restless_question` */
    size_t most_rows;     /* if more would stay, it stops looking and keeps all */
} restless_scope;

typedef struct {
    size_t n_vertices, n_edges;
    const uint32_t *src, *dst;
    const int64_t *departure; /* all zero for a static graph */
    const int64_t *arrival;   /* NULL if edges take no time */
    int directed;
    int float_times; /* the keys come from `restless_key_of`, and waits and costs are floats */

    /* Contacts that last, if `end` is not NULL; then `arrival` is. Each may be crossed at its departure, at its end, and
     * in between at `anchor` plus any multiple of `every`. With float times the k-th multiple is
     * `k * every / every_divisor`, so that three tenths are 0.3. */
    const int64_t *end;
    restless_number every;
    int64_t anchor;
    double every_divisor;

    /* Rows that differ in one of these are different edges. Each may be NULL, and any implies `keep_rows`. */
    const restless_number *amount; /* finite, and not negative */
    const uint64_t *amount_high;   /* the upper half of whole amounts of 128 bits */
    const uint32_t *same;          /* equal on consecutive edges */
    const uint32_t *trip;          /* no wait rule holds between two edges of one; RESTLESS_NONE is no trip */
    const uint32_t *by_id;         /* every row, in the order of their ids: each is then an edge of its own */
    int float_amounts;
    int keep_rows; /* so that answers can name rows, which listings and a start's `edge` need */

    const restless_scope *scope; /* NULL to serve every question */
} restless_edges;

/* Whole amounts are compared with the exact fraction, whose parts have 128 bits, low word first. It is not 0/0. */
typedef struct {
    uint64_t numerator[2], denominator[2];
    double real; /* for float amounts */
} restless_ratio;

/* Inclusive bounds on every edge that arrives at, or leaves, a vertex. */
typedef struct {
    int64_t arrive_since, arrive_by, leave_since, leave_by;
} restless_window;

/* Which edges count, and what may follow one. */
typedef struct {
    const restless_number *min_wait, *max_wait; /* inclusive; no limit is UINT64_MAX or infinity, and never NaN */
    size_t n_min_waits, n_max_waits;            /* each 1, or one per vertex */
    int strict;                                 /* forbids a wait of zero */
    const uint8_t *terminal;                    /* per vertex, whether it passes nothing on; or NULL */
    const restless_ratio *min_ratio, *max_ratio; /* of an amount to the one before it, inclusive; or NULL */
    const restless_window *windows;              /* per vertex, or NULL */
} restless_waits;

typedef struct {
    size_t n_vertices, n_rows, n_states, n_slots, n_arcs, n_bytes;
    int backward, float_times, has_rows;
} restless_index_facts;

typedef struct restless_index restless_index;
typedef struct restless_graph restless_graph;

/* Keeps nothing of `edges`. An index that is `backward` serves backward questions, and only those. */
restless_status restless_build_index(restless_control *control, const restless_edges *edges, int backward,
                                     restless_index **index);
restless_index_facts restless_facts_of(const restless_index *index);
void restless_index_free(restless_index *index);

/* The index must outlive the graph. */
restless_status restless_apply_waits(restless_control *control, const restless_index *index,
                                     const restless_waits *waits, restless_graph **graph);
size_t restless_graph_bytes(const restless_graph *graph); /* beside its index's */
void restless_graph_free(restless_graph *graph);

/* An index's memory, to hand to another process that runs this same build. It is no format for storage, and is trusted:
 * only its sizes are checked. Neither call copies, so the parts must outlive their use, aligned to 8 bytes. */
#define RESTLESS_IMAGE_PARTS 15
typedef struct {
    const void *data[RESTLESS_IMAGE_PARTS];
    size_t n_bytes[RESTLESS_IMAGE_PARTS];
} restless_image;

restless_image restless_image_of(const restless_index *index);
restless_status restless_open_image(restless_control *control, const restless_image *image, restless_index **index);

/* ---- Questions ---- */

#define RESTLESS_EVERY_VERTEX SIZE_MAX
typedef struct {
    const uint32_t *numbers;
    size_t count; /* or RESTLESS_EVERY_VERTEX */
} restless_vertices;

/* One row per pair, per pair and length, or per pair, length and time. */
typedef enum { RESTLESS_PER_PAIR, RESTLESS_PER_LENGTH, RESTLESS_PER_ARRIVAL } restless_rows;

/* What to give in place of one best row per pair. It goes forward only. The first three need an index with rows. */
typedef enum {
    RESTLESS_NO_LISTING,
    RESTLESS_CHAINS, /* a row for every path, by pair, then objective, arrival and hops */
    RESTLESS_CYCLES, /* likewise for every round trip; under a motif, the source spends one colour */
    RESTLESS_EDGES,  /* a row, with nothing but an entry in `step_row`, for each input row on some path of the batch */
    RESTLESS_TREES,  /* a row for each other vertex of one tree that holds every target, if the source has one */
    RESTLESS_OUTBREAKS /* a row for each vertex that one random outbreak infects; a start's `number` is its run */
} restless_listing;

/* The limits of one source alone. Times are inclusive. */
typedef struct {
    uint32_t number; /* comes back in the column `start` */
    uint32_t edge;   /* the row of the first edge, or RESTLESS_NONE; it is sought among those in the window */
    uint32_t target; /* or RESTLESS_NONE */
    int64_t leave_since, leave_by, arrive_since, arrive_by;
} restless_start;

/* Going backward, the earliest arrival becomes the latest departure. ANY_PATH settles for the first path found. */
typedef enum {
    RESTLESS_EARLIEST,
    RESTLESS_FEWEST_HOPS,
    RESTLESS_LEAST_WAITING,
    RESTLESS_FASTEST,
    RESTLESS_ANY_PATH
} restless_objective;

typedef enum { RESTLESS_AUTO, RESTLESS_SEARCH, RESTLESS_SIEVE } restless_method;

/* Switches that let tests and benchmarks show what each technique earns. None changes a proven value,
 * but with a huge `first_budget` a technique that cannot refute may keep its turn until the time limit. */
typedef struct {
    uint64_t techniques_off;   /* a bit for each number of `restless_technique_name` */
    uint64_t first_budget;     /* search steps per open pair in the first round; 0 for the usual */
    uint64_t unknown_features; /* not 0: treat the question as having a feature that no technique has declared */
} restless_switches;

/* Offered each large sieve, to run it elsewhere in parts with `restless_sum_blocks`. Returns 1 with `sums` filled in,
 * 0 to decline, or -1 to cancel the call. */
typedef int restless_sieve_sharer(void *argument, const uint64_t *plan, size_t n_words, uint64_t n_blocks,
                                  uint64_t *sums, size_t n_sums);

/* Always stated forward in time. Each *start* is answered on its own: the sources, or going backward the targets.
 * An array has one entry per vertex, or is NULL. Begin with `restless_default_question`. */
typedef struct {
    restless_vertices sources, targets;
    const restless_start *own_limits; /* one for each listed source, which may then repeat; forward only */
    int backward;

    /* Which paths count. */
    int64_t since, until;                  /* inclusive bounds on every edge */
    const int64_t *leave_since, *leave_by; /* inclusive bounds on the first departure, by source */
    const int64_t *arrive_at;              /* the very time of the last arrival, by target; forward only */
    const uint8_t *blocked;
    uint64_t min_hops, max_hops; /* `max_hops` is 0 for no limit */
    uint32_t motif_length;       /* 0 for no motif */
    const uint64_t *colors;      /* a bit for each entry of the motif whose colour the vertex has, and no other */
    int walks;                   /* vertices may repeat */
    const restless_number *max_duration; /* from the first departure to the last arrival, inclusive; or NULL */

    /* The chance that an edge transmits in an outbreak: one for all, or else one per row of an index with rows. */
    double probability;
    const double *probabilities;

    /* What to report. */
    restless_rows rows;
    restless_objective objective;
    int paths;
    int shares_steps; /* with `paths`, forward and no listing: a source's paths list what they have in common once */
    int sizes; /* count the rows per pair by their ends, and keep none */
    restless_listing listing;
    uint64_t top;                       /* of each pair's chains or cycles, only so many; 0 for all */
    uint32_t first_listed, stop_listed; /* chains to other vertices are left for another call */

    /* How to work. */
    restless_method method;
    double time_limit;         /* seconds per start; what it cuts short is unproven, never absent */
    double hurried_time_limit; /* the most that a start gets once some row is unproven */
    double total_time_limit;   /* seconds for all starts, from the cursor's opening; negative if they are overdue */
    uint64_t later_starts;     /* those of other cursors, which have to be answered in that time too */
    uint64_t seed;
    const char *backend; /* of the sieve; NULL for the best */
    /* What the client will spend on each row and each edge of a path, so that too large a result is refused early. */
    size_t bytes_per_row, bytes_per_step;
    uint64_t listing_bytes; /* a batch of chains or cycles that takes more is out of memory */
    restless_sieve_sharer *share_sieve;
    void *share_argument;
    restless_switches switches;
} restless_question;

/* The rows that a batch has with this source, and with this target. The bounds count the unproven ones too. */
typedef struct {
    uint32_t vertex, reaches, reached_by, reaches_bound, reached_by_bound;
} restless_size;

#define RESTLESS_MAX_COUNTERS 64
typedef struct {
    const char *name;
    uint64_t value;
} restless_counter;

/* Rows in the order of the starts, then by the other end, hops and time. A pair without a row is unreachable.
 * The client owns the columns. To keep one past `restless_batch_free`, set it to NULL here, and later pass it to
 * `restless_column_free`. */
typedef struct {
    size_t n_rows;
    uint32_t *source, *target;
    uint32_t *hops;        /* where no path is known: 0 for rows per pair, else the length in question */
    int64_t *time;         /* the last arrival, or going backward the first departure */
    restless_number *cost; /* NULL unless the objective is LEAST_WAITING or FASTEST */
    uint32_t *start;       /* NULL without `own_limits` */
    uint32_t *chain;       /* from 1 within a pair, for chains and cycles; an unfinished pair has one unproven row */
    uint32_t *parent;      /* in trees and outbreaks; a source whose tree is undecided has one unproven row */

    /* These three are NULL if every row is proven. */
    uint8_t *proven;
    uint8_t *found;         /* 0 where no path is known, so that time and cost mean nothing */
    restless_number *bound; /* no path does better: a cost, hops or else a time; a proven row's own value */

    /* With `paths`: the edges of every known path, `hops` to a row, in travel order from the row's source. */
    size_t n_steps;
    uint32_t *step_dst;
    int64_t *step_departure, *step_arrival;
    uint32_t *step_row; /* NULL unless the index has rows */

    /* With `shares_steps` a row has only `own_steps`, which end its path. Each step lies so many after the one before it
     * on its path, or has 0 at the source. */
    uint32_t *own_steps, *step_back;

    size_t n_sizes;
    restless_size *sizes; /* by vertex, without those that have only zeros */

    size_t n_counters;
    restless_counter counters[RESTLESS_MAX_COUNTERS]; /* the steps taken, and what each technique did */
} restless_batch;

typedef struct restless_cursor restless_cursor;

/* Earliest paths between all pairs, with no limit of any kind. */
restless_question restless_default_question(void);

/* Whether the options go together. It needs no graph and reads no array, and `restless_ask` does it too. */
restless_status restless_check(restless_control *control, const restless_question *question);

/* The graph and the question's arrays must outlive the cursor. */
restless_status restless_ask(restless_control *control, const restless_graph *graph,
                             const restless_question *question, restless_cursor **cursor);

/* Answers up to `max_starts` more starts. After running out of memory, it may be called again with fewer. */
restless_status restless_next(restless_control *control, restless_cursor *cursor, size_t max_starts,
                              restless_batch *batch);
int restless_is_done(const restless_cursor *cursor);
void restless_cursor_free(restless_cursor *cursor);
void restless_batch_free(restless_batch *batch);
void restless_column_free(void *column);

/* ---- Techniques ---- */

/* Both count from 0, and give NULL past the last. Back ends are those that this build and CPU can run, best first. */
const char *restless_technique_name(int number);
const char *restless_backend_name(int number);

/* A bit for each technique that may work on the cursor's question. */
uint64_t restless_techniques_of(const restless_cursor *cursor);

/* Sums a plan from a `restless_sieve_sharer` over the blocks [first, stop) into a column. Parts add up by XOR.
 * The plan is trusted, as an image is. */
restless_status restless_sum_blocks(restless_control *control, const uint64_t *plan, size_t n_words, uint64_t first,
                                    uint64_t stop, const char *backend, uint64_t **sums, size_t *n_sums);

#ifdef __cplusplus
}
#endif

#endif
