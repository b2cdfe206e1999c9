/* What a player adds to its console for the mirror link: the partners' ROMs, and how a console is
 * made from a setup. docs/protocols/mirror.md has the setup's format. */
#pragma once

#include "client/consoles/console.h"

#define MIRRORING_MAX_ROMS 16

typedef struct {
    const uint8_t *bytes; /* they outlive the mirroring */
    size_t size;
    uint64_t hash;
} mirroring_rom_t;

/* Set the first four fields in a zeroed one, and add the console's own ROM first. */
typedef struct {
    console_t **console; /* the player's, which a restart closes and replaces */
    int64_t (*unix_s)(void);
    void (*restarted)(void *user); /* may be NULL */
    void *user;

    mirroring_rom_t roms[MIRRORING_MAX_ROMS];
    size_t rom_count;
    uint64_t sought_hash; /* of the last game that the endpoint asked for in vain */
    char emulator[CONSOLE_ERROR_BYTES], error[CONSOLE_ERROR_BYTES];
} mirroring_t;

/* Returns false if there are too many. */
bool mirroring_add_rom(mirroring_t *mirroring, const uint8_t *rom, size_t size);
bool mirroring_is_sought(const mirroring_t *mirroring, const uint8_t *rom, size_t size);
/* For an endpoint's configuration. The mirroring must not move from then on. */
irrelay_mirror_t mirroring_describe(mirroring_t *mirroring);
