#include "client/consoles/gb_common/infrared.h"
#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

enum {
    RAM_BANK_BYTES = 0x2000,
    RAM_ENABLED = 0x0A,
    HUC3_RAM_READ_ONLY = 0x00,
    MBC2_ROM_BANK_SELECT = 0x0100, /* this bit of the address tells its two registers apart */
    MBC3_FIRST_CLOCK_BANK = 0x08,
    MBC5_HIGH_BANK_SELECT = 0x1000,
    MBC5_RUMBLE_MOTOR = 0x08,
};

/* Most mappers have four registers, each of which fills a quarter of the ROM's addresses. */
enum {
    RAM_MODE,
    ROM_BANK,
    RAM_BANK,
    EXTRA,
    REGISTER_SPAN_BYTES = 0x2000
};

void gb_cartridge_power_on(gb_t *gb)
{
    gb_cartridge_t *cartridge = &gb->state.cartridge;
    cartridge->rom_bank = 1;
    memset(cartridge->ram, 0xFF, gb->header.ram_bytes);
}

static bool is_mbc1(const gb_t *gb)
{
    return gb->header.mapper == GB_MAPPER_MBC1 || gb->header.mapper == GB_MAPPER_MBC1_MULTICART;
}

/* ---- ROM ---- */

const uint8_t *gb_cartridge_rom_bank(const gb_t *gb, uint16_t address)
{
    const gb_cartridge_t *cartridge = &gb->state.cartridge;
    bool banked = address >= GB_BANKED_ROM_AT;
    size_t bank = banked ? cartridge->rom_bank : 0;
    if (is_mbc1(gb) && (banked || cartridge->banks_everything)) {
        size_t group_banks = gb->header.mapper == GB_MAPPER_MBC1 ? 32 : 16;
        bank = cartridge->ram_bank * group_banks + bank % group_banks;
    }
    return gb->config.rom + bank % (gb->config.rom_size / GB_ROM_BANK_BYTES) * GB_ROM_BANK_BYTES;
}

/* ---- The mapper's registers ---- */

static uint16_t at_least_1(uint16_t bank)
{
    return bank ? bank : 1;
}

static uint16_t new_rom_bank(const gb_t *gb, uint16_t address, uint8_t value)
{
    uint16_t old = gb->state.cartridge.rom_bank;
    switch (gb->header.mapper) {
    case GB_MAPPER_MBC2:
        return at_least_1(value & 0x0F);
    case GB_MAPPER_MBC3: /* the eighth bit is the MBC30's, and counts only in so large a ROM */
        return at_least_1(gb->config.rom_size / GB_ROM_BANK_BYTES > 0x80 ? value : value & 0x7F);
    case GB_MAPPER_MBC5:
        return address & MBC5_HIGH_BANK_SELECT ? (uint16_t)((value & 1) << 8 | (old & 0xFF))
                                               : (old & 0x100) | value;
    case GB_MAPPER_HUC1:
        return value & 0x3F;
    case GB_MAPPER_HUC3:
        return value & 0x7F;
    default: /* MBC1 */
        return at_least_1(value & 0x1F);
    }
}

static uint8_t new_ram_bank(const gb_t *gb, uint8_t value)
{
    if (is_mbc1(gb)) {
        return value & 0x03;
    }
    return value & 0x0F & (gb->header.has_rumble ? ~MBC5_RUMBLE_MOTOR : ~0);
}

void gb_cartridge_control(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_cartridge_t *cartridge = &gb->state.cartridge;
    gb_mapper_t mapper = gb->header.mapper;
    int target = address / REGISTER_SPAN_BYTES;
    if (mapper == GB_MAPPER_NONE || (mapper == GB_MAPPER_MBC2 && target > ROM_BANK)) {
        return;
    }
    if (mapper == GB_MAPPER_MBC2) {
        target = address & MBC2_ROM_BANK_SELECT ? ROM_BANK : RAM_MODE;
    }
    switch (target) {
    case RAM_MODE:
        cartridge->ram_mode = value & 0x0F;
        break;
    case ROM_BANK:
        cartridge->rom_bank = new_rom_bank(gb, address, value);
        break;
    case RAM_BANK:
        cartridge->ram_bank = new_ram_bank(gb, value);
        break;
    default:
        if (is_mbc1(gb)) {
            cartridge->banks_everything = value & 1;
        } else if (mapper == GB_MAPPER_MBC3) {
            gb_mbc3_clock_latch(gb, value);
        }
    }
}

