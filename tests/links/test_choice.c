#include "proto/links/choice.h"
#include "proto/links/link.h"
#include "tests/support/test.h"

#define EMULATOR (IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND | IRRELAY_CAN_INFRARED)
#define TRUSTING (EMULATOR | IRRELAY_CAN_TRUST)
#define GBA (IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND | IRRELAY_CAN_MULTI16)
#define CLUB "pokemon-gba"
#define BOTH "mystery-gift,tcg"

static const struct {
    irr_endpoint_info_t seats[3];
    irrelay_link_t link;
    const char *reason;
} cases[] = {
    {{{"X"}}, IRRELAY_LINK_NONE, "Waiting for a partner"},
    {{{"X", .abilities = IRRELAY_CAN_GATE}}, IRRELAY_LINK_NONE, "Gate works without"},
    {{{"X"}, {"Y"}}, IRRELAY_LINK_STREAM, "whole units"},
    {{{"X", .abilities = EMULATOR}, {"Y", .abilities = EMULATOR}}, IRRELAY_LINK_ROLLBACK, "rewind"},
    {{{"X", .abilities = EMULATOR}, {"Y"}}, IRRELAY_LINK_STREAM, "no better link"},
    {{{"X", .protocol = "tcg", BOTH, EMULATOR}, {"Y", .stand_ins = BOTH}},
     IRRELAY_LINK_STAND_IN,
     "Trading Card"},
    {{{"X", .protocol = "tcg", BOTH}, {"Y", .protocol = "mystery-gift", BOTH}},
     IRRELAY_LINK_NONE,
     "Y speaks Mystery Gift"},
    {{{"X", .abilities = IRRELAY_CAN_INFRARED}, {"Y", .abilities = IRRELAY_CAN_MULTI16}},
     IRRELAY_LINK_NONE,
     "Y has no infrared"},
    {{{"X", .link = IRRELAY_LINK_STREAM}, {"Y", .link = IRRELAY_LINK_ROLLBACK}},
     IRRELAY_LINK_NONE,
     "Agree on one"},
    {{{"X", .abilities = EMULATOR, IRRELAY_LINK_ROLLBACK}, {"Y"}},
     IRRELAY_LINK_NONE,
     "Y cannot rewind"},
    {{{"X", .abilities = EMULATOR, IRRELAY_LINK_STREAM}, {"Y", .abilities = EMULATOR}},
     IRRELAY_LINK_STREAM,
     "as asked"},
    {{{"X", .link = IRRELAY_LINK_STAND_IN}, {"Y"}}, IRRELAY_LINK_NONE, "first signal"},
    {{{"X", .protocol = "tcg", BOTH, .link = IRRELAY_LINK_STAND_IN}, {"Y"}},
     IRRELAY_LINK_NONE,
     "Y has no stand-in"},
    /* A partner cannot talk a guarded game onto an unguarded link, by asking or by lacking. */
    {{{"X", .protocol = "tcg", BOTH, EMULATOR},
      {"Y", .abilities = TRUSTING, IRRELAY_LINK_ROLLBACK}},
     IRRELAY_LINK_NONE,
     "X can allow that"},
    {{{"X", .protocol = "tcg", BOTH, EMULATOR}, {"Y"}}, IRRELAY_LINK_NONE, "X can allow that"},
    {{{"X", .protocol = "tcg", BOTH, EMULATOR}, {"Y", .stand_ins = BOTH}, {"Z"}},
     IRRELAY_LINK_NONE,
     "X can allow that"},
    {{{"X", .protocol = "tcg", BOTH, TRUSTING}, {"Y", .abilities = EMULATOR}},
     IRRELAY_LINK_ROLLBACK,
     "rewind"},
    {{{"X", .protocol = "tcg", BOTH, TRUSTING}, {"Y"}}, IRRELAY_LINK_STREAM, "will not complete"},
    /* A seat that names no protocol is guarded against any that it has a stand-in for. */
    {{{"X", .stand_ins = BOTH}, {"Y", .protocol = "tcg", BOTH, TRUSTING, IRRELAY_LINK_STREAM}},
     IRRELAY_LINK_NONE,
     "X can allow that"},
    {{{"X", .protocol = "zoids", BOTH, EMULATOR},
      {"Y", .protocol = "tcg", BOTH, TRUSTING, IRRELAY_LINK_ROLLBACK}},
     IRRELAY_LINK_NONE,
     "X can allow that"},
    {{{"X", .stand_ins = BOTH},
      {"Y", .protocol = "zoids", "", TRUSTING, IRRELAY_LINK_STREAM},
      {"Z", .protocol = "tcg", "", TRUSTING}},
     IRRELAY_LINK_NONE,
     "X can allow that"},
    {{{"X", .stand_ins = "mystery-gift"}, {"Y", .protocol = "tcg", BOTH, TRUSTING}},
     IRRELAY_LINK_STREAM,
     "will not complete"},
    /* A stand-in for light is of no use to a console that has only a cable. */
    {{{"X", .protocol = "tcg", BOTH, IRRELAY_CAN_MULTI16, IRRELAY_LINK_STAND_IN},
      {"Y", .stand_ins = BOTH}},
     IRRELAY_LINK_NONE,
     "X has no stand-in"},
    /* A seat's own choice is no consent for a game that has always been guarded. */
    {{{"X", .protocol = "tcg", BOTH, EMULATOR, IRRELAY_LINK_ROLLBACK},
      {"Y", .abilities = TRUSTING}},
     IRRELAY_LINK_NONE,
     "X can allow that"},
    /* A game that was released unguarded: its own user's rollback is consent, and a released
     * player, which has no stand-in for it, keeps its link. */
    {{{"X", .protocol = CLUB, CLUB, GBA, IRRELAY_LINK_ROLLBACK}, {"Y", .stand_ins = BOTH, GBA}},
     IRRELAY_LINK_ROLLBACK,
     "rewind"},
    {{{"X", .protocol = CLUB, CLUB, GBA}, {"Y", .stand_ins = BOTH, GBA}},
     IRRELAY_LINK_NONE,
     "X can allow that"},
    {{{"X", .protocol = CLUB, CLUB, GBA, IRRELAY_LINK_ROLLBACK},
      {"Y", .protocol = CLUB, CLUB, GBA}},
     IRRELAY_LINK_NONE,
     "Y can allow that"},
    {{{"X", .protocol = CLUB, CLUB, GBA},
      {"Y", .protocol = CLUB, CLUB, GBA},
      {"Z", .protocol = CLUB, CLUB, GBA}},
     IRRELAY_LINK_NONE,
     "More use the rollback link"},
    {{{"X", .link = 99}, {"Y"}}, IRRELAY_LINK_NONE, "not known"},
    {{{"X", .protocol = "newer", "newer"}, {"Y", .stand_ins = "newer"}},
     IRRELAY_LINK_STREAM,
     "whole"},
};

