/* How the mirror link starts, and when it must not. */
#include "client/consoles/portable/machine.h"
#include "proto/links/mirror/message.h"
#include "tests/links/mirror/rig.h"
#include "tests/roms/multi16/save.h"
#include "tests/roms/serial/save.h"

#define APART_MS 100
#define ROM TEST_ROM("probe.gbc")

static unsigned setups_sent[IRRELAY_MAX_SEATS];

static void count_setups(world_t *world, int from, int to, uint8_t channel, irr_reader_t payload)
{
    (void)world;
    if (to == IRRELAY_NO_SEAT && channel == IRRELAY_CHANNEL_MIRROR) {
        setups_sent[from] += irr_read_u8(&payload) == IRR_MIRROR_SETUP;
    }
}

static rig_t *seat_pair(const char *bobs_rom)
{
    rig_t *rig = rig_new(0, APART_MS);
    memset(setups_sent, 0, sizeof setups_sent);
    rig->world->observe = count_setups;
    rig_seat(rig, 0, ROM, NULL, 0);
    rig_seat(rig, 1, bobs_rom, NULL, 0);
    return rig;
}

static void join_both(rig_t *rig)
{
    rig_join(&rig->seats[0]);
    rig_join(&rig->seats[1]);
    world_run(rig->world, IRR_SECOND);
}

static void assert_ann_plays_on_alone(rig_t *rig)
{
    const rig_seat_t *ann = &rig->seats[0];
    uint64_t frames = ann->frames_committed;
    world_run(rig->world, IRR_SECOND / 2);
    assert_true(ann->frames_committed > frames + 25);
    assert_int_equal(ann->restarts, 0);
    assert_false(ann->status->must_not_save);
}

static void assert_no_save_has_crossed(rig_t *rig)
{
    assert_ann_plays_on_alone(rig);
    assert_int_equal(setups_sent[0] + setups_sent[1], 0);
}

/* ---- Consent ---- */

static void it_needs_both_the_choice_and_the_trust_of_every_seat(void **state)
{
    (void)state;
    for (int lacks_trust = 0; lacks_trust < 2; lacks_trust++) {
        rig_t *rig = seat_pair(ROM);
        rig_seat_t *bob = &rig->seats[1];
        bob->room.link = lacks_trust ? IRRELAY_LINK_MIRROR : IRRELAY_LINK_NONE;
        bob->room.abilities = lacks_trust ? 0 : IRRELAY_CAN_TRUST;
        join_both(rig);
        assert_no_save_has_crossed(rig);
        assert_true(rig_has_said(&rig->seats[0], "Bob has not agreed"));
        assert_true(rig_has_said(bob, "Ann asks for the mirror link"));
        assert_int_equal(bob->status->mirror, IRRELAY_MIRROR_NEEDS_CONSENT);

        assert_int_equal(irrelay_endpoint_choose_link(bob->endpoint, IRRELAY_LINK_MIRROR), 0);
        irrelay_endpoint_trust(bob->endpoint, true);
        rig_start(rig);
        irrelay_endpoint_trust(bob->endpoint, false);
        WORLD_AWAIT(rig->world, rig->seats[0].status->link == IRRELAY_LINK_NONE, IRR_SECOND);
        rig_free(rig);
    }
}

static void choose_mirror(irr_room_state_t *room)
{
    room->link = IRRELAY_LINK_MIRROR;
}

static void a_relay_cannot_give_that_consent(void **state)
{
    (void)state;
    for (int lacks = 0; lacks < 3; lacks++) {
        rig_t *rig = seat_pair(ROM);
        rig_seat_t *ann = &rig->seats[0];
        rig->world->lie = choose_mirror;
        ann->room.link = lacks == 0 ? IRRELAY_LINK_MIRROR : IRRELAY_LINK_NONE;
        ann->room.abilities = lacks == 0 ? 0 : IRRELAY_CAN_TRUST;
        ann->mirror.size = lacks == 2 ? 0 : ann->mirror.size;
        join_both(rig);
        assert_no_save_has_crossed(rig);
        assert_true(rig_has_said(ann, "you have not agreed"));
        rig_free(rig);
    }
}

static void players_on_a_link_that_fails_their_game_hear_of_this_one(void **state)
{
    (void)state;
    static const uint16_t replies[] = {TRAFFIC_REPLIES, 3, 1};
    static const uint8_t clocks[SERIAL_BYTES] = {1};
    static const struct {
        const char *rom, *words;
        const void *save;
        size_t size;
    } cases[] = {
        {TEST_ROM("multi16.gba"), "slows the game down", replies, sizeof replies},
        {TEST_ROM("words.gbc"), "trying its link cable", clocks, sizeof clocks},
        {ROM},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        rig_t *rig = rig_new(0, APART_MS);
        for (int index = 0; index < 2; index++) {
            rig_seat(rig, index, cases[i].rom, cases[i].save, cases[i].size)->room.link = 0;
        }
        join_both(rig);
        world_run(rig->world, 3 * IRR_SECOND);
        for (int index = 0; index < 2; index++) {
            const rig_seat_t *seat = &rig->seats[index];
            assert_int_equal(seat->status->link, IRRELAY_LINK_ROLLBACK);
            assert_int_equal(rig_has_said(seat, "mirror link"), cases[i].words != NULL);
            assert_true(!cases[i].words || rig_has_said(seat, cases[i].words));
        }
        rig_free(rig);
    }
}

