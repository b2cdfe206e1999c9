/* Making an endpoint from a caller's configuration, and freeing it. */
#include "proto/endpoint/state.h"

#include "proto/base/sized.h"
#include "proto/base/text.h"

#include <stdio.h>
#include <stdlib.h>

#define DEFAULT_PATIENCE_NS (10 * IRR_SECOND)
#define CONSOLE_ABILITIES \
    (IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND | IRRELAY_CAN_INFRARED | IRRELAY_CAN_MULTI16)

static bool can_do_as_claimed(const irrelay_console_t *console, const irr_device_t *device)
{
    bool can_pause = console->abilities & IRRELAY_CAN_PAUSE;
    if (console->abilities & IRRELAY_CAN_REWIND &&
        !(can_pause && console->run && console->save && console->restore)) {
        return false;
    }
    if (console->sensor_tail_ns < 0 || console->sensor_fade_ns < 0) {
        return false;
    }
    if (console->run) {
        return console->time_ns != NULL;
    }
    return !console->show_light && (!can_pause || device);
}

static int take_console(irr_link_host_t *host, const irrelay_endpoint_config_t *config,
                        const irr_device_t *device)
{
    irrelay_console_t console = {0};
    if (config->console && !irr_copy_sized(&console, sizeof console, config->console,
                                           IRR_END_OF(irrelay_console_t, is_listening))) {
        return IRRELAY_ERROR_INVALID;
    }
    console.abilities &= CONSOLE_ABILITIES;
    if (!can_do_as_claimed(&console, device)) {
        return IRRELAY_ERROR_INVALID;
    }
    if (device) {
        host->device = *device;
    }
    host->protocol = console.rom ? irr_protocol_of_game(console.rom, console.rom_size) : NULL;
    if (host->protocol && host->protocol->region_of_game) {
        host->game_region = host->protocol->region_of_game(console.rom);
    }
    console.rom = NULL;
    const irr_front_end_t front_end = {config->user, config->input, config->commit, config->show};
    return irr_runner_init(&host->runner, &console, front_end) ? IRRELAY_OK
                                                               : IRRELAY_ERROR_NO_MEMORY;
}

static int take_mirror(irr_link_host_t *host, const irrelay_mirror_t *given)
{
    irrelay_mirror_t *mirror = &host->mirror;
    if (!irr_copy_sized(mirror, sizeof *mirror, given, IRR_END_OF(irrelay_mirror_t, hash)) ||
        !(host->runner.console.abilities & IRRELAY_CAN_REWIND) || !mirror->emulator ||
        strlen(mirror->emulator) > IRR_MAX_EMULATOR_BYTES || !mirror->button_bits ||
        !mirror->has_game || !mirror->write_setup || !mirror->open_partner ||
        !mirror->close_partner || !mirror->restart || !mirror->hash) {
        return IRRELAY_ERROR_INVALID;
    }
    irr_text_copy(host->emulator, sizeof host->emulator, mirror->emulator);
    mirror->emulator = host->emulator;
    return IRRELAY_OK;
}

static void list_stand_ins(const irr_link_host_t *host, char *names, size_t size)
{
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        size_t used = strlen(names);
        if (irr_host_has_stand_in(host, *protocol)) {
            snprintf(names + used, size - used, "%s%s", used ? "," : "", (*protocol)->name);
        }
    }
}

