/* The endpoint's half of the rollback link: the engine drives the console, and the front end gets
 * what it commits. */
#include "proto/links/endpoint_half.h"
#include "proto/links/rollback/wiring.h"

#include <stdlib.h>

#define BATCH_ITEMS 512
#define TIMED_FRAMES 512

/* When a frame was first run. */
typedef struct {
    int64_t time_ns, wall_ns;
} first_run_t;

typedef struct {
    irr_link_host_t *host;
    irrelay_rollback_t *engine;
    const irrelay_rollback_status_t *status;
    int seat;
    bool traces; /* the lowest seat does, for the watchers */
    bool closing;
    uint64_t earlier_rollbacks, earlier_frames_run;
    uint32_t dark, garbled;

    first_run_t first_runs[TIMED_FRAMES];
    uint64_t next_frame;
    uint64_t edge_frame; /* the frame of the last edge committed */

    irrelay_edge_t edges[BATCH_ITEMS];
    irrelay_frame_t frames[BATCH_ITEMS];
    size_t edge_count, frame_count;
    bool has_traced_frames;
} rollback_t;

/* ---- The engine's host ---- */

static irr_runner_t *runner_of(void *self)
{
    return &((rollback_t *)self)->host->runner;
}

static void save(void *self, void *state)
{
    irr_runner_save(runner_of(self), state);
}

static void restore(void *self, const void *state)
{
    irr_runner_restore(runner_of(self), state);
}

static uint64_t input(void *self)
{
    rollback_t *link = self;
    link->first_runs[link->next_frame % TIMED_FRAMES] = (first_run_t){
        irr_runner_time_ns(runner_of(self)) + link->status->offset_ns, irr_host_now_ns(link->host)};
    return irr_runner_input(runner_of(self), link->next_frame++);
}

static int64_t run_frame(void *self, uint64_t frame_input)
{
    irr_runner_t *runner = runner_of(self);
    irr_runner_set_input(runner, frame_input);
    irr_runner_run_unseen(runner, IRR_NEVER);
    return irr_runner_time_ns(runner);
}

static void commit(void *self, const void *state)
{
    irr_runner_commit(runner_of(self), state);
}

static int send_message(void *self, const void *data, size_t size)
{
    return irrelay_send_message(((rollback_t *)self)->host->client, IRRELAY_CHANNEL_ROLLBACK, data,
                                size);
}

/* ---- What is committed ---- */

/* Once the link has ended, the relay would take a trace for the next link's. */
static void flush_trace(rollback_t *link, int64_t until_ns)
{
    irrelay_client_t *client = link->host->client;
    if (link->traces && !link->closing) {
        link->has_traced_frames |= link->frame_count > 0;
        if (link->has_traced_frames) {
            irrelay_trace_frames(client, link->frames, link->frame_count, until_ns);
        }
        if (!link->has_traced_frames || link->edge_count > 0) {
            irrelay_trace_edges(client, link->edges, link->edge_count, until_ns);
        }
    }
    link->edge_count = link->frame_count = 0;
}

static int64_t first_seen_wall_ns(rollback_t *link, int64_t time_ns)
{
    if (link->next_frame - link->edge_frame > TIMED_FRAMES) {
        link->edge_frame = link->next_frame - TIMED_FRAMES;
    }
    while (link->edge_frame + 1 < link->next_frame &&
           link->first_runs[(link->edge_frame + 1) % TIMED_FRAMES].time_ns <= time_ns) {
        link->edge_frame++;
    }
    return link->edge_frame < link->next_frame
               ? link->first_runs[link->edge_frame % TIMED_FRAMES].wall_ns
               : irr_host_now_ns(link->host);
}

static void take_edge(void *self, const irrelay_edge_t *edge)
{
    rollback_t *link = self;
    if (link->edge_count == BATCH_ITEMS) {
        flush_trace(link, edge->time_ns);
    }
    link->edges[link->edge_count++] = *edge;

    irrelay_edge_t own = {edge->time_ns - link->status->offset_ns, edge->side, edge->on};
    irr_host_count_edge(link->host, own.time_ns, first_seen_wall_ns(link, edge->time_ns));
    if (edge->side == link->seat) {
        irr_host_detect(link->host, &own, 1, own.time_ns);
    }
}

static void take_transfer(void *self, const irrelay_transfer_t *transfer)
{
    rollback_t *link = self;
    if (link->frame_count == BATCH_ITEMS) {
        flush_trace(link, transfer->start_ns);
    }
    link->frames[link->frame_count++] = irr_frame_of_transfer(transfer);
}

/* ---- The link ---- */

