/* A Game Boy's picture and sound, of which a console_frame_t has room for more. */
#pragma once

#include "client/consoles/console.h"

#include <string.h>

#define GB_WIDTH 160
#define GB_HEIGHT 144

/* Copies only the part that is in use. */
static inline void gb_copy_frame(console_frame_t *to, const console_frame_t *from)
{
    memcpy(to, from,
           offsetof(console_frame_t, samples) + from->sample_count * sizeof(from->samples[0]));
    memcpy(to->pixels, from->pixels, sizeof(from->pixels[0]) * GB_WIDTH * GB_HEIGHT);
}
