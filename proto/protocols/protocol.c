#include "proto/protocols/protocol.h"

#include <string.h>

/* Each line names the irr_protocol_t that one folder defines. */
#define PROTOCOLS(X)    \
    X(irr_tcg)          \
    X(irr_gb_kiss)      \
    X(irr_zoids)        \
    X(irr_libagbir)     \
    X(irr_mystery_gift) \
    X(irr_pokemon_gba)  \
    X(irr_pinball)      \
    X(irr_full_changer) \
    X(irr_chip_gate)    \
    X(irr_raw)

#define DECLARE(protocol) extern const irr_protocol_t protocol;
#define LIST(protocol) &(protocol),

PROTOCOLS(DECLARE)

const irr_protocol_t *const irr_protocols[] = {PROTOCOLS(LIST) NULL};

const irr_protocol_t *irr_protocol_named(const char *name)
{
    const irr_protocol_t *const *protocol = irr_protocols;
    while (*protocol && strcmp((*protocol)->name, name) != 0) {
        protocol++;
    }
    return *protocol;
}

const irr_protocol_t *irr_protocol_of_game(const uint8_t *rom, size_t size)
{
    const irr_protocol_t *const *protocol = irr_protocols;
    while (*protocol && !((*protocol)->knows_game && (*protocol)->knows_game(rom, size))) {
        protocol++;
    }
    return *protocol;
}

const irr_protocol_t *irr_protocol_opened_by(uint16_t word)
{
    const irr_protocol_t *const *protocol = irr_protocols;
    while (*protocol && !(word != 0 && (*protocol)->opening_word == word)) {
        protocol++;
    }
    return *protocol;
}

/* ---- The public view of the table ---- */

const char *irrelay_protocol_name(size_t index)
{
    return index < IRR_COUNT(irr_protocols) - 1 ? irr_protocols[index]->name : NULL;
}

const char *irrelay_protocol_title(const char *name)
{
    const irr_protocol_t *protocol = name ? irr_protocol_named(name) : NULL;
    return protocol ? protocol->title : NULL;
}

bool irrelay_protocol_needs_guard(const char *name)
{
    const irr_protocol_t *protocol = name ? irr_protocol_named(name) : NULL;
    return protocol && protocol->needs_guard;
}

const char *irrelay_protocol_of_rom(const uint8_t *rom, size_t size)
{
    const irr_protocol_t *protocol = rom ? irr_protocol_of_game(rom, size) : NULL;
    return protocol ? protocol->name : NULL;
}
