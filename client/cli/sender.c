#include "client/cli/sender.h"

#include <stdio.h>

#define LOOK_NS (5 * IRR_MS)

bool sender_wait_until(const join_t *join, irrelay_client_t *client, int64_t time_ns)
{
    for (int64_t left_ns; (left_ns = time_ns - irrelay_now_ns()) > 0;) {
        const irrelay_event_t *event = NULL;
        int result = join_poll(join, client, &event, (int)(left_ns / IRR_MS) + 1);
        if (result < 0) {
            return false;
        }
        if (result > 0 && event->type == IRRELAY_EVENT_JOINED) {
            failure(join->program, "part of the signal may be lost; send it again");
            return false;
        }
    }
    return true;
}

bool sender_find_listener(const join_t *join, irrelay_client_t *client, double wait_s)
{
    const irrelay_room_t *room = irrelay_room(client);
    int64_t end_ns = irrelay_now_ns() + irr_seconds(wait_s);
    while (room->seats == 1u << room->seat && !room->watchers) {
        if (irrelay_now_ns() >= end_ns) {
            fprintf(stderr, "%s: nobody else is here; sending anyway\n", join->program);
            return true;
        }
        if (!sender_wait_until(join, client, irrelay_now_ns() + LOOK_NS)) {
            return false;
        }
    }
    if (room->seats != 1u << room->seat && room->link != IRRELAY_LINK_STREAM) {
        failure(join->program, "the other seats cannot receive this signal. %s", room->reason);
        return false;
    }
    return true;
}

bool sender_repeat(const join_t *join, irrelay_client_t *client, const sender_signal_t *signal,
                   double hold_s)
{
    int64_t start_ns = irrelay_now_ns();
    irr_train_t train = {signal->edges, signal->capacity, .now_ns = start_ns,
                         .side = (uint8_t)irrelay_room(client)->seat};
    do {
        train.count = 0;
        signal->encode(signal->user, &train);
        if (!sender_wait_until(join, client, train.edges[train.count - 1].time_ns)) {
            return false;
        }
        int error = irrelay_send_edges(client, train.edges, train.count, train.now_ns);
        if (error) {
            failure(join->program, "cannot send: %s", irrelay_strerror(error));
        }
        if (error || !sender_wait_until(join, client, train.now_ns)) {
            return false;
        }
    } while (train.now_ns - start_ns < irr_seconds(hold_s));
    return true;
}
