/* Save files, as the four emulators write them. */
#include "client/consoles/battery/gb_battery.h"
#include "tests/play/machine.h"

#include <mgba/flags.h>

#include <mgba-util/vfs.h>
#include <mgba/core/core.h>
#include <mgba/gb/core.h>
#include <mgba/internal/gb/mbc.h>

#define RAM 0x2000
#define HOUR_S 3600
#define DAY_S 86400
#define NOW_S TEST_UNIX_S

static uint8_t file[CONSOLE_MAX_BATTERY_BYTES], out[CONSOLE_MAX_BATTERY_BYTES], ram[RAM];
static gb_battery_t battery;
static gb_clock_t clock_read;

static void put(uint8_t *bytes, size_t size, int64_t value)
{
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)(value >> 8 * i);
    }
}

static bool read_file(gb_battery_t cartridge, size_t size, int64_t saved_unix_s)
{
    char error[CONSOLE_ERROR_BYTES];
    battery = cartridge;
    clock_read = (gb_clock_t){.unix_s = NOW_S};
    const console_config_t config = {.unix_s = NOW_S, .saved_unix_s = saved_unix_s};
    return gb_battery_read(&battery, file, size, &config, ram, &clock_read, error);
}

static size_t write_file(int64_t unix_s)
{
    size_t clock_bytes;
    return gb_battery_write(&battery, ram, clock_read, unix_s, out, &clock_bytes);
}

static void make_mbc3(uint8_t *bytes, const uint8_t *running, const uint8_t *latched,
                      int64_t stamp_s)
{
    memset(bytes, 0x5A, RAM);
    for (size_t i = 0; i < 5; i++) {
        put(bytes + RAM + 4 * i, 4, running[i]);
        put(bytes + RAM + 20 + 4 * i, 4, latched[i]);
    }
    put(bytes + RAM + 40, 8, stamp_s);
}

static const gb_battery_t mbc3 = {RAM, .clock = GB_CLOCK_MBC3},
                          huc3 = {RAM, .clock = GB_CLOCK_HUC3};
static const uint8_t evening[] = {10, 20, 23, 255, 0}, morning[] = {10, 20, 9, 255, 0};

static void an_mbc3_clock_runs_on_and_keeps_its_footer(void **state)
{
    (void)state;
    static const uint8_t after_two_hours[] = {10, 20, 1, 0, 1}, a_minute_on[] = {10, 21, 1, 0, 1};
    for (size_t footer = 44; footer <= 48; footer += 4) {
        make_mbc3(file, evening, morning, NOW_S - 2 * HOUR_S);
        assert_true(read_file(mbc3, RAM + footer, NOW_S - 2 * HOUR_S));
        assert_memory_equal(clock_read.registers, after_two_hours, 5);
        assert_int_equal(write_file(NOW_S + 60), RAM + footer);
        make_mbc3(file, a_minute_on, a_minute_on, NOW_S + 60);
        assert_memory_equal(out, file, RAM + footer);
    }
}

static void mgbas_stamp_belongs_to_the_latched_time(void **state)
{
    (void)state;
    make_mbc3(file, evening, morning, NOW_S - 14 * HOUR_S);
    assert_true(read_file(mbc3, RAM + 48, NOW_S));
    assert_memory_equal(clock_read.registers, evening, 5);
}

static void a_halted_clock_stands_and_a_full_one_overflows(void **state)
{
    (void)state;
    static const uint8_t halted[] = {1, 2, 3, 4, 0x40}, overflowed[] = {10, 20, 23, 3, 0x80};
    make_mbc3(file, halted, halted, NOW_S - DAY_S);
    assert_true(read_file(mbc3, RAM + 48, 0));
    assert_memory_equal(clock_read.registers, halted, 5);
    make_mbc3(file, evening, evening, NOW_S - 260 * DAY_S);
    assert_true(read_file(mbc3, RAM + 48, 0));
    assert_memory_equal(clock_read.registers, overflowed, 5);
    make_mbc3(file, evening, evening, -1);
    assert_true(read_file(mbc3, RAM + 48, 0));
    assert_memory_equal(clock_read.registers, evening, 5);
}

