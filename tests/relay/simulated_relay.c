#include "tests/relay/simulated_relay.h"

#include "proto/base/text.h"
#include "server/room/dispatch.h"
#include "server/room/member.h"
#include "server/room/rooms.h"
#include "tests/support/test.h"

#include <stdlib.h>
#include <time.h>

#define MAX_CLIENTS 8
#define MAX_ARGUMENTS 16
#define STEP_NS (10 * IRR_MS)

static int64_t clock_ns = IRR_SECOND;
static uv_loop_t loop;
static settings_t settings;
static server_t *server;
static simulated_client_t clients[MAX_CLIENTS];
static size_t client_count;

/* This takes the place of the C library's, for libuv too. */
__attribute__((visibility("default"))) int
simulated_time(clockid_t clock, struct timespec *time) __asm__("clock_gettime");
/* The linker puts this in the place of connection_write(). */
bool write_to_client(connection_t *connection, const uint8_t *frames,
                     size_t size) __asm__("__wrap_connection_write");

int simulated_time(clockid_t clock, struct timespec *time)
{
    (void)clock;
    *time = (struct timespec){clock_ns / IRR_SECOND, clock_ns % IRR_SECOND};
    return 0;
}

static void take_welcome(simulated_client_t *client, const irr_message_t *message)
{
    client->welcome = (irr_welcome_t){0};
    assert_true(irr_fields_read(message->body, irr_welcome_fields, &client->welcome));
    memcpy(client->hello.resume_token, client->welcome.resume_token, IRR_TOKEN_BYTES);
    client->seat = message->seat;
    client->sent = message->ack;
    client->received = client->welcome.resumed ? client->received : 0;
}

static void take_message(simulated_client_t *client, irr_message_t *message)
{
    assert_int_equal(message->number, ++client->received);
    if (message->type == IRR_ROOM) {
        client->room = (irr_room_state_t){0};
        assert_true(irr_fields_read(message->body, irr_room_fields, &client->room));
    } else if (message->type == IRR_PING) {
        client->ping_stamp_ns = (uint64_t)message->stamp_ns;
    } else if (message->type == IRR_LINK && irr_read_u8(&message->body) != IRRELAY_CHANNEL_GATE) {
        irr_read_varint(&message->body);
        size_t used = strlen(client->payloads);
        irr_text_clean(client->payloads + used, sizeof client->payloads - used, message->body.at,
                       irr_unread(&message->body));
    }
}

bool write_to_client(connection_t *connection, const uint8_t *frames, size_t size)
{
    simulated_client_t *client = clients;
    while (client->connection != connection) {
        client++;
    }
    const irr_mailbox_t written = {(uint8_t *)frames, size, 0, size};
    irr_reader_t bytes;
    for (size_t offset = 0; irr_mailbox_next(&written, &offset, &bytes);) {
        irr_message_t message;
        assert_true(irr_message_read(&message, bytes.at, irr_unread(&bytes)));
        if (message.type == IRR_WELCOME) {
            take_welcome(client, &message);
        } else {
            take_message(client, &message);
        }
    }
    return true;
}

static void free_connection(simulated_client_t *client)
{
    if (client->connection->owner) {
        dispatch_handler.lost(client->connection->owner, false);
    }
    connection_free(client->connection);
    client->connection = NULL;
    client->ping_stamp_ns = 0;
}

/* What the relay does before its loop sleeps. */
static void flush(void)
{
    rooms_flush(&server->rooms);
    for (simulated_client_t *client = clients; client < clients + client_count; client++) {
        if (client->connection && client->connection->is_closing) {
            client->close_error = client->connection->close_error;
            memcpy(client->close_reason, client->connection->close_reason,
                   sizeof client->close_reason);
            free_connection(client);
        }
    }
}

server_t *relay_start(const char *const *options)
{
    char *arguments[MAX_ARGUMENTS] = {"irrelayd", "--quiet"};
    int count = 2;
    while (*options) {
        arguments[count++] = (char *)*options++;
    }
    assert_int_equal(settings_read(&settings, count, arguments), OPTIONS_GO_ON);
    assert_int_equal(uv_loop_init(&loop), 0);
    server = calloc(1, sizeof *server);
    assert_non_null(server);
    server_init(server, &loop, &settings, NULL);
    client_count = 0;
    return server;
}

