/* Random calls of all of restless.h, for the sanitizers: `fuzz_header [INSTANCES [SEED]]`.
 *
 * It checks what the header promises, and leaves it to the oracle whether the rows are right. The instances have the
 * seeds from SEED on, so `fuzz_header 1 SEED` repeats one. Some are careless: a few of their values are wrong. */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "restless.h"

#define EXPECT(holds) ((holds) ? (void)0 : (fprintf(stderr, "line %d: not so: %s\n", __LINE__, #holds), abort()))
#define LENGTH(array) (sizeof(array) / sizeof *(array))
#define ANY(type, ...) ((type[]){__VA_ARGS__}[below(LENGTH(((type[]){__VA_ARGS__})))])
/* Each array is a block of its own, so that a read past its end shows. `value` may use `i`. */
#define FILL(field, type, n, value)                                    \
    do {                                                               \
        type *array = blocks[n_blocks++] = malloc((n) * sizeof(type)); \
        for (size_t i = 0; i < (n); i++) array[i] = (value);           \
        field = array;                                                 \
    } while (0)

/* ---- Drawing an instance ---- */

static uint64_t state;
static void *blocks[40];
static size_t n_blocks, n, m, span; /* n vertices and m edges, in so many ticks */
static int careless, floats, yes; /* `yes` is what a true flag holds */
static int64_t origin;
static double tick;

static restless_edges edges;
static restless_waits waits;
static restless_question question;
static restless_limits limits;
static size_t batch_size, calls_before_cancel;
static int by_image;
static enum { SUMS, DECLINES, GIVES_UP, CANCELS } sharing;

static uint64_t mixed(uint64_t x) { /* SplitMix64 */
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9, x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}
static uint64_t bits(void) { return mixed(state += 0x9e3779b97f4a7c15); }
static uint64_t below(uint64_t stop) { return stop ? bits() % stop : 0; }
static int one_in(uint64_t count) { return !below(count); }
static int slips(void) { return careless && one_in(60); }
static uint64_t wild(void) { return ANY(uint64_t, 0, 1, 64, n, m, INT32_MAX, ~0u, INT64_MAX, INT64_MIN, -1, bits()); }
static double wild_real(void) { return ANY(double, NAN, -NAN, INFINITY, -INFINITY, -1, -0.0, 5e-324, 1e308, -1e308); }
static uint64_t whole(uint64_t usual) { return slips() ? wild() : usual; }
static double real(double usual) { return slips() ? wild_real() : usual; }
static int flag(int usual) { return (usual != 0) != slips() ? yes : 0; }
/* In an array, slips are rarer, or no careless instance would get past its edges. */
static uint32_t entry(uint64_t usual) { return one_in(10) ? whole(usual) : usual; }
static int64_t key(int64_t ticks) { return floats ? restless_key_of(ticks * tick) : origin + ticks; }
static int64_t wild_key(void) { return floats ? restless_key_of(wild_real()) : (int64_t)wild(); }
static int64_t moment(int64_t ticks) { return one_in(5) && slips() ? wild_key() : key(ticks); }
static int64_t since(void) { return whole(one_in(4) ? key(below(span / 2 + 1)) : INT64_MIN); }
static int64_t until(void) { return whole(one_in(4) ? key(span - below(span / 2 + 1)) : INT64_MAX); }
static restless_number number(int is_real, double value) {
    if (is_real) return (restless_number){.real = real(value)};
    return (restless_number){.whole = whole(isinf(value) ? UINT64_MAX : (uint64_t)value)};
}
static restless_number gap(double ticks) { return number(floats, ticks * tick); }
static restless_ratio ratio(uint64_t halves) {
    return (restless_ratio){{whole(halves), whole(0)}, {whole(2), whole(0)}, real(halves / 2.0)};
}

