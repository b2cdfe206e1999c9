/* cmocka with the headers it needs first, skipping with a reason, and seeded random numbers. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "proto/base/base.h"

/* Ends the running test as skipped. scripts/test lists it with the reason. */
#undef skip /* cmocka's, which gives no reason */
#define skip_because(reason) skip_test(__func__, reason)
void skip_test(const char *name, const char *reason);

/* As cmocka's, but a suite that skipped all of its tests ends as skipped instead of passed. */
#undef cmocka_run_group_tests
#define cmocka_run_group_tests(tests, setup, teardown) \
    run_suite(tests, sizeof(tests) / sizeof((tests)[0]), setup, teardown)
int run_suite(const struct CMUnitTest *tests, size_t count, CMFixtureFunction setup,
              CMFixtureFunction teardown);

typedef struct {
    uint64_t state; /* the seed */
} rng_t;

uint64_t rng_next(rng_t *rng);
/* From `low` to `high`, both included. */
int64_t rng_between(rng_t *rng, int64_t low, int64_t high);
