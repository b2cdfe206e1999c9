/* An endpoint's step: the client's events, the console's run, and leaving. */
#include "proto/endpoint/state.h"

#include "proto/base/text.h"
#include "proto/client/narration.h"

/* A flood of events must not keep the console from running. */
#define MAX_EVENTS_A_STEP 256
#define IDLE_STEP_NS (100 * IRR_MS)
#define MAX_FINISHING_NS (5 * IRR_SECOND)
#define REPORT_INTERVAL_NS (250 * IRR_MS)

/* ---- Events ---- */

static void tell_who_left(irrelay_endpoint_t *endpoint)
{
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const irrelay_seat_t *seat = irrelay_seat(endpoint->client, index);
        char *name = endpoint->names[index];
        if (!seat && name[0]) {
            irr_host_say(&endpoint->host, IRRELAY_TOPIC_NEWS, "%s has left.", name);
        }
        irr_text_copy(name, sizeof endpoint->names[index], seat ? seat->name : "");
    }
}

static void narrate(irrelay_endpoint_t *endpoint, const irrelay_event_t *event)
{
    irr_link_host_t *host = &endpoint->host;
    char text[IRR_NARRATION_BYTES];
    if (event->type == IRRELAY_EVENT_ROOM) {
        tell_who_left(endpoint);
    }
    if (!irr_narrate(endpoint->client, event, text)) {
        return;
    }
    bool is_closed = event->type == IRRELAY_EVENT_CLOSED;
    bool goes_on = is_closed && host->status.is_started && irr_runner_drives(&host->runner);
    bool is_news = is_closed || event->type == IRRELAY_EVENT_NOTICE;
    irr_host_say(host, is_news ? IRRELAY_TOPIC_NEWS : IRRELAY_TOPIC_LOG, "%s%s", text,
                 goes_on ? " The game is playing on alone." : "");
}

static void note_state(irrelay_endpoint_t *endpoint, const irrelay_event_t *event)
{
    irrelay_endpoint_status_t *status = &endpoint->host.status;
    if (event->type == IRRELAY_EVENT_JOINED || event->type == IRRELAY_EVENT_RESUMED) {
        status->state = IRRELAY_STATE_JOINED;
    } else if (event->type == IRRELAY_EVENT_OFFLINE) {
        status->state = IRRELAY_STATE_OFFLINE;
    } else if (event->type == IRRELAY_EVENT_CLOSED) {
        status->state = IRRELAY_STATE_ALONE;
        status->error = event->error;
        endpoint->host.client = NULL;
    }
    if (status->is_finishing) {
        status->state = IRRELAY_STATE_LEAVING;
    }
}

static void take_event(irrelay_endpoint_t *endpoint, const irrelay_event_t *event)
{
    irr_link_host_t *host = &endpoint->host;
    note_state(endpoint, event);
    narrate(endpoint, event);
    if (event->type == IRRELAY_EVENT_JOINED && host->detected) {
        irrelay_announce(host->client, host->detected->name);
    }
    /* The user may have changed their mind while our HELLO was on its way. */
    if (event->type == IRRELAY_EVENT_JOINED && endpoint->has_link_changed) {
        irr_client_set_link(host->client, endpoint->link_wanted);
    }
    if (event->type == IRRELAY_EVENT_JOINED && endpoint->has_trust_changed) {
        irr_client_set_trust(host->client, host->status.is_trusting);
    }
    irr_endpoint_follow_room(endpoint, event);
    if (event->type == IRRELAY_EVENT_ROOM || event->type == IRRELAY_EVENT_CLOSED) {
        irr_endpoint_review_trust(endpoint);
    }
    if (endpoint->event) {
        endpoint->event(host->user, event);
    }
}

static void take_events(irrelay_endpoint_t *endpoint)
{
    for (int i = 0; i < MAX_EVENTS_A_STEP && endpoint->host.client; i++) {
        const irrelay_event_t *event = irr_client_next_event(endpoint->client);
        if (!event) {
            return;
        }
        take_event(endpoint, event);
    }
}

/* ---- Running ---- */

static void adopt_detected_protocol(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    /* The protocol makes no difference to the mirror link, so its user need not hear of it. */
    if (endpoint->link_wanted == IRRELAY_LINK_MIRROR) {
        return;
    }
    if (host->detector && !host->detected) {
        host->detected = irr_protocol_opened_by(host->runner.port.outputs.opening_word);
    }
    if (!host->detector || !host->detected) {
        return;
    }
    irr_detector_free(host->detector);
    host->detector = NULL;
    host->protocol = host->detected;
    host->status.protocol = host->protocol->name;
    irr_host_say(host, IRRELAY_TOPIC_NEWS,
                 "Its signal shows that the game speaks %s. Press the button again if this try "
                 "fails.",
                 host->protocol->title);
    /* If this fails we are not in the room yet, and announce it on joining. */
    irrelay_announce(endpoint->client, host->protocol->name);
}

static void start_if_seats_are_taken(irrelay_endpoint_t *endpoint, int64_t now_ns)
{
    irr_link_host_t *host = &endpoint->host;
    if (!host->status.is_started &&
        (!host->client || (uint32_t)__builtin_popcount(irrelay_room(host->client)->seats) >=
                              endpoint->seats_wanted)) {
        host->status.is_started = true;
        irr_runner_set_pace(&host->runner, now_ns);
    }
}

