/* The mirror link: every machine runs every console, and only buttons cross the network. */
#include "proto/links/link.h"

static bool fits(const irr_seating_t *seating, irr_reason_t *reason)
{
    for (int i = 0; i < seating->count; i++) {
        if (!(seating->seats[i]->abilities & IRRELAY_CAN_MIRROR)) {
            irr_reason_set(reason,
                           "A seat insists on the mirror link, and %s cannot take part. That link "
                           "needs an emulator that can rewind, with irrelay 0.2.0 or later.",
                           seating->seats[i]->name);
            return false;
        }
    }
    for (int i = 0; i < seating->count; i++) {
        const irr_endpoint_info_t *seat = seating->seats[i];
        if (seat->link != IRRELAY_LINK_MIRROR || !(seat->abilities & IRRELAY_CAN_TRUST)) {
            irr_reason_set(reason,
                           "The mirror link sends each player's save to the others, and %s has not "
                           "agreed to that.",
                           seat->name);
            return false;
        }
    }
    irr_reason_set(reason, "Every seat has asked for it.");
    return true;
}

extern const struct irr_link_endpoint_class irr_mirror_endpoint_half;
extern const struct irr_link_relay_class irr_mirror_relay_half;

const irr_link_t irr_mirror_link = {
    .id = IRRELAY_LINK_MIRROR,
    .name = "mirror",
    .channel = IRRELAY_CHANNEL_MIRROR,
    .is_only_by_consent = true,
    .fits = fits,
    .endpoint = &irr_mirror_endpoint_half,
    .relay = &irr_mirror_relay_half,
};
