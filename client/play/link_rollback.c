/* The rollback link: the engine drives the console, and the player gets what it commits. */
#include "client/play/link.h"
#include "client/play/rollback_port.h"

#include <stdlib.h>

#define BATCH 512
#define TIMED_FRAMES 512

/* When a frame was first run. */
typedef struct {
    int64_t time_ns, wall_ns;
} first_run_t;

typedef struct {
    player_t *player;
    irrelay_rollback_t *engine;
    const irrelay_rollback_status_t *status;
    int seat;
    bool traces; /* the lowest seat does, for the watchers */
    bool closing;
    uint64_t earlier_rollbacks;
    uint32_t dark, garbled;

    first_run_t first_runs[TIMED_FRAMES];
    uint64_t next_frame;
    uint64_t edge_frame; /* the frame of the last edge committed */

    irrelay_edge_t edges[BATCH];
    irrelay_frame_t frames[BATCH];
    size_t edge_count, frame_count;
    bool has_traced_frames;
} rollback_t;

/* ---- The engine's host ---- */

static void save(void *self, void *state)
{
    console_t *console = ((rollback_t *)self)->player->console;
    console->class->save(console, state);
}

static void restore(void *self, const void *state)
{
    console_t *console = ((rollback_t *)self)->player->console;
    console->class->restore(console, state);
}

static uint64_t input(void *self)
{
    rollback_t *link = self;
    link->first_runs[link->next_frame % TIMED_FRAMES] =
        (first_run_t){link->player->console->time_ns + link->status->offset_ns, irrelay_now_ns()};
    return player_input(link->player, link->next_frame++);
}

static int64_t run_frame(void *self, uint64_t frame_input)
{
    console_t *console = ((rollback_t *)self)->player->console;
    console->class->set_input(console, frame_input);
    while (!console->class->run(console, IRR_NEVER)) {
    }
    return console->time_ns;
}

static void commit(void *self, const void *state)
{
    player_commit(((rollback_t *)self)->player, state);
}

static int send_message(void *self, const void *data, size_t size)
{
    return irrelay_send_message(((rollback_t *)self)->player->client, IRRELAY_CHANNEL_ROLLBACK,
                                data, size);
}

/* ---- What is committed ---- */

/* Once the link has ended, the relay would take a trace for the next link's. */
static void flush_trace(rollback_t *link, int64_t until_ns)
{
    irrelay_client_t *client = link->player->client;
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
               : irrelay_now_ns();
}

static void take_edge(void *self, const irrelay_edge_t *edge)
{
    rollback_t *link = self;
    if (link->edge_count == BATCH) {
        flush_trace(link, edge->time_ns);
    }
    link->edges[link->edge_count++] = *edge;

    irrelay_edge_t own = {edge->time_ns - link->status->offset_ns, edge->side, edge->on};
    player_note_edge(link->player, own.time_ns, first_seen_wall_ns(link, edge->time_ns));
    if (edge->side == link->seat) {
        player_overhear(link->player, &own, 1, own.time_ns);
    }
}

static void take_transfer(void *self, const irrelay_transfer_t *transfer)
{
    rollback_t *link = self;
    if (link->frame_count == BATCH) {
        flush_trace(link, transfer->start_ns);
    }
    irrelay_frame_t *frame = &link->frames[link->frame_count++];
    *frame = (irrelay_frame_t){transfer->start_ns, .kind = IRRELAY_FRAME_MULTI16};
    for (size_t i = 0; i < IRRELAY_MAX_SEATS; i++) {
        frame->words[i] = transfer->words[i];
    }
}

/* ---- The link ---- */

static void tell_of_darkness(rollback_t *link)
{
    const irrelay_rollback_status_t *status = link->status;
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        uint32_t bit = 1U << index;
        if (!((status->dark ^ link->dark) & bit)) {
            continue;
        }
        const irrelay_seat_t *seat = irrelay_seat(link->player->client, index);
        char letter[] = {'s', 'e', 'a', 't', ' ', irr_side_letter(index), '\0'};
        const char *name = seat && seat->name[0] ? seat->name : letter;
        if (status->dark & bit) {
            player_say(link->player, "%s %s, so the game goes on without them for now", name,
                       status->paused & bit ? "has paused" : "is not answering");
        } else {
            player_say(link->player, "%s is back", name);
        }
    }
    link->dark = status->dark;
}

