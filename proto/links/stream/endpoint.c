/* The endpoint's half of the stream link: our edges go out as they happen, and the partners' units
 * are replayed at the times that the relay gave them. */
#include "proto/links/endpoint_half.h"
#include "proto/links/stream/clock_map.h"
#include "proto/signal/light.h"
#include "proto/wire/span.h"

#include <stdlib.h>

#define BATCH_EDGES 1024
/* A console that keeps its own pace sends its edges this often. */
#define BATCH_NS (8 * IRR_MS)

typedef struct {
    irr_light_t light;
    irr_incoming_map_t map;
} partner_t;

typedef struct {
    irr_link_host_t *host;
    irr_outgoing_map_t map;
    irrelay_edge_t batch[BATCH_EDGES];
    size_t batch_count;
    int64_t batch_began_ns; /* on the console's clock */
    partner_t partners[IRRELAY_MAX_SEATS];
    irr_span_buffer_t replay; /* a unit on its way to a device */
} stream_t;

/* ---- Our light ---- */

static void send_batch(stream_t *stream, int64_t until_ns)
{
    irr_link_host_t *host = stream->host;
    size_t count = stream->batch_count;
    stream->batch_count = 0;
    stream->batch_began_ns = until_ns;
    irr_host_detect(host, NULL, 0, until_ns);
    if (irr_host_room_link(host) != IRRELAY_LINK_STREAM) {
        return; /* this half is open only to finish replaying */
    }
    for (size_t i = 0; i < count; i++) {
        stream->batch[i].side = (uint8_t)irrelay_room(host->client)->seat;
    }
    int64_t sent_ns = irr_map_outgoing_time(&stream->map, until_ns, irr_host_wall_offset_ns(host));
    int error = irrelay_send_edges(host->client, stream->batch, count, sent_ns);
    if (error && count > 0) {
        host->figures.lost_edges += count;
        irr_host_say(host, IRRELAY_TOPIC_LOG, "%zu edges were not sent to the room: %s", count,
                     irrelay_strerror(error));
    }
}

static void led(void *self, int64_t time_ns, bool on)
{
    stream_t *stream = self;
    irr_link_host_t *host = stream->host;
    int64_t wall_offset_ns = irr_host_wall_offset_ns(host);
    int64_t sent_ns = irr_map_outgoing_edge(&stream->map, time_ns, on, wall_offset_ns);
    stream->batch[stream->batch_count++] = (irrelay_edge_t){.time_ns = sent_ns, .on = on};
    irr_host_detect(host, &(irrelay_edge_t){.time_ns = time_ns, .on = on}, 1, time_ns);
    irr_host_count_edge(host, time_ns, time_ns + wall_offset_ns);
    if (stream->batch_count == BATCH_EDGES) {
        send_batch(stream, time_ns);
    }
}

static void advance(void *self, int64_t time_ns)
{
    stream_t *stream = self;
    if (time_ns - stream->batch_began_ns >= BATCH_NS) {
        send_batch(stream, time_ns);
    }
}

/* ---- The partners' light ---- */

static bool is_lit(stream_t *stream, irr_sensor_t sensor, int64_t time_ns)
{
    bool lit = false;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        lit |= irr_light_sense(&stream->partners[seat].light, &sensor, time_ns);
    }
    return lit;
}

static bool sense(void *self, int64_t time_ns)
{
    stream_t *stream = self;
    return is_lit(stream, stream->host->runner.sensor, time_ns);
}

static bool sense_unfaded(void *self, int64_t time_ns)
{
    stream_t *stream = self;
    return is_lit(stream, irr_sensor_unfaded(stream->host->runner.sensor), time_ns);
}

static int64_t next_rise(void *self, int64_t after_ns, int64_t until_ns)
{
    stream_t *stream = self;
    const irr_sensor_t *sensor = &stream->host->runner.sensor;
    int64_t rise_ns = IRR_NEVER;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        irr_light_t *light = &stream->partners[seat].light;
        rise_ns = irr_min(rise_ns, irr_light_next_rise(light, sensor, after_ns, until_ns));
    }
    return rise_ns;
}