static void draw_edges(void) {
    size_t ticks[600];
    uint32_t *order;
    const int hub = one_in(30), wide = hub || one_in(8), lasting = one_in(6), rules = hub || one_in(4);
    n = wide ? 12 + below(30) : one_in(10) ? below(4) : 5 + below(10);
    m = hub ? LENGTH(ticks) : below(n * 10), span = wide ? 10 + below(200) : 1 + below(16);
    floats = one_in(5), tick = floats ? ANY(double, 1, 0.1, 1e-300, 1e300) : 1;
    origin = ANY(int64_t, 0, 0, -5, INT64_MIN, INT64_MAX - span - 3);
    edges = (restless_edges){.n_vertices = slips() ? SIZE_MAX : n, .n_edges = m, .directed = flag(one_in(2)),
                             .float_times = floats ? yes : 0, .keep_rows = flag(one_in(4))};
    FILL(edges.src, uint32_t, m, entry(hub && i % 2 ? 0 : below(n)));
    FILL(edges.dst, uint32_t, m, entry(hub && i % 4 == 0 ? 0 : below(n)));
    FILL(edges.departure, int64_t, m, moment(ticks[i] = below(span)));
    if (flag(!lasting && one_in(3))) FILL(edges.arrival, int64_t, m, moment(ticks[i] + below(3)));
    if (lasting) FILL(edges.end, int64_t, m, moment(ticks[i] + below(4)));
    edges.every = gap(1 + below(3)), edges.anchor = whole(key(below(3))), edges.every_divisor = real(1 + below(2));
    edges.float_amounts = flag(one_in(2));
    if (rules && !one_in(3)) FILL(edges.amount, restless_number, m, number(edges.float_amounts, below(6)));
    if (flag(edges.amount && !edges.float_amounts && one_in(3))) FILL(edges.amount_high, uint64_t, m, whole(below(2)));
    if (rules && one_in(3)) FILL(edges.same, uint32_t, m, entry(one_in(4)));
    if (rules && one_in(3)) FILL(edges.trip, uint32_t, m, entry(one_in(3) ? RESTLESS_NONE : below(4)));
    FILL(order, uint32_t, m, entry(m - 1 - i));
    if (one_in(8)) edges.by_id = order;
    if (slips()) edges.dst = NULL;
}

static void draw_waits(void) {
    const size_t n_least = slips() ? below(3) : one_in(8) ? n : 1, n_most = slips() ? below(3) : one_in(5) ? n : 1;
    const double longest = one_in(6) ? INFINITY : below(2 + span / 4);
    waits = (restless_waits){.n_min_waits = n_least, .n_max_waits = n_most, .strict = flag(longest && one_in(4))};
    FILL(waits.min_wait, restless_number, n_least, gap(one_in(8)));
    FILL(waits.max_wait, restless_number, n_most, gap(longest + one_in(3)));
    if (one_in(8)) FILL(waits.terminal, uint8_t, n, one_in(6) ? yes % 255 : 0);
    if (flag(edges.amount && one_in(2))) FILL(waits.min_ratio, restless_ratio, 1, ratio(below(3)));
    if (flag(edges.amount && one_in(2))) FILL(waits.max_ratio, restless_ratio, 1, ratio(2 + below(4)));
    if (one_in(8)) FILL(waits.windows, restless_window, n, ((restless_window){since(), until(), since(), until()}));
}

static void draw_vertices(restless_vertices *listed) {
    listed->count = n ? below(one_in(4) ? 2 * n : 4) + !one_in(10) : 0;
    FILL(listed->numbers, uint32_t, listed->count, entry(below(n)));
}

