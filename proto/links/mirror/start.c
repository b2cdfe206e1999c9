#include "proto/links/mirror/start.h"

#include "proto/base/text.h"

#include <stdlib.h>

/* Nobody has got far enough into a game by now to mind a restart. */
#define MAX_UNASKED_NS (10 * IRR_SECOND)

static int own_seat(const irr_mirror_start_t *start)
{
    return irrelay_room(start->host->client)->seat;
}

static bool is_partner(const irr_mirror_start_t *start, int seat)
{
    return seat != own_seat(start) && irrelay_seat(start->host->client, seat);
}

static void drop_setups(irr_mirror_start_t *start)
{
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        free(start->setups[seat].bytes);
        start->setups[seat] = (irr_mirror_setup_t){0};
    }
}

void irr_mirror_start_reset(irr_mirror_start_t *start)
{
    drop_setups(start);
    *start = (irr_mirror_start_t){start->host};
    start->host->missing_game[0] = '\0';
}

static void send_readiness(irr_mirror_start_t *start, irr_mirror_readiness_t readiness)
{
    irr_mirror_starter_t *own = &start->starters[own_seat(start)];
    const irr_mirror_message_t message = {IRR_MIRROR_READINESS, .readiness = (uint8_t)readiness};
    if (own->readiness != readiness && irr_mirror_send(start->host, &message)) {
        own->readiness = (uint8_t)readiness;
    }
}

void irr_mirror_start_refuse(irr_mirror_start_t *start)
{
    start->has_refused = true;
    drop_setups(start);
    send_readiness(start, IRR_MIRROR_REFUSES);
}

/* ---- What the partners send ---- */

void irr_mirror_start_take_garbled(irr_mirror_start_t *start, int seat)
{
    if (!start->has_refused) {
        irr_host_say(start->host, IRRELAY_TOPIC_NEWS,
                     "The mirror link cannot start, because %s sent a malformed or oversized "
                     "message.",
                     irr_host_seat_name(start->host, seat));
        irr_mirror_start_refuse(start);
    }
}

static bool take_piece(irr_mirror_start_t *start, int seat, const irr_mirror_piece_t *piece)
{
    irr_mirror_starter_t *starter = &start->starters[seat];
    irr_mirror_setup_t *setup = &start->setups[seat];
    if (!setup->bytes && starter->has_named_game && piece->whole_bytes > 0) {
        *setup = (irr_mirror_setup_t){starter->game.hash, malloc(piece->whole_bytes),
                                      piece->whole_bytes};
    }
    if (!setup->bytes || piece->whole_bytes != setup->size ||
        piece->size > setup->size - starter->received_bytes) {
        return false;
    }
    memcpy(setup->bytes + starter->received_bytes, piece->bytes, piece->size);
    starter->received_bytes += piece->size;
    return true;
}

void irr_mirror_start_take(irr_mirror_start_t *start, int seat, const irr_mirror_message_t *message)
{
    irr_mirror_starter_t *starter = &start->starters[seat];
    if (start->has_refused || !is_partner(start, seat)) {
        return;
    }
    if (message->kind == IRR_MIRROR_GAME) {
        free(start->setups[seat].bytes);
        start->setups[seat] = (irr_mirror_setup_t){0};
        *starter = (irr_mirror_starter_t){true, message->game};
    } else if (message->kind == IRR_MIRROR_READINESS) {
        starter->readiness = (uint8_t)irr_min(message->readiness, IRR_MIRROR_REFUSES);
    } else if (message->kind == IRR_MIRROR_SETUP && !take_piece(start, seat, &message->piece)) {
        irr_mirror_start_take_garbled(start, seat);
    }
}

/* ---- Whether we are ready ---- */

static void name_game(irr_mirror_start_t *start, int64_t now_ns)
{
    const irr_link_host_t *host = start->host;
    const irrelay_seat_t *seat = irrelay_seat(host->client, own_seat(start));
    irr_mirror_message_t message = {IRR_MIRROR_GAME,
                                    .game = {IRR_MIRROR_VERSION, host->mirror.game}};
    irr_text_copy(message.game.emulator, sizeof message.game.emulator, host->mirror.emulator);
    irr_text_copy(message.game.title, sizeof message.game.title, seat ? seat->game : "");
    start->starters[own_seat(start)].has_named_game = irr_mirror_send(host, &message);
    start->began_ns = now_ns;
}

