/* The endpoint's half of the stand-in link. The driver decides everything. This follows the room,
 * and pauses, hurries and rewinds the console as the driver asks. */
#include "proto/links/stand_in/signals.h"
#include "proto/stand_in/envelope.h"

#include <stdlib.h>

/* A message leaves when the console has been run up to it, so an exchange runs in small slices. */
#define EXCHANGE_SLICE_NS (2 * IRR_MS)
/* How long a stand-in that has lost its partner gets, to lead the console out of an exchange. */
#define LEAD_OUT_NS (3 * IRR_SECOND)
/* How long a game gets after an exchange, to save it or to clean up, before our user may quit. */
#define BEFORE_QUIT_NS IRR_SECOND
#define LONG_PAUSE_NS (3 * IRR_SECOND)
#define PROGRESS_INTERVAL_NS (500 * IRR_MS)

#define KEPT_WAITING "One side was kept waiting for too long. Try again."
#define PLAYER_QUIT "One of the players quit before the exchange was over."

/* ---- The driver's calls ---- */

static void send_message(void *user, const uint8_t *data, size_t size)
{
    stand_in_half_t *self = user;
    self->has_said_ready |= irr_driver_is_ready(self->driver);
    /* This fails only with the connection, which ends the exchange by itself. */
    if (self->host->client) {
        (void)irrelay_send_message(self->host->client, IRRELAY_CHANNEL_STAND_IN, data, size);
    }
}

static void say(void *user, const char *sentence)
{
    bool is_refusal = strncmp(sentence, IRR_REFUSAL_PREFIX, strlen(IRR_REFUSAL_PREFIX)) == 0;
    irr_host_say(((stand_in_half_t *)user)->host,
                 is_refusal ? IRRELAY_TOPIC_TRUST : IRRELAY_TOPIC_NEWS, "%s", sentence);
}

static void begin_exchange(stand_in_half_t *self, int64_t time_ns)
{
    irr_link_host_t *host = self->host;
    int64_t due_ns = time_ns - self->undone_ns + irr_host_wall_offset_ns(host);
    self->began_ns = irr_min(irr_host_now_ns(host), due_ns);
    self->waited_before_ns = host->status.waited_ns;
    irr_host_say(host, IRRELAY_TOPIC_LOG, "the exchange has begun");
}

static void end_exchange(stand_in_half_t *self, int64_t time_ns, bool is_committed)
{
    irr_link_host_t *host = self->host;
    self->has_said_ready = self->has_withdrawn = false;
    self->may_quit_ns = time_ns + BEFORE_QUIT_NS;
    self->lead_out_until_ns = time_ns + LEAD_OUT_NS;
    if (is_committed) {
        host->status.exchanges++;
        host->figures.longest_exchange_ns =
            irr_max(host->figures.longest_exchange_ns, irr_host_now_ns(host) - self->began_ns);
    } else {
        host->status.failed_exchanges++;
    }
    int64_t round_trip_ns = host->client ? irrelay_stats(host->client)->round_trip_ns : 0;
    irr_host_say(host, IRRELAY_TOPIC_LOG,
                 "the exchange %s (%d ms to the relay and back; paused for %.1f s)",
                 is_committed ? "is complete" : "failed", (int)(round_trip_ns / IRR_MS),
                 (double)(host->status.waited_ns - self->waited_before_ns) / IRR_SECOND);
}

static void note_exchange(void *user, irr_exchange_event_t event, int64_t time_ns)
{
    stand_in_half_t *self = user;
    self->host->status.is_exchanging = event == IRR_EXCHANGE_BEGAN;
    if (event == IRR_EXCHANGE_BEGAN) {
        begin_exchange(self, time_ns);
    } else {
        end_exchange(self, time_ns, event == IRR_EXCHANGE_COMMITTED);
    }
}

/* ---- Running ---- */

static void rewind_console(stand_in_half_t *self)
{
    int64_t time_ns = driver_time_ns(self);
    irr_runner_restore(self->runner, self->mark);
    self->undone_ns = time_ns - irr_runner_time_ns(self->runner);
    self->light.count = 0;
    self->host->status.rollbacks++;
    irr_driver_light(self->driver, time_ns, self->runner->port.outputs.led);
}

static void grant_requests(stand_in_half_t *self)
{
    for (irr_request_t request; (request = irr_driver_request(self->driver)) != IRR_REQUEST_NONE;) {
        if (request == IRR_REQUEST_MARK) {
            irr_runner_save(self->runner, self->mark);
            self->is_marked = true;
        } else if (request == IRR_REQUEST_UNMARK) {
            self->is_marked = false;
        } else if (self->is_marked) {
            rewind_console(self);
        }
        irr_driver_grant(self->driver);
    }
}

static void withdraw(stand_in_half_t *self, const char *why)
{
    if (irr_driver_exchanging(self->driver) && !self->has_withdrawn) {
        self->has_withdrawn = true;
        irr_driver_withdraw(self->driver, why);
    }
}

