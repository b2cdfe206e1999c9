/* The toys that give to a game through the Mystery Gift stand-in beside it. */
#include "client/cli/toy.h"
#include "client/files/input.h"
#include "client/join/join.h"
#include "proto/protocols/decoder.h"
#include "proto/protocols/mystery_gift/mystery_gift.h"
#include "proto/protocols/mystery_gift/toy.h"
#include "proto/protocols/mystery_gift/toy_gifts.h"

#include <stdio.h>
#include <stdlib.h>

/* Each waits a minute for the game. */
#define MAX_OFFERS 5

typedef struct {
    join_t join;
    irrelay_endpoint_t *endpoint;
    const irr_gift_prize_t *prize; /* of a Pikachu; NULL for a Pocket Sakura */
    irr_gift_data_t record;        /* of a Pocket Sakura */
} giver_t;

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    (void)topic;
    fprintf(stderr, "%s: %s\n", ((giver_t *)user)->join.program, sentence);
}

static void take_event(void *user, const irrelay_event_t *event)
{
    join_name_remedy(&((giver_t *)user)->join, event);
}

static int conclude(const giver_t *giver, const irr_gift_toy_t *toy)
{
    if (!giver->prize) {
        printf("sent %d points\n", irr_gift_sakura_points(giver->record.bytes));
        return EXIT_SUCCESS;
    }
    irr_gift_name_t name = irr_gift_player_name(&toy->game);
    if (toy->game.layout && irr_gift_history(&toy->game).has_gift_waiting) {
        return failure(giver->join.program,
                       "the game refused, because %s has a gift to collect at a Pokémon Center",
                       name.text);
    }
    printf("gave %s to %s\n", giver->prize->name, name.text);
    return EXIT_SUCCESS;
}

/* Returns an exit status, or OPTIONS_GO_ON while there is more to wait for. */
static int follow_exchange(const giver_t *giver)
{
    const irrelay_endpoint_status_t *status = irrelay_endpoint_status(giver->endpoint);
    irr_gift_toy_t *toy = irr_endpoint_stand_in_state(giver->endpoint);
    if (toy && status->exchanges > 0) {
        return conclude(giver, toy);
    }
    if (join_interrupted() || !irrelay_endpoint_client(giver->endpoint) ||
        status->failed_exchanges >= MAX_OFFERS) {
        irr_endpoint_cancel(giver->endpoint, "The toy has left.");
        return failure(giver->join.program, "the game did not confirm the gift");
    }
    if (toy && toy->port->has_partner && !toy->is_offering) {
        if (giver->prize) {
            irr_gift_toy_offer_item(toy, giver->prize->item_index);
        } else {
            irr_gift_toy_offer_points(toy, &giver->record);
        }
    }
    return OPTIONS_GO_ON;
}

static int give(giver_t *giver)
{
    irrelay_config_t *room = &giver->join.config;
    room->kind = "toy";
    room->protocol = irr_mystery_gift.name;
    room->link = IRRELAY_LINK_STAND_IN;
    const irrelay_console_t console = {sizeof console, .abilities = IRRELAY_CAN_INFRARED};
    const irrelay_endpoint_config_t config = {
        .console = &console, .user = giver, .say = say, .event = take_event};
    const irr_endpoint_extras_t extras = {.own_stand_in = &irr_gift_toy};
    join_catch_signals();
    int status = join_start_endpoint(&giver->join, config, &extras, &giver->endpoint);
    if (status == EXIT_SUCCESS) {
        for (int64_t next_ns = 0; (status = follow_exchange(giver)) == OPTIONS_GO_ON;) {
            irrelay_endpoint_wait(giver->endpoint, next_ns);
            next_ns = irrelay_endpoint_step(giver->endpoint);
        }
        /* What was given stands, however the goodbye goes. */
        (void)join_leave_endpoint(&giver->join, giver->endpoint);
    }
    irrelay_endpoint_close(giver->endpoint);
    return status;
}

