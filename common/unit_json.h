/* A decoded unit as JSON. */
#pragma once

#include "proto/signal/unit.h"

/* The unit as one line of JSON, with the `seat` that saw it unless that is IRRELAY_NO_SEAT.
 * The caller frees it. NULL if memory ran out. */
char *unit_json(const irr_unit_t *unit, int seat);
