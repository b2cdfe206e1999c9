/* Card Pop, cards and a deck, cancelled at every step. */
#include "proto/protocols/tcg/tcg.h"
#include "tests/models/cancelling.h"
#include "tests/protocols/tcg/model.h"

#include <string.h>

/* On an emulator the game waits for one video frame between transactions. */
#define PAUSE_NS (15 * IRR_MS)

static tcg_model_t games[2];
static tcg_screen_t screens[2];
static tcg_save_t before[2];

static simulation_config_t set_up(void)
{
    for (int side = 0; side < 2; side++) {
        tcg_model_init(&games[side], screens[side], side ? "AMY" : "MARK");
        games[side].pause_ns = PAUSE_NS;
        before[side] = games[side].save;
    }
    games[0].press_ns = 10 * IRR_MS;
    return (simulation_config_t){
        .protocol = &irr_tcg,
        .stations = {{.model = &games[0].model}, {.model = &games[1].model}},
    };
}

static bool has_committed(int side)
{
    const tcg_model_t *game = &games[side];
    tcg_save_t expected = before[side];
    bool succeeded = game->model.outcome == MODEL_SUCCEEDED;
    /* A tap on B before the first probe makes a receiver accept a list of no cards. */
    succeeded &= game->screen != TCG_RECEIVE_CARDS || game->save.cards[8] != 5;
    if (succeeded && game->screen == TCG_POP) {
        memcpy(expected.history[expected.pops++], games[!side].save.name, TCG_MODEL_NAME_BYTES);
    } else if (succeeded && game->screen == TCG_RECEIVE_DECK) {
        memcpy(expected.deck, games[0].offer, sizeof expected.deck);
    } else if (succeeded && game->screen != TCG_SEND_DECK) {
        expected.cards[8] = side ? 7 : 3;
        expected.cards[9] = side ? 6 : 4;
    }
    assert_memory_equal(&game->save, &expected, sizeof expected);
    /* No card is lost, unless the receiver is reset between its receipt and its save. */
    bool was_reset = games[1].model.outcome == MODEL_FAILED && games[1].at.screen != 0;
    assert_true(was_reset || games[0].save.cards[8] + games[1].save.cards[8] >= 10);
    return succeeded;
}

static void for_each_exchange(cancelling_sweep_t *sweep)
{
    static const struct {
        tcg_screen_t screens[2];
        const char *success[2], *one_sided;
    } exchanges[] = {
        {{TCG_POP, TCG_POP}, {"went through", "went through"}, "Only one of the two games"},
        {{TCG_SEND_CARDS, TCG_RECEIVE_CARDS}, {"Sent cards", "Received cards"}, "keeps them too"},
        {{TCG_SEND_DECK, TCG_RECEIVE_DECK}, {"Sent a deck", "Received a deck"}, "although"},
    };
    for (size_t i = 0; i < IRR_COUNT(exchanges); i++) {
        memcpy(screens, exchanges[i].screens, sizeof screens);
        sweep(&(cancelling_t){
            .set_up = set_up,
            .has_committed = has_committed,
            .success = {exchanges[i].success[0], exchanges[i].success[1]},
            .one_sided = exchanges[i].one_sided,
            .step_ns = 14 * IRR_MS,
            .window_ns = CANCELLING_ROUND_TRIP_NS + 120 * IRR_MS,
        });
    }
}

int main(void)
{
    return cancelling_run_tests(for_each_exchange);
}
