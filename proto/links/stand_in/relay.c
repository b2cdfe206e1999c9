/* The relay's half of the stand-in link: a referee between the room's two seats. */
#include "proto/links/relay_half.h"
#include "proto/stand_in/referee.h"

#include <stdlib.h>

#define SIDES 2

typedef struct {
    const irr_relay_host_t *host;
    int seats[SIDES];
    irr_referee_t *referee;
} half_t;

static int side_of(const half_t *half, int seat)
{
    return seat == half->seats[0] ? 0 : 1;
}

static void send_to_side(void *user, int side, const uint8_t *data, size_t size)
{
    const half_t *half = user;
    half->host->calls->send(half->host->user, half->seats[side], data, size);
}

static void show_unit(void *user, const irr_unit_t *unit)
{
    const half_t *half = user;
    half->host->calls->show(half->host->user, unit);
}

static void *open_half(irr_relay_host_t *host)
{
    half_t *half = calloc(1, sizeof *half);
    if (!half) {
        return NULL;
    }
    half->host = host;
    irr_referee_config_t config = {
        .stand_in = host->protocol->stand_in,
        .protocol = host->protocol->name,
        .send = send_to_side,
        .show = show_unit,
        .user = half,
    };
    for (int seat = 0, side = 0; seat < IRRELAY_MAX_SEATS && side < SIDES; seat++) {
        if (host->seats[seat].endpoint) {
            half->seats[side] = seat;
            config.seats[side] = (uint8_t)seat;
            config.abilities[side++] = (uint32_t)host->seats[seat].endpoint->abilities;
        }
    }
    half->referee = irr_referee_new(&config);
    if (!half->referee) {
        free(half);
        return NULL;
    }
    return half;
}

static void close_half(void *self, int64_t now_ns)
{
    (void)now_ns;
    half_t *half = self;
    irr_referee_free(half->referee);
    free(half);
}

static bool take_message(void *self, int64_t now_ns, const irr_link_message_t *message)
{
    const half_t *half = self;
    if (irr_referee_receive(half->referee, now_ns, side_of(half, message->seat),
                            message->payload.at, irr_unread(&message->payload)) != 0) {
        half->host->calls->expel(half->host->user, message->seat, IRRELAY_ERROR_MALFORMED,
                                 "A message on the stand-in link was empty or too long.");
    }
    return true;
}

static void set_online(void *self, int64_t now_ns, int seat, bool is_online)
{
    const half_t *half = self;
    irr_referee_set_online(half->referee, now_ns, side_of(half, seat), is_online);
}

const irr_link_relay_class_t irr_stand_in_relay_half = {
    .open = open_half,
    .close = close_half,
    .message = take_message,
    .set_online = set_online,
};
