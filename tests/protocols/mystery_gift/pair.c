#include "tests/protocols/mystery_gift/pair.h"

#include "proto/protocols/mystery_gift/mystery_gift.h"

#define DISMISS_NS IRR_SECOND
#define LIMIT_NS (200 * IRR_SECOND)

void pair_set_up(pair_t *pair, kind_t a, kind_t b, int round_trip_ms)
{
    static const uint32_t abilities[KINDS] = {IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND,
                                              IRRELAY_CAN_PAUSE};
    *pair = (pair_t){.config = {.protocol = &irr_mystery_gift,
                                .round_trip_ns = round_trip_ms * IRR_MS,
                                .notice_ns = 2 * IRR_SECOND}};
    for (int side = 0; side < 2; side++) {
        kind_t kind = side ? b : a;
        gift_model_init(&pair->games[side], side ? &gift_records_ethan : &gift_records_kris, 0);
        pair->games[side].dismiss_ns = DISMISS_NS;
        pair->games[side].calls_to_miss = 1000;
        pair->config.stations[side] = (station_config_t){
            .model = &pair->games[side].model,
            .abilities = abilities[kind],
            .usb_ns = kind == DONGLE ? 2500 * IRR_US : 0,
        };
    }
    pair->games[0].calls_ns = PRESS_NS;
}

bool pair_run(pair_t *pair)
{
    if (!pair->simulation) {
        pair->simulation = simulation_new(&pair->config);
    }
    return simulation_run(pair->simulation, LIMIT_NS);
}

const station_t *pair_station(const pair_t *pair, int side)
{
    return &pair->simulation->stations[side];
}

bool pair_got(const pair_t *pair, int side)
{
    return gift_model_got(&pair->games[side], &pair->games[!side]);
}

void assert_exchanges(pair_t *pair)
{
    if (!pair_run(pair) || !pair_got(pair, 0) || !pair_got(pair, 1)) {
        fail_msg("no gift.\nA was told:\n%sB was told:\n%s", pair_station(pair, 0)->said,
                 pair_station(pair, 1)->said);
    }
}

void assert_both_told(const pair_t *pair, const char *text)
{
    assert_contains(pair_station(pair, 0)->said, text);
    assert_contains(pair_station(pair, 1)->said, text);
}

int pair_errors(const pair_t *pair)
{
    return pair->games[0].errors + pair->games[1].errors;
}

void pair_press_again(pair_t *pair, int presser)
{
    for (int side = 0; side < 2; side++) {
        gift_model_t *game = &pair->games[side];
        gift_model_init(game, side ? &gift_records_ethan : &gift_records_kris, game->model.now_ns);
        game->dismiss_ns = DISMISS_NS;
        game->calls_ns = side == presser ? game->model.now_ns + PRESS_NS : IRR_NEVER;
    }
}