/* Says so if it does not. */
static bool runs_alike(irr_link_host_t *host, int seat, const irr_mirror_game_t *game)
{
    const char *name = irr_host_seat_name(host, seat);
    if (game->version != IRR_MIRROR_VERSION) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS,
                     "The mirror link cannot start, because %s has another version of it.", name);
        return false;
    }
    if (strcmp(game->emulator, host->mirror.emulator) != 0) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS,
                     "The mirror link needs the same emulator on every machine, but %s has %s and "
                     "you have %s.",
                     name, game->emulator, host->mirror.emulator);
        return false;
    }
    return true;
}

static void ask_for_game(irr_link_host_t *host, int seat, const irr_mirror_game_t *game)
{
    const char *title = game->title[0] ? game->title : "a game without a title";
    if (strcmp(host->missing_game, title) != 0) {
        irr_text_copy(host->missing_game, sizeof host->missing_game, title);
        irr_host_say(host, IRRELAY_TOPIC_PARTNERS_GAME,
                     "%s plays %s. The mirror link needs your own copy of exactly that ROM.",
                     irr_host_seat_name(host, seat), title);
    }
}

static bool may_restart(const irr_link_host_t *host)
{
    return !(host->runner.used_bits & host->mirror.button_bits) ||
           irr_runner_time_ns(&host->runner) < MAX_UNASKED_NS;
}

static irr_mirror_readiness_t find_own_readiness(irr_mirror_start_t *start)
{
    irr_link_host_t *host = start->host;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const irr_mirror_starter_t *starter = &start->starters[seat];
        if (!is_partner(start, seat)) {
            continue;
        }
        if (!starter->has_named_game) {
            return IRR_MIRROR_SILENT;
        }
        if (!runs_alike(host, seat, &starter->game)) {
            return IRR_MIRROR_REFUSES;
        }
        if (!host->mirror.has_game(host->mirror.user, starter->game.hash)) {
            ask_for_game(host, seat, &starter->game);
            return IRR_MIRROR_LACKS_GAME;
        }
    }
    host->missing_game[0] = '\0';
    if (may_restart(host)) {
        return IRR_MIRROR_READY;
    }
    if (start->starters[own_seat(start)].readiness != IRR_MIRROR_IS_PLAYING) {
        irr_host_say(host, IRRELAY_TOPIC_RESTART,
                     "The mirror link starts every game afresh from its save, so save your game.");
    }
    return IRR_MIRROR_IS_PLAYING;
}

/* ---- Starting ---- */

static void tell_of_partners(irr_mirror_start_t *start)
{
    static const char *const obstacles[] = {
        [IRR_MIRROR_LACKS_GAME] =
            "needs a copy of a partner's ROM before the mirror link can start",
        [IRR_MIRROR_IS_PLAYING] = "has to save and restart before the mirror link can start",
        [IRR_MIRROR_REFUSES] = "cannot start the mirror link",
    };
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        irr_mirror_starter_t *starter = &start->starters[seat];
        if (is_partner(start, seat) && starter->readiness != starter->told_readiness &&
            obstacles[starter->readiness]) {
            irr_host_say(start->host, IRRELAY_TOPIC_NEWS, "%s %s.",
                         irr_host_seat_name(start->host, seat), obstacles[starter->readiness]);
        }
        starter->told_readiness = starter->readiness;
    }
}

/* The readiness of the seat that is least ready. */
static irr_mirror_readiness_t joint_readiness(const irr_mirror_start_t *start)
{
    irr_mirror_readiness_t worst = IRR_MIRROR_READY;
    bool is_one_silent = false;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (irrelay_seat(start->host->client, seat)) {
            worst = (irr_mirror_readiness_t)irr_max(worst, start->starters[seat].readiness);
            is_one_silent |= start->starters[seat].readiness == IRR_MIRROR_SILENT;
        }
    }
    return worst == IRR_MIRROR_READY && is_one_silent ? IRR_MIRROR_SILENT : worst;
}

