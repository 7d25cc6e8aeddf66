/* Plain depth-first search: list every restless path, and keep the earliest arrival at each vertex. */
#include <stdint.h>
#include <time.h>

typedef struct {
    const int64_t *first_arc, *dst, *time, *max_wait; /* arcs are sorted by their tail, then by time */
    int64_t *earliest;
    uint8_t *on_path;
    clock_t deadline;
    uint64_t steps;
} Search;

/* Returns 0 once the deadline has passed. */
static int extend(Search *s, int64_t vertex, int64_t from, int64_t until, int64_t hops_left) {
    if (++s->steps % (1 << 16) == 0 && clock() > s->deadline) return 0;
    const int64_t stop = s->first_arc[vertex + 1];
    int64_t arc = s->first_arc[vertex];
    for (int64_t high = stop; arc < high;) {
        const int64_t middle = (arc + high) / 2;
        if (s->time[middle] < from) arc = middle + 1;
        else high = middle;
    }
    s->on_path[vertex] = 1;
    for (; arc < stop && s->time[arc] <= until; arc++) {
        const int64_t next = s->dst[arc], now = s->time[arc];
        if (s->on_path[next]) continue;
        if (now < s->earliest[next]) s->earliest[next] = now;
        if (hops_left > 1 && !extend(s, next, now, now + s->max_wait[next], hops_left - 1)) return 0;
    }
    s->on_path[vertex] = 0;
    return 1;
}

int search(const int64_t *first_arc, const int64_t *dst, const int64_t *time, const int64_t *max_wait,
           int64_t *earliest, uint8_t *on_path, int64_t source, int64_t max_hops, double seconds) {
    Search s = {first_arc, dst, time, max_wait, earliest, on_path, clock() + (clock_t)(seconds * CLOCKS_PER_SEC), 0};
    return extend(&s, source, INT64_MIN, INT64_MAX, max_hops);
}
