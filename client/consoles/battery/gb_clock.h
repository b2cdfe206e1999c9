/* A Game Boy cartridge's clock, and the footers in which emulators store it. A footer's size tells
 * its layout. */
#pragma once

#include "client/consoles/console.h"

#define GB_MBC3_CLOCK_REGISTERS 5
#define GB_HUC3_CLOCK_NIBBLES 256
#define GB_MAX_FOOTER_BYTES 136
/* Gambatte's footer, which it keeps in a file of its own. All zeros is a clock that starts now. */
#define GB_GAMBATTE_FOOTER_BYTES 8

typedef enum {
    GB_CLOCK_NONE,
    GB_CLOCK_MBC3,
    GB_CLOCK_HUC3,
} gb_clock_kind_t;

/* A cartridge's clock showed `registers` at the time of day `unix_s`. */
typedef struct {
    uint8_t registers[GB_HUC3_CLOCK_NIBBLES];
    int64_t unix_s;
} gb_clock_t;

/* The size of mGBA's footer, which a new save gets; 0 without a clock. */
size_t gb_clock_usual_footer(gb_clock_kind_t kind);
bool gb_clock_has_footer(gb_clock_kind_t kind, size_t size);

/* Looks for a footer in what follows a save's memory, where padding may lie before or after it.
 * Returns its size and sets `*at`, or returns 0. */
size_t gb_clock_find_footer(gb_clock_kind_t kind, const uint8_t *tail, size_t size, size_t *at);

/* These take a size that passed gb_clock_has_footer(). Reading advances the clock to
 * `config->unix_s`. Writing advances it to `unix_s`, and leaves the footer's unused bytes alone. */
void gb_clock_read(gb_clock_kind_t kind, const uint8_t *footer, size_t size,
                   const console_config_t *config, gb_clock_t *clock);
void gb_clock_write(gb_clock_kind_t kind, gb_clock_t clock, int64_t unix_s, uint8_t *footer,
                    size_t size);
