/* cmocka with the headers it needs first, and seeded random numbers. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "proto/base/base.h"

typedef struct {
    uint64_t state; /* the seed */
} rng_t;

uint64_t rng_next(rng_t *rng);
/* From `low` to `high`, both included. */
int64_t rng_between(rng_t *rng, int64_t low, int64_t high);