/* Each condition says when an option goes with those before it. A slip of `flag` gives it all the same. */
static void draw_question(restless_question *q) {
    *q = restless_default_question();
    const int has_rules = edges.amount || edges.same || edges.trip, kind = one_in(2) ? 0 : below(has_rules ? 4 : 6);
    const int plain = !kind, ranked = kind == RESTLESS_CHAINS || kind == RESTLESS_CYCLES, tree = kind >= RESTLESS_TREES;
    const int outbreak = kind == RESTLESS_OUTBREAKS, any = kind == RESTLESS_EDGES || kind == RESTLESS_TREES;
    if (!plain && kind != RESTLESS_TREES) edges.keep_rows = flag(1);
    q->listing = whole(kind), q->backward = flag(plain && one_in(4)), q->walks = flag(!ranked && !tree && one_in(5));
    q->rows = whole(plain && one_in(6) ? 1 + below(2) : 0), q->method = whole(one_in(6) ? RESTLESS_SIEVE : below(2));
    const int sieve = q->method == RESTLESS_SIEVE;
    const int objective = outbreak || one_in(2) ? RESTLESS_EARLIEST : below(q->rows || sieve ? 2 : 5 - ranked);
    q->objective = whole(any ? RESTLESS_ANY_PATH : objective);
    if (!one_in(4)) draw_vertices(q->backward ? &q->targets : &q->sources);
    if (flag(!outbreak && one_in(tree ? 1 : 4))) draw_vertices(q->backward ? &q->sources : &q->targets);
    const size_t n_own = q->sources.count == RESTLESS_EVERY_VERTEX ? 0 : q->sources.count;
    if (flag(n_own && !q->backward && !any && one_in(4))) {
        FILL(q->own_limits, restless_start, n_own, ((restless_start){
            bits(), entry(!outbreak && edges.keep_rows && m && one_in(3) ? below(m) : RESTLESS_NONE),
            entry(kind <= RESTLESS_CHAINS && one_in(2) ? below(n) : RESTLESS_NONE),
            since(), until(), since(), until()}));
    }
    if (one_in(4)) q->since = since(), q->until = until();
    if (one_in(10)) FILL(q->leave_since, int64_t, n, since());
    if (one_in(10)) FILL(q->leave_by, int64_t, n, until());
    if (flag(plain && !q->backward && one_in(10))) FILL(q->arrive_at, int64_t, n, moment(below(span)));
    if (one_in(8)) FILL(q->blocked, uint8_t, n, one_in(6) ? yes % 255 : 0);
    q->motif_length = whole(!tree && !q->walks && one_in(10) ? 2 + below(5) : 0);
    const uint64_t entries = q->motif_length < 64 ? ~(UINT64_MAX << q->motif_length) : UINT64_MAX;
    if (flag(q->motif_length != 0)) FILL(q->colors, uint64_t, n, whole((bits() | bits()) & entries));
    q->min_hops = whole(tree || q->motif_length || !one_in(ranked ? 8 : 3) ? 1 : 1 + below(10));
    q->max_hops = whole(!q->motif_length && (q->rows || sieve || one_in(ranked ? 2 : 4)) ? q->min_hops + below(5) : 0);
    if (flag(!tree && !sieve && one_in(8))) FILL(q->max_duration, restless_number, 1, gap(below(span)));
    q->probability = real(outbreak ? ANY(double, 0, 0.05, 0.5, 1) : 1);
    if (flag(outbreak && one_in(3))) FILL(q->probabilities, double, m, real(edges.src[i] == edges.src[0] ? 1 : 0.05));
    q->paths = flag((plain || ranked) && one_in(2));
    q->shares_steps = flag(q->paths && plain && !q->backward && one_in(3));
    q->sizes = flag(plain && !q->paths && !q->backward && !q->rows && one_in(4));
    q->top = whole(ranked && !one_in(4) ? 1 + below(4) : 0);
    if (flag(ranked && one_in(6))) q->first_listed = whole(below(n / 2)), q->stop_listed = whole(below(n + 1));

    q->time_limit = real(one_in(20) ? ANY(double, 0, 1e-5, 1e-4) : INFINITY);
    q->hurried_time_limit = real(one_in(10) ? 0 : INFINITY), q->later_starts = whole(below(2));
    q->total_time_limit = one_in(30) ? ANY(double, -1, 0, 1e-4) : 0.05; /* even small instances can be hard */
    if (slips()) q->total_time_limit = ANY(double, NAN, -INFINITY);
    q->seed = bits(), q->backend = slips() ? "abacus" : restless_backend_name(whole(below(4)));
    q->bytes_per_row = whole(below(50)), q->bytes_per_step = whole(below(50));
    q->listing_bytes = whole(one_in(20) ? below(5000) : UINT64_MAX);
    q->switches.unknown_features = whole(0);
    if (one_in(4)) return;
    /* Small instances reach the late techniques only if the early ones are off or starved. */
    q->switches.techniques_off = whole(bits() & bits() & (one_in(2) ? bits() : UINT64_MAX));
    q->switches.first_budget = whole(ANY(uint64_t, 1, 1, 2, 5, 50));
}

static void draw_scope(restless_vertices starts) {
    restless_scope scope = {starts.numbers, starts.count, waits.max_wait, waits.n_max_waits, question.max_hops,
                            question.since, question.until, whole(one_in(4) ? below(m) : m)};
    if (starts.count != RESTLESS_EVERY_VERTEX && one_in(3)) FILL(edges.scope, restless_scope, 1, scope);
}

