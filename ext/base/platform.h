/* The few things that the kernel needs from the compiler and the system. */
#ifndef RESTLESS_PLATFORM_H
#define RESTLESS_PLATFORM_H

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <time.h>

#ifdef _OPENMP
#define RESTLESS_OPENMP 1
#else
#define RESTLESS_OPENMP 0
#endif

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

#define RESTLESS_TEXT_SIZE 400

static inline const char *restless_formatted(char *text, const char *format, ...) {
    va_list values;
    va_start(values, format);
    vsnprintf(text, RESTLESS_TEXT_SIZE, format, values);
    va_end(values);
    return text;
}

#endif
