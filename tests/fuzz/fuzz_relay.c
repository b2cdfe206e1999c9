/* irrelayd from whole messages inward: admission, rooms, links, the gate and the monitor, with
 * clients that may send anything. The linker puts this file in place of its clock and its writes.
 */
#include "server/room/dispatch.h"
#include "server/room/member.h"
#include "server/room/rooms.h"
#include "server/server.h"
#include "tests/fuzz/exchanges.h"

#define CLIENTS 8

enum {
    MESSAGE, /* a type, a stamp and a body, in an envelope that is in order */
    RAW,
    DROP,
    WAIT,
    ACTIONS
};

static server_t server;
static connection_t *connections[CLIENTS];
static uint64_t clock_ns;

uint64_t fake_hrtime(void) __asm__("__wrap_uv_hrtime");
bool fake_write(connection_t *connection, const uint8_t *frames,
                size_t size) __asm__("__wrap_connection_write");

uint64_t fake_hrtime(void)
{
    return clock_ns += IRR_US;
}

/* Whatever comes in, only sound messages go out. */
bool fake_write(connection_t *connection, const uint8_t *frames, size_t size)
{
    (void)connection;
    static irr_span_buffer_t buffer;
    const irr_mailbox_t written = {(uint8_t *)frames, size, 0, size};
    irr_reader_t bytes;
    for (size_t offset = 0; irr_mailbox_next(&written, &offset, &bytes);) {
        irr_message_t message;
        require(irr_unread(&bytes) <= IRR_MAX_WIRE_BYTES);
        require(irr_message_read(&message, bytes.at, irr_unread(&bytes)));
        bool is_span = message.type == IRR_PLAY || message.type == IRR_TRACE;
        require(!is_span || irr_span_read(message.body, &buffer, &(irr_span_t){0}));
    }
    return true;
}

static void drop(int client)
{
    if (connections[client]) {
        if (connections[client]->owner) {
            member_disconnect(connections[client]->owner);
        }
        connection_free(connections[client]);
        connections[client] = NULL;
    }
}

static void flush(void)
{
    do {
        rooms_flush(&server.rooms);
        for (int client = 0; client < CLIENTS; client++) {
            if (connections[client] && connections[client]->is_closing) {
                drop(client);
            }
        }
    } while (!list_is_empty(&server.rooms.dirty));
}

static void deliver(int client, bool is_raw, irr_reader_t *input)
{
    connection_t *connection = connections[client];
    if (!connection) {
        connection = connections[client] =
            connection_new(&server.connections, &(struct sockaddr_storage){.ss_family = AF_INET});
        connection->room[0] = client == CLIENTS - 1 ? 'b' : 'a';
    }
    member_t *member = connection->owner;
    irr_message_t message = {.number = member ? member->ledger.received + 1 : 0};
    if (!is_raw) {
        message.type = (uint8_t)irr_read_varint(input);
        message.stamp_ns = irr_read_time(input);
    }
    irr_reader_t bytes = message.body = fuzz_take(input);
    if (is_raw && !irr_message_read(&message, bytes.at, irr_unread(&bytes))) {
        return;
    }
    if (member) {
        dispatch_handler.message(member, &message, rooms_now(&server.rooms));
    } else {
        dispatch_handler.first_message(&server.rooms, connection, &message);
    }
}

static void let_time_pass(int client, irr_reader_t *input)
{
    clock_ns += irr_read_u8(input) * (uint64_t)(100 * IRR_MS);
    rooms_tick(&server.rooms, rooms_now(&server.rooms));
    member_t *member = connections[client] ? connections[client]->owner : NULL;
    if (member) {
        member->timer.timer_cb(&member->timer);
    }
}

static void start(uv_loop_t *loop)
{
    static settings_t settings;
    if (!settings.listen) {
        char *arguments[] = {"irrelayd", "--quiet", "--queue-bytes=16384", "--history-bytes=2000"};
        require(settings_read(&settings, IRR_COUNT(arguments), arguments) == OPTIONS_GO_ON);
        require(uv_loop_init(loop) == 0);
        server_init(&server, loop, &settings, NULL);
    }
    clock_ns = server.runtime.start_ns = server.rooms.last_member_id = 0;
}

/* Whatever happened, everything can be let go of. */
static void stop(void)
{
    LIST_EACH (node, &server.rooms.list) {
        room_dismiss(LIST_OWNER(node, room_t, node), IRRELAY_ERROR_SHUTDOWN, "It is over.");
    }
    for (int client = 0; client < CLIENTS; client++) {
        drop(client);
    }
    flush();
    uv_run(server.runtime.loop, UV_RUN_NOWAIT);
    rooms_tick(&server.rooms, IRR_NEVER);
    peers_forget(&server.connections.peers, IRR_NEVER);
    require(!server.rooms.member_count && !server.rooms.count && !server.connections.count);
}

