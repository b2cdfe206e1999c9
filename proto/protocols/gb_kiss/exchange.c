#include "proto/protocols/gb_kiss/exchange.h"

#include "proto/protocols/gb_kiss/message.h"

#include <string.h>

static void send(irr_kiss_exchange_t *exchange, irr_kiss_wire_kind_t kind,
                 const irr_kiss_message_t *message, irr_kiss_shape_t shape)
{
    uint8_t data[IRR_KISS_MAX_WIRE_BYTES];
    irr_port_send(exchange->port, data, irr_kiss_to_wire(kind, message, shape, data));
}

static const char *why_given_up(irr_kiss_menu_state_t state)
{
    switch (state) {
    case IRR_KISS_STATE_NO_ROOM:
        return "the receiving cartridge has no room for it";
    case IRR_KISS_STATE_DECLINED:
        return "the receiver has a file of that name, which the sender chose not to replace";
    case IRR_KISS_STATE_WRONG_PROGRAM:
        return "the receiver was not ready for a file";
    default:
        return "the sender broke off";
    }
}

/* The caller closes without anything to commit. Both sides see this, and tell their own users. */
static void end_at_close(irr_port_t *port, const irr_kiss_conversation_t *conversation)
{
    const char *program = irr_kiss_program_name(conversation);
    if (conversation->stage > IRR_KISS_PLAYING) {
        irr_port_say(port, "The file was not sent: %s.%s",
                     why_given_up(conversation->given_up_with),
                     conversation->deleted ? " The one that it was to replace is gone." : "");
        irr_port_gave_up(port);
    } else if (conversation->is_read_out) {
        irr_port_say(port, "The exchange in %s went through.", program);
        irr_port_committed(port);
    } else if (program && conversation->stage == IRR_KISS_PLAYING) {
        irr_port_say(port, "The exchange in %s was closed before it was complete.", program);
        irr_port_gave_up(port);
    } else {
        irr_port_say(port, "The two cartridges have ended their conversation.");
        irr_port_committed(port);
    }
}

static irr_kiss_next_t follow(irr_kiss_exchange_t *exchange, const irr_kiss_message_t *request,
                              bool one_way)
{
    irr_kiss_conversation_t *conversation = &exchange->conversation;
    const irr_kiss_conversation_t before = *conversation;
    irr_refusal_t ignored;
    irr_kiss_follow_request(conversation, request, one_way, &ignored);
    memcpy(exchange->asked, request->registers, sizeof exchange->asked);
    if (exchange->asked[IRR_KISS_A] != IRR_KISS_CLOSE || conversation->program) {
        return conversation->stage == IRR_KISS_COMPLETE ? IRR_KISS_READY : IRR_KISS_GO_ON;
    }
    end_at_close(exchange->port, &before);
    return IRR_KISS_OVER;
}

irr_kiss_next_t irr_kiss_exchange_call(irr_kiss_exchange_t *exchange,
                                       const irr_kiss_message_t *request,
                                       irr_kiss_message_t *answer)
{
    const uint8_t *registers = request->registers;
    bool predicted = irr_kiss_predict_answer(&exchange->conversation, request, answer);
    if (predicted && registers[IRR_KISS_A] == IRR_KISS_READ_MEMORY) {
        memcpy(exchange->asked, registers, sizeof exchange->asked);
        return IRR_KISS_GO_ON; /* it asks whether the partner is still the same one */
    }
    bool one_way = predicted || !irr_kiss_is_answered(registers);
    send(exchange, one_way ? IRR_KISS_WIRE_ONE_WAY : IRR_KISS_WIRE_REQUEST, request,
         irr_kiss_request_shape(registers));
    exchange->undelivered += one_way;
    irr_kiss_next_t next = follow(exchange, request, one_way);
    return one_way ? next : IRR_KISS_WAIT;
}

bool irr_kiss_exchange_receive(irr_kiss_exchange_t *exchange, const uint8_t *data, size_t size,
                               irr_kiss_message_t *answer)
{
    if (data[0] == IRR_KISS_WIRE_DELIVERED && exchange->undelivered > 0) {
        exchange->undelivered--;
    }
    if (!irr_kiss_answer_from_wire(data, size, exchange->asked, answer)) {
        return false;
    }
    irr_kiss_follow_answer(&exchange->conversation, answer);
    return true;
}

irr_kiss_next_t irr_kiss_exchange_serve(irr_kiss_exchange_t *exchange,
                                        const irr_kiss_message_t *request, bool one_way,
                                        const irr_kiss_message_t *answer)
{
    irr_kiss_conversation_t *conversation = &exchange->conversation;
    irr_kiss_next_t next = follow(exchange, request, one_way);
    irr_kiss_follow_answer(conversation, answer);
    if (one_way && answer->registers[IRR_KISS_F] & IRR_KISS_CARRY) {
        irr_port_fail(exchange->port, "The receiving cartridge could not write the file.");
    } else if (conversation->program && conversation->stage == IRR_KISS_UNKNOWN &&
               !(exchange->port->abilities & IRRELAY_CAN_TRUST)) {
        irr_port_fail(exchange->port, "The sender looks for %s, but something else is receiving.",
                      irr_kiss_program_name(conversation));
    } else if (one_way || !irr_kiss_is_answered(exchange->asked)) {
        irr_port_send(exchange->port, (uint8_t[]){IRR_KISS_WIRE_DELIVERED}, 1);
    } else {
        send(exchange, IRR_KISS_WIRE_ANSWER, answer, irr_kiss_answer_shape(exchange->asked));
    }
    return next;
}
