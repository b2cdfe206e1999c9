#include "client/consoles/battery/save_schedule.h"

#include <string.h>

/* A game saves over many frames, and a file written in between would be of no use to it. So we wait
 * for the RAM to be still. Some games never leave it alone, so the wait shrinks as time goes on. */
#define STILL_FRAMES 60
#define MAX_UNSAVED_FRAMES 1800

void save_image_take(save_image_t *image, console_t *console, const void *state, int64_t unix_s)
{
    image->clock_bytes = 0;
    image->size =
        console->class->battery(console, state, unix_s, image->bytes, &image->clock_bytes);
}

static bool same_memory(const save_image_t *a, const save_image_t *b)
{
    size_t size = a->size - a->clock_bytes;
    return size == b->size - b->clock_bytes && memcmp(a->bytes, b->bytes, size) == 0;
}

void save_schedule_start(save_schedule_t *schedule, console_t *console, const void *state,
                         int64_t unix_s)
{
    save_image_take(&schedule->recent[schedule->latest], console, state, unix_s);
    save_schedule_written(schedule);
}

bool save_schedule_commit(save_schedule_t *schedule, console_t *console, const void *state,
                          int64_t unix_s)
{
    save_image_t *image = &schedule->recent[!schedule->latest];
    save_image_take(image, console, state, unix_s);
    if (image->size == 0) {
        return false;
    }
    bool is_still = same_memory(image, save_schedule_latest(schedule));
    schedule->still_frames = is_still ? schedule->still_frames + 1 : 0;
    schedule->latest = !schedule->latest;
    if (!save_schedule_has_new_memory(schedule)) {
        schedule->unsaved_frames = 0;
        return false;
    }
    unsigned frames_left = MAX_UNSAVED_FRAMES - ++schedule->unsaved_frames;
    if (schedule->still_frames < STILL_FRAMES * frames_left / MAX_UNSAVED_FRAMES) {
        return false;
    }
    schedule->unsaved_frames = schedule->still_frames = 0;
    return true;
}

const save_image_t *save_schedule_latest(const save_schedule_t *schedule)
{
    return &schedule->recent[schedule->latest];
}

void save_schedule_written(save_schedule_t *schedule)
{
    schedule->written = *save_schedule_latest(schedule);
}

void save_schedule_discard(save_schedule_t *schedule)
{
    schedule->recent[schedule->latest] = schedule->written;
}

bool save_schedule_has_new_memory(const save_schedule_t *schedule)
{
    return !same_memory(save_schedule_latest(schedule), &schedule->written);
}

bool save_schedule_has_changes(const save_schedule_t *schedule)
{
    const save_image_t *latest = save_schedule_latest(schedule);
    return latest->size != schedule->written.size ||
           memcmp(latest->bytes, schedule->written.bytes, latest->size) != 0;
}
