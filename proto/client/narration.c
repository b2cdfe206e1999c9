#include "proto/client/narration.h"

#include "proto/client/state.h"

#include <stdio.h>

static void describe_place(const irrelay_client_t *client, const char *verb, char *text)
{
    const char *room = client->line.url.room;
    int seat = irrelay_room(client)->seat;
    if (seat == IRRELAY_NO_SEAT) {
        snprintf(text, IRR_NARRATION_BYTES, "%s room %s as a %s", verb, room,
                 client->line.hello.role == IRRELAY_ROLE_FEEDER ? "feeder" : "watcher");
    } else {
        snprintf(text, IRR_NARRATION_BYTES, "%s room %s in seat %c", verb, room,
                 irr_side_letter(seat));
    }
}

static void describe_room(const irrelay_client_t *client, char *text)
{
    const irrelay_room_t *room = irrelay_room(client);
    char names[IRR_NARRATION_BYTES / 2] = "";
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const irrelay_seat_t *seat = irrelay_seat(client, index);
        size_t used = strlen(names);
        if (seat) {
            snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "", seat->name);
        }
    }
    snprintf(text, IRR_NARRATION_BYTES, "seats: %s; link: %s. %s", names[0] ? names : "empty",
             irrelay_link_name(room->link), room->reason);
}

bool irr_narrate(const irrelay_client_t *client, const irrelay_event_t *event,
                 char text[IRR_NARRATION_BYTES])
{
    if (event->type == IRRELAY_EVENT_JOINED) {
        describe_place(
            client, event->restarted ? "the relay had lost our place; rejoined" : "joined", text);
    } else if (event->type == IRRELAY_EVENT_ROOM && event->restarted) {
        describe_room(client, text);
    } else if (event->type == IRRELAY_EVENT_OFFLINE) {
        snprintf(text, IRR_NARRATION_BYTES, "%s Reconnecting.", event->text);
    } else if (event->type == IRRELAY_EVENT_NOTICE || event->type == IRRELAY_EVENT_RESUMED ||
               (event->type == IRRELAY_EVENT_CLOSED && event->error)) {
        snprintf(text, IRR_NARRATION_BYTES, "%s", event->text);
    } else {
        return false;
    }
    return true;
}
