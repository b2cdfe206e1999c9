/* The relay's half of the mirror link. It keeps nothing, and only puts the messages in one order.
 * A seat's buttons and its STOP also go back to that seat, which learns their place in the order.
 */
#include "proto/links/mirror/message.h"
#include "proto/links/relay_half.h"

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
    irr_reader_t payload = message->payload;
    uint8_t kind = irr_read_u8(&payload);
    bool goes_back = kind == IRR_MIRROR_BUTTONS || kind == IRR_MIRROR_STOP;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (irr_relay_is_receiver(host, seat, goes_back ? IRRELAY_NO_SEAT : message->seat)) {
            host->calls->forward(host->user, seat, message);
        }
    }
    /* Buttons flow for as long as anyone plays, and all machines end alike wherever they stop. */
    return kind != IRR_MIRROR_BUTTONS;
}

const irr_link_relay_class_t irr_mirror_relay_half = {
    .open = open_half,
    .close = close_half,
    .message = take_message,
};
