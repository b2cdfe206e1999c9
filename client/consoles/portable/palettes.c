#include "client/consoles/portable/palettes.h"

#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

enum {
    INDEX_BITS = 0x3F,
    INDEX_UNUSED = 0x40,
    INDEX_ADVANCES = 0x80,
    LAYER_BYTES = 64
};

/* Five bits each of red, green and blue become eight. The fourth byte is opaque. */
static uint32_t pixel_of(unsigned color)
{
    uint32_t pixel = UINT32_C(0xFF000000);
    for (int channel = 0; channel < 3; channel++) {
        uint32_t level = color >> 5 * channel & 0x1F;
        pixel |= (level << 3 | level >> 2) << 8 * channel;
    }
    return pixel;
}

static void write_shades(gb_t *gb, uint16_t address, uint8_t value)
{
    static const uint16_t grays[] = {0x7FFF, 0x56B5, 0x294A, 0x0000};
    static const uint8_t first_colors[] = {0, GB_LAYER_COLORS, GB_LAYER_COLORS + GB_PALETTE_COLORS};
    gb_ppu_t *ppu = &gb->state.ppu;
    ppu->shades[address - GB_BGP] = value;
    if (!gb_is_color(gb)) {
        for (int i = 0; i < GB_PALETTE_COLORS; i++) {
            ppu->colors[first_colors[address - GB_BGP] + i] = pixel_of(grays[value >> 2 * i & 3]);
        }
    }
}

static void write_palette_ram(gb_ppu_t *ppu, size_t at, uint8_t value)
{
    ppu->palette_ram[at] = value;
    const uint8_t *color = &ppu->palette_ram[at - at % 2];
    ppu->colors[at / 2] = pixel_of(color[0] | (unsigned)color[1] << 8);
}

void gb_palettes_power_on(gb_t *gb)
{
    for (size_t at = 0; at < sizeof(gb->state.ppu.palette_ram); at++) {
        write_palette_ram(&gb->state.ppu, at, at % 2 ? 0x7F : 0xFF); /* white */
    }
    write_shades(gb, GB_BGP, 0xFC);
    write_shades(gb, GB_OBP0, 0xFF);
    write_shades(gb, GB_OBP1, 0xFF);
}

uint8_t gb_palettes_read(const gb_t *gb, uint16_t address, bool drawing)
{
    const gb_ppu_t *ppu = &gb->state.ppu;
    if (address <= GB_OBP1) {
        return ppu->shades[address - GB_BGP];
    }
    size_t layer = address >= GB_OCPS;
    uint8_t index = ppu->palette_index[layer];
    if (address == GB_BCPS || address == GB_OCPS) {
        return index | INDEX_UNUSED;
    }
    return drawing ? GB_OPEN_BUS : ppu->palette_ram[layer * LAYER_BYTES + (index & INDEX_BITS)];
}

void gb_palettes_write(gb_t *gb, uint16_t address, uint8_t value, bool drawing)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    if (address <= GB_OBP1) {
        write_shades(gb, address, value);
        return;
    }
    size_t layer = address >= GB_OCPS;
    uint8_t *index = &ppu->palette_index[layer];
    if (address == GB_BCPS || address == GB_OCPS) {
        *index = value & ~INDEX_UNUSED;
        return;
    }
    if (!drawing) {
        write_palette_ram(ppu, layer * LAYER_BYTES + (*index & INDEX_BITS), value);
    }
    if (*index & INDEX_ADVANCES) {
        *index = INDEX_ADVANCES | ((*index + 1) & INDEX_BITS);
    }
}
