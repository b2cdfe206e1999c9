/* The portable core's cartridges: banks, RAM, clocks and save files. */
#include "tests/consoles/portable/rig.h"

#include <stdlib.h>

enum {
    MBC1 = 0x03,
    MBC2 = 0x06,
    MBC3 = 0x10,
    MBC5 = 0x1B,
    RUMBLE = 0x1E,
    HUC3 = 0xFE,
    HUC1
};
enum {
    ONE_RAM_BANK = 2,
    FOUR_RAM_BANKS = 3,
    SIXTEEN_RAM_BANKS = 4
};
enum {
    MODE = 0x0000,
    ROM_BANK = 0x2100,
    RAM_BANK = 0x4000,
    EXTRA = 0x6000,
    RAM = 0xA000
};
enum {
    ENABLED = 0x0A,
    DAY_S = 86400
};

static uint8_t file[CONSOLE_MAX_BATTERY_BYTES];

static int bank_at(gb_t *gb, uint16_t address)
{
    address += ROM_BANK_NUMBER_AT;
    return peek(gb, address) | peek(gb, address + 1) << 8;
}

static void each_mapper_selects_its_rom_banks(void **state)
{
    (void)state;
    static const struct {
        uint8_t type;
        uint16_t banks;
        uint8_t written, selected;
    } cases[] = {
        {0x00, 2, 0, 1},         {MBC1, 32, 0, 1},   {MBC1, 64, 0x25, 5},  {MBC1, 4, 4, 0},
        {MBC2, 16, 16, 1},       {MBC2, 16, 15, 15}, {MBC3, 128, 0x80, 1}, {MBC3, 128, 0x20, 0x20},
        {MBC3, 256, 0x80, 0x80}, {MBC5, 4, 0, 0},    {MBC5, 3, 5, 2},      {HUC1, 64, 0x3F, 0x3F},
        {HUC3, 128, 0x7F, 0x7F},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        gb_t *gb = rig_open((rom_plan_t){cases[i].type, .banks = cases[i].banks});
        assert_int_equal(bank_at(gb, GB_BANKED_ROM_AT), 1);
        poke(gb, ROM_BANK, cases[i].written);
        assert_int_equal(bank_at(gb, GB_BANKED_ROM_AT), cases[i].selected);
        assert_int_equal(bank_at(gb, 0), 0);
        rig_close(gb);
    }
}

static void large_roms_need_a_second_register(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){MBC1, .banks = 128});
    poke(gb, RAM_BANK, 2);
    assert_int_equal(bank_at(gb, GB_BANKED_ROM_AT), 0x41);
    assert_int_equal(bank_at(gb, 0), 0);
    poke(gb, EXTRA, 1);
    assert_int_equal(bank_at(gb, 0), 0x40);
    rig_close(gb);

    gb = rig_open((rom_plan_t){MBC5, .banks = 512});
    poke(gb, 0x3000, 1);
    poke(gb, ROM_BANK, 0xFF);
    assert_int_equal(bank_at(gb, GB_BANKED_ROM_AT), 511);
    rig_close(gb);
}

static void ram_banks_lie_in_order_in_the_save(void **state)
{
    (void)state;
    static const struct {
        uint8_t type, ram_code, written, selected;
    } cases[] = {
        {MBC1, FOUR_RAM_BANKS, 3, 3},      {MBC1, ONE_RAM_BANK, 3, 0},
        {MBC3, FOUR_RAM_BANKS, 2, 2},      {MBC5, SIXTEEN_RAM_BANKS, 15, 15},
        {RUMBLE, SIXTEEN_RAM_BANKS, 9, 1}, {HUC1, FOUR_RAM_BANKS, 1, 1},
        {HUC3, FOUR_RAM_BANKS, 3, 3},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        gb_t *gb = rig_open((rom_plan_t){cases[i].type, cases[i].ram_code});
        poke(gb, EXTRA, 1);
        poke(gb, RAM_BANK, cases[i].written);
        poke(gb, RAM, 0x11); /* only a HuC-1 takes this without being enabled */
        poke(gb, MODE, ENABLED);
        poke(gb, RAM + 1, 0x22);
        rig_save_file(gb, RIG_UNIX_S, file);
        const uint8_t expected[] = {cases[i].type == HUC1 ? 0x11 : 0xFF, 0x22, 0xFF};
        assert_memory_equal(file + (size_t)cases[i].selected * 0x2000, expected, sizeof(expected));
        rig_close(gb);
    }
}

