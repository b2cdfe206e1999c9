/* A player can change cores: both take a cartridge for the same, and keep the same time. */
#include "tests/consoles/portable/rig.h"

#include <stdlib.h>

typedef struct {
    uint8_t *rom;
    console_t *mgba, *portable;
} pair_t;

static pair_t open_both(rom_plan_t plan)
{
    console_config_t config = {.unix_s = RIG_UNIX_S};
    pair_t pair = {rom_make(&plan, &config.rom_size)};
    config.rom = pair.rom;
    char error[CONSOLE_ERROR_BYTES];
    pair.mgba = console_open(&config, error);
    config.core = CONSOLE_CORE_PORTABLE;
    pair.portable = console_open(&config, error);
    assert_true(pair.mgba && !portable_is(pair.mgba) && portable_is(pair.portable));
    return pair;
}

static void close_both(pair_t pair)
{
    pair.mgba->class->close(pair.mgba);
    pair.portable->class->close(pair.portable);
    free(pair.rom);
}

static void run_one_frame(console_t *console)
{
    while (!console->class->run(console, IRR_NEVER)) {
    }
}

static size_t save_after_a_frame(console_t *console, uint8_t *file)
{
    run_one_frame(console);
    void *state = malloc(console->state_bytes);
    console->class->save(console, state);
    size_t size = console->class->battery(console, state, RIG_UNIX_S + 100000, file, &(size_t){0});
    free(state);
    return size;
}

static void they_write_the_same_save_for_each_cartridge(void **state)
{
    (void)state;
    static const uint8_t types[] = {0x01, 0x03, 0x06, 0x0F, 0x10, 0x13,
                                    0x1A, 0x1B, 0x1E, 0xFE, 0xFF};
    static uint8_t theirs[CONSOLE_MAX_BATTERY_BYTES], ours[CONSOLE_MAX_BATTERY_BYTES];
    for (size_t i = 0; i < IRR_COUNT(types) * 7; i++) {
        /* Enable RAM; [0xA001] = 0x0A; choose bank 1; [0xA002] = 1; HALT */
        pair_t pair =
            open_both((rom_plan_t){types[i / 7], i % 7,
                                   PROGRAM(0x3E, 0x0A, 0xEA, 0x00, 0x00, 0xEA, 0x01, 0xA0, 0x3E,
                                           0x01, 0xEA, 0x00, 0x40, 0xEA, 0x02, 0xA0, 0x76)});
        assert_string_equal(pair.portable->title, "BY HAND");
        assert_memory_equal(&pair.portable->sensor, &pair.mgba->sensor, sizeof(irr_sensor_t));
        size_t size = save_after_a_frame(pair.mgba, theirs);
        assert_int_equal(save_after_a_frame(pair.portable, ours), size);
        assert_memory_equal(ours, theirs, size);
        close_both(pair);
    }
}

/* Key scripts count frames, so they depend on this. */
static void their_frames_end_together_also_while_the_screen_is_off(void **state)
{
    (void)state;
    for (int color = 0; color <= 1; color++) {
        /* Again and again: wait for 0x1234 turns of 7 cycles, then LCDC ^= 0x80. */
        pair_t pair =
            open_both((rom_plan_t){.color = color,
                                   PROGRAM(0x01, 0x34, 0x12, 0x0B, 0x78, 0xB1, 0x20, 0xFB, 0xF0,
                                           0x40, 0xEE, 0x80, 0xE0, 0x40, 0x18, 0xF0)});
        for (int frame = 0; frame < 30; frame++) {
            run_one_frame(pair.mgba);
            run_one_frame(pair.portable);
            assert_in_range(llabs(pair.mgba->time_ns - pair.portable->time_ns), 0, 100 * IRR_US);
        }
        close_both(pair);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_write_the_same_save_for_each_cartridge),
        cmocka_unit_test(their_frames_end_together_also_while_the_screen_is_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
