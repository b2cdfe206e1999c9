/* The rollback link: emulators share one timeline, run ahead, and rewind when they were wrong. */
#include "proto/links/link.h"

static bool fits(const irr_seating_t *seating, irr_reason_t *reason)
{
    for (int i = 0; i < seating->count; i++) {
        if (!(seating->seats[i]->abilities & IRRELAY_CAN_REWIND)) {
            irr_reason_set(reason, "%s cannot rewind, which rollback needs.",
                           seating->seats[i]->name);
            return false;
        }
    }
    irr_reason_set(reason, "Every seat can rewind.");
    return true;
}

extern const struct irr_link_endpoint_class irr_rollback_endpoint_half;
extern const struct irr_link_relay_class irr_rollback_relay_half;

const irr_link_t irr_rollback_link = {
    .id = IRRELAY_LINK_ROLLBACK,
    .name = "rollback",
    .channel = IRRELAY_CHANNEL_ROLLBACK,
    .fits = fits,
    .endpoint = &irr_rollback_endpoint_half,
    .relay = &irr_rollback_relay_half,
};
