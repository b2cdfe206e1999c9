#include "proto/gate/keeper.h"

#include "proto/gate/models.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ALL_SEATS ((1U << IRRELAY_MAX_SEATS) - 1)
/* A feeder's credit covers only a part of a player's room, because others may be feeding too. */
#define CREDIT_SHARES 4

typedef struct {
    irr_gate_member_t feeder;
    uint16_t serial; /* the feeder's */
    uint16_t chip;
} offer_t;

typedef struct {
    uint64_t player; /* 0 if there is none */
    uint16_t kind, per_minute;
    char feeders[IRR_GATE_MAX_TEXT_BYTES + 1];
    offer_t held; /* kept without a player too, for one who comes late */
    /* Sent to the player and not yet read. The counts wrap, and are the relay's serials. */
    offer_t unread[IRR_GATE_SLOT_MAX_CHIPS];
    uint16_t read, sent;
} seat_t;

typedef struct {
    offer_t offer;
    uint8_t seats;
    int64_t until_ns;
} early_tap_t;

struct irr_gate_keeper {
    irr_gate_keeper_sink_t sink;
    seat_t seats[IRRELAY_MAX_SEATS];
    irr_gate_rates_t rates;
    uint64_t
        put_off[IRR_GATE_MAX_ACCOUNTS]; /* by id modulo that: told to try their last chip again */
    early_tap_t early[IRR_GATE_SLOT_MAX_CHIPS - 1]; /* leaves a new player room for a held chip */
    size_t early_count;
    uint16_t kind; /* the latest that a feeder asked for */
    irr_gate_member_t kind_feeder;
    irr_gate_message_t told; /* the last STATE */
};

/* Where a chip can go. Each is a set of seats. */
typedef struct {
    unsigned open, full, barred, vacant;
    unsigned per_minute, room; /* the least among the open */
} route_t;

irr_gate_keeper_t *irr_gate_keeper_new(irr_gate_keeper_sink_t sink)
{
    irr_gate_keeper_t *keeper = calloc(1, sizeof *keeper);
    if (keeper) {
        keeper->sink = sink;
        keeper->told.type = IRR_GATE_STATE;
    }
    return keeper;
}

void irr_gate_keeper_free(irr_gate_keeper_t *keeper)
{
    free(keeper);
}

/* ---- Telling ---- */

static void tell(const irr_gate_keeper_t *keeper, uint64_t to, irr_gate_message_t message,
                 const char *text)
{
    snprintf(message.text, sizeof message.text, "%s", text);
    keeper->sink.send(keeper->sink.user, to, &message);
}

irr_gate_message_t irr_gate_keeper_state(const irr_gate_keeper_t *keeper)
{
    irr_gate_message_t state = {IRR_GATE_STATE, .kind = keeper->kind};
    const offer_t *held = &keeper->seats[0].held;
    for (int i = IRRELAY_MAX_SEATS - 1; i >= 0; i--) {
        const seat_t *seat = &keeper->seats[i];
        if (seat->player) {
            state.seats |= 1U << i;
            state.kind = seat->kind ? seat->kind : state.kind;
        }
        held = seat->held.chip && (seat->player || !held->chip) ? &seat->held : held;
    }
    state.chip = held->chip;
    snprintf(state.text, sizeof state.text, "%s", held->feeder.name);
    return state;
}

static void tell_state(irr_gate_keeper_t *keeper)
{
    irr_gate_message_t state = irr_gate_keeper_state(keeper);
    const irr_gate_message_t *told = &keeper->told;
    if (state.chip != told->chip || state.kind != told->kind || state.seats != told->seats ||
        strcmp(state.text, told->text) != 0) {
        keeper->told = state;
        keeper->sink.send(keeper->sink.user, IRR_GATE_KEEPER_ALL_FEEDERS, &state);
    }
}

static void show(const irr_gate_keeper_t *keeper, const irr_gate_member_t *feeder, uint16_t chip)
{
    keeper->sink.show(keeper->sink.user, feeder, chip, irr_gate_keeper_state(keeper).kind);
}

