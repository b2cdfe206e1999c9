#include "proto/protocols/protocol.h"

#include "proto/protocols/tcg/tcg.h"
#include "proto/protocols/gb_kiss/gb_kiss.h"
#include "proto/protocols/zoids/zoids.h"
#include "proto/protocols/libagbir/libagbir.h"
#include "proto/protocols/mystery_gift/mystery_gift.h"
#include "proto/gate/models.h"
#include "proto/protocols/raw/raw.h"

#include <string.h>

const irr_protocol_t *const irr_protocols[] = {
    &irr_tcg,          &irr_gb_kiss,   &irr_zoids, &irr_libagbir,
    &irr_mystery_gift, &irr_chip_gate, &irr_raw,   NULL,
};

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
