/* The Game Boy's serial port, for our test ROMs. */
#pragma once

#include "tests/roms/infrared/hardware.h"
#include "tests/roms/serial/save.h"

#define SB (*MEMORY(0xFF01))
#define SC (*MEMORY(0xFF02))
#define SC_TRANSFERRING 0x80
#define SELECT_BUTTONS 0x10
#define BUTTON_A 0x01

/* Whoever has the clock first gives the other time to get ready. */
static uint8_t swap_byte(uint8_t byte)
{
    uint8_t control = CARTRIDGE_RAM[SERIAL_CONTROL];
    for (volatile uint8_t rest = control ? 40 : 0; rest > 0; rest--) {
    }
    SB = byte;
    SC = SC_TRANSFERRING | control;
    while (SC & SC_TRANSFERRING) {
    }
    return SB;
}

static uint8_t buttons(void)
{
    JOYP = SELECT_BUTTONS;
    return ~JOYP & 0x0F;
}
