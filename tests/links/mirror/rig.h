/* Players on the mirror link: real endpoints and emulated consoles, on a simulated network. */
#pragma once

#include "client/consoles/key_script.h"
#include "client/consoles/mirror/mirroring.h"
#include "tests/endpoint/world.h"
#include "tests/play/trial.h"

#define RIG_SAID_BYTES 4096

typedef struct rig rig_t;

typedef struct {
    /* A test may set these between rig_seat() and rig_join(). */
    irrelay_config_t room;
    irrelay_mirror_t mirror;
    uint32_t seats_wanted;
    int64_t patience_ns;
    const char *time_zone;
    int64_t frame_cost_ns; /* how long its machine takes to run a frame */
    key_script_t script;   /* in addition to the trial's inputs */

    rig_t *rig;
    trial_seat_t *player; /* its ROM, save and inputs, and what it committed while mirrored */
    test_machine_t *machine;
    mirroring_t mirroring;
    irrelay_endpoint_t *endpoint;
    const irrelay_endpoint_status_t *status;
    int64_t busy_until_ns;
    unsigned restarts, corrections;
    uint64_t frames_shown, frames_committed;
    int64_t shown_ns, longest_gap_ns;        /* between two frames shown */
    uint8_t save[CONSOLE_MAX_BATTERY_BYTES]; /* as a front end would have written it */
    char said[RIG_SAID_BYTES];
} rig_seat_t;

struct rig {
    world_t *world;
    trial_t *trial;
    rig_seat_t seats[IRRELAY_MAX_SEATS];
};

/* `apart_ms` is the round trip between two players. */
rig_t *rig_new(uint64_t seed, int apart_ms);
void rig_free(rig_t *rig);

/* A player who asks for the mirror link and gives trust. The save begins with these bytes, which
 * outlive the rig. */
rig_seat_t *rig_seat(rig_t *rig, int seat, const char *rom, const void *save, size_t size);
void rig_join(rig_seat_t *seat);
/* Joins every seat that has not joined, and runs until all are on the link. */
void rig_start(rig_t *rig);
/* Runs with delays that keep changing, and with lines that stall or are cut and come back. */
void rig_run_roughly(rig_t *rig, int64_t span_ns);

/* Fails unless each frame that was committed is that of lockstep, and the machines' hashes agreed.
 */
void rig_check_against_lockstep(rig_t *rig);
bool rig_has_said(const rig_seat_t *seat, const char *words);
unsigned rig_saved_halfword(const rig_seat_t *seat, size_t index);
