/* A trial: real emulated consoles on the rollback link over a simulated network, and then the same
 * consoles, with the same input, in exact lockstep. */
#pragma once

#include "proto/base/queue.h"
#include "tests/play/machine.h"
#include "tests/links/rollback/network.h"

#define TRIAL_MAX_FRAMES 4096

typedef struct {
    int64_t offset_ns; /* shared time less the console's, during the frame */
    int64_t end_ns;    /* shared time */
    fingerprint_t fingerprint;
} trial_frame_t;

/* Frames are counted from the start of the link. */
typedef struct {
    trial_frame_t frames[TRIAL_MAX_FRAMES];
    size_t count;
    irr_queue_t edges, transfers; /* in shared time */
} trial_record_t;

typedef struct trial trial_t;

typedef struct {
    /* Set by the test. */
    const char *rom; /* NULL for an empty seat */
    const void *save;
    size_t save_size;
    int64_t head_start_ns; /* it runs alone for this long first */
    uint64_t inputs[TRIAL_MAX_FRAMES];

    trial_t *trial;
    test_machine_t *machine;
    size_t inputs_given;
    int64_t horizon_ns;
    uint64_t rollbacks, frames_run;
    trial_record_t record; /* what was committed; the edges and transfers of all seats */
    uint8_t battery[CONSOLE_MAX_BATTERY_BYTES]; /* as last committed */
} trial_seat_t;

struct trial {
    network_t network;
    uint32_t seats;
    bool closing;
    int64_t latency_ns; /* with which a signal reaches the other consoles in lockstep */
    trial_seat_t players[IRRELAY_MAX_SEATS];
};

/* The caller frees it with trial_free(). */
trial_t *trial_new(uint64_t seed);
void trial_free(trial_t *trial);
/* Picks a round trip of 20 to 300 ms, jitter, the machines' speed, pauses and start offsets. */
void trial_roughen(trial_t *trial, int64_t span_ns);
/* Presses some of these keys at random, about once in so many frames. */
void trial_mash(trial_t *trial, trial_seat_t *player, uint16_t keys, int every_frames);

void trial_run(trial_t *trial, int64_t span_ns);
/* Fails unless every committed frame, edge and transfer is that of lockstep. Returns how many
 * frames it compared. */
size_t trial_check(trial_t *trial);
/* The same, but it returns the first difference, or NULL. */
const char *trial_difference(trial_t *trial, size_t *frames_compared);

/* Shared with lockstep.c. */
test_machine_t *trial_switch_on(const trial_seat_t *player);
void trial_record_init(trial_record_t *record);
void trial_record_free(trial_record_t *record);
/* Runs each console for as many frames as it committed. `records` gets each seat's own edges, and
 * the transfers that the parent started. */
void lockstep_run(const trial_t *trial, trial_record_t records[IRRELAY_MAX_SEATS]);

/* Calls `run` for each seed: `count` of them, or as IRRELAY_TRIALS and IRRELAY_SEED say. It returns
 * a trial that has been run, which is checked and freed. Prints the totals. */
void trial_series(trial_t *(*run)(uint64_t seed), uint64_t count);
