#include "tests/play/trial.h"

#include "proto/links/rollback/wiring.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define ENDLESS_PATIENCE_NS (3600 * IRR_SECOND)

void trial_record_init(trial_record_t *record)
{
    record->edges.item_bytes = sizeof(irrelay_edge_t);
    record->transfers.item_bytes = sizeof(irrelay_transfer_t);
}

void trial_record_free(trial_record_t *record)
{
    irr_queue_free(&record->edges);
    irr_queue_free(&record->transfers);
}

trial_t *trial_new(uint64_t seed)
{
    trial_t *trial = calloc(1, sizeof(*trial));
    assert_non_null(trial);
    trial->network.rng.state = seed;
    trial->network.frame_cost_ns = IRR_VIDEO_FRAME_NS / 40;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        trial->players[seat].trial = trial;
        trial_record_init(&trial->players[seat].record);
    }
    return trial;
}

void trial_free(trial_t *trial)
{
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        trial_record_free(&trial->players[seat].record);
    }
    free(trial);
}

void trial_roughen(trial_t *trial, int64_t span_ns)
{
    network_t *network = &trial->network;
    rng_t *rng = &network->rng;
    network->round_trip_ns = rng_between(rng, 20 * IRR_MS, 300 * IRR_MS);
    network->jitter_ns = rng_between(rng, 0, 2) ? rng_between(rng, 0, 80 * IRR_MS) : 0;
    network->frame_cost_ns = IRR_VIDEO_FRAME_NS / rng_between(rng, 3, 40);
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        network_seat_t *seat = &network->seats[index];
        trial->players[index].head_start_ns = rng_between(rng, 0, IRR_SECOND / 4);
        seat->joins_ns = rng_between(rng, 0, 1) ? rng_between(rng, 0, span_ns / 6) : 0;
        if (rng_between(rng, 0, 1)) {
            seat->pause.from_ns = rng_between(rng, 0, span_ns);
            seat->pause.until_ns = seat->pause.from_ns + rng_between(rng, 0, span_ns / 5);
            seat->pause.silent = rng_between(rng, 0, 1);
        }
    }
}

void trial_mash(trial_t *trial, trial_seat_t *player, uint16_t keys, int every_frames)
{
    rng_t *rng = &trial->network.rng;
    for (int64_t frame = rng_between(rng, 0, every_frames); frame < TRIAL_MAX_FRAMES;
         frame += rng_between(rng, 1, 2 * every_frames)) {
        uint64_t pressed = rng_next(rng) & keys;
        for (int64_t held = rng_between(rng, 1, 6); held > 0 && frame < TRIAL_MAX_FRAMES; held--) {
            player->inputs[frame++] |= pressed;
        }
    }
}

/* ---- The engine's host ---- */

static network_seat_t *line_of(const trial_seat_t *player)
{
    return &player->trial->network.seats[player - player->trial->players];
}

static void save(void *user, void *state)
{
    console_t *console = ((trial_seat_t *)user)->machine->console;
    console->class->save(console, state);
}

static void restore(void *user, const void *state)
{
    console_t *console = ((trial_seat_t *)user)->machine->console;
    console_restore(console, state);
}

static uint64_t input(void *user)
{
    trial_seat_t *player = user;
    assert_true(player->inputs_given < TRIAL_MAX_FRAMES);
    return player->inputs[player->inputs_given++];
}

static int64_t run(void *user, uint64_t frame_input)
{
    trial_seat_t *player = user;
    machine_run_frame(player->machine, frame_input);
    return player->machine->console->time_ns;
}

/* The offset changes only when every frame is committed, so it is still this frame's. */
static void commit(void *user, const void *state)
{
    trial_seat_t *player = user;
    console_t *console = player->machine->console;
    int64_t offset_ns = line_of(player)->status->offset_ns;
    size_t clock_bytes;
    if (!player->trial->closing) {
        player->record.frames[player->record.count++] =
            (trial_frame_t){offset_ns, ((const console_frame_t *)state)->time_ns + offset_ns,
                            machine_fingerprint(console, state)};
        console->class->battery(console, state, TEST_UNIX_S, player->battery, &clock_bytes);
    }
}

