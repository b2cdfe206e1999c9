#include "tests/endpoint/seat.h"

#include "client/examples/emulator.h"

#include <stdio.h>
#include <stdlib.h>

#define BRIDGE_STEP_NS IRR_MS
/* A bridge's console is run in slices this short, so that it can be paused in time. */
#define BRIDGE_SLICE_NS (50 * IRR_US)

/* ---- A console behind a bridge ---- */

static irrelay_port_t *port_of(const seat_t *seat)
{
    return irrelay_endpoint_port(seat->endpoint);
}

static void take_steps(seat_t *seat)
{
    irr_steps_t *steps = irr_endpoint_steps(seat->endpoint);
    for (const irr_step_t *step;
         (step = irr_steps_peek(steps)) && irr_reflex_put(&seat->reflex, *step);) {
        irr_steps_pop(steps);
    }
}

static void on_machine_led(void *seat, int64_t time_ns, bool on)
{
    irr_light_add(&((seat_t *)seat)->light, time_ns, on);
}

static void on_report(void *seat, const irr_step_report_t *report)
{
    irr_endpoint_report(((seat_t *)seat)->endpoint, report);
    take_steps(seat);
}

static void advance_machine(seat_t *seat, int64_t time_ns)
{
    for (int64_t next_ns = 0; next_ns < time_ns;) {
        take_steps(seat);
        next_ns =
            irr_min(irr_reflex_next_ns(&seat->reflex), irr_endpoint_next_action_ns(seat->endpoint));
        irr_reflex_advance(&seat->reflex, irr_min(next_ns, time_ns));
        irrelay_port_advance(port_of(seat), irr_min(next_ns, time_ns));
    }
    take_steps(seat);
}

static void on_console_led(void *user, int64_t time_ns, bool on)
{
    seat_t *seat = user;
    seat->led_edges++;
    time_ns += seat->offset_ns;
    advance_machine(seat, time_ns);
    irr_reflex_light(&seat->reflex, time_ns, on);
    irrelay_port_led(port_of(seat), time_ns, on);
    advance_machine(seat, time_ns);
}

static bool on_console_sense(void *user, int64_t time_ns)
{
    seat_t *seat = user;
    advance_machine(seat, time_ns + seat->offset_ns);
    return irr_light_sense(&seat->light, &seat->game.console->sensor, time_ns + seat->offset_ns);
}

static void run_bridged_console(seat_t *seat, int64_t span_ns)
{
    game_t *game = &seat->game;
    console_t *console = game->console;
    int64_t until_ns = console->time_ns + span_ns;
    while (console->time_ns < until_ns && !irr_endpoint_holds_console(seat->endpoint)) {
        if (!seat->has_input) {
            console->class->set_input(console, game_input(game, game->frames));
        }
        seat->has_input =
            !console->class->run(console, irr_min(until_ns, console->time_ns + BRIDGE_SLICE_NS));
        if (!seat->has_input) {
            console->class->save(console, seat->state);
            game_commit(game, seat->state);
        }
        advance_machine(seat, console->time_ns + seat->offset_ns);
    }
}

static int64_t step_bridge(void *user)
{
    seat_t *seat = user;
    int64_t now_ns = seat->line->world->now_ns;
    int64_t span_ns = irr_min(now_ns - seat->stepped_ns, BRIDGE_STEP_NS);
    seat->stepped_ns = now_ns;
    run_bridged_console(seat, span_ns / (seat->status->is_exchanging ? seat->slowness : 1));
    irr_endpoint_step(seat->endpoint);
    return now_ns + BRIDGE_STEP_NS;
}

static irrelay_console_t describe_bridge(seat_t *seat)
{
    reflex_console_configure(&seat->reflex_console, &seat->bridge);
    assert_int_equal(reflex_console_open(&seat->reflex_console, IRRELAY_CAN_PAUSE, 0), 0);
    irrelay_console_t console = seat->bridge.console;
    console.size = sizeof console;
    console.rom = seat->game.rom;
    console.rom_size = IRRELAY_ROM_HEADER_BYTES;
    return console;
}

static void start_bridge(seat_t *seat)
{
    console_t *console = seat->game.console;
    seat->bridge.endpoint = seat->endpoint;
    seat->state = malloc(console->state_bytes);
    seat->slowness = 1;
    console->port->wiring = (irr_wiring_t){seat, .led = on_console_led, .sense = on_console_sense};
    irr_reflex_init(&seat->reflex, (irr_reflex_sink_t){on_machine_led, on_report, seat});
    seat->offset_ns = reflex_console_return(&seat->reflex_console, 0);
    seat->line->step = step_bridge;
}

/* ---- Any console ---- */

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    seat_t *seat = user;
    size_t used = strlen(seat->said);
    assert_null(strstr(sentence, "--")); /* an option, which would be another program's */
    snprintf(seat->said + used, sizeof seat->said - used, "%s\n", sentence);
    seat->trust_topics += topic == IRRELAY_TOPIC_TRUST;
}

static int64_t step(void *seat)
{
    return irr_endpoint_step(((seat_t *)seat)->endpoint);
}

static irrelay_console_t describe(seat_t *seat, seat_kind_t kind)
{
    if (kind == CONSOLE_OF_BRIDGE) {
        return describe_bridge(seat);
    }
    if (kind == CONSOLE_OF_EXAMPLE) {
        return describe_console(&seat->game);
    }
    return console_describe(seat->game.console, seat->game.rom, sizeof seat->game.rom);
}

seat_t *seat_open(world_line_t *line, const seat_config_t *config)
{
    char path[1024];
    snprintf(path, sizeof path, BUILD_DIR "/roms/%s", config->rom);
    seat_t *seat = calloc(1, sizeof *seat);
    assert_non_null(seat);
    assert_true(game_open(&seat->game, path, config->title, config->save, config->save_bytes));
    const irrelay_console_t console = describe(seat, config->kind);
    const irrelay_config_t room = {
        .size = sizeof room,
        .url = WORLD_URL,
        .name = line->seat ? "Ethan" : "Kris",
        .abilities = config->trusts ? IRRELAY_CAN_TRUST : 0,
        .link = config->link,
    };
    const irrelay_endpoint_config_t endpoint_config = {
        .size = sizeof endpoint_config,
        .room = &room,
        .console = &console,
        .patience_ns = config->patience_ns,
        .user = seat,
        .input = game_input,
        .commit = game_commit,
        .say = say,
    };
    const irr_endpoint_extras_t extras = {
        .device = config->kind == CONSOLE_OF_BRIDGE ? &seat->bridge.device : NULL};
    const irr_platform_t platform = world_platform(line);
    assert_int_equal(irr_endpoint_new(&endpoint_config, &extras, &platform, &seat->endpoint), 0);
    seat->status = irrelay_endpoint_status(seat->endpoint);
    seat->line = line;
    line->user = seat;
    line->step = step;
    if (config->kind == CONSOLE_OF_BRIDGE) {
        start_bridge(seat);
    }
    return seat;
}

void seat_close(seat_t *seat)
{
    if (seat) {
        irr_endpoint_free(seat->endpoint);
        game_close(&seat->game);
        free(seat->state);
        free(seat);
    }
}

bool seat_has_heard(const seat_t *seat, const char *words)
{
    return strstr(seat->said, words) != NULL;
}
