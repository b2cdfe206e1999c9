/* Turns the inbox into events, and keeps the room as the caller has seen it so far. */
#include "proto/client/state.h"

#include "proto/base/text.h"

/* A unit that has missed its time starts this soon instead, so that it can still be begun. */
#define LATE_LEAD_NS (4 * IRR_MS)

typedef enum {
    SKIPPED,
    TAKEN,
    MALFORMED,
} outcome_t;

static void publish_room(view_t *view, int own_seat)
{
    const irr_room_state_t *state = &view->state;
    view->room =
        (irrelay_room_t){own_seat, (irrelay_link_t)state->link, state->protocol, state->reason,
                         0,        (uint32_t)state->watchers};
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const irr_endpoint_info_t *endpoint = &state->seats[seat].endpoint;
        view->room.seats |= state->seats[seat].taken ? 1u << seat : 0;
        view->seats[seat] = (irrelay_seat_t){endpoint->name,      endpoint->kind,
                                             endpoint->game,      endpoint->protocol,
                                             endpoint->abilities, state->seats[seat].offline != 0};
    }
}

void irr_view_reset(view_t *view, int seat)
{
    view->state = (irr_room_state_t){0};
    publish_room(view, seat);
}

static outcome_t take_welcome(view_t *view, const irr_message_t *message)
{
    irr_welcome_t welcome = {0};
    irr_fields_read(message->body, irr_welcome_fields, &welcome);
    irr_text_copy(view->text, sizeof view->text, welcome.new_room);
    view->joins++;
    irr_view_reset(view, message->seat);
    view->event.type = IRRELAY_EVENT_JOINED;
    view->event.restarted = view->joins > 1;
    return TAKEN;
}

static outcome_t take_room(view_t *view, const irr_message_t *message)
{
    irr_room_state_t state = {0};
    if (!irr_fields_read(message->body, irr_room_fields, &state)) {
        return MALFORMED;
    }
    view->event.type = IRRELAY_EVENT_ROOM;
    view->event.restarted = state.epoch != view->state.epoch;
    view->state = state;
    publish_room(view, view->room.seat);
    return TAKEN;
}

static outcome_t take_notice(view_t *view, const irr_message_t *message, irrelay_event_type_t type)
{
    irr_notice_t notice = {0};
    if (!irr_fields_read(message->body, irr_notice_fields, &notice)) {
        return MALFORMED;
    }
    memcpy(view->text, notice.text, sizeof notice.text);
    view->event.type = type;
    view->event.error = (int)notice.error;
    view->is_closed = type == IRRELAY_EVENT_CLOSED;
    return TAKEN;
}

static outcome_t take_span(view_t *view, const irr_message_t *message, irr_span_t *span)
{
    if (message->seat == IRRELAY_NO_SEAT || !irr_span_read(message->body, &view->span, span)) {
        return MALFORMED;
    }
    view->event.type = IRRELAY_EVENT_TRACE;
    view->event.edges = span->edges;
    view->event.frames = span->frames;
    view->event.count = span->count;
    return span->count ? TAKEN : SKIPPED;
}

/* The relay's estimate of the line can be wrong, so the last word on a unit's time is ours. */
static outcome_t take_play(view_t *view, const irr_message_t *message, int64_t now_ns)
{
    irr_span_t span;
    outcome_t outcome = take_span(view, message, &span);
    if (outcome != TAKEN) {
        return outcome;
    }
    int64_t start_ns = irr_span_start(&span);
    int64_t late_ns = irr_playout_shift(&view->playouts[message->seat], start_ns, span.until_ns,
                                        irr_max(start_ns, now_ns + LATE_LEAD_NS), 0);
    for (size_t i = 0; i < span.count; i++) {
        *(span.edges ? &view->span.edges[i].time_ns : &view->span.frames[i].time_ns) += late_ns;
    }
    view->event.type = span.edges ? IRRELAY_EVENT_EDGES : IRRELAY_EVENT_FRAMES;
    view->event.late_ns = late_ns;
    return TAKEN;
}

static outcome_t take_link(view_t *view, const irr_message_t *message)
{
    irr_reader_t body = message->body;
    view->event.type = IRRELAY_EVENT_MESSAGE;
    view->event.channel = irr_read_u8(&body);
    irr_read_varint(&body); /* the epoch: the relay sends none that is out of date */
    view->event.data = body.at;
    view->event.count = irr_unread(&body);
    return body.failed ? MALFORMED : TAKEN;
}

static outcome_t take_json(view_t *view, const irr_message_t *message, irrelay_event_type_t type)
{
    irr_text_clean(view->text, sizeof view->text, message->body.at, irr_unread(&message->body));
    view->event.type = type;
    return TAKEN;
}

static outcome_t take(view_t *view, const irr_message_t *message, int64_t now_ns)
{
    irr_span_t span;
    switch (message->type) {
    case IRR_WELCOME:
        return take_welcome(view, message);
    case IRR_ROOM:
        return take_room(view, message);
    case IRR_PLAY:
        return take_play(view, message, now_ns);
    case IRR_TRACE:
        return take_span(view, message, &span);
    case IRR_LINK:
        return take_link(view, message);
    case IRR_UNIT:
        return take_json(view, message, IRRELAY_EVENT_UNIT);
    case IRR_STATUS:
        return take_json(view, message, IRRELAY_EVENT_STATUS);
    case IRR_NOTICE:
        return take_notice(view, message, IRRELAY_EVENT_NOTICE);
    case INBOX_OFFLINE:
        return take_notice(view, message, IRRELAY_EVENT_OFFLINE);
    case INBOX_RESUMED:
        return take_notice(view, message, IRRELAY_EVENT_RESUMED);
    case INBOX_CLOSED:
        return take_notice(view, message, IRRELAY_EVENT_CLOSED);
    default:
        return SKIPPED;
    }
}

const irrelay_event_t *irr_client_next_event(irrelay_client_t *client)
{
    view_t *view = &client->view;
    irr_reader_t bytes;
    irr_message_t message;
    for (size_t size = 0; !view->is_closed && irr_mailbox_next(&client->inbox, &size, &bytes);
         size = 0) {
        /* Flushing may move the inbox while the caller still holds the event. */
        memcpy(view->message, bytes.at, irr_unread(&bytes));
        irr_mailbox_drop(&client->inbox, size);
        irr_message_read(&message, view->message, irr_unread(&bytes));
        view->text[0] = '\0';
        view->event = (irrelay_event_t){
            .seat = message.seat, .text = view->text, .stamp_ns = message.stamp_ns};
        outcome_t outcome = take(view, &message, irr_client_now_ns(client));
        if (outcome == TAKEN) {
            return &view->event;
        }
        if (outcome == MALFORMED) {
            irr_line_close(client, IRRELAY_ERROR_MALFORMED, "The relay sent a malformed message.");
        }
    }
    return NULL;
}

bool irr_client_has_input(const irrelay_client_t *client)
{
    return irr_mailbox_size(&client->inbox) > 0;
}

bool irr_client_is_finished(const irrelay_client_t *client)
{
    return client->view.is_closed;
}

const irr_room_state_t *irr_client_room(const irrelay_client_t *client)
{
    return &client->view.state;
}

const irrelay_room_t *irrelay_room(const irrelay_client_t *client)
{
    return &client->view.room;
}

const irrelay_seat_t *irrelay_seat(const irrelay_client_t *client, int seat)
{
    bool is_taken = seat >= 0 && seat < IRRELAY_MAX_SEATS && client->view.room.seats >> seat & 1;
    return is_taken ? &client->view.seats[seat] : NULL;
}
