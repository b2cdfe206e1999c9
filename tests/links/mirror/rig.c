#include "tests/links/mirror/rig.h"

#include "proto/links/mirror/lockstep.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const char *const names[] = {"Ann", "Bob", "Cat", "Dan"};

/* ---- The front end ---- */

static int64_t read_time_of_day(void)
{
    return TEST_UNIX_S;
}

static uint64_t give_input(void *user, uint64_t frames)
{
    rig_seat_t *seat = user;
    return key_script_keys(&seat->script, frames) |
           (frames < TRIAL_MAX_FRAMES ? seat->player->inputs[frames] : 0);
}

static void take_restart(void *user)
{
    rig_seat_t *seat = user;
    seat->restarts++;
    seat->frames_shown = seat->frames_committed = seat->player->record.count = 0;
}

static void show(void *user, const void *state, bool is_corrected)
{
    rig_seat_t *seat = user;
    int64_t now_ns = seat->rig->world->now_ns;
    assert_int_equal(((const console_frame_t *)state)->number, ++seat->frames_shown);
    seat->corrections += is_corrected;
    seat->longest_gap_ns = irr_max(seat->longest_gap_ns, now_ns - seat->shown_ns);
    seat->shown_ns = now_ns;
}

static int64_t offset_of(const rig_seat_t *seat)
{
    int64_t offset_ns = 0;
    for (const rig_seat_t *other = seat->rig->seats; other < seat; other++) {
        offset_ns += other->machine ? IRR_LOCKSTEP_STAGGER_NS : 0;
    }
    return offset_ns;
}

static void commit(void *user, const void *state)
{
    rig_seat_t *seat = user;
    console_t *console = seat->machine->console;
    const console_frame_t *frame = state;
    if (seat->status->must_not_save) {
        return;
    }
    assert_int_equal(frame->number, ++seat->frames_committed);
    size_t clock_bytes;
    console->class->battery(console, state, TEST_UNIX_S, seat->save, &clock_bytes);
    trial_record_t *record = &seat->player->record;
    if (seat->status->mirror == IRRELAY_MIRROR_RUNNING && record->count < TRIAL_MAX_FRAMES) {
        record->frames[record->count++] = (trial_frame_t){
            offset_of(seat), frame->time_ns + offset_of(seat), machine_fingerprint(console, state)};
    }
}

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    (void)topic;
    rig_seat_t *seat = user;
    size_t used = strlen(seat->said);
    snprintf(seat->said + used, sizeof seat->said - used, "%s\n", sentence);
}

static void enter_time_zone(const rig_seat_t *seat)
{
    if (seat->time_zone) {
        setenv("TZ", seat->time_zone, 1);
        tzset();
    }
}

static int64_t step(void *user)
{
    rig_seat_t *seat = user;
    int64_t now_ns = seat->rig->world->now_ns;
    if (now_ns < seat->busy_until_ns) {
        return seat->busy_until_ns;
    }
    enter_time_zone(seat);
    const uint64_t *frames_run = &irr_endpoint_figures(seat->endpoint)->frames_run;
    uint64_t before = *frames_run;
    int64_t next_ns = irr_endpoint_step(seat->endpoint);
    seat->busy_until_ns = now_ns + (int64_t)(*frames_run - before) * seat->frame_cost_ns;
    return next_ns;
}

/* ---- Making and freeing ---- */

rig_t *rig_new(uint64_t seed, int apart_ms)
{
    rig_t *rig = calloc(1, sizeof *rig);
    assert_non_null(rig);
    machine_core = CONSOLE_CORE_MIRROR;
    rig->world = world_new(apart_ms * IRR_MS / 4);
    rig->world->user = rig;
    rig->trial = trial_new(seed);
    rig->trial->latency_ns = IRR_LOCKSTEP_LATENCY_NS;
    return rig;
}

void rig_free(rig_t *rig)
{
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        rig_seat_t *seat = &rig->seats[index];
        irr_endpoint_free(seat->endpoint);
        key_script_free(&seat->script);
        if (seat->machine) {
            machine_close(seat->machine);
        }
    }
    world_free(rig->world);
    trial_free(rig->trial);
    free(rig);
}

rig_seat_t *rig_seat(rig_t *rig, int index, const char *rom, const void *save, size_t size)
{
    rig_seat_t *seat = &rig->seats[index];
    seat->rig = rig;
    seat->player = &rig->trial->players[index];
    seat->player->rom = rom;
    seat->player->save = save;
    seat->player->save_size = size;
    seat->machine = machine_open(rom, save, size);
    seat->mirroring = (mirroring_t){&seat->machine->console, read_time_of_day, take_restart, seat};
    mirroring_add_rom(&seat->mirroring, seat->machine->rom, seat->machine->rom_size);
    seat->mirror = mirroring_describe(&seat->mirroring);
    seat->room = (irrelay_config_t){
        .size = sizeof seat->room,
        .url = WORLD_URL,
        .name = names[index],
        .abilities = IRRELAY_CAN_TRUST,
        .link = IRRELAY_LINK_MIRROR,
    };
    return seat;
}

