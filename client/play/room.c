/* The player's place in a room: which link runs, and where the client's events go. */
#include "client/play/link_gate.h"
#include "client/play/link_stand_in.h"
#include "client/play/program.h"
#include "client/play/session.h"

#include <stdio.h>
#include <stdlib.h>

#include <uv.h>

/* A flood of events must not keep the console from running. */
#define MAX_EVENTS_AT_ONCE 256

const link_class_t *const session_links[] = {
    &link_stream,
    &link_rollback,
    &link_stand_in,
    NULL,
};

const accessory_class_t *const session_accessories[] = {
    &accessory_gate,
    NULL,
};

/* ---- Links ---- */

/* A link's figures outlive it: the partner may well be the first to leave. */
static void keep_stats(session_t *session, void (*add)(void *self, cJSON *stats), void *self)
{
    cJSON *stats = add ? cJSON_CreateObject() : NULL;
    if (stats) {
        add(self, stats);
        session->link_stats = session_merge_stats(session->link_stats, stats);
    }
}

static void close_link(session_t *session)
{
    const link_class_t *class = session->link_class;
    if (!class) {
        return;
    }
    keep_stats(session, class->stats, session->link);
    class->close(session->link);
    session->link_class = NULL;
    session->player.console->port = (port_t){0};
    player_wait_for(&session->player, 0);
}

/* The relay applies the same rule, but it is our save that is at stake. */
static bool needs_trust(const player_t *player, irrelay_link_t link)
{
    return link != IRRELAY_LINK_NONE && link != IRRELAY_LINK_STAND_IN && player->protocol &&
           player->protocol->needs_guard && !player->trust;
}

static void explain_trust(player_t *player, irrelay_link_t link)
{
    player_say(player,
               "%s lets a partner write to your save, and the %s link cannot guard it; "
               "add --trust if you trust everyone in the room",
               player->protocol->title, irrelay_link_name(link));
}

static const link_class_t *choose_link(session_t *session, irrelay_link_t link)
{
    player_t *player = &session->player;
    if (needs_trust(player, link)) {
        explain_trust(player, link);
        return &link_alone;
    }
    if (link == IRRELAY_LINK_ROLLBACK && player->no_pause) {
        player_say(player, "the room is on the rollback link, which --no-pause rules out");
        return &link_alone;
    }
    for (const link_class_t *const *class = session_links; *class; class ++) {
        if ((*class)->link == link) {
            return *class;
        }
    }
    return &link_alone;
}

static void change_link(session_t *session, irrelay_link_t link)
{
    player_t *player = &session->player;
    close_link(session);
    player_set_pace(player, irrelay_now_ns());
    session->link_class = choose_link(session, link);
    session->link = session->link_class->open(player);
    if (!session->link) {
        session->link_class = &link_alone;
        session->link = link_alone.open(player);
    }
    if (session->link_class != &link_alone) {
        session->last_link = link;
    }
}

/* Replaces a link that has outlasted the room's choice of it, once it is ready to go. A link
 * that talks in messages cannot be kept waiting, for it would miss its first ones. */
static void release_link(session_t *session)
{
    const link_class_t *class = session->link_class;
    bool can_wait =
        session->room_link == IRRELAY_LINK_NONE || session->room_link == IRRELAY_LINK_STREAM;
    if (class->stays && class->link != session->room_link &&
        !(can_wait && class->stays(session->link))) {
        change_link(session, session->room_link);
    }
}

/* Only the opening of a conversation counts. Somewhere in the middle of an unknown one, a few
 * pulses are bound to look like some protocol's greeting, and a stand-in would be the end of that
 * game. */
static void recognise(void *user, const irr_unit_t *unit)
{
    session_t *session = user;
    player_t *player = &session->player;
    const irr_protocol_t *protocol = irr_protocol_named(unit->protocol);
    if (unit->error || !protocol || !protocol->stand_in) {
        session->unknown_until_ns = unit->end_ns + CONVERSATION_GAP_NS;
    } else if (unit->start_ns >= session->unknown_until_ns && !player->protocol && player->client) {
        player->protocol = protocol;
        irrelay_announce(player->client, protocol->name);
    }
}

/* ---- Events ---- */

static void tell_who_left(session_t *session)
{
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const irrelay_seat_t *seat = irrelay_seat(session->player.client, index);
        char *name = session->names[index];
        if (!seat && name[0]) {
            player_say(&session->player, "%s has left", name);
        }
        snprintf(name, sizeof(session->names[index]), "%s", seat ? seat->name : "");
    }
}

