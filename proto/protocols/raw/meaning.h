/* What can be said about a burst of unknown light. */
#pragma once

#include "proto/signal/unit.h"

typedef struct {
    int64_t start_ns, rise_ns, end_ns;
    int64_t pulses;
    int64_t period_ns;         /* between the last two pulses */
    int64_t quick;             /* periods short enough for a carrier */
    int64_t steady, steady_ns; /* those of them that were much like the one before, and their sum */
    int64_t mark_ns;           /* when the latest run of quick pulses began */
    int64_t lead_ns;           /* from the first such run to the second */
    uint32_t bits;             /* the latest runs as a remote's bits, the last one highest */
} irr_raw_burst_t;

/* For a unit whose context is an irr_raw_burst_t. */
void irr_raw_describe(const irr_unit_t *unit, irr_description_t *description);
