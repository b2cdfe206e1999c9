/* An endpoint and its client, with a relay that may send anything. */
#include "proto/client/state.h"
#include "proto/endpoint/endpoint.h"
#include "tests/fuzz/fuzz.h"

enum {
    NUMBERED, /* a type, a seat and a body, in an envelope that is in order */
    RAW,
    SEND,
    DROP,
    ACTIONS
};

#define BLINK_NS (300 * IRR_US)

/* The network, the clock, and a console that blinks and looks for light. */
typedef struct {
    irrelay_client_t *client;
    bool is_open;
    int64_t now_ns, console_ns;
} world_t;

static int64_t read_clock(void *world)
{
    return ((world_t *)world)->now_ns;
}

static void start_connecting(void *world)
{
    ((world_t *)world)->is_open = true;
}

static void disconnect(void *world)
{
    ((world_t *)world)->is_open = false;
}

static void time_out(void *world, int waited_ms)
{
    (void)waited_ms;
    disconnect(world);
    irr_client_ended(((world_t *)world)->client, IRRELAY_ERROR_TIMEOUT, "It timed out.");
}

static bool send_message(void *world, const uint8_t *message, size_t size)
{
    require(irr_message_read(&(irr_message_t){0}, message, size));
    return ((world_t *)world)->is_open;
}

static int open_client(void *user, const irrelay_config_t *config, irrelay_client_t **client)
{
    const irr_transport_t transport = {user,       read_clock, start_connecting,
                                       disconnect, time_out,   send_message};
    require(irr_client_new(config, &transport, (uint64_t[]){1, 2}, client) == 0);
    ((world_t *)user)->client = *client;
    irr_client_start(*client);
    return 0;
}

static void close_client(void *user, irrelay_client_t *client)
{
    (void)user;
    irr_client_free(client);
}

static bool run(void *user, irrelay_port_t *port)
{
    int64_t *time_ns = &((world_t *)user)->console_ns;
    *time_ns += BLINK_NS;
    irrelay_port_led(port, *time_ns, *time_ns / BLINK_NS % 8 == 0);
    irrelay_port_sense(port, *time_ns);
    return *time_ns % IRR_VIDEO_FRAME_NS < BLINK_NS;
}

static int64_t console_time(void *world)
{
    return ((world_t *)world)->console_ns;
}

static void save(void *world, void *state)
{
    *(int64_t *)state = ((world_t *)world)->console_ns;
}

static void restore(void *world, const void *state)
{
    ((world_t *)world)->console_ns = *(const int64_t *)state;
}

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    (void)user, (void)topic;
    fuzz_require_clean(sentence);
}

static void look_at(void *world, const irrelay_event_t *event)
{
    irrelay_client_t *client = ((world_t *)world)->client;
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
    irr_client_received(client, bytes, irr_written(&writer));
}

static void act(world_t *world, irr_reader_t *input)
{
    irrelay_client_t *client = world->client;
    int action = irr_read_u8(input) % ACTIONS;
    irr_client_writable(client);
    if (action == NUMBERED) {
        deliver_numbered(client, input);
    } else if (action == RAW) {
        irr_reader_t message = fuzz_take(input);
        irr_client_received(client, message.at, irr_unread(&message));
    } else if (action == SEND) {
        irrelay_send_message(client, IRRELAY_CHANNEL_ROLLBACK, "x", 1);
    } else {
        time_out(world, 0);
    }
}

void fuzz_one(irr_reader_t input)
{
    world_t world = {0};
    const irrelay_console_t console = {
        .size = sizeof console,
        .user = &world,
        .abilities = IRRELAY_CAN_INFRARED | IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND,
        .run = run,
        .time_ns = console_time,
        .state_bytes = sizeof world.console_ns,
        .save = save,
        .restore = restore,
    };
    const irrelay_config_t room = {.size = sizeof room, .url = "ws://127.0.0.1/r/x"};
    const irrelay_endpoint_config_t config = {sizeof config,  &room,      &console,
                                              .user = &world, .say = say, .event = look_at};
    const irr_platform_t platform = {{read_clock, &world}, open_client, close_client, &world};
    irrelay_endpoint_t *endpoint = NULL;
    require(irr_endpoint_new(&config, NULL, &platform, &endpoint) == 0);
    while (irr_unread(&input) > 0 && world.is_open) {
        act(&world, &input);
        world.now_ns += IRR_VIDEO_FRAME_NS;
        irr_client_tick(world.client);
        irr_endpoint_step(endpoint);
    }
    irr_endpoint_free(endpoint);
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
