#include "client/play/gate.h"

#include "client/consoles/mgba_gba/gba.h"
#include "client/play/program.h"
#include "proto/gate/models.h"

#include <stdlib.h>
#include <string.h>

int gate_open(gate_t *gate, const gate_options_t *options, const game_files_t *game,
              const irr_profile_t *profile, notice_t *notice)
{
    const irr_gate_model_t *model = irr_gate_model_named(options->kind);
    bool is_none = strcmp(options->kind, "none") == 0;
    if (!model && !is_none && strcmp(options->kind, "auto") != 0) {
        return usage_error(PROGRAM, "--gate needs auto, none, " IRR_GATE_MODEL_NAMES ", not '%s'",
                           options->kind);
    }
    if (strlen(options->feeders) > IRR_GATE_MAX_TEXT_BYTES) {
        return usage_error(PROGRAM, "--feeders takes at most %d bytes", IRR_GATE_MAX_TEXT_BYTES);
    }
    if (is_none || !gba_is(game->console)) {
        return model ? usage_error(PROGRAM, "--gate needs a GBA game") : EXIT_SUCCESS;
    }
    gate->is_present = true;
    gate->is_forced = model != NULL;
    gate->notice = notice;
    gate->player.feeders = options->feeders;
    gate->player.per_minute = (uint16_t)options->per_minute;
    gate->player.own_kind = model ? model->kind : irr_gate_of_game(game->rom.bytes, game->rom.size);
    gba_gate_configure(game->console, profile);
    return EXIT_SUCCESS;
}

void gate_event(gate_t *gate, irrelay_client_t *client, const irrelay_event_t *event)
{
    irr_gate_message_t message;
    if (!gate->is_present) {
        return;
    }
    if (irr_gate_player_event(&gate->player, client, event, &message) == IRR_GATE_CHIP_DROPPED) {
        notice_say(gate->notice, "chip %u is dropped: the game is not reading the gate",
                   message.chip);
    }
    if (event->restarted || event->type == IRRELAY_EVENT_CLOSED) {
        gate_repeat(gate);
    }
}

/* The console ignores what it has had already. */
void gate_repeat(gate_t *gate)
{
    irr_gate_player_repeat(&gate->player);
}

void gate_restart(gate_t *gate)
{
    gate->earlier_chips = gate->player.read;
    gate_repeat(gate);
}

/* Games look for a second player where a gate would be, so a gate that nobody has asked for or fed
 * is unplugged when another console is on the cable. */
static uint16_t choose_kind(const gate_t *gate, bool shares_cable)
{
    const irr_gate_player_t *player = &gate->player;
    if (shares_cable && !gate->is_forced && !player->fed_kind) {
        return IRR_GATE_UNKNOWN;
    }
    return player->own_kind ? player->own_kind : player->fed_kind;
}

static void plug_in(gate_t *gate, uint16_t kind)
{
    if (kind && kind != gate->plugged) {
        notice_say(gate->notice, "a %s is plugged in", irr_gate_model(kind)->title);
    } else if (kind != gate->plugged) {
        notice_say(gate->notice,
                   "the gate is unplugged for the link cable; --gate %s would keep it",
                   irr_gate_model(gate->plugged)->name);
    }
    gate->plugged = kind;
}

uint64_t gate_input(gate_t *gate, bool shares_cable)
{
    if (!gate->is_present) {
        return 0;
    }
    plug_in(gate, choose_kind(gate, shares_cable));
    gba_gate_input_t input = {gate->plugged};
    uint8_t number = (uint8_t)((gate->player.given - gate->earlier_chips) % UINT8_MAX + 1);
    irr_gate_message_t change;
    if (irr_gate_player_next(&gate->player, &change)) {
        input.type = change.type;
        input.chip = change.chip;
        input.number = change.type == IRR_GATE_RELEASE ? 0 : number;
    }
    return gba_gate_input(input);
}

void gate_commit(gate_t *gate, const void *state)
{
    const irr_gate_chip_t *chip;
    while (gate->is_present &&
           gate->player.read - gate->earlier_chips != gba_gate_of_state(state)->chips_read &&
           (chip = irr_gate_player_note_read(&gate->player))) {
        notice_say(gate->notice, "the game has read chip %u%s%s", chip->chip,
                   *chip->feeder ? " from " : "", chip->feeder);
    }
}
