#include "client/cli/gate_rooms.h"

#include "proto/gate/models.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ANY_SEAT 0x80 /* in `unread`: no player is there yet */

int gate_rooms_join(gate_rooms_t *gate, const char *url, bool labelled)
{
    gate_room_t *room = &gate->rooms[gate->count++];
    if (labelled) {
        snprintf(room->label, sizeof room->label, "room %zu: ", gate->count);
    }
    gate->join.config.url = url;
    gate->join.config.role = IRRELAY_ROLE_FEEDER;
    gate->join.config.kind = "feeder";
    int status = join_wait(&gate->join, &room->client);
    room->feeder.client = room->client;
    room->feeder.seats = gate->seats;
    return status;
}

int gate_rooms_leave(gate_rooms_t *gate)
{
    for (gate_room_t *room = gate->rooms; room < gate->rooms + gate->count; room++) {
        gate->failed |= room->client && join_leave(&gate->join, room->client) != EXIT_SUCCESS;
        room->client = NULL;
    }
    return gate->failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

void gate_rooms_feed(gate_rooms_t *gate, irr_gate_type_t type, uint16_t chip)
{
    for (size_t i = 0; i < gate->count; i++) {
        irr_feeder_add(&gate->rooms[i].feeder, type, chip);
    }
}

bool gate_rooms_have_space(const gate_rooms_t *gate)
{
    return gate_rooms_pending(gate, false) < IRR_FEEDER_MAX_WAITING / 2;
}

void gate_rooms_set_kind(gate_rooms_t *gate, uint16_t kind)
{
    for (size_t i = 0; i < gate->count; i++) {
        irr_feeder_set_kind(&gate->rooms[i].feeder, kind);
    }
}

/* ---- What the relay says ---- */

static void print_chip(const gate_rooms_t *gate, const gate_room_t *room, FILE *out, uint16_t chip)
{
    const char *name = irr_chip_name(&gate->names, chip);
    fprintf(out, *name ? "%schip %u (%s) " : "%schip %u %s", room->label, chip, name);
}

static void take_answer(gate_rooms_t *gate, gate_room_t *room, const irr_gate_message_t *answer)
{
    uint8_t *unread = &room->unread[answer->serial % IRR_FEEDER_MAX_WAITING];
    if (answer->result == IRR_GATE_TAKEN) {
        *unread = answer->seats ? answer->seats : ANY_SEAT;
        print_chip(gate, room, stdout, answer->chip);
        puts(answer->seats ? "is in the gate" : "is in the gate, and waits for a player to come");
        return;
    }
    *unread &= (uint8_t) ~(answer->seats | ANY_SEAT);
    gate->failed = true;
    fprintf(stderr, "%s: ", gate->join.program);
    print_chip(gate, room, stderr, answer->chip);
    fprintf(stderr, "%s: %s%s\n", answer->result == IRR_GATE_LOST ? "was lost" : "was refused",
            answer->text,
            answer->result == IRR_GATE_NOT_ALLOWED ? "; ask which --name to use" : "");
}

static void take_state(const gate_rooms_t *gate, const gate_room_t *room,
                       const irr_gate_message_t *old)
{
    const irr_gate_message_t *state = &room->feeder.state;
    uint16_t held = room->feeder.held;
    const irr_gate_model_t *model = irr_gate_model(state->kind);
    if (state->seats && (state->seats != old->seats || state->kind != old->kind)) {
        int players = __builtin_popcount(state->seats);
        fprintf(stderr, "%s%d player%s at the %s\n", room->label, players, players > 1 ? "s" : "",
                model ? model->title : "gate");
    } else if (!state->seats && old->seats) {
        fprintf(stderr, "%sno player is left\n", room->label);
    }
    if (held && old->chip == held && state->chip != held) {
        print_chip(gate, room, stdout, held);
        puts("is out of the gate");
    }
}

static void take_read(const gate_rooms_t *gate, gate_room_t *room, const irr_gate_message_t *read)
{
    room->unread[read->serial % IRR_FEEDER_MAX_WAITING] &= (uint8_t) ~(read->seats | ANY_SEAT);
    print_chip(gate, room, stdout, read->chip);
    printf("was read by seat %c\n", irr_side_letter(__builtin_ctz(read->seats)));
}

static void take_event(gate_rooms_t *gate, gate_room_t *room, const irrelay_event_t *event)
{
    irr_gate_message_t message, old_state = room->feeder.state;
    if (irr_feeder_event(&room->feeder, room->client, event, &message)) {
        if (message.type == IRR_GATE_ANSWER) {
            take_answer(gate, room, &message);
        } else if (message.type == IRR_GATE_STATE) {
            take_state(gate, room, &old_state);
        } else if (message.seats) {
            take_read(gate, room, &message);
        }
        fflush(stdout);
    } else if (event->type == IRRELAY_EVENT_CLOSED) {
        failure(gate->join.program, "%s%s", room->label, event->text);
        gate->failed = true;
        irrelay_close(room->client);
        room->client = NULL;
    } else if (event->type != IRRELAY_EVENT_ROOM) {
        join_narrate(&gate->join, room->client, event);
    }
    if (event->type == IRRELAY_EVENT_JOINED) {
        memset(room->unread, 0, sizeof room->unread);
    }
}

/* Returns whether anything happened. */
static bool work(gate_rooms_t *gate, gate_room_t *room)
{
    irr_feeder_send(&room->feeder);
    const irrelay_event_t *event;
    if (!room->client || irrelay_poll(room->client, &event, 0) <= 0) {
        return false;
    }
    take_event(gate, room, event);
    return true;
}

bool gate_rooms_poll(gate_rooms_t *gate, int descriptor)
{
    struct pollfd waits[GATE_MAX_ROOMS + 1] = {{descriptor, POLLIN}};
    int timeout_ms = IRR_FEEDER_RETRY_MS;
    for (size_t i = 0; i < gate->count; i++) {
        gate_room_t *room = &gate->rooms[i];
        int due_ms = work(gate, room) ? 0 : room->client ? irrelay_timeout_ms(room->client) : -1;
        timeout_ms = due_ms < 0 ? timeout_ms : (int)irr_min(timeout_ms, due_ms);
        waits[i + 1] =
            (struct pollfd){room->client ? irrelay_descriptor(room->client) : -1, POLLIN};
    }
    return poll(waits, gate->count + 1, timeout_ms) > 0 && waits[0].revents;
}

bool gate_rooms_are_open(const gate_rooms_t *gate)
{
    for (size_t i = 0; i < gate->count; i++) {
        if (gate->rooms[i].client) {
            return true;
        }
    }
    return false;
}

unsigned gate_rooms_pending(const gate_rooms_t *gate, bool until_read)
{
    unsigned pending = 0;
    for (const gate_room_t *room = gate->rooms; room < gate->rooms + gate->count; room++) {
        pending += room->client ? irr_feeder_queue_waiting(&room->feeder.queue) : 0;
        for (size_t i = 0; room->client && until_read && i < sizeof room->unread; i++) {
            pending += room->unread[i] != 0;
        }
    }
    return pending;
}
