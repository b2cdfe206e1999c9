/* What the header of a Game Boy ROM says about its cartridge. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define GB_ROM_BANK_BYTES 0x4000
#define GB_MAX_ROM_BYTES 0x800000
#define GB_MAX_RAM_BYTES 0x20000
#define GB_TITLE_BYTES 17

/* The chip that maps a cartridge's banks. */
typedef enum {
    GB_MAPPER_OTHER,
    GB_MAPPER_NONE,
    GB_MAPPER_MBC1,
    GB_MAPPER_MBC1_MULTICART,
    GB_MAPPER_MBC2,
    GB_MAPPER_MBC3,
    GB_MAPPER_MBC5,
    GB_MAPPER_HUC1,
    GB_MAPPER_HUC3,
} gb_mapper_t;

typedef struct {
    char title[GB_TITLE_BYTES]; /* printable ASCII */
    uint8_t type;               /* the header's code for the cartridge's parts */
    uint8_t checksum;
    gb_mapper_t mapper;
    size_t ram_bytes; /* an MBC2's cells count as half a byte each */
    bool has_battery, has_clock, has_rumble;
    bool color; /* the game makes use of a Game Boy Color */
} gb_header_t;

/* Whether a ROM can have this size. */
bool gb_is_rom_size(size_t size);
/* Looks at the first 0x150 bytes. */
bool gb_has_header(const uint8_t *rom);
bool gb_is_rom(const uint8_t *rom, size_t size);
/* `size` must have passed gb_is_rom_size(). */
gb_header_t gb_read_header(const uint8_t *rom, size_t size);
