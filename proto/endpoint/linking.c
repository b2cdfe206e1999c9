/* Which link the console is on. The relay chooses, and the endpoint checks that choice. */
#include "proto/endpoint/state.h"

void irr_endpoint_close_link(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    if (endpoint->half) {
        endpoint->half->close(endpoint->self);
    }
    endpoint->half = NULL;
    endpoint->link = NULL;
    host->runner.port.wiring = (irr_wiring_t){0};
    host->status.link = IRRELAY_LINK_NONE;
    host->status.waiting_for = 0;
}

void irr_endpoint_change_link(irrelay_endpoint_t *endpoint, const irr_link_t *link)
{
    irr_link_host_t *host = &endpoint->host;
    irr_endpoint_close_link(endpoint);
    irr_runner_set_pace(&host->runner, irr_host_now_ns(host));
    endpoint->self = link ? link->endpoint->open(host) : NULL;
    if (link && endpoint->self) {
        endpoint->link = link;
        endpoint->half = link->endpoint;
        host->status.link = host->figures.last_link = link->id;
    } else {
        endpoint->half = &irr_alone_endpoint_half;
        endpoint->self = irr_alone_endpoint_half.open(host);
    }
    endpoint->next_link = endpoint->link;
}

/* The room's link, or NULL if there is none that this console may be on. */
static const irr_link_t *accept_room_link(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    const irr_link_t *link = irr_link_with_id(irr_host_room_link(host));
    bool has_port = host->runner.console.abilities & (IRRELAY_CAN_INFRARED | IRRELAY_CAN_MULTI16);
    if (!link || !has_port || irrelay_room(host->client)->seat == IRRELAY_NO_SEAT ||
        irr_endpoint_needs_trust(endpoint, link)) {
        return NULL;
    }
    if (endpoint->link_wanted && link->id != endpoint->link_wanted) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS,
                     "The relay chose the %s link, but this seat takes only the %s link.",
                     link->name, irrelay_link_name(endpoint->link_wanted));
        return NULL;
    }
    if (link->is_only_by_consent && !irr_endpoint_has_consent(endpoint, link->id)) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS,
                     "The relay chose the %s link, but you have not agreed to send your save.",
                     link->name);
        return NULL;
    }
    return link;
}

void irr_endpoint_review_link(irrelay_endpoint_t *endpoint)
{
    if (irr_endpoint_needs_trust(endpoint, endpoint->next_link)) {
        endpoint->next_link = NULL;
    }
    const irr_link_t *next = endpoint->next_link;
    if (next == endpoint->link) {
        return;
    }
    bool may_finish =
        endpoint->half->is_unfinished && !(next && next->endpoint->opens_at_once) &&
        (endpoint->half->watches_trust || !irr_endpoint_needs_trust(endpoint, endpoint->link));
    if (!may_finish || !endpoint->half->is_unfinished(endpoint->self)) {
        irr_endpoint_change_link(endpoint, next);
    }
}

void irr_endpoint_follow_room(irrelay_endpoint_t *endpoint, const irrelay_event_t *event)
{
    bool restarts = event->restarted || event->type == IRRELAY_EVENT_CLOSED;
    const irr_link_endpoint_class_t *half = endpoint->half;
    if (restarts && !half->is_unfinished) {
        irr_endpoint_change_link(endpoint, accept_room_link(endpoint));
        return;
    }
    if (half->event) {
        half->event(endpoint->self, event);
    }
    if (restarts) {
        endpoint->next_link = accept_room_link(endpoint);
    }
    irr_endpoint_review_link(endpoint);
}

int irrelay_endpoint_choose_link(irrelay_endpoint_t *endpoint, irrelay_link_t link)
{
    irr_link_host_t *host = &endpoint->host;
    if ((link && !irr_link_with_id(link)) || (link == IRRELAY_LINK_MIRROR && !host->mirror.size)) {
        return IRRELAY_ERROR_INVALID;
    }
    if (link != endpoint->link_wanted) {
        endpoint->link_wanted = link;
        endpoint->has_link_changed = true;
        if (host->client) {
            irr_client_set_link(host->client, link);
        }
    }
    return IRRELAY_OK;
}
