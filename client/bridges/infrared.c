#include "client/bridges/infrared.h"

#include "proto/dongle/steps.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROM_HEADER_BYTES 0x150
#define BATCH_NS (8 * IRR_MS)
/* After this much darkness, nothing depends on the exact length of the gap. */
#define BREAK_NS (250 * IRR_MS)
/* How long the steps of a replay may take to reach the machine. */
#define REPLAY_LEAD_NS (10 * IRR_MS)
/* Long enough for a stand-in to stop leading a console out of an exchange that has failed. */
#define ABSENCE_NS (60 * IRR_SECOND)
#define PAUSE_CHECK_MS 250
#define LONG_PAUSE_NS (3 * IRR_SECOND)

/* ---- Options ---- */

void infrared_configure(infrared_t *infrared, bridge_t *bridge)
{
    infrared->bridge = bridge;
    infrared->link = "auto";
    infrared->patience_s = 60;
    const option_t options[] = {
        {"protocol", "NAME", "what the game speaks (default: learn it from its first signal)",
         .text = &infrared->protocol},
        {"rom", "FILE", "or learn it from the header of the game's ROM", .text = &infrared->rom},
        {"link", "LINK", "auto, stand-in or stream", .text = &infrared->link},
        {"trust", NULL, "do without the guard: the partner can overwrite your save",
         .flag = &infrared->trust},
        {"slow-talk", NULL, "drag out signals to win time for the network, on a short line",
         .flag = &infrared->slow_talk},
    };
    bridge_add_options(bridge, options, IRR_COUNT(options));
}

static int choose_link(infrared_t *infrared)
{
    static const irrelay_link_t links[] = {IRRELAY_LINK_STAND_IN, IRRELAY_LINK_STREAM};
    bridge_t *bridge = infrared->bridge;
    for (size_t i = 0; i < IRR_COUNT(links); i++) {
        if (strcmp(infrared->link, irrelay_link_name(links[i])) == 0) {
            bridge->join.config.link = links[i];
            return EXIT_SUCCESS;
        }
    }
    if (strcmp(infrared->link, "auto") != 0) {
        return usage_error(bridge->program, "--link takes auto, stand-in or stream, not '%s'",
                           infrared->link);
    }
    return EXIT_SUCCESS;
}

static int read_rom(infrared_t *infrared)
{
    bridge_t *bridge = infrared->bridge;
    uint8_t header[ROM_HEADER_BYTES];
    FILE *file = fopen(infrared->rom, "rb");
    if (!file) {
        return failure(bridge->program, "cannot read %s: %s", infrared->rom, strerror(errno));
    }
    size_t size = fread(header, 1, sizeof header, file);
    fclose(file);
    if (size < sizeof header) {
        return failure(bridge->program, "%s is not a Game Boy ROM", infrared->rom);
    }
    const irr_protocol_t *protocol = irr_protocol_of_game(header, size);
    if (protocol) {
        bridge->join.config.protocol = protocol->name;
    } else {
        bridge_say(bridge, "%s is not a game that I know; its first signal may tell more",
                   infrared->rom);
    }
    return EXIT_SUCCESS;
}

static int choose_protocol(infrared_t *infrared)
{
    bridge_t *bridge = infrared->bridge;
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        size_t used = strlen(infrared->stand_ins);
        /* A Game Boy's protocols only: those of the GBA are too fast for these endpoints. */
        if ((*protocol)->stand_in && (*protocol)->knows_game) {
            snprintf(infrared->stand_ins + used, sizeof infrared->stand_ins - used, "%s%s",
                     used ? "," : "", (*protocol)->name);
        }
    }
    bridge->join.config.stand_ins = infrared->stand_ins;
    bridge->join.config.protocol = infrared->protocol;
    if (infrared->protocol && !irr_protocol_named(infrared->protocol)) {
        return usage_error(bridge->program, "'%s' is not a protocol; those with a stand-in are %s",
                           infrared->protocol, infrared->stand_ins);
    }
    return infrared->rom && !infrared->protocol ? read_rom(infrared) : EXIT_SUCCESS;
}

/* ---- The driver ---- */

static void on_send(void *user, const uint8_t *data, size_t size)
{
    const bridge_t *bridge = ((infrared_t *)user)->bridge;
    bridge_check_sent(bridge,
                      irrelay_send_message(bridge->client, IRRELAY_CHANNEL_STAND_IN, data, size));
}

