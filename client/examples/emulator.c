/* All that a Game Boy emulator needs to play in a room, on every link and with the guard. */
#include "emulator.h"

static bool run(void *emulator, irrelay_port_t *port)
{
    bool has_frame_ended = false;
    while (!has_frame_ended && emulator_time_ns(emulator) < irrelay_port_until_ns(port)) {
        has_frame_ended = emulator_step(emulator);
        irrelay_port_led(port, emulator_time_ns(emulator), emulator_led_is_on(emulator));
    }
    return has_frame_ended;
}

irrelay_console_t describe_console(void *emulator)
{
    irrelay_console_t console = {
        .size = sizeof console,
        .user = emulator,
        .abilities = IRRELAY_CAN_INFRARED | IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND,
        .sensor_tail_ns = 20000,
        .sensor_fade_ns = 3000000,
        .run = run,
        .time_ns = emulator_time_ns,
        .set_input = emulator_set_buttons,
        .state_bytes = emulator_state_bytes(emulator),
        .save = emulator_save,
        .restore = emulator_restore,
        /* Or leave these two out, and call irrelay_port_sense() when the game reads the sensor. */
        .show_light = emulator_set_sensor,
        .is_listening = emulator_sensor_is_on,
    };
    console.rom = emulator_rom(emulator, &console.rom_size);
    return console;
}

static void say(void *emulator, irrelay_topic_t topic, const char *sentence)
{
    (void)emulator;
    if (topic != IRRELAY_TOPIC_LOG) {
        window_show_text(sentence);
    }
}

int play_in_room(void *emulator, const char *url)
{
    const irrelay_config_t room = {.size = sizeof room, .url = url};
    const irrelay_console_t console = describe_console(emulator);
    const irrelay_endpoint_config_t config = {
        .size = sizeof config,
        .room = &room,
        .console = &console,
        .user = emulator,
        .input = window_buttons,
        .commit = window_present,
        .say = say,
    };
    irrelay_endpoint_t *endpoint;
    int error = irrelay_endpoint_open(&config, &endpoint);
    if (error) {
        return error;
    }
    for (bool has_asked = false; window_is_open();) {
        irrelay_endpoint_wait(endpoint, irrelay_endpoint_step(endpoint));
        if (irrelay_endpoint_status(endpoint)->asks_for_trust && !has_asked) {
            has_asked = true;
            irrelay_endpoint_trust(endpoint, window_ask("Do you trust everyone in the room?"));
        }
    }
    irrelay_endpoint_close(endpoint);
    return IRRELAY_OK;
}
