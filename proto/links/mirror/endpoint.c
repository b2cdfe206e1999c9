/* The endpoint's half of the mirror link. Between two runs the console plays alone, while the seats
 * agree on the next. */
#include "proto/links/mirror/run.h"
#include "proto/links/mirror/start.h"

#include <stdlib.h>

/* Even a machine that could only just play has run on to the end by then. */
#define MAX_LEAVING_NS (80 * IRR_SECOND)

typedef struct {
    irr_link_host_t *host;
    irr_mirror_start_t start;
    irr_mirror_run_t *run; /* NULL between runs */
} mirror_t;

static bool is_in_room(const mirror_t *link)
{
    const irr_link_host_t *host = link->host;
    return irr_host_room_link(host) == IRRELAY_LINK_MIRROR &&
           irrelay_room(host->client)->seat != IRRELAY_NO_SEAT;
}

static bool may_start(const mirror_t *link)
{
    const irrelay_endpoint_status_t *status = &link->host->status;
    return is_in_room(link) && status->is_started && status->is_trusting && !status->is_finishing;
}

static void start_if_agreed(mirror_t *link, int64_t now_ns)
{
    irr_link_host_t *host = link->host;
    if (link->run || !may_start(link)) {
        return;
    }
    if (host->status.must_not_save) {
        irr_mirror_start_refuse(&link->start);
    }
    if (!irr_mirror_start_advance(&link->start, now_ns)) {
        return;
    }
    link->run = irr_mirror_run_new(host, link->start.setups);
    if (link->run) {
        irr_mirror_start_reset(&link->start);
        irr_host_say(host, IRRELAY_TOPIC_NEWS, "The mirror link has started every game afresh.");
    } else {
        irr_mirror_start_refuse(&link->start);
    }
}

static int64_t run(void *self, int64_t now_ns)
{
    mirror_t *link = self;
    irr_link_host_t *host = link->host;
    host->status.mirror = IRRELAY_MIRROR_OFF;
    start_if_agreed(link, now_ns);
    if (link->run) {
        if (!host->status.is_trusting) {
            irr_mirror_run_ask_to_stop(link->run, IRR_MIRROR_LEAVING);
        }
        int64_t next_ns = irr_mirror_run_advance(link->run, now_ns);
        if (irr_mirror_run_is_over(link->run)) {
            irr_mirror_run_free(link->run);
            link->run = NULL;
        }
        return next_ns;
    }
    if (may_start(link) && irr_mirror_start_holds_console(&link->start, now_ns)) {
        irr_runner_set_pace(&host->runner, now_ns);
        return now_ns + IRR_VIDEO_FRAME_NS;
    }
    return irr_runner_keep_pace(&host->runner, now_ns);
}

static void take_for_run(irr_mirror_run_t *run, int seat, const irr_mirror_message_t *message)
{
    /* A partner that could not make the consoles has never begun the run. */
    if (message->kind == IRR_MIRROR_READINESS && message->readiness == IRR_MIRROR_REFUSES) {
        irr_mirror_run_take(run, seat,
                            &(irr_mirror_message_t){IRR_MIRROR_STOP, .cause = IRR_MIRROR_FAILED});
    } else if (message->kind == IRR_MIRROR_BUTTONS || message->kind == IRR_MIRROR_STOP) {
        irr_mirror_run_take(run, seat, message);
    }
}

static void take_message(mirror_t *link, int seat, irr_reader_t payload)
{
    irr_mirror_message_t message;
    if (!irr_mirror_read(&message, payload)) {
        if (link->run) {
            irr_mirror_run_take_garbled(link->run, seat);
        } else {
            irr_mirror_start_take_garbled(&link->start, seat);
        }
        return;
    }
    if (link->run) {
        take_for_run(link->run, seat, &message);
    }
    irr_mirror_start_take(&link->start, seat, &message);
    /* The partner's first buttons may be the very next event, and need the run. */
    if (message.kind == IRR_MIRROR_SETUP) {
        start_if_agreed(link, irr_host_now_ns(link->host));
    }
}

static void take_event(void *self, const irrelay_event_t *event)
{
    mirror_t *link = self;
    /* The relay tells of a restart after all the buttons that it has passed on. */
    if (event->restarted || event->type == IRRELAY_EVENT_CLOSED) {
        irr_mirror_start_reset(&link->start);
        if (link->run) {
            irr_mirror_run_end_order(link->run);
        }
    } else if (event->type == IRRELAY_EVENT_MESSAGE && event->channel == IRRELAY_CHANNEL_MIRROR &&
               event->seat != IRRELAY_NO_SEAT && is_in_room(link)) {
        take_message(link, event->seat, irr_reader(event->data, event->count));
    }
}

static bool is_unfinished(void *self)
{
    return ((const mirror_t *)self)->run != NULL;
}

static bool delays_leaving(void *self)
{
    mirror_t *link = self;
    if (link->run) {
        irr_mirror_run_ask_to_stop(link->run, IRR_MIRROR_LEAVING);
    }
    return link->run != NULL;
}

static void *open_half(irr_link_host_t *host)
{
    mirror_t *link = calloc(1, sizeof *link);
    if (!link) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS, "There is no memory to start the mirror link.");
        return NULL;
    }
    link->host = link->start.host = host;
    return link;
}

static void close_half(void *self)
{
    mirror_t *link = self;
    irr_mirror_run_free(link->run);
    irr_mirror_start_reset(&link->start);
    link->host->status.mirror = IRRELAY_MIRROR_OFF;
    free(link);
}

const irr_link_endpoint_class_t irr_mirror_endpoint_half = {
    .open = open_half,
    .close = close_half,
    .event = take_event,
    .run = run,
    .is_unfinished = is_unfinished,
    .delays_leaving = delays_leaving,
    .max_leaving_ns = MAX_LEAVING_NS,
    .watches_trust = true,
    .opens_at_once = true,
};
