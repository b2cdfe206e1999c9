#include "chime.h"

#include "hardware.h"

#define SOUND_ON 0x80
#define FULL_VOLUME 0x77
#define TONE_ON_BOTH_SIDES 0x22
#define SQUARE_WAVE 0x80
#define SOFT_AND_FADING 0x72
#define START_TONE 0x80
#define PERIOD(hertz) (2048 - 131072L / (hertz))

static const uint16_t periods[CHIME_NOTES] = {
    PERIOD(392), PERIOD(440), PERIOD(523), PERIOD(587),
    PERIOD(659), PERIOD(784), PERIOD(880), PERIOD(1047),
};

void chime_init(void)
{
    SOUND_POWER = SOUND_ON;
    SOUND_VOLUME = FULL_VOLUME;
    SOUND_PANNING = TONE_ON_BOTH_SIDES;
    TONE_SHAPE = SQUARE_WAVE;
}

void chime_play(uint8_t note)
{
    TONE_ENVELOPE = SOFT_AND_FADING;
    TONE_PERIOD_LOW = (uint8_t)periods[note];
    TONE_PERIOD_HIGH = START_TONE | periods[note] >> 8;
}
