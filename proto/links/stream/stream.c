/* The stream link: signals cross in whole units, and are replayed on schedule. */
#include "proto/links/link.h"

/* Only a seat with a console lists stand-ins. A file, a remote or a recorder does not. */
static bool has_two_games(const irr_seating_t *seating)
{
    int games = 0;
    for (int i = 0; i < seating->count; i++) {
        games += seating->seats[i]->stand_ins[0] != '\0';
    }
    return games >= 2;
}

static bool fits(const irr_seating_t *seating, irr_reason_t *reason)
{
    if (seating->protocol && seating->protocol->stand_in) {
        irr_reason_set(reason,
                       "Signals are passed on, but %s needs answers sooner than this link can "
                       "bring them, so an exchange will not complete.",
                       seating->protocol->title);
    } else {
        irr_reason_set(reason, "Signals are passed on in whole units, %s.%s",
                       seating->wanted ? "as asked" : "since the seats share no better link",
                       has_two_games(seating) ? " Games that answer each other will fail here; "
                                                "they need emulators that can rewind."
                                              : "");
    }
    return true;
}

extern const struct irr_link_endpoint_class irr_stream_endpoint_half;
extern const struct irr_link_relay_class irr_stream_relay_half;

const irr_link_t irr_stream_link = {
    .id = IRRELAY_LINK_STREAM,
    .name = "stream",
    .channel = IRR_NO_CHANNEL,
    .fits = fits,
    .endpoint = &irr_stream_endpoint_half,
    .relay = &irr_stream_relay_half,
};