static bool is_partner_offline(const stand_in_half_t *self)
{
    irrelay_client_t *client = self->host->client;
    const irrelay_seat_t *partner = client ? irrelay_seat(client, self->partner) : NULL;
    return partner && partner->offline;
}

/* Returns when to look again. */
static int64_t wait_for_partner(stand_in_half_t *self, int64_t now_ns)
{
    irr_link_host_t *host = self->host;
    const irr_wait_t wait = {
        .now_ns = now_ns,
        .partner_progress = irr_driver_partner_progress(self->driver),
        .pings = host->client ? irrelay_stats(host->client)->samples : 0,
        .has_said_ready = self->has_said_ready,
        .is_committed = irr_driver_is_finishing(self->driver),
        .is_partner_offline = is_partner_offline(self),
    };
    irr_runner_set_pace(self->runner, now_ns);
    irr_patience_result_t result = irr_patience_wait(&self->patience, &wait);
    if (result == IRR_PATIENCE_OVER) {
        irr_driver_cancel(self->driver, KEPT_WAITING);
        return now_ns;
    }
    if (result == IRR_PATIENCE_WITHDRAW) {
        withdraw(self, KEPT_WAITING);
    }
    if (now_ns - self->patience.began_ns >= LONG_PAUSE_NS && !self->has_told_of_pause) {
        self->has_told_of_pause = true;
        irr_host_say(host, IRRELAY_TOPIC_LOG,
                     "the game is paused, waiting for the partner's console");
    }
    return now_ns + IRR_VIDEO_FRAME_NS;
}

/* An exchange in slow motion can outlast the partner's patience, unless the partner hears that it
 * is moving. */
static void report_progress(stand_in_half_t *self, int64_t now_ns)
{
    int64_t wall_span_ns = now_ns - self->looked_ns;
    if (wall_span_ns < PROGRESS_INTERVAL_NS) {
        return;
    }
    bool is_slow = driver_time_ns(self) - self->looked_driver_ns < wall_span_ns / 2;
    bool is_talking =
        irr_runner_time_ns(self->runner) - self->last_edge_ns < IRR_CONVERSATION_GAP_NS;
    bool has_moved = driver_time_ns(self) > self->looked_driver_ns;
    if (is_slow && has_moved && is_talking && irr_driver_exchanging(self->driver)) {
        irr_driver_send_progress(self->driver);
    }
    self->looked_ns = now_ns;
    self->looked_driver_ns = driver_time_ns(self);
}

static int64_t hurry(stand_in_half_t *self)
{
    int64_t until_ns = irr_runner_time_ns(self->runner) + IRR_MAX_RUN_NS;
    if (self->is_marked) {
        irr_runner_run_unseen(self->runner, until_ns);
    } else {
        irr_runner_run(self->runner, until_ns);
    }
    int64_t now_ns = irr_host_now_ns(self->host);
    irr_runner_set_pace(self->runner, now_ns);
    return now_ns;
}

static int64_t run(void *user, int64_t now_ns)
{
    stand_in_half_t *self = user;
    irr_runner_t *runner = self->runner;
    grant_requests(self);
    irr_stand_in_update_input_hold(self);
    self->pace = irr_driver_pace(self->driver);
    if (self->pace == IRR_PACE_PAUSED) {
        self->host->status.waiting_for = 1U << self->partner;
        return wait_for_partner(self, now_ns);
    }
    self->host->status.waiting_for = 0;
    self->patience.is_waiting = self->has_told_of_pause = false;

    bool is_ours_to_run = irr_runner_drives(runner) && !irr_runner_is_paused(runner);
    bool only_saves = self->is_quitting && !irr_driver_exchanging(self->driver);
    bool hurries =
        is_ours_to_run && (self->is_marked || self->pace == IRR_PACE_HURRIED || only_saves);
    int64_t next_ns = hurries ? hurry(self) : irr_runner_keep_pace(runner, now_ns);
    if (!runner->port.outputs.offer.ready) {
        irr_stand_in_skip_transfers(self, driver_time_ns(self));
    }
    irr_driver_advance(self->driver, driver_time_ns(self));
    irr_light_forget(&self->light, &runner->sensor, irr_runner_time_ns(runner));
    if (!self->is_marked) {
        irr_trace_flush(&self->trace, irr_runner_time_ns(runner));
    }
    report_progress(self, now_ns);
    bool needs_slices =
        is_ours_to_run && irr_driver_exchanging(self->driver) && !self->trace.is_of_cable;
    return needs_slices ? irr_min(next_ns, now_ns + EXCHANGE_SLICE_NS) : next_ns;
}

/* ---- The room ---- */

/* The relay's word is not enough: another protocol's guard would not protect our game. */
static const irr_stand_in_class_t *find_stand_in(const irr_link_host_t *host,
                                                 const irr_protocol_t *protocol)
{
    if (!protocol || !irr_host_has_stand_in(host, protocol) ||
        (host->protocol && host->protocol != protocol)) {
        return NULL;
    }
    return host->own_stand_in ? host->own_stand_in : protocol->stand_in;
}

