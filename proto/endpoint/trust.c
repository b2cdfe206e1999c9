/* Whether the guard may be left out. The relay applies the same rule, but it is our user's save
 * that is at stake, so nothing here relies on the relay or on a partner. */
#include "proto/endpoint/state.h"

#include "proto/links/choice.h"

#include <ctype.h>

/* Our own protocol if it needs trust on `link`, or else a partner's: our game may speak that too.
 */
static const irr_protocol_t *find_harmful_protocol(const irrelay_endpoint_t *endpoint,
                                                   const irr_link_t *link,
                                                   irrelay_link_t own_choice)
{
    const irr_link_host_t *host = &endpoint->host;
    if (irr_link_needs_trust(link, host->protocol, own_choice)) {
        return host->protocol;
    }
    for (int index = 0; host->client && index < IRRELAY_MAX_SEATS; index++) {
        const irrelay_seat_t *seat = irrelay_seat(host->client, index);
        const irr_protocol_t *protocol = seat ? irr_protocol_named(seat->protocol) : NULL;
        if (protocol && irr_link_needs_trust(link, protocol, own_choice) &&
            host->runner.console.abilities & irr_medium_ability(protocol->medium)) {
            return protocol;
        }
    }
    return NULL;
}

bool irr_endpoint_needs_trust(const irrelay_endpoint_t *endpoint, const irr_link_t *link)
{
    return !endpoint->host.status.is_trusting &&
           find_harmful_protocol(endpoint, link, endpoint->link_wanted);
}

bool irr_endpoint_has_consent(const irrelay_endpoint_t *endpoint, irrelay_link_t link)
{
    return endpoint->link_wanted == link && endpoint->host.status.is_trusting;
}

/* Our user's choice of link has counted as consent, but they may not know what it allows. */
static void warn_of_chosen_link(irrelay_endpoint_t *endpoint, const irr_link_t *link)
{
    irr_link_host_t *host = &endpoint->host;
    const irr_protocol_t *protocol = find_harmful_protocol(endpoint, link, IRRELAY_LINK_NONE);
    if (protocol && host->say && !host->status.is_trusting && !endpoint->has_warned_of_link) {
        endpoint->has_warned_of_link = true;
        irr_host_say(
            host, IRRELAY_TOPIC_NEWS,
            "Warning: %s lets a partner write to your save, and the %s link that you chose "
            "does not guard it. Go on only if you trust everyone in this room.",
            protocol->title, link->name);
    }
}

/* The link that the room is on, or would be on if every seat gave its trust. It is NULL while the
 * relay has yet to hear of our protocol, because a guarded link may then be about to take over. */
static const irr_link_t *find_offered_link(const irrelay_endpoint_t *endpoint)
{
    const irr_link_host_t *host = &endpoint->host;
    if (!host->client) {
        return NULL;
    }
    if (endpoint->link_wanted) {
        return irr_link_with_id(endpoint->link_wanted);
    }
    const irrelay_seat_t *own = irrelay_seat(host->client, irrelay_room(host->client)->seat);
    if (!own || (host->protocol && strcmp(own->protocol, host->protocol->name) != 0)) {
        return NULL;
    }
    irr_room_state_t room = *irr_client_room(host->client);
    if (room.link == IRRELAY_LINK_NONE) {
        for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
            room.seats[seat].endpoint.abilities |= IRRELAY_CAN_TRUST;
        }
        irr_choose_link(&room);
    }
    return irr_link_with_id((irrelay_link_t)room.link);
}

void irr_endpoint_review_trust(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    const irr_link_t *link = find_offered_link(endpoint);
    if (link && link->is_only_by_consent) {
        link = NULL; /* suggestion.c asks for that consent, which covers more than the guard */
    }
    host->status.asks_for_trust = irr_endpoint_needs_trust(endpoint, link);
    if (link && host->status.asks_for_trust && !endpoint->has_told_of_trust) {
        const char *title = find_harmful_protocol(endpoint, link, endpoint->link_wanted)->title;
        irr_host_say(host, IRRELAY_TOPIC_TRUST,
                     "%c%s lets a partner write to your save, and the %s link cannot guard it.",
                     toupper(title[0]), title + 1, link->name);
    } else if (link && !host->status.asks_for_trust) {
        warn_of_chosen_link(endpoint, link);
    }
    endpoint->has_told_of_trust = host->status.asks_for_trust;
}

void irrelay_endpoint_trust(irrelay_endpoint_t *endpoint, bool trusts)
{
    irr_link_host_t *host = &endpoint->host;
    if (trusts == host->status.is_trusting || !endpoint->half) {
        return;
    }
    /* The relay restarts the link when it hears of this, and the link then opens afresh. */
    if (!endpoint->half->watches_trust) {
        irr_endpoint_change_link(endpoint, NULL);
    }
    host->status.is_trusting = trusts;
    endpoint->has_trust_changed = true;
    if (host->client) {
        irr_client_set_trust(host->client, trusts);
    }
    irr_endpoint_review_trust(endpoint);
}
