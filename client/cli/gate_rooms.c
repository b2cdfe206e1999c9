#include "client/cli/gate_rooms.h"

#include "proto/gate/models.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define POLL_MS 100
#define ANY_SEAT 0x80 /* in `unread`: no player is there yet */

static void send_message(const gate_room_t *room, const irr_gate_message_t *message)
{
    uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES];
    irrelay_send_message(room->client, IRRELAY_CHANNEL_GATE, bytes,
                         irr_gate_message_write(message, bytes));
}

int gate_rooms_join(gate_rooms_t *gate, const char *url, bool labelled)
{
    gate_room_t *room = &gate->rooms[gate->count++];
    if (labelled) {
        snprintf(room->label, sizeof room->label, "room %zu: ", gate->count);
    }
    gate->join.config.url = url;
    gate->join.config.role = IRRELAY_ROLE_FEEDER;
    gate->join.config.kind = "feeder";
    return join_wait(&gate->join, &room->client);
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
    gate->held = type == IRR_GATE_HOLD ? chip : IRR_GATE_EMPTY;
    for (size_t i = 0; i < gate->count; i++) {
        irr_feeder_add(&gate->rooms[i].feeder, type, chip, gate->seats);
    }
}

bool gate_rooms_have_space(const gate_rooms_t *gate)
{
    return gate_rooms_pending(gate, false) < IRR_FEEDER_MAX_WAITING / 2;
}

void gate_rooms_set_kind(gate_rooms_t *gate, uint16_t kind)
{
    gate->kind = kind;
    for (const gate_room_t *room = gate->rooms; kind && room < gate->rooms + gate->count; room++) {
        if (room->client) {
            send_message(room, &(irr_gate_message_t){IRR_GATE_KIND, .kind = kind});
        }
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

static void take_state(const gate_rooms_t *gate, gate_room_t *room, const irr_gate_message_t *state)
{
    const irr_gate_model_t *model = irr_gate_model(state->kind);
    if (state->seats && (state->seats != room->state.seats || state->kind != room->state.kind)) {
        int players = __builtin_popcount(state->seats);
        fprintf(stderr, "%s%d player%s at the %s\n", room->label, players, players > 1 ? "s" : "",
                model ? model->title : "gate");
    } else if (!state->seats && room->state.seats) {
        fprintf(stderr, "%sno player is left\n", room->label);
    }
    if (gate->held && room->state.chip == gate->held && state->chip != gate->held) {
        print_chip(gate, room, stdout, gate->held);
        puts("is out of the gate");
    }
    room->state = *state;
}

static void take_message(gate_rooms_t *gate, gate_room_t *room, const irr_gate_message_t *message)
{
    if (irr_feeder_take(&room->feeder, irrelay_now_ns(), message) ||
        (message->type == IRR_GATE_ANSWER && message->result == IRR_GATE_LOST)) {
        take_answer(gate, room, message);
    } else if (message->type == IRR_GATE_READ && message->seats) {
        room->unread[message->serial % IRR_FEEDER_MAX_WAITING] &=
            (uint8_t) ~(message->seats | ANY_SEAT);
        print_chip(gate, room, stdout, message->chip);
        printf("was read by seat %c\n", irr_side_letter(__builtin_ctz(message->seats)));
    } else if (message->type == IRR_GATE_STATE) {
        take_state(gate, room, message);
    }
    fflush(stdout);
}

/* The relay takes out the chip of a feeder that drops. */
static void catch_up(gate_rooms_t *gate, gate_room_t *room, bool place_lost)
{
    if (place_lost) {
        irr_feeder_rejoin(&room->feeder);
        memset(room->unread, 0, sizeof room->unread);
        gate_rooms_set_kind(gate, gate->kind);
    }
    if (gate->held && irr_feeder_waiting(&room->feeder) == 0) {
        irr_feeder_add(&room->feeder, IRR_GATE_HOLD, gate->held, gate->seats);
    }
}

static void take_event(gate_rooms_t *gate, gate_room_t *room, const irrelay_event_t *event)
{
    irr_gate_message_t message;
    if (event->type == IRRELAY_EVENT_MESSAGE) {
        if (event->channel == IRRELAY_CHANNEL_GATE &&
            irr_gate_message_read(&message, event->data, event->count)) {
            take_message(gate, room, &message);
        }
    } else if (event->type == IRRELAY_EVENT_CLOSED) {
        failure(gate->join.program, "%s%s", room->label, event->text);
        gate->failed = true;
        irrelay_close(room->client);
        room->client = NULL;
    } else if (event->type != IRRELAY_EVENT_ROOM) {
        join_narrate(&gate->join, room->client, event);
        if (event->type == IRRELAY_EVENT_JOINED || event->type == IRRELAY_EVENT_RESUMED) {
            catch_up(gate, room, event->type == IRRELAY_EVENT_JOINED);
        }
    }
}

/* Returns whether anything happened. */
static bool work(gate_rooms_t *gate, gate_room_t *room)
{
    irr_gate_message_t message;
    while (room->client && irr_feeder_next(&room->feeder, irrelay_now_ns(), &message)) {
        send_message(room, &message);
    }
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
    int timeout_ms = POLL_MS;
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
        pending += room->client ? irr_feeder_waiting(&room->feeder) : 0;
        for (size_t i = 0; room->client && until_read && i < sizeof room->unread; i++) {
            pending += room->unread[i] != 0;
        }
    }
    return pending;
}
