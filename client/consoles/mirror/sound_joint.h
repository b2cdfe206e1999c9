/* Joins the sound of a corrected video frame to what was played before it. The two come from
 * different runs, and the step between them would be heard as a click. */
#pragma once

#include "client/consoles/console.h"

/* Zeroed, it follows silence. */
typedef struct {
    int16_t last[2];
    int16_t samples[CONSOLE_MAX_SAMPLES][2]; /* to be played, as many as the frame has */
} sound_joint_t;

void sound_joint_take(sound_joint_t *joint, const console_frame_t *frame, bool is_corrected);
