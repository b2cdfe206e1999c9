/* Committed sound, on its way to the audio device. */
#pragma once

#include "client/consoles/mirror/sound_joint.h"

#include <SDL.h>

/* Zeroed, it is silent. */
typedef struct {
    SDL_AudioDeviceID device;
    int64_t phase;   /* how much of the next output sample has been gathered */
    int32_t sums[2]; /* of the input samples that make it */
    int32_t count;
    int16_t last[2];
    sound_joint_t joint;
} speaker_t;

/* Returns false if there is no audio device; SDL_GetError() then says why. */
bool speaker_open(speaker_t *speaker);
void speaker_close(speaker_t *speaker);
void speaker_play(speaker_t *speaker, const console_frame_t *frame, bool is_corrected);
