#include "client/play/speaker.h"

#define RATE_HZ 48000
#define DEVICE_SAMPLES 512
/* Frames are committed in bursts, and the device's clock is not ours. The queue is kept near this
 * length by playing up to half a per cent faster or slower, which nobody hears. That is also why
 * SDL's own converter, whose ratio is fixed, is not used. */
#define TARGET_SAMPLES (RATE_HZ * 70 / 1000)
#define MAX_QUEUED_SAMPLES (4 * TARGET_SAMPLES)
#define MAX_NUDGE_HZ (RATE_HZ / 200)

bool speaker_open(speaker_t *speaker)
{
    const SDL_AudioSpec format = {
        .freq = RATE_HZ,
        .format = AUDIO_S16SYS,
        .channels = 2,
        .samples = DEVICE_SAMPLES,
    };
    if (SDL_InitSubSystem(SDL_INIT_AUDIO) == 0) {
        speaker->device = SDL_OpenAudioDevice(NULL, 0, &format, NULL, 0);
    }
    return speaker->device != 0;
}

void speaker_close(speaker_t *speaker)
{
    if (speaker->device) {
        SDL_CloseAudioDevice(speaker->device);
    }
}

/* Each output sample is the mean of the input samples that fall into it. */
static size_t resample(speaker_t *speaker, const console_frame_t *frame, int64_t rate_hz,
                       int16_t out[CONSOLE_MAX_SAMPLES][2])
{
    size_t count = 0;
    for (size_t i = 0; i < frame->sample_count; i++) {
        speaker->sums[0] += speaker->joint.samples[i][0];
        speaker->sums[1] += speaker->joint.samples[i][1];
        speaker->count++;
        for (speaker->phase += rate_hz; speaker->phase >= frame->sample_rate_hz;
             speaker->phase -= frame->sample_rate_hz) {
            for (int side = 0; side < 2 && speaker->count > 0; side++) {
                speaker->last[side] = (int16_t)(speaker->sums[side] / speaker->count);
                speaker->sums[side] = 0;
            }
            speaker->count = 0;
            if (count < CONSOLE_MAX_SAMPLES) {
                memcpy(out[count++], speaker->last, sizeof(speaker->last));
            }
        }
    }
    return count;
}

void speaker_play(speaker_t *speaker, const console_frame_t *frame, bool is_corrected)
{
    if (!speaker->device || frame->sample_rate_hz == 0) {
        return;
    }
    sound_joint_take(&speaker->joint, frame, is_corrected);
    int16_t samples[CONSOLE_MAX_SAMPLES][2];
    int64_t queued = SDL_GetQueuedAudioSize(speaker->device) / sizeof(samples[0]);
    if (queued > MAX_QUEUED_SAMPLES) {
        return;
    }
    /* After running dry, gather a little first: one gap is better than a crackle. */
    if (queued == 0 || queued >= TARGET_SAMPLES) {
        SDL_PauseAudioDevice(speaker->device, queued == 0);
    }
    int64_t nudge_hz = MAX_NUDGE_HZ * (TARGET_SAMPLES - queued) / TARGET_SAMPLES;
    size_t count = resample(speaker, frame, RATE_HZ + irr_max(nudge_hz, -MAX_NUDGE_HZ), samples);
    SDL_QueueAudio(speaker->device, samples, (Uint32)(count * sizeof(samples[0])));
}