static void an_mbc2_keeps_nibbles(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){MBC2});
    poke(gb, MODE, ENABLED);
    poke(gb, RAM, 0x31);
    poke(gb, RAM + 0x201, 0x42);
    assert_int_equal(peek(gb, RAM + 1), 0xF2);
    assert_int_equal(rig_save_file(gb, RIG_UNIX_S, file), 256);
    assert_int_equal(file[0], 0x21);
    rig_close(gb);
}

static void ram_that_is_not_fitted_reads_as_nothing(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){MBC5});
    poke(gb, MODE, ENABLED);
    poke(gb, RAM, 0);
    assert_int_equal(peek(gb, RAM), 0xFF);
    assert_int_equal(rig_save_file(gb, RIG_UNIX_S, file), 0);
    rig_close(gb);
}

/* ---- Clocks ---- */

/* With the sound and the screen off, seconds pass quickly. */
static gb_t *with_clock(uint8_t type)
{
    gb_t *gb = rig_open((rom_plan_t){type, ONE_RAM_BANK});
    poke(gb, GB_LCDC, 0);
    poke(gb, GB_NR52, 0);
    poke(gb, MODE, ENABLED);
    return gb;
}

/* Saves as if the console had been switched off `seconds` ago, and loads that into a new one. */
static gb_t *after_a_break(gb_t *gb, int64_t seconds)
{
    uint8_t type = gb->header.type;
    gb->state.rtc.unix_s -= seconds;
    size_t size = rig_save_file(gb, gb->state.rtc.unix_s, file);
    rig_close(gb);
    gb = with_clock(type);
    char error[CONSOLE_ERROR_BYTES];
    assert_true(gb->console.class->load_battery(&gb->console, file, size, error));
    return gb;
}

static void set_mbc3(gb_t *gb, const uint8_t registers[GB_MBC3_CLOCK_REGISTERS])
{
    for (uint8_t i = 0; i < GB_MBC3_CLOCK_REGISTERS; i++) {
        poke(gb, RAM_BANK, 8 + i);
        poke(gb, RAM, registers[i]);
    }
}

static void assert_mbc3_shows(gb_t *gb, const uint8_t registers[GB_MBC3_CLOCK_REGISTERS])
{
    for (uint8_t i = 0; i < GB_MBC3_CLOCK_REGISTERS; i++) {
        poke(gb, RAM_BANK, 8 + i);
        assert_int_equal(peek(gb, RAM), registers[i]);
    }
}

static void latch(gb_t *gb)
{
    poke(gb, EXTRA, 0);
    poke(gb, EXTRA, 1);
}

static void an_mbc3_clock_follows_console_time_and_shows_what_was_latched(void **state)
{
    (void)state;
    static const uint8_t cases[][2][GB_MBC3_CLOCK_REGISTERS] = {
        {{59, 59, 23, 0xFF, 0x00}, {0, 0, 0, 0, 0x01}},
        {{59, 59, 23, 0xFF, 0x01}, {0, 0, 0, 0, 0x80}},
        {{63, 5, 0, 0, 0x00}, {0, 5, 0, 0, 0x00}},
        {{7, 0, 0, 0, 0x40}, {7, 0, 0, 0, 0x40}},
    };
    gb_t *gb = with_clock(MBC3);
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        run_cycles(gb, 1000);
        set_mbc3(gb, cases[i][0]);
        run_cycles(gb, RIG_SECOND_CYCLES - 1);
        latch(gb);
        run_cycles(gb, 1);
        assert_mbc3_shows(gb, cases[i][0]);
        latch(gb);
        assert_mbc3_shows(gb, cases[i][1]);
    }
    rig_close(gb);
}