static void the_best_shared_link_is_chosen_and_explained(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        irr_room_state_t room = {0};
        for (size_t seat = 0; seat < IRR_COUNT(cases[i].seats); seat++) {
            const irr_endpoint_info_t *endpoint = &cases[i].seats[seat];
            room.seats[seat + 1] = (irr_seat_state_t){endpoint->name[0] != '\0', 0, *endpoint};
        }
        irr_choose_link(&room);
        if (room.link != cases[i].link || !strstr(room.reason, cases[i].reason)) {
            fail_msg("case %zu: %s: %s", i, irrelay_link_name(room.link), room.reason);
        }
        assert_null(strstr(room.reason, "--"));
        assert_string_equal(room.protocol, room.link == IRRELAY_LINK_STAND_IN ? "tcg" : "");
    }
}

static void every_link_is_found_by_its_id_and_its_name(void **state)
{
    (void)state;
    for (const irr_link_t *const *link = irr_links; *link; link++) {
        assert_ptr_equal(irr_link_with_id((*link)->id), *link);
        assert_ptr_equal(irr_link_named(irrelay_link_name((*link)->id)), *link);
    }
    assert_null(irr_link_with_id(IRRELAY_LINK_NONE));
    assert_null(irr_link_named("none"));
    assert_string_equal(irrelay_link_name(IRRELAY_LINK_NONE), "none");
    assert_string_equal(irrelay_link_name(99), "unknown");
}

static void a_users_own_rollback_is_consent_for_a_game_that_was_released_unguarded(void **state)
{
    (void)state;
    const irr_protocol_t guarded = {.needs_guard = true}, harmless = {0};
    const irr_protocol_t released = {.needs_guard = true, .was_released_unguarded = true};
    const irr_link_t *rollback = irr_link_with_id(IRRELAY_LINK_ROLLBACK);
    const irr_link_t *stream = irr_link_with_id(IRRELAY_LINK_STREAM);
    assert_false(irr_link_needs_trust(rollback, &released, IRRELAY_LINK_ROLLBACK));
    assert_true(irr_link_needs_trust(rollback, &released, IRRELAY_LINK_NONE));
    assert_true(irr_link_needs_trust(stream, &released, IRRELAY_LINK_ROLLBACK));
    assert_true(irr_link_needs_trust(stream, &released, IRRELAY_LINK_STREAM));
    assert_true(irr_link_needs_trust(rollback, &guarded, IRRELAY_LINK_ROLLBACK));
    assert_false(irr_link_needs_trust(rollback, &harmless, IRRELAY_LINK_NONE));
    assert_false(
        irr_link_needs_trust(irr_link_with_id(IRRELAY_LINK_STAND_IN), &guarded, IRRELAY_LINK_NONE));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_best_shared_link_is_chosen_and_explained),
        cmocka_unit_test(a_users_own_rollback_is_consent_for_a_game_that_was_released_unguarded),
        cmocka_unit_test(every_link_is_found_by_its_id_and_its_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
