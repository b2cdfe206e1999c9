/* The stand-in link: each endpoint answers its own console, and whole messages cross. */
#include "proto/base/text.h"
#include "proto/links/link.h"

static bool has_stand_in(const irr_endpoint_info_t *seat, const irr_protocol_t *protocol)
{
    return irr_text_lists(seat->stand_ins, protocol->name) &&
           irr_seat_has_medium(seat, protocol->medium);
}

static bool fits(const irr_seating_t *seating, irr_reason_t *reason)
{
    const irr_protocol_t *protocol = seating->protocol;
    if (seating->count != 2) {
        irr_reason_set(reason, "The stand-in link is for two seats.");
        return false;
    }
    if (!seating->protocol_name) {
        irr_reason_set(reason, "Waiting for a first signal to show which protocol is spoken.");
        return false;
    }
    if (!protocol || !protocol->stand_in) {
        irr_reason_set(reason, "The relay has no stand-in for %s.",
                       protocol ? protocol->title : seating->protocol_name);
        return false;
    }
    for (int i = 0; i < seating->count; i++) {
        if (!has_stand_in(seating->seats[i], protocol)) {
            irr_reason_set(reason, "%s has no stand-in for %s.", seating->seats[i]->name,
                           protocol->title);
            return false;
        }
    }
    irr_reason_set(reason, "Both seats have a stand-in for %s.", protocol->title);
    return true;
}

extern const struct irr_link_endpoint_class irr_stand_in_endpoint_half;
extern const struct irr_link_relay_class irr_stand_in_relay_half;

const irr_link_t irr_stand_in_link = {
    .id = IRRELAY_LINK_STAND_IN,
    .name = "stand-in",
    .channel = IRRELAY_CHANNEL_STAND_IN,
    .is_guarded = true,
    .is_for_one_protocol = true,
    .fits = fits,
    .endpoint = &irr_stand_in_endpoint_half,
    .relay = &irr_stand_in_relay_half,
};
