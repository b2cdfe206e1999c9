/* Runs public conformance ROMs on both cores. IRRELAY_CONFORMANCE names a folder that is laid out
 * like cinema/gb in mGBA's repository. Each ROM is judged by its own verdict. */
#include "client/consoles/mgba_gb/gb.h"
#include "client/consoles/portable/machine.h"
#include "client/play/disk.h"
#include "tests/support/test.h"

/* This must come before libmgba's other headers. */
#include <mgba/flags.h>

#include <glob.h>
#include <mgba/internal/gb/gb.h>
#include <mgba/internal/sm83/sm83.h>
#include <png.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PATH_BYTES = 1024,
    TEXT_BYTES = 1024,
    MAP_AT = 0x1800,
    MAP_BYTES = 0x400
};

/* One ROM on one core. */
typedef struct {
    struct GBSIODriver driver; /* first, because libmgba calls back with it */
    console_t *console;
    char folder[PATH_BYTES];
    uint8_t sent[TEXT_BYTES]; /* by the serial port */
    size_t sent_bytes;
} attempt_t;

typedef struct {
    const char *patterns[5]; /* of the ROMs' folders */
    int frames;              /* after which a ROM has failed */
    bool (*has_passed)(const attempt_t *attempt);
} suite_t;

typedef struct {
    size_t roms, portable, mgba;
} score_t;

/* ---- Listening to the serial port ---- */

static uint32_t take_byte(void *user, int64_t time_ns, uint32_t byte)
{
    (void)time_ns;
    attempt_t *attempt = user;
    attempt->sent[attempt->sent_bytes++ % TEXT_BYTES] = (uint8_t)byte;
    return IRR_SERIAL_IDLE_WORD;
}

static void take_written_byte(struct GBSIODriver *driver, uint8_t byte)
{
    take_byte(driver, 0, byte);
}

static uint8_t pass_control(struct GBSIODriver *driver, uint8_t value)
{
    (void)driver;
    return value;
}

static void listen_to_serial_port(attempt_t *attempt)
{
    if (portable_is(attempt->console)) {
        attempt->console->port->wiring = (irr_wiring_t){attempt, .serial_swap = take_byte};
    } else {
        attempt->driver =
            (struct GBSIODriver){.writeSB = take_written_byte, .writeSC = pass_control};
        GBSIOSetDriver(&gb_board(attempt->console)->sio, &attempt->driver);
    }
}

/* ---- Verdicts ---- */

static bool contains_passed(const uint8_t *text, size_t size)
{
    static const char word[] = "Passed";
    for (size_t at = 0; at + strlen(word) <= size; at++) {
        if (memcmp(text + at, word, strlen(word)) == 0) {
            return true;
        }
    }
    return false;
}

/* Some of Blargg's ROMs write only to the screen, with each character's tile at its ASCII code.
 * Others lose letters there at double speed, but also send the text. */
static bool says_passed(const attempt_t *attempt)
{
    const console_t *console = attempt->console;
    const uint8_t *video_ram = portable_is(console)
                                   ? ((const gb_t *)console)->state.ppu.video_ram[0]
                                   : gb_board(console)->video.vram;
    return contains_passed(video_ram + MAP_AT, MAP_BYTES) ||
           contains_passed(attempt->sent, sizeof(attempt->sent));
}

static bool registers_are_fibonacci(const attempt_t *attempt)
{
    static const uint8_t b_to_l[] = {3, 5, 8, 13, 21, 34};
    const console_t *console = attempt->console;
    if (portable_is(console)) {
        return memcmp(((const gb_t *)console)->state.cpu.registers, b_to_l, sizeof(b_to_l)) == 0;
    }
    const struct SM83Core *cpu = gb_board(console)->cpu;
    const uint8_t registers[] = {cpu->b, cpu->c, cpu->d, cpu->e, cpu->h, cpu->l};
    return memcmp(registers, b_to_l, sizeof(b_to_l)) == 0;
}

static bool picture_is_the_baseline(const attempt_t *attempt)
{
    console_t *console = attempt->console;
    static uint8_t expected[GB_WIDTH * GB_HEIGHT][3];
    char path[PATH_BYTES];
    snprintf(path, sizeof(path), "%s/baseline_0000.png", attempt->folder);
    png_image image = {.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_file(&image, path));
    assert_true(image.width == GB_WIDTH && image.height == GB_HEIGHT);
    image.format = PNG_FORMAT_RGB;
    assert_true(png_image_finish_read(&image, NULL, expected, 0, NULL));

    console_frame_t *frame = malloc(console->state_bytes);
    console->class->save(console, frame);
    bool alike = true;
    for (size_t i = 0; i < IRR_COUNT(expected); i++) {
        for (int channel = 0; channel < 3; channel++) {
            alike &= (uint8_t)(frame->pixels[i] >> 8 * channel) >> 3 == expected[i][channel] >> 3;
        }
    }
    free(frame);
    return alike;
}

/* ---- Suites ---- */

