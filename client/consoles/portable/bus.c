#include "client/consoles/gb_common/infrared.h"
#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

#define LAST_SPARE_UNUSED 0x8F

/* The echo repeats work RAM. Bank 0 cannot be chosen for the upper half, and gives bank 1. */
static size_t work_ram_bank_at(const gb_bus_t *bus, uint16_t address)
{
    if (!(address & GB_PAGE_BYTES)) {
        return 0;
    }
    return bus->work_ram_bank ? bus->work_ram_bank : 1;
}

static uint8_t *work_ram_at(gb_bus_t *bus, uint16_t address)
{
    return &bus->work_ram[work_ram_bank_at(bus, address)][address % GB_PAGE_BYTES];
}

void gb_bus_map(gb_t *gb)
{
    for (size_t bank_at = 0; bank_at < GB_VIDEO_RAM_AT; bank_at += GB_ROM_BANK_BYTES) {
        const uint8_t *bank = gb_cartridge_rom_bank(gb, (uint16_t)bank_at);
        for (size_t offset = 0; offset < GB_ROM_BANK_BYTES; offset += GB_PAGE_BYTES) {
            gb->readable[(bank_at + offset) / GB_PAGE_BYTES] = bank + offset;
        }
    }
    for (size_t at = GB_WORK_RAM_AT; at <= GB_ECHO_RAM_AT; at += GB_PAGE_BYTES) {
        size_t page = at / GB_PAGE_BYTES;
        gb->readable[page] = gb->writable[page] = work_ram_at(&gb->state.bus, (uint16_t)at);
    }
}

/* ---- Registers ---- */

typedef enum {
    NOBODY,
    JOYPAD,
    SERIAL,
    TIMER,
    CPU,
    APU,
    PPU,
    DMA,
    INFRARED,
    WORK_RAM_BANK,
    SPARE,
} owner_t;

static bool within(uint16_t address, uint16_t first, uint16_t last)
{
    return address >= first && address <= last;
}

static owner_t owner_of_color_register(uint16_t address)
{
    return address == GB_RP_ADDRESS                                 ? INFRARED
           : address == GB_KEY1                                     ? CPU
           : address == GB_SVBK                                     ? WORK_RAM_BANK
           : address == GB_VBK || within(address, GB_BCPS, GB_OCPD) ? PPU
           : within(address, GB_HDMA1, GB_HDMA5)                    ? DMA
           : within(address, GB_FIRST_SPARE, GB_LAST_SPARE)         ? SPARE
           : within(address, GB_PCM12, GB_PCM34)                    ? APU
                                                                    : NOBODY;
}

static owner_t owner_of(const gb_t *gb, uint16_t address)
{
    return address == GB_DMA                       ? DMA
           : within(address, GB_LCDC, GB_WX)       ? PPU
           : within(address, GB_NR10, GB_LCDC - 1) ? APU
           : address == GB_P1                      ? JOYPAD
           : within(address, GB_SB, GB_SC)         ? SERIAL
           : within(address, GB_DIV, GB_TAC)       ? TIMER
           : address == GB_IF || address == GB_IE  ? CPU
           : gb_is_color(gb)                       ? owner_of_color_register(address)
                                                   : NOBODY;
}

static uint8_t read_register(gb_t *gb, uint16_t address)
{
    const gb_bus_t *bus = &gb->state.bus;
    switch (owner_of(gb, address)) {
    case JOYPAD:
        return gb_joypad_read(gb);
    case SERIAL:
        return gb_serial_read(gb, address);
    case TIMER:
        return gb_timer_read(gb, address);
    case CPU:
        return gb_cpu_read(gb, address);
    case APU:
        return gb_apu_read(gb, address);
    case PPU:
        return gb_ppu_read(gb, address);
    case DMA:
        return gb_dma_read(gb, address);
    case INFRARED:
        return gb_rp_read(&gb->console, gb_now_ns(gb), &bus->rp);
    case WORK_RAM_BANK:
        return bus->work_ram_bank | (uint8_t)-GB_WORK_RAM_BANKS;
    case SPARE:
        return bus->spares[address - GB_FIRST_SPARE] |
               (address == GB_LAST_SPARE ? LAST_SPARE_UNUSED : 0);
    default:
        return GB_OPEN_BUS;
    }
}

