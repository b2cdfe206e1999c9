#include "client/bridges/gate_player.h"

#include <stdlib.h>
#include <string.h>

void gate_player_configure(gate_player_t *player, bridge_t *bridge)
{
    player->bridge = bridge;
    player->room.feeders = IRR_GATE_ANYONE;
    const option_t options[] = {
        {"feeders", "NAMES", "who may put in chips: ann,bob or '*,-eve' (default: anyone)",
         .text = &player->room.feeders},
        {"chips-per-minute", "N", "how many each of them may put in",
         .integer = &player->per_minute, .min = 1, .max = UINT16_MAX},
    };
    bridge_add_options(bridge, options, IRR_COUNT(options));
}

int gate_player_open(gate_player_t *player, uint16_t kind)
{
    bridge_t *bridge = player->bridge;
    if (strlen(player->room.feeders) > IRR_GATE_MAX_TEXT_BYTES) {
        return usage_error(bridge->program, "--feeders takes at most %d bytes",
                           IRR_GATE_MAX_TEXT_BYTES);
    }
    player->room.own_kind = kind;
    player->room.per_minute = (uint16_t)player->per_minute;
    irr_gate_slot_init(&player->slot, &bridge->profile);
    bridge->join.config.abilities |= IRRELAY_CAN_GATE;
    return EXIT_SUCCESS;
}

static void update_slot(gate_player_t *player)
{
    for (irr_gate_message_t change; irr_gate_player_next(&player->room, &change);) {
        irr_gate_slot_apply(&player->slot, &change);
    }
    player->chip = irr_gate_slot_begin_loop(&player->slot);
}

void gate_player_event(gate_player_t *player, const irrelay_event_t *event)
{
    irrelay_client_t *client = irrelay_endpoint_client(player->bridge->endpoint);
    irr_gate_message_t message;
    irr_gate_arrival_t arrival = irr_gate_player_event(&player->room, client, event, &message);
    if (arrival == IRR_GATE_CHIP_DROPPED) {
        bridge_say(player->bridge, "chip %u was dropped: too many are waiting", message.chip);
    } else if (arrival == IRR_GATE_CHIP_QUEUED) {
        bridge_say(player->bridge, "chip %u from %s", message.chip,
                   message.text[0] ? message.text : "the room");
    }
    update_slot(player);
}

void gate_player_looped(gate_player_t *player)
{
    if (irr_gate_slot_end_loop(&player->slot)) {
        irr_gate_player_note_read(&player->room);
    }
    update_slot(player);
}
