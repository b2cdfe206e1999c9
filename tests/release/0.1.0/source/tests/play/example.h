/* The emulator that example.c imagines. Its infrared port calls the two functions at the end. */
#pragma once

#include "irrelay.h"

size_t emulator_state_bytes(void);
int64_t emulator_time_ns(void);
bool emulator_led_is_on(void);
void emulator_save(void *user, void *state);
void emulator_restore(void *user, const void *state);
uint64_t emulator_buttons(void *user);
int64_t emulator_run_frame(void *user, uint64_t buttons);
void emulator_present(void *user, const void *state);
/* Plays a frame in the ordinary way, at the ordinary pace. */
void emulator_play_alone(void);

int play_in_room(const char *url);
void infrared_write(bool on);
bool infrared_read(void);
