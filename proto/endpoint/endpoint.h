/* The endpoint without I/O. libirrelay gives it a client on libuv and a browser gives it one of its
 * own; the rest of its interface is public, in irrelay.h. */
#pragma once

#include "proto/links/endpoint_half.h"

/* What the project's own programs add to irrelay_endpoint_config_t. All zeros is the default. */
typedef struct {
    const irr_profile_t *profile; /* outlives the endpoint */
    const irr_device_t *device;
    /* For an endpoint that has no game: this runs in place of the stand-in of the room
     * configuration's `protocol`. */
    const irr_stand_in_class_t *own_stand_in;
} irr_endpoint_extras_t;

/* Where the endpoint runs. */
typedef struct {
    irr_wall_clock_t clock;
    /* Makes a client and starts it, as irrelay_open() does. */
    int (*open_client)(void *user, const irrelay_config_t *config, irrelay_client_t **client);
    void (*close_client)(void *user, irrelay_client_t *client);
    void *user;
} irr_platform_t;

/* These are irrelay_endpoint_open() and irrelay_endpoint_close(). `extras` may be NULL. */
int irr_endpoint_new(const irrelay_endpoint_config_t *config, const irr_endpoint_extras_t *extras,
                     const irr_platform_t *platform, irrelay_endpoint_t **endpoint);
void irr_endpoint_free(irrelay_endpoint_t *endpoint);
/* Takes the events that the client has, runs the console, and returns when to be called again. The
 * platform keeps the client's transport and its ticks going. */
int64_t irr_endpoint_step(irrelay_endpoint_t *endpoint);

const irr_link_figures_t *irr_endpoint_figures(const irrelay_endpoint_t *endpoint);
/* Fails any exchange, with this sentence for both users. */
void irr_endpoint_cancel(irrelay_endpoint_t *endpoint, const char *why);
/* The state of the stand-in that is running, or NULL. */
void *irr_endpoint_stand_in_state(irrelay_endpoint_t *endpoint);

/* ---- For a device with a reflex machine ---- */

/* The steps to move to the machine. Ask afresh each time, since the queue changes with the link. */
irr_steps_t *irr_endpoint_steps(irrelay_endpoint_t *endpoint);
/* What the machine reported. This advances the port to its time first. */
void irr_endpoint_report(irrelay_endpoint_t *endpoint, const irr_step_report_t *report);
/* Whether the console's time has to stand still. */
bool irr_endpoint_holds_console(const irrelay_endpoint_t *endpoint);
/* The console's time at which advancing the port next does something, or IRR_NEVER. */
int64_t irr_endpoint_next_action_ns(const irrelay_endpoint_t *endpoint);
