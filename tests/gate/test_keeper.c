/* The relay's keeper, with feeders' queues before it and slots behind it. */
#include "proto/gate/feeder_queue.h"
#include "proto/gate/gate.h"
#include "proto/gate/keeper.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

#define MAX_MAIL 512

/* Members 1 to 4 are in seats A to D. */
enum {
    PLAYER_A = 1,
    PLAYER_B,
    ANN = 5,
    BOB,
    ANN_AGAIN,
    OTHER_ANN,
    MEMBERS
};

static const irr_gate_member_t members[MEMBERS] = {
    {0},          {1, "A"},     {2, "B"},           {3, "C"},           {4, "D"},
    {ANN, "Ann"}, {BOB, "Bob"}, {ANN_AGAIN, "ann"}, {OTHER_ANN, "Ann"},
};

static struct {
    irr_gate_keeper_t *keeper;
    int64_t now_ns;
    struct {
        irr_gate_message_t messages[MAX_MAIL];
        size_t read, written;
    } mail[MEMBERS];
    char shown[64];
} room;

static void post(void *user, uint64_t to, const irr_gate_message_t *message)
{
    (void)user;
    uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES];
    size_t size = irr_gate_message_write(message, bytes);
    irr_gate_message_t *copy = &room.mail[to].messages[room.mail[to].written++ % MAX_MAIL];
    assert_false(irr_gate_message_read(copy, bytes, size - 1));
    assert_true(irr_gate_message_read(copy, bytes, size));
}

static void show(void *user, const irr_gate_member_t *feeder, uint16_t chip, uint16_t kind)
{
    (void)user;
    (void)feeder;
    (void)kind;
    size_t used = strlen(room.shown);
    snprintf(room.shown + used, sizeof room.shown - used, "%u ", chip);
}

static int open_room(void **state)
{
    (void)state;
    memset(&room, 0, sizeof room);
    room.keeper = irr_gate_keeper_new((irr_gate_keeper_sink_t){post, show});
    return 0;
}

static int close_room(void **state)
{
    (void)state;
    irr_gate_keeper_free(room.keeper);
    return 0;
}

static void say(int who, irr_gate_message_t message)
{
    irr_gate_keeper_take(room.keeper, room.now_ns, &members[who],
                         who < ANN ? who - 1 : IRRELAY_NO_SEAT, &message);
}

static const irr_gate_message_t *next(int who)
{
    return room.mail[who].read == room.mail[who].written
               ? NULL
               : &room.mail[who].messages[room.mail[who].read++ % MAX_MAIL];
}

static const irr_gate_message_t *expect(int who, irr_gate_type_t type, uint16_t chip)
{
    const irr_gate_message_t *message = next(who);
    assert_non_null(message);
    assert_int_equal(message->type, type);
    assert_int_equal(message->chip, chip);
    return message;
}

static irr_gate_result_t offer(int who, irr_gate_type_t type, uint16_t chip)
{
    room.mail[who].read = room.mail[who].written;
    say(who, (irr_gate_message_t){type, chip, chip});
    return expect(who, IRR_GATE_ANSWER, chip)->result;
}

static void a_late_player_gets_what_waited_and_the_held_chip(void **state)
{
    (void)state;
    say(ANN, (irr_gate_message_t){IRR_GATE_KIND, .kind = IRR_GATE_BEAST});
    assert_int_equal(offer(ANN, IRR_GATE_TAP, 1), IRR_GATE_TAKEN);
    assert_int_equal(offer(ANN, IRR_GATE_HOLD, 2), IRR_GATE_TAKEN);
    assert_string_equal(irr_gate_keeper_state(room.keeper).text, "Ann");
    say(PLAYER_A, (irr_gate_message_t){IRR_GATE_PLAY, .text = "*"});
    assert_int_equal(expect(PLAYER_A, IRR_GATE_KIND, 0)->kind, IRR_GATE_BEAST);
    expect(PLAYER_A, IRR_GATE_TAP, 1);
    uint16_t serial = expect(PLAYER_A, IRR_GATE_HOLD, 2)->serial;
    say(PLAYER_A, (irr_gate_message_t){IRR_GATE_READ, (uint16_t)(serial + 1)});
    assert_null(next(ANN));
    say(PLAYER_A, (irr_gate_message_t){IRR_GATE_READ, serial});
    expect(ANN, IRR_GATE_READ, 1);
    assert_int_equal(expect(ANN, IRR_GATE_READ, 2)->seats, 1);

    say(PLAYER_B, (irr_gate_message_t){IRR_GATE_PLAY, .text = "*"});
    expect(PLAYER_B, IRR_GATE_KIND, 0);
    expect(PLAYER_B, IRR_GATE_HOLD, 2);
    say(BOB, (irr_gate_message_t){IRR_GATE_RELEASE});
    assert_null(next(PLAYER_A));
    irr_gate_keeper_forget(room.keeper, &members[ANN]);
    expect(PLAYER_A, IRR_GATE_RELEASE, 0);
    expect(PLAYER_B, IRR_GATE_RELEASE, 0);
    assert_string_equal(room.shown, "1 0 2 0 ");
}

