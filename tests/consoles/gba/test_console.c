/* The emulated GBA: its infrared adapter, its snapshots and its save. */
#include "proto/protocols/zoids/coding.h"
#include "tests/consoles/gba/consoles.h"
#include "tests/support/signals.h"

static void keep_edge(void *user, int64_t time_ns, bool on)
{
    irr_capture_add_edges(user, &(irrelay_edge_t){time_ns, 0, on}, 1);
}

/* Light that is all known beforehand, so that a replay sees the same. */
static int64_t next_rise(void *user, int64_t after_ns, int64_t until_ns)
{
    const irr_capture_t *signal = user;
    assert_true(until_ns - after_ns <= IRRELAY_MAX_LOOK_AHEAD_NS);
    size_t low = 0, high = signal->edge_count / 2;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (signal->edges[2 * middle].time_ns > after_ns) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    bool found = 2 * low < signal->edge_count && signal->edges[2 * low].time_ns <= until_ns;
    return found ? signal->edges[2 * low].time_ns : IRR_NEVER;
}

static irr_capture_t commands_from(int64_t start_ns, const uint16_t *codes, size_t count)
{
    irr_capture_t signal = {0};
    for (size_t i = 0; i < count; i++) {
        irrelay_edge_t edges[IRR_ZOIDS_EDGES];
        irr_train_t train = {edges, IRR_ZOIDS_EDGES, .now_ns = start_ns + (int64_t)i * 30 * IRR_MS};
        irr_zoids_encode(&train, codes[i]);
        irr_capture_add_edges(&signal, edges, train.count);
    }
    return signal;
}

static void a_rom_detects_the_adapter_and_sends(void **state)
{
    (void)state;
    irr_capture_t signal = {0};
    console_t *console = open_rom("zoids_pad.gba", NULL);
    console->port->wiring = (irr_wiring_t){&signal, .led = keep_edge};
    run_frames(console, 10, KEY_UP | KEY_SELECT);
    run_frames(console, 20, 0);
    assert_int_equal(recorded(console, 0), true);
    assert_int_equal(recorded(console, 1), false);
    units_t units = units_decode(&signal, NULL);
    assert_int_equal(units_count(&units, "command", true), 1);
    assert_non_null(strstr(units.items[units.count - 1].json, "toy 2: forward"));
    units_free(&units);
    irr_capture_free(&signal);
    console->class->close(console);
}

static void light_interrupts_once_the_adapter_is_awake(void **state)
{
    (void)state;
    /* The first command begins while the adapter is waking, and loses its first bits. */
    irr_capture_t signal = commands_from(500 * IRR_US, (uint16_t[]){0x8A0, 0xB33, 0x80A}, 3);
    console_t *console = open_rom("zoids_toy.gba", NULL);
    console->port->wiring = (irr_wiring_t){&signal, .next_rise = next_rise};
    run_frames(console, 8, 0);
    assert_int_equal(recorded(console, 0), 2);
    assert_int_equal(recorded(console, 1), 1);
    assert_int_equal(recorded(console, 8), 0xB33);
    assert_int_equal(recorded(console, 9), 0x80A);
    irr_capture_free(&signal);
    console->class->close(console);
}

static uint64_t hash_bytes(uint64_t hash, const void *data, size_t size)
{
    for (const uint8_t *byte = data; size > 0; size--) {
        hash = (hash ^ *byte++) * UINT64_C(0x100000001B3);
    }
    return hash;
}

