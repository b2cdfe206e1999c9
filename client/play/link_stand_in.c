/* The driver decides everything. This gives it the console's light and time, and pauses, hurries
 * and rewinds the console as it asks. */
#include "client/play/link_stand_in.h"

#include "proto/signal/light.h"
#include "client/play/link_stand_in_trace.h"
#include "proto/stand_in/driver.h"
#include "proto/stand_in/envelope.h"

#include <stdio.h>
#include <stdlib.h>

#define MAX_RUN_NS (4 * CONSOLE_FRAME_NS)
/* A message leaves when the console has been run up to it, so an exchange runs in small slices. */
#define EXCHANGE_SLICE_NS (2 * IRR_MS)
/* How long a stand-in that has lost its partner gets, to lead the console out of an exchange. */
#define LEAD_OUT_NS (3 * IRR_SECOND)

typedef struct {
    player_t *player;
    console_t *console;
    irr_driver_t *driver;
    uint8_t seat, partner;
    irr_pace_t pace;   /* that the console is being run at */
    int64_t undone_ns; /* by rewinds: the driver's time less the console's */
    bool marked;       /* the console runs unseen, and `mark` holds where that began */
    void *mark;
    int64_t paused_since_ns; /* on the wall's clock, or IRR_NEVER */
    bool promised;           /* we have said that we are ready, in this exchange */
    uint32_t pings;          /* from the relay, by the time that our patience ran out */
    int64_t began_ns;        /* the exchange, on the wall's clock */
    int64_t needed_until_ns; /* on the driver's */
    int64_t longest_exchange_ns;
    unsigned committed, failed;
    trace_t trace;
    light_t light;
} stand_in_link_t;

static bool slow_talk;

/* ---- The driver's calls ---- */

static void send_message(void *user, const uint8_t *data, size_t size)
{
    stand_in_link_t *self = user;
    self->promised |= data[0] == IRR_ENVELOPE_READY;
    /* This fails only with the connection, which ends the exchange by itself. */
    if (self->player->client) {
        (void)irrelay_send_message(self->player->client, IRRELAY_CHANNEL_STAND_IN, data, size);
    }
}

static void note_edge(stand_in_link_t *self, int64_t time_ns, uint8_t side, bool on)
{
    if (!self->marked) {
        trace_edge(&self->trace, time_ns, side, on);
        player_note_edge(self->player, time_ns, player_wall_ns(self->player, time_ns));
    }
}

static void show_light(void *user, int64_t time_ns, bool on)
{
    stand_in_link_t *self = user;
    light_add(&self->light, time_ns - self->undone_ns, on);
    note_edge(self, time_ns - self->undone_ns, self->partner, on);
}

static void say(void *user, const char *sentence)
{
    player_say(((stand_in_link_t *)user)->player, "%s", sentence);
}

static void note_exchange(void *user, irr_exchange_event_t event, int64_t time_ns)
{
    stand_in_link_t *self = user;
    int64_t now_ns = irrelay_now_ns();
    if (event == IRR_EXCHANGE_BEGAN) {
        self->began_ns = irr_min(now_ns, player_wall_ns(self->player, time_ns - self->undone_ns));
        return;
    }
    self->promised = false;
    self->needed_until_ns = time_ns + LEAD_OUT_NS;
    if (event == IRR_EXCHANGE_COMMITTED) {
        self->committed++;
        self->longest_exchange_ns = irr_max(self->longest_exchange_ns, now_ns - self->began_ns);
    } else {
        self->failed++;
    }
}

/* ---- The console's calls ---- */

static void stop_if_asked(stand_in_link_t *self)
{
    if (irr_driver_pace(self->driver) != self->pace ||
        irr_driver_request(self->driver) != IRR_REQUEST_NONE) {
        player_stop(self->player);
    }
}

static void led(void *user, int64_t time_ns, bool on)
{
    stand_in_link_t *self = user;
    irr_driver_advance(self->driver, time_ns + self->undone_ns);
    note_edge(self, time_ns, self->seat, on);
    irr_driver_light(self->driver, time_ns + self->undone_ns, on);
    stop_if_asked(self);
}

/* Brings the stand-in's light up to `time_ns`, moving its clock no further than that needs. */
static void catch_up(stand_in_link_t *self, int64_t time_ns)
{
    for (int64_t next_ns;
         (next_ns = irr_driver_next_ns(self->driver)) <= time_ns + self->undone_ns;) {
        irr_driver_advance(self->driver, next_ns);
        stop_if_asked(self);
    }
}