static bool passes(console_core_t core, const suite_t *suite, const char *rom_path)
{
    attempt_t attempt = {0};
    char error[CONSOLE_ERROR_BYTES];
    snprintf(attempt.folder, PATH_BYTES, "%.*s", (int)(strrchr(rom_path, '/') - rom_path),
             rom_path);
    uint8_t *rom;
    console_config_t config = {.core = core};
    assert_int_equal(disk_read(rom_path, SIZE_MAX, &rom, &config.rom_size, &(struct stat){0}), 0);
    config.rom = rom;
    console_t *console = attempt.console = console_open(&config, error);
    assert_non_null(console);
    listen_to_serial_port(&attempt);
    bool passed = false;
    for (int frame = 1; frame <= suite->frames && !passed; frame++) {
        while (!console->class->run(console, IRR_NEVER)) {
        }
        passed = frame % 10 == 0 && suite->has_passed(&attempt);
    }
    console->class->close(console);
    free(rom);
    return passed;
}

/* Prints the score, and each ROM that a core fails. */
static score_t run_suite_of_roms(suite_t suite)
{
    const char *root = getenv("IRRELAY_CONFORMANCE");
    if (!root) {
        skip_because("IRRELAY_CONFORMANCE does not name a folder of conformance ROMs");
        return (score_t){0};
    }
    glob_t found = {0};
    for (size_t i = 0; i < IRR_COUNT(suite.patterns) && suite.patterns[i]; i++) {
        char pattern[PATH_BYTES];
        snprintf(pattern, sizeof(pattern), "%s/%s/test.gb*", root, suite.patterns[i]);
        assert_int_equal(glob(pattern, i > 0 ? GLOB_APPEND : 0, NULL, &found), 0);
    }
    score_t score = {found.gl_pathc};
    for (size_t i = 0; i < found.gl_pathc; i++) {
        bool portable = passes(CONSOLE_CORE_PORTABLE, &suite, found.gl_pathv[i]);
        bool mgba = passes(CONSOLE_CORE_MGBA, &suite, found.gl_pathv[i]);
        score.portable += portable;
        score.mgba += mgba;
        if (!portable || !mgba) {
            print_message("  fails on %-8s %s\n",
                          portable ? "libmgba"
                          : mgba   ? "portable"
                                   : "both",
                          found.gl_pathv[i] + strlen(root) + 1);
        }
    }
    print_message("  of %zu: portable %zu, libmgba %zu\n", score.roms, score.portable, score.mgba);
    globfree(&found);
    return score;
}

static void assert_all_pass(suite_t suite)
{
    score_t score = run_suite_of_roms(suite);
    assert_int_equal(score.portable, score.roms);
}

static void assert_no_fewer_pass_than_on_libmgba(suite_t suite)
{
    score_t score = run_suite_of_roms(suite);
    assert_in_range(score.portable, irr_max((int64_t)score.mgba, 1), score.roms);
}

static void blargg_cpu_instrs(void **state)
{
    (void)state;
    assert_all_pass((suite_t){{"blargg/cpu_instrs/*"}, 1500, says_passed});
}

static void blargg_timing(void **state)
{
    (void)state;
    assert_all_pass((suite_t){
        {"blargg/instr_timing", "blargg/mem_timing/*", "blargg/interrupt_time", "blargg/halt_bug"},
        400,
        says_passed});
}

static void blargg_sound(void **state)
{
    (void)state;
    assert_all_pass((suite_t){{"blargg/*_sound/*"}, 1500, says_passed});
}

static void acid2(void **state)
{
    (void)state;
    assert_all_pass((suite_t){{"acid/*"}, 60, picture_is_the_baseline});
}

static void mooneye_acceptance(void **state)
{
    (void)state;
    assert_no_fewer_pass_than_on_libmgba((suite_t){
        {"mooneye-gb/acceptance/*", "mooneye-gb/acceptance/*/*"}, 400, registers_are_fibonacci});
}

static void mooneye_cartridges(void **state)
{
    (void)state;
    assert_all_pass((suite_t){{"mooneye-gb/emulator-only/*/*"}, 600, registers_are_fibonacci});
}

static void mooneye_sprite_priority(void **state)
{
    (void)state;
    assert_all_pass((suite_t){{"mooneye-gb/manual-only/*"}, 60, picture_is_the_baseline});
}

static void samesuite_without_sound(void **state)
{
    (void)state;
    assert_no_fewer_pass_than_on_libmgba(
        (suite_t){{"samesuite/dma/*", "samesuite/ppu/*", "samesuite/interrupt/*"},
                  100,
                  registers_are_fibonacci});
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blargg_cpu_instrs),
        cmocka_unit_test(blargg_timing),
        cmocka_unit_test(blargg_sound),
        cmocka_unit_test(acid2),
        cmocka_unit_test(mooneye_acceptance),
        cmocka_unit_test(mooneye_cartridges),
        cmocka_unit_test(mooneye_sprite_priority),
        cmocka_unit_test(samesuite_without_sound),
    };
    if (argc > 1) {
        cmocka_set_test_filter(argv[1]);
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
