/* The Game Boy's registers, and its infrared port: RP, or with HUC defined, the cartridge's. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MEMORY(address) ((volatile uint8_t *)(address))

#define CARTRIDGE_MODE (*MEMORY(0x1000))
#define CARTRIDGE_BANK (*MEMORY(0x4000))
#define CARTRIDGE_LATCH (*MEMORY(0x6000))
#define TILES MEMORY(0x8000)
#define TILE_MAP MEMORY(0x9800)
#define CARTRIDGE_RAM MEMORY(0xA000)
#define JOYP (*MEMORY(0xFF00))
#define DIV (*MEMORY(0xFF04))
#define TIMA (*MEMORY(0xFF05))
#define TAC (*MEMORY(0xFF07))
#define NR12 (*MEMORY(0xFF12))
#define NR13 (*MEMORY(0xFF13))
#define NR14 (*MEMORY(0xFF14))
#define LCDC (*MEMORY(0xFF40))
#define STAT (*MEMORY(0xFF41))
#define LY (*MEMORY(0xFF44))
#define BGP (*MEMORY(0xFF47))
#define KEY1 (*MEMORY(0xFF4D))
#define RP (*MEMORY(0xFF56))
#define BCPS (*MEMORY(0xFF68))
#define BCPD (*MEMORY(0xFF69))

#define MODE_RAM 0x0A
#define MODE_INFRARED 0x0E
#define RAM_BYTES 0x2000
#define FIRST_BLANK_LINE 144

#ifdef HUC
#define PORT (*CARTRIDGE_RAM)
#define LIT() (PORT & 1)
#define LED(on) (PORT = (on))
#else
#define PORT RP
#define LIT() (!(PORT & 2))
#define LED(on) (PORT = 0xC0 | (on))
#endif

#define WAIT_FOR_FRAME()                 \
    do {                                 \
        while (LY == FIRST_BLANK_LINE) { \
        }                                \
        while (LY != FIRST_BLANK_LINE) { \
        }                                \
    } while (0)
