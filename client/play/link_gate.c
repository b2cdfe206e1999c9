/* Changes of the slot enter the console as input, one in a frame, so a replay repeats them. A chip
 * counts as read only once that has been committed. */
#include "client/play/link_gate.h"

#include "client/consoles/mgba_gba/gba.h"
#include "client/play/program.h"
#include "proto/gate/models.h"
#include "proto/gate/rules.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The relay's limit, twice over for what was left when it lost our place. */
#define MAX_CHIPS (2 * IRR_SLOT_MAX_CHIPS)

typedef struct {
    uint16_t chip, serial;
    bool held;
    bool stale; /* its serial means nothing to the relay any more */
    char feeder[IRR_GATE_NAME_BYTES];
} entry_t;

typedef struct {
    player_t *player;
    uint16_t own_kind; /* by --gate or the cartridge, if either says */
    uint16_t fed_kind; /* by the feeders, once one has done something */
    uint16_t kind;     /* that is plugged in */
    bool forced;
    entry_t entries[MAX_CHIPS];
    uint32_t read, given, received; /* counts of chips; `given` have gone to the console */
    bool released, release_due;     /* the last chip is; and the console has yet to hear of it */
} gate_t;

static const char *kind_option = "auto", *feeders_option = IRR_GATE_ANYONE;
static int64_t per_minute_option = IRR_GATE_DEFAULT_PER_MINUTE;

static const option_t options[] = {
    {"gate", "KIND", "a GBA's Chip Gate: auto, none, " IRR_GATE_MODEL_NAMES, .text = &kind_option},
    {"feeders", "NAMES", "who may put in chips: ann,bob or '*,-eve' (default: anyone)",
     .text = &feeders_option},
    {"chips-per-minute", "N", "how many each of them may put in (default 600)",
     .integer = &per_minute_option, .min = 1, .max = UINT16_MAX},
    {0},
};

static void tell_relay(const gate_t *gate, const irr_gate_message_t *message)
{
    uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES];
    if (gate->player->client) {
        irrelay_send_message(gate->player->client, IRRELAY_CHANNEL_GATE, bytes,
                             irr_gate_message_write(message, bytes));
    }
}

static int open_gate(player_t *player, irrelay_config_t *config, void **self)
{
    const irr_gate_model_t *model = irr_gate_model_named(kind_option);
    bool none = strcmp(kind_option, "none") == 0;
    if (!model && !none && strcmp(kind_option, "auto") != 0) {
        return usage_error(PROGRAM, "--gate needs auto, none, " IRR_GATE_MODEL_NAMES ", not '%s'",
                           kind_option);
    }
    if (strlen(feeders_option) > IRR_GATE_MAX_TEXT_BYTES) {
        return usage_error(PROGRAM, "--feeders takes at most %d bytes", IRR_GATE_MAX_TEXT_BYTES);
    }
    if (none || !gba_is(player->console)) {
        return model ? usage_error(PROGRAM, "--gate needs a GBA game") : EXIT_SUCCESS;
    }
    gate_t *gate = calloc(1, sizeof *gate);
    if (!gate) {
        return failure(PROGRAM, "out of memory");
    }
    gate->player = player;
    gate->forced = model != NULL;
    gate->own_kind = model ? model->kind : irr_gate_of_game(player->rom, player->rom_size);
    gba_gate_configure(player->console, player->profile);
    config->abilities |= IRRELAY_CAN_GATE;
    *self = gate;
    return EXIT_SUCCESS;
}

/* ---- From the relay ---- */

static void release(gate_t *gate)
{
    gate->released = gate->release_due = true;
}

static void take_chip(gate_t *gate, const irr_gate_message_t *message)
{
    if (gate->received - gate->read == MAX_CHIPS) {
        player_say(gate->player, "chip %u is dropped: the game is not reading the gate",
                   message->chip);
        return;
    }
    entry_t *entry = &gate->entries[gate->received++ % MAX_CHIPS];
    *entry = (entry_t){message->chip, message->serial, message->type == IRR_GATE_HOLD};
    snprintf(entry->feeder, sizeof entry->feeder, "%s", message->text);
    gate->released = gate->release_due = false;
    gate->fed_kind = gate->fed_kind ? gate->fed_kind : IRR_GATE_BATTLE;
}

