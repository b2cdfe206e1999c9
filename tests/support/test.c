#include "tests/support/test.h"

#include <stdlib.h>

enum {
    SKIPPED_STATUS = 77
}; /* the exit status that ctest shows as "Skipped" */

static size_t skipped_count;

void skip_test(const char *name, const char *reason)
{
    print_message("NOT RUN: %s: %s\n", name, reason);
    skipped_count++;
    _skip(__FILE__, __LINE__);
}

int run_suite(const struct CMUnitTest *tests, size_t count, CMFixtureFunction setup,
              CMFixtureFunction teardown)
{
    skipped_count = 0;
    if (_cmocka_run_group_tests("tests", tests, count, setup, teardown) != 0) {
        return EXIT_FAILURE;
    }
    return skipped_count == count ? SKIPPED_STATUS : EXIT_SUCCESS;
}

/* SplitMix64: every seed, 0 included, gives a good sequence. */
uint64_t rng_next(rng_t *rng)
{
    uint64_t value = rng->state += UINT64_C(0x9E3779B97F4A7C15);
    value = (value ^ value >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ value >> 27) * UINT64_C(0x94D049BB133111EB);
    return value ^ value >> 31;
}

int64_t rng_between(rng_t *rng, int64_t low, int64_t high)
{
    return low + (int64_t)(rng_next(rng) % (uint64_t)(high - low + 1));
}
