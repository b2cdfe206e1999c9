#include "server/room/admission.h"

#include "proto/links/link.h"
#include "server/room/keys.h"
#include "server/base/log.h"
#include "server/room/member.h"
#include "server/room/rooms.h"

#include <inttypes.h>

static void send_welcome(rooms_t *rooms, connection_t *connection, const member_t *member,
                         irr_welcome_t *welcome)
{
    irr_message_t message = {IRR_WELCOME, IRRELAY_NO_SEAT, .stamp_ns = rooms_now(rooms)};
    welcome->version = IRR_WIRE_VERSION;
    if (member) {
        message.seat = member->seat;
        message.ack = member->ledger.received;
    }
    if (member && member_can_resume(member)) {
        welcome->grace_ms = (uint64_t)(irr_seconds(rooms->runtime->settings->grace_s) / IRR_MS);
        keys_sign_resume(rooms->secret, member->room->name, member->id, welcome->resume_token);
    }
    irr_writer_t writer = irr_writer(rooms->body, sizeof rooms->body);
    irr_message_write_head(&writer, &message);
    irr_fields_write(&writer, irr_welcome_fields, welcome);
    irr_mailbox_t frame = {0};
    if (irr_mailbox_push(&frame, writer.start, irr_written(&writer), NULL, 0)) {
        connection_write(connection, frame.bytes, irr_mailbox_size(&frame));
    }
    irr_mailbox_free(&frame);
}

/* Closes the connection unless the key `is_right`, and the address has tries left. */
static bool check_key(connection_t *connection, bool is_right, const char *advice)
{
    if (!peer_may_try_key(&connection->all->peers, connection->peer)) {
        connection_close(connection, IRRELAY_ERROR_LIMIT,
                         "Too many wrong keys from your address. Wait a minute.");
        return false;
    }
    if (!is_right) {
        peer_tried_wrong_key(&connection->all->peers, connection->peer);
        connection_close(connection, IRRELAY_ERROR_KEY, "%s", advice);
    }
    return is_right;
}

static bool may_create(connection_t *connection, const irr_hello_t *hello)
{
    const char *token = connection->all->runtime->settings->create_token;
    return !token || check_key(connection, keys_equal(hello->operator_token, token),
                               "Creating a room here needs the operator's token.");
}

static void make_private_room(rooms_t *rooms, connection_t *connection, const irr_hello_t *hello)
{
    room_keys_t keys;
    if (!may_create(connection, hello)) {
        return;
    }
    if (!keys_make(&keys, connection->all->runtime->settings->create_token)) {
        connection_close(connection, IRRELAY_ERROR_REFUSED, "The relay has no random numbers.");
        return;
    }
    irr_welcome_t welcome = {0};
    snprintf(welcome.new_room, sizeof welcome.new_room,
             "{\"room\":\"%s\",\"seat_key\":\"%s\",\"watcher_key\":\"%s\",\"feeder_key\":\"%s\"}",
             keys.room, keys.seat, keys.watcher, keys.feeder);
    send_welcome(rooms, connection, NULL, &welcome);
    connection_close(connection, IRRELAY_OK, "The room is made.");
}

/* The member that an earlier connection of the same client left behind, or NULL. The role must be
 * the same, or a watcher's key would be enough to replace a seat. */
static member_t *find_instance(const room_t *room, const irr_hello_t *hello)
{
    if (!room || !hello->instance[0]) {
        return NULL;
    }
    LIST_EACH (node, &room->members) {
        member_t *member = LIST_OWNER(node, member_t, node);
        if (member->role == hello->role && strcmp(member->instance, hello->instance) == 0) {
            return member;
        }
    }
    return NULL;
}

/* Returns true if the HELLO has been answered, by resuming or by closing the connection. */
static bool try_resume(connection_t *connection, member_t *member, const irr_hello_t *hello,
                       uint64_t ack)
{
    rooms_t *rooms = member->rooms;
    char token[KEY_TEXT_BYTES];
    keys_sign_resume(rooms->secret, member->room->name, member->id, token);
    if (member->is_leaving || !member_can_resume(member) ||
        !keys_equal(token, hello->resume_token)) {
        return false;
    }
    if (!irr_ledger_resume(&member->ledger, ack)) {
        connection_close(connection, IRRELAY_ERROR_ORDER,
                         "Cannot resume after message %" PRIu64 ".", ack);
        return true;
    }
    rooms->runtime->totals.resumes_total++;
    log_event(rooms->runtime, LOG_INFO, "resumed", "room", member->room->name, "name",
              member->endpoint.name, "address", connection->peer->address, NULL);
    member_connect(member, connection);
    send_welcome(rooms, connection, member, &(irr_welcome_t){.resumed = true});
    room_presence_changed(member->room, member);
    return true;
}

static bool may_enter(rooms_t *rooms, connection_t *connection, const room_t *room,
                      const irr_hello_t *hello)
{
    const char *create_token = connection->all->runtime->settings->create_token;
    if (hello->resume_only) {
        connection_close(connection, IRRELAY_OK, "There is no place to resume.");
        return false;
    }
    if (rooms->is_draining) {
        connection_close(connection, IRRELAY_ERROR_SHUTDOWN, "The relay is shutting down.");
        return false;
    }
    if (keys_is_key(hello->key) && keys_resembles_private(connection->room)) {
        connection_close(connection, IRRELAY_ERROR_KEY,
                         "The link is damaged: its room's name is not that of a private room. "
                         "Copy the whole link again.");
        return false;
    }
    if (!keys_is_private(connection->room)) {
        return room || may_create(connection, hello);
    }
    const char *advice =
        hello->key[0] ? "That key does not open this room for this role. Ask for the right link."
                      : "This room is private. Use the whole link, with its #key=.";
    return check_key(connection,
                     keys_admit(connection->room, hello->key, hello->role, create_token), advice);
}