static void early_sameboy_footers_are_read_and_written(void **state)
{
    (void)state;
    memcpy(file + RAM, morning, 5);
    put(file + RAM + 5, 8, NOW_S - 14 * HOUR_S);
    assert_true(read_file(mbc3, RAM + 13, 0));
    assert_int_equal(write_file(NOW_S), RAM + 13);
    memcpy(file + RAM, evening, 5);
    put(file + RAM + 5, 8, NOW_S);
    assert_memory_equal(out, file, RAM + 13);
}

static void both_huc3_footers_run_on(void **state)
{
    (void)state;
    static const uint8_t sameboy[] = {0x9F, 0x05, 7, 0, 30, 0, 2, 0, 1};
    static const uint8_t sameboy_later[] = {0x01, 0x00, 8, 0, 30, 0, 2, 0, 1};
    put(file + RAM, 8, NOW_S - 150);
    memcpy(file + RAM + 8, sameboy, sizeof(sameboy));
    assert_true(read_file(huc3, RAM + 17, 0));
    assert_int_equal(write_file(NOW_S), RAM + 17);
    put(file + RAM, 8, NOW_S - 30);
    memcpy(file + RAM + 8, sameboy_later, sizeof(sameboy_later));
    assert_memory_equal(out, file, RAM + 17);

    memset(file + RAM, 0x21, 128);
    put(file + RAM + 8, 3, 0x00759F);
    put(file + RAM + 128, 8, NOW_S - 150);
    assert_true(read_file(huc3, RAM + 136, 0));
    assert_int_equal(write_file(NOW_S), RAM + 136);
    put(file + RAM + 8, 3, 0x008001);
    put(file + RAM + 128, 8, NOW_S - 30);
    assert_memory_equal(out, file, RAM + 136);
}

static void the_pockets_footer_keeps_the_halt_and_the_overflow(void **state)
{
    (void)state;
    static const uint8_t halted[] = {5, 4, 3, 44, 0xC1};
    put(file + RAM, 4, NOW_S - DAY_S);
    put(file + RAM + 4, 4, 5 | 4 << 6 | 3 << 12 | 300 << 17 | 3 << 27);
    put(file + RAM + 8, 8, -65536);
    assert_true(read_file(mbc3, RAM + 16, 0));
    assert_memory_equal(clock_read.registers, halted, 5);
    assert_int_equal(write_file(NOW_S + 60), RAM + 16);
    put(file + RAM, 4, NOW_S + 60);
    assert_memory_equal(out, file, RAM + 16);
}

static void gambattes_stamp_is_when_the_clock_read_zero(void **state)
{
    (void)state;
    static const uint8_t overflowed[] = {1, 0, 2, 3, 0x80}, huc3_time[] = {8, 7, 0, 3, 0, 2};
    const int64_t zero_s = NOW_S - 515 * DAY_S - 2 * HOUR_S - 1;
    put(file + RAM, 8, zero_s);
    assert_true(read_file(huc3, RAM + 8, 0));
    assert_memory_equal(clock_read.registers + 0x10, huc3_time, sizeof huc3_time);
    assert_int_equal(write_file(NOW_S + 100), RAM + 8);
    assert_memory_equal(out, file, RAM + 8);

    assert_true(read_file(mbc3, RAM + 8, 0));
    assert_memory_equal(clock_read.registers, overflowed, 5);
    clock_read.registers[2]++; /* the game sets it an hour ahead */
    assert_int_equal(write_file(NOW_S + 100), RAM + 8);
    put(file + RAM, 8, zero_s - HOUR_S);
    assert_memory_equal(out, file, RAM + 8);
}

static void of_two_footers_the_later_counts(void **state)
{
    (void)state;
    for (size_t later = 0; later <= RAM; later += RAM) {
        memset(file, 0, sizeof file);
        make_mbc3(file + RAM, morning, morning, NOW_S - (later ? 0 : 1));
        make_mbc3(file, morning, morning, NOW_S - (later ? 1 : 0));
        size_t at;
        assert_int_equal(gb_clock_find_footer(GB_CLOCK_MBC3, file + RAM, RAM + 48, &at), 48);
        assert_int_equal(at, later);
    }
}

