/* libirrelay, with a relay that may send anything. This file stands in for its transport. */
#include "client/lib/client.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

enum {
    NUMBERED, /* a type, a seat and a body, in an envelope that is in order */
    RAW,
    SEND,
    DROP,
    ACTIONS
};

struct transport {
    transport_events_t events;
    bool is_open;
};

int transport_new(transport_t **transport, uv_loop_t *loop, const irr_url_t *url,
                  const char *ca_file, transport_events_t events)
{
    (void)loop;
    (void)url;
    (void)ca_file;
    *transport = malloc(sizeof **transport);
    require(*transport);
    **transport = (transport_t){events};
    return 0;
}

void transport_free(transport_t *transport)
{
    free(transport);
}

void transport_connect(transport_t *transport)
{
    transport->is_open = true;
}

void transport_disconnect(transport_t *transport)
{
    transport->is_open = false;
}

void transport_time_out(transport_t *transport, int waited_ms)
{
    (void)waited_ms;
    transport->is_open = false;
    transport->events.ended(transport->events.user, IRRELAY_ERROR_TIMEOUT, "It timed out.");
}

bool transport_send(transport_t *transport, const uint8_t *message, size_t size)
{
    require(irr_message_read(&(irr_message_t){0}, message, size));
    return transport->is_open;
}

static void look_at(irrelay_client_t *client, const irrelay_event_t *event)
{
    fuzz_require_clean(event->text);
    require(event->seat >= IRRELAY_NO_SEAT && event->seat < IRRELAY_MAX_SEATS);
    fuzz_touch(event->data, event->data ? event->count : 0);
    fuzz_touch(event->edges, event->edges ? event->count * sizeof *event->edges : 0);
    fuzz_touch(event->frames, event->frames ? event->count * sizeof *event->frames : 0);
    const irrelay_room_t *room = irrelay_room(client);
    fuzz_require_clean(room->reason);
    fuzz_require_clean(irrelay_link_name(room->link));
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        fuzz_require_clean(room->seats >> seat & 1 ? irrelay_seat(client, seat)->name : "");
    }
}

static void deliver_numbered(irrelay_client_t *client, irr_reader_t *input)
{
    static uint8_t bytes[IRR_MAX_WIRE_BYTES];
    const irr_ledger_t *ledger = &client->line.ledger;
    irr_message_t head = {irr_read_u8(input), .number = ledger->received + 1, .ack = ledger->acked};
    head.seat = irr_read_u8(input);
    irr_reader_t body = fuzz_take(input);
    irr_writer_t writer = irr_writer(bytes, sizeof bytes);
    irr_message_write_head(&writer, &head);
    irr_write_bytes(&writer, body.at, irr_unread(&body));
    client->line.transport->events.received(client, bytes, irr_written(&writer));
}

static void act(irrelay_client_t *client, irr_reader_t *input)
{
    transport_t *transport = client->line.transport;
    int action = irr_read_u8(input) % ACTIONS;
    transport->events.writable(client);
    if (action == NUMBERED) {
        deliver_numbered(client, input);
    } else if (action == RAW) {
        irr_reader_t message = fuzz_take(input);
        transport->events.received(client, message.at, irr_unread(&message));
    } else if (action == SEND) {
        irrelay_send_message(client, IRRELAY_CHANNEL_ROLLBACK, "x", 1);
    } else {
        transport_time_out(transport, 0);
    }
}

void fuzz_one(irr_reader_t input)
{
    irrelay_client_t *client = NULL;
    const irrelay_config_t config = {.size = sizeof config, .url = "ws://127.0.0.1/r/x"};
    require(irrelay_open(&config, &client) == 0);
    while (irr_unread(&input) > 0 && client->line.transport->is_open) {
        act(client, &input);
        for (const irrelay_event_t *event; irrelay_poll(client, &event, 0) > 0;) {
            look_at(client, event);
        }
    }
    irrelay_close(client);
}

static void put(irr_writer_t *seed, uint8_t type, const irr_field_t *fields, const void *record)
{
    uint8_t bytes[IRR_MAX_CONTROL_BYTES];
    irr_writer_t body = irr_writer(bytes, sizeof bytes);
    if (fields) {
        irr_fields_write(&body, fields, record);
    } else if (record) {
        irr_span_write(&body, record, 0);
    } else {
        irr_write_bytes(&body, "\0\1{}", 4);
    }
    irr_write_bytes(seed, (uint8_t[]){NUMBERED, type, type != IRR_WELCOME}, 3);
    fuzz_put(seed, bytes, irr_written(&body));
}

void fuzz_seeds(void)
{
    const irrelay_edge_t edges[] = {{100, 1, true}, {90000, 1, false}};
    const irr_span_t spans[] = {{edges, NULL, 2, IRR_MS}, {NULL, &(irrelay_frame_t){5}, 1, 9}};
    for (uint64_t link = IRRELAY_LINK_STREAM; link <= IRRELAY_LINK_ROLLBACK; link++) {
        irr_writer_t *seed = seed_begin();
        put(seed, IRR_WELCOME, irr_welcome_fields, &(irr_welcome_t){1, 0, 30000, "token"});
        put(seed, IRR_ROOM, irr_room_fields,
            &(irr_room_state_t){link, 1, 1, "tcg", "why", {{1, 0, {"a"}}, {1, 0, {"b"}}}});
        put(seed, IRR_PING, irr_ping_fields, &(irr_ping_t){1, 2, 3, -4, 5});
        put(seed, IRR_NOTICE, irr_notice_fields, &(irr_notice_t){-1, "A sentence."});
        put(seed, IRR_PLAY, NULL, &spans[link % 2]);
        put(seed, IRR_TRACE, NULL, &spans[link % 2]);
        put(seed, IRR_LINK, NULL, NULL);
        put(seed, IRR_UNIT, NULL, NULL);
        irr_write_bytes(seed, (uint8_t[]){SEND, DROP}, 2);
        put(seed, IRR_WELCOME, irr_welcome_fields, &(irr_welcome_t){1, link % 2});
        seed_end();
    }
}
