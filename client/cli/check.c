#include "client/cli/commands.h"
#include "client/join/join.h"
#include "proto/links/mirror/history.h"
#include "proto/wire/url.h"

#include <stdio.h>
#include <stdlib.h>

#define WANTED_SAMPLES 16
#define MEASURE_NS (10 * IRR_SECOND)
/* What the infrared games are like: the least patient gives up after a millisecond, and a whole
 * exchange changes direction up to about 70 times. */
#define GAME_PATIENCE_MS 1.0
#define EXCHANGE_TURNS 70
#define STREAM_MARGIN_MS 20
#define SMOOTH_ROLLBACK_MS 300
#define MAX_MIRROR_WAY_MS (1.0 * IRR_MIRROR_MAX_GUESSED_TICKS * IRR_MIRROR_TICK_NS / IRR_MS)

static const char help[] =
    "Tests the connection to a relay step by step, measures its delay, and says which links\n"
    "will work on it. It joins as a watcher, so it disturbs nobody.\n\n"
    "  irrelay check ws://127.0.0.1:8456/r/test\n"
    "  irrelay check wss://relay.example\n";

typedef enum {
    STEP_NAME,
    STEP_CONNECT,
    STEP_TLS,
    STEP_WEBSOCKET,
    STEP_JOIN,
    STEP_COUNT,
} step_t;

/* The library tells a failure apart by its step, and each step needs all before it. */
static step_t failed_step(int error)
{
    switch (error) {
    case IRRELAY_ERROR_RESOLVE:
        return STEP_NAME;
    case IRRELAY_ERROR_CONNECT:
        return STEP_CONNECT;
    case IRRELAY_ERROR_TLS:
    case IRRELAY_ERROR_CERTIFICATE:
        return STEP_TLS;
    case IRRELAY_ERROR_HANDSHAKE:
        return STEP_WEBSOCKET;
    default:
        return STEP_JOIN;
    }
}

static void print_steps(const irr_url_t *url, step_t failed)
{
    static const char *const steps[] = {"look up the host", "connect", "verify TLS",
                                        "open the WebSocket", "join the room"};
    for (step_t step = 0; step < STEP_COUNT && step <= failed; step++) {
        if (step != STEP_TLS || url->is_secure) {
            printf("%-7s%s\n", step == failed ? "FAILED" : "ok", steps[step]);
        }
    }
    fflush(stdout);
}

static void print_verdict(const irrelay_stats_t *stats)
{
    double trip_ms = (double)stats->round_trip_ns / 1e6, jitter_ms = (double)stats->jitter_ns / 1e6;
    printf("ok     measure the line: round trip %.1f ms, jitter %.1f ms (%u pings)\n\n", trip_ms,
           jitter_ms, stats->samples);
    /* One way to a partner is half our round trip and half theirs. */
    double way_ms = trip_ms + jitter_ms / 2;
    printf("With a partner on a line like this one, a signal takes about %.1f ms each way.\n",
           way_ms);
    printf("  stand-in link   yes: the known games, on emulators and on consoles\n");
    printf("  rollback link   %s: any game, between emulators; a long exchange takes about %.1f s "
           "more\n",
           2 * way_ms <= SMOOTH_ROLLBACK_MS ? "yes" : "slowly", EXCHANGE_TURNS * way_ms / 1000);
    printf("  mirror link     %s: any game at full speed, between friends who share their saves\n",
           way_ms <= MAX_MIRROR_WAY_MS ? "yes" : "slowly");
    printf("  stream link     yes: one-way signals, about %.0f ms after each unit ends\n",
           trip_ms + jitter_ms + STREAM_MARGIN_MS);
    printf("  Chip Gate       yes: a chip arrives after about %.0f ms\n", way_ms);
    if (way_ms > GAME_PATIENCE_MS) {
        printf("Plain forwarding would fail here: the games give up after 1 to 2 ms.\n");
    }
}

static int measure(const join_t *join, irrelay_client_t *client)
{
    int64_t end_ns = irrelay_now_ns() + MEASURE_NS;
    while (irrelay_stats(client)->samples < WANTED_SAMPLES && irrelay_now_ns() < end_ns) {
        const irrelay_event_t *event = NULL;
        if (irrelay_poll(client, &event, 20) > 0 && event->error &&
            event->type != IRRELAY_EVENT_NOTICE) {
            printf("FAILED measure the line\n");
            return failure(join->program, "%s", event->text);
        }
    }
    if (irrelay_stats(client)->samples == 0) {
        printf("FAILED measure the line\n");
        return failure(join->program, "no ping came back within 10 s");
    }
    print_verdict(irrelay_stats(client));
    return EXIT_SUCCESS;
}

int command_check(int argc, char **argv)
{
    join_t join;
    join_init(&join, "irrelay check");
    const usage_t usage = {join.program, "URL", help, join.options, NULL, 1, 1};
    int status = options_parse(&usage, argc, argv, &join.config.url);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    irr_url_t url;
    char with_room[512];
    if (!irr_url_parse(&url, join.config.url) && !url.room[0]) {
        snprintf(with_room, sizeof with_room, "%s://%s/r/check#pin=%s",
                 url.is_secure ? "wss" : "ws", url.authority, url.pin);
        join.config.url = with_room;
    }
    join.config.role = IRRELAY_ROLE_WATCHER;
    irrelay_client_t *client = NULL;
    const irrelay_event_t *event = NULL;
    status = join_start(&join, &client);
    if (status == EXIT_SUCCESS && irrelay_poll(client, &event, -1) > 0) {
        bool is_joined = event->type == IRRELAY_EVENT_JOINED;
        print_steps(&url, is_joined ? STEP_COUNT : failed_step(event->error));
        if (is_joined) {
            status = measure(&join, client);
        } else {
            status = failure(join.program, "%s", event->text);
            join_name_remedy(&join, event);
        }
    }
    irrelay_close(client);
    return status;
}