static void write_register(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_bus_t *bus = &gb->state.bus;
    switch (owner_of(gb, address)) {
    case JOYPAD:
        gb_joypad_write(gb, value);
        break;
    case SERIAL:
        gb_serial_write(gb, address, value);
        break;
    case TIMER:
        gb_timer_write(gb, address, value);
        break;
    case CPU:
        gb_cpu_write(gb, address, value);
        break;
    case APU:
        gb_apu_write(gb, address, value);
        break;
    case PPU:
        gb_ppu_write(gb, address, value);
        break;
    case DMA:
        gb_dma_write(gb, address, value);
        break;
    case INFRARED:
        gb_rp_write(&gb->console, gb_now_ns(gb), &bus->rp, value);
        break;
    case WORK_RAM_BANK:
        bus->work_ram_bank = value % GB_WORK_RAM_BANKS;
        gb_bus_map(gb);
        break;
    case SPARE:
        bus->spares[address - GB_FIRST_SPARE] = value;
        break;
    case NOBODY:
        break;
    }
}

/* ---- Accesses ---- */

uint8_t gb_bus_read(gb_t *gb, uint16_t address)
{
    if (within(address, GB_HIGH_RAM_AT, GB_IE - 1)) {
        return gb->state.bus.high_ram[address - GB_HIGH_RAM_AT];
    }
    gb_events_catch_up(gb);
    if (address >= GB_REGISTERS_AT) {
        return read_register(gb, address);
    }
    if (address >= GB_OAM_AT) {
        return gb_ppu_read_oam(gb, address);
    }
    if (address >= GB_WORK_RAM_AT) {
        return *work_ram_at(&gb->state.bus, address);
    }
    if (address >= GB_CARTRIDGE_RAM_AT) {
        return gb_cartridge_read(gb, address);
    }
    if (address >= GB_VIDEO_RAM_AT) {
        return gb_ppu_read_video_ram(gb, address);
    }
    return gb->readable[address / GB_PAGE_BYTES][address % GB_PAGE_BYTES];
}

void gb_bus_write(gb_t *gb, uint16_t address, uint8_t value)
{
    if (within(address, GB_HIGH_RAM_AT, GB_IE - 1)) {
        gb->state.bus.high_ram[address - GB_HIGH_RAM_AT] = value;
        return;
    }
    gb_events_catch_up(gb);
    if (address >= GB_REGISTERS_AT) {
        write_register(gb, address, value);
    } else if (address >= GB_OAM_AT) {
        gb_ppu_write_oam(gb, address, value);
    } else if (address >= GB_WORK_RAM_AT) {
        *work_ram_at(&gb->state.bus, address) = value;
    } else if (address >= GB_CARTRIDGE_RAM_AT) {
        gb_cartridge_write(gb, address, value);
    } else if (address >= GB_VIDEO_RAM_AT) {
        gb_ppu_write_video_ram(gb, address, value);
    } else {
        gb_cartridge_control(gb, address, value);
        gb_bus_map(gb);
    }
}

uint8_t gb_bus_read_for_dma(const gb_t *gb, uint16_t address)
{
    const gb_state_t *state = &gb->state;
    if (address >= GB_WORK_RAM_AT) {
        return state->bus.work_ram[work_ram_bank_at(&state->bus, address)][address % GB_PAGE_BYTES];
    }
    if (address >= GB_CARTRIDGE_RAM_AT) {
        return gb_cartridge_read_ram(gb, address);
    }
    if (address >= GB_VIDEO_RAM_AT) {
        return state->ppu.video_ram[state->ppu.bank][address - GB_VIDEO_RAM_AT];
    }
    return gb->readable[address / GB_PAGE_BYTES][address % GB_PAGE_BYTES];
}