static int join_room(irrelay_endpoint_t *endpoint, const irrelay_config_t *given)
{
    irr_link_host_t *host = &endpoint->host;
    irrelay_config_t room;
    int error = irr_client_read_config(given, &room);
    if (error) {
        return error;
    }
    /* The ROM's header is the better witness, so a caller's word cannot lift its guard. */
    if (!host->protocol && room.protocol) {
        host->protocol = irr_protocol_named(room.protocol);
    }
    char stand_ins[sizeof((irr_endpoint_info_t *)0)->stand_ins] = "";
    list_stand_ins(host, stand_ins, sizeof stand_ins);
    room.stand_ins = stand_ins;
    room.protocol = host->protocol ? host->protocol->name : room.protocol;
    room.kind = room.kind ? room.kind : "emulator";
    room.abilities &= ~(CONSOLE_ABILITIES | IRRELAY_CAN_MIRROR);
    room.abilities |= host->runner.console.abilities | (host->mirror.size ? IRRELAY_CAN_MIRROR : 0);
    if (room.link == IRRELAY_LINK_MIRROR && !host->mirror.size) {
        return IRRELAY_ERROR_INVALID;
    }
    endpoint->link_wanted = room.link;
    host->status.is_trusting = room.abilities & IRRELAY_CAN_TRUST;
    host->status.state = IRRELAY_STATE_JOINING;
    if (!host->protocol && stand_ins[0]) {
        host->detector = irr_detector_new(host->profile);
        if (!host->detector) {
            return IRRELAY_ERROR_NO_MEMORY;
        }
    }
    error = endpoint->platform.open_client(endpoint->platform.user, &room, &endpoint->client);
    host->client = endpoint->client;
    return error;
}

static int configure(irrelay_endpoint_t *endpoint, const irrelay_endpoint_config_t *config,
                     const irr_endpoint_extras_t *extras)
{
    irr_link_host_t *host = &endpoint->host;
    host->clock = endpoint->platform.clock;
    host->profile = extras->profile;
    host->own_stand_in = extras->own_stand_in;
    host->patience_ns = config->patience_ns > 0 ? config->patience_ns : DEFAULT_PATIENCE_NS;
    host->options = config->options;
    host->user = config->user;
    endpoint->event = config->event;
    endpoint->seats_wanted = config->seats_wanted;
    int error = take_console(host, config, extras->device);
    if (!error && config->mirror) {
        error = take_mirror(host, config->mirror);
    }
    if (!error && config->room) {
        error = join_room(endpoint, config->room);
    }
    if (error) {
        return error;
    }
    host->runner.is_unpaced = config->options & IRRELAY_OPTION_FULL_SPEED && !config->room;
    host->status.protocol = host->protocol ? host->protocol->name : "";
    host->status.missing_game = host->missing_game;
    irr_endpoint_change_link(endpoint, NULL);
    /* The status may ask for trust at once, but the sentence has to wait for the first step. */
    irr_endpoint_review_trust(endpoint);
    endpoint->has_told_of_trust = false;
    host->say = config->say;
    return IRRELAY_OK;
}

int irr_endpoint_new(const irrelay_endpoint_config_t *given, const irr_endpoint_extras_t *extras,
                     const irr_platform_t *platform, irrelay_endpoint_t **result)
{
    if (!result) {
        return IRRELAY_ERROR_INVALID;
    }
    *result = NULL;
    irrelay_endpoint_config_t config;
    if (!irr_copy_sized(&config, sizeof config, given,
                        IRR_END_OF(irrelay_endpoint_config_t, event)) ||
        config.seats_wanted > IRRELAY_MAX_SEATS) {
        return IRRELAY_ERROR_INVALID;
    }
    irrelay_endpoint_t *endpoint = calloc(1, sizeof *endpoint);
    if (!endpoint) {
        return IRRELAY_ERROR_NO_MEMORY;
    }
    endpoint->platform = *platform;
    int error = configure(endpoint, &config, extras ? extras : &(irr_endpoint_extras_t){0});
    if (error) {
        irr_endpoint_free(endpoint);
        return error;
    }
    *result = endpoint;
    return IRRELAY_OK;
}

void irr_endpoint_free(irrelay_endpoint_t *endpoint)
{
    if (!endpoint) {
        return;
    }
    irr_endpoint_stop_console(endpoint);
    if (endpoint->client) {
        endpoint->platform.close_client(endpoint->platform.user, endpoint->client);
    }
    irr_detector_free(endpoint->host.detector);
    irr_runner_free(&endpoint->host.runner);
    free(endpoint);
}
