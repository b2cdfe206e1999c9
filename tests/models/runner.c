#include "tests/models/runner.h"

#include <stdio.h>

/* Each wait for the network is followed by this much of the console's time. */
#define SLICE_NS (10 * IRR_MS)
#define WAIT_MS 1
#define FLUSH_MS 30000

typedef struct {
    irrelay_client_t *client;
    const irr_protocol_t *protocol;
    station_t station;
    bool started;
} runner_t;

static void send_message(void *user, const uint8_t *data, size_t size)
{
    runner_t *runner = user;
    irrelay_send_message(runner->client, IRRELAY_CHANNEL_STAND_IN, data, size);
}

static void follow_room(runner_t *runner)
{
    const irrelay_room_t *room = irrelay_room(runner->client);
    for (int seat = 0; room->link == IRRELAY_LINK_STAND_IN && seat < IRRELAY_MAX_SEATS; seat++) {
        const irrelay_seat_t *partner = irrelay_seat(runner->client, seat);
        if (partner && seat != room->seat) {
            irr_driver_link(runner->station.driver, runner->protocol->stand_in, partner->abilities);
            runner->started = true;
            return;
        }
    }
    irr_driver_unlink(runner->station.driver);
}

/* Returns false once the connection is closed. */
static bool poll_room(runner_t *runner)
{
    const irrelay_event_t *event;
    int result;
    for (int wait_ms = WAIT_MS; (result = irrelay_poll(runner->client, &event, wait_ms)) > 0;
         wait_ms = 0) {
        if (event->type == IRRELAY_EVENT_JOINED) {
            puts("joined");
        } else if (event->type == IRRELAY_EVENT_ROOM && event->restarted) {
            follow_room(runner);
        } else if (event->type == IRRELAY_EVENT_MESSAGE &&
                   event->channel == IRRELAY_CHANNEL_STAND_IN) {
            irr_driver_receive(runner->station.driver, event->data, event->count);
        } else if (event->type == IRRELAY_EVENT_CLOSED) {
            fprintf(stderr, "%s\n", event->text);
        }
    }
    return result == 0;
}

int model_run_in_room(const char *url, const irr_protocol_t *protocol,
                      const station_config_t *config)
{
    runner_t runner = {.protocol = protocol};
    irrelay_config_t client_config = {
        .size = sizeof client_config,
        .url = url,
        .kind = "model",
        .protocol = protocol->name,
        .stand_ins = protocol->name,
        .abilities = config->abilities | IRRELAY_CAN_INFRARED,
    };
    int error = irrelay_open(&client_config, &runner.client);
    if (error) {
        fprintf(stderr, "%s: %s\n", url, irrelay_strerror(error));
        return 1;
    }
    station_t *station = &runner.station;
    station_init(station, config, (station_sink_t){.send = send_message, .user = &runner});
    while (!station_is_done(station) && poll_room(&runner)) {
        if (runner.started) {
            station_advance(station, station->wall_ns + SLICE_NS);
        }
        fputs(station->said, stdout);
        station->said[0] = '\0';
        fflush(stdout);
    }
    irrelay_flush(runner.client, FLUSH_MS);
    irrelay_close(runner.client);
    station_free(station);
    return config->model->outcome == MODEL_SUCCEEDED ? 0 : 1;
}
