/* Two games whose round machines are in dongles, with a port that is slow or that stalls. The
 * firmware itself is tried in tests/dongle. */
#include "proto/base/absent_word.h"
#include "proto/protocols/pokemon_gba/coding.h"
#include "proto/protocols/pokemon_gba/pokemon_gba.h"
#include "proto/stand_in/driver.h"
#include "proto/stand_in/envelope.h"
#include "proto/stand_in/referee.h"
#include "tests/models/delay_line.h"
#include "tests/protocols/pokemon_gba/model.h"

#include <string.h>

#define MAX_FRAMES 4000
#define NETWORK_NS (20 * IRR_MS)
/* Half of the longest reaction that the serial bridge allows for. */
#define SLOWEST_USB_NS (3 * IRR_MS)

typedef struct {
    club_t club;
    irr_driver_t *driver;
    delay_line_t to_dongle, to_host, to_referee;
    int64_t stalled_until_ns;
    irr_rounds_t rounds;
    uint8_t generation;
    bool is_plugged, is_transferring;
    int silent_frames;
    int parts_in_row, most_parts_in_row; /* of a block, from the dongle, in successive rounds */
} side_t;

static side_t sides[2];
static irr_referee_t *referee;
static int64_t now_ns, usb_ns;
static int frames;

static void send_to_referee(void *user, const uint8_t *data, size_t size)
{
    delay_line_put(&((side_t *)user)->to_referee, now_ns + NETWORK_NS, data, size);
}

static void give_to_driver(void *user, int side, const uint8_t *data, size_t size)
{
    (void)user;
    irr_driver_receive(sides[side].driver, data, size);
}

static void begin(int64_t each_way_ns)
{
    now_ns = frames = 0;
    usb_ns = each_way_ns;
    referee = irr_referee_new(&(irr_referee_config_t){
        irr_pokemon_gba.stand_in, irr_pokemon_gba.name, .seats = {0, 1}, give_to_driver});
    for (int position = 0; position < 2; position++) {
        side_t *side = &sides[position];
        *side = (side_t){.club.own = *gen3_records(position)};
        side->driver = irr_driver_new(
            &(irr_driver_config_t){.remote_reflexes = true, .send = send_to_referee, .user = side});
        irr_driver_set_parent(side->driver, position == IRR_GEN3_PARENT);
        assert_int_equal(irr_driver_link(side->driver, irr_pokemon_gba.stand_in, 0), 0);
    }
}

static void end(void)
{
    for (side_t *side = sides; side < sides + 2; side++) {
        irr_driver_free(side->driver);
        delay_line_clear(&side->to_dongle);
        delay_line_clear(&side->to_host);
        delay_line_clear(&side->to_referee);
    }
    irr_referee_free(referee);
}

static void send_steps(side_t *side, int64_t time_ns)
{
    irr_steps_t *steps = irr_driver_steps(side->driver);
    for (const irr_step_t *step; (step = irr_steps_peek(steps)); irr_steps_pop(steps)) {
        delay_line_put(&side->to_dongle, irr_max(time_ns, side->stalled_until_ns) + usb_ns, step,
                       sizeof *step);
    }
}

static void run_host(int position)
{
    side_t *side = &sides[position];
    for (int64_t due_ns; (due_ns = delay_line_next_ns(&side->to_host)) <= now_ns;) {
        irr_step_report_t report;
        delay_line_take(&side->to_host, &report);
        irr_driver_report(side->driver, &report);
        send_steps(side, due_ns);
    }
    send_steps(side, now_ns);
    while (delay_line_next_ns(&side->to_referee) <= now_ns) {
        uint8_t data[IRR_MAX_ENVELOPE_BYTES];
        size_t size = delay_line_take(&side->to_referee, data);
        irr_referee_receive(referee, now_ns, position, data, size);
    }
}

static void take_steps(side_t *side)
{
    while (delay_line_next_ns(&side->to_dongle) <= now_ns) {
        irr_step_t step;
        delay_line_take(&side->to_dongle, &step);
        if (step.kind == IRR_STEP_ORDER) {
            assert_true(irr_rounds_obey(&side->rounds, step.value, step.count));
            continue;
        }
        side->is_plugged = step.kind == IRR_STEP_PLUG;
        side->generation = side->is_plugged ? side->generation : step.value;
        side->silent_frames = IRR_ROUNDS_SILENT_PERIODS;
        irr_rounds_init(&side->rounds, step.count);
    }
}

static void transfer(side_t *side, bool is_parent)
{
    uint16_t word = side->is_plugged ? irr_rounds_word(&side->rounds) : IRR_ABSENT_WORD;
    irr_round_transfer_t made = {is_parent ? side->club.word : word,
                                 is_parent ? word : side->club.word};
    bool goes_on = club_transfer(&side->club, made.parent_word, made.child_word);
    if (side->is_plugged) {
        made.place = irr_rounds_take(&side->rounds, made.parent_word, made.child_word);
        const irr_step_report_t report = {now_ns, side->generation, .is_transfer = true, made};
        delay_line_put(&side->to_host, irr_max(now_ns, side->stalled_until_ns) + usb_ns, &report,
                       sizeof report);
    }
    if (made.place == IRR_PLACE_FIRST_WORD) {
        side->parts_in_row = word == IRR_GEN3_BLOCK_PART ? side->parts_in_row + 1 : 0;
        side->most_parts_in_row = (int)irr_max(side->most_parts_in_row, side->parts_in_row);
    }
    side->is_transferring = is_parent ? goes_on : irr_rounds_is_within_round(&side->rounds);
}

