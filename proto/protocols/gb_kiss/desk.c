#include "proto/protocols/gb_kiss/desk.h"

#include "proto/protocols/gb_kiss/guard.h"
#include "proto/protocols/gb_kiss/message.h"

/* A cartridge draws this at random, so that a sender notices a change of partner. In a room the
 * link begins afresh when the partner changes, so a constant will do. */
#define NONCE 0x49

static void send_requests(irr_kiss_desk_t *desk)
{
    irr_kiss_message_t request;
    while (!desk->waiting && desk->end.undelivered < IRR_KISS_WINDOW &&
           irr_kiss_sender_request(&desk->sender, &request)) {
        irr_kiss_message_t answer = {0};
        irr_kiss_next_t next = irr_kiss_exchange_call(&desk->end, &request, &answer);
        desk->waiting = next != IRR_KISS_GO_ON;
        if (next != IRR_KISS_WAIT) {
            irr_kiss_sender_answer(&desk->sender, &answer);
        }
        if (next == IRR_KISS_READY) {
            irr_port_ready(desk->end.port);
        }
    }
}

void irr_kiss_desk_send(irr_kiss_desk_t *desk, const uint8_t *file, size_t size, bool replace)
{
    desk->sender = (irr_kiss_sender_t){.file = file, .size = size, .replaces = replace};
    desk->sending = true;
    irr_port_began(desk->end.port, desk->end.port->now_ns);
    send_requests(desk);
}

static void reset(void *state)
{
    irr_kiss_desk_t *desk = state;
    desk->end = (irr_kiss_end_t){.port = desk->end.port};
    desk->sending = desk->waiting = false;
    irr_kiss_receiver_init(&desk->receiver, NONCE);
}

static void serve(irr_kiss_desk_t *desk, const irr_kiss_message_t *request, bool one_way)
{
    irr_port_began(desk->end.port, desk->end.port->now_ns);
    irr_kiss_message_t answer = irr_kiss_receiver_answer(&desk->receiver, request);
    irr_kiss_next_t next = irr_kiss_exchange_serve(&desk->end, request, one_way, &answer);
    if (next == IRR_KISS_READY) {
        irr_port_ready(desk->end.port);
    } else if (next == IRR_KISS_OVER) {
        reset(desk);
    }
}

static void message(void *state, const uint8_t *data, size_t size)
{
    irr_kiss_desk_t *desk = state;
    irr_kiss_message_t message;
    if (irr_kiss_request_from_wire(data, size, &message)) {
        if (desk->sending) {
            irr_port_fail(desk->end.port, IRR_KISS_BOTH_SEND);
        } else {
            serve(desk, &message, data[0] == IRR_KISS_WIRE_ONE_WAY);
        }
    } else if (desk->sending) {
        if (irr_kiss_exchange_receive(&desk->end, data, size, &message)) {
            irr_kiss_sender_answer(&desk->sender, &message);
            desk->waiting = false;
        }
        send_requests(desk);
    }
}

static void commit(void *state)
{
    irr_port_committed(((irr_kiss_desk_t *)state)->end.port);
}

static void start(void *state, irr_port_t *port)
{
    ((irr_kiss_desk_t *)state)->end.port = port;
    reset(state);
}

const irr_stand_in_class_t irr_kiss_desk = {
    .state_size = sizeof(irr_kiss_desk_t),
    .start = start,
    .message = message,
    .commit = commit,
    .abandon = reset,
    .guard_size = sizeof(irr_kiss_guard_t),
    .guard_incoming = irr_kiss_guard_incoming,
    .guard_outgoing = irr_kiss_guard_outgoing,
};