static void tell_of_absences(rollback_t *link)
{
    const irrelay_rollback_status_t *status = link->status;
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        uint32_t bit = 1U << index;
        if (!((status->dark ^ link->dark) & bit)) {
            continue;
        }
        const irrelay_seat_t *seat = irrelay_seat(link->host->client, index);
        char letter[] = {'S', 'e', 'a', 't', ' ', irr_side_letter(index), '\0'};
        const char *name = seat && seat->name[0] ? seat->name : letter;
        if (status->dark & bit) {
            irr_host_say(link->host, IRRELAY_TOPIC_NEWS,
                         "%s %s, so the game goes on without them for now.", name,
                         status->paused & bit ? "has paused" : "is not answering");
        } else {
            irr_host_say(link->host, IRRELAY_TOPIC_NEWS, "%s is back.", name);
        }
    }
    link->dark = status->dark;
}

static void stop_engine(rollback_t *link)
{
    link->closing = true;
    irrelay_rollback_free(link->engine);
    link->engine = NULL;
    link->host->runner.port.wiring = (irr_wiring_t){0};
    irr_runner_set_pace(runner_of(link), irr_host_now_ns(link->host));
}

static int64_t run(void *self, int64_t now_ns)
{
    rollback_t *link = self;
    irr_link_host_t *host = link->host;
    if (!link->engine) {
        return irr_runner_keep_pace(&host->runner, now_ns);
    }
    int64_t next_ns, horizon_ns = link->status->horizon_ns;
    irrelay_rollback_pause(link->engine, host->runner.is_paused);
    int error = irrelay_rollback_advance(link->engine, now_ns, &next_ns);
    if (link->status->horizon_ns > horizon_ns) {
        flush_trace(link, link->status->horizon_ns);
        irr_host_detect(host, NULL, 0, link->status->horizon_ns - link->status->offset_ns);
    }
    host->status.rollbacks = link->earlier_rollbacks + link->status->rollbacks;
    host->figures.frames_run = link->earlier_frames_run + link->status->frames_run;
    host->figures.partner_round_trip_ns = link->status->round_trip_ns;
    host->status.waiting_for = link->status->waiting_for;
    tell_of_absences(link);
    if (error) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS,
                     "The rollback link failed, so the game is playing on alone: %s.",
                     irrelay_strerror(error));
        stop_engine(link);
    }
    return next_ns;
}

static void take_event(void *self, const irrelay_event_t *event)
{
    rollback_t *link = self;
    if (event->type != IRRELAY_EVENT_MESSAGE || event->channel != IRRELAY_CHANNEL_ROLLBACK ||
        event->seat < 0 || event->seat >= IRRELAY_MAX_SEATS || !link->engine) {
        return;
    }
    int error = irrelay_rollback_receive(link->engine, event->seat, event->data, event->count);
    if (error && !(link->garbled >> event->seat & 1)) {
        link->garbled |= 1U << event->seat;
        irr_host_say(link->host, IRRELAY_TOPIC_NEWS, "Seat %c cannot be understood: %s.",
                     irr_side_letter(event->seat),
                     error == IRRELAY_ERROR_VERSION ? "it has a later version of irrelay"
                                                    : irrelay_strerror(error));
    }
}

static void *open_half(irr_link_host_t *host)
{
    irr_runner_t *runner = &host->runner;
    if (!(runner->console.abilities & IRRELAY_CAN_REWIND)) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS,
                     "The room is on the rollback link, but this console cannot rewind.");
        return NULL;
    }
    const irrelay_room_t *room = irrelay_room(host->client);
    rollback_t *link = calloc(1, sizeof(*link));
    irrelay_rollback_config_t config = {
        .size = sizeof(config),
        .seat = room->seat,
        .seats = room->seats,
        .time_ns = irr_runner_time_ns(runner),
        .state_bytes = runner->state_bytes,
        .sensor_tail_ns = runner->sensor.tail_ns,
        .sensor_fade_ns = runner->sensor.fade_ns,
        .patience_ns = host->patience_ns,
        .user = link,
        .save = save,
        .restore = restore,
        .input = input,
        .run = run_frame,
        .commit = commit,
        .send = send_message,
        .edge = take_edge,
        .transfer = take_transfer,
    };
    int error = IRRELAY_ERROR_NO_MEMORY;
    if (link) {
        link->host = host;
        error = irrelay_rollback_new(&config, &link->engine);
    }
    if (error) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS, "The rollback link cannot start: %s.",
                     irrelay_strerror(error));
        free(link);
        return NULL;
    }
    irr_rollback_wire(&runner->port, link->engine, &config);
    link->status = irrelay_rollback_status(link->engine);
    link->seat = room->seat;
    link->traces = !runner->port.wiring.is_child;
    link->earlier_rollbacks = host->status.rollbacks;
    link->earlier_frames_run = host->figures.frames_run;
    link->next_frame = link->edge_frame = runner->frames_run;
    return link;
}

static void close_half(void *self)
{
    stop_engine(self);
    free(self);
}

const irr_link_endpoint_class_t irr_rollback_endpoint_half = {
    .open = open_half,
    .close = close_half,
    .event = take_event,
    .run = run,
    .opens_at_once = true,
};
