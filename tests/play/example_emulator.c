/* example_emulator ROM URL SAVE: gives example.c an emulator, so that the manual's code is run. */
#include "tests/play/example.h"

#include "client/play/disk.h"
#include "client/play/save_file.h"
#include "common/options.h"

#include <stdlib.h>

#include <uv.h>

static console_t *console;
static save_file_t *save;
static void *own_state;
static int64_t access_ns;

size_t emulator_state_bytes(void)
{
    return console->state_bytes;
}

int64_t emulator_time_ns(void)
{
    return access_ns;
}

bool emulator_led_is_on(void)
{
    return console->led;
}

void emulator_save(void *user, void *state)
{
    (void)user;
    console->class->save(console, state);
}

void emulator_restore(void *user, const void *state)
{
    (void)user;
    console_restore(console, state);
}

uint64_t emulator_buttons(void *user)
{
    (void)user;
    return 0;
}

int64_t emulator_run_frame(void *user, uint64_t buttons)
{
    (void)user;
    console->class->set_input(console, buttons);
    console->class->run(console, IRR_NEVER);
    return access_ns = console->time_ns;
}

void emulator_present(void *user, const void *state)
{
    (void)user;
    save_file_commit(save, console, state);
}

void emulator_play_alone(void)
{
    emulator_run_frame(NULL, 0);
    emulator_save(NULL, own_state);
    emulator_present(NULL, own_state);
    uv_sleep(IRR_VIDEO_FRAME_NS / IRR_MS);
}

static void led(void *user, int64_t time_ns, bool on)
{
    (void)user;
    access_ns = time_ns;
    infrared_write(on);
}

static bool sense(void *user, int64_t time_ns)
{
    (void)user;
    access_ns = time_ns;
    return infrared_read();
}

int main(int argc, char **argv)
{
    static uint8_t *rom;
    console_config_t config = {0};
    char error[CONSOLE_ERROR_BYTES];
    struct stat status;
    if (argc != 4 || disk_read(argv[1], SIZE_MAX, &rom, &config.rom_size, &status) != 0) {
        return EXIT_USAGE;
    }
    config.rom = rom;
    console = console_open(&config, error);
    save = save_file_open(argv[3]);
    own_state = console ? malloc(console->state_bytes) : NULL;
    if (!own_state || !save || save_file_load(save, &config, console, own_state) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    console->port->wiring = (irr_wiring_t){.led = led, .sense = sense};
    return failure(argv[0], "%s", irrelay_strerror(play_in_room(argv[2])));
}