static int pick_seat(const room_t *room, const irr_hello_t *hello)
{
    int picked = IRRELAY_NO_SEAT;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        bool allowed = !hello->seats || hello->seats & 1u << seat;
        if (allowed && !room->seats[seat] &&
            (picked == IRRELAY_NO_SEAT || hello->favourite_seat == (uint64_t)seat + 1)) {
            picked = seat;
        }
    }
    return picked;
}

static void warn_if_not_private(member_t *member, const irr_hello_t *hello)
{
    const char *room = member->room->name;
    if (hello->key[0] && !keys_is_private(room)) {
        member_notice(member, IRRELAY_OK,
                      "This room is not private, so your key was not used. Anyone who knows its "
                      "name can join. To keep others out, make a private room.");
    } else if (keys_has_private_prefix(room) && keys_resembles_private(room)) {
        member_notice(member, IRRELAY_OK,
                      "This room is not private, though its name looks like a private room's. If "
                      "you were sent a link, copy the whole of it again.");
    }
}

static void join(connection_t *connection, room_t *room, const irr_hello_t *hello, int64_t stamp_ns)
{
    rooms_t *rooms = room->rooms;
    bool wants_seat = hello->role == IRRELAY_ROLE_SEAT;
    int seat = wants_seat ? pick_seat(room, hello) : IRRELAY_NO_SEAT;
    if (wants_seat && seat == IRRELAY_NO_SEAT) {
        connection_close(connection, IRRELAY_ERROR_ROOM_FULL,
                         "The room is full: %s taken. Use another room, or watch this one.",
                         hello->seats ? "the seat you asked for is" : "all four seats are");
        return;
    }
    if (!wants_seat && room->unseated >= rooms->runtime->settings->max_watchers) {
        connection_close(connection, IRRELAY_ERROR_ROOM_FULL,
                         "The room has no place for another watcher or feeder (--max-watchers).");
        return;
    }
    member_t *member = member_new(room, hello, seat, stamp_ns);
    if (!member) {
        connection_close(connection, IRRELAY_ERROR_NO_MEMORY, "The relay is out of memory.");
        return;
    }
    log_event(rooms->runtime, LOG_INFO, "joined", "room", room->name, "name", member->endpoint.name,
              "address", connection->peer->address, NULL);
    member_connect(member, connection);
    send_welcome(rooms, connection, member, &(irr_welcome_t){0});
    room_add(room, member);
    warn_if_not_private(member, hello);
}

static void enter(rooms_t *rooms, connection_t *connection, const irr_hello_t *hello,
                  const irr_message_t *message)
{
    room_t *room = room_find(rooms, connection->room);
    member_t *earlier = find_instance(room, hello);
    if ((earlier && try_resume(connection, earlier, hello, message->ack)) ||
        !may_enter(rooms, connection, room, hello)) {
        return;
    }
    if (earlier) {
        member_expel(earlier, IRRELAY_ERROR_REPLACED, "The same client joined again.");
        room_remove(room, earlier);
    }
    room = room ? room : room_new(rooms, connection->room);
    if (room) {
        join(connection, room, hello, message->stamp_ns);
    } else {
        connection_close(connection, IRRELAY_ERROR_LIMIT,
                         "The relay has no space for another room (--max-rooms). Try again later.");
    }
}

static bool is_known_link(uint64_t id)
{
    return id == IRRELAY_LINK_NONE || (id <= INT32_MAX && irr_link_with_id((irrelay_link_t)id));
}

void admit(rooms_t *rooms, connection_t *connection, const irr_message_t *message)
{
    irr_hello_t hello = {0};
    if (message->type != IRR_HELLO || message->number != 0) {
        connection_close(connection, IRRELAY_ERROR_ORDER, "The first message must be HELLO.");
    } else if (!irr_fields_read(message->body, irr_hello_fields, &hello)) {
        connection_close(connection, IRRELAY_ERROR_MALFORMED, "The HELLO is malformed.");
    } else if (hello.version != IRR_WIRE_VERSION) {
        connection_close(connection, IRRELAY_ERROR_VERSION,
                         "The client speaks wire version %" PRIu64
                         " and the relay version %d. Update the older one.",
                         hello.version, IRR_WIRE_VERSION);
    } else if (hello.role > IRRELAY_ROLE_MAKER || !is_known_link(hello.endpoint.link)) {
        connection_close(connection, IRRELAY_ERROR_VERSION,
                         "The relay does not know that role or link. Update the relay.");
    } else if (hello.role == IRRELAY_ROLE_MAKER) {
        make_private_room(rooms, connection, &hello);
    } else if (!connection->room[0]) {
        connection_close(connection, IRRELAY_ERROR_URL, "Join a room at /r/NAME.");
    } else {
        enter(rooms, connection, &hello, message);
    }
}