static int send_message(void *user, const void *data, size_t size)
{
    trial_seat_t *player = user;
    return network_send(&player->trial->network, (int)(player - player->trial->players), data,
                        size);
}

static void take_edge(void *user, const irrelay_edge_t *edge)
{
    trial_seat_t *player = user;
    assert_true(irr_queue_push(&player->record.edges, edge));
}

static void take_transfer(void *user, const irrelay_transfer_t *transfer)
{
    assert_true(irr_queue_push(&((trial_seat_t *)user)->record.transfers, transfer));
}

test_machine_t *trial_switch_on(const trial_seat_t *player)
{
    test_machine_t *machine = machine_open(player->rom, player->save, player->save_size);
    console_t *console = machine->console;
    while (console->time_ns < player->head_start_ns) {
        console->class->run(console, player->head_start_ns);
    }
    return machine;
}

static void join(trial_t *trial, int seat)
{
    trial_seat_t *player = &trial->players[seat];
    player->machine = trial_switch_on(player);
    irrelay_rollback_config_t config = {
        .size = sizeof(config),
        .seat = seat,
        .seats = trial->seats,
        .patience_ns = ENDLESS_PATIENCE_NS,
        .user = player,
        .save = save,
        .restore = restore,
        .input = input,
        .run = run,
        .commit = commit,
        .send = send_message,
        .edge = take_edge,
        .transfer = take_transfer,
    };
    console_t *console = player->machine->console;
    config.time_ns = console->time_ns;
    config.state_bytes = console->state_bytes;
    config.sensor_tail_ns = console->sensor.tail_ns;
    config.sensor_fade_ns = console->sensor.fade_ns;
    irr_rollback_wire(console->port, network_join(&trial->network, &config), &config);
}

void trial_run(trial_t *trial, int64_t span_ns)
{
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        trial->seats |= trial->players[seat].rom ? 1U << seat : 0;
    }
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (trial->players[seat].rom) {
            join(trial, seat);
        }
    }
    network_run(&trial->network, span_ns);
    trial->closing = true;
    for (trial_seat_t *player = trial->players; player < trial->players + IRRELAY_MAX_SEATS;
         player++) {
        const irrelay_rollback_status_t *status = line_of(player)->status;
        if (player->rom) {
            assert_int_equal(status->too_late, 0);
            player->horizon_ns = status->horizon_ns;
            player->rollbacks = status->rollbacks;
            player->frames_run = status->frames_run;
        }
    }
    network_close(&trial->network);
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (trial->players[seat].rom) {
            machine_close(trial->players[seat].machine);
        }
    }
}

/* ---- Comparing ---- */

static const char *frame_difference(const trial_frame_t *a, const trial_frame_t *b)
{
    if (a->end_ns != b->end_ns || a->fingerprint.memory != b->fingerprint.memory) {
        return "memory";
    }
    if (a->fingerprint.video != b->fingerprint.video) {
        return "video";
    }
    return a->fingerprint.sound != b->fingerprint.sound ? "sound" : NULL;
}

static bool same_edges(const irr_queue_t *all, const irr_queue_t *own, int side, int64_t until_ns)
{
    uint64_t next = 0, end = irr_queue_find(own, until_ns);
    for (uint64_t i = 0; i < irr_queue_find(all, until_ns); i++) {
        const irrelay_edge_t *edge = irr_queue_at(all, i);
        if (edge->side != side) {
            continue;
        }
        const irrelay_edge_t *exact = next < end ? irr_queue_at(own, next++) : NULL;
        if (!exact || exact->time_ns != edge->time_ns || exact->on != edge->on) {
            return false;
        }
    }
    return next == end;
}