static void replay_on_device(stream_t *stream, const irrelay_edge_t *edges, size_t count)
{
    irr_link_host_t *host = stream->host;
    if (!host->device.replay(host->device.user, edges, count)) {
        host->figures.lost_edges += count;
        irr_host_say(host, IRRELAY_TOPIC_NEWS,
                     "%zu edges from the room were dropped: the device is absent or behind.",
                     count);
    }
}

static void queue_for_sensor(stream_t *stream, irr_light_t *light, const irrelay_edge_t *edges,
                             size_t count)
{
    irr_link_host_t *host = stream->host;
    irr_light_forget(light, &host->runner.sensor, irr_runner_time_ns(&host->runner));
    for (size_t i = 0; i < count; i++) {
        host->figures.lost_edges += !irr_light_add(light, edges[i].time_ns, edges[i].on);
    }
}

static void take_unit(stream_t *stream, partner_t *partner, const irrelay_edge_t *edges,
                      size_t count)
{
    irr_link_host_t *host = stream->host;
    /* A sensor that interrupts may have asked about the near future already. */
    int64_t lead_ns = irr_max(host->device.replay_lead_ns, IRRELAY_MAX_LOOK_AHEAD_NS + 1);
    int64_t offset_ns = irr_map_incoming_unit(
        &partner->map, edges[0].time_ns, edges[count - 1].time_ns,
        irr_runner_time_ns(&host->runner) + lead_ns, irr_host_wall_offset_ns(host) - lead_ns);
    irrelay_edge_t *mapped = stream->replay.edges;
    for (size_t i = 0; i < count; i++) {
        mapped[i] = edges[i];
        mapped[i].time_ns += offset_ns;
        irr_host_count_edge(host, mapped[i].time_ns, edges[i].time_ns);
    }
    if (host->device.replay) {
        replay_on_device(stream, mapped, count);
    } else {
        queue_for_sensor(stream, &partner->light, mapped, count);
    }
}

static void take_event(void *self, const irrelay_event_t *event)
{
    stream_t *stream = self;
    const irr_link_host_t *host = stream->host;
    /* Light that falls on a paused console is missed. */
    if (event->type == IRRELAY_EVENT_EDGES && irr_host_room_link(host) == IRRELAY_LINK_STREAM &&
        !host->runner.is_paused) {
        take_unit(stream, &stream->partners[event->seat], event->edges, event->count);
    }
}

/* ---- The link ---- */

static int64_t run(void *self, int64_t now_ns)
{
    stream_t *stream = self;
    irr_runner_t *runner = &stream->host->runner;
    int64_t next_ns = irr_runner_keep_pace(runner, now_ns);
    send_batch(stream, irr_runner_time_ns(runner));
    return next_ns;
}

/* A sender may have left before its last units are due. */
static bool is_unfinished(void *self)
{
    const stream_t *stream = self;
    const irr_runner_t *runner = &stream->host->runner;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const partner_t *partner = &stream->partners[seat];
        int64_t dark_ns = partner->map.last_ns + partner->map.offset_ns + runner->sensor.tail_ns;
        if (partner->light.count > 0 && dark_ns >= irr_runner_time_ns(runner)) {
            return true;
        }
    }
    return false;
}

static void *open_half(irr_link_host_t *host)
{
    stream_t *stream = calloc(1, sizeof *stream);
    if (!stream) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS, "There is not enough memory for the stream link.");
        return NULL;
    }
    irrelay_port_t *port = &host->runner.port;
    stream->host = host;
    stream->map.sent_ns = irr_client_stream_time_ns(host->client);
    port->wiring = (irr_wiring_t){stream, advance, led, sense, next_rise, sense_unfaded};
    if (port->outputs.led) {
        led(stream, port->outputs.time_ns, true);
    }
    return stream;
}

static void close_half(void *self)
{
    stream_t *stream = self;
    /* The last unit ends here, and the relay need not wait to learn that. */
    if (stream->host->status.state == IRRELAY_STATE_LEAVING) {
        send_batch(stream, irr_runner_time_ns(&stream->host->runner) + IRR_SECOND);
    }
    free(stream);
}

const irr_link_endpoint_class_t irr_stream_endpoint_half = {
    .open = open_half,
    .close = close_half,
    .event = take_event,
    .run = run,
    .is_unfinished = is_unfinished,
};