int relay_stop(void **state)
{
    (void)state;
    LIST_EACH (node, &server->rooms.list) {
        room_dismiss(LIST_OWNER(node, room_t, node), IRRELAY_ERROR_SHUTDOWN, "The test is over.");
    }
    flush();
    uv_run(&loop, UV_RUN_NOWAIT);
    rooms_tick(&server->rooms, IRR_NEVER);
    peers_forget(&server->connections.peers, IRR_NEVER);
    bool is_empty = !server->rooms.count && !server->rooms.member_count &&
                    !server->rooms.outboxes_bytes && !server->connections.count;
    free(server);
    settings_free(&settings);
    return is_empty ? uv_loop_close(&loop) : -1;
}

static void answer_ping(simulated_client_t *client)
{
    uint8_t bytes[32];
    irr_writer_t body = irr_writer(bytes, sizeof bytes);
    irr_fields_write(&body, irr_pong_fields, &(irr_pong_t){client->ping_stamp_ns});
    client->ping_stamp_ns = 0;
    client_send(client, IRR_PONG, bytes, irr_written(&body));
}

void relay_wait(int64_t time_ns)
{
    for (int64_t end_ns = clock_ns + time_ns; clock_ns < end_ns;) {
        clock_ns = irr_min(end_ns, clock_ns + STEP_NS);
        uv_run(&loop, UV_RUN_NOWAIT);
        rooms_tick(&server->rooms, rooms_now(&server->rooms));
        flush();
        for (simulated_client_t *client = clients; client < clients + client_count; client++) {
            if (client->ping_stamp_ns && !client->is_silent) {
                answer_ping(client);
            }
        }
    }
}

simulated_client_t *client_new(irrelay_role_t role)
{
    assert_true(client_count < MAX_CLIENTS);
    simulated_client_t *client = &clients[client_count++];
    *client = (simulated_client_t){{IRR_WIRE_VERSION, role, {.abilities = IRRELAY_CAN_REWIND}}};
    snprintf(client->hello.instance, sizeof client->hello.instance, "client %zu", client_count);
    return client;
}

bool client_connect(simulated_client_t *client, const char *room)
{
    assert_null(client->connection);
    client->connection =
        connection_new(&server->connections, &(struct sockaddr_storage){.ss_family = AF_INET});
    irr_text_copy(client->connection->room, sizeof client->connection->room, room);
    uint8_t bytes[IRR_MAX_CONTROL_BYTES];
    irr_writer_t body = irr_writer(bytes, sizeof bytes);
    irr_fields_write(&body, irr_hello_fields, &client->hello);
    irr_message_t hello = {IRR_HELLO, IRRELAY_NO_SEAT,
                           0,         client->received,
                           clock_ns,  irr_reader(bytes, irr_written(&body))};
    dispatch_handler.first_message(&server->rooms, client->connection, &hello);
    flush();
    return client->connection != NULL;
}

void client_cut(simulated_client_t *client)
{
    free_connection(client);
    flush();
}

void client_send(simulated_client_t *client, irr_message_type_t type, const void *body, size_t size)
{
    irr_message_t message = {type,     IRRELAY_NO_SEAT,       ++client->sent, client->received,
                             clock_ns, irr_reader(body, size)};
    dispatch_handler.message(client->connection->owner, &message, rooms_now(&server->rooms));
    flush();
}

void client_send_on_link(simulated_client_t *client, const char *payload)
{
    uint8_t bytes[sizeof client->payloads];
    irr_writer_t body = irr_writer(bytes, sizeof bytes);
    irr_write_u8(&body, IRRELAY_CHANNEL_ROLLBACK);
    irr_write_varint(&body, client->room.epoch);
    irr_write_bytes(&body, payload, strlen(payload));
    client_send(client, IRR_LINK, bytes, irr_written(&body));
}
