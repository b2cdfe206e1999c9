/* The emulated Game Boy: its infrared ports, and that it runs the same however it is sliced. */
#include "client/consoles/gb_common/infrared.h"
#include "proto/signal/light.h"
#include "tests/play/machine.h"

#include <stdlib.h>
#include <string.h>

#define LIGHT_FROM_NS (5 * IRR_MS)
#define PROBE_NS (500 * IRR_US) /* long enough for the probe to go round twice */

typedef struct {
    console_t *console;
    irr_light_t light;
    int reads, edges;
    int64_t edge_ns;
    bool stops;
} bench_t;

static bool sense(void *user, int64_t time_ns)
{
    bench_t *bench = user;
    bench->reads++;
    return irr_light_sense(&bench->light, &bench->console->sensor, time_ns);
}

static bool sense_unfaded(void *user, int64_t time_ns)
{
    bench_t *bench = user;
    const irr_sensor_t sensor = irr_sensor_unfaded(bench->console->sensor);
    return irr_light_sense(&bench->light, &sensor, time_ns);
}

static void led(void *user, int64_t time_ns, bool on)
{
    bench_t *bench = user;
    assert_int_equal(on, bench->edges++ % 2 == 0);
    bench->edge_ns = time_ns;
    if (bench->stops) {
        bench->console->class->stop(bench->console);
    }
}

static bench_t *plug(test_machine_t *machine)
{
    static bench_t bench;
    memset(&bench, 0, sizeof(bench));
    bench.console = machine->console;
    machine->console->port->wiring =
        (irr_wiring_t){.user = &bench, .led = led, .sense = sense, .sense_unfaded = sense_unfaded};
    return &bench;
}

static void run_until(console_t *console, int64_t time_ns)
{
    while (console->time_ns < time_ns) {
        console->class->run(console, time_ns);
    }
}

/* What the port reads, `lit_ns` after steady light began, when `written` was written to it. */
static uint8_t probe(const char *rom, uint8_t written, int64_t lit_ns, bench_t **bench)
{
    test_machine_t *machine = machine_open(rom, &written, 1);
    *bench = plug(machine);
    irr_light_add(&(*bench)->light, LIGHT_FROM_NS, true);
    run_until(machine->console, LIGHT_FROM_NS + lit_ns);
    const uint8_t *battery = machine_battery(machine);
    assert_int_equal(battery[0], written);
    uint8_t value = battery[1];
    machine_close(machine);
    return value;
}

static void rp_shows_light_only_while_reading_is_enabled(void **state)
{
    (void)state;
    bench_t *bench;
    assert_int_equal(probe(TEST_ROM("probe.gbc"), 0xC0, 0, &bench), 0xFE);
    assert_int_equal(probe(TEST_ROM("probe.gbc"), 0xC0, PROBE_NS, &bench), 0xFC);
    assert_int_equal(bench->edges, 0);
    for (uint8_t enable = 0; enable < 0xC0; enable += 0x40) {
        assert_int_equal(probe(TEST_ROM("probe.gbc"), enable, PROBE_NS, &bench), enable | 0x3E);
        assert_int_equal(bench->reads, 0);
    }
}

static void rp_drives_the_led_and_does_not_see_it(void **state)
{
    (void)state;
    bench_t *bench;
    assert_int_equal(probe(TEST_ROM("probe.gbc"), 0xC1, 0, &bench), 0xFF);
    assert_int_equal(bench->edges, 1);
}

static void rp_fades_under_steady_light(void **state)
{
    (void)state;
    bench_t *bench;
    assert_int_equal(probe(TEST_ROM("probe.gbc"), 0xC0, 3 * IRR_MS, &bench), 0xFC);
    assert_int_equal(probe(TEST_ROM("probe.gbc"), 0xC0, 3 * IRR_MS + PROBE_NS, &bench), 0xFE);
}

/* The cartridge is a HuC-3, which does not change the console's own port. */
static void rp_tells_darkness_from_ambient_and_bright_light(void **state)
{
    (void)state;
    static const struct {
        int64_t lit_ns;
        uint8_t when_off, when_on_again;
    } lights[] = {{-IRR_SECOND, 0x3E, 0xFE}, {50 * IRR_MS, 0x3C, 0xFE}, {IRR_MS, 0x3C, 0xFC}};
    for (size_t i = 0; i < IRR_COUNT(lights); i++) {
        test_machine_t *machine = machine_open(TEST_ROM("probe_huc3.gb"), NULL, 0);
        console_t *console = machine->console;
        irr_light_add(&plug(machine)->light, IRR_SECOND - lights[i].lit_ns, true);
        gb_rp_t rp = {0};
        gb_rp_write(console, 0, &rp, 0xC0);
        gb_rp_write(console, IRR_SECOND, &rp, 0x00);
        assert_int_equal(gb_rp_read(console, IRR_SECOND + IRR_US, &rp), lights[i].when_off);
        gb_rp_write(console, IRR_SECOND + 2 * IRR_US, &rp, 0xC0);
        assert_int_equal(gb_rp_read(console, IRR_SECOND + 10 * IRR_US, &rp), 0xFE);
        assert_int_equal(gb_rp_read(console, IRR_SECOND + 50 * IRR_US, &rp),
                         lights[i].when_on_again);
        machine_close(machine);
    }
}

