/* The emulator that emulator.c imagines. Yours will have functions much like these. */
#pragma once

#include <irrelay.h>

const uint8_t *emulator_rom(void *emulator, size_t *size);
int64_t emulator_time_ns(void *emulator);
/* Runs one instruction, and returns whether that ended a video frame. */
bool emulator_step(void *emulator);
void emulator_set_buttons(void *emulator, uint64_t buttons);

size_t emulator_state_bytes(void *emulator);
void emulator_save(void *emulator, void *state);
void emulator_restore(void *emulator, const void *state);

bool emulator_led_is_on(void *emulator);
bool emulator_sensor_is_on(void *emulator);
void emulator_set_sensor(void *emulator, bool lit);

/* Its front end. */
uint64_t window_buttons(void *emulator, uint64_t frames);
/* Shows the picture, plays the sound and writes the battery of this state. */
void window_present(void *emulator, const void *state);
void window_show_text(const char *text);
bool window_ask(const char *question);
bool window_is_open(void);

/* emulator.c has these two. */
irrelay_console_t describe_console(void *emulator);
int play_in_room(void *emulator, const char *url);