static void on_say(void *user, const char *sentence)
{
    bridge_say(((infrared_t *)user)->bridge, "%s", sentence);
}

static void on_exchange(void *user, irr_exchange_event_t event, int64_t time_ns)
{
    (void)time_ns;
    infrared_t *infrared = user;
    const bridge_t *bridge = infrared->bridge;
    if (event == IRR_EXCHANGE_BEGAN) {
        infrared->waited_before_ns = infrared->waited_ns;
        bridge_say(bridge, "the exchange has begun");
        return;
    }
    int64_t paused_ns = infrared->waited_ns - infrared->waited_before_ns;
    if (uv_is_active((uv_handle_t *)&infrared->pause_timer)) {
        paused_ns += irrelay_now_ns() - infrared->paused_since_ns;
    }
    bridge_say(bridge, "the exchange %s (%d ms to the relay and back; paused for %.1f s)",
               event == IRR_EXCHANGE_COMMITTED ? "is complete" : "failed",
               (int)(irrelay_stats(bridge->client)->round_trip_ns / IRR_MS),
               (double)paused_ns / IRR_SECOND);
}

static void detect(infrared_t *infrared, const irrelay_edge_t *edges, size_t count)
{
    if (infrared->detected || infrared->bridge->join.config.protocol) {
        return;
    }
    const irr_protocol_t *protocol =
        irr_detector_listen(infrared->detector, edges, count, infrared->now_ns);
    if (!protocol) {
        return;
    }
    bridge_say(infrared->bridge, "the game speaks %s; start the exchange again if it gave up",
               protocol->title);
    infrared->detected = protocol;
    /* If this fails we are not in the room yet, and say it on joining. */
    irrelay_announce(infrared->bridge->client, protocol->name);
}

int infrared_open(infrared_t *infrared, uint32_t abilities, int64_t reaction_ns)
{
    bridge_t *bridge = infrared->bridge;
    int status = choose_link(infrared);
    status = status == EXIT_SUCCESS ? choose_protocol(infrared) : status;
    if (status != EXIT_SUCCESS) {
        return status;
    }
    abilities |= IRRELAY_CAN_INFRARED | (infrared->trust ? IRRELAY_CAN_TRUST : 0);
    bridge->join.config.abilities = abilities;
    infrared->config = (irr_driver_config_t){
        .abilities = abilities,
        .options = infrared->slow_talk ? IRR_OPTION_SLOW_TALK : 0,
        .profile = &bridge->profile,
        .remote_reflexes = true,
        .reaction_ns = reaction_ns,
        .send = on_send,
        .say = on_say,
        .exchange = on_exchange,
        .user = infrared,
    };
    infrared->last_edge_ns = infrared->replay_end_ns = -BREAK_NS;
    uv_timer_init(&bridge->loop, &infrared->pause_timer);
    infrared->pause_timer.data = infrared;
    infrared->driver = irr_driver_new(&infrared->config);
    infrared->detector = irr_detector_new(&bridge->profile);
    return infrared->driver && infrared->detector ? EXIT_SUCCESS
                                                  : failure(bridge->program, "out of memory");
}

void infrared_close(infrared_t *infrared)
{
    if (infrared->driver) {
        irr_driver_cancel(infrared->driver, "A bridge was stopped.");
    }
    irr_driver_free(infrared->driver);
    irr_detector_free(infrared->detector);
    infrared->driver = NULL;
}

irr_steps_t *infrared_steps(infrared_t *infrared)
{
    return irr_driver_steps(infrared->driver);
}

static void clear_steps(infrared_t *infrared)
{
    irr_steps_t *steps = infrared_steps(infrared);
    steps->count = 0;
    irr_steps_push(steps, (irr_step_t){.kind = IRR_STEP_CLEAR});
}

/* ---- Pauses ---- */

bool infrared_is_paused(const infrared_t *infrared)
{
    return irr_driver_pace(infrared->driver) == IRR_PACE_PAUSED;
}

static void report_waiting(const infrared_t *infrared, int64_t waited_ns, bool waiting)
{
    irrelay_client_t *client = infrared->bridge->client;
    const irrelay_room_t *room = irrelay_room(client);
    uint32_t others = room->seat < 0 ? 0 : room->seats & ~(1U << room->seat);
    irrelay_report(
        client, &(irrelay_report_t){sizeof(irrelay_report_t), 0, waited_ns, waiting ? others : 0});
}

