/* What a Game Boy cartridge's battery keeps, as bytes: the RAM, then perhaps a clock's footer.
 * save_shape.h deals with all else that a file may hold. */
#pragma once

#include "client/consoles/battery/gb_clock.h"

/* A cartridge, and the shape of its save file, which is written as it was found. */
typedef struct {
    size_t ram_bytes;
    bool nibbles; /* an MBC2's RAM, which holds two of its cells in each byte */
    gb_clock_kind_t clock;

    bool unpacked; /* the file has a byte for each nibble */
    size_t footer_bytes;
    uint8_t footer[GB_MAX_FOOTER_BYTES];
} gb_battery_t;

/* Fills `ram` and, if the file has one, `clock`, which is advanced to `config->unix_s`. If the
 * file does not fit the cartridge, changes nothing, says why and returns false. */
bool gb_battery_read(gb_battery_t *battery, const uint8_t *file, size_t size,
                     const console_config_t *config, uint8_t *ram, gb_clock_t *clock,
                     char error[CONSOLE_ERROR_BYTES]);
/* Returns the file's size; the last `*clock_bytes` are the clock as of `unix_s`. */
size_t gb_battery_write(const gb_battery_t *battery, const uint8_t *ram, gb_clock_t clock,
                        int64_t unix_s, uint8_t *file, size_t *clock_bytes);
