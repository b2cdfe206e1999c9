/* When a save is due to be written. Where it goes is the caller's business. */
#pragma once

#include "client/consoles/console.h"

/* What a console's battery keeps: its memory, then `clock_bytes` of a clock. */
typedef struct {
    size_t size, clock_bytes;
    uint8_t bytes[CONSOLE_MAX_BATTERY_BYTES];
} save_image_t;

/* Too large for the stack. Zeroed, it has nothing to write. */
typedef struct {
    save_image_t written, recent[2];
    unsigned latest; /* which of `recent` */
    unsigned unsaved_frames, still_frames;
} save_schedule_t;

void save_image_take(save_image_t *image, console_t *console, const void *state, int64_t unix_s);

/* Takes the first state, whose save counts as written. */
void save_schedule_start(save_schedule_t *schedule, console_t *console, const void *state,
                         int64_t unix_s);
/* Takes a committed frame. Returns true if the latest image should be written now; it does so
 * again about once a second until save_schedule_written() is called. */
bool save_schedule_commit(save_schedule_t *schedule, console_t *console, const void *state,
                          int64_t unix_s);
const save_image_t *save_schedule_latest(const save_schedule_t *schedule);
void save_schedule_written(save_schedule_t *schedule);

/* Forgets what the game has saved since the last write. */
void save_schedule_discard(save_schedule_t *schedule);

/* For the end of a run: whether the memory, or anything at all, differs from what was written. */
bool save_schedule_has_new_memory(const save_schedule_t *schedule);
bool save_schedule_has_changes(const save_schedule_t *schedule);