static void an_mbc2_save_stays_packed_or_unpacked(void **state)
{
    (void)state;
    for (size_t size = 256; size <= 512; size += 256) {
        for (size_t i = 0; i < size; i++) {
            file[i] = (uint8_t)(0xF0 | i);
        }
        assert_true(read_file((gb_battery_t){256, .nibbles = true}, size, 0));
        assert_int_equal(ram[1], size == 256 ? 0xF1 : 0x32);
        assert_int_equal(write_file(NOW_S), size);
        assert_memory_equal(out, file, size);
    }
}

static void footers_are_added_kept_or_refused(void **state)
{
    (void)state;
    make_mbc3(file, evening, morning, 12345);
    assert_true(read_file(mbc3, RAM, 0));
    assert_int_equal(write_file(NOW_S), RAM + 48);
    assert_true(read_file((gb_battery_t){RAM}, RAM + 48, 0));
    assert_int_equal(write_file(NOW_S), RAM + 48);
    assert_memory_equal(out, file, RAM + 48);
    static const size_t wrong[] = {1, RAM - 1, RAM + 1, RAM + 17, RAM + 49, RAM + 136, 4 * RAM};
    for (size_t i = 0; i < IRR_COUNT(wrong); i++) {
        assert_false(read_file(mbc3, wrong[i], 0));
    }
}

/* Runs the probe on plain libmgba, which reads and writes the save by itself. */
static size_t run_in_mgba(uint8_t *save, size_t size, int64_t unix_s)
{
    struct mCore *core = GBCoreCreate();
    assert_true(core->init(core));
    mCoreInitConfig(core, NULL);
    core->rtc.override = RTC_FIXED;
    core->rtc.value = unix_s * 1000;
    struct VFile *save_file = VFileMemChunk(save, size);
    assert_true(core->loadROM(core, VFileOpen(TEST_ROM("probe.gbc"), O_RDONLY)));
    assert_true(core->loadSave(core, save_file));
    core->reset(core);
    core->runFrame(core);
    GBMBCRTCWrite(core->board);
    save_file->seek(save_file, 0, SEEK_SET);
    size = (size_t)save_file->read(save_file, save, CONSOLE_MAX_BATTERY_BYTES);
    mCoreConfigDeinit(&core->config);
    core->deinit(core);
    return size;
}

static void the_game_sees_the_right_time_here_and_in_mgba(void **state)
{
    (void)state;
    static const uint8_t in_mgba[] = {10, 20, 10, 255, 0}, here[] = {12, 20, 11, 255, 0};
    static const uint8_t in_mgba_again[] = {12, 20, 12, 255, 0};
    test_machine_t *machine = machine_open(TEST_ROM("probe.gbc"), NULL, 0);
    make_mbc3(file, morning, morning, NOW_S - 2 * HOUR_S);
    size_t size = run_in_mgba(file, RAM + 48, NOW_S - HOUR_S);
    assert_memory_equal(file + 2, in_mgba, 5);

    char error[CONSOLE_ERROR_BYTES];
    assert_true(machine->console->class->load_battery(machine->console, file, size, error));
    while (machine->console->time_ns < 2500 * IRR_MS) {
        machine_run_frame(machine, 0);
    }
    assert_memory_equal(machine_battery(machine) + 2, here, 5);

    run_in_mgba(machine->battery, machine->battery_size, NOW_S + HOUR_S);
    assert_memory_equal(machine->battery + 2, in_mgba_again, 5);
    machine_close(machine);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_mbc3_clock_runs_on_and_keeps_its_footer),
        cmocka_unit_test(mgbas_stamp_belongs_to_the_latched_time),
        cmocka_unit_test(a_halted_clock_stands_and_a_full_one_overflows),
        cmocka_unit_test(early_sameboy_footers_are_read_and_written),
        cmocka_unit_test(both_huc3_footers_run_on),
        cmocka_unit_test(the_pockets_footer_keeps_the_halt_and_the_overflow),
        cmocka_unit_test(gambattes_stamp_is_when_the_clock_read_zero),
        cmocka_unit_test(of_two_footers_the_later_counts),
        cmocka_unit_test(an_mbc2_save_stays_packed_or_unpacked),
        cmocka_unit_test(footers_are_added_kept_or_refused),
        cmocka_unit_test(the_game_sees_the_right_time_here_and_in_mgba),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
