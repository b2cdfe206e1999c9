/* Flashes three times at whoever else is in the room, and waits for them to flash back.
 *
 *     cc blink.c $(pkg-config --cflags --libs irrelay) -o blink
 *     ./blink ws://127.0.0.1:8456/r/test        (in two terminals)
 */
#include <irrelay.h>
#include <stdio.h>

#define US INT64_C(1000)

static void flash(irrelay_client_t *client)
{
    int64_t now_ns = irrelay_now_ns();
    uint8_t side = (uint8_t)irrelay_room(client)->seat;
    irrelay_edge_t edges[6];
    for (int64_t i = 0; i < 3; i++) {
        edges[2 * i] = (irrelay_edge_t){now_ns + i * 400 * US, side, true};
        edges[2 * i + 1] = (irrelay_edge_t){now_ns + (i * 400 + 100) * US, side, false};
    }
    /* Promising a second of darkness tells the relay that the unit is whole. */
    irrelay_send_edges(client, edges, 6, now_ns + 1000000 * US);
}

int main(int argc, char **argv)
{
    irrelay_config_t config = {
        .size = sizeof config, .url = argc > 1 ? argv[1] : "", .name = "blink"};
    irrelay_client_t *client;
    int error = irrelay_open(&config, &client);
    if (error) {
        fprintf(stderr, "%s\n", irrelay_strerror(error));
        return 1;
    }
    /* An emulator would poll with a time-out of 0, once a frame, until nothing is left. */
    const irrelay_event_t *event;
    while (irrelay_poll(client, &event, -1) > 0) {
        if (event->type == IRRELAY_EVENT_ROOM && event->restarted &&
            irrelay_room(client)->link == IRRELAY_LINK_STREAM) {
            flash(client);
        } else if (event->type == IRRELAY_EVENT_EDGES) {
            printf("%zu edges from seat %c, due in %.1f ms\n", event->count, 'A' + event->seat,
                   (double)(event->edges[0].time_ns - irrelay_now_ns()) / 1e6);
            break;
        } else if (event->type == IRRELAY_EVENT_CLOSED) {
            fprintf(stderr, "%s\n", event->text);
            error = event->error;
        }
    }
    irrelay_leave(client, 5000);
    irrelay_close(client);
    return error != 0;
}