void rig_join(rig_seat_t *seat)
{
    world_line_t *line = &seat->rig->world->lines[seat - seat->rig->seats];
    const test_machine_t *machine = seat->machine;
    const irrelay_console_t console =
        console_describe(machine->console, machine->rom, machine->rom_size);
    seat->room.game = machine->console->title;
    const irrelay_endpoint_config_t config = {
        .size = sizeof config,
        .room = &seat->room,
        .console = &console,
        .patience_ns = seat->patience_ns,
        .seats_wanted = seat->seats_wanted,
        .user = seat,
        .input = give_input,
        .commit = commit,
        .say = say,
        .show = show,
        .mirror = seat->mirror.size ? &seat->mirror : NULL,
    };
    const irr_platform_t platform = world_platform(line);
    assert_int_equal(irr_endpoint_new(&config, NULL, &platform, &seat->endpoint), 0);
    seat->status = irrelay_endpoint_status(seat->endpoint);
    line->step = step;
    line->user = seat;
}

/* ---- Running ---- */

static bool are_all_running(const rig_t *rig)
{
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const rig_seat_t *seat = &rig->seats[index];
        if (seat->machine && seat->status->mirror != IRRELAY_MIRROR_RUNNING) {
            return false;
        }
    }
    return true;
}

void rig_start(rig_t *rig)
{
    uint32_t count = 0;
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        count += rig->seats[index].machine != NULL;
    }
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        rig_seat_t *seat = &rig->seats[index];
        if (seat->machine && !seat->endpoint) {
            seat->seats_wanted = count;
            rig_join(seat);
        }
    }
    WORLD_AWAIT(rig->world, are_all_running(rig), 5 * IRR_SECOND);
}

void rig_run_roughly(rig_t *rig, int64_t span_ns)
{
    rng_t *rng = &rig->trial->network.rng;
    for (int64_t end_ns = rig->world->now_ns + span_ns; rig->world->now_ns < end_ns;) {
        for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
            world_line_t *line = &rig->world->lines[index];
            line->delay_ns = rng_between(rng, IRR_MS, 80 * IRR_MS);
            line->is_stalled = rng_between(rng, 0, 15) == 0;
            if (line->client && rng_between(rng, 0, 30) == 0) {
                world_cut(line);
            }
        }
        world_run(rig->world, rng_between(rng, 10 * IRR_MS, 200 * IRR_MS));
    }
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        rig->world->lines[index].is_stalled = false;
    }
}

/* ---- Checking ---- */

/* In lockstep a console stops after its last committed frame, so the others' later ones differ. */
static int64_t find_common_end(const rig_t *rig)
{
    int64_t end_ns = IRR_NEVER;
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const rig_seat_t *seat = &rig->seats[index];
        if (seat->machine) {
            const trial_record_t *record = &seat->player->record;
            assert_int_equal(seat->status->mirror, IRRELAY_MIRROR_RUNNING);
            assert_int_equal(seat->restarts, 1);
            assert_true(record->count > 30);
            end_ns = irr_min(end_ns, record->frames[record->count - 1].end_ns);
        }
    }
    return end_ns;
}

void rig_check_against_lockstep(rig_t *rig)
{
    int64_t end_ns = find_common_end(rig);
    trial_record_t *expected = calloc(IRRELAY_MAX_SEATS, sizeof *expected);
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        trial_record_init(&expected[index]);
    }
    lockstep_run(rig->trial, expected);
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const trial_record_t *record = &rig->trial->players[index].record;
        for (size_t i = 0; i < record->count && record->frames[i].end_ns <= end_ns; i++) {
            if (memcmp(&record->frames[i], &expected[index].frames[i], sizeof(trial_frame_t)) !=
                0) {
                fail_msg("frame %zu of seat %d is not that of lockstep", i, index);
            }
        }
        trial_record_free(&expected[index]);
    }
    free(expected);
}

bool rig_has_said(const rig_seat_t *seat, const char *words)
{
    return strstr(seat->said, words) != NULL;
}

unsigned rig_saved_halfword(const rig_seat_t *seat, size_t index)
{
    return seat->save[2 * index] | seat->save[2 * index + 1] << 8;
}