static void an_mbc3_clock_runs_on_between_two_games(void **state)
{
    (void)state;
    gb_t *gb = with_clock(MBC3);
    set_mbc3(gb, (uint8_t[]){10, 20, 3, 4, 0});
    gb = after_a_break(gb, 2 * DAY_S + 61);
    latch(gb);
    assert_mbc3_shows(gb, (uint8_t[]){11, 21, 3, 6, 0});
    rig_close(gb);
}

static uint8_t huc3_command(gb_t *gb, uint8_t command)
{
    poke(gb, MODE, 0x0B);
    poke(gb, RAM, command);
    poke(gb, MODE, 0x0D);
    poke(gb, RAM, 0xFE);
    assert_true(peek(gb, RAM) & 1);
    poke(gb, MODE, 0x0C);
    return peek(gb, RAM) & 0x0F;
}

/* The day is in the upper three digits, and its minute in the lower three. */
static uint32_t huc3_time_at(gb_t *gb, uint8_t address)
{
    uint32_t time = 0;
    huc3_command(gb, 0x40 | (address & 0x0F));
    huc3_command(gb, 0x50 | address >> 4);
    for (int i = 0; i < 6; i++) {
        time |= (uint32_t)huc3_command(gb, 0x10) << 4 * i;
    }
    return time;
}

static void a_huc3_clock_takes_commands_and_keeps_its_seconds_between_games(void **state)
{
    (void)state;
    gb_t *gb = with_clock(HUC3);
    assert_int_equal(huc3_command(gb, 0x62), 1);
    for (uint32_t time = 0x007000 | 1438, i = 0; i < 6; i++, time >>= 4) {
        huc3_command(gb, 0x30 | (time & 0x0F));
    }
    huc3_command(gb, 0x61);
    assert_int_equal(huc3_time_at(gb, 0x58), 0x007000 | 1438); /* the alarm has moved with it */

    gb = after_a_break(gb, 119);
    huc3_command(gb, 0x60);
    assert_int_equal(huc3_time_at(gb, 0), 0x007000 | 1439);
    run_cycles(gb, RIG_SECOND_CYCLES);
    huc3_command(gb, 0x60);
    assert_int_equal(huc3_time_at(gb, 0), 0x008000);
    rig_close(gb);
}

/* ---- Refusals ---- */

static void what_cannot_be_played_is_refused_with_a_reason(void **state)
{
    (void)state;
    char error[CONSOLE_ERROR_BYTES];
    console_config_t config = {.core = CONSOLE_CORE_PORTABLE};
    uint8_t *rom = rom_make(&(rom_plan_t){.type = 0xFC}, &config.rom_size);
    config.rom = rom;
    assert_null(console_open(&config, error));
    assert_non_null(strstr(error, "kind of cartridge (type 0xFC)"));
    config.rom_size--;
    assert_null(console_open(&config, error));
    assert_string_equal(error, "not a Game Boy or GBA ROM");
    free(rom);

    gb_t *gb = rig_open((rom_plan_t){MBC5, ONE_RAM_BANK});
    assert_false(gb->console.class->load_battery(&gb->console, file, 1000, error));
    assert_non_null(strstr(error, "1000"));
    rig_close(gb);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_mapper_selects_its_rom_banks),
        cmocka_unit_test(large_roms_need_a_second_register),
        cmocka_unit_test(ram_banks_lie_in_order_in_the_save),
        cmocka_unit_test(an_mbc2_keeps_nibbles),
        cmocka_unit_test(ram_that_is_not_fitted_reads_as_nothing),
        cmocka_unit_test(an_mbc3_clock_follows_console_time_and_shows_what_was_latched),
        cmocka_unit_test(an_mbc3_clock_runs_on_between_two_games),
        cmocka_unit_test(a_huc3_clock_takes_commands_and_keeps_its_seconds_between_games),
        cmocka_unit_test(what_cannot_be_played_is_refused_with_a_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