static void on_long_pause(uv_timer_t *timer)
{
    infrared_t *infrared = timer->data;
    int64_t paused_ns = irrelay_now_ns() - infrared->paused_since_ns;
    report_waiting(infrared, infrared->waited_ns + paused_ns, true);
    if (paused_ns >= (int64_t)(infrared->patience_s * IRR_SECOND)) {
        infrared_cancel(infrared, "One side waited too long for the other (--patience).");
    } else if (paused_ns >= LONG_PAUSE_NS && !infrared->told_of_pause) {
        infrared->told_of_pause = true;
        bridge_say(infrared->bridge, "the game is paused, waiting for the partner's console");
    }
}

/* Call after anything that can change the driver's pace. */
static void follow_pace(infrared_t *infrared)
{
    bool paused = infrared_is_paused(infrared);
    if (paused == (bool)uv_is_active((uv_handle_t *)&infrared->pause_timer)) {
        return;
    }
    if (paused) {
        infrared->paused_since_ns = irrelay_now_ns();
        infrared->told_of_pause = false;
        uv_timer_start(&infrared->pause_timer, on_long_pause, PAUSE_CHECK_MS, PAUSE_CHECK_MS);
    } else {
        uv_timer_stop(&infrared->pause_timer);
        infrared->waited_ns += irrelay_now_ns() - infrared->paused_since_ns;
        report_waiting(infrared, infrared->waited_ns, false);
    }
}

/* ---- From the console ---- */

static void send_batch(infrared_t *infrared)
{
    bridge_t *bridge = infrared->bridge;
    const irrelay_room_t *room = irrelay_room(bridge->client);
    size_t count = infrared->batch_size;
    int64_t until_ns = infrared->now_ns + infrared->ahead_ns;
    for (size_t i = 0; i < count; i++) {
        infrared->batch[i].side = (uint8_t)room->seat;
    }
    if (room->link == IRRELAY_LINK_STREAM) {
        int result = irrelay_send_edges(bridge->client, infrared->batch, count, until_ns);
        bridge_check_sent(bridge, count ? result : 0);
    } else if (room->link == IRRELAY_LINK_STAND_IN && room->watchers) {
        irrelay_trace_edges(bridge->client, infrared->batch, count, until_ns);
    }
    infrared->batch_size = 0;
    infrared->sent_until_ns = infrared->now_ns;
}

/* The room wants a clock that keeps pace with real time, so ours is set by it between signals. */
static void move_to(infrared_t *infrared, int64_t time_ns)
{
    int64_t room_ns = infrared->now_ns + infrared->ahead_ns;
    infrared->now_ns = irr_max(infrared->now_ns, time_ns);
    if (!infrared->lit && infrared->now_ns - infrared->last_edge_ns >= BREAK_NS) {
        infrared->ahead_ns = irr_max(room_ns, irrelay_now_ns()) - infrared->now_ns;
    }
}

void infrared_light(infrared_t *infrared, int64_t time_ns, bool on)
{
    if (infrared->lit == on) {
        return;
    }
    move_to(infrared, time_ns);
    infrared->lit = on;
    infrared->last_edge_ns = infrared->now_ns;
    infrared->batch[infrared->batch_size++] =
        (irrelay_edge_t){.time_ns = infrared->now_ns + infrared->ahead_ns, .on = on};
    if (infrared->batch_size == INFRARED_BATCH_EDGES) {
        send_batch(infrared);
    }
    detect(infrared, &(irrelay_edge_t){infrared->now_ns, 0, on}, 1);
    irr_driver_light(infrared->driver, infrared->now_ns, on);
    follow_pace(infrared);
}

void infrared_advance(infrared_t *infrared, int64_t time_ns)
{
    move_to(infrared, time_ns);
    if (infrared->now_ns - infrared->sent_until_ns >= BATCH_NS) {
        send_batch(infrared);
    }
    detect(infrared, NULL, 0);
    irr_driver_advance(infrared->driver, infrared->now_ns);
    follow_pace(infrared);
}

void infrared_report(infrared_t *infrared, const irr_step_report_t *report)
{
    move_to(infrared, report->time_ns);
    irr_driver_report(infrared->driver, report);
    if (report->failed && !infrared->has_stand_in) {
        clear_steps(infrared);
    }
    follow_pace(infrared);
}

void infrared_cancel(infrared_t *infrared, const char *why)
{
    irr_driver_cancel(infrared->driver, why);
    follow_pace(infrared);
}

