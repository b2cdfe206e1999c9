/* The clock and the lines. */
#include "tests/endpoint/world.h"

#include <stdlib.h>

/* A step that asks to be called again at once has taken this long. */
#define STEP_COST_NS (200 * IRR_US)

struct packet {
    packet_t *next;
    int64_t arrives_ns;
    size_t size;
    uint8_t bytes[];
};

static void push(world_line_t *line, packets_t *packets, const uint8_t *bytes, size_t size)
{
    packet_t *packet = malloc(sizeof *packet + size);
    assert_non_null(packet);
    *packet = (packet_t){NULL, line->world->now_ns + line->delay_ns, size};
    memcpy(packet->bytes, bytes, size);
    *(packets->first ? &packets->last->next : &packets->first) = packet;
    packets->last = packet;
}

static packet_t *pop(packets_t *packets, int64_t now_ns)
{
    packet_t *packet = packets->first;
    if (!packet || packet->arrives_ns > now_ns) {
        return NULL;
    }
    packets->first = packet->next;
    return packet;
}

static void drop_all(packets_t *packets)
{
    for (packet_t *packet; (packet = pop(packets, IRR_NEVER));) {
        free(packet);
    }
}

void world_deliver(world_line_t *line, const uint8_t *bytes, size_t size)
{
    push(line, &line->down, bytes, size);
}

/* ---- The transport ---- */

static int64_t read_clock(void *line)
{
    return ((world_line_t *)line)->world->now_ns;
}

static void start_connecting(void *user)
{
    world_line_t *line = user;
    line->attempts++;
    line->opens_ns = line->world->now_ns + 2 * line->delay_ns;
}

/* What the client has written still reaches the relay, as it does from a socket that is closed. */
static void disconnect(void *user)
{
    world_line_t *line = user;
    for (packet_t *packet; !line->is_stalled && (packet = pop(&line->up, IRR_NEVER));) {
        world_relay_receive(line->world, line->seat, packet->bytes, packet->size);
        free(packet);
    }
    line->is_open = false;
    line->opens_ns = IRR_NEVER;
    world_relay_lose(line->world, line->seat);
    drop_all(&line->up);
    drop_all(&line->down);
}

static void end(world_line_t *line, int error, const char *text)
{
    drop_all(&line->up);
    disconnect(line);
    irr_client_ended(line->client, error, text);
    line->next_ns = line->world->now_ns;
}

static void time_out(void *line, int waited_ms)
{
    (void)waited_ms;
    end(line, IRRELAY_ERROR_TIMEOUT, "The line was silent.");
}

static bool send_message(void *user, const uint8_t *message, size_t size)
{
    world_line_t *line = user;
    if (line->is_open) {
        push(line, &line->up, message, size);
    }
    return line->is_open;
}

void world_cut(world_line_t *line)
{
    if (line->is_open) {
        end(line, IRRELAY_ERROR_CLOSED, "The line was cut.");
    }
}

static int open_client(void *user, const irrelay_config_t *config, irrelay_client_t **client)
{
    world_line_t *line = user;
    const irr_transport_t transport = {line,       read_clock, start_connecting,
                                       disconnect, time_out,   send_message};
    int error = irr_client_new(config, &transport, (uint64_t[]){1, (uint64_t)line->seat}, client);
    if (!error) {
        line->client = *client;
        line->next_ns = line->world->now_ns;
        irr_client_start(*client);
    }
    return error;
}

static void close_client(void *user, irrelay_client_t *client)
{
    world_line_t *line = user;
    irr_client_hang_up(client);
    irr_client_free(client);
    line->client = NULL;
    line->step = NULL;
}

irr_platform_t world_platform(world_line_t *line)
{
    return (irr_platform_t){{read_clock, line}, open_client, close_client, line};
}

/* ---- Time ---- */

static void carry(world_line_t *line)
{
    world_t *world = line->world;
    if (line->opens_ns <= world->now_ns && line->refusal) {
        end(line, line->refusal, "The relay refused.");
    } else if (line->opens_ns <= world->now_ns) {
        line->opens_ns = IRR_NEVER;
        line->is_open = true;
        irr_client_writable(line->client);
    }
    for (packet_t *packet; (packet = pop(&line->up, world->now_ns)); free(packet)) {
        world_relay_receive(world, line->seat, packet->bytes, packet->size);
    }
    for (packet_t *packet; (packet = pop(&line->down, world->now_ns)); free(packet)) {
        irr_client_received(line->client, packet->bytes, packet->size);
        line->next_ns = world->now_ns;
    }
}

static void serve(world_line_t *line)
{
    int64_t now_ns = line->world->now_ns;
    if (!line->is_stalled) {
        carry(line);
    }
    irr_client_tick(line->client);
    if (line->step && line->next_ns <= now_ns) {
        line->next_ns = irr_max(line->step(line->user), now_ns + STEP_COST_NS);
    }
}

static int64_t next_action_ns(const world_line_t *line)
{
    int64_t next_ns =
        irr_min(irr_client_deadline_ns(line->client), line->step ? line->next_ns : IRR_NEVER);
    if (line->is_stalled) {
        return next_ns;
    }
    next_ns = irr_min(next_ns, line->opens_ns);
    next_ns = irr_min(next_ns, line->up.first ? line->up.first->arrives_ns : IRR_NEVER);
    return irr_min(next_ns, line->down.first ? line->down.first->arrives_ns : IRR_NEVER);
}

void world_run(world_t *world, int64_t span_ns)
{
    int64_t end_ns = world->now_ns + span_ns;
    while (world->now_ns < end_ns) {
        int64_t next_ns = irr_min(end_ns, world->ping_ns);
        for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
            if (world->lines[seat].client) {
                next_ns = irr_min(next_ns, next_action_ns(&world->lines[seat]));
            }
        }
        world->now_ns = irr_max(world->now_ns, next_ns);
        if (world->ping_ns <= world->now_ns) {
            world->ping_ns = world_relay_ping(world);
        }
        for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
            if (world->lines[seat].client) {
                serve(&world->lines[seat]);
            }
        }
    }
}

world_t *world_new(int64_t delay_ns)
{
    world_t *world = calloc(1, sizeof *world);
    assert_non_null(world);
    world->now_ns = 1000 * IRR_SECOND;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        world->lines[seat] =
            (world_line_t){world, seat, .delay_ns = delay_ns, .opens_ns = IRR_NEVER};
    }
    return world;
}

void world_free(world_t *world)
{
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        world_relay_forget(world, seat);
    }
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        drop_all(&world->lines[seat].up);
        drop_all(&world->lines[seat].down);
    }
    free(world);
}