static bool sense(void *user, int64_t time_ns)
{
    stand_in_link_t *self = user;
    catch_up(self, time_ns);
    return light_sense(&self->light, &self->console->sensor, time_ns);
}

static int64_t next_rise(void *user, int64_t after_ns, int64_t until_ns)
{
    stand_in_link_t *self = user;
    catch_up(self, until_ns);
    return light_next_rise(&self->light, &self->console->sensor, after_ns, until_ns);
}

/* ---- Running ---- */

static int64_t driver_time_ns(const stand_in_link_t *self)
{
    return self->console->time_ns + self->undone_ns;
}

static void rewind_console(stand_in_link_t *self)
{
    int64_t time_ns = driver_time_ns(self);
    self->console->class->restore(self->console, self->mark);
    self->undone_ns = time_ns - self->console->time_ns;
    self->light.count = 0;
    self->player->rollbacks++;
    irr_driver_light(self->driver, time_ns, self->console->led);
}

static void grant_requests(stand_in_link_t *self)
{
    for (irr_request_t request; (request = irr_driver_request(self->driver)) != IRR_REQUEST_NONE;) {
        if (request == IRR_REQUEST_MARK) {
            self->console->class->save(self->console, self->mark);
        } else if (request == IRR_REQUEST_REWIND && self->marked) {
            rewind_console(self);
        }
        self->marked =
            request == IRR_REQUEST_MARK || (request == IRR_REQUEST_REWIND && self->marked);
        irr_driver_grant(self->driver);
    }
}

static uint32_t count_pings(const player_t *player)
{
    return player->client ? irrelay_stats(player->client)->samples : 0;
}

/* Returns when to look again. */
static int64_t wait_for_partner(stand_in_link_t *self, int64_t now_ns)
{
    player_t *player = self->player;
    self->paused_since_ns = irr_min(self->paused_since_ns, now_ns);
    player_set_pace(player, now_ns);
    bool patient = now_ns - self->paused_since_ns < player->patience_ns;
    if (patient) {
        self->pings = count_pings(player);
    }
    /* Once we are ready, the partner may have committed, and the news be stuck on our own line. So
     * we give up only once two more pings have come through, or with the connection. The first may
     * have been stuck in front of the news. */
    bool line_is_clear = count_pings(player) - self->pings >= 2;
    if (patient || (self->promised && !line_is_clear)) {
        return now_ns + CONSOLE_FRAME_NS;
    }
    irr_driver_cancel(self->driver, "One side was kept waiting for too long. Try again.");
    return now_ns;
}

static int64_t hurry(stand_in_link_t *self)
{
    console_t *console = self->console;
    if (self->marked) {
        console->class->run(console, console->time_ns + MAX_RUN_NS);
    } else {
        player_run(self->player, console->time_ns + MAX_RUN_NS);
    }
    int64_t now_ns = irrelay_now_ns();
    player_set_pace(self->player, now_ns);
    return now_ns;
}

static int64_t run(void *user, int64_t now_ns)
{
    stand_in_link_t *self = user;
    player_t *player = self->player;
    grant_requests(self);
    self->pace = irr_driver_pace(self->driver);
    bool waits = self->pace == IRR_PACE_PAUSED;
    player_wait_for(player, waits ? 1U << self->partner : 0);
    if (waits) {
        return wait_for_partner(self, now_ns);
    }
    self->paused_since_ns = IRR_NEVER;

    bool hurries = !player->paused && (self->marked || self->pace == IRR_PACE_HURRIED);
    int64_t next_ns = hurries ? hurry(self) : player_keep_pace(player, now_ns);
    irr_driver_advance(self->driver, driver_time_ns(self));
    light_forget(&self->light, &self->console->sensor, self->console->time_ns);
    if (!self->marked) {
        trace_flush(&self->trace, self->console->time_ns);
    }
    bool exchanging = irr_driver_exchanging(self->driver) && !player->paused;
    return exchanging ? irr_min(next_ns, now_ns + EXCHANGE_SLICE_NS) : next_ns;
}

/* ---- The room ---- */

