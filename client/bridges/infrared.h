/* The stand-in and stream links, for an endpoint that has a reflex machine beside its console.
 *
 * The endpoint tells what its console's light and clock do, and moves steps from infrared_steps()
 * to the machine. Times are the console's, which may run slower than real time or stand still.
 */
#pragma once

#include "client/bridges/bridge.h"
#include "proto/protocols/detector.h"
#include "proto/stand_in/driver.h"

#define INFRARED_BATCH_EDGES 512
#define INFRARED_NAMES_BYTES 128

typedef struct {
    bridge_t *bridge;
    irr_driver_config_t config;
    irr_driver_t *driver;
    bool has_stand_in; /* the driver may have one running, with or without a partner */

    /* Options */
    const char *protocol, *rom, *link;
    bool trust, slow_talk;
    double patience_s;
    /* Set by an endpoint whose machine has IRR_STEP_CARRIER. */
    bool has_carrier;
    int64_t carrier_hz;

    char stand_ins[INFRARED_NAMES_BYTES];
    irr_detector_t *detector;
    const irr_protocol_t *detected;

    int64_t now_ns, last_edge_ns;
    bool lit;
    /* The console's light on its way to the room, whose clock is `ahead_ns` ahead of ours. */
    irrelay_edge_t batch[INFRARED_BATCH_EDGES];
    size_t batch_size;
    int64_t ahead_ns, sent_until_ns;
    /* From the room's play-out times to ours, and when the last replay ends. */
    int64_t replay_shift_ns, replay_end_ns;

    uv_timer_t pause_timer;
    int64_t paused_since_ns, waited_ns, waited_before_ns;
    bool told_of_pause;
} infrared_t;

/* Adds --protocol, --rom, --link and the like to the bridge's options. */
void infrared_configure(infrared_t *infrared, bridge_t *bridge);
/* `abilities` may hold IRRELAY_CAN_PAUSE. Returns an exit status, having said what failed. */
int infrared_open(infrared_t *infrared, uint32_t abilities, int64_t reaction_ns);
/* Fails any exchange, so that the partner cannot finish it alone. */
void infrared_close(infrared_t *infrared);
void infrared_event(infrared_t *infrared, const irrelay_event_t *event);

void infrared_light(infrared_t *infrared, int64_t time_ns, bool on);
void infrared_report(infrared_t *infrared, const irr_step_report_t *report);
void infrared_advance(infrared_t *infrared, int64_t time_ns);
/* The console is out of reach: fails any exchange, with this sentence for both users. */
void infrared_cancel(infrared_t *infrared, const char *why);
/* The machine has lost its steps, or may have. `generation` is that of its last CLEAR. */
void infrared_restart(infrared_t *infrared, uint8_t generation);
/* The same for a console that was out of reach, and may be anywhere by now. Returns the time from
 * which the endpoint's clock goes on. */
int64_t infrared_return(infrared_t *infrared, uint8_t generation);

irr_steps_t *infrared_steps(infrared_t *infrared);
/* Whether the console's time has to stand still. */
bool infrared_is_paused(const infrared_t *infrared);
