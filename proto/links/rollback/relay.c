/* The relay's half of the rollback link: each message goes to the other seats at once. */
#include "proto/links/relay_half.h"
#include "proto/links/rollback/message.h"

/* It keeps nothing, so the host serves as its state. */
static void *open_half(irr_relay_host_t *host)
{
    return host;
}

static void close_half(void *self, int64_t now_ns)
{
    (void)self, (void)now_ns;
}

static bool take_message(void *self, int64_t now_ns, const irr_link_message_t *message)
{
    (void)now_ns;
    const irr_relay_host_t *host = self;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (irr_relay_is_receiver(host, seat, message->seat)) {
            host->calls->forward(host->user, seat, message);
        }
    }
    return !irr_rollback_is_only_time(message->payload.at, irr_unread(&message->payload));
}

const irr_link_relay_class_t irr_rollback_relay_half = {
    .open = open_half,
    .close = close_half,
    .message = take_message,
};
