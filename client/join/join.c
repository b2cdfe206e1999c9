#include "client/join/join.h"

#include "proto/client/narration.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SIGNAL_CHECK_MS 100
#define LEAVE_TIMEOUT_MS 30000
#define HURRIED_LEAVE_TIMEOUT_MS 1000

static volatile sig_atomic_t interrupted;

void join_init(join_t *join, const char *program)
{
    irrelay_config_t *config = &join->config;
    *join = (join_t){
        .program = program,
        .config = {.size = sizeof *config, .token = getenv("IRRELAY_TOKEN")},
        .options =
            {
                {"name", "NAME", "the name that the others see", .text = &config->name},
                {"ca", "FILE", "with wss, trust the certificates in this file",
                 .text = &config->ca_file},
                {"pin", "SHA256", "with wss, trust only the certificate with this fingerprint",
                 .text = &config->pin},
                {"token", "TOKEN", "the operator's token for creating rooms (or set IRRELAY_TOKEN)",
                 .text = &config->token},
                {"join-timeout", "SECONDS", "how long each attempt to join may take (default 10)",
                 .number = &join->timeout_s, .min = 0.1, .max = 3600},
                {"silence", "SECONDS",
                 "reconnect if the relay sends nothing for this long (default 15)",
                 .number = &join->silence_s, .min = 0.2, .max = 3600},
                {"reconnect", "SECONDS",
                 "how long to keep trying after a lost connection (default 120)",
                 .number = &join->reconnect_s, .min = 0, .max = 1e6},
            },
        .reconnect_s = 120,
    };
}

static void apply_options(join_t *join)
{
    irrelay_config_t *config = &join->config;
    config->join_timeout_ms = (int)(join->timeout_s * 1000);
    config->silence_ms = (int)(join->silence_s * 1000);
    config->reconnect_ms = join->reconnect_s >= 0.001 ? (int)(join->reconnect_s * 1000) : -1;
}

/* Takes the result of opening a client, and returns an exit status, having said what failed. */
static int explain_opening(const join_t *join, int error)
{
    const irrelay_config_t *config = &join->config;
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

int join_start(join_t *join, irrelay_client_t **client)
{
    apply_options(join);
    return explain_opening(join, irrelay_open(&join->config, client));
}

int join_start_endpoint(join_t *join, irrelay_endpoint_config_t config,
                        const irr_endpoint_extras_t *extras, irrelay_endpoint_t **endpoint)
{
    apply_options(join);
    config.size = sizeof config;
    config.room = join->config.url ? &join->config : NULL;
    return explain_opening(join, endpoint_open(&config, extras, endpoint));
}

const char *join_advice(irrelay_topic_t topic)
{
    return topic == IRRELAY_TOPIC_TRUST ? " Add --trust if you trust everyone in the room." : "";
}

void join_narrate(const join_t *join, const irrelay_client_t *client, const irrelay_event_t *event)
{
    char text[IRR_NARRATION_BYTES];
    if (irr_narrate(client, event, text)) {
        fprintf(stderr, "%s: %s\n", join->program, text);
        join_name_remedy(join, event);
    }
}

void join_name_remedy(const join_t *join, const irrelay_event_t *event)
{
    if (event->type != IRRELAY_EVENT_CLOSED) {
        return;
    }
    if (event->error == IRRELAY_ERROR_CERTIFICATE) {
        fprintf(stderr, "%s: A private certificate needs --ca or --pin.\n", join->program);
    } else if (event->error == IRRELAY_ERROR_KEY && strstr(event->text, "token")) {
        fprintf(stderr, "%s: Give it with --token.\n", join->program);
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

static int leave_timeout_ms(void)
{
    return interrupted ? HURRIED_LEAVE_TIMEOUT_MS : LEAVE_TIMEOUT_MS;
}

static int explain_leaving(const join_t *join, int error)
{
    if (error && !interrupted) {
        return failure(join->program, "the relay did not confirm all that was sent: %s",
                       irrelay_strerror(error));
    }
    return EXIT_SUCCESS;
}

int join_leave(const join_t *join, irrelay_client_t *client)
{
    int error = irrelay_leave(client, leave_timeout_ms());
    irrelay_close(client);
    return explain_leaving(join, error);
}

int join_leave_endpoint(const join_t *join, irrelay_endpoint_t *endpoint)
{
    const irrelay_endpoint_status_t *status = irrelay_endpoint_status(endpoint);
    irrelay_endpoint_leave(endpoint);
    if (status->state != IRRELAY_STATE_LEAVING) {
        return EXIT_SUCCESS;
    }
    int64_t began_ns = irrelay_now_ns(), next_ns = began_ns;
    while (status->state == IRRELAY_STATE_LEAVING) {
        if (irrelay_now_ns() - began_ns >= leave_timeout_ms() * IRR_MS) {
            return explain_leaving(join, IRRELAY_ERROR_TIMEOUT);
        }
        irrelay_endpoint_wait(endpoint, next_ns);
        next_ns = irrelay_endpoint_step(endpoint);
    }
    return explain_leaving(join, status->error);
}

void join_interrupt(void)
{
    interrupted = 1;
}

static void on_signal(int number)
{
    (void)number;
    join_interrupt();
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
