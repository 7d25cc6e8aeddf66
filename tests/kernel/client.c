/* A second client of restless.h, with no Python: the walk that is no path, from the README's picture.
 *
 * Each person can pass it on for 5 minutes, so the only way from Ann to Dan goes through Bob twice. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "restless.h"

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define LENGTH(array) (sizeof(array) / sizeof *(array))

enum { ANN, BOB, CAT, DAN, N_VERTICES };
static const uint32_t SRC[] = {ANN, BOB, CAT, BOB}, DST[] = {BOB, CAT, BOB, DAN};
static const int64_t TIME[] = {0, 4, 8, 12}; /* minutes past nine */

static const restless_limits LIMITS = {.threads = 2, .memory_limit = 1 << 28};
static int n_failures;

static void expect(int holds, const char *condition, int line) {
    if (!holds) fprintf(stderr, "line %d: not so: %s\n", line, condition);
    n_failures += !holds;
}

/* Each row as "source>target@time", by initials, with its path in brackets if there is one. */
static void describe(const restless_batch *batch, char *text) {
    size_t step = 0;
    for (size_t row = 0; row < batch->n_rows; row++) {
        text += strlen(text);
        text += sprintf(text, " %c>%c@%d", 'a' + batch->source[row], 'a' + batch->target[row], (int)batch->time[row]);
        for (uint32_t hop = 0; batch->step_dst && hop < batch->hops[row]; hop++, step++) {
            text += sprintf(text, "%s%c%d%s", hop ? "" : "(", 'a' + batch->step_dst[step],
                            (int)batch->step_departure[step], hop + 1 < batch->hops[row] ? "" : ")");
        }
    }
}

/* The whole way from edges to rows, two starts to a batch. */
static restless_status answer(restless_control *control, const restless_question *question, char *text) {
    const restless_edges edges = {
        .n_vertices = N_VERTICES, .n_edges = LENGTH(SRC), .src = SRC, .dst = DST, .departure = TIME, .directed = 1};
    const restless_number least = {.whole = 0}, most = {.whole = 5};
    const restless_waits waits = {.min_wait = &least, .max_wait = &most, .n_min_waits = 1, .n_max_waits = 1};
    restless_index *index = NULL;
    restless_graph *graph = NULL;
    restless_cursor *cursor = NULL;
    restless_batch batch;

    text[0] = 0;
    restless_status status = restless_build_index(control, &edges, question->backward, &index);
    if (!status) status = restless_apply_waits(control, index, &waits, &graph);
    if (!status) status = restless_ask(control, graph, question, &cursor);
    while (!status && !restless_is_done(cursor)) {
        status = restless_next(control, cursor, 2, &batch);
        EXPECT(batch.proven == NULL);
        describe(&batch, text);
        restless_batch_free(&batch);
    }
    restless_cursor_free(cursor);
    restless_graph_free(graph);
    restless_index_free(index);
    EXPECT(restless_progress_of(control).scratch_bytes == 0);
    return status;
}

static int gives(restless_question question, const char *expected) {
    char text[1000];
    restless_control *control = restless_control_new(LIMITS);
    const int is_right = answer(control, &question, text) == RESTLESS_OK && strcmp(text, expected) == 0;
    if (!is_right) fprintf(stderr, "got \"%s\" %s\n", text, restless_last_error(control)->message);
    restless_control_free(control);
    return is_right;
}

static int fails(restless_question question, restless_limits limits, restless_status status, const char *words) {
    char text[1000];
    restless_control *control = restless_control_new(limits);
    const int has_failed = answer(control, &question, text) == status;
    const int says_why = strstr(restless_last_error(control)->message, words) != NULL;
    restless_control_free(control);
    return has_failed && says_why;
}

static void test_both_directions(restless_method method) {
    static const uint32_t first[] = {ANN}, last[] = {DAN};
    restless_question forward = restless_default_question();
    forward.method = method, forward.max_hops = 5, forward.paths = 1;
    restless_question backward = forward;
    forward.sources = (restless_vertices){first, 1};
    backward.targets = (restless_vertices){last, 1}, backward.backward = 1;

    EXPECT(gives(forward, " a>b@0(b0) a>c@4(b0c4)"));
    EXPECT(gives(backward, " b>d@12(d12) c>d@8(b8d12)"));
    forward.walks = backward.walks = 1;
    EXPECT(gives(forward, " a>b@0(b0) a>c@4(b0c4) a>d@12(b0c4b8d12)"));
    EXPECT(gives(backward, " a>d@0(b0c4b8d12) b>d@12(d12) c>d@8(b8d12)"));
}

static void test_batches_and_progress(void) {
    char text[1000];
    const restless_question everyone = restless_default_question();
    EXPECT(gives(everyone, " a>b@0 a>c@4 b>c@4 b>d@12 c>b@8 c>d@12"));

    restless_control *control = restless_control_new(LIMITS);
    EXPECT(answer(control, &everyone, text) == RESTLESS_OK);
    EXPECT(restless_progress_of(control).starts_done == N_VERTICES);
    restless_cancel(control);
    EXPECT(answer(control, &everyone, text) == RESTLESS_CANCELLED);
    restless_control_free(control);
}

static void test_wrong_questions(void) {
    static const uint32_t stranger[] = {N_VERTICES};
    restless_question question = restless_default_question();
    EXPECT(fails(question, (restless_limits){.threads = 1, .memory_limit = 100}, RESTLESS_OUT_OF_MEMORY, "memory"));
    question.sources = (restless_vertices){stranger, 1};
    EXPECT(fails(question, LIMITS, RESTLESS_INVALID, "not a vertex"));
    question.min_hops = 3, question.max_hops = 2;
    EXPECT(fails(question, LIMITS, RESTLESS_INVALID, "`min_hops` (3) is above `max_hops` (2)"));
}

/* Under the sanitizers, this shows that no way out leaks. */
static void test_every_allocation_may_fail(restless_method method) {
    restless_question question = restless_default_question();
    restless_limits limits = {.threads = 1, .memory_limit = LIMITS.memory_limit, .fail_allocation = 1};
    question.method = method, question.max_hops = 5, question.min_hops = 2, question.paths = 1;
    while (fails(question, limits, RESTLESS_OUT_OF_MEMORY, "memory")) limits.fail_allocation++;
    EXPECT(limits.fail_allocation > 50);
    EXPECT(fails(question, limits, RESTLESS_OK, ""));
}

int main(void) {
    for (restless_method method = RESTLESS_AUTO; method <= RESTLESS_SIEVE; method++) {
        test_both_directions(method);
        test_every_allocation_may_fail(method);
    }
    test_batches_and_progress();
    test_wrong_questions();
    if (n_failures) return EXIT_FAILURE;
    printf("Ann reaches Dan by a walk and by no path, forward and backward (%s)\n", restless_backend_name(0));
    return EXIT_SUCCESS;
}
