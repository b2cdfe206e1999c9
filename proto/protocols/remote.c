#include "proto/protocols/remote.h"

#include <string.h>

#define MAX_UNITS_WITHOUT_DATA 2

typedef struct {
    unsigned units;
    bool has_data, has_damage;
} tally_t;

static void count_unit(void *user, const irr_unit_t *unit)
{
    tally_t *tally = user;
    tally->units++;
    tally->has_damage |= unit->error != NULL;
    tally->has_data |= !unit->error && unit->size > 0;
}

irr_match_t irr_confirm_no_remote(const irr_matched_light_t *light,
                                  const irr_decoder_class_t *class, void *state,
                                  const irr_profile_t *profile)
{
    const irrelay_edge_t *edges = light->edges;
    size_t burst = 1;
    while (burst < light->count &&
           edges[burst].time_ns - edges[burst - 1].time_ns < IRR_REMOTE_GAP_NS) {
        burst++;
    }
    int64_t next_ns = burst < light->count ? edges[burst].time_ns : light->until_ns;
    bool has_ended = next_ns - edges[burst - 1].time_ns >= IRR_REMOTE_GAP_NS;
    if (!has_ended && !light->last_chance) {
        return IRR_MATCH_MAYBE;
    }
    for (size_t i = 1; i < burst; i++) {
        if (edges[i].side != edges[0].side) {
            return IRR_MATCH_YES; /* nobody answers a remote */
        }
    }
    tally_t tally = {0};
    memset(state, 0, class->state_size);
    class->init(state, profile, (irr_unit_sink_t){count_unit, &tally});
    class->edges(state, edges, burst);
    class->advance(state, next_ns);
    bool only_greets =
        tally.units <= MAX_UNITS_WITHOUT_DATA && !tally.has_damage && !light->follows_unknown;
    return tally.has_data || only_greets ? IRR_MATCH_YES : IRR_MATCH_NO;
}