static void stop_engine(rollback_t *link)
{
    link->closing = true;
    irrelay_rollback_free(link->engine);
    link->engine = NULL;
    link->player->console->port = (port_t){0};
    player_set_pace(link->player, irrelay_now_ns());
}

static int64_t run(void *self, int64_t now_ns)
{
    rollback_t *link = self;
    player_t *player = link->player;
    if (!link->engine) {
        return player_keep_pace(player, now_ns);
    }
    int64_t next_ns, horizon_ns = link->status->horizon_ns;
    irrelay_rollback_pause(link->engine, player->paused);
    int error = irrelay_rollback_advance(link->engine, now_ns, &next_ns);
    if (link->status->horizon_ns > horizon_ns) {
        flush_trace(link, link->status->horizon_ns);
        player_overhear(player, NULL, 0, link->status->horizon_ns - link->status->offset_ns);
    }
    player->rollbacks = link->earlier_rollbacks + link->status->rollbacks;
    player_wait_for(player, link->status->waiting_for);
    tell_of_darkness(link);
    if (error) {
        player_say(player, "playing on alone: %s", irrelay_strerror(error));
        stop_engine(link);
    }
    return next_ns;
}

static void handle_event(void *self, const irrelay_event_t *event)
{
    rollback_t *link = self;
    if (event->type != IRRELAY_EVENT_MESSAGE || event->channel != IRRELAY_CHANNEL_ROLLBACK ||
        event->seat < 0 || event->seat >= IRRELAY_MAX_SEATS || !link->engine) {
        return;
    }
    int error = irrelay_rollback_receive(link->engine, event->seat, event->data, event->count);
    if (error && !(link->garbled >> event->seat & 1)) {
        link->garbled |= 1U << event->seat;
        player_say(link->player, "seat %c cannot be understood: %s", irr_side_letter(event->seat),
                   error == IRRELAY_ERROR_VERSION ? "it needs a later irrelay-play"
                                                  : irrelay_strerror(error));
    }
}

static void *open_link(player_t *player)
{
    const irrelay_room_t *room = irrelay_room(player->client);
    rollback_t *link = calloc(1, sizeof(*link));
    irrelay_rollback_config_t config = {
        .size = sizeof(config),
        .seat = room->seat,
        .seats = room->seats,
        .patience_ns = player->patience_ns,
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
    rollback_describe(player->console, &config);
    int error = IRRELAY_ERROR_NO_MEMORY;
    if (link) {
        link->player = player;
        error = irrelay_rollback_new(&config, &link->engine);
    }
    if (error) {
        player_say(player, "the rollback link cannot start: %s", irrelay_strerror(error));
        free(link);
        return NULL;
    }
    rollback_plug(player->console, link->engine, &config);
    link->status = irrelay_rollback_status(link->engine);
    link->seat = room->seat;
    link->traces = !player->console->port.is_child;
    link->earlier_rollbacks = player->rollbacks;
    link->next_frame = link->edge_frame = player->frames;
    return link;
}

static void close_link(void *self)
{
    stop_engine(self);
    free(self);
}

static void add_stats(void *self, cJSON *stats)
{
    const rollback_t *link = self;
    if (link->engine) {
        int64_t round_trip_ms = link->status->round_trip_ns / IRR_MS;
        cJSON_AddNumberToObject(stats, "frames_run", (double)link->status->frames_run);
        cJSON_AddNumberToObject(stats, "round_trip_ms", (double)round_trip_ms);
    }
}

const link_class_t link_rollback = {
    .link = IRRELAY_LINK_ROLLBACK,
    .open = open_link,
    .close = close_link,
    .event = handle_event,
    .run = run,
    .stats = add_stats,
};