static void narrate(session_t *session, const irrelay_event_t *event)
{
    switch (event->type) {
    case IRRELAY_EVENT_NOTICE:
        player_say(&session->player, "%s", event->text);
        return;
    case IRRELAY_EVENT_CLOSED:
        player_say(&session->player, "playing on alone: %s", event->text);
        session->failed = true;
        return;
    case IRRELAY_EVENT_ROOM:
        tell_who_left(session);
        break;
    case IRRELAY_EVENT_OFFLINE:
    case IRRELAY_EVENT_RESUMED:
    case IRRELAY_EVENT_JOINED:
        session->offline = event->type == IRRELAY_EVENT_OFFLINE;
        break;
    default:
        break;
    }
    join_narrate(&session->join, session->player.client, event);
}

static void handle_event(session_t *session, const irrelay_event_t *event)
{
    player_t *player = &session->player;
    narrate(session, event);
    for (size_t i = 0; i < session->accessory_count; i++) {
        session->accessories[i].class->event(session->accessories[i].self, event);
    }
    bool closed = event->type == IRRELAY_EVENT_CLOSED;
    bool restarted = event->type == IRRELAY_EVENT_ROOM && event->restarted;
    const link_class_t *class = session->link_class;
    if (class->event && (class->stays || !restarted)) {
        class->event(session->link, event);
    }
    if (closed || restarted) {
        session->room_link = closed ? IRRELAY_LINK_NONE : irrelay_room(player->client)->link;
        if (!class->stays) {
            change_link(session, session->room_link);
        }
    }
    release_link(session);
    if (closed) {
        irrelay_close(player->client);
        player->client = NULL;
    }
}

void session_poll(session_t *session, int timeout_ms)
{
    player_t *player = &session->player;
    if (!player->client && timeout_ms > 0) {
        uv_sleep((unsigned)timeout_ms);
    }
    const irrelay_event_t *event;
    for (int i = 0; i < MAX_EVENTS_AT_ONCE && player->client &&
                    irrelay_poll(player->client, &event, i == 0 ? timeout_ms : 0) > 0;
         i++) {
        handle_event(session, event);
    }
    release_link(session);
    if (needs_trust(player, session->link_class->link)) {
        change_link(session, session->link_class->link);
    }
}

bool session_has_company(const session_t *session)
{
    const irrelay_client_t *client = session->player.client;
    return !client || __builtin_popcount(irrelay_room(client)->seats) >= session->seats_wanted;
}

/* ---- Entering and leaving ---- */

static int open_accessories(session_t *session)
{
    for (const accessory_class_t *const *class = session_accessories; *class; class ++) {
        accessory_t *accessory = &session->accessories[session->accessory_count];
        *accessory = (accessory_t){*class, NULL};
        int status = (*class)->open(&session->player, &session->join.config, &accessory->self);
        if (status != EXIT_SUCCESS) {
            return status;
        }
        session->accessory_count += accessory->self != NULL;
    }
    return EXIT_SUCCESS;
}

static void describe_endpoint(session_t *session)
{
    player_t *player = &session->player;
    irrelay_config_t *config = &session->join.config;
    config->kind = "emulator";
    config->game = player->console->title;
    config->protocol = player->protocol ? player->protocol->name : NULL;
    config->abilities |= player->console->abilities | (player->trust ? IRRELAY_CAN_TRUST : 0) |
                         (player->no_pause ? 0 : IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND);
    for (const link_class_t *const *class = session_links; *class; class ++) {
        if ((*class)->prepare) {
            (*class)->prepare(player, config);
        }
    }
}

/* Waits for the first word on the room, so that a wrong address fails before the game starts. */
static int join_room(session_t *session)
{
    player_t *player = &session->player;
    if (needs_trust(player, session->join.config.link)) {
        explain_trust(player, session->join.config.link);
        return EXIT_FAILURE;
    }
    int status = join_start(&session->join, &player->client);
    const irrelay_event_t *event;
    while (status == EXIT_SUCCESS && !join_interrupted()) {
        if (irrelay_poll(player->client, &event, 100) <= 0) {
            continue;
        }
        if (event->type == IRRELAY_EVENT_CLOSED) {
            status = failure(PROGRAM, "%s", event->text);
            irrelay_close(player->client);
            player->client = NULL;
            break;
        }
        handle_event(session, event);
        if (event->type == IRRELAY_EVENT_ROOM) {
            session->listener =
                irr_decoder_new(player->profile, (irr_unit_sink_t){recognise, session});
            break;
        }
    }
    return status;
}

int session_enter(session_t *session)
{
    describe_endpoint(session);
    change_link(session, IRRELAY_LINK_NONE);
    int status = open_accessories(session);
    return status == EXIT_SUCCESS && session->join.config.url ? join_room(session) : status;
}

void session_leave(session_t *session)
{
    session->player.done = true;
    close_link(session);
    for (size_t i = 0; i < session->accessory_count; i++) {
        const accessory_t *accessory = &session->accessories[i];
        keep_stats(session, accessory->class->stats, accessory->self);
        accessory->class->close(accessory->self);
    }
    session->accessory_count = 0;
    irr_decoder_free(session->listener);
    session->listener = NULL;
}