static void tell_lost(const irr_gate_keeper_t *keeper, const offer_t *offer, unsigned seats,
                      const char *why)
{
    irr_gate_message_t answer = {IRR_GATE_ANSWER, offer->serial, offer->chip,
                                 .seats = (uint8_t)seats, .result = IRR_GATE_LOST};
    tell(keeper, offer->feeder.id, answer, why);
}

/* ---- Chips ---- */

static unsigned room_of(const seat_t *seat)
{
    return IRR_GATE_SLOT_MAX_CHIPS - (uint16_t)(seat->sent - seat->read);
}

static void present(const irr_gate_keeper_t *keeper, seat_t *seat, uint8_t type,
                    const offer_t *offer)
{
    seat->unread[seat->sent % IRR_GATE_SLOT_MAX_CHIPS] = *offer;
    tell(keeper, seat->player, (irr_gate_message_t){type, seat->sent++, offer->chip},
         offer->feeder.name);
}

static route_t find_route(const irr_gate_keeper_t *keeper, const char *name, unsigned seats)
{
    route_t route = {.per_minute = UINT16_MAX, .room = IRR_GATE_SLOT_MAX_CHIPS};
    for (int i = 0; i < IRRELAY_MAX_SEATS; i++) {
        const seat_t *seat = &keeper->seats[i];
        unsigned bit = seats & 1U << i;
        if (!seat->player) {
            route.vacant |= bit;
        } else if (!irr_gate_allows(seat->feeders, name)) {
            route.barred |= bit;
        } else if (room_of(seat) == 0) {
            route.full |= bit;
        } else if (bit) {
            route.open |= bit;
            route.per_minute = (unsigned)irr_min(route.per_minute, seat->per_minute);
            route.room = (unsigned)irr_min(route.room, room_of(seat));
        }
    }
    if (!route.open) {
        route.per_minute = IRR_GATE_DEFAULT_PER_MINUTE;
        route.room = (unsigned)(IRR_COUNT(keeper->early) - keeper->early_count);
    }
    return route;
}

static irr_gate_result_t judge(const route_t *route, const irr_gate_message_t *message)
{
    if (message->chip == IRR_GATE_EMPTY) {
        return IRR_GATE_NO_CHIP;
    }
    if (route->open) {
        return IRR_GATE_TAKEN;
    }
    if (route->barred && !route->full) {
        return IRR_GATE_NOT_ALLOWED;
    }
    bool no_room = route->full || (message->type == IRR_GATE_TAP && route->room == 0);
    return no_room ? IRR_GATE_FULL : IRR_GATE_TAKEN;
}

/* A gate has one slot, so a new chip pushes out the one that is held. */
static void put_in(irr_gate_keeper_t *keeper, uint8_t type, const offer_t *offer,
                   const route_t *route)
{
    irr_gate_member_t holder = {0};
    for (int i = 0; i < IRRELAY_MAX_SEATS; i++) {
        seat_t *seat = &keeper->seats[i];
        if ((route->open | route->vacant) >> i & 1) {
            holder = seat->held.chip ? seat->held.feeder : holder;
            seat->held = type == IRR_GATE_HOLD ? *offer : (offer_t){0};
        }
        if (route->open >> i & 1) {
            present(keeper, seat, type, offer);
        }
    }
    if (holder.id) {
        show(keeper, &holder, IRR_GATE_EMPTY);
    }
    show(keeper, &offer->feeder, offer->chip);
    if (type == IRR_GATE_TAP) {
        show(keeper, &offer->feeder, IRR_GATE_EMPTY);
    }
}