static bool send_setup(irr_mirror_start_t *start)
{
    const irrelay_mirror_t *mirror = &start->host->mirror;
    irr_mirror_setup_t *setup = &start->setups[own_seat(start)];
    size_t *sent_bytes = &start->starters[own_seat(start)].received_bytes;
    setup->bytes = malloc(IRRELAY_MAX_SETUP_BYTES);
    setup->size = setup->bytes ? mirror->write_setup(mirror->user, setup->bytes) : 0;
    while (*sent_bytes < setup->size) {
        size_t left = setup->size - *sent_bytes;
        size_t size = left < IRR_MIRROR_PIECE_BYTES ? left : IRR_MIRROR_PIECE_BYTES;
        const irr_mirror_message_t message = {
            IRR_MIRROR_SETUP, .piece = {setup->size, size, setup->bytes + *sent_bytes}};
        if (!irr_mirror_send(start->host, &message)) {
            return false;
        }
        *sent_bytes += size;
    }
    return setup->size > 0;
}

static bool has_sent_setup(const irr_mirror_start_t *start)
{
    return start->setups[own_seat(start)].bytes != NULL;
}

static bool has_every_setup(const irr_mirror_start_t *start)
{
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const irr_mirror_setup_t *setup = &start->setups[seat];
        if ((seat == own_seat(start) || is_partner(start, seat)) &&
            (!setup->bytes || start->starters[seat].received_bytes < setup->size)) {
            return false;
        }
    }
    return true;
}

static void get_ready(irr_mirror_start_t *start, int64_t now_ns)
{
    irr_mirror_readiness_t readiness = find_own_readiness(start);
    if (readiness == IRR_MIRROR_REFUSES) {
        irr_mirror_start_refuse(start);
    } else if (readiness != IRR_MIRROR_SILENT) {
        send_readiness(start, readiness);
    }
    if (readiness != IRR_MIRROR_READY || joint_readiness(start) != IRR_MIRROR_READY) {
        return;
    }
    start->began_ns = now_ns;
    if (!send_setup(start)) {
        irr_host_say(start->host, IRRELAY_TOPIC_NEWS,
                     "The mirror link cannot start, because your save could not be sent.");
        irr_mirror_start_refuse(start);
    }
}

bool irr_mirror_start_advance(irr_mirror_start_t *start, int64_t now_ns)
{
    static const irrelay_mirror_state_t states[] = {
        [IRR_MIRROR_SILENT] = IRRELAY_MIRROR_STARTING,
        [IRR_MIRROR_READY] = IRRELAY_MIRROR_STARTING,
        [IRR_MIRROR_LACKS_GAME] = IRRELAY_MIRROR_NEEDS_GAME,
        [IRR_MIRROR_IS_PLAYING] = IRRELAY_MIRROR_NEEDS_RESTART,
        [IRR_MIRROR_REFUSES] = IRRELAY_MIRROR_OFF,
    };
    const irr_mirror_starter_t *own = &start->starters[own_seat(start)];
    if (!start->has_refused && !own->has_named_game) {
        name_game(start, now_ns);
    }
    if (!start->has_refused && own->has_named_game && !has_sent_setup(start)) {
        get_ready(start, now_ns);
    }
    tell_of_partners(start);
    /* Our console must not stand still for a setup that will never come. */
    if (joint_readiness(start) == IRR_MIRROR_REFUSES) {
        irr_mirror_start_refuse(start);
    } else if (has_sent_setup(start) && !has_every_setup(start) &&
               now_ns - start->began_ns > start->host->patience_ns) {
        irr_host_say(start->host, IRRELAY_TOPIC_NEWS,
                     "The mirror link cannot start, because a partner's save has not arrived.");
        irr_mirror_start_refuse(start);
    }
    start->host->status.mirror = states[own->readiness];
    return has_every_setup(start);
}

bool irr_mirror_start_holds_console(const irr_mirror_start_t *start, int64_t now_ns)
{
    /* What the game saved after its setup was sent would be lost in the restart. */
    if (has_sent_setup(start)) {
        return true;
    }
    /* A game that is not on yet waits for a start that nothing stands in the way of. */
    return irr_runner_time_ns(&start->host->runner) == 0 && !start->has_refused &&
           joint_readiness(start) <= IRR_MIRROR_READY &&
           now_ns - start->began_ns < start->host->patience_ns;
}
