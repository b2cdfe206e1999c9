#include "client/consoles/console.h"

#include "client/consoles/mgba_gb/gb.h"
#include "client/consoles/mgba_gba/gba.h"

#include <stdio.h>

static const console_kind_t *const kinds[] = {
    &console_gb,
    &console_gba,
};

const console_kind_t *console_kind_of(const uint8_t *rom, size_t size)
{
    for (size_t i = 0; i < IRR_COUNT(kinds); i++) {
        if (kinds[i]->knows_rom(rom, size)) {
            return kinds[i];
        }
    }
    return NULL;
}

console_t *console_open(const console_config_t *config, char error[CONSOLE_ERROR_BYTES])
{
    const console_kind_t *kind = console_kind_of(config->rom, config->rom_size);
    if (!kind) {
        snprintf(error, CONSOLE_ERROR_BYTES, "not a Game Boy or GBA ROM");
        return NULL;
    }
    console_silence_library();
    return kind->open(config, error);
}

void port_led(console_t *console, int64_t time_ns, bool on)
{
    if (on != console->led) {
        console->led = on;
        if (console->port.led) {
            console->port.led(console->port.user, time_ns, on);
        }
    }
}

void port_offer(console_t *console, int64_t time_ns, cable_offer_t offer)
{
    const cable_offer_t *old = &console->offer;
    if (offer.ready != old->ready || offer.word != old->word || offer.gate != old->gate) {
        console->offer = offer;
        if (console->port.offer) {
            console->port.offer(console->port.user, time_ns, &offer);
        }
    }
}

bool port_sense(console_t *console, int64_t time_ns)
{
    const port_t *port = &console->port;
    return port->sense && port->sense(port->user, time_ns);
}

int64_t port_next_rise(console_t *console, int64_t after_ns, int64_t until_ns)
{
    const port_t *port = &console->port;
    return port->next_rise ? port->next_rise(port->user, after_ns, until_ns) : IRR_NEVER;
}

bool port_others_ready(console_t *console, int64_t time_ns)
{
    const port_t *port = &console->port;
    return !port->others_ready || port->others_ready(port->user, time_ns);
}

cable_transfer_t port_start_transfer(console_t *console, int64_t time_ns, uint8_t baud)
{
    cable_transfer_t transfer = {
        .start_ns = time_ns,
        .baud = baud,
        .units = console->offer.gate ? 2 : 1,
        .words = {console->offer.word, 0xFFFF, 0xFFFF, 0xFFFF},
        .gates = {0, console->offer.gate},
    };
    if (console->port.start_transfer) {
        console->port.start_transfer(console->port.user, &transfer);
    }
    return transfer;
}

bool port_next_transfer(console_t *console, int64_t from_ns, int64_t time_ns,
                        cable_transfer_t *transfer)
{
    const port_t *port = &console->port;
    return port->next_transfer && port->next_transfer(port->user, from_ns, time_ns, transfer);
}
