#include "server/room/dispatch.h"

#include "server/room/admission.h"
#include "server/room/gate.h"
#include "server/room/link.h"
#include "server/room/member.h"
#include "server/room/monitor.h"
#include "server/room/rooms.h"
#include "server/room/warnings.h"

#include <inttypes.h>

/* A handler returns false if the body is malformed. The member's `heard_ns` is the time. */
typedef bool handler_t(member_t *member, const irr_message_t *message);

static bool on_ping(member_t *member, const irr_message_t *message)
{
    member_send_fields(member, IRR_PONG, irr_pong_fields,
                       &(irr_pong_t){(uint64_t)message->stamp_ns});
    return true;
}

static bool on_pong(member_t *member, const irr_message_t *message)
{
    irr_pong_t pong = {0};
    if (!irr_fields_read(message->body, irr_pong_fields, &pong) ||
        pong.ping_stamp_ns > (uint64_t)member->heard_ns) {
        return false;
    }
    /* A ping that waited for a new connection says nothing about this one. */
    if ((int64_t)pong.ping_stamp_ns >= member->connected_ns) {
        if (!member->is_measured) {
            member->clock = (irr_clock_t){0};
            member->is_measured = true;
        }
        irr_clock_sample(&member->clock, (int64_t)pong.ping_stamp_ns, message->stamp_ns,
                         member->heard_ns);
    }
    return true;
}

/* Returns whether the seat's trust has changed. */
static bool change_trust(irr_endpoint_info_t *seat, uint64_t change)
{
    uint64_t before = seat->abilities;
    if (change == IRR_TRUST_GIVEN) {
        seat->abilities |= IRRELAY_CAN_TRUST;
    } else if (change == IRR_TRUST_WITHDRAWN) {
        seat->abilities &= ~(uint64_t)IRRELAY_CAN_TRUST;
    }
    return seat->abilities != before;
}

static bool on_announce(member_t *member, const irr_message_t *message)
{
    irr_endpoint_info_t *seat = &member->endpoint;
    irr_announce_t announce = {0};
    if (!irr_fields_read(message->body, irr_announce_fields, &announce)) {
        return false;
    }
    /* Taking the protocol away would take the guard away too. */
    bool keeps_protocol =
        (announce.trust != IRR_TRUST_UNCHANGED || announce.link) && !announce.protocol[0];
    bool has_new_protocol = !keeps_protocol && strcmp(seat->protocol, announce.protocol) != 0;
    if (has_new_protocol) {
        memcpy(seat->protocol, announce.protocol, sizeof announce.protocol);
    }
    /* A link reads each seat's trust when it starts. */
    bool has_new_trust = change_trust(seat, announce.trust);
    bool has_new_link = announce.link && announce.link - 1 != seat->link;
    if (has_new_link) {
        seat->link = announce.link - 1;
    }
    if (has_new_protocol || has_new_trust || has_new_link) {
        room_choose_link(member->room, has_new_trust);
    }
    return true;
}

static bool on_report(member_t *member, const irr_message_t *message)
{
    member->report = (irr_report_t){0};
    return irr_fields_read(message->body, irr_report_fields, &member->report);
}

static bool on_bye(member_t *member, const irr_message_t *message)
{
    (void)message;
    member_send(member, IRR_ACK, IRRELAY_NO_SEAT, NULL, 0);
    member_expel(member, IRRELAY_OK, "It left.");
    return true;
}

static void pass_on(member_t *member, const irr_span_t *span)
{
    if (span->frames) {
        gate_frames(member, span->frames, span->count);
    }
    link_signal(member, span);
    if (member->room->listening) {
        warnings_hear_signal(member);
    }
}

static bool on_span(member_t *member, const irr_message_t *message)
{
    irr_span_t span;
    if (!irr_span_read(message->body, &member->rooms->span, &span)) {
        return false;
    }
    if (message->type == IRR_SIGNAL) {
        if (irr_span_start(&span) < member->signal_until_ns) {
            member_expel(member, IRRELAY_ERROR_ORDER, "The signal's time went backwards.");
            return true;
        }
        member->signal_until_ns = span.until_ns;
        pass_on(member, &span);
    } else if (member->room->listening) {
        warnings_hear_trace(member, &span);
    }
    if (span.count > 0) {
        member->room->active_ns = member->room->busy_ns = member->heard_ns;
    }
    monitor_signal(member, &span, message->body, member->heard_ns);
    return true;
}

