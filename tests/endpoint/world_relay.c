/* A relay of one room, with no limits and no grace period of its own. */
#include "tests/endpoint/world.h"

#include "proto/links/choice.h"

#define PING_INTERVAL_NS IRR_SECOND

static void write_outbox(world_t *world, int seat)
{
    irr_ledger_t *ledger = &world->seats[seat].ledger;
    irr_reader_t message;
    while (world->seats[seat].is_online &&
           irr_mailbox_next(&ledger->outbox, &ledger->written_bytes, &message)) {
        world_deliver(&world->lines[seat], message.at, irr_unread(&message));
    }
}

static void send_body(world_t *world, int to, uint8_t type, int from, const irr_writer_t *body)
{
    assert_true(irr_ledger_send(&world->seats[to].ledger, type, from, world->now_ns, body->start,
                                irr_written(body)));
    write_outbox(world, to);
}

static void send_fields(world_t *world, int to, uint8_t type, const irr_field_t *fields,
                        const void *record)
{
    uint8_t bytes[IRR_MAX_CONTROL_BYTES];
    irr_writer_t body = irr_writer(bytes, sizeof bytes);
    irr_fields_write(&body, fields, record);
    send_body(world, to, type, IRRELAY_NO_SEAT, &body);
}

/* ---- What a link's half may ask ---- */

static void send_on_link(world_t *world, int from, int to, irr_reader_t payload)
{
    static uint8_t bytes[IRR_MAX_WIRE_BYTES];
    irr_writer_t body = irr_writer(bytes, sizeof bytes);
    irr_write_u8(&body, (uint8_t)world->link->channel);
    irr_write_varint(&body, world->room.epoch);
    irr_write_bytes(&body, payload.at, irr_unread(&payload));
    send_body(world, to, IRR_LINK, from, &body);
    if (world->observe) {
        world->observe(world, from, to, (uint8_t)world->link->channel, payload);
    }
}

static void send_own(void *world, int to, const uint8_t *payload, size_t size)
{
    send_on_link(world, IRRELAY_NO_SEAT, to, irr_reader(payload, size));
}

static void forward(void *world, int to, const irr_link_message_t *message)
{
    send_on_link(world, message->seat, to, message->payload);
}

static void play(void *world, int to, int from, const irr_span_t *piece, int64_t shift_ns,
                 int64_t buffer_ns)
{
    (void)buffer_ns;
    static uint8_t bytes[IRR_MAX_WIRE_BYTES];
    irr_writer_t body = irr_writer(bytes, sizeof bytes);
    irr_span_write(&body, piece, shift_ns);
    send_body(world, to, IRR_PLAY, from, &body);
}

static void ignore_piece(void *world, bool is_cut_inside_unit)
{
    (void)world, (void)is_cut_inside_unit;
}

static void ignore_unit(void *world, const irr_unit_t *unit)
{
    (void)world, (void)unit;
}

static void ignore_notice(void *world, const char *sentence)
{
    (void)world, (void)sentence;
}

static void expel(void *world, int seat, int error, const char *reason)
{
    (void)world;
    fail_msg("seat %d was expelled with %d: %s", seat, error, reason);
}

static const irr_relay_calls_t calls = {
    .send = send_own,
    .forward = forward,
    .play = play,
    .count_piece = ignore_piece,
    .show = ignore_unit,
    .notice = ignore_notice,
    .expel = expel,
};

/* ---- The room ---- */

static void close_half(world_t *world)
{
    if (world->half) {
        world->link->relay->close(world->half, world->now_ns);
    }
    world->half = NULL;
}

static void open_half(world_t *world)
{
    world->link = irr_link_with_id((irrelay_link_t)world->room.link);
    world->host =
        (irr_relay_host_t){&calls, world, .protocol = irr_protocol_named(world->room.protocol)};
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        irr_endpoint_info_t *info = &world->infos_for_half[seat];
        *info = world->seats[seat].info;
        info->abilities |= world->skips_guard ? IRRELAY_CAN_TRUST : 0;
        world->host.seats[seat] = (irr_relay_seat_t){world->seats[seat].is_taken ? info : NULL,
                                                     &world->seats[seat].clock};
    }
    world->half = world->link ? world->link->relay->open(&world->host) : NULL;
}

static void choose_link(world_t *world, bool must_restart)
{
    irr_room_state_t room = {.epoch = world->room.epoch};
    int count = 0;
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const world_seat_t *seat = &world->seats[index];
        room.seats[index] = (irr_seat_state_t){seat->is_taken, !seat->is_online, seat->info};
        count += seat->is_taken;
    }
    irr_choose_link(&room);
    if (world->lie && count > 1) {
        world->lie(&room);
    }
    bool restarts = must_restart || room.link != world->room.link ||
                    strcmp(room.protocol, world->room.protocol) != 0;
    if (restarts) {
        close_half(world);
        room.epoch++;
    }
    world->room = room;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (world->seats[seat].is_taken) {
            send_fields(world, seat, IRR_ROOM, irr_room_fields, &room);
        }
    }
    if (restarts) {
        open_half(world);
    }
}