static void report_to_watchers(irrelay_endpoint_t *endpoint, int64_t now_ns)
{
    const irr_link_host_t *host = &endpoint->host;
    if (!host->client || irrelay_room(host->client)->watchers == 0 ||
        now_ns - endpoint->reported_ns < REPORT_INTERVAL_NS) {
        return;
    }
    endpoint->reported_ns = now_ns;
    irrelay_report(host->client, &(irrelay_report_t){
                                     .size = sizeof(irrelay_report_t),
                                     .rollbacks = host->status.rollbacks,
                                     .waited_ns = host->status.waited_ns,
                                     .waiting_for = host->status.waiting_for,
                                 });
}

static int64_t step_in_seat(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    bool had_room = host->client != NULL;
    if (host->status.asks_for_trust && !endpoint->has_told_of_trust) {
        irr_endpoint_review_trust(endpoint);
    }
    take_events(endpoint);
    int64_t now_ns = irr_host_now_ns(host), next_ns = now_ns + IDLE_STEP_NS;
    if (had_room && !host->client) {
        return now_ns; /* the caller decides whether the game goes on without the room */
    }
    start_if_seats_are_taken(endpoint, now_ns);
    if (host->status.is_started) {
        next_ns = endpoint->half->run(endpoint->self, now_ns);
    }
    adopt_detected_protocol(endpoint);
    irr_endpoint_review_link(endpoint);
    irr_endpoint_suggest_mirror(endpoint, now_ns);
    report_to_watchers(endpoint, now_ns);
    return host->client && irr_client_has_input(host->client) ? now_ns : next_ns;
}

/* ---- Leaving ---- */

void irr_endpoint_stop_console(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    if (!endpoint->half) {
        return;
    }
    host->status.state = IRRELAY_STATE_LEAVING;
    host->status.is_finishing = false;
    irr_endpoint_close_link(endpoint);
    if (host->client) {
        irr_client_flush(host->client);
    } else {
        host->status.state = IRRELAY_STATE_ALONE;
    }
}

static void stop_console_unless_delayed(irrelay_endpoint_t *endpoint)
{
    const irr_link_endpoint_class_t *half = endpoint->half;
    if (!half->delays_leaving || !half->delays_leaving(endpoint->self) ||
        irr_host_now_ns(&endpoint->host) >= endpoint->finish_by_ns) {
        irr_endpoint_stop_console(endpoint);
    }
}

void irrelay_endpoint_leave(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    if (endpoint->half && !host->status.is_finishing) {
        host->status.state = IRRELAY_STATE_LEAVING;
        host->status.is_finishing = true;
        endpoint->finish_by_ns =
            irr_host_now_ns(host) + irr_max(endpoint->half->max_leaving_ns, MAX_FINISHING_NS);
        stop_console_unless_delayed(endpoint);
    }
}

static void go_on_leaving(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    while (irr_client_next_event(host->client)) {
        /* Nobody is left to act on it. */
    }
    int result = irr_client_acknowledged(host->client);
    if (result == IRRELAY_OK && !endpoint->has_said_goodbye) {
        endpoint->has_said_goodbye = true;
        irr_client_say_goodbye(host->client);
        result = irr_client_acknowledged(host->client);
    }
    if (result != IRRELAY_ERROR_BUSY) {
        irr_client_hang_up(host->client);
        host->client = NULL;
        host->status.state = IRRELAY_STATE_ALONE;
        host->status.error = endpoint->has_said_goodbye ? IRRELAY_OK : result;
    }
}

int64_t irr_endpoint_step(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    int64_t now_ns = irr_host_now_ns(host), next_ns = now_ns + IDLE_STEP_NS;
    if (host->status.waiting_for) {
        host->status.waited_ns += now_ns - endpoint->stepped_ns;
    }
    if (endpoint->half) {
        next_ns = step_in_seat(endpoint);
        if (host->status.is_finishing) {
            stop_console_unless_delayed(endpoint);
        }
    } else if (host->client) {
        go_on_leaving(endpoint);
    }
    endpoint->stepped_ns = irr_host_now_ns(host);
    return next_ns;
}

/* ---- The rest of the public interface ---- */

void irrelay_endpoint_pause(irrelay_endpoint_t *endpoint, bool paused)
{
    irr_link_host_t *host = &endpoint->host;
    if (host->runner.is_paused && !paused) {
        irr_runner_set_pace(&host->runner, irr_host_now_ns(host));
    }
    host->runner.is_paused = host->status.is_paused = paused;
}

void irrelay_endpoint_allow_restart(irrelay_endpoint_t *endpoint)
{
    endpoint->host.runner.used_bits = 0;
}

const irrelay_endpoint_status_t *irrelay_endpoint_status(const irrelay_endpoint_t *endpoint)
{
    return &endpoint->host.status;
}

irrelay_client_t *irrelay_endpoint_client(const irrelay_endpoint_t *endpoint)
{
    return endpoint->host.client;
}

irrelay_port_t *irrelay_endpoint_port(irrelay_endpoint_t *endpoint)
{
    return &endpoint->host.runner.port;
}

const irr_link_figures_t *irr_endpoint_figures(const irrelay_endpoint_t *endpoint)
{
    return &endpoint->host.figures;
}
