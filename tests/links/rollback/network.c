#include "tests/links/rollback/network.h"

#include <stdlib.h>
#include <string.h>

#define STEP_COST_NS (10 * IRR_US)

struct letter {
    letter_t *next;
    int64_t arrives_ns;
    int from;
    size_t size;
    uint8_t data[];
};

irrelay_rollback_t *network_join(network_t *network, const irrelay_rollback_config_t *config)
{
    network_seat_t *seat = &network->seats[config->seat];
    assert_int_equal(irrelay_rollback_new(config, &seat->engine), IRRELAY_OK);
    seat->status = irrelay_rollback_status(seat->engine);
    return seat->engine;
}

/* A line delays by a quarter of the round trip, and never reorders. */
static int64_t cross(network_t *network, int64_t *line_ns, int64_t time_ns)
{
    int64_t delay_ns =
        network->round_trip_ns / 4 + rng_between(&network->rng, 0, network->jitter_ns / 2);
    return *line_ns = irr_max(*line_ns, time_ns + delay_ns);
}

int network_send(network_t *network, int from, const void *data, size_t size)
{
    network_seat_t *sender = &network->seats[from];
    assert_in_range(size, 1, IRRELAY_MAX_MESSAGE_BYTES);
    if (network->now_ns < sender->refuses_until_ns) {
        return IRRELAY_ERROR_BUSY;
    }
    network->messages++;
    network->bytes += size;
    int64_t relay_ns = cross(network, &sender->uplink_ns, network->now_ns + network->frame_cost_ns);
    for (network_seat_t *seat = network->seats; seat < network->seats + IRRELAY_MAX_SEATS; seat++) {
        if (seat == sender || !seat->engine) {
            continue;
        }
        letter_t *letter = malloc(sizeof(*letter) + size);
        assert_non_null(letter);
        *letter = (letter_t){NULL, cross(network, &seat->downlink_ns, relay_ns), from, size};
        memcpy(letter->data, data, size);
        *(seat->first ? &seat->last->next : &seat->first) = letter;
        seat->last = letter;
    }
    return IRRELAY_OK;
}

static void drop_letter(network_seat_t *seat)
{
    letter_t *letter = seat->first;
    seat->first = letter->next;
    free(letter);
}

static bool is_pausing(const network_seat_t *seat, int64_t time_ns)
{
    return time_ns >= seat->pause.from_ns && time_ns < seat->pause.until_ns;
}

static int64_t wakes_ns(const network_seat_t *seat)
{
    int64_t time_ns = irr_min(seat->next_ns, seat->first ? seat->first->arrives_ns : IRR_NEVER);
    time_ns = irr_max(time_ns, irr_max(seat->busy_until_ns, seat->joins_ns));
    return seat->pause.silent && is_pausing(seat, time_ns) ? seat->pause.until_ns : time_ns;
}

static void step(network_t *network, network_seat_t *seat)
{
    for (; seat->first && seat->first->arrives_ns <= network->now_ns; drop_letter(seat)) {
        const letter_t *letter = seat->first;
        assert_int_equal(
            irrelay_rollback_receive(seat->engine, letter->from, letter->data, letter->size), 0);
    }
    uint64_t frames = seat->status->frames_run;
    irrelay_rollback_pause(seat->engine, is_pausing(seat, network->now_ns));
    assert_int_equal(irrelay_rollback_advance(seat->engine, network->now_ns, &seat->next_ns), 0);
    assert_true(seat->next_ns >= network->now_ns);
    seat->busy_until_ns = network->now_ns + STEP_COST_NS +
                          (int64_t)(seat->status->frames_run - frames) * network->frame_cost_ns;
}

void network_run(network_t *network, int64_t until_ns)
{
    for (;;) {
        network_seat_t *next = NULL;
        for (int i = 0; i < IRRELAY_MAX_SEATS; i++) {
            network_seat_t *seat = &network->seats[i];
            if (seat->engine && wakes_ns(seat) < (next ? wakes_ns(next) : until_ns)) {
                next = seat;
            }
        }
        if (!next) {
            network->now_ns = until_ns;
            return;
        }
        network->now_ns = irr_max(network->now_ns, wakes_ns(next));
        step(network, next);
    }
}

void network_close(network_t *network)
{
    for (network_seat_t *seat = network->seats; seat < network->seats + IRRELAY_MAX_SEATS; seat++) {
        irrelay_rollback_free(seat->engine);
        seat->engine = NULL;
        while (seat->first) {
            drop_letter(seat);
        }
    }
}