static void take_chip(irr_gate_keeper_t *keeper, int64_t now_ns, const irr_gate_member_t *from,
                      const irr_gate_message_t *message)
{
    static const char *const reasons[] = {
        [IRR_GATE_TAKEN] = "",
        [IRR_GATE_NOT_ALLOWED] = "the player does not take chips from this name",
        [IRR_GATE_TOO_FAST] = "chips are coming faster than the player allows",
        [IRR_GATE_FULL] = "too many chips are waiting for the game to read them",
        [IRR_GATE_NO_CHIP] = "0 is the id of an empty slot, not of a chip",
    };
    unsigned seats = message->seats & ALL_SEATS ? message->seats & ALL_SEATS : ALL_SEATS;
    route_t route = find_route(keeper, from->name, seats);
    irr_gate_message_t answer = {IRR_GATE_ANSWER, message->serial, message->chip,
                                 .result = (uint8_t)judge(&route, message),
                                 .per_minute = (uint16_t)route.per_minute};
    uint64_t *put_off = &keeper->put_off[from->id % IRR_COUNT(keeper->put_off)];
    int credit = -1;
    if (!answer.result && !(message->credit && *put_off == from->id)) {
        credit = irr_gate_charge(&keeper->rates, from, route.per_minute, now_ns);
    }
    answer.result = answer.result || credit >= 0 ? answer.result : IRR_GATE_TOO_FAST;
    if (answer.result == IRR_GATE_TOO_FAST || answer.result == IRR_GATE_FULL) {
        *put_off = from->id;
    } else if (*put_off == from->id) {
        *put_off = 0;
    }
    if (answer.result) {
        tell(keeper, from->id, answer, reasons[answer.result]);
        return;
    }
    answer.seats = (uint8_t)route.open;
    answer.credit = (uint8_t)irr_min(credit, irr_max((int64_t)route.room - 1, 0) / CREDIT_SHARES);
    tell(keeper, from->id, answer, "");

    offer_t offer = {*from, message->serial, message->chip};
    put_in(keeper, message->type, &offer, &route);
    if (route.full) { /* one game that has stopped reading must not hold up the others */
        tell_lost(keeper, &offer, route.full, reasons[IRR_GATE_FULL]);
    } else if (!route.open && message->type == IRR_GATE_TAP) {
        keeper->early[keeper->early_count++] =
            (early_tap_t){offer, (uint8_t)seats, now_ns + IRR_GATE_KEEPER_WAIT_NS};
    }
}

static void take_out(const irr_gate_keeper_t *keeper, seat_t *seat)
{
    seat->held = (offer_t){0};
    if (seat->player) {
        tell(keeper, seat->player, (irr_gate_message_t){IRR_GATE_RELEASE}, "");
    }
}

static void take_release(irr_gate_keeper_t *keeper, const irr_gate_member_t *from)
{
    bool held = false;
    for (seat_t *seat = keeper->seats; seat < keeper->seats + IRRELAY_MAX_SEATS; seat++) {
        if (seat->held.feeder.id == from->id) {
            take_out(keeper, seat);
            held = true;
        }
    }
    if (held) {
        show(keeper, from, IRR_GATE_EMPTY);
    }
}

static void tell_kind(const irr_gate_keeper_t *keeper, const seat_t *seat)
{
    if (seat->player && keeper->kind && irr_gate_allows(seat->feeders, keeper->kind_feeder.name)) {
        tell(keeper, seat->player, (irr_gate_message_t){IRR_GATE_KIND, .kind = keeper->kind},
             keeper->kind_feeder.name);
    }
}

static void take_kind(irr_gate_keeper_t *keeper, const irr_gate_member_t *from, uint16_t kind)
{
    route_t route = find_route(keeper, from->name, ALL_SEATS);
    if (kind == keeper->kind || !irr_gate_model(kind) || (route.barred && !route.open)) {
        return;
    }
    keeper->kind = kind;
    keeper->kind_feeder = *from;
    for (int i = 0; i < IRRELAY_MAX_SEATS; i++) {
        tell_kind(keeper, &keeper->seats[i]);
    }
}

/* ---- Players ---- */