/* ---- Getting ready ---- */

static void different_emulators_are_told_before_they_start(void **state)
{
    (void)state;
    rig_t *rig = seat_pair(ROM);
    rig->seats[1].mirror.emulator = "a later one";
    join_both(rig);
    assert_no_save_has_crossed(rig);
    assert_true(rig_has_said(&rig->seats[0], "Bob has a later one and you have a Game Boy"));
    assert_true(rig_has_said(&rig->seats[1], "and you have a later one"));
    rig_free(rig);
}

static void a_partners_rom_is_asked_for_by_its_title(void **state)
{
    (void)state;
    rig_t *rig = seat_pair(TEST_ROM("scribe.gbc"));
    rig_seat_t *ann = &rig->seats[0], *bob = &rig->seats[1];
    mirroring_add_rom(&bob->mirroring, ann->machine->rom, ann->machine->rom_size);
    join_both(rig);
    assert_no_save_has_crossed(rig);
    assert_int_equal(ann->status->mirror, IRRELAY_MIRROR_NEEDS_GAME);
    assert_string_equal(ann->status->missing_game, "SCRIBE");
    assert_true(rig_has_said(bob, "Ann needs a copy"));

    mirroring_add_rom(&ann->mirroring, bob->machine->rom, bob->machine->rom_size);
    rig_start(rig);
    assert_string_equal(ann->status->missing_game, "");
    rig_free(rig);
}

static void a_player_is_never_restarted_unasked(void **state)
{
    (void)state;
    rig_t *rig = seat_pair(ROM);
    rig_seat_t *ann = &rig->seats[0], *bob = &rig->seats[1];
    ann->player->inputs[100] = KEY_START;
    rig_join(ann);
    world_run(rig->world, 11 * IRR_SECOND);
    rig_join(bob);
    world_run(rig->world, IRR_SECOND);
    assert_no_save_has_crossed(rig);
    assert_int_equal(ann->status->mirror, IRRELAY_MIRROR_NEEDS_RESTART);
    assert_true(rig_has_said(ann, "so save your game"));
    assert_true(rig_has_said(bob, "Ann has to save and restart"));

    /* The permission lapses when she plays on. */
    ann->player->inputs[ann->frames_committed + 2] = KEY_A;
    irrelay_endpoint_pause(ann->endpoint, true);
    irrelay_endpoint_choose_link(bob->endpoint, IRRELAY_LINK_NONE);
    world_run(rig->world, IRR_SECOND / 2);
    irrelay_endpoint_allow_restart(ann->endpoint);
    irrelay_endpoint_pause(ann->endpoint, false);
    world_run(rig->world, IRR_SECOND / 2);
    irrelay_endpoint_choose_link(bob->endpoint, IRRELAY_LINK_MIRROR);
    assert_no_save_has_crossed(rig);

    irrelay_endpoint_allow_restart(ann->endpoint);
    rig_start(rig);
    assert_int_equal(ann->restarts, 1);
    rig_free(rig);
}

static void the_restart_takes_the_save_as_the_game_has_left_it(void **state)
{
    (void)state;
    static const uint8_t waits[SERIAL_BYTES] = {0, 22};
    rig_t *rig = rig_new(0, APART_MS);
    rig_seat_t *ann = rig_seat(rig, 0, TEST_ROM("trade.gbc"), waits, SERIAL_BYTES);
    rig_seat(rig, 1, TEST_ROM("trade.gbc"), waits, SERIAL_BYTES);
    rig_join(ann);
    world_run(rig->world, IRR_SECOND);
    ((gb_t *)ann->machine->console)->state.cartridge.ram[SERIAL_ITEM] = 33;
    rig_start(rig);
    world_run(rig->world, IRR_SECOND);
    assert_int_equal(ann->restarts, 1);
    assert_int_equal(ann->save[SERIAL_ITEM], 33);
    assert_int_equal(ann->status->mirror, IRRELAY_MIRROR_RUNNING);
    rig_free(rig);
}

/* ---- Hostile partners ---- */

static const uint8_t *hostile_setup;
static size_t hostile_size;

static size_t write_hostile_setup(void *user, uint8_t setup[IRRELAY_MAX_SETUP_BYTES])
{
    (void)user;
    memcpy(setup, hostile_setup, hostile_size);
    return hostile_size;
}

