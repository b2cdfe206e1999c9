/* A Game Boy's time, in ticks: the periods of its clock at double speed. */
#pragma once

#include "proto/base/base.h"

#define GB_SECOND_TICKS (INT64_C(1) << 23)

static inline int64_t gb_ticks_to_ns(int64_t ticks)
{
    return ticks / GB_SECOND_TICKS * IRR_SECOND +
           ticks % GB_SECOND_TICKS * IRR_SECOND / GB_SECOND_TICKS;
}

/* The first tick at or after `time_ns`. */
static inline int64_t gb_ticks_from_ns(int64_t time_ns)
{
    return time_ns / IRR_SECOND * GB_SECOND_TICKS +
           (time_ns % IRR_SECOND * GB_SECOND_TICKS + IRR_SECOND - 1) / IRR_SECOND;
}