int64_t infrared_return(infrared_t *infrared, uint8_t generation)
{
    infrared_advance(infrared, infrared->now_ns + ABSENCE_NS);
    infrared_restart(infrared, generation);
    return infrared->now_ns;
}

void infrared_restart(infrared_t *infrared, uint8_t generation)
{
    const irr_step_t *unsent = irr_steps_peek(infrared_steps(infrared));
    if (unsent && unsent->kind == IRR_STEP_CLEAR) {
        generation = unsent->value;
    }
    infrared_report(infrared, &(irr_step_report_t){infrared->now_ns, generation, 0, true});
}

/* ---- From the room ---- */

/* A stand-in without a partner still has steps waiting, and a replay would queue behind them. */
static bool dismiss_stand_in(infrared_t *infrared)
{
    if (irr_driver_exchanging(infrared->driver)) {
        return false;
    }
    irr_driver_t *fresh = irr_driver_new(&infrared->config);
    if (!fresh) {
        return false;
    }
    irr_driver_free(infrared->driver);
    infrared->driver = fresh;
    infrared->has_stand_in = false;
    irr_driver_advance(fresh, infrared->now_ns);
    clear_steps(infrared);
    return true;
}

static bool queue_replay(infrared_t *infrared, const irrelay_edge_t *edges, size_t count)
{
    irr_steps_t *steps = infrared_steps(infrared);
    int64_t flashing_ns = infrared->has_carrier ? irr_carrier_period_ns(edges, count) : 0;
    if (infrared->has_carrier) {
        int64_t chosen_ns = infrared->carrier_hz ? IRR_SECOND / infrared->carrier_hz : 0;
        int32_t period_ns = (int32_t)(flashing_ns ? flashing_ns : chosen_ns);
        irr_steps_push(steps, (irr_step_t){.kind = IRR_STEP_CARRIER, .short_ns = period_ns});
    }
    return irr_steps_replay(steps, edges, count, infrared->replay_shift_ns, 2 * flashing_ns);
}

static void replay(infrared_t *infrared, const irrelay_edge_t *edges, size_t count)
{
    int64_t soonest_ns = infrared->now_ns + REPLAY_LEAD_NS;
    if (infrared->now_ns - infrared->replay_end_ns >= BREAK_NS) {
        infrared->replay_shift_ns = soonest_ns - irrelay_now_ns();
    }
    infrared->replay_shift_ns =
        irr_max(infrared->replay_shift_ns, soonest_ns - REPLAY_LEAD_NS / 2 - edges[0].time_ns);
    if ((infrared->has_stand_in && !dismiss_stand_in(infrared)) ||
        !queue_replay(infrared, edges, count)) {
        bridge_say(infrared->bridge, "%zu edges from the room were dropped: the console is behind",
                   count);
        return;
    }
    infrared->replay_end_ns = edges[count - 1].time_ns + infrared->replay_shift_ns;
}

static void restart_link(infrared_t *infrared)
{
    bridge_t *bridge = infrared->bridge;
    const irrelay_room_t *room = irrelay_room(bridge->client);
    const irrelay_seat_t *partner = NULL;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS && !partner; seat++) {
        partner = seat == room->seat ? NULL : irrelay_seat(bridge->client, seat);
    }
    if (room->link != IRRELAY_LINK_STAND_IN || !partner) {
        irr_driver_unlink(infrared->driver);
        return;
    }
    int error = irr_driver_link(infrared->driver, irr_protocol_named(room->protocol)->stand_in,
                                partner->abilities);
    if (error) {
        bridge_stop(bridge, failure(bridge->program, "cannot start the stand-in for %s: %s",
                                    room->protocol, irrelay_strerror(error)));
    }
    infrared->has_stand_in = true;
}

void infrared_event(infrared_t *infrared, const irrelay_event_t *event)
{
    if (event->type == IRRELAY_EVENT_JOINED && infrared->detected) {
        irrelay_announce(infrared->bridge->client, infrared->detected->name);
    } else if (event->type == IRRELAY_EVENT_ROOM && event->restarted) {
        restart_link(infrared);
    } else if (event->type == IRRELAY_EVENT_MESSAGE && event->channel == IRRELAY_CHANNEL_STAND_IN) {
        irr_driver_receive(infrared->driver, event->data, event->count);
    } else if (event->type == IRRELAY_EVENT_EDGES && event->count > 0) {
        replay(infrared, event->edges, event->count);
    }
    follow_pace(infrared);
}
