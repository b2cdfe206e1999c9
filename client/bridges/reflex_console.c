#include "client/bridges/reflex_console.h"

#include "proto/dongle/steps.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_PATIENCE_S 60
#define NAMES_BYTES 256
#define ZIP_MARK "PK\3\4"
/* How long the steps of a replay may take to reach the machine. */
#define REPLAY_LEAD_NS (10 * IRR_MS)
/* Long enough for a stand-in to stop leading a console out of an exchange that has failed. */
#define ABSENCE_NS (60 * IRR_SECOND)

/* ---- Options ---- */

void reflex_console_configure(reflex_console_t *console, bridge_t *bridge)
{
    console->bridge = bridge;
    console->link = "auto";
    console->patience_s = DEFAULT_PATIENCE_S;
    const option_t options[] = {
        {"protocol", "NAME", "what the game speaks (default: learn it from its first signal)",
         .text = &console->protocol},
        {"rom", "FILE", "learn the protocol from this ROM", .text = &console->rom},
        {"link", "LINK", "auto, stand-in or stream", .text = &console->link},
        BRIDGE_TRUST_OPTION(&console->trust),
        {"slow-talk", NULL, "make a Mystery Gift take one try; needs a fast line",
         .flag = &console->slow_talk},
    };
    bridge_add_options(bridge, options, IRR_COUNT(options));
}

static int take_link_option(const reflex_console_t *console)
{
    bridge_t *bridge = console->bridge;
    const irr_link_t *link = irr_link_named(console->link);
    if (link && (link->id == IRRELAY_LINK_STAND_IN || link->id == IRRELAY_LINK_STREAM)) {
        bridge->join.config.link = link->id;
    } else if (strcmp(console->link, "auto") != 0) {
        return usage_error(bridge->program, "--link takes auto, stand-in or stream, not '%s'",
                           console->link);
    }
    return EXIT_SUCCESS;
}

static int read_rom(reflex_console_t *console)
{
    bridge_t *bridge = console->bridge;
    FILE *file = fopen(console->rom, "rb");
    if (!file) {
        return failure(bridge->program, "cannot read %s: %s", console->rom, strerror(errno));
    }
    size_t size = fread(console->header, 1, sizeof console->header, file);
    fclose(file);
    if (size < sizeof console->header) {
        return failure(bridge->program, "%s is not a Game Boy ROM", console->rom);
    }
    if (memcmp(console->header, ZIP_MARK, strlen(ZIP_MARK)) == 0) {
        bridge_say(bridge,
                   "%s is an archive, so its game is not known; unpack it or give --protocol",
                   console->rom);
    } else if (!irrelay_protocol_of_rom(console->header, size)) {
        bridge_say(bridge,
                   "%s is not a known game; its protocol may be found from its first signal",
                   console->rom);
    }
    bridge->console.rom = console->header;
    bridge->console.rom_size = size;
    return EXIT_SUCCESS;
}

static bool has_medium(const reflex_console_t *console, const irr_protocol_t *protocol)
{
    return protocol->medium == IRR_MEDIUM_LIGHT || console->has_cable;
}

static int take_protocol_options(reflex_console_t *console)
{
    bridge_t *bridge = console->bridge;
    if (!console->protocol) {
        return console->rom ? read_rom(console) : EXIT_SUCCESS;
    }
    if (irrelay_protocol_title(console->protocol)) {
        bridge->join.config.protocol = console->protocol;
        return EXIT_SUCCESS;
    }
    char names[NAMES_BYTES] = "";
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        size_t used = strlen(names);
        if ((*protocol)->stand_in && !(*protocol)->needs_exact_timing &&
            has_medium(console, *protocol)) {
            snprintf(names + used, sizeof names - used, "%s%s", used ? "," : "", (*protocol)->name);
        }
    }
    return usage_error(bridge->program, "'%s' is not a protocol; those with a stand-in are %s",
                       console->protocol, names);
}

/* ---- The device ---- */

static bool replay(void *user, const irrelay_edge_t *edges, size_t count)
{
    const reflex_console_t *console = user;
    if (console->is_absent || console->uses_cable) {
        return false;
    }
    irr_steps_t *steps = irr_endpoint_steps(console->bridge->endpoint);
    int64_t flashing_ns = console->has_carrier ? irr_carrier_period_ns(edges, count) : 0;
    if (console->has_carrier) {
        int64_t chosen_ns = console->carrier_hz ? IRR_SECOND / console->carrier_hz : 0;
        int32_t period_ns = (int32_t)(flashing_ns ? flashing_ns : chosen_ns);
        irr_steps_push(steps, (irr_step_t){.kind = IRR_STEP_CARRIER, .short_ns = period_ns});
    }
    return irr_steps_replay(steps, edges, count, 0, 2 * flashing_ns);
}

int reflex_console_open(reflex_console_t *console, uint32_t abilities, int64_t reaction_ns)
{
    bridge_t *bridge = console->bridge;
    console->is_absent = true;
    bridge->device = (irr_device_t){
        .user = console,
        .replay = replay,
        .replay_lead_ns = REPLAY_LEAD_NS,
        .has_reflexes = true,
        .reaction_ns = reaction_ns,
    };
    bridge->join.config.abilities |= console->trust ? IRRELAY_CAN_TRUST : 0;
    bridge->config.patience_ns = irr_seconds(console->patience_s);
    bridge->config.options = console->slow_talk ? IRRELAY_OPTION_SLOW_TALK : 0;
    int status = take_link_option(console);
    if (status == EXIT_SUCCESS) {
        status = take_protocol_options(console);
    }
    const irr_protocol_t *protocol =
        console->protocol ? irr_protocol_named(console->protocol)
                          : irr_protocol_of_game(console->header, sizeof console->header);
    console->uses_cable = protocol && protocol->stand_in && has_medium(console, protocol) &&
                          protocol->medium == IRR_MEDIUM_CABLE;
    bridge->console.abilities =
        abilities | (console->uses_cable ? IRRELAY_CAN_MULTI16 : IRRELAY_CAN_INFRARED);
    return status;
}

/* ---- Losing the machine ---- */

static irrelay_port_t *port_of(const reflex_console_t *console)
{
    return irrelay_endpoint_port(console->bridge->endpoint);
}

void reflex_console_lose(reflex_console_t *console, const char *why)
{
    irrelay_port_t *port = port_of(console);
    console->is_absent = true;
    irrelay_port_led(port, port->outputs.time_ns, false);
    irr_endpoint_cancel(console->bridge->endpoint, why);
}

void reflex_console_restart(reflex_console_t *console, uint8_t generation)
{
    irrelay_endpoint_t *endpoint = console->bridge->endpoint;
    const irr_step_t *unsent = irr_steps_peek(irr_endpoint_steps(endpoint));
    if (unsent && unsent->kind == IRR_STEP_CLEAR) {
        generation = unsent->value;
    }
    irr_endpoint_report(
        endpoint, &(irr_step_report_t){port_of(console)->outputs.time_ns, generation, 0, true});
}

int64_t reflex_console_return(reflex_console_t *console, uint8_t generation)
{
    irrelay_port_t *port = port_of(console);
    console->is_absent = false;
    irrelay_port_advance(port, port->outputs.time_ns + ABSENCE_NS);
    reflex_console_restart(console, generation);
    return port->outputs.time_ns;
}
