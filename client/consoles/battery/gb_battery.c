#include "client/consoles/battery/gb_battery.h"

#include "client/consoles/battery/nibbles.h"

#include <stdio.h>
#include <string.h>

/* Some emulators give any cartridge an MBC3's footer. Without an MBC3 it is kept as it came. */
static bool is_footer(const gb_battery_t *battery, size_t size)
{
    return gb_clock_has_footer(battery->clock, size) || gb_clock_has_footer(GB_CLOCK_MBC3, size);
}

bool gb_battery_read(gb_battery_t *battery, const uint8_t *file, size_t size,
                     const console_config_t *config, uint8_t *ram, gb_clock_t *clock,
                     char error[CONSOLE_ERROR_BYTES])
{
    bool unpacked = battery->nibbles && size == 2 * battery->ram_bytes;
    size_t footer_bytes = unpacked ? 0 : size - battery->ram_bytes;
    if (size < battery->ram_bytes || (footer_bytes > 0 && !is_footer(battery, footer_bytes))) {
        snprintf(error, CONSOLE_ERROR_BYTES, "it has %zu bytes, but this cartridge keeps %zu%s",
                 size, battery->ram_bytes, battery->clock == GB_CLOCK_NONE ? "" : " and a clock");
        return false;
    }
    if (unpacked) {
        pack_nibbles(ram, file, battery->ram_bytes);
    } else if (battery->ram_bytes > 0) {
        memcpy(ram, file, battery->ram_bytes);
    }
    battery->unpacked = unpacked;
    battery->footer_bytes = footer_bytes;
    memcpy(battery->footer, file + battery->ram_bytes, footer_bytes);
    if (gb_clock_has_footer(battery->clock, footer_bytes)) {
        gb_clock_read(battery->clock, battery->footer, footer_bytes, config, clock);
    }
    return true;
}

size_t gb_battery_write(const gb_battery_t *battery, const uint8_t *ram, gb_clock_t clock,
                        int64_t unix_s, uint8_t *file, size_t *clock_bytes)
{
    size_t size = battery->unpacked ? 2 * battery->ram_bytes : battery->ram_bytes;
    if (battery->unpacked) {
        unpack_nibbles(file, ram, battery->ram_bytes, 0xF0);
    } else if (size > 0) {
        memcpy(file, ram, size);
    }
    *clock_bytes =
        battery->footer_bytes ? battery->footer_bytes : gb_clock_usual_footer(battery->clock);
    memcpy(file + size, battery->footer, *clock_bytes);
    if (gb_clock_has_footer(battery->clock, *clock_bytes)) {
        gb_clock_write(battery->clock, clock, unix_s, file + size, *clock_bytes);
    }
    return size + *clock_bytes;
}