static void run_frame(void)
{
    side_t *parent = &sides[IRR_GEN3_PARENT], *child = &sides[IRR_GEN3_CHILD];
    assert_true(frames < MAX_FRAMES);
    parent->is_transferring = club_frame(&parent->club, true);
    club_frame(&child->club, false);
    child->is_transferring = child->is_plugged && child->silent_frames-- <= 0;
    now_ns = frames++ * IRR_GEN3_FRAME_NS;
    for (; now_ns < frames * IRR_GEN3_FRAME_NS; now_ns += IRR_GEN3_TRANSFER_GAP_NS) {
        for (int position = 0; position < 2; position++) {
            run_host(position);
            take_steps(&sides[position]);
            if (sides[position].is_transferring) {
                transfer(&sides[position], position == IRR_GEN3_PARENT);
            }
        }
    }
}

/* Each port stalls for `stall_ns` in one video frame of 50, at random. */
static void trade(int64_t each_way_ns, int64_t stall_ns, uint64_t seed)
{
    rng_t rng = {seed};
    begin(each_way_ns);
    while (!sides[0].club.is_done || !sides[1].club.is_done) {
        for (side_t *side = sides; side < sides + 2; side++) {
            assert_int_equal(side->club.error, CLUB_NO_ERROR);
            if (rng_between(&rng, 1, 50) == 1) {
                side->stalled_until_ns = now_ns + stall_ns;
            }
        }
        run_frame();
    }
    for (int position = 0; position < 2; position++) {
        const club_t *own = &sides[position].club;
        assert_int_equal(own->commits, 1);
        assert_memory_equal(&own->received, &sides[!position].club.own, sizeof own->received);
    }
    end();
}

static void the_slowest_allowed_port_still_carries_a_command_in_every_round(void **state)
{
    (void)state;
    trade(SLOWEST_USB_NS, 0, 1);
    /* The longest block, that of the mail, has 16 parts. */
    assert_true(sides[0].most_parts_in_row == 16 && sides[1].most_parts_in_row == 16);
    trade(8 * IRR_MS, 0, 1);
    assert_true(sides[0].most_parts_in_row == 1 && sides[1].most_parts_in_row == 1);
}

static void a_computer_that_stalls_only_delays_the_trade(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 60; seed++) {
        trade(SLOWEST_USB_NS, (int64_t)seed * 5 * IRR_MS, seed);
    }
}

/* A game that has not linked waits at the counter, where its player can press B. */
static bool is_at_rest(const club_t *game)
{
    return game->error || (game->state == CLUB_HANDSHAKE && game->step == 1);
}

static void assert_both_come_to_rest(void)
{
    for (int rested = 0; rested < 60; run_frame()) {
        rested = is_at_rest(&sides[0].club) && is_at_rest(&sides[1].club) ? rested + 1 : 0;
    }
}

static void a_partner_that_goes_during_the_handshake_leaves_no_game_waiting(void **state)
{
    (void)state;
    for (int frame = 0; frame < 60; frame++) {
        begin(20 * IRR_MS);
        while (frames < frame) {
            run_frame();
        }
        irr_driver_unlink(sides[0].driver);
        irr_driver_unlink(sides[1].driver);
        /* The games' own limit at the counter is 600 video frames, and must not be needed. */
        assert_both_come_to_rest();
        assert_true(frames < frame + 100);
        end();
    }
}

static void lost_bytes_lead_both_games_out_and_they_can_link_again(void **state)
{
    (void)state;
    for (int position = 0; position < 2; position++) {
        begin(SLOWEST_USB_NS);
        while (!irr_driver_exchanging(sides[position].driver)) {
            run_frame();
        }
        irr_driver_report(sides[position].driver,
                          &(irr_step_report_t){now_ns, sides[position].generation, .failed = true});
        assert_both_come_to_rest();
        for (int i = 0; i < 2; i++) {
            assert_int_equal(sides[i].club.commits, 0);
            sides[i].club = (club_t){.own = *gen3_records(i)};
        }
        while (!sides[0].club.commits || !sides[1].club.commits) {
            run_frame();
        }
        end();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_slowest_allowed_port_still_carries_a_command_in_every_round),
        cmocka_unit_test(a_computer_that_stalls_only_delays_the_trade),
        cmocka_unit_test(a_partner_that_goes_during_the_handshake_leaves_no_game_waiting),
        cmocka_unit_test(lost_bytes_lead_both_games_out_and_they_can_link_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
