#include "client/bridges/gate_player.h"

#include "client/bridges/gate_channel.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void gate_player_configure(gate_player_t *player, bridge_t *bridge)
{
    player->bridge = bridge;
    player->feeders = IRR_GATE_ANYONE;
    const option_t options[] = {
        {"feeders", "NAMES", "who may put in chips: ann,bob or '*,-eve' (default: anyone)",
         .text = &player->feeders},
        {"chips-per-minute", "N", "how many each of them may put in",
         .integer = &player->per_minute, .min = 1, .max = UINT16_MAX},
    };
    bridge_add_options(bridge, options, IRR_COUNT(options));
}

int gate_player_open(gate_player_t *player, uint16_t kind)
{
    bridge_t *bridge = player->bridge;
    if (strlen(player->feeders) > IRR_GATE_MAX_TEXT_BYTES) {
        return usage_error(bridge->program, "--feeders takes at most %d bytes",
                           IRR_GATE_MAX_TEXT_BYTES);
    }
    player->kind = kind;
    irr_slot_init(&player->slot, &bridge->profile);
    bridge->join.config.abilities |= IRRELAY_CAN_GATE;
    return EXIT_SUCCESS;
}

void gate_player_event(gate_player_t *player, const irrelay_event_t *event)
{
    irr_gate_message_t message = {
        .type = IRR_GATE_PLAY,
        .kind = player->kind,
        .per_minute = (uint16_t)player->per_minute,
    };
    if (event->type == IRRELAY_EVENT_JOINED) {
        /* A relay that lost our place will never release what it had us hold. */
        irr_slot_apply(&player->slot, &(irr_gate_message_t){.type = IRR_GATE_RELEASE});
        snprintf(message.text, sizeof message.text, "%s", player->feeders);
        gate_send(player->bridge, &message);
    } else if (gate_receive(event, &message)) {
        if (!irr_slot_apply(&player->slot, &message)) {
            bridge_say(player->bridge, "chip %u was dropped: too many are waiting", message.chip);
        } else if (message.type == IRR_GATE_TAP || message.type == IRR_GATE_HOLD) {
            bridge_say(player->bridge, "chip %u from %s", message.chip,
                       message.text[0] ? message.text : "the room");
        }
        player->chip = irr_slot_begin_loop(&player->slot);
    }
}

void gate_player_looped(gate_player_t *player)
{
    if (irr_slot_end_loop(&player->slot)) {
        gate_send(player->bridge, &(irr_gate_message_t){.type = IRR_GATE_READ,
                                                        .serial = player->slot.shown.serial});
    }
    player->chip = irr_slot_begin_loop(&player->slot);
}
