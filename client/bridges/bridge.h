/* A bridge puts something that the user owns into a room. Each kind is one bridge_class_t; the
 * event loop, the endpoint and the signals are the same for all. */
#pragma once

#include "client/join/join.h"
#include "proto/signal/profile.h"

#include <uv.h>

typedef struct bridge bridge_t;

typedef struct {
    const char *name;    /* the word after `irrelay bridge` */
    const char *summary; /* one line */
    const char *help;    /* with examples */
    size_t size;         /* of its own struct, which is zeroed and begins with a bridge_t */
    /* Sets the defaults, and lists the options with bridge_add_options(). */
    void (*configure)(bridge_t *bridge);
    /* Checks the options, starts its handles on bridge->loop, and describes its console in the
     * bridge. It never waits for its device. Returns an exit status, having said what failed. */
    int (*open)(bridge_t *bridge);
    /* Optional: every event from the relay, once the endpoint has acted on it. */
    void (*event)(bridge_t *bridge, const irrelay_event_t *event);
    /* Optional: brings the console's time up to date, before a step of the endpoint. */
    void (*before_step)(bridge_t *bridge);
    /* Optional: passes on to the device what that step has brought about. */
    void (*after_step)(bridge_t *bridge);
    /* Lets go of the device; also called after a failed open(). The bridge closes whatever handles
     * are left on the loop. May be NULL. */
    void (*close)(bridge_t *bridge);
} bridge_class_t;

#define BRIDGE_MAX_OPTIONS 24

struct bridge {
    const bridge_class_t *class;
    char program[40];
    option_t options[BRIDGE_MAX_OPTIONS + 1];
    size_t option_count;
    const char *profile_path;
    irr_profile_t profile;
    join_t join;
    irrelay_console_t console; /* without abilities for a bridge that has no light to carry */
    irr_device_t device;
    irrelay_endpoint_config_t config; /* the patience and the options */
    irrelay_endpoint_t *endpoint;     /* NULL until open() has returned */
    int64_t next_step_ns;
    uv_loop_t loop;
    uv_poll_t relay_readable;
    uv_timer_t relay_timeout;
    uv_prepare_t before_sleep;
    uv_signal_t signals[2];
    bool relay_has_input, stopping;
    bool is_finishing; /* a signal has come, and we stop once the exchange has ended */
    int status;
};

extern const bridge_class_t bridge_gbe, bridge_lirc, bridge_net_gate, bridge_serial;

/* Runs a bridge until it is interrupted or fails. argv[0] is the kind. Returns an exit status. */
int bridge_main(const bridge_class_t *class, int argc, char **argv);

void bridge_add_options(bridge_t *bridge, const option_t *options, size_t count);
/* Tells the user something, on standard error. */
IRR_PRINTF(2, 3) void bridge_say(const bridge_t *bridge, const char *format, ...);
/* Ends the bridge with this exit status once the current callback has returned. */
void bridge_stop(bridge_t *bridge, int status);

/* Options for a bridge that carries light. */
#define BRIDGE_TRUST_OPTION(trust)                                                  \
    {                                                                               \
        "trust", NULL, "do without the guard: the partner can overwrite your save", \
            .flag = (trust)                                                         \
    }
