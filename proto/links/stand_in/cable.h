/* Joins a console's Multi16 port to a stand-in, which is the only other unit on its cable. */
#pragma once

#include "proto/links/trace.h"

/* Set all of it. */
typedef struct {
    irr_driver_t *driver;
    irr_trace_t *trace;
    const irrelay_offer_t *offer; /* the console's, kept up to date by its port */
} irr_cable_t;

/* For a parent: fills in the stand-in's answer. */
void irr_cable_answer(const irr_cable_t *cable, irrelay_transfer_t *transfer);
/* For a child: as irrelay_port_next_transfer(). */
bool irr_cable_next_transfer(const irr_cable_t *cable, int64_t from_ns, int64_t time_ns,
                             irrelay_transfer_t *transfer);
/* Makes the transfers before `time_ns`, which a child has missed. */
void irr_cable_skip_to(const irr_cable_t *cable, int64_t time_ns);
