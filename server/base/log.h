/* The log: one JSON object a line, on standard error. Keys and tokens never go in. */
#pragma once

#include "server/base/runtime.h"

typedef enum {
    LOG_INFO,
    LOG_WARNING,
    LOG_ERROR,
} log_level_t;

/* The further arguments are names and texts in turn, ended by NULL. */
__attribute__((sentinel)) void log_event(const runtime_t *runtime, log_level_t level,
                                         const char *event, ...);
