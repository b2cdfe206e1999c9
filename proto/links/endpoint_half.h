/* The endpoint's half of a link, and what the endpoint offers to it.
 *
 * A half runs the console and carries what passes through its port. Whether a link may be used at
 * all, for the sake of the guard, is the endpoint's decision and not the half's.
 */
#pragma once

#include "proto/client/core.h"
#include "proto/console/device.h"
#include "proto/console/runner.h"
#include "proto/links/link.h"
#include "proto/protocols/detector.h"
#include "proto/stand_in/driver.h"

#define IRR_MAX_EMULATOR_BYTES 64

/* Edges without a long gap between them. */
typedef struct {
    uint64_t edges;
    int64_t first_ns, last_ns;     /* on the console's clock */
    int64_t seen_ns, committed_ns; /* on the wall's */
} irr_conversation_t;

/* Measurements beyond those of the public status. */
typedef struct {
    irrelay_link_t last_link;           /* the last that the console was on */
    irr_conversation_t latest, largest; /* by the number of edges */
    int64_t longest_exchange_ns;   /* of those that a stand-in completed, on the wall's clock */
    uint64_t lost_edges;           /* on the stream link */
    uint64_t frames_run;           /* on the links that rewind, replays included */
    int64_t partner_round_trip_ns; /* on those links too */
} irr_link_figures_t;

typedef struct {
    int64_t (*now_ns)(void *user);
    void *user;
} irr_wall_clock_t;

typedef struct {
    irr_runner_t runner;
    irr_device_t device;  /* all zeros unless the console is behind a bridge */
    irr_steps_t steps;    /* for the device's reflex machine, while no driver has steps for it */
    irr_driver_t *driver; /* while the console is on the stand-in link; otherwise NULL */

    irrelay_client_t *client; /* NULL without a room */
    irr_wall_clock_t clock;
    const irr_profile_t *profile;
    int64_t patience_ns;
    uint32_t options;                         /* irrelay_option_t bits */
    const irr_stand_in_class_t *own_stand_in; /* takes the place of the protocol's; may be NULL */

    irrelay_mirror_t mirror; /* all zeros if the front end does without that link */
    char emulator[IRR_MAX_EMULATOR_BYTES + 1], missing_game[IRR_MAX_GAME_BYTES + 1];

    const irr_protocol_t *protocol; /* that the game is known to speak, or NULL */
    uint8_t game_region;            /* as that protocol reads it from the ROM's header, or 0 */
    irr_detector_t *detector;       /* NULL once there is no more to find */
    const irr_protocol_t *detected;

    irrelay_endpoint_status_t status;
    irr_link_figures_t figures;
    void (*say)(void *user, irrelay_topic_t topic, const char *sentence);
    void *user;
} irr_link_host_t;

/* `self` is what `open` returned. */
typedef struct irr_link_endpoint_class {
    /* The room has put us on this link, or restarted it. Wires the console's port, which is empty.
     * The console may be in the middle of a frame, with its LED on. Returning NULL, after saying
     * why, leaves the console alone until the room changes again. */
    void *(*open)(irr_link_host_t *host);
    /* Leaves the console in a committed state. The host may have no client by now. */
    void (*close)(void *self);
    /* Optional: takes the client's events. */
    void (*event)(void *self, const irrelay_event_t *event);
    /* Runs the console for IRR_MAX_RUN_NS at most, and returns when to be called again. */
    int64_t (*run)(void *self, int64_t now_ns);
    /* Optional: whether the console is still owed something, such as the end of an exchange. A half
     * that has this function is not closed by a restart, which it gets as an event. It is replaced
     * once the room is on another link and this is false, or at once if that link `opens_at_once`.
     */
    bool (*is_unfinished)(void *self);
    /* Optional: our user is leaving. It is called before each run from then on, and returns whether
     * the console has to run on first. */
    bool (*delays_leaving)(void *self);
    int64_t max_leaving_ns; /* for how long that may be; 0 is 5 s */
    /* It ends by itself when our user withdraws trust, since closing it could split an exchange. */
    bool watches_trust;
    /* Its first messages must not be missed, so it cannot wait for another link to finish. */
    bool opens_at_once;
} irr_link_endpoint_class_t;

static inline int64_t irr_host_now_ns(const irr_link_host_t *host)
{
    return host->clock.now_ns(host->clock.user);
}

/* The wall's time less the console's. */
int64_t irr_host_wall_offset_ns(const irr_link_host_t *host);
/* The room's link, or IRRELAY_LINK_NONE without a room. */
irrelay_link_t irr_host_room_link(const irr_link_host_t *host);
/* The name of whoever is in that seat, or "A partner". */
const char *irr_host_seat_name(const irr_link_host_t *host, int seat);
/* Whether this endpoint can run the protocol's stand-in. */
bool irr_host_has_stand_in(const irr_link_host_t *host, const irr_protocol_t *protocol);
/* Drops the steps that a device has been given, and darkens its LED. No stand-in may be running. */
void irr_host_clear_steps(irr_link_host_t *host);

/* A transfer as watchers are shown it, with the words of any gates. */
irrelay_frame_t irr_frame_of_transfer(const irrelay_transfer_t *transfer);

IRR_PRINTF(3, 4)
void irr_host_say(irr_link_host_t *host, irrelay_topic_t topic, const char *format, ...);
/* Gives the detector our console's committed edges, which are complete up to `until_ns`. */
void irr_host_detect(irr_link_host_t *host, const irrelay_edge_t *edges, size_t count,
                     int64_t until_ns);
/* Counts a committed edge, ours or a partner's, that first appeared here at `seen_ns` on the wall's
 * clock. */
void irr_host_count_edge(irr_link_host_t *host, int64_t time_ns, int64_t seen_ns);
