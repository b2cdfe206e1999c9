#include "client/consoles/mirror/sound_joint.h"

#include <string.h>

/* The step is spread over this long, which moves it below the pitches that sound like a click. */
#define FADE_MS 8

void sound_joint_take(sound_joint_t *joint, const console_frame_t *frame, bool is_corrected)
{
    int64_t count = frame->sample_count;
    if (count == 0) {
        return;
    }
    memcpy(joint->samples, frame->samples, (size_t)count * sizeof frame->samples[0]);
    int64_t fade =
        is_corrected ? irr_min(count, (int64_t)frame->sample_rate_hz * FADE_MS / 1000) : 0;
    for (int side = 0; side < 2; side++) {
        int64_t step = joint->last[side] - frame->samples[0][side];
        for (int64_t i = 0; i < fade; i++) {
            int64_t sample = frame->samples[i][side] + step * (fade - i) / fade;
            joint->samples[i][side] = (int16_t)irr_max(INT16_MIN, irr_min(sample, INT16_MAX));
        }
        joint->last[side] = joint->samples[count - 1][side];
    }
}
