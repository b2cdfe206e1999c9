#include "proto/protocol.h"

#if __has_include("proto/tcg/tcg.h")
#include "proto/tcg/tcg.h"
#endif
#if __has_include("proto/gb_kiss/gb_kiss.h")
#include "proto/gb_kiss/gb_kiss.h"
#endif
#if __has_include("proto/zoids/zoids.h")
#include "proto/zoids/zoids.h"
#endif
#if __has_include("proto/libagbir/libagbir.h")
#include "proto/libagbir/libagbir.h"
#endif
#if __has_include("proto/mystery_gift/mystery_gift.h")
#include "proto/mystery_gift/mystery_gift.h"
#endif
#if __has_include("proto/chip_gate/chip_gate.h")
#include "proto/chip_gate/chip_gate.h"
#endif
#if __has_include("proto/raw/raw.h")
#include "proto/raw/raw.h"
#endif

#include <string.h>

const irr_protocol_t *const irr_protocols[] = {
#if __has_include("proto/tcg/tcg.h")
    &irr_tcg,
#endif
#if __has_include("proto/gb_kiss/gb_kiss.h")
    &irr_gb_kiss,
#endif
#if __has_include("proto/zoids/zoids.h")
    &irr_zoids,
#endif
#if __has_include("proto/libagbir/libagbir.h")
    &irr_libagbir,
#endif
#if __has_include("proto/mystery_gift/mystery_gift.h")
    &irr_mystery_gift,
#endif
#if __has_include("proto/chip_gate/chip_gate.h")
    &irr_chip_gate,
#endif
#if __has_include("proto/raw/raw.h")
    &irr_raw,
#endif
    NULL,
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
