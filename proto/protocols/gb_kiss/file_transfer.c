#include "proto/protocols/gb_kiss/file_transfer.h"

#include "proto/protocols/gb_kiss/guard.h"
#include "proto/protocols/gb_kiss/message.h"

/* A cartridge draws this at random, so that a sender notices a change of partner. In a room the
 * link begins afresh when the partner changes, so a constant will do. */
#define NONCE 0x49

static void send_requests(irr_kiss_file_transfer_t *transfer)
{
    irr_kiss_message_t request;
    while (!transfer->waiting && transfer->exchange.undelivered < IRR_KISS_WINDOW &&
           irr_kiss_sender_request(&transfer->sender, &request)) {
        irr_kiss_message_t answer = {0};
        irr_kiss_next_t next = irr_kiss_exchange_call(&transfer->exchange, &request, &answer);
        transfer->waiting = next != IRR_KISS_GO_ON;
        if (next != IRR_KISS_WAIT) {
            irr_kiss_sender_answer(&transfer->sender, &answer);
        }
        if (next == IRR_KISS_READY) {
            irr_port_ready(transfer->exchange.port);
        }
    }
}

void irr_kiss_file_transfer_send(irr_kiss_file_transfer_t *transfer, const uint8_t *file,
                                 size_t size, bool replace)
{
    transfer->sender = (irr_kiss_sender_t){.file = file, .size = size, .replaces = replace};
    transfer->sending = true;
    irr_port_began(transfer->exchange.port, transfer->exchange.port->now_ns);
    send_requests(transfer);
}

static void reset(void *state)
{
    irr_kiss_file_transfer_t *transfer = state;
    transfer->exchange = (irr_kiss_exchange_t){.port = transfer->exchange.port};
    transfer->sending = transfer->waiting = false;
    irr_kiss_receiver_init(&transfer->receiver, NONCE);
}

static void serve(irr_kiss_file_transfer_t *transfer, const irr_kiss_message_t *request,
                  bool one_way)
{
    irr_port_began(transfer->exchange.port, transfer->exchange.port->now_ns);
    irr_kiss_message_t answer = irr_kiss_receiver_answer(&transfer->receiver, request);
    irr_kiss_next_t next = irr_kiss_exchange_serve(&transfer->exchange, request, one_way, &answer);
    if (next == IRR_KISS_READY) {
        irr_port_ready(transfer->exchange.port);
    } else if (next == IRR_KISS_OVER) {
        reset(transfer);
    }
}

static void message(void *state, const uint8_t *data, size_t size)
{
    irr_kiss_file_transfer_t *transfer = state;
    irr_kiss_message_t message;
    if (irr_kiss_request_from_wire(data, size, &message)) {
        if (transfer->sending) {
            irr_port_fail(transfer->exchange.port, IRR_KISS_BOTH_SEND);
        } else {
            serve(transfer, &message, data[0] == IRR_KISS_WIRE_ONE_WAY);
        }
    } else if (transfer->sending) {
        if (irr_kiss_exchange_receive(&transfer->exchange, data, size, &message)) {
            irr_kiss_sender_answer(&transfer->sender, &message);
            transfer->waiting = false;
        }
        send_requests(transfer);
    }
}

static void commit(void *state)
{
    irr_port_committed(((irr_kiss_file_transfer_t *)state)->exchange.port);
}

static void start(void *state, irr_port_t *port)
{
    ((irr_kiss_file_transfer_t *)state)->exchange.port = port;
    reset(state);
}

const irr_stand_in_class_t irr_kiss_file_transfer = {
    .state_size = sizeof(irr_kiss_file_transfer_t),
    .start = start,
    .message = message,
    .commit = commit,
    .abandon = reset,
    .guard_size = sizeof(irr_kiss_guard_t),
    .guard_incoming = irr_kiss_guard_incoming,
    .guard_outgoing = irr_kiss_guard_outgoing,
};
