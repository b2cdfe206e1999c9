/* courier URL COUNT: sends COUNT numbered messages on the rollback link, a few ahead of those it
 * has received, and fails unless its partner's arrive whole, once each and in order. */
#include "client/join/join.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define AHEAD 4
#define MAX_BYTES 300

static size_t make_message(long index, uint8_t *bytes)
{
    size_t size = sizeof index + (size_t)(index * 37) % (MAX_BYTES - sizeof index);
    memset(bytes, (int)(index & 0xFF), size);
    memcpy(bytes, &index, sizeof index);
    return size;
}

static int carry(const join_t *join, irrelay_client_t *client, long count)
{
    uint8_t bytes[MAX_BYTES];
    for (long sent = 0, received = 0; received < count || sent < count;) {
        if (irrelay_room(client)->link == IRRELAY_LINK_ROLLBACK &&
            sent < irr_min(count, received + AHEAD)) {
            irrelay_send_message(client, IRRELAY_CHANNEL_ROLLBACK, bytes,
                                 make_message(sent++, bytes));
            if (sent == AHEAD + 1) {
                fputs("carrying\n", stderr);
            }
            continue;
        }
        const irrelay_event_t *event = NULL;
        if (irrelay_poll(client, &event, -1) < 0 || event->type == IRRELAY_EVENT_CLOSED ||
            (event->restarted && sent > 0)) {
            return failure(join->program, "the link ended after %ld messages", received);
        }
        if (event->type == IRRELAY_EVENT_MESSAGE &&
            (event->count != make_message(received++, bytes) ||
             memcmp(event->data, bytes, event->count) != 0)) {
            return failure(join->program, "message %ld is not the one that was sent", received - 1);
        }
    }
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    join_t join;
    join_init(&join, "courier");
    if (argc != 3) {
        return usage_error(join.program, "expected URL COUNT");
    }
    join.config.url = argv[1];
    join.config.abilities = IRRELAY_CAN_REWIND;
    irrelay_client_t *client = NULL;
    int status = join_wait(&join, &client);
    if (status == EXIT_SUCCESS) {
        status = carry(&join, client, strtol(argv[2], NULL, 10));
        status = join_leave(&join, client) == EXIT_SUCCESS ? status : EXIT_FAILURE;
    }
    return status;
}
