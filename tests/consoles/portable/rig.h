/* A portable core whose insides a test can reach. */
#pragma once

#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"
#include "tests/consoles/portable/rom.h"
#include "tests/support/test.h"

#define RIG_UNIX_S 1700000000
#define RIG_LINE_CYCLES 114
#define RIG_SECOND_CYCLES (1 << 20)

/* For a rom_plan_t. */
#define PROGRAM(...) \
    .program = (const uint8_t[]){__VA_ARGS__}, .program_bytes = sizeof((uint8_t[]){__VA_ARGS__})

/* The processor is about to begin the program. If there is none, it is halted, and the test does
 * its work with peek() and poke(). No interrupt is requested. */
gb_t *rig_open(rom_plan_t plan);
void rig_close(gb_t *gb);

uint8_t peek(gb_t *gb, uint16_t address);
void poke(gb_t *gb, uint16_t address, uint8_t value);
/* Whether the interrupt has been requested since the last call. */
bool take_interrupt(gb_t *gb, gb_interrupt_t interrupt);

/* Executes one instruction, or enters one interrupt. Returns how many cycles that took. */
int step(gb_t *gb);
void run_cycles(gb_t *gb, int64_t cycles);
void run_frame(gb_t *gb);
/* Runs to the first cycle in which LY reads `line`. */
void run_to_line(gb_t *gb, uint8_t line);

/* Returns the size of the save file, as written at `unix_s`. */
size_t rig_save_file(gb_t *gb, int64_t unix_s, uint8_t file[CONSOLE_MAX_BATTERY_BYTES]);