static bool on_link(member_t *member, const irr_message_t *message)
{
    room_t *room = member->room;
    irr_reader_t data = message->body;
    uint8_t channel = irr_read_u8(&data);
    uint64_t epoch = irr_read_varint(&data);
    /* A message from before a restart is dropped. The ROOM that tells its sender is on its way. */
    bool is_current = epoch == room->epoch && member->role == IRRELAY_ROLE_SEAT;
    if (data.failed) {
        return false;
    }
    if (irr_unread(&data) > IRRELAY_MAX_MESSAGE_BYTES) {
        member_expel(member, IRRELAY_ERROR_TOO_BIG, "A link's message holds %d bytes at most.",
                     IRRELAY_MAX_MESSAGE_BYTES);
    } else if (channel == IRRELAY_CHANNEL_GATE) {
        room->busy_ns = member->heard_ns;
        gate_message(member, data.at, irr_unread(&data));
    } else if (is_current) {
        link_message(member, channel, &(irr_link_message_t){member->seat, data, message->body});
    }
    return true;
}

#define SEATS (1u << IRRELAY_ROLE_SEAT)
#define ANYONE (~0u)

static const struct {
    const char *name;
    unsigned roles;
    handler_t *handle;
} types[IRR_FIRST_OPTIONAL] = {
    [IRR_PING] = {"PING", ANYONE, on_ping},
    [IRR_PONG] = {"PONG", ANYONE, on_pong},
    [IRR_ACK] = {"ACK", ANYONE, NULL},
    [IRR_ANNOUNCE] = {"ANNOUNCE", SEATS, on_announce},
    [IRR_REPORT] = {"REPORT", SEATS, on_report},
    [IRR_BYE] = {"BYE", ANYONE, on_bye},
    [IRR_SIGNAL] = {"SIGNAL", SEATS, on_span},
    [IRR_TRACE] = {"TRACE", SEATS, on_span},
    [IRR_LINK] = {"LINK", SEATS | 1u << IRRELAY_ROLE_FEEDER, on_link},
};

static void dispatch(member_t *member, const irr_message_t *message)
{
    uint8_t type = message->type;
    if (!types[type].name) {
        member_expel(member, IRRELAY_ERROR_MALFORMED, "A member cannot send type 0x%02x.", type);
    } else if (!(types[type].roles & 1u << member->role)) {
        member_expel(member, IRRELAY_ERROR_REFUSED, "Sending %s needs a seat.", types[type].name);
    } else if (types[type].handle && !types[type].handle(member, message)) {
        member_expel(member, IRRELAY_ERROR_MALFORMED, "The %s is malformed.", types[type].name);
    }
}

static void on_message(void *owner, const irr_message_t *message, int64_t now_ns)
{
    member_t *member = owner;
    irr_ledger_t *ledger = &member->ledger;
    member->heard_ns = now_ns;
    if (!irr_ledger_receive(ledger, message)) {
        member_expel(member, IRRELAY_ERROR_ORDER,
                     "Expected number %" PRIu64 " with an ack up to %" PRIu64 ", but got %" PRIu64
                     " with %" PRIu64 ".",
                     ledger->received + 1, ledger->sent, message->number, message->ack);
        return;
    }
    if (message->type < IRR_FIRST_OPTIONAL) {
        dispatch(member, message);
    }
    if (irr_ledger_owes_ack(ledger)) {
        member_send(member, IRR_ACK, IRRELAY_NO_SEAT, NULL, 0);
    }
}

static void on_first_message(void *user, connection_t *connection, const irr_message_t *message)
{
    admit(user, connection, message);
}

static void on_violation(void *owner, int error, const char *reason)
{
    member_expel(owner, error, "%s", reason);
}

static void on_writable(void *owner)
{
    member_mark_dirty(owner);
}

static void on_lost(void *owner, bool has_left)
{
    member_disconnect(owner);
    if (has_left) {
        member_expel(owner, IRRELAY_OK, "It left.");
    }
}

const message_handler_t dispatch_handler = {
    .first_message = on_first_message,
    .message = on_message,
    .violation = on_violation,
    .writable = on_writable,
    .lost = on_lost,
};