static void set_online(world_t *world, int seat, bool is_online)
{
    world->seats[seat].is_online = is_online;
    write_outbox(world, seat);
    if (world->half && world->link->relay->set_online) {
        world->link->relay->set_online(world->half, world->now_ns, seat, is_online);
    }
}

void world_relay_lose(world_t *world, int seat)
{
    if (world->seats[seat].is_online) {
        set_online(world, seat, false);
    }
}

void world_relay_forget(world_t *world, int seat)
{
    if (!world->seats[seat].is_taken) {
        return;
    }
    close_half(world);
    irr_mailbox_free(&world->seats[seat].ledger.outbox);
    world->seats[seat] = (world_seat_t){0};
    choose_link(world, true);
}

int64_t world_relay_ping(world_t *world)
{
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        world_seat_t *seat = &world->seats[index];
        if (seat->is_online) {
            const irr_ping_t ping = {++seat->pings, (uint64_t)(2 * world->lines[index].delay_ns)};
            send_fields(world, index, IRR_PING, irr_ping_fields, &ping);
        }
    }
    return world->now_ns + PING_INTERVAL_NS;
}

/* ---- Messages ---- */

static void take_hello(world_t *world, int index, const irr_message_t *message)
{
    world_seat_t *seat = &world->seats[index];
    irr_hello_t hello = {0};
    assert_true(irr_fields_read(message->body, irr_hello_fields, &hello));
    bool resumes = seat->is_taken && hello.resume_token[0];
    if (resumes) {
        assert_true(irr_ledger_resume(&seat->ledger, message->ack));
    } else {
        world_relay_forget(world, index);
        *seat = (world_seat_t){.is_taken = true, .is_online = true, .info = hello.endpoint};
    }
    uint8_t bytes[IRR_MAX_CONTROL_BYTES];
    irr_writer_t writer = irr_writer(bytes, sizeof bytes);
    irr_message_write_head(
        &writer, &(irr_message_t){IRR_WELCOME, index, 0, seat->ledger.received, world->now_ns});
    irr_fields_write(&writer, irr_welcome_fields,
                     &(irr_welcome_t){IRR_WIRE_VERSION, resumes, .resume_token = "token"});
    world_deliver(&world->lines[index], bytes, irr_written(&writer));
    if (resumes) {
        set_online(world, index, true);
    } else {
        choose_link(world, true);
    }
}

static void take_announcement(world_t *world, int seat, const irr_message_t *message)
{
    irr_endpoint_info_t *info = &world->seats[seat].info;
    irr_announce_t announce = {0};
    assert_true(irr_fields_read(message->body, irr_announce_fields, &announce));
    memcpy(info->protocol, announce.protocol, sizeof info->protocol);
    if (announce.trust != IRR_TRUST_UNCHANGED) {
        info->abilities &= ~(uint64_t)IRRELAY_CAN_TRUST;
        info->abilities |= announce.trust == IRR_TRUST_GIVEN ? IRRELAY_CAN_TRUST : 0;
    }
    info->link = announce.link ? announce.link - 1 : info->link;
    choose_link(world, announce.trust != IRR_TRUST_UNCHANGED);
}

static void take_link_message(world_t *world, int seat, const irr_message_t *message)
{
    irr_link_message_t link_message = {seat, message->body, message->body};
    uint8_t channel = irr_read_u8(&link_message.payload);
    uint64_t epoch = irr_read_varint(&link_message.payload);
    if (world->observe) {
        world->observe(world, seat, IRRELAY_NO_SEAT, channel, link_message.payload);
    }
    if (world->half && channel == world->link->channel && epoch == world->room.epoch) {
        world->link->relay->message(world->half, world->now_ns, &link_message);
    }
}

static void take_signal(world_t *world, int seat, const irr_message_t *message)
{
    irr_span_t span;
    assert_true(irr_span_read(message->body, &world->span, &span));
    if (world->half && world->link->relay->signal) {
        world->link->relay->signal(world->half, world->now_ns, seat, &span);
    }
}

void world_relay_receive(world_t *world, int seat, const uint8_t *bytes, size_t size)
{
    irr_message_t message;
    assert_true(irr_message_read(&message, bytes, size));
    if (message.type == IRR_HELLO) {
        take_hello(world, seat, &message);
        return;
    }
    if (!world->seats[seat].is_online) {
        return;
    }
    assert_true(irr_ledger_receive(&world->seats[seat].ledger, &message));
    if (message.type == IRR_PING || message.type == IRR_BYE) {
        send_fields(world, seat, IRR_PONG, irr_pong_fields, &(irr_pong_t){0});
    }
    if (message.type == IRR_BYE) {
        world_relay_forget(world, seat);
    } else if (message.type == IRR_ANNOUNCE) {
        take_announcement(world, seat, &message);
    } else if (message.type == IRR_LINK) {
        take_link_message(world, seat, &message);
    } else if (message.type == IRR_SIGNAL) {
        take_signal(world, seat, &message);
    }
}
