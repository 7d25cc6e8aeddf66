/* The only places where a number is narrowed. fitting.pxd says what each does. */
#ifndef RESTLESS_FITTING_H
#define RESTLESS_FITTING_H

#include "base/platform.h"

#if RESTLESS_INVARIANTS
#define RESTLESS_FIT(type, most, number) ((type)restless_at_most(number, most, __func__))
#else
#define RESTLESS_FIT(type, most, number) ((type)(number))
#endif

static inline uint64_t restless_at_most(uint64_t number, uint64_t most, const char *function) {
    char rule[RESTLESS_TEXT_SIZE];
    if (number > most) restless_invariant(0, restless_formatted(rule, "a number fits its type, in %s", function));
    return number;
}

#define restless_fit32(number) RESTLESS_FIT(uint32_t, UINT32_MAX, number)
#define restless_fit31(number) RESTLESS_FIT(int, INT32_MAX, number)
#define restless_fit16(number) RESTLESS_FIT(uint16_t, UINT16_MAX, number)
#define restless_fit15(number) RESTLESS_FIT(int16_t, INT16_MAX, number)
#define restless_fit8(number) RESTLESS_FIT(uint8_t, UINT8_MAX, number)
#define restless_flag(truth) RESTLESS_FIT(uint8_t, 1, truth)
#define restless_low_half(word) ((uint32_t)(word))

static inline int64_t restless_whole(double real) {
    restless_invariant(real >= -0x1p63 && real < 0x1p63, "a float fits in a whole number");
    return (int64_t)real;
}

#endif