/* With `rng`, it runs in random slices, and takes back a detour before some of them. */
static uint64_t hash_of_run(const char *rom, irr_capture_t *light, rng_t *rng)
{
    console_t *console = open_rom(rom, NULL);
    console->port->wiring = (irr_wiring_t){light, .next_rise = next_rise};
    console_frame_t *state = malloc(console->state_bytes);
    uint64_t hash = 0;
    for (int frame = 0; frame < 24; frame++) {
        gba_gate_input_t gate = {IRR_GATE_BEAST, frame == 1 ? IRR_GATE_TAP : 0, 77};
        console->class->set_input(console, KEY_A | gba_gate_input(gate));
        for (bool ended = false; !ended;) {
            if (rng && rng_between(rng, 0, 7) == 0) {
                console->class->save(console, state);
                run_frames(console, 1, KEY_B);
                console_restore(console, state);
            }
            int64_t until_ns = rng ? console->time_ns + rng_between(rng, 1, 3 * IRR_MS) : IRR_NEVER;
            ended = console->class->run(console, until_ns);
            assert_true(ended || console->time_ns - until_ns < 2 * IRRELAY_MAX_LOOK_AHEAD_NS);
        }
        console->class->save(console, state);
        hash = hash_bytes(hash, &console->time_ns, sizeof console->time_ns);
        hash = hash_bytes(hash, state->samples, state->sample_count * sizeof *state->samples);
        hash = hash_bytes(hash, state->pixels, sizeof state->pixels);
        hash = hash_bytes(hash, battery_of(console)->bytes, 64);
    }
    assert_int_equal(state->number, 24);
    assert_in_range(state->sample_count, 547, 551);
    free(state);
    console->class->close(console);
    return hash;
}

static void slicing_and_rewinding_change_nothing(void **state)
{
    (void)state;
    static const char *const roms[] = {"gate.gba", "zoids_pad.gba", "zoids_toy.gba"};
    irr_capture_t light = commands_from(40 * IRR_MS, (uint16_t[]){0x8A0, 0xB33, 0x80A, 0x932}, 4);
    for (size_t i = 0; i < IRR_COUNT(roms); i++) {
        uint64_t expected = hash_of_run(roms[i], &light, NULL);
        for (uint64_t seed = 0; seed < 3; seed++) {
            assert_int_equal(hash_of_run(roms[i], &light, &(rng_t){seed}), expected);
        }
    }
    irr_capture_free(&light);
}

static void a_save_keeps_its_size_and_its_clock(void **state)
{
    (void)state;
    static const uint8_t footer[] = {0x24, 2, 0x29, 4, 0x13, 0x05, 0x09, 0x40, 0, 0xE1, 0xF5, 0x65};
    static const struct {
        const char *code, *error;
        size_t size;
    } cases[] = {
        {"TEST", NULL, 32768},
        {"TEST", NULL, 65536},
        {"TEST", "this cartridge keeps 32768", 8192},
        {"TEST", NULL, 32768 + 512},
        {"TEST", "a GBA save has", 100},
        {"BPEE", NULL, 131072 + 16},
        {"BPEE", "this cartridge keeps 131072", 65536},
    };
    static uint8_t file[CONSOLE_MAX_BATTERY_BYTES];
    rng_t rng = {1};
    for (size_t i = 0; i < 131072; i++) {
        file[i] = (uint8_t)rng_next(&rng);
    }
    memcpy(file + 131072, footer, sizeof footer);
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        console_t *console = open_rom("gate.gba", cases[i].code);
        char error[CONSOLE_ERROR_BYTES] = "";
        bool loaded = console->class->load_battery(console, file, cases[i].size, error);
        assert_int_equal(loaded, !cases[i].error);
        if (loaded) {
            run_frames(console, 2, 0);
            const battery_t *battery = battery_of(console);
            assert_int_equal(battery->size, cases[i].size);
            assert_int_equal(battery->clock_bytes, cases[i].size % 512);
            /* The ROM clears its first sixteen bytes. */
            assert_memory_equal(battery->bytes + 16, file + 16, battery->size - 16);
        } else {
            assert_non_null(strstr(error, cases[i].error));
        }
        console->class->close(console);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rom_detects_the_adapter_and_sends),
        cmocka_unit_test(light_interrupts_once_the_adapter_is_awake),
        cmocka_unit_test(slicing_and_rewinding_change_nothing),
        cmocka_unit_test(a_save_keeps_its_size_and_its_clock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