/* ---- RAM, and what takes its place ---- */

typedef enum {
    NOTHING,
    RAM,
    READ_ONLY_RAM,
    MBC3_CLOCK,
    HUC3_CLOCK,
    INFRARED_PORT
} device_t;

static device_t selected_device(const gb_t *gb)
{
    const gb_cartridge_t *cartridge = &gb->state.cartridge;
    uint8_t mode = cartridge->ram_mode;
    switch (gb->header.mapper) {
    case GB_MAPPER_NONE:
        return RAM;
    case GB_MAPPER_HUC1:
        return gb_huc_selects_port(mode) ? INFRARED_PORT : RAM;
    case GB_MAPPER_HUC3:
        return gb_huc_selects_port(mode)    ? INFRARED_PORT
               : mode == RAM_ENABLED        ? RAM
               : mode == HUC3_RAM_READ_ONLY ? READ_ONLY_RAM
                                            : HUC3_CLOCK;
    case GB_MAPPER_MBC3:
        if (mode == RAM_ENABLED && cartridge->ram_bank >= MBC3_FIRST_CLOCK_BANK) {
            return gb->header.has_clock ? MBC3_CLOCK : NOTHING;
        }
        break;
    default:
        break;
    }
    return mode == RAM_ENABLED ? RAM : NOTHING;
}

/* Addresses beyond the RAM that is fitted wrap around. There must be some. */
static size_t ram_offset(const gb_t *gb, uint16_t address)
{
    const gb_cartridge_t *cartridge = &gb->state.cartridge;
    size_t bank = is_mbc1(gb) && !cartridge->banks_everything ? 0 : cartridge->ram_bank;
    size_t offset = bank * RAM_BANK_BYTES + address % RAM_BANK_BYTES;
    return (gb->header.mapper == GB_MAPPER_MBC2 ? offset / 2 : offset) % gb->header.ram_bytes;
}

/* An MBC2's cells have four bits. Two are kept in each byte, as in its save file. */
static int mbc2_cell_shift(uint16_t address)
{
    return address % 2 * 4;
}

uint8_t gb_cartridge_read_ram(const gb_t *gb, uint16_t address)
{
    device_t device = selected_device(gb);
    if ((device != RAM && device != READ_ONLY_RAM) || gb->header.ram_bytes == 0) {
        return GB_OPEN_BUS;
    }
    uint8_t byte = gb->state.cartridge.ram[ram_offset(gb, address)];
    return gb->header.mapper == GB_MAPPER_MBC2 ? 0xF0 | byte >> mbc2_cell_shift(address) : byte;
}

static void write_ram(gb_t *gb, uint16_t address, uint8_t value)
{
    if (gb->header.ram_bytes == 0) {
        return;
    }
    uint8_t *byte = &gb->state.cartridge.ram[ram_offset(gb, address)];
    if (gb->header.mapper == GB_MAPPER_MBC2) {
        int shift = mbc2_cell_shift(address);
        value = (uint8_t)((*byte & ~(0x0F << shift)) | (value & 0x0F) << shift);
    }
    *byte = value;
}

uint8_t gb_cartridge_read(gb_t *gb, uint16_t address)
{
    const gb_cartridge_t *cartridge = &gb->state.cartridge;
    switch (selected_device(gb)) {
    case INFRARED_PORT:
        return gb_huc_port_read(&gb->console, gb_now_ns(gb));
    case MBC3_CLOCK:
        return gb_mbc3_clock_read(gb, cartridge->ram_bank - MBC3_FIRST_CLOCK_BANK);
    case HUC3_CLOCK:
        return gb_huc3_clock_read(gb, cartridge->ram_mode);
    default:
        return gb_cartridge_read_ram(gb, address);
    }
}

void gb_cartridge_write(gb_t *gb, uint16_t address, uint8_t value)
{
    const gb_cartridge_t *cartridge = &gb->state.cartridge;
    switch (selected_device(gb)) {
    case INFRARED_PORT:
        gb_huc_port_write(&gb->console, gb_now_ns(gb), value);
        break;
    case MBC3_CLOCK:
        gb_mbc3_clock_write(gb, cartridge->ram_bank - MBC3_FIRST_CLOCK_BANK, value);
        break;
    case HUC3_CLOCK:
        gb_huc3_clock_write(gb, cartridge->ram_mode, value);
        break;
    case RAM:
        write_ram(gb, address, value);
        break;
    default:
        break;
    }
}
