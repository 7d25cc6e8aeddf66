/* A small set of vertices, in which each has one lane that it can take. So two sets meet lane by lane, and a vertex
 * that is put in may push another out. Losing one only makes the set say less. */
#ifndef RESTLESS_MUSTS_H
#define RESTLESS_MUSTS_H

#include <stdint.h>

#define RESTLESS_MUST_LANES 32
#define RESTLESS_MUST_PARTS (RESTLESS_MUST_LANES / 8)

typedef uint16_t restless_tags __attribute__((vector_size(16), aligned(2)));

typedef union {
    uint16_t tags[RESTLESS_MUST_LANES]; /* 0 in a free lane */
    restless_tags parts[RESTLESS_MUST_PARTS];
} restless_musts;

static inline uint32_t restless_tag(uint32_t vertex) { return vertex / RESTLESS_MUST_LANES + 1; }

static inline int restless_holds(const restless_musts *set, uint32_t vertex) {
    return set->tags[vertex % RESTLESS_MUST_LANES] == restless_tag(vertex);
}

/* A vertex whose tag does not fit is left out. */
static inline void restless_put(restless_musts *set, uint32_t vertex) {
    if (restless_tag(vertex) <= UINT16_MAX) set->tags[vertex % RESTLESS_MUST_LANES] = (uint16_t)restless_tag(vertex);
}

static inline void restless_meet(restless_musts *set, const restless_musts *other) {
    for (int i = 0; i < RESTLESS_MUST_PARTS; i++) set->parts[i] &= (restless_tags)(set->parts[i] == other->parts[i]);
}

static inline int restless_is_within(const restless_musts *set, const restless_musts *other) {
    union { restless_tags tags; uint64_t words[2]; } extra = {{0}};
    for (int i = 0; i < RESTLESS_MUST_PARTS; i++)
        extra.tags |= set->parts[i] & ~(restless_tags)(set->parts[i] == other->parts[i]);
    return !(extra.words[0] | extra.words[1]);
}

/* One that is in both, or UINT32_MAX. */
static inline uint32_t restless_common_vertex(const restless_musts *a, const restless_musts *b) {
    union { restless_tags tags; uint64_t words[2]; } any = {{0}};
    for (int i = 0; i < RESTLESS_MUST_PARTS; i++) any.tags |= a->parts[i] & (restless_tags)(a->parts[i] == b->parts[i]);
    if (!(any.words[0] | any.words[1])) return UINT32_MAX;
    uint32_t lane = 0;
    while (!any.tags[lane]) lane++;
    while (!a->tags[lane] || a->tags[lane] != b->tags[lane]) lane += 8;
    return (a->tags[lane] - 1u) * RESTLESS_MUST_LANES + lane;
}

/* The vertices that are in at least two of the three. */
static inline restless_musts restless_shared(const restless_musts *a, const restless_musts *b, const restless_musts *c) {
    restless_musts shared;
    for (int i = 0; i < RESTLESS_MUST_PARTS; i++)
        shared.parts[i] = (a->parts[i] & (restless_tags)((a->parts[i] == b->parts[i]) | (a->parts[i] == c->parts[i])))
                          | (b->parts[i] & (restless_tags)(b->parts[i] == c->parts[i]));
    return shared;
}

#endif
