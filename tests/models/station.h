/* A console model with a stand-in beside it, as an emulator or across USB, on a simulated clock.
 * It pauses, hurries and rewinds the model as the stand-in asks. */
#pragma once

#include "proto/stand_in/driver.h"
#include "proto/stand_in/reflex.h"
#include "tests/models/delay_line.h"
#include "tests/models/model.h"

#define STATION_HURRY_FACTOR 10
#define STATION_VIDEO_FRAME_NS IRR_GB_CYCLES(70224)

typedef struct {
    model_t *model; /* the caller's */
    uint32_t abilities, options;
    const irr_profile_t *profile;
    bool can_hold_input;
    uint8_t game_region;
    int64_t usb_ns; /* if not 0, the reflexes are in a dongle this far away, each way */
} station_config_t;

typedef struct {
    void (*send)(void *user, const uint8_t *data, size_t size);
    /* The console's LED (side 0) and the stand-in's (side 1), on the driver's clock. May be NULL.
     */
    void (*edge)(void *user, irrelay_edge_t edge);
    void *user;
} station_sink_t;

typedef struct {
    station_config_t config;
    station_sink_t sink;
    irr_driver_t *driver;
    int64_t wall_ns, console_ns; /* the console's is the driver's clock */
    int64_t undone_ns;           /* how far the model's own clock is behind that */
    int64_t video_frame;         /* the last whose input was given */
    model_t *mark;
    bool console_led, stand_in_led;
    irr_reflex_t *dongle;
    delay_line_t to_dongle, to_host, to_sensor;

    /* What happened, for tests to check. Times are wall times. */
    unsigned began, committed, failed, rewinds;
    int64_t began_ns, committed_ns, paused_ns;
    char said[2048]; /* the sentences for the user, a line each; cut when full */
} station_t;

/* The station must not move afterwards. Link its driver yourself. */
void station_init(station_t *station, const station_config_t *config, station_sink_t sink);
void station_free(station_t *station);
/* The wall time at which it next does something, or IRR_NEVER. */
int64_t station_next_ns(const station_t *station);
void station_advance(station_t *station, int64_t wall_ns);
/* The model has an outcome, and the stand-in's exchange is over. */
bool station_is_done(const station_t *station);
