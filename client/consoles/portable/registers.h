/* The memory map and the hardware's registers, by the names that Pan Docs gives them. */
#pragma once

enum {
    GB_BANKED_ROM_AT = 0x4000,
    GB_VIDEO_RAM_AT = 0x8000,
    GB_CARTRIDGE_RAM_AT = 0xA000,
    GB_WORK_RAM_AT = 0xC000,
    GB_BANKED_WORK_RAM_AT = 0xD000,
    GB_ECHO_RAM_AT = 0xE000,
    GB_OAM_AT = 0xFE00,
    GB_REGISTERS_AT = 0xFF00,
    GB_HIGH_RAM_AT = 0xFF80,
};

enum {
    GB_P1 = 0xFF00,
    GB_SB,
    GB_SC,
    GB_DIV = 0xFF04,
    GB_TIMA,
    GB_TMA,
    GB_TAC,
    GB_IF = 0xFF0F,

    /* Each of the four sound channels has five registers, beginning here. */
    GB_NR10 = 0xFF10,
    GB_NR50 = 0xFF24,
    GB_NR51,
    GB_NR52,
    GB_WAVE_RAM_AT = 0xFF30,

    GB_LCDC = 0xFF40,
    GB_STAT,
    GB_SCY,
    GB_SCX,
    GB_LY,
    GB_LYC,
    GB_DMA,
    GB_BGP,
    GB_OBP0,
    GB_OBP1,
    GB_WY,
    GB_WX,

    /* Only the Game Boy Color has those from here to PCM34. */
    GB_KEY1 = 0xFF4D,
    GB_VBK = 0xFF4F,
    GB_HDMA1 = 0xFF51,
    GB_HDMA2,
    GB_HDMA3,
    GB_HDMA4,
    GB_HDMA5,
    GB_BCPS = 0xFF68,
    GB_BCPD,
    GB_OCPS,
    GB_OCPD,
    GB_SVBK = 0xFF70,
    GB_FIRST_SPARE = 0xFF72,
    GB_LAST_SPARE = 0xFF75,
    GB_PCM12,
    GB_PCM34,

    GB_IE = 0xFFFF,
};

/* What a read gives where nothing answers. */
#define GB_OPEN_BUS 0xFF