static void a_save_that_fits_no_cartridge_is_refused(void **state)
{
    (void)state;
    static const uint8_t zeros[IRRELAY_MAX_SETUP_BYTES];
    static const uint8_t far_future[] = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F, 0};
    static const uint8_t far_shifted[] = {0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F};
    static const struct {
        const uint8_t *bytes;
        size_t size;
        const char *words;
    } cases[] = {
        {zeros, sizeof zeros, "but this cartridge keeps"},
        {zeros, 100, "but this cartridge keeps"},
        {zeros, 1, "time of day"},
        {far_future, sizeof far_future, "time of day"},
        {far_shifted, sizeof far_shifted, "time of day"},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        rig_t *rig = seat_pair(ROM);
        hostile_setup = cases[i].bytes;
        hostile_size = cases[i].size;
        rig->seats[1].mirror.write_setup = write_hostile_setup;
        join_both(rig);
        assert_ann_plays_on_alone(rig);
        assert_true(rig_has_said(&rig->seats[0], "the save from Bob was refused"));
        assert_true(rig_has_said(&rig->seats[0], cases[i].words));
        rig_free(rig);
    }
}

static void send_as_bob(rig_t *rig, const void *bytes, size_t size)
{
    irrelay_client_t *client = irrelay_endpoint_client(rig->seats[1].endpoint);
    assert_int_equal(irrelay_send_message(client, IRRELAY_CHANNEL_MIRROR, bytes, size), 0);
    world_run(rig->world, IRR_SECOND / 2);
}

/* Bob's endpoint waits for a third seat, so that only the test speaks for him. */
static void a_malformed_or_oversized_start_is_refused(void **state)
{
    (void)state;
    static const uint8_t game[] = {IRR_MIRROR_GAME, IRR_MIRROR_VERSION, 7, 0, 0};
    static const struct {
        uint8_t bytes[8];
        size_t size;
        const char *words;
    } cases[] = {
        {{IRR_MIRROR_GAME, IRR_MIRROR_VERSION + 1}, 2, "another version"},
        {{IRR_MIRROR_GAME, IRR_MIRROR_VERSION, 7, 100, 'x'}, 5, "malformed or oversized"},
        {{IRR_MIRROR_SETUP, 0x81, 0x80, 0x10, 0}, 5, "malformed or oversized"},
        {{IRR_MIRROR_SETUP, 2, 0, 0, 0}, 5, "malformed or oversized"},
        {{IRR_MIRROR_SETUP, 0}, 2, "malformed or oversized"},
        {{0}, 0, "malformed or oversized"},
        {{IRR_MIRROR_READINESS, 200}, 2, "Bob cannot start"},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        rig_t *rig = seat_pair(ROM);
        rig->seats[0].mirror.emulator = "";
        rig->seats[1].seats_wanted = 3;
        join_both(rig);
        send_as_bob(rig, game, sizeof game);
        send_as_bob(rig, cases[i].bytes, cases[i].size);
        assert_ann_plays_on_alone(rig);
        assert_int_equal(setups_sent[0], 0);
        assert_true(rig_has_said(&rig->seats[0], cases[i].words));
        rig_free(rig);
    }
}

static void a_flood_of_buttons_ends_the_link(void **state)
{
    (void)state;
    rig_t *rig = seat_pair(ROM);
    rig_start(rig);
    uint8_t bytes[1024];
    irr_writer_t flood = irr_writer(bytes, sizeof bytes);
    irr_mirror_write(&flood, &(irr_mirror_message_t){IRR_MIRROR_BUTTONS,
                                                     .progress.inputs = {IRR_MIRROR_MAX_LIST}});
    irrelay_client_t *client = irrelay_endpoint_client(rig->seats[1].endpoint);
    rig->world->lines[1].step = NULL;
    for (int i = 0; i < 40; i++) {
        irrelay_send_message(client, IRRELAY_CHANNEL_MIRROR, bytes, irr_written(&flood));
    }
    WORLD_AWAIT(rig->world, rig_has_said(&rig->seats[0], "link has ended"), IRR_SECOND);
    assert_true(rig_has_said(&rig->seats[0], "from Bob cannot be understood"));
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_needs_both_the_choice_and_the_trust_of_every_seat),
        cmocka_unit_test(a_relay_cannot_give_that_consent),
        cmocka_unit_test(players_on_a_link_that_fails_their_game_hear_of_this_one),
        cmocka_unit_test(different_emulators_are_told_before_they_start),
        cmocka_unit_test(a_partners_rom_is_asked_for_by_its_title),
        cmocka_unit_test(a_player_is_never_restarted_unasked),
        cmocka_unit_test(the_restart_takes_the_save_as_the_game_has_left_it),
        cmocka_unit_test(a_save_that_fits_no_cartridge_is_refused),
        cmocka_unit_test(a_malformed_or_oversized_start_is_refused),
        cmocka_unit_test(a_flood_of_buttons_ends_the_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
