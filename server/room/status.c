#include "server/room/status.h"

#include "proto/protocols/raw/raw.h"
#include "server/room/link.h"
#include "server/room/member.h"
#include "server/room/monitor.h"

#include <cJSON.h>
#include <stdlib.h>

/* Building the list holds up the players, so a large relay shows only its newest rooms. */
#define MAX_LISTED_ROOMS 500

static void add_ms(cJSON *object, const char *key, int64_t time_ns)
{
    int64_t time_us = time_ns / IRR_US;
    cJSON_AddNumberToObject(object, key, (double)time_us / 1000);
}

static void add_names(cJSON *object, const char *key, uint64_t bits, const char *const *names)
{
    cJSON *array = cJSON_AddArrayToObject(object, key);
    for (unsigned bit = 0; array && names[bit]; bit++) {
        if (bits >> bit & 1) {
            cJSON_AddItemToArray(array, cJSON_CreateString(names[bit]));
        }
    }
}

static cJSON *describe_seat(const member_t *member, int64_t now_ns)
{
    static const char *const letters[] = {"A", "B", "C", "D", NULL};
    static const char *const abilities[] = {"pause", "rewind", "infrared", "multi16",
                                            "gate",  "trust",  NULL};
    const irr_protocol_t *found = link_protocol_of(member->room, member->seat);
    cJSON *seat = cJSON_CreateObject();
    cJSON_AddStringToObject(seat, "seat", letters[member->seat]);
    cJSON_AddStringToObject(seat, "name", member->endpoint.name);
    cJSON_AddStringToObject(seat, "kind", member->endpoint.kind);
    cJSON_AddStringToObject(seat, "game", member->endpoint.game);
    cJSON_AddStringToObject(seat, "protocol", found ? found->name : member->endpoint.protocol);
    add_names(seat, "abilities", member->endpoint.abilities, abilities);
    cJSON_AddBoolToObject(seat, "offline", !member->connection);
    add_ms(seat, "round_trip_ms", member->clock.round_trip_ns);
    add_ms(seat, "jitter_ms", member->clock.jitter_ns);
    add_ms(seat, "offset_ms", irr_clock_offset(&member->clock, now_ns));
    cJSON_AddNumberToObject(seat, "drift_ppm", (double)member->clock.drift_ppb / 1000);
    add_ms(seat, "buffer_ms", member->buffer_ns);
    cJSON_AddNumberToObject(seat, "rollbacks", (double)member->report.rollbacks);
    add_ms(seat, "waited_ms", (int64_t)(member->report.waited_ns & INT64_MAX));
    add_names(seat, "waiting_for", member->report.waiting_for, letters);
    return seat;
}

/* Tells one life of the relay, and so of its clock, from another. */
static void add_run(cJSON *object, const rooms_t *rooms)
{
    char run[8];
    snprintf(run, sizeof run, "%07x", (unsigned)(rooms->runtime->start_ns & 0xFFFFFFF));
    cJSON_AddStringToObject(object, "run", run);
}

/* The protocol that the link is for, or else one that a seat was heard to speak; or NULL. */
static const irr_protocol_t *protocol_in_use(const room_t *room)
{
    const irr_protocol_t *protocol = room->protocol;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS && !protocol; seat++) {
        if (room->seats[seat]) {
            protocol = link_protocol_of(room, seat);
            protocol =
                protocol ? protocol : irr_protocol_named(room->seats[seat]->endpoint.protocol);
            protocol = protocol == &irr_raw ? NULL : protocol;
        }
    }
    return protocol;
}

static cJSON *describe_room(const room_t *room, int64_t now_ns)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddNumberToObject(object, "t_ns", (double)now_ns);
    cJSON_AddStringToObject(object, "room", room->name);
    cJSON_AddStringToObject(object, "link", irrelay_link_name(room->link));
    cJSON_AddStringToObject(object, "protocol", room_protocol_name(room));
    const irr_protocol_t *protocol = protocol_in_use(room);
    if (protocol) {
        cJSON_AddStringToObject(object, "title", protocol->title);
    }
    cJSON_AddStringToObject(object, "reason", room->reason);
    cJSON_AddNumberToObject(object, "watchers", (double)room->watchers);
    cJSON_AddNumberToObject(object, "feeders", (double)(room->unseated - room->watchers));
    if (room->active_ns) {
        add_ms(object, "quiet_ms", now_ns - room->active_ns);
    }
    cJSON *seats = cJSON_AddArrayToObject(object, "seats");
    for (int seat = 0; seats && seat < IRRELAY_MAX_SEATS; seat++) {
        if (room->seats[seat]) {
            cJSON_AddItemToArray(seats, describe_seat(room->seats[seat], now_ns));
        }
    }
    return object;
}

static char *print(cJSON *object)
{
    char *text = cJSON_PrintUnformatted(object);
    cJSON_Delete(object);
    return text;
}

void status_show(room_t *room, member_t *only)
{
    if (room->watchers == 0) {
        return;
    }
    cJSON *object = describe_room(room, rooms_now(room->rooms));
    add_run(object, room->rooms);
    char *json = print(object);
    if (json) {
        monitor_status(room, only, json);
    }
    free(json);
}

char *status_of_relay(const rooms_t *rooms, const metrics_t *metrics)
{
    int64_t now_ns = rooms_now(rooms);
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "version", IRRELAY_VERSION);
    add_ms(object, "uptime_ms", now_ns);
    cJSON_AddBoolToObject(object, "draining", rooms->is_draining);
    cJSON *figures = cJSON_AddObjectToObject(object, "metrics");
#define GAUGE(name, help) cJSON_AddNumberToObject(figures, #name, (double)metrics->name);
#define TOTAL(name, help) cJSON_AddNumberToObject(figures, #name, (double)metrics->totals.name);
    GAUGES(GAUGE)
    TOTALS(TOTAL)
#undef GAUGE
#undef TOTAL
    cJSON *listed = cJSON_AddArrayToObject(object, "rooms");
    list_t *node = rooms->list.previous;
    for (int i = 0; listed && i < MAX_LISTED_ROOMS && node != &rooms->list; i++) {
        const room_t *room = LIST_OWNER(node, room_t, node);
        if (!list_is_empty(&room->members)) {
            cJSON_AddItemToArray(listed, describe_room(room, now_ns));
        }
        node = node->previous;
    }
    return print(object);
}
