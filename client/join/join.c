#include "client/join/join.h"

#include "proto/wire/url.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#define SIGNAL_CHECK_MS 100
#define LEAVE_TIMEOUT_MS 30000

static volatile sig_atomic_t interrupted;

void join_init(join_t *join, const char *program)
{
    irrelay_config_t *config = &join->config;
    *join = (join_t){
        .program = program,
        .config = {.size = sizeof *config, .token = getenv("IRRELAY_TOKEN")},
        .options =
            {
                {"name", "NAME", "what the others see you as", .text = &config->name},
                {"ca", "FILE", "wss: trust this private certificate", .text = &config->ca_file},
                {"pin", "SHA256", "wss: trust only this fingerprint", .text = &config->pin},
                {"token", "TOKEN", "the operator's, to create a room (or IRRELAY_TOKEN)",
                 .text = &config->token},
                {"join-timeout", "SECONDS", "for each attempt to join (10)",
                 .number = &join->timeout_s, .min = 0.1, .max = 3600},
                {"silence", "SECONDS", "after which the line is dead (15)",
                 .number = &join->silence_s, .min = 0.2, .max = 3600},
                {"reconnect", "SECONDS", "keep trying this long after a drop (120)",
                 .number = &join->reconnect_s, .min = 0, .max = 1e6},
            },
        .reconnect_s = 120,
    };
}

int join_start(join_t *join, irrelay_client_t **client)
{
    irrelay_config_t *config = &join->config;
    config->join_timeout_ms = (int)(join->timeout_s * 1000);
    config->silence_ms = (int)(join->silence_s * 1000);
    config->reconnect_ms = join->reconnect_s >= 0.001 ? (int)(join->reconnect_s * 1000) : -1;
    int error = irrelay_open(config, client);
    if (error == IRRELAY_ERROR_URL) {
        /* The address is not quoted, since it may hold a key. */
        irr_url_t url;
        const char *problem = irr_url_parse(&url, config->url);
        return usage_error(join->program,
                           "a room's address looks like ws://127.0.0.1:8456/r/NAME, but %s",
                           problem ? problem : "this one names no room");
    }
    if (error == IRRELAY_ERROR_INVALID) {
        return usage_error(join->program, "a pin is 64 hex digits, and needs a wss:// address");
    }
    if (error == IRRELAY_ERROR_FILE) {
        return failure(join->program, "%s: no PEM certificate can be read there", config->ca_file);
    }
    return error ? failure(join->program, "%s", irrelay_strerror(error)) : EXIT_SUCCESS;
}

static void say_where(const join_t *join, const irrelay_client_t *client, const char *verb)
{
    irr_url_t url;
    irr_url_parse(&url, join->config.url);
    int seat = irrelay_room(client)->seat;
    if (seat == IRRELAY_NO_SEAT) {
        fprintf(stderr, "%s: %s room %s as a %s\n", join->program, verb, url.room,
                join->config.role == IRRELAY_ROLE_FEEDER ? "feeder" : "watcher");
    } else {
        fprintf(stderr, "%s: %s room %s in seat %c\n", join->program, verb, url.room,
                irr_side_letter(seat));
    }
}

static void say_room(const join_t *join, const irrelay_client_t *client)
{
    const irrelay_room_t *room = irrelay_room(client);
    char seats[IRRELAY_MAX_SEATS * 64] = "";
    for (int i = 0; i < IRRELAY_MAX_SEATS; i++) {
        const irrelay_seat_t *seat = irrelay_seat(client, i);
        size_t used = strlen(seats);
        if (seat) {
            snprintf(seats + used, sizeof seats - used, "%s%s", used ? ", " : "", seat->name);
        }
    }
    fprintf(stderr, "%s: seats: %s; link: %s. %s\n", join->program, seats[0] ? seats : "empty",
            irrelay_link_name(room->link), room->reason);
}

void join_narrate(const join_t *join, const irrelay_client_t *client, const irrelay_event_t *event)
{
    if (event->type == IRRELAY_EVENT_JOINED) {
        say_where(join, client,
                  event->restarted ? "the relay had lost our place; rejoined" : "joined");
    } else if (event->type == IRRELAY_EVENT_ROOM && event->restarted) {
        say_room(join, client);
    } else if (event->type == IRRELAY_EVENT_OFFLINE) {
        fprintf(stderr, "%s: %s Reconnecting.\n", join->program, event->text);
    } else if (event->type == IRRELAY_EVENT_NOTICE || event->type == IRRELAY_EVENT_RESUMED ||
               (event->type == IRRELAY_EVENT_CLOSED && event->error)) {
        fprintf(stderr, "%s: %s\n", join->program, event->text);
    }
}

int join_poll(const join_t *join, irrelay_client_t *client, const irrelay_event_t **event,
              int timeout_ms)
{
    if (interrupted) {
        return IRRELAY_ERROR_CLOSED;
    }
    bool is_long = timeout_ms < 0 || timeout_ms > SIGNAL_CHECK_MS;
    int result = irrelay_poll(client, event, is_long ? SIGNAL_CHECK_MS : timeout_ms);
    if (result > 0) {
        join_narrate(join, client, *event);
    }
    return result;
}

int join_wait(join_t *join, irrelay_client_t **client)
{
    int status = join_start(join, client);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    const irrelay_event_t *event = NULL;
    for (int result; (result = join_poll(join, *client, &event, -1)) >= 0;) {
        /* The user has just been told that we are in, so a signal no longer undoes that. */
        if (result > 0 && event->type == IRRELAY_EVENT_JOINED &&
            irrelay_poll(*client, &event, -1) > 0) {
            join_narrate(join, *client, event);
        }
        if (result > 0 && event->type == IRRELAY_EVENT_ROOM) {
            return EXIT_SUCCESS;
        }
    }
    irrelay_close(*client);
    *client = NULL;
    return EXIT_FAILURE;
}

int join_leave(const join_t *join, irrelay_client_t *client)
{
    int error = irrelay_leave(client, interrupted ? 10 * SIGNAL_CHECK_MS : LEAVE_TIMEOUT_MS);
    irrelay_close(client);
    if (error && !interrupted) {
        return failure(join->program, "the relay did not confirm all that was sent: %s",
                       irrelay_strerror(error));
    }
    return EXIT_SUCCESS;
}

static void on_signal(int number)
{
    (void)number;
    interrupted = 1;
}

void join_catch_signals(void)
{
    const struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool join_interrupted(void)
{
    return interrupted;
}
