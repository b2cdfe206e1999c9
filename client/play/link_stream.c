/* The stream link: our edges go out as they happen, and the partners' units are replayed at the
 * times that the relay gave them. */
#include "proto/signal/light.h"
#include "client/play/link.h"

#include <stdlib.h>

#define BATCH_EDGES 1024
/* The console's time slips against the wall's whenever the machine is busy. Within a signal that
 * would bend the pulses, so the two are lined up again only after this much darkness. */
#define REALIGN_AFTER_NS (100 * IRR_MS)

typedef struct {
    light_t light;
    int64_t offset_ns; /* the console's time less the play-out time */
    int64_t last_ns;   /* the play-out time of its last edge */
} partner_t;

typedef struct {
    player_t *player;
    uint8_t side;
    irrelay_edge_t batch[BATCH_EDGES];
    size_t batch_count;
    int64_t offset_ns; /* the time we send less the console's */
    int64_t last_edge_ns;
    uint64_t lost_edges;
    partner_t partners[IRRELAY_MAX_SEATS];
} stream_t;

static void send_batch(stream_t *stream, int64_t until_ns)
{
    player_t *player = stream->player;
    if (!player->client || irrelay_room(player->client)->link != IRRELAY_LINK_STREAM) {
        stream->batch_count = 0; /* we are only staying to replay what has come */
        return;
    }
    player_overhear(player, stream->batch, stream->batch_count, until_ns);
    for (size_t i = 0; i < stream->batch_count; i++) {
        stream->batch[i].time_ns += stream->offset_ns;
    }
    if (irrelay_send_edges(player->client, stream->batch, stream->batch_count,
                           until_ns + stream->offset_ns) != IRRELAY_OK) {
        stream->lost_edges += stream->batch_count;
    }
    stream->batch_count = 0;
}

static void led(void *self, int64_t time_ns, bool on)
{
    stream_t *stream = self;
    if (stream->batch_count == BATCH_EDGES) {
        send_batch(stream, time_ns);
    }
    stream->batch[stream->batch_count++] = (irrelay_edge_t){time_ns, stream->side, on};
    stream->last_edge_ns = time_ns;
    player_note_edge(stream->player, time_ns, player_wall_ns(stream->player, time_ns));
}

static bool sense(void *self, int64_t time_ns)
{
    stream_t *stream = self;
    bool lit = false;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        lit |=
            light_sense(&stream->partners[seat].light, &stream->player->console->sensor, time_ns);
    }
    return lit;
}

static int64_t next_rise(void *self, int64_t after_ns, int64_t until_ns)
{
    stream_t *stream = self;
    const irr_sensor_t *sensor = &stream->player->console->sensor;
    int64_t rise_ns = IRR_NEVER;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        light_t *light = &stream->partners[seat].light;
        rise_ns = irr_min(rise_ns, light_next_rise(light, sensor, after_ns, until_ns));
    }
    return rise_ns;
}

static void take_edges(stream_t *stream, partner_t *partner, const irrelay_edge_t *edges,
                       size_t count)
{
    player_t *player = stream->player;
    const console_t *console = player->console;
    if (edges[0].time_ns - partner->last_ns > REALIGN_AFTER_NS) {
        /* A console that has fallen behind may still have earlier units to see. */
        int64_t free_ns = partner->last_ns + partner->offset_ns + REALIGN_AFTER_NS;
        partner->offset_ns = irr_max(-player_wall_ns(player, 0), free_ns - edges[0].time_ns);
    }
    /* A unit that is late is put off, never cut. The console may have looked a little ahead. */
    int64_t soonest_ns = console->time_ns + CONSOLE_POLL_NS + 1;
    partner->offset_ns = irr_max(partner->offset_ns, soonest_ns - edges[0].time_ns);
    partner->last_ns = edges[count - 1].time_ns;
    light_forget(&partner->light, &console->sensor, console->time_ns);
    for (size_t i = 0; i < count; i++) {
        int64_t time_ns = edges[i].time_ns + partner->offset_ns;
        stream->lost_edges += !light_add(&partner->light, time_ns, edges[i].on);
        player_note_edge(player, time_ns, edges[i].time_ns);
    }
}

static void handle_event(void *self, const irrelay_event_t *event)
{
    stream_t *stream = self;
    if (event->type == IRRELAY_EVENT_ROOM) {
        stream->side = (uint8_t)irrelay_room(stream->player->client)->seat;
    }
    /* Light that falls on a paused console is missed. */
    if (event->type == IRRELAY_EVENT_EDGES && event->count > 0 && event->seat >= 0 &&
        event->seat < IRRELAY_MAX_SEATS && !stream->player->paused) {
        take_edges(stream, &stream->partners[event->seat], event->edges, event->count);
    }
}

static int64_t run(void *self, int64_t now_ns)
{
    stream_t *stream = self;
    player_t *player = stream->player;
    if (player->console->time_ns - stream->last_edge_ns > REALIGN_AFTER_NS) {
        stream->offset_ns = irr_max(stream->offset_ns, player_wall_ns(player, 0));
    }
    int64_t next_ns = player_keep_pace(player, now_ns);
    send_batch(stream, player->console->time_ns);
    return next_ns;
}

/* A sender may have left before its last units are due. */
static bool stays(void *self)
{
    const stream_t *stream = self;
    const console_t *console = stream->player->console;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const partner_t *partner = &stream->partners[seat];
        if (partner->light.count > 0 &&
            partner->last_ns + partner->offset_ns + console->sensor.tail_ns >= console->time_ns) {
            return true;
        }
    }
    return false;
}

static void *open_link(player_t *player)
{
    stream_t *stream = calloc(1, sizeof(*stream));
    if (!stream) {
        player_say(player, "out of memory");
        return NULL;
    }
    console_t *console = player->console;
    stream->player = player;
    stream->side = (uint8_t)irrelay_room(player->client)->seat;
    stream->offset_ns = player_wall_ns(player, 0);
    console->port = (port_t){.user = stream, .led = led, .sense = sense, .next_rise = next_rise};
    if (console->led) {
        led(stream, console->time_ns, true);
    }
    return stream;
}

static void close_link(void *self)
{
    stream_t *stream = self;
    /* The last unit ends here, and the relay need not wait to learn that. */
    if (stream->player->done) {
        send_batch(stream, stream->player->console->time_ns + IRR_SECOND);
    }
    free(stream);
}

static void add_stats(void *self, cJSON *stats)
{
    cJSON_AddNumberToObject(stats, "lost_edges", (double)((stream_t *)self)->lost_edges);
}

const link_class_t link_stream = {
    .link = IRRELAY_LINK_STREAM,
    .open = open_link,
    .close = close_link,
    .event = handle_event,
    .run = run,
    .stats = add_stats,
    .stays = stays,
};