static void hand_over_early_taps(irr_gate_keeper_t *keeper, int index)
{
    seat_t *seat = &keeper->seats[index];
    size_t kept = 0;
    for (const early_tap_t *tap = keeper->early; tap < keeper->early + keeper->early_count; tap++) {
        if ((tap->seats >> index & 1) && irr_gate_allows(seat->feeders, tap->offer.feeder.name)) {
            present(keeper, seat, IRR_GATE_TAP, &tap->offer);
        } else {
            keeper->early[kept++] = *tap;
        }
    }
    keeper->early_count = kept;
}

static void take_play(irr_gate_keeper_t *keeper, uint64_t player, int index,
                      const irr_gate_message_t *message)
{
    seat_t *seat = &keeper->seats[index];
    seat->kind = message->kind;
    seat->per_minute = message->per_minute ? message->per_minute : IRR_GATE_DEFAULT_PER_MINUTE;
    memcpy(seat->feeders, message->text, sizeof seat->feeders);
    if (seat->held.chip && !irr_gate_allows(seat->feeders, seat->held.feeder.name)) {
        take_out(keeper, seat);
    }
    if (seat->player != player) {
        seat->player = player;
        seat->read = seat->sent;
        tell_kind(keeper, seat);
        hand_over_early_taps(keeper, index);
        if (seat->held.chip) {
            present(keeper, seat, IRR_GATE_HOLD, &seat->held);
        }
    }
}

static void take_read(irr_gate_keeper_t *keeper, int index, uint16_t serial)
{
    seat_t *seat = &keeper->seats[index];
    /* Chips are read in order, so this one vouches for those before it. */
    while ((uint16_t)(serial - seat->read) < (uint16_t)(seat->sent - seat->read)) {
        const offer_t *offer = &seat->unread[seat->read++ % IRR_GATE_SLOT_MAX_CHIPS];
        irr_gate_message_t read = {IRR_GATE_READ, offer->serial, offer->chip,
                                   .seats = (uint8_t)(1U << index)};
        tell(keeper, offer->feeder.id, read, "");
    }
}

/* ---- The interface ---- */

void irr_gate_keeper_take(irr_gate_keeper_t *keeper, int64_t now_ns, const irr_gate_member_t *from,
                          int seat, const irr_gate_message_t *message)
{
    if (message->type == IRR_GATE_TAP || message->type == IRR_GATE_HOLD) {
        take_chip(keeper, now_ns, from, message);
    } else if (message->type == IRR_GATE_RELEASE) {
        take_release(keeper, from);
    } else if (message->type == IRR_GATE_KIND) {
        take_kind(keeper, from, message->kind);
    } else if (message->type == IRR_GATE_PLAY && seat != IRRELAY_NO_SEAT) {
        take_play(keeper, from->id, seat, message);
    } else if (message->type == IRR_GATE_READ && seat != IRRELAY_NO_SEAT) {
        take_read(keeper, seat, message->serial);
    }
    tell_state(keeper);
}

void irr_gate_keeper_forget(irr_gate_keeper_t *keeper, const irr_gate_member_t *member)
{
    for (int i = 0; i < IRRELAY_MAX_SEATS; i++) {
        seat_t *seat = &keeper->seats[i];
        if (seat->player != member->id) {
            continue;
        }
        seat->player = 0;
        while (seat->read != seat->sent) {
            tell_lost(keeper, &seat->unread[seat->read++ % IRR_GATE_SLOT_MAX_CHIPS], 1U << i,
                      "the player left before the game had read it");
        }
    }
    take_release(keeper, member);
    irr_gate_note_departure(&keeper->rates, member->id);
    tell_state(keeper);
}

void irr_gate_keeper_tick(irr_gate_keeper_t *keeper, int64_t now_ns)
{
    while (keeper->early_count > 0 && keeper->early[0].until_ns <= now_ns) {
        tell_lost(keeper, &keeper->early[0].offer, 0, "no player came to take it");
        memmove(keeper->early, keeper->early + 1, --keeper->early_count * sizeof *keeper->early);
    }
}