static void each_player_decides_who_may_feed(void **state)
{
    (void)state;
    assert_true(irr_gate_allows(" bob , Ann Lee ", "ann lee"));
    assert_false(irr_gate_allows("ann,,", ""));
    assert_false(irr_gate_allows("anna", "ann"));
    assert_true(irr_gate_allows("*,-", ""));

    say(PLAYER_A, (irr_gate_message_t){IRR_GATE_PLAY, .text = "ann"});
    assert_int_equal(offer(ANN, IRR_GATE_HOLD, 1), IRR_GATE_TAKEN);
    assert_int_equal(offer(BOB, IRR_GATE_TAP, 2), IRR_GATE_NOT_ALLOWED);
    assert_int_equal(offer(ANN, IRR_GATE_TAP, 0), IRR_GATE_NO_CHIP);
    say(PLAYER_B, (irr_gate_message_t){IRR_GATE_PLAY, .text = "*,-ann"});
    assert_int_equal(offer(BOB, IRR_GATE_TAP, 3), IRR_GATE_TAKEN);
    expect(PLAYER_A, IRR_GATE_HOLD, 1);
    assert_null(next(PLAYER_A));
    expect(PLAYER_B, IRR_GATE_TAP, 3);

    say(PLAYER_A, (irr_gate_message_t){IRR_GATE_PLAY, .text = "bob"});
    expect(PLAYER_A, IRR_GATE_RELEASE, 0);
    say(BOB, (irr_gate_message_t){IRR_GATE_TAP, .chip = 4, .seats = 1});
    expect(PLAYER_A, IRR_GATE_TAP, 4);
    assert_null(next(PLAYER_B));
}

static void each_feeder_has_a_rate_that_outlasts_its_connection(void **state)
{
    (void)state;
    say(PLAYER_A, (irr_gate_message_t){IRR_GATE_PLAY, .per_minute = 30, .text = "*"});
    assert_int_equal(offer(ANN, IRR_GATE_TAP, 1), IRR_GATE_TAKEN);
    assert_int_equal(offer(ANN, IRR_GATE_TAP, 2), IRR_GATE_TAKEN);
    assert_int_equal(offer(ANN, IRR_GATE_TAP, 3), IRR_GATE_TOO_FAST);
    irr_gate_keeper_forget(room.keeper, &members[ANN]);
    assert_int_equal(offer(ANN_AGAIN, IRR_GATE_TAP, 3), IRR_GATE_TOO_FAST);
    assert_int_equal(offer(OTHER_ANN, IRR_GATE_TAP, 4), IRR_GATE_TAKEN);
    assert_int_equal(offer(BOB, IRR_GATE_TAP, 4), IRR_GATE_TAKEN);
    room.now_ns += 2 * IRR_SECOND;
    assert_int_equal(offer(ANN_AGAIN, IRR_GATE_TAP, 3), IRR_GATE_TAKEN);
    assert_int_equal(offer(ANN_AGAIN, IRR_GATE_TAP, 5), IRR_GATE_TOO_FAST);
}