static void draw_instance(uint64_t seed, int truth) {
    while (n_blocks) free(blocks[--n_blocks]);
    state = mixed(seed), careless = one_in(3), yes = truth;
    draw_edges(), draw_waits(), draw_question(&question);
    draw_scope(question.backward ? question.targets : question.sources);
    limits = (restless_limits){.threads = slips() ? ANY(int, 0, -1, INT32_MAX) : 1 + one_in(4)};
    limits.memory_limit = one_in(15) ? below(1 << below(19)) : 1 << 24;
    batch_size = ANY(size_t, 1, 3, SIZE_MAX, SIZE_MAX), calls_before_cancel = one_in(20) ? below(8) : SIZE_MAX;
    by_image = one_in(5), sharing = one_in(4) ? below(4) : SUMS;
}

/* ---- Running it ---- */

typedef struct {
    restless_control *control;
    restless_status status;
    size_t n_calls, n_retries;
    int is_cancelled, is_unproven;
    uint64_t digest, allocations, counters[RESTLESS_MAX_COUNTERS];
} Run;

/* Sums a plan in two parts, as another process would, with each allocation failing first. */
static int share(void *caller, const uint64_t *plan, size_t n_words, uint64_t n_parts, uint64_t *sums, size_t n_sums) {
    if (sharing == CANCELS) restless_cancel(caller);
    if (sharing != SUMS) return -(sharing == GIVES_UP);
    const uint64_t cuts[] = {0, question.seed % (n_parts + 1), n_parts, n_parts + 1}; /* the third is past the end */
    memset(sums, 0, n_sums * sizeof *sums);
    for (uint64_t part = 0, failing = 1; part < 3;) {
        restless_control *control = restless_control_new((restless_limits){limits.threads, UINT64_MAX, failing});
        uint64_t *some;
        size_t count;
        const restless_status status =
            restless_sum_blocks(control, plan, n_words, cuts[part], cuts[part + 1], question.backend, &some, &count);
        const int has_failed = failing <= restless_progress_of(control).allocations;
        EXPECT(status == (part == 2 ? RESTLESS_INVALID : has_failed ? RESTLESS_OUT_OF_MEMORY : RESTLESS_OK));
        EXPECT((status ? !some && !count : count == n_sums) && !restless_progress_of(control).scratch_bytes);
        for (size_t i = 0; i < count; i++) sums[i] ^= some[i];
        restless_column_free(some), restless_control_free(control);
        has_failed ? failing++ : part++;
    }
    return 1;
}

/* Checks how a call ended. The one whose allocation was to fail is made again, to show that nothing is spoilt. */
static int must_retry(Run *run, restless_status status, int has_result) {
    const restless_error *error = restless_last_error(run->control);
    const restless_progress progress = restless_progress_of(run->control);
    if (status == RESTLESS_BUG) fprintf(stderr, "%s\n", error->message);
    EXPECT(status < RESTLESS_BUG && status == error->status && has_result == !status);
    EXPECT(memchr(error->message, 0, sizeof error->message) && !error->message[0] == !status);
    EXPECT(progress.scratch_bytes == 0 && progress.peak_bytes <= limits.memory_limit);
    EXPECT(progress.threads == (restless_has_openmp() && limits.threads > 1 ? limits.threads : 1));
    EXPECT(status || !run->is_cancelled);
    run->status = status, run->allocations = progress.allocations;
    if (run->n_calls++ == calls_before_cancel) restless_cancel(run->control), run->is_cancelled = 1;
    if (run->n_retries || !limits.fail_allocation || progress.allocations < limits.fail_allocation) return 0;
    EXPECT(status == RESTLESS_OUT_OF_MEMORY);
    return ++run->n_retries;
}
/* The result starts as rubbish, to show that a failure clears it. */
#define CALL(result, call)                                                                     \
    for (int again = !run.status; again; again = must_retry(&run, run.status, result != NULL)) \
    result = (void *)&run, run.status = (call)

static void digest(Run *run, const void *column, size_t n_bytes) {
    for (size_t i = 0; column && i < n_bytes; i++) run->digest = run->digest * 1000003 + ((const uint8_t *)column)[i];
}
#define READ(column, count) digest(run, b->column, b->count * sizeof *b->column)

