/* Runs the portable core and reduces all that it does to a number. This is compiled both natively
 * and for wasm32, so that the two can be compared. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define EXERCISE_PROGRAM_BYTES 0x3000

/* Makes a program that never ends, and that uses all of the hardware in a random way. */
void exercise_make_program(uint64_t seed, uint8_t program[EXERCISE_PROGRAM_BYTES]);

/* The number covers every frame's state, pixels and samples, every edge of the LED, and the save
 * file at the end. Keys and light change all the time. With `sliced`, frames are run in random
 * pieces, and the console is replaced again and again by a new one that restores its state. */
uint64_t exercise_rom(const uint8_t *rom, size_t size, int frames, int sliced);
/* The same for a random program on a cartridge that `seed` chooses. */
uint64_t exercise_random_rom(uint32_t seed, int frames, int sliced);