int toy_pikachu(int argc, char **argv)
{
    static const char help[] =
        "Gives the item that a Pokémon Pikachu 2 gives for so many watts to Gold, Silver or\n"
        "Crystal, in any language. The player there opens Mystery Gift, before or after this is\n"
        "started, and presses nothing.\n\n"
        "  irrelay toy pikachu ws://relay.example:8456/r/gift --watts 999\n"
        "  irrelay toy pikachu --list\n";
    giver_t giver = {0};
    int64_t watts = -1;
    bool list = false;
    const option_t options[] = {
        {"watts", "N", "how many watts to give, from 0 to 999", .integer = &watts,
         .max = IRR_GIFT_MAX_WATTS},
        {"list", NULL, "show the items and their watts", .flag = &list},
        {0},
    };
    const usage_t usage = {"irrelay toy pikachu", "URL", help, options, giver.join.options, 0, 1};
    join_init(&giver.join, usage.program);
    int status = options_parse(&usage, argc, argv, &giver.join.config.url);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    if (list) {
        for (const irr_gift_prize_t *prize = irr_gift_prizes; prize->name; prize++) {
            printf("from %3d watts  %s\n", prize->watts, prize->name);
        }
        return EXIT_SUCCESS;
    }
    if (!giver.join.config.url || watts < 0) {
        return usage_error(usage.program, "expected a room's URL and --watts, from 0 to 999");
    }
    giver.prize = irr_gift_prize_for_watts((int)watts);
    return give(&giver);
}

static void keep_sakura_record(void *user, const irr_unit_t *unit)
{
    irr_gift_data_t record = irr_gift_data(IRR_GIFT_PLAYER, unit->data, unit->size);
    if (!unit->error && unit->protocol == irr_mystery_gift.name &&
        record.layout == &irr_gift_sakura) {
        *(irr_gift_data_t *)user = record;
    }
}

/* Returns false, having said why, unless the file holds a record. */
static bool load_sakura_record(const char *program, const char *path, irr_gift_data_t *record)
{
    irr_capture_t signal = {0};
    if (!input_load(program, path, NULL, &signal, NULL)) {
        return false;
    }
    irr_decoder_t *decoder = irr_decoder_new(NULL, (irr_unit_sink_t){keep_sakura_record, record});
    if (decoder) {
        irr_decoder_edges(decoder, signal.edges, signal.edge_count);
        irr_decoder_finish(decoder);
    }
    if (!record->layout) {
        failure(program, "%s: %s", path,
                decoder ? "it holds no Pocket Sakura's record" : "out of memory");
    }
    irr_decoder_free(decoder);
    irr_capture_free(&signal);
    return record->layout != NULL;
}

int toy_sakura(int argc, char **argv)
{
    static const char help[] =
        "Sends a Pocket Sakura's points to Sakura Taisen GB. FILE is a capture of a real toy, "
        "whose\n"
        "record is sent as it is. The record is only partly understood, so one that --points "
        "makes\n"
        "or changes is a guess.\n\n"
        "  irrelay toy sakura ws://relay.example:8456/r/sakura walk.edges\n"
        "  irrelay toy sakura ws://relay.example:8456/r/sakura --points 25\n";
    giver_t giver = {0};
    int64_t points = -1;
    const option_t options[] = {
        {"points", "N", "how many points to send, from 0 to 9999", .integer = &points,
         .max = IRR_GIFT_MAX_POINTS},
        {0},
    };
    const usage_t usage = {
        "irrelay toy sakura", "URL [FILE]", help, options, giver.join.options, 1, 2};
    join_init(&giver.join, usage.program);
    const char *operands[2] = {0};
    int status = options_parse(&usage, argc, argv, operands);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    if (!operands[1] && points < 0) {
        return usage_error(usage.program, "expected a capture of the toy, or --points");
    }
    if (operands[1] && !load_sakura_record(usage.program, operands[1], &giver.record)) {
        return EXIT_FAILURE;
    }
    giver.record.layout = &irr_gift_sakura;
    if (points >= 0) {
        irr_gift_set_sakura_points(giver.record.bytes, (int)points);
    }
    giver.join.config.url = operands[0];
    return give(&giver);
}
