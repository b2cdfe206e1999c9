#include "proto/links/stream/clock_map.h"

/* After this much darkness, nothing depends on the exact length of the gap. */
#define REALIGN_AFTER_NS (100 * IRR_MS)

int64_t irr_map_outgoing_time(irr_outgoing_map_t *map, int64_t time_ns, int64_t wall_offset_ns)
{
    if (!map->has_edge || (!map->is_lit && time_ns - map->last_edge_ns > REALIGN_AFTER_NS)) {
        map->offset_ns = irr_max(wall_offset_ns, map->sent_ns - time_ns);
    }
    map->sent_ns = time_ns + map->offset_ns;
    return map->sent_ns;
}

int64_t irr_map_outgoing_edge(irr_outgoing_map_t *map, int64_t time_ns, bool on,
                              int64_t wall_offset_ns)
{
    int64_t sent_ns = irr_map_outgoing_time(map, time_ns, wall_offset_ns);
    map->has_edge = true;
    map->is_lit = on;
    map->last_edge_ns = time_ns;
    return sent_ns;
}

int64_t irr_map_incoming_unit(irr_incoming_map_t *map, int64_t first_ns, int64_t last_ns,
                              int64_t soonest_ns, int64_t wall_offset_ns)
{
    if (!map->has_edge) {
        map->offset_ns = -wall_offset_ns;
    } else if (first_ns - map->last_ns > REALIGN_AFTER_NS) {
        /* A console that has fallen behind may still have earlier units to see. */
        int64_t free_ns = map->last_ns + map->offset_ns + REALIGN_AFTER_NS;
        map->offset_ns = irr_max(-wall_offset_ns, free_ns - first_ns);
    }
    map->offset_ns = irr_max(map->offset_ns, soonest_ns - first_ns);
    map->last_ns = last_ns;
    map->has_edge = true;
    return map->offset_ns;
}
