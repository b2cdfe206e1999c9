/* The stand-in link: a referee between the room's two seats. */
#include "proto/stand_in/referee.h"
#include "server/room/link.h"
#include "server/room/member.h"
#include "server/room/monitor.h"
#include "server/room/room.h"

#include <stdlib.h>

#define SIDES 2

struct stand_in_link {
    room_t *room;
    member_t *sides[SIDES];
    irr_referee_t *referee;
};

static void send_to_side(void *user, int side, const uint8_t *data, size_t size)
{
    const struct stand_in_link *link = user;
    member_send_link(link->sides[side], IRRELAY_NO_SEAT, IRRELAY_CHANNEL_STAND_IN, data, size);
}

static void show_unit(void *user, const irr_unit_t *unit)
{
    const struct stand_in_link *link = user;
    monitor_unit(link->room, unit, IRRELAY_NO_SEAT);
}

void stand_in_presence(member_t *member)
{
    const struct stand_in_link *link = member->room->stand_in;
    for (int side = 0; link && side < SIDES; side++) {
        if (link->sides[side] == member) {
            irr_referee_set_online(link->referee, rooms_now(member->rooms), side,
                                   member->connection != NULL);
        }
    }
}

static bool seat_pair(struct stand_in_link *link, irr_referee_config_t *config)
{
    int side = 0;
    for (uint8_t seat = 0; seat < IRRELAY_MAX_SEATS && side < SIDES; seat++) {
        member_t *member = link->room->seats[seat];
        if (member) {
            link->sides[side] = member;
            config->seats[side] = seat;
            config->abilities[side++] = (uint32_t)member->endpoint.abilities;
        }
    }
    return side == SIDES;
}

void stand_in_start(room_t *room)
{
    struct stand_in_link *link = calloc(1, sizeof *link);
    irr_referee_config_t config = {
        .stand_in = room->protocol->stand_in,
        .protocol = room->protocol->name,
        .send = send_to_side,
        .show = show_unit,
        .user = link,
    };
    if (link) {
        link->room = room;
        link->referee = seat_pair(link, &config) ? irr_referee_new(&config) : NULL;
    }
    if (!link || !link->referee) {
        free(link);
        room_dismiss(room, IRRELAY_ERROR_NO_MEMORY, "The relay could not start the stand-in link.");
        return;
    }
    room->stand_in = link;
    for (int side = 0; side < SIDES; side++) {
        stand_in_presence(link->sides[side]);
    }
}

void stand_in_stop(room_t *room)
{
    if (room->stand_in) {
        irr_referee_free(room->stand_in->referee);
        free(room->stand_in);
        room->stand_in = NULL;
    }
}

void stand_in_message(member_t *from, const uint8_t *data, size_t size)
{
    const struct stand_in_link *link = from->room->stand_in;
    for (int side = 0; link && side < SIDES; side++) {
        if (link->sides[side] == from &&
            irr_referee_receive(link->referee, rooms_now(from->rooms), side, data, size) != 0) {
            member_expel(from, IRRELAY_ERROR_MALFORMED,
                         "A message on the stand-in link was empty or too long.");
        }
    }
}
