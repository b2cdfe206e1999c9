/* Connects a room's members, and the frames of physical gates, to the keeper. */
#include "server/room/gate.h"

#include "proto/gate/models.h"
#include "proto/gate/keeper.h"
#include "proto/gate/reader.h"
#include "proto/protocols/chip_gate/meaning.h"
#include "server/room/member.h"
#include "server/room/monitor.h"
#include "server/room/room.h"

#include <stdio.h>
#include <stdlib.h>

#define GATES_IN_CHAIN 2
#define GATE_SIDE 1
/* A physical gate that is not heard from for this long has been unplugged. */
#define SILENCE_NS (3 * IRR_SECOND)

/* A seat that streams frames. */
typedef struct {
    irr_gate_reader_t readers[GATES_IN_CHAIN];
    uint16_t chip; /* that it holds in the room's gate */
    int64_t heard_ns;
} physical_t;

struct gate {
    irr_gate_keeper_t *keeper;
    physical_t physical[IRRELAY_MAX_SEATS];
    const member_t *reducing; /* whose frames the keeper is hearing of just now */
};

static irr_gate_member_t identify(const member_t *member)
{
    irr_gate_member_t identity = {member->id};
    snprintf(identity.name, sizeof identity.name, "%s", member->endpoint.name);
    return identity;
}

static void send_to(member_t *member, const irr_gate_message_t *message)
{
    uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES];
    size_t size = irr_gate_message_write(message, bytes);
    member_send_link(member, IRRELAY_NO_SEAT, IRRELAY_CHANNEL_GATE, bytes, size);
}

static void send_message(void *user, uint64_t to, const irr_gate_message_t *message)
{
    room_t *room = user;
    LIST_EACH (node, &room->members) {
        member_t *member = LIST_OWNER(node, member_t, node);
        if (to == IRR_GATE_KEEPER_ALL_FEEDERS ? member->role != IRRELAY_ROLE_FEEDER
                                              : member->id != to) {
            continue;
        }
        /* Whoever only streams frames does not read the gate's messages. */
        if (member == room->gate->reducing && message->type == IRR_GATE_ANSWER && message->result) {
            member_notice(member, IRRELAY_ERROR_REFUSED, "chip %u was not delivered: %s",
                          message->chip, message->text);
        }
        send_to(member, message);
    }
}

static void show_change(void *user, const irr_gate_member_t *feeder, uint16_t chip, uint16_t kind)
{
    room_t *room = user;
    if (!room->gate->reducing) { /* watchers have decoded those frames already */
        int64_t now_ns = rooms_now(room->rooms);
        irr_gate_change_t change = {chip, kind, feeder->name};
        irr_unit_t unit = irr_gate_change_unit(&change, GATE_SIDE, now_ns, now_ns);
        monitor_unit(room, &unit, IRRELAY_NO_SEAT);
    }
}

/* Most rooms never have a gate, so it is made when it is first used. */
static struct gate *gate_for(member_t *member)
{
    room_t *room = member->room;
    if (!room->gate) {
        struct gate *gate = calloc(1, sizeof *gate);
        irr_gate_keeper_t *keeper =
            irr_gate_keeper_new((irr_gate_keeper_sink_t){send_message, show_change, room});
        if (!gate || !keeper) {
            free(gate);
            irr_gate_keeper_free(keeper);
            member_expel(member, IRRELAY_ERROR_NO_MEMORY, "the relay has no memory for a gate");
            return NULL;
        }
        gate->keeper = keeper;
        room->gate = gate;
    }
    return room->gate;
}

static void tell_keeper(const member_t *from, irr_gate_message_t message)
{
    irr_gate_member_t identity = identify(from);
    irr_gate_keeper_take(from->room->gate->keeper, rooms_now(from->rooms), &identity, from->seat,
                         &message);
}

void gate_message(member_t *from, const uint8_t *data, size_t size)
{
    irr_gate_message_t message;
    if (!irr_gate_message_read(&message, data, size)) {
        member_expel(from, IRRELAY_ERROR_MALFORMED, "a gate message is too short");
    } else if (gate_for(from)) {
        tell_keeper(from, message);
    }
}

/* ---- Physical gates ---- */

static void follow_slot(member_t *from, physical_t *physical)
{
    uint16_t chip =
        physical->readers[0].chip ? physical->readers[0].chip : physical->readers[1].chip;
    if (chip != physical->chip) {
        physical->chip = chip;
        tell_keeper(from,
                    (irr_gate_message_t){chip ? IRR_GATE_HOLD : IRR_GATE_RELEASE, .chip = chip,
                                         .seats = (uint8_t) ~(1U << from->seat)});
    }
}

void gate_frames(member_t *from, const irrelay_frame_t *frames, size_t count)
{
    struct gate *gate = count > 0 ? gate_for(from) : NULL;
    if (!gate) {
        return;
    }
    physical_t *physical = &gate->physical[from->seat];
    physical->heard_ns = rooms_now(from->rooms);
    gate->reducing = from;
    for (size_t i = 0; i < count * GATES_IN_CHAIN; i++) {
        int which = (int)(i % GATES_IN_CHAIN);
        irr_gate_reader_t *reader = &physical->readers[which];
        unsigned seen = irr_gate_reader_take(reader, &frames[i / GATES_IN_CHAIN], 2 * which + 1);
        if (seen & IRR_GATE_SAW_START) {
            tell_keeper(from, (irr_gate_message_t){IRR_GATE_KIND, .kind = reader->kind});
        }
        if (seen & IRR_GATE_SAW_CHANGE) {
            follow_slot(from, physical);
        }
    }
    gate->reducing = NULL;
}

/* ---- Comings and goings ---- */

/* If a physical gate comes back with its chip still in, that counts as a change. */
static void release_chip(member_t *member)
{
    if (member->seat != IRRELAY_NO_SEAT) {
        physical_t *physical = &member->room->gate->physical[member->seat];
        physical->chip = physical->readers[0].chip = physical->readers[1].chip = IRR_GATE_EMPTY;
    }
    tell_keeper(member, (irr_gate_message_t){IRR_GATE_RELEASE});
}

void gate_joined(member_t *member)
{
    if (member->role == IRRELAY_ROLE_FEEDER && gate_for(member)) {
        irr_gate_message_t state = irr_gate_keeper_state(member->room->gate->keeper);
        send_to(member, &state);
    }
}

void gate_presence(member_t *member)
{
    if (member->room->gate && !member->connection) {
        release_chip(member);
    }
}

void gate_left(member_t *member)
{
    struct gate *gate = member->room->gate;
    if (gate) {
        irr_gate_member_t identity = identify(member);
        irr_gate_keeper_forget(gate->keeper, &identity);
        if (member->seat != IRRELAY_NO_SEAT) {
            gate->physical[member->seat] = (physical_t){0};
        }
    }
}

void gate_tick(room_t *room, int64_t now_ns)
{
    if (!room->gate) {
        return;
    }
    irr_gate_keeper_tick(room->gate->keeper, now_ns);
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const physical_t *physical = &room->gate->physical[seat];
        if (physical->chip && now_ns - physical->heard_ns > SILENCE_NS) {
            release_chip(room->seats[seat]);
        }
    }
}

void gate_free(room_t *room)
{
    if (room->gate) {
        irr_gate_keeper_free(room->gate->keeper);
        free(room->gate);
        room->gate = NULL;
    }
}