static bool same_transfers(const irr_queue_t *seen, const irr_queue_t *exact, int64_t until_ns)
{
    uint64_t count = irr_queue_find(seen, until_ns);
    bool same = count == irr_queue_find(exact, until_ns);
    for (uint64_t i = 0; same && i < count; i++) {
        const irrelay_transfer_t *a = irr_queue_at(seen, i), *b = irr_queue_at(exact, i);
        same = a->start_ns == b->start_ns && a->baud == b->baud && a->units == b->units &&
               memcmp(a->words, b->words, sizeof(a->words)) == 0 &&
               memcmp(a->gates, b->gates, sizeof(a->gates)) == 0;
    }
    return same;
}

static const char *seat_difference(const trial_t *trial, int seat, const trial_record_t *exact,
                                   int64_t until_ns, size_t *compared)
{
    const trial_record_t *record = &trial->players[seat].record;
    for (size_t i = 0; i < record->count && record->frames[i].end_ns <= until_ns; i++) {
        const char *difference = frame_difference(&record->frames[i], &exact[seat].frames[i]);
        if (difference) {
            return difference;
        }
        ++*compared;
    }
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        if (!same_edges(&record->edges, &exact[side].edges, side, until_ns)) {
            return "edges";
        }
    }
    const irr_queue_t *transfers = &exact[__builtin_ctz(trial->seats)].transfers;
    return same_transfers(&record->transfers, transfers, until_ns) ? NULL : "transfers";
}

const char *trial_difference(trial_t *trial, size_t *frames_compared)
{
    trial_record_t *exact = calloc(IRRELAY_MAX_SEATS, sizeof(*exact));
    assert_non_null(exact);
    int64_t until_ns = IRR_NEVER;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const trial_seat_t *player = &trial->players[seat];
        const trial_record_t *record = &player->record;
        trial_record_init(&exact[seat]);
        if (player->rom) {
            until_ns =
                irr_min(until_ns, record->count ? record->frames[record->count - 1].end_ns : 0);
            until_ns = irr_min(until_ns, player->horizon_ns);
        }
    }
    lockstep_run(trial, exact);
    const char *difference = NULL;
    *frames_compared = 0;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS && !difference; seat++) {
        if (trial->players[seat].rom) {
            difference = seat_difference(trial, seat, exact, until_ns, frames_compared);
        }
    }
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        trial_record_free(&exact[seat]);
    }
    free(exact);
    return difference;
}

size_t trial_check(trial_t *trial)
{
    size_t compared;
    const char *difference = trial_difference(trial, &compared);
    if (difference) {
        fail_msg("rollback and lockstep differ in %s, after %zu equal frames", difference,
                 compared);
    }
    return compared;
}

static uint64_t setting(const char *name, uint64_t fallback)
{
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 10) : fallback;
}

void trial_series(trial_t *(*run_seed)(uint64_t seed), uint64_t count)
{
    uint64_t first = setting("IRRELAY_SEED", 0), end = first + setting("IRRELAY_TRIALS", count);
    size_t frames = 0, rollbacks = 0, edges = 0, transfers = 0;
    for (uint64_t seed = first; seed < end; seed++) {
        trial_t *trial = run_seed(seed);
        size_t compared;
        const char *difference = trial_difference(trial, &compared);
        if (difference) {
            fail_msg("IRRELAY_SEED=%" PRIu64 " differs from lockstep in %s, after %zu equal frames",
                     seed, difference, compared);
        }
        const trial_record_t *record = &trial->players[__builtin_ctz(trial->seats)].record;
        frames += compared;
        edges += record->edges.end;
        transfers += record->transfers.end;
        for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
            rollbacks += trial->players[seat].rollbacks;
        }
        trial_free(trial);
    }
    print_message("%" PRIu64 " trials equal lockstep: %zu frames, %zu edges, %zu transfers, "
                  "%zu rollbacks\n",
                  end - first, frames, edges, transfers, rollbacks);
    assert_true(frames > 0 && rollbacks > 0 && edges + transfers > 0);
}