static void read_batch(Run *run, const restless_batch *b) {
    const int kind = question.listing;
    const int has_cost = question.objective == RESTLESS_LEAST_WAITING || question.objective == RESTLESS_FASTEST;
    READ(source, n_rows), READ(target, n_rows), READ(hops, n_rows), READ(time, n_rows), READ(cost, n_rows);
    READ(start, n_rows), READ(chain, n_rows), READ(parent, n_rows), READ(proven, n_rows), READ(found, n_rows);
    READ(bound, n_rows), READ(own_steps, n_rows), READ(step_dst, n_steps), READ(step_departure, n_steps);
    READ(step_arrival, n_steps), READ(step_row, n_steps), READ(step_back, n_steps), READ(sizes, n_sizes);
    EXPECT(!b->cost == !has_cost && !b->start == !question.own_limits && !b->parent == (kind < RESTLESS_TREES));
    EXPECT(!b->proven == !b->found && !b->proven == !b->bound && (!b->proven || memchr(b->proven, 0, b->n_rows)));
    run->is_unproven |= b->proven != NULL;
    size_t step = 0;
    for (size_t row = 0; row < b->n_rows && kind != RESTLESS_EDGES; row++) {
        EXPECT(b->source[row] < n);
        if (b->found && !b->found[row]) continue;
        EXPECT(b->target[row] < n && b->hops[row] >= question.min_hops && (!b->parent || b->parent[row] < n));
        EXPECT(!question.max_hops || b->hops[row] <= question.max_hops);
        if (b->step_dst) step += b->own_steps ? b->own_steps[row] : b->hops[row];
        if (b->step_dst) EXPECT(step <= b->n_steps && b->step_dst[step - 1] == b->target[row]);
    }
    EXPECT(b->n_steps == (kind == RESTLESS_EDGES ? b->n_rows : step));
    for (size_t i = 0; i < b->n_steps; i++) {
        EXPECT(!b->step_dst || (b->step_dst[i] < n && b->step_departure[i] <= b->step_arrival[i]));
        EXPECT((!b->step_row || b->step_row[i] < m) && (!b->step_back || b->step_back[i] <= i));
    }
    for (const restless_size *size = b->sizes; size && size < b->sizes + b->n_sizes; size++) {
        EXPECT(size->vertex < n && size->reaches <= size->reaches_bound && size->reached_by <= size->reached_by_bound);
        run->is_unproven |= size->reaches < size->reaches_bound;
    }
    EXPECT(b->n_counters <= RESTLESS_MAX_COUNTERS);
    for (size_t i = 0; i < b->n_counters; i++) EXPECT(b->counters[i].name[0]), run->counters[i] += b->counters[i].value;
}

/* These would crash nothing, and only give wrong rows. */
static void expect_sound_input(void) {
    for (size_t i = 0; edges.by_id && i < m * m; i++) {
        EXPECT(i / m == i % m || edges.by_id[i / m] != edges.by_id[i % m]);
    }
    for (size_t i = 0; floats && n && i < waits.n_min_waits; i++) EXPECT(!isnan(waits.min_wait[i].real));
    for (size_t i = 0; floats && n && i < waits.n_max_waits; i++) EXPECT(!isnan(waits.max_wait[i].real));
    for (size_t i = 0; question.motif_length % 64 && i < n; i++) EXPECT(!(question.colors[i] >> question.motif_length));
}

static Run run_instance(void) {
    static const restless_batch zeros;
    Run run = {.control = restless_control_new(limits)};
    restless_index *index = NULL, *copy = NULL;
    restless_graph *graph = NULL;
    restless_cursor *cursor = NULL;
    question.share_sieve = question.seed % 4 ? share : NULL, question.share_argument = run.control;

    CALL(index, restless_build_index(run.control, &edges, question.backward, &index));
    if (index && by_image) {
        const restless_index_facts facts = restless_facts_of(index);
        restless_image image = restless_image_of(index);
        EXPECT(facts.n_vertices == n && facts.n_rows == m && !facts.backward == !question.backward);
        for (int i = 1; i < RESTLESS_IMAGE_PARTS; i++) digest(&run, image.data[i], image.n_bytes[i]);
        if (careless && question.seed % 8 == 0) image.n_bytes[question.seed % RESTLESS_IMAGE_PARTS]++;
        CALL(copy, restless_open_image(run.control, &image, &copy));
    }
    CALL(graph, restless_apply_waits(run.control, copy ? copy : index, &waits, &graph));
    const restless_status checked = restless_check(run.control, &question);
    EXPECT(run.is_cancelled ? checked == RESTLESS_CANCELLED : checked <= RESTLESS_INVALID);
    CALL(cursor, restless_ask(run.control, graph, &question, &cursor));
    EXPECT(!cursor || (!checked && !(restless_techniques_of(cursor) & question.switches.techniques_off)));
    /* The first batch has no starts, and the last comes after the end. */
    for (size_t size = careless ? 0 : batch_size, is_last = 0; !run.status && !is_last; size = batch_size) {
        restless_batch batch;
        is_last = restless_is_done(cursor);
        do {
            memset(&batch, 0xff, sizeof batch);
            run.status = restless_next(run.control, cursor, size, &batch);
        } while (must_retry(&run, run.status, memcmp(&batch, &zeros, sizeof batch) != 0));
        if (!run.status) read_batch(&run, &batch);
        restless_column_free(batch.time), batch.time = NULL;
        restless_batch_free(&batch);
    }
    restless_cursor_free(cursor), restless_graph_free(graph), restless_index_free(copy), restless_index_free(index);
    restless_batch_free(NULL), restless_control_free(run.control);
    return run;
}

