/* Between a console's clock and the wall's, on the stream link.
 *
 * The two slip against each other whenever a machine is busy or an emulator runs slowly. Within a
 * signal that would bend the pulses, so they are lined up again only after a long darkness.
 * `wall_offset_ns` is the wall's time less the console's, as it is now.
 */
#pragma once

#include "proto/base/base.h"

/* For our own light. */
typedef struct {
    int64_t offset_ns;    /* the time that is sent less the console's */
    int64_t last_edge_ns; /* on the console's clock */
    int64_t sent_ns;      /* the latest time that was sent */
    bool has_edge, is_lit;
} irr_outgoing_map_t;

/* These return the time to send, which never goes back. The map starts as all zeros. */
int64_t irr_map_outgoing_time(irr_outgoing_map_t *map, int64_t time_ns, int64_t wall_offset_ns);
int64_t irr_map_outgoing_edge(irr_outgoing_map_t *map, int64_t time_ns, bool on,
                              int64_t wall_offset_ns);

/* For one partner's light. It starts as all zeros. */
typedef struct {
    int64_t offset_ns; /* the console's time less the play-out time */
    int64_t last_ns;   /* the play-out time of its last edge */
    bool has_edge;
} irr_incoming_map_t;

/* Returns what to add to the play-out times of a unit, so that it begins no sooner than the
 * console's time `soonest_ns`. A unit that is late is put off, never cut. */
int64_t irr_map_incoming_unit(irr_incoming_map_t *map, int64_t first_ns, int64_t last_ns,
                              int64_t soonest_ns, int64_t wall_offset_ns);