static int link_driver(stand_in_half_t *self)
{
    irr_link_host_t *host = self->host;
    const irrelay_room_t *room = irrelay_room(host->client);
    const irr_stand_in_class_t *stand_in = find_stand_in(host, irr_protocol_named(room->protocol));
    uint32_t others = room->seat == IRRELAY_NO_SEAT ? 0 : room->seats & ~(1U << room->seat);
    if (!stand_in || !others) {
        return IRRELAY_ERROR_REFUSED;
    }
    self->seat = (uint8_t)room->seat;
    self->partner = (uint8_t)__builtin_ctz(others);
    irr_stand_in_wire_cable(self, stand_in->transfer != NULL);
    return irr_driver_link(self->driver, stand_in,
                           irrelay_seat(host->client, self->partner)->abilities);
}

static void follow_room(stand_in_half_t *self)
{
    irr_link_host_t *host = self->host;
    if (irr_host_room_link(host) != IRRELAY_LINK_STAND_IN) {
        irr_driver_unlink(self->driver);
        return;
    }
    int error = link_driver(self);
    if (error) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS, "The stand-in for %s cannot start: %s.",
                     irrelay_room(host->client)->protocol,
                     error == IRRELAY_ERROR_REFUSED ? "it does not fit this game"
                                                    : irrelay_strerror(error));
        irr_driver_unlink(self->driver);
    }
}

static void take_event(void *user, const irrelay_event_t *event)
{
    stand_in_half_t *self = user;
    if (event->type == IRRELAY_EVENT_MESSAGE && event->channel == IRRELAY_CHANNEL_STAND_IN) {
        irr_driver_receive(self->driver, event->data, event->count);
    } else if (event->restarted || event->type == IRRELAY_EVENT_CLOSED) {
        follow_room(self);
    }
}

static bool is_unfinished(void *user)
{
    const stand_in_half_t *self = user;
    return irr_driver_exchanging(self->driver) || driver_time_ns(self) < self->lead_out_until_ns;
}

static bool delays_leaving(void *user)
{
    stand_in_half_t *self = user;
    self->is_quitting = true;
    withdraw(self, PLAYER_QUIT);
    /* A console that keeps its own pace goes on to save without us. */
    return irr_driver_exchanging(self->driver) ||
           (irr_runner_drives(self->runner) && driver_time_ns(self) < self->may_quit_ns);
}

static void close_half(void *user)
{
    stand_in_half_t *self = user;
    irr_link_host_t *host = self->host;
    /* Saying goodbye takes a round trip, in which the referee could commit the partner alone. */
    if (self->driver) {
        irr_driver_cancel(self->driver,
                          host->status.state == IRRELAY_STATE_LEAVING
                              ? PLAYER_QUIT
                              : "The link changed before the exchange was over. Try again.");
    }
    if (self->is_marked) {
        irr_runner_restore(self->runner, self->mark);
    }
    self->runner->is_input_held = false;
    host->driver = NULL;
    irr_host_clear_steps(host);
    host->status.is_exchanging = false;
    irr_driver_free(self->driver);
    free(self->mark);
    free(self);
}

/* A console that is to behave as a real one keeps its keys as well. */
static bool can_hold_input(const irr_link_host_t *host)
{
    const irrelay_console_t *console = &host->runner.console;
    return console->run && console->set_input && console->abilities & IRRELAY_CAN_PAUSE;
}

static void *open_half(irr_link_host_t *host)
{
    irr_runner_t *runner = &host->runner;
    stand_in_half_t *self = calloc(1, sizeof *self);
    if (self) {
        self->host = self->trace.host = host;
        self->runner = runner;
        self->patience.limit_ns = host->patience_ns;
        self->mark = malloc(runner->state_bytes);
        self->driver = irr_driver_new(&(irr_driver_config_t){
            .abilities =
                runner->console.abilities | (host->status.is_trusting ? IRRELAY_CAN_TRUST : 0),
            .options = host->options & IRRELAY_OPTION_SLOW_TALK ? IRR_OPTION_SLOW_TALK : 0,
            .profile = host->profile,
            .game_region = host->game_region,
            .remote_reflexes = host->device.has_reflexes,
            .reaction_ns = host->device.reaction_ns,
            .send = send_message,
            .led = irr_stand_in_show_light,
            .transferred = irr_stand_in_show_transfer,
            .say = say,
            .exchange = note_exchange,
            .user = self,
            .can_hold_input = can_hold_input(host),
        });
    }
    if (!self || !self->mark || !self->driver) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS, "There is not enough memory for the stand-in link.");
        if (self) {
            close_half(self);
        }
        return NULL;
    }
    host->driver = self->driver;
    irr_stand_in_wire_port(self);
    follow_room(self);
    return self;
}

const irr_link_endpoint_class_t irr_stand_in_endpoint_half = {
    .open = open_half,
    .close = close_half,
    .event = take_event,
    .run = run,
    .is_unfinished = is_unfinished,
    .delays_leaving = delays_leaving,
    .opens_at_once = true,
};
