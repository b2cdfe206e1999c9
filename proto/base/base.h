/* What every part of irrelay uses: the public types, units of time and small helpers. */
#pragma once

#include "irrelay.h"

#define IRR_US INT64_C(1000)
#define IRR_MS INT64_C(1000000)
#define IRR_SECOND INT64_C(1000000000)
#define IRR_NEVER INT64_MAX
/* No time from outside is larger, so sums and differences of a few cannot overflow. */
#define IRR_MAX_TIME_NS (INT64_C(1) << 60)

#define IRR_GB_CYCLES_PER_SECOND 4194304
/* Game Boy cycles in nanoseconds, for spans under half an hour. */
#define IRR_GB_CYCLES(cycles) (IRR_SECOND * (cycles) / IRR_GB_CYCLES_PER_SECOND)

#define IRR_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define IRR_PRINTF(format_index, first_index) \
    __attribute__((format(printf, format_index, first_index)))

static inline int64_t irr_min(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t irr_max(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t irr_seconds(double seconds)
{
    return (int64_t)(seconds * (double)IRR_SECOND);
}

/* Sides and seats are named A to D. */
static inline char irr_side_letter(int side)
{
    return (char)('A' + side);
}
