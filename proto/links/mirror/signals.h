/* Passes on the light and the words of each confirmed tick: to the watchers, and to the figures. */
#pragma once

#include "proto/links/mirror/history.h"
#include "proto/links/trace.h"

/* Set `trace.host` and `seats` in a zeroed one. */
typedef struct {
    irr_trace_t trace;
    int seats[IRRELAY_MAX_SEATS]; /* by console */
    bool is_lit[IRRELAY_MAX_SEATS];
} irr_mirror_signals_t;

/* The tick is the one that was last confirmed. Only one seat `traces` it for the watchers. */
void irr_mirror_signals_pass_on(irr_mirror_signals_t *signals, const irr_mirror_history_t *history,
                                bool traces);
