#include "client/consoles/gb_header.h"

#include "proto/base/base.h"

#include <string.h>

enum {
    ENTRY_AT = 0x100,
    LOGO_AT = 0x104,
    TITLE_AT = 0x134,
    COLOR_AT = 0x143,
    TYPE_AT = 0x147,
    RAM_SIZE_AT = 0x149,
    LICENSEE_AT = 0x14B,
    CHECKSUM_AT = 0x14D,
};

enum {
    USES_COLOR = 0x80,
    NEW_LICENSEE = 0x33, /* marks the later layout, whose title is shorter */
    NEW_TITLE_LENGTH = 11,
    MBC2_RAM_BYTES = 256,
    MULTICART_BYTES = 0x100000,
    MULTICART_GAME_BYTES = 0x40000,
};

enum {
    BATTERY = 1,
    CLOCK = 2,
    RUMBLE = 4
};

static const struct {
    uint8_t mapper, parts;
} types[256] = {
    [0x00] = {GB_MAPPER_NONE},
    [0x01] = {GB_MAPPER_MBC1},
    [0x02] = {GB_MAPPER_MBC1},
    [0x03] = {GB_MAPPER_MBC1, BATTERY},
    [0x05] = {GB_MAPPER_MBC2},
    [0x06] = {GB_MAPPER_MBC2, BATTERY},
    [0x08] = {GB_MAPPER_NONE},
    [0x09] = {GB_MAPPER_NONE, BATTERY},
    [0x0D] = {GB_MAPPER_OTHER, BATTERY},
    [0x0F] = {GB_MAPPER_MBC3, BATTERY | CLOCK},
    [0x10] = {GB_MAPPER_MBC3, BATTERY | CLOCK},
    [0x11] = {GB_MAPPER_MBC3},
    [0x12] = {GB_MAPPER_MBC3},
    [0x13] = {GB_MAPPER_MBC3, BATTERY},
    [0x19] = {GB_MAPPER_MBC5},
    [0x1A] = {GB_MAPPER_MBC5},
    [0x1B] = {GB_MAPPER_MBC5, BATTERY},
    [0x1C] = {GB_MAPPER_MBC5, RUMBLE},
    [0x1D] = {GB_MAPPER_MBC5, RUMBLE},
    [0x1E] = {GB_MAPPER_MBC5, BATTERY | RUMBLE},
    [0x22] = {GB_MAPPER_OTHER, BATTERY},
    [0xFC] = {GB_MAPPER_OTHER, BATTERY},
    [0xFD] = {GB_MAPPER_OTHER, BATTERY},
    [0xFE] = {GB_MAPPER_HUC3, BATTERY | CLOCK},
    [0xFF] = {GB_MAPPER_HUC1, BATTERY},
};

static bool has_logo(const uint8_t *rom)
{
    static const uint8_t logo_start[] = {0xCE, 0xED, 0x66, 0x66};
    return memcmp(rom + LOGO_AT, logo_start, sizeof(logo_start)) == 0;
}

bool gb_is_rom_size(size_t size)
{
    return size / GB_ROM_BANK_BYTES >= 2 && size <= GB_MAX_ROM_BYTES &&
           size % GB_ROM_BANK_BYTES == 0;
}

/* Home-made ROMs may lack the logo, but a real console runs none with a wrong header sum. */
bool gb_has_header(const uint8_t *rom)
{
    uint8_t sum = 0;
    for (size_t at = TITLE_AT; at < CHECKSUM_AT; at++) {
        sum -= rom[at] + 1;
    }
    uint8_t first = rom[ENTRY_AT];
    bool starts_like_one = first == 0x00 || first == 0x18 || first == 0xC3 || first == 0xF3;
    return has_logo(rom) || (starts_like_one && sum == rom[CHECKSUM_AT]);
}

bool gb_is_rom(const uint8_t *rom, size_t size)
{
    return gb_is_rom_size(size) && gb_has_header(rom);
}

/* An unknown code gets one bank, as in mGBA, so that both cores write saves of one size. */
static size_t ram_bytes_of(uint8_t code)
{
    static const size_t sizes[] = {0, 0x2000, 0x2000, 0x8000, GB_MAX_RAM_BYTES, 0x10000};
    return sizes[code < IRR_COUNT(sizes) ? code : 2];
}

gb_header_t gb_read_header(const uint8_t *rom, size_t size)
{
    uint8_t type = rom[TYPE_AT];
    gb_header_t header = {
        .type = type,
        .checksum = rom[CHECKSUM_AT],
        .mapper = types[type].mapper,
        .ram_bytes = ram_bytes_of(rom[RAM_SIZE_AT]),
        .has_battery = types[type].parts & BATTERY,
        .has_clock = types[type].parts & CLOCK,
        .has_rumble = types[type].parts & RUMBLE,
        .color = rom[COLOR_AT] & USES_COLOR,
    };
    if (header.mapper == GB_MAPPER_MBC2) {
        header.ram_bytes = MBC2_RAM_BYTES;
    }
    /* Only the header of its second game gives a collection of games away. */
    if (header.mapper == GB_MAPPER_MBC1 && size == MULTICART_BYTES &&
        has_logo(rom + MULTICART_GAME_BYTES)) {
        header.mapper = GB_MAPPER_MBC1_MULTICART;
    }
    const uint8_t *title = rom + TITLE_AT;
    size_t length = rom[LICENSEE_AT] == NEW_LICENSEE ? NEW_TITLE_LENGTH : GB_TITLE_BYTES - 1;
    for (size_t i = 0; i < length && title[i] >= ' ' && title[i] <= '~'; i++) {
        header.title[i] = (char)title[i];
    }
    return header;
}
