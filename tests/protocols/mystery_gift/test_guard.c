/* A partner, or a relay, that sends what no game would. */
#include "proto/protocols/mystery_gift/guard.h"
#include "proto/protocols/mystery_gift/message.h"
#include "tests/protocols/mystery_gift/pair.h"

#include <string.h>

typedef struct {
    irr_gift_message_t type;
    size_t offset, count; /* in the record */
    uint8_t value;
    size_t extra_bytes;
    const char *refusal;
} forgery_t;

static size_t forge(void *user, int side, uint8_t *message, size_t size)
{
    (void)side;
    const forgery_t *forgery = user;
    if (message[0] != forgery->type) {
        return size;
    }
    memset(message + IRR_GIFT_MESSAGE_HEAD_BYTES + forgery->offset, forgery->value, forgery->count);
    return size + forgery->extra_bytes;
}

static void the_guard_refuses_on_the_server_and_again_at_the_client(void **state)
{
    (void)state;
    static forgery_t forgeries[] = {
        {IRR_GIFT_MESSAGE_PLAYER, 3, 11, 0x80, 0, "name that is not terminated"},
        {IRR_GIFT_MESSAGE_PLAYER, 3, 8, 0x80, 0, "name that is too long"},
        {IRR_GIFT_MESSAGE_PLAYER, 4, 1, 0x15, 0, "name with a control code"},
        {IRR_GIFT_MESSAGE_PLAYER, 0, 1, 9, 0, "of an unknown kind"},
        {IRR_GIFT_MESSAGE_PLAYER, 16, 1, 37, 0, "a gift that does not exist"},
        {IRR_GIFT_MESSAGE_PLAYER, 20, 4, 0, 4, "no part of a gift"},
        {IRR_GIFT_MESSAGE_PARTY, 0, 38, 5, 0, "party that is not terminated"},
        {IRR_GIFT_MESSAGE_PARTY, 0, 1, 101, 0, "impossible level"},
        {IRR_GIFT_MESSAGE_PARTY, 1, 1, 252, 0, "species that does not exist"},
        {IRR_GIFT_MESSAGE_PARTY, 5, 1, 252, 0, "move that does not exist"},
    };
    for (size_t i = 0; i < 4 * IRR_COUNT(forgeries); i++) {
        pair_t pair;
        pair_set_up(&pair, i & 2 ? CANNOT_PAUSE : REWINDS, i & 2 ? CANNOT_PAUSE : REWINDS, 100);
        pair.config.tamper = forge;
        pair.config.user = &forgeries[i / 4];
        pair.config.past_referee = i & 1;
        assert_false(pair_run(&pair));
        assert_both_told(&pair, forgeries[i / 4].refusal);
        assert_int_equal(pair.games[0].model.outcome, MODEL_RUNNING);
        assert_int_equal(pair.games[1].model.outcome, MODEL_RUNNING);
        simulation_free(pair.simulation);
    }
}

static void trust_lifts_the_guard_for_whoever_gives_it(void **state)
{
    (void)state;
    for (int trusting = 0; trusting < 2; trusting++) {
        pair_t pair;
        pair_set_up(&pair, REWINDS, REWINDS, 100);
        pair.games[0].own.party[0] = 200; /* a level that only a glitch gives */
        pair.config.stations[trusting].abilities |= IRRELAY_CAN_TRUST;
        assert_int_equal(pair_run(&pair), trusting == 1);
        assert_int_equal(pair_got(&pair, 1), trusting == 1);
        simulation_free(pair.simulation);
    }
}

static size_t garble(void *user, int side, uint8_t *message, size_t size)
{
    (void)side;
    rng_t *rng = user;
    if (rng_between(rng, 0, 3) == 0) {
        size = rng_next(rng) % 2 ? size : (size_t)rng_between(rng, 1, 48);
        for (size_t i = 0; i < size; i++) {
            message[i] =
                (uint8_t)(i < IRR_GIFT_MESSAGE_HEAD_BYTES ? rng_next(rng) % 4 : rng_next(rng));
        }
    }
    return size;
}

static void nonsense_without_the_guard_leaves_the_stand_in_usable(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 48; seed++) {
        pair_t pair;
        pair_set_up(&pair, seed % KINDS, seed / KINDS % KINDS, 50);
        pair.config.stations[0].abilities |= IRRELAY_CAN_TRUST;
        pair.config.stations[1].abilities |= IRRELAY_CAN_TRUST;
        rng_t rng = {seed};
        pair.config.tamper = garble;
        pair.config.user = &rng;
        pair.config.past_referee = seed % 3 == 0;
        pair_run(&pair);

        pair.simulation->config.tamper = NULL;
        irr_driver_unlink(pair_station(&pair, 0)->driver);
        irr_driver_unlink(pair_station(&pair, 1)->driver);
        simulation_relink(pair.simulation);
        pair_run(&pair);
        pair_press_again(&pair, 0);
        assert_exchanges(&pair);
        simulation_free(pair.simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_guard_refuses_on_the_server_and_again_at_the_client),
        cmocka_unit_test(trust_lifts_the_guard_for_whoever_gives_it),
        cmocka_unit_test(nonsense_without_the_guard_leaves_the_stand_in_usable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
