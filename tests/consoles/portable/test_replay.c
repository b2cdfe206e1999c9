/* What a link may rely on: the portable core does the same however it is run. */
#include "proto/base/hash.h"
#include "tests/consoles/portable/exercise.h"
#include "tests/consoles/portable/rig.h"

#include <inttypes.h>
#include <stdlib.h>

static void slices_and_moves_to_new_consoles_change_nothing(void **state)
{
    (void)state;
    uint64_t previous = 0;
    for (uint32_t seed = 0; seed < 28; seed++) {
        uint64_t whole = exercise_random_rom(seed, 20, false);
        assert_int_equal(exercise_random_rom(seed, 20, true), whole);
        assert_int_not_equal(whole, previous);
        previous = whole;
    }
}

/* Players of different releases mirror each other as long as the revision is the same. */
static void the_core_runs_as_its_revision_always_has(void **state)
{
    (void)state;
    uint64_t hash = 0;
    for (uint32_t seed = 0; seed < 8; seed++) {
        hash = irr_hash_word(hash, exercise_random_rom(seed, 20, false));
    }
    if (hash != UINT64_C(0xf0a157fd087aaade)) {
        fail_msg("the core now gives %" PRIx64 "; if that is meant, raise CONSOLES_REVISION", hash);
    }
}

static uint64_t fingerprint_of(gb_t *gb, uint8_t stale_byte)
{
    console_t *console = &gb->console;
    void *snapshot = memset(malloc(console->state_bytes), stale_byte, console->state_bytes);
    console->class->save(console, snapshot);
    uint64_t fingerprint = portable_fingerprint(console, snapshot);
    free(snapshot);
    return fingerprint;
}

static void a_fingerprint_sees_the_machine_and_nothing_else(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){.type = 0x09, .ram_code = 2, .color = true});
    static const uint16_t addresses[] = {0x8000, 0xBFFF, 0xDFFF, GB_TMA, 0xFF56, 0xFFFE};
    for (size_t i = 0; i < IRR_COUNT(addresses); i++) {
        uint64_t before = fingerprint_of(gb, 0x00);
        assert_int_equal(fingerprint_of(gb, 0xFF), before);
        poke(gb, addresses[i], 1);
        assert_int_not_equal(fingerprint_of(gb, 0x00), before);
    }
    rig_close(gb);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slices_and_moves_to_new_consoles_change_nothing),
        cmocka_unit_test(the_core_runs_as_its_revision_always_has),
        cmocka_unit_test(a_fingerprint_sees_the_machine_and_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