/* Rows that a time limit has cut short are the only ones that may differ. */
static size_t run_again(const Run *clean) {
    const Run run = run_instance();
    EXPECT(run.status == RESTLESS_OK && (question.total_time_limit < 0 || run.digest == clean->digest));
    return run.n_retries;
}

static size_t n_ended[RESTLESS_BUG], n_swept, n_failed, swept_with[RESTLESS_MAX_COUNTERS];

/* A sweep costs the square of the allocations, so it goes to small instances, and first to the rare techniques. */
static void sweep_allocations(const Run *clean) {
    const uint64_t steps = clean->counters[0], *used = clean->counters + 1;
    int is_due = one_in(50);
    for (int i = 0; restless_technique_name(i); i++) is_due |= used[i] && swept_with[i] * 50 <= n_swept;
    if (!is_due || clean->allocations > 1000 || steps > 100000) return;
    while (limits.fail_allocation++ < clean->allocations) n_failed += run_again(clean);
    for (int i = 0; restless_technique_name(i); i++) swept_with[i] += used[i] != 0;
    n_swept++;
}

/* So that neither the clock nor the order of the threads decides how a run ends. */
static void lift_limits(int has_time) {
    question.time_limit = question.hurried_time_limit = INFINITY, question.total_time_limit = has_time ? INFINITY : -1;
    limits.memory_limit = question.listing_bytes = UINT64_MAX;
}

static void try_seed(uint64_t seed) {
    draw_instance(seed, 1);
    const Run first = run_instance();
    n_ended[first.status]++;
    if (first.status) return;
    expect_sound_input();
    if (careless || calls_before_cancel != SIZE_MAX || sharing > DECLINES) return;
    lift_limits(!first.is_unproven);
    const Run clean = run_instance();
    EXPECT(clean.status == RESTLESS_OK);
    if (one_in(4)) draw_instance(seed, ANY(int, 2, -1, 256)), lift_limits(!first.is_unproven), run_again(&clean);
    sweep_allocations(&clean);
}

/* A finding of a sanitizer, or a hang, ends the run as a broken promise does: with the instance's seed. */
static char last_words[80];
static void die(int reason) { _exit(write(STDERR_FILENO, last_words, strlen(last_words)) < 0 ? 1 : reason); }
__attribute__((visibility("default"))) const char *__asan_default_options(void) { return "abort_on_error=1"; }
__attribute__((visibility("default"))) const char *__ubsan_default_options(void) { return "abort_on_error=1"; }

int main(int argc, char **argv) {
    const unsigned long long count = argc > 1 ? strtoull(argv[1], NULL, 10) : 1000;
    const unsigned long long first = argc > 2 ? strtoull(argv[2], NULL, 10) : 0;
    signal(SIGABRT, die), signal(SIGALRM, die);
    for (unsigned long long seed = first; seed - first < count; seed++) {
        snprintf(last_words, sizeof last_words, "to see it again: fuzz_header 1 %llu\n", seed);
        alarm(120);
        try_seed(seed);
    }
    last_words[0] = 0; /* a leak shows only now, and may be any instance's */
    printf("%llu instances: %zu answered, %zu refused, %zu out of memory, %zu cancelled\n", count, n_ended[RESTLESS_OK],
           n_ended[RESTLESS_INVALID] + n_ended[RESTLESS_PAST_LIMIT], n_ended[RESTLESS_OUT_OF_MEMORY],
           n_ended[RESTLESS_CANCELLED]);
    printf("%zu failed allocations in %zu of them, of which so many used:", n_failed, n_swept);
    for (int i = 0; restless_technique_name(i); i++) printf(" %s %zu", restless_technique_name(i), swept_with[i]);
    return puts("") < 0;
}