static void the_sensor_has_a_tail_of_20_us(void **state)
{
    (void)state;
    test_machine_t *machine = machine_open(TEST_ROM("probe.gbc"), NULL, 0);
    bench_t *bench = plug(machine);
    irr_light_add(&bench->light, 100 * IRR_US, true);
    irr_light_add(&bench->light, 110 * IRR_US, false);
    assert_false(sense(bench, 100 * IRR_US));
    assert_true(sense(bench, 100 * IRR_US + 1));
    assert_true(sense(bench, 130 * IRR_US));
    assert_false(sense(bench, 130 * IRR_US + 1));
    machine_close(machine);
}

static void huc_ports_work_and_leave_the_ram_alone(void **state)
{
    (void)state;
    static const char *const roms[] = {TEST_ROM("probe_huc1.gb"), TEST_ROM("probe_huc3.gb")};
    for (size_t i = 0; i < IRR_COUNT(roms); i++) {
        bench_t *bench;
        assert_int_equal(probe(roms[i], 0x80, 0, &bench), 0xC0);
        assert_int_equal(bench->edges, 0);
        assert_int_equal(probe(roms[i], 0x81, 10 * IRR_MS, &bench), 0xC1);
        assert_int_equal(bench->edges, 1);
    }
}

static void a_run_ends_when_it_is_told_to(void **state)
{
    (void)state;
    /* The longest instruction, and the machine cycle in which the run is due to end. */
    const int64_t instruction_ns = IRR_GB_CYCLES(24 + 4);
    test_machine_t *machine = machine_open(TEST_ROM("together.gbc"), NULL, 0);
    console_t *console = machine->console;
    bench_t *bench = plug(machine);
    for (int frame = 0; frame < 30; frame++) {
        machine_run_frame(machine, KEY_A);
    }
    for (int i = 0; i < 1000; i++) {
        int64_t until_ns = console->time_ns + 1 + i * 97;
        run_until(console, until_ns);
        assert_in_range(console->time_ns, until_ns, until_ns + instruction_ns);
    }
    bench->stops = true;
    for (int edges = bench->edges + 20; bench->edges < edges;) {
        if (!console->class->run(console, IRR_NEVER)) {
            assert_in_range(console->time_ns, bench->edge_ns, bench->edge_ns + instruction_ns);
        }
    }
    machine_close(machine);
}

/* Runs to the frame's end in random slices, with detours that are rewound. */
static void stumble_through_frame(test_machine_t *machine, uint64_t input, rng_t *rng)
{
    console_t *console = machine->console;
    console->class->set_input(console, input);
    while (!console->class->run(console, console->time_ns + rng_between(rng, 1, IRR_MS))) {
        if (rng_between(rng, 0, 30) == 0) {
            console->class->save(console, machine->state);
            machine_run_frame(machine, ~input);
            console->class->run(console,
                                console->time_ns + rng_between(rng, 1, IRR_VIDEO_FRAME_NS));
            console_restore(console, machine->state);
        }
    }
}

static void assert_slicing_changes_nothing(const char *rom, int frames)
{
    test_machine_t *machines[] = {machine_open(rom, NULL, 0), machine_open(rom, NULL, 0)};
    rng_t rng = {1};
    for (int frame = 0; frame < frames; frame++) {
        uint64_t input = frame % 20 < 3 ? KEY_A | KEY_START : 0;
        machine_run_frame(machines[0], input);
        stumble_through_frame(machines[1], input, &rng);
        fingerprint_t prints[2];
        for (size_t i = 0; i < 2; i++) {
            machine_battery(machines[i]);
            prints[i] = machine_fingerprint(machines[i]->console, machines[i]->state);
        }
        assert_memory_equal(&prints[0], &prints[1], sizeof(prints[0]));
    }
    machine_close(machines[0]);
    machine_close(machines[1]);
}

static void slices_and_rewinds_change_nothing(void **state)
{
    (void)state;
    assert_slicing_changes_nothing(TEST_ROM("echo.gbc"), 60);
    assert_slicing_changes_nothing(TEST_ROM("sync.gb"), 60);
    assert_slicing_changes_nothing(TEST_ROM("probe.gbc"), 70);
}

static void nor_do_they_in_real_games(void **state)
{
    (void)state;
    static const char *const games[] = {"crystal.gbc", "tcg.gbc", "kiss.gb"};
    int found = 0;
    for (size_t i = 0; i < IRR_COUNT(games); i++) {
        char path[MACHINE_PATH_BYTES];
        if (machine_find_game(games[i], path)) {
            assert_slicing_changes_nothing(path, 900);
            found++;
        }
    }
    if (found == 0) {
        skip_because("IRRELAY_ROMS does not name a folder that holds one of the games");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rp_shows_light_only_while_reading_is_enabled),
        cmocka_unit_test(rp_drives_the_led_and_does_not_see_it),
        cmocka_unit_test(rp_fades_under_steady_light),
        cmocka_unit_test(rp_tells_darkness_from_ambient_and_bright_light),
        cmocka_unit_test(the_sensor_has_a_tail_of_20_us),
        cmocka_unit_test(huc_ports_work_and_leave_the_ram_alone),
        cmocka_unit_test(a_run_ends_when_it_is_told_to),
        cmocka_unit_test(slices_and_rewinds_change_nothing),
        cmocka_unit_test(nor_do_they_in_real_games),
    };
    int status = cmocka_run_group_tests(tests, NULL, NULL);
    print_message("And the same on the portable core:\n");
    machine_core = CONSOLE_CORE_PORTABLE;
    return status | cmocka_run_group_tests(tests, NULL, NULL);
}
