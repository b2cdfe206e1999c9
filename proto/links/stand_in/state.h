/* The inside of the endpoint's half, shared by endpoint.c and signals.c. */
#pragma once

#include "proto/links/stand_in/patience.h"
#include "proto/links/trace.h"
#include "proto/signal/light.h"

typedef struct {
    irr_link_host_t *host;
    irr_runner_t *runner;
    irr_driver_t *driver;
    uint8_t seat, partner;
    irr_pace_t pace;   /* that the console is being run at */
    int64_t undone_ns; /* by rewinds: the driver's time less the console's */
    bool is_marked;    /* the console runs unseen, and `mark` holds where that began */
    void *mark;
    int64_t lead_out_until_ns, may_quit_ns; /* on the driver's clock */
    bool is_quitting;

    /* The present exchange, on the wall's clock. */
    int64_t began_ns, waited_before_ns;
    irr_patience_t patience;
    bool has_said_ready, has_withdrawn, has_told_of_pause;

    int64_t looked_ns, looked_driver_ns; /* when progress was last looked at, on the two clocks */
    int64_t last_edge_ns;                /* of the console's LED */

    irr_trace_t trace;
    irr_light_t light;
} stand_in_half_t;

static inline int64_t driver_time_ns(const stand_in_half_t *self)
{
    return irr_runner_time_ns(self->runner) + self->undone_ns;
}