static void a_chip_that_will_never_be_read_is_reported(void **state)
{
    (void)state;
    offer(ANN, IRR_GATE_TAP, 1);
    irr_gate_keeper_tick(room.keeper, IRR_GATE_KEEPER_WAIT_NS - 1);
    assert_null(next(ANN));
    irr_gate_keeper_tick(room.keeper, IRR_GATE_KEEPER_WAIT_NS);
    assert_int_equal(expect(ANN, IRR_GATE_ANSWER, 1)->result, IRR_GATE_LOST);

    say(PLAYER_A, (irr_gate_message_t){IRR_GATE_PLAY, .text = "*"});
    for (uint16_t chip = 1; chip <= IRR_GATE_SLOT_MAX_CHIPS; chip++, room.now_ns += IRR_SECOND) {
        assert_int_equal(offer(ANN, IRR_GATE_TAP, chip), IRR_GATE_TAKEN);
    }
    assert_int_equal(offer(ANN, IRR_GATE_TAP, 99), IRR_GATE_FULL);
    say(PLAYER_B, (irr_gate_message_t){IRR_GATE_PLAY, .text = "*"});
    assert_int_equal(offer(ANN, IRR_GATE_TAP, 99), IRR_GATE_TAKEN);
    assert_int_equal(expect(ANN, IRR_GATE_ANSWER, 99)->seats, 1);
    irr_gate_keeper_forget(room.keeper, &members[PLAYER_B]);
    assert_int_equal(expect(ANN, IRR_GATE_ANSWER, 99)->result, IRR_GATE_LOST);
}

/* Everyone reads their mail only now and then, as if the network bunched it. */
static void feed_a_slow_game(uint16_t per_minute, rng_t *rng)
{
    static irr_feeder_queue_t feeders[2];
    memset(feeders, 0, sizeof feeders);
    for (uint16_t chip = 1; chip <= 400; chip++) {
        irr_feeder_queue_add(&feeders[chip % 2], chip % 7 ? IRR_GATE_TAP : IRR_GATE_HOLD, chip, 0);
        if (chip % 14 == 0) {
            irr_feeder_queue_add(&feeders[0], IRR_GATE_RELEASE, 0, 0);
        }
    }
    irr_gate_t gate;
    irr_gate_init(&gate, IRR_GATE_BATTLE, NULL);
    say(PLAYER_A, (irr_gate_message_t){IRR_GATE_PLAY, .per_minute = per_minute, .text = "*"});
    uint16_t due[2] = {2, 1};
    for (; gate.chips_read < 400; room.now_ns += 5 * IRR_MS) {
        assert_true(room.now_ns < 1000 * IRR_SECOND);
        int who = (int)rng_between(rng, 0, 60);
        const irr_gate_message_t *mail;
        irr_gate_message_t message;
        while (who < 2 && (mail = next(ANN + who))) {
            bool last_word = irr_feeder_queue_take(&feeders[who], room.now_ns, mail);
            assert_true(!last_word || mail->result == IRR_GATE_TAKEN);
        }
        while (who < 2 && irr_feeder_queue_next(&feeders[who], room.now_ns, &message)) {
            say(ANN + who, message);
        }
        while (who == 2 && (mail = next(PLAYER_A))) {
            assert_true(irr_gate_slot_apply(&gate.slot, mail));
        }
        uint32_t read = gate.chips_read;
        irr_gate_transfer(&gate, IRR_GATE_GO_WORD);
        if (gate.chips_read != read) {
            uint16_t chip = gate.slot.shown.chip;
            assert_int_equal(chip, due[chip % 2]);
            due[chip % 2] += 2;
            say(PLAYER_A, (irr_gate_message_t){IRR_GATE_READ, gate.slot.shown.serial});
        }
    }
}

static void two_eager_feeders_lose_nothing_and_keep_their_order(void **state)
{
    static const uint16_t rates[] = {30, 600, 60000};
    for (uint64_t seed = 0; seed < 30; seed++) {
        open_room(state);
        feed_a_slow_game(rates[seed % IRR_COUNT(rates)], &(rng_t){seed});
        close_room(state);
    }
}

int main(void)
{
#define IN_ROOM(test) cmocka_unit_test_setup_teardown(test, open_room, close_room)
    const struct CMUnitTest tests[] = {
        IN_ROOM(a_late_player_gets_what_waited_and_the_held_chip),
        IN_ROOM(each_player_decides_who_may_feed),
        IN_ROOM(each_feeder_has_a_rate_that_outlasts_its_connection),
        IN_ROOM(a_chip_that_will_never_be_read_is_reported),
        cmocka_unit_test(two_eager_feeders_lose_nothing_and_keep_their_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