void fuzz_one(irr_reader_t input)
{
    static uv_loop_t loop;
    start(&loop);
    while (irr_unread(&input) > 0) {
        uint8_t what = *input.at++;
        int client = what % CLIENTS, action = what / CLIENTS % ACTIONS;
        if (action == DROP) {
            drop(client);
        } else if (action == WAIT) {
            let_time_pass(client, &input);
        } else {
            deliver(client, action == RAW, &input);
        }
        /* Several messages may come in one turn of the loop. */
        if (what < 0x80 || (connections[client] && connections[client]->is_closing)) {
            flush();
        }
    }
    stop();
}

static irr_writer_t *seed;
static uint8_t body_bytes[IRR_MAX_CONTROL_BYTES + 16];
static irr_writer_t body;

static irr_writer_t *begin_body(void)
{
    body = irr_writer(body_bytes, sizeof body_bytes);
    return &body;
}

static void put(int client, uint8_t type)
{
    irr_write_bytes(seed, (uint8_t[]){(uint8_t)client, type, 1}, 3);
    fuzz_put(seed, body.start, irr_written(&body));
}

static void put_hello(int client, irrelay_role_t role, const char *protocol, uint64_t abilities)
{
    irr_hello_t hello = {IRR_WIRE_VERSION, role, .instance = {(char)('a' + client)}};
    hello.endpoint.abilities = abilities | IRRELAY_CAN_INFRARED | IRRELAY_CAN_GATE;
    snprintf(hello.endpoint.protocol, sizeof hello.endpoint.protocol, "%s", protocol);
    snprintf(hello.endpoint.stand_ins, sizeof hello.endpoint.stand_ins, "%s", protocol);
    irr_fields_write(begin_body(), irr_hello_fields, &hello);
    put(client, IRR_HELLO);
}

static void put_link(int client, irrelay_channel_t channel, const void *data, size_t size)
{
    const uint8_t epoch_of_two_seats = 2;
    irr_write_bytes(begin_body(), (uint8_t[]){channel, epoch_of_two_seats}, 2);
    irr_write_bytes(&body, data, size);
    put(client, IRR_LINK);
}

static void begin_room(const char *protocol, uint8_t abilities)
{
    seed = seed_begin();
    put_hello(0, IRRELAY_ROLE_SEAT, protocol, abilities);
    put_hello(1, IRRELAY_ROLE_SEAT, protocol, abilities);
    put_hello(2, IRRELAY_ROLE_WATCHER, "", 0);
}

static void begin_exchange(const irr_protocol_t *protocol, uint8_t abilities)
{
    begin_room(protocol->name, abilities);
}

static void put_envelope(int side, int64_t time_ns, const uint8_t *bytes, size_t size)
{
    (void)time_ns;
    put_link(side, IRRELAY_CHANNEL_STAND_IN, bytes, size);
}

void fuzz_seeds(void)
{
    exchanges_record(&(exchange_sink_t){begin_exchange, put_envelope, NULL, seed_end});
    const irrelay_edge_t edges[] = {{100, 0, true}, {90000, 0, false}};
    const irr_span_t spans[] = {{edges, NULL, 2, IRR_SECOND}, {NULL, &(irrelay_frame_t){5}, 1, 9}};
    for (int kind = 0; kind < 4; kind++) {
        begin_room("", kind / 2 ? IRRELAY_CAN_REWIND : IRRELAY_CAN_MULTI16);
        for (int64_t i = 0; i < 4; i++) {
            irr_write_bytes(seed, (uint8_t[]){(uint8_t)(WAIT * CLIENTS + i % 2), 3}, 2);
            irr_fields_write(begin_body(), irr_pong_fields, &(irr_pong_t){IRR_MS});
            put((int)i % 2, IRR_PONG);
            irr_span_write(begin_body(), &spans[kind % 2], i * IRR_SECOND);
            put(0, kind / 2 ? IRR_TRACE : IRR_SIGNAL);
        }
        put_link(1, IRRELAY_CHANNEL_ROLLBACK, "data", 4);
        put_hello(3, IRRELAY_ROLE_FEEDER, "", 0);
        put_link(0, IRRELAY_CHANNEL_GATE, "\5\0\0\0\0\0\0\0\0\0\0\0\1*", 14);
        put_link(3, IRRELAY_CHANNEL_GATE, "\1\1\0\x30\1\0\0\0\0\0\0\0\0", 13);
        put_hello(4, IRRELAY_ROLE_WATCHER, "", 0);
        irr_fields_write(begin_body(), irr_announce_fields, &(irr_announce_t){"tcg"});
        put(1, IRR_ANNOUNCE);
        irr_write_u8(seed, DROP * CLIENTS);
        put_hello(0, IRRELAY_ROLE_SEAT, "", 0);
        put(1, IRR_BYE);
        seed_end();
    }
}