static void take_message(gate_t *gate, const irrelay_event_t *event)
{
    irr_gate_message_t message;
    if (!irr_gate_message_read(&message, event->data, event->count)) {
        return;
    }
    if (message.type == IRR_GATE_RELEASE) {
        release(gate);
    } else if (!irr_gate_allows(feeders_option, message.text)) {
        return; /* the relay applies the same rule */
    } else if ((message.type == IRR_GATE_TAP || message.type == IRR_GATE_HOLD) && message.chip) {
        take_chip(gate, &message);
    } else if (message.type == IRR_GATE_KIND && irr_gate_model(message.kind)) {
        gate->fed_kind = message.kind;
    }
}

static void take_event(void *self, const irrelay_event_t *event)
{
    gate_t *gate = self;
    if (event->type == IRRELAY_EVENT_MESSAGE && event->channel == IRRELAY_CHANNEL_GATE) {
        take_message(gate, event);
    } else if (event->type == IRRELAY_EVENT_CLOSED ||
               (event->type == IRRELAY_EVENT_ROOM && event->restarted)) {
        /* A link that ends takes back its uncommitted input. The console ignores what it has. */
        gate->given = gate->read;
        gate->release_due = gate->released |= event->type == IRRELAY_EVENT_CLOSED;
    } else if (event->type == IRRELAY_EVENT_JOINED) {
        release(gate);
        for (size_t i = 0; i < MAX_CHIPS; i++) {
            gate->entries[i].stale = true;
        }
        irr_gate_message_t play = {IRR_GATE_PLAY, .kind = gate->own_kind,
                                   .per_minute = (uint16_t)per_minute_option};
        snprintf(play.text, sizeof play.text, "%s", feeders_option);
        tell_relay(gate, &play);
    }
}

/* ---- To the console ---- */

/* Games look for a second player where a gate would be, so a gate that nobody has asked for or fed
 * makes way for another console on the cable. */
static uint16_t choose_kind(gate_t *gate)
{
    bool shares_cable = gate->player->console->port.start_transfer != NULL;
    uint16_t kind = gate->own_kind ? gate->own_kind : gate->fed_kind;
    if (shares_cable && !gate->forced && !gate->fed_kind) {
        kind = IRR_GATE_UNKNOWN;
    }
    if (kind && kind != gate->kind) {
        player_say(gate->player, "a %s is plugged in", irr_gate_model(kind)->title);
    } else if (kind != gate->kind) {
        player_say(gate->player, "the gate makes way for the link cable; --gate %s would keep it",
                   irr_gate_model(gate->kind)->name);
    }
    return gate->kind = kind;
}

static uint64_t next_input(void *self)
{
    gate_t *gate = self;
    gba_gate_input_t input = {choose_kind(gate)};
    if (gate->given == gate->received) {
        input.type = gate->release_due ? IRR_GATE_RELEASE : 0;
        gate->release_due = false;
    } else if (gate->given - gate->read < IRR_SLOT_MAX_CHIPS) {
        input.number = (uint8_t)(gate->given % UINT8_MAX + 1);
        const entry_t *entry = &gate->entries[gate->given++ % MAX_CHIPS];
        input.type = entry->held ? IRR_GATE_HOLD : IRR_GATE_TAP;
        input.chip = entry->chip;
    }
    return gba_gate_input(input);
}

static void note_commit(void *self, const void *state)
{
    gate_t *gate = self;
    while (gate->read != gate->given && gate->read != gba_gate_of_state(state)->chips_read) {
        const entry_t *entry = &gate->entries[gate->read++ % MAX_CHIPS];
        player_say(gate->player, "the game has read chip %u%s%s", entry->chip,
                   *entry->feeder ? " from " : "", entry->feeder);
        if (!entry->stale) {
            tell_relay(gate, &(irr_gate_message_t){IRR_GATE_READ, entry->serial});
        }
    }
}

static void add_stats(void *self, cJSON *stats)
{
    cJSON_AddNumberToObject(stats, "chips_read", ((const gate_t *)self)->read);
}

const accessory_class_t accessory_gate = {
    .options = options,
    .open = open_gate,
    .close = free,
    .event = take_event,
    .input = next_input,
    .committed = note_commit,
    .stats = add_stats,
};
