/* The few things that the kernel needs from the compiler and the system. */
#ifndef RESTLESS_PLATFORM_H
#define RESTLESS_PLATFORM_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

#ifdef _OPENMP
#include <omp.h>
#define RESTLESS_OPENMP 1
#else
#define RESTLESS_OPENMP 0
#endif

#ifndef RESTLESS_INVARIANTS
#define RESTLESS_INVARIANTS 0
#endif

static inline void restless_invariant(int holds, const char *rule) {
    if (!RESTLESS_INVARIANTS || holds) return;
    fprintf(stderr, "restless-polars broke an invariant: %s\n", rule);
    abort();
}

static _Thread_local sigjmp_buf *restless_nearest_catch;

/* Says whether the stage returned, and did not unwind. */
static int restless_succeeds(void (*stage)(void *), void *argument) {
    sigjmp_buf here, *const outer = restless_nearest_catch;
    restless_nearest_catch = &here;
    if (sigsetjmp(here, 0)) {
        restless_nearest_catch = outer;
        return 0;
    }
    stage(argument);
    restless_nearest_catch = outer;
    return 1;
}

__attribute__((cold)) static _Noreturn void restless_unwind(void) { siglongjmp(*restless_nearest_catch, 1); }

/* Threads take the jobs in order. No job may unwind out of it. */
static void restless_for_each(int threads, size_t n_jobs, void (*job)(void *, size_t, int), void *argument) {
#ifdef _OPENMP
    if (threads > 1) {
#pragma omp parallel for num_threads(threads) schedule(dynamic)
        for (size_t number = 0; number < n_jobs; number++) job(argument, number, omp_get_thread_num());
        return;
    }
#endif
    for (size_t number = 0; number < n_jobs; number++) job(argument, number, 0);
}

static inline double restless_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* For a large array that will be written whole: far fewer page faults and TLB misses. */
static inline void restless_want_large_pages(void *start, size_t size) {
#ifdef MADV_HUGEPAGE
    const uintptr_t page = (uintptr_t)1 << 21, first = ((uintptr_t)start + page - 1) & -page;
    if (size >= 2 * page) madvise((void *)first, ((uintptr_t)start + size - first) & -page, MADV_HUGEPAGE);
#endif
}

#define restless_rarely(condition) (__builtin_expect(condition, 0) != 0)

/* GCC may take a function that only prefetches for one without effect, and drop its calls. The empty asm is one. */
static inline void restless_prefetch(const void *address) {
    __builtin_prefetch(address);
    __asm__ volatile("");
}

static inline int64_t restless_add(int64_t *shared, int64_t amount) {
    return __atomic_add_fetch(shared, amount, __ATOMIC_RELAXED);
}
static inline int64_t restless_load(const int64_t *shared) { return __atomic_load_n(shared, __ATOMIC_RELAXED); }
static inline void restless_store(int64_t *shared, int64_t value) { __atomic_store_n(shared, value, __ATOMIC_RELAXED); }

static inline uint8_t restless_load_flag(const uint8_t *shared) { return __atomic_load_n(shared, __ATOMIC_RELAXED); }
static inline void restless_set_flag(uint8_t *shared) { __atomic_store_n(shared, 1, __ATOMIC_RELAXED); }

/* Numbers here are arrays of 64-bit words, low word first. */
static inline void restless_multiply(const uint64_t a[2], const uint64_t b[2], uint64_t product[4]) {
    product[0] = product[1] = 0;
    for (int i = 0; i < 2; i++) {
        __uint128_t carry = 0;
        for (int j = 0; j < 2; j++) {
            carry += (__uint128_t)a[i] * b[j] + product[i + j];
            product[i + j] = (uint64_t)carry;
            carry >>= 64;
        }
        product[i + 2] = (uint64_t)carry;
    }
}

/* The sign of a * b - c * d. */
static inline int restless_compare_products(const uint64_t *a, const uint64_t *b, const uint64_t *c, const uint64_t *d) {
    uint64_t left[4], right[4];
    restless_multiply(a, b, left);
    restless_multiply(c, d, right);
    for (int word = 3; word >= 0; word--)
        if (left[word] != right[word]) return left[word] < right[word] ? -1 : 1;
    return 0;
}

#define RESTLESS_TEXT_SIZE 400

static inline const char *restless_formatted(char *text, const char *format, ...) {
    va_list values;
    va_start(values, format);
    vsnprintf(text, RESTLESS_TEXT_SIZE, format, values);
    va_end(values);
    return text;
}

#endif