static void follow_room(stand_in_link_t *self)
{
    irrelay_client_t *client = self->player->client;
    const irrelay_room_t *room = irrelay_room(client);
    for (uint8_t seat = 0; room->link == IRRELAY_LINK_STAND_IN && seat < IRRELAY_MAX_SEATS;
         seat++) {
        const irrelay_seat_t *partner = irrelay_seat(client, seat);
        if (!partner || seat == room->seat || !(partner->abilities & IRRELAY_CAN_INFRARED)) {
            continue;
        }
        self->seat = (uint8_t)room->seat;
        self->partner = seat;
        int error = irr_driver_link(self->driver, irr_protocol_named(room->protocol)->stand_in,
                                    partner->abilities);
        if (error == IRRELAY_OK) {
            return;
        }
        player_say(self->player, "the stand-in for %s cannot start: %s", room->protocol,
                   irrelay_strerror(error));
    }
    irr_driver_unlink(self->driver);
}

static void handle_event(void *user, const irrelay_event_t *event)
{
    stand_in_link_t *self = user;
    if (event->type == IRRELAY_EVENT_MESSAGE && event->channel == IRRELAY_CHANNEL_STAND_IN) {
        irr_driver_receive(self->driver, event->data, event->count);
    } else if (event->type == IRRELAY_EVENT_ROOM && event->restarted) {
        follow_room(self);
    } else if (event->type == IRRELAY_EVENT_CLOSED) {
        irr_driver_unlink(self->driver);
    }
}

static bool stays(void *user)
{
    const stand_in_link_t *self = user;
    return irr_driver_exchanging(self->driver) || driver_time_ns(self) < self->needed_until_ns;
}

static void close_link(void *user)
{
    stand_in_link_t *self = user;
    /* Saying goodbye takes a round trip, in which the referee could commit the partner alone. */
    if (self->driver) {
        irr_driver_cancel(self->driver, "One of the players quit before the exchange was over.");
    }
    if (self->marked) {
        self->console->class->restore(self->console, self->mark);
    }
    irr_driver_free(self->driver);
    free(self->mark);
    free(self);
}

static void *open_link(player_t *player)
{
    stand_in_link_t *self = calloc(1, sizeof *self);
    if (!self) {
        player_say(player, "out of memory");
        return NULL;
    }
    console_t *console = player->console;
    self->player = self->trace.player = player;
    self->console = console;
    self->paused_since_ns = IRR_NEVER;
    self->mark = malloc(console->state_bytes);
    self->driver = irr_driver_new(&(irr_driver_config_t){
        .abilities = (player->no_pause ? 0 : IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND) |
                     (player->trust ? IRRELAY_CAN_TRUST : 0),
        .options = slow_talk ? IRR_OPTION_SLOW_TALK : 0,
        .profile = player->profile,
        .send = send_message,
        .led = show_light,
        .say = say,
        .exchange = note_exchange,
        .user = self,
    });
    if (!self->mark || !self->driver) {
        player_say(player, "out of memory");
        close_link(self);
        return NULL;
    }
    console->port = (port_t){.user = self, .led = led, .sense = sense, .next_rise = next_rise};
    irr_driver_light(self->driver, console->time_ns, console->led);
    follow_room(self);
    return self;
}

static void add_stats(void *user, cJSON *stats)
{
    const stand_in_link_t *self = user;
    cJSON_AddNumberToObject(stats, "exchanges", self->committed);
    cJSON_AddNumberToObject(stats, "failed_exchanges", self->failed);
    if (self->committed > 0) {
        int64_t exchange_us = self->longest_exchange_ns / IRR_US;
        cJSON_AddNumberToObject(stats, "exchange_ms", (double)exchange_us / 1000);
    }
}

static void prepare(player_t *player, irrelay_config_t *config)
{
    (void)player;
    static char names[256];
    size_t used = 0;
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        if ((*protocol)->stand_in && used < sizeof names) {
            used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", used ? "," : "",
                                     (*protocol)->name);
        }
    }
    config->stand_ins = names;
}

static const option_t options[] = {
    {"slow-talk", NULL, "with --no-pause on a short line: drag out the signal to need one pass",
     .flag = &slow_talk},
    {NULL},
};

const link_class_t link_stand_in = {
    .link = IRRELAY_LINK_STAND_IN,
    .options = options,
    .prepare = prepare,
    .open = open_link,
    .stays = stays,
    .close = close_link,
    .event = handle_event,
    .run = run,
    .stats = add_stats,
};
