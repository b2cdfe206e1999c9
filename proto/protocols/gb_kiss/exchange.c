#include "proto/protocols/gb_kiss/exchange.h"

#include "proto/protocols/gb_kiss/message.h"

#include <string.h>

static void send(irr_kiss_end_t *end, irr_kiss_wire_kind_t kind, const irr_kiss_message_t *message,
                 irr_kiss_shape_t shape)
{
    uint8_t data[IRR_KISS_MAX_WIRE_BYTES];
    irr_port_send(end->port, data, irr_kiss_to_wire(kind, message, shape, data));
}

static irr_kiss_next_t follow(irr_kiss_end_t *end, const irr_kiss_message_t *request, bool settled)
{
    irr_kiss_conversation_t *conversation = &end->conversation;
    bool unfinished = conversation->stage > IRR_KISS_PLAYING;
    irr_refusal_t unheeded;
    irr_kiss_follow_request(conversation, request, settled, &unheeded);
    memcpy(end->asked, request->registers, sizeof end->asked);
    if (end->asked[IRR_KISS_A] != IRR_KISS_CLOSE || conversation->program) {
        return conversation->stage == IRR_KISS_COMPLETE ? IRR_KISS_READY : IRR_KISS_GO_ON;
    }
    if (unfinished) {
        irr_port_gave_up(end->port);
    }
    return IRR_KISS_OVER;
}

static irr_kiss_next_t act_on(irr_kiss_end_t *end, irr_kiss_next_t next)
{
    if (next == IRR_KISS_READY) {
        irr_port_ready(end->port);
    } else if (next == IRR_KISS_OVER) {
        irr_port_committed(end->port);
    }
    return next;
}

irr_kiss_next_t irr_kiss_end_call(irr_kiss_end_t *end, const irr_kiss_message_t *request,
                                  irr_kiss_message_t *answer)
{
    const uint8_t *registers = request->registers;
    bool foreseen = irr_kiss_foresee(&end->conversation, request, answer);
    if (foreseen && registers[IRR_KISS_A] == IRR_KISS_READ_MEMORY) {
        memcpy(end->asked, registers, sizeof end->asked);
        return IRR_KISS_GO_ON; /* it asks whether the partner is still the same one */
    }
    bool settled = foreseen || !irr_kiss_is_answered(registers);
    send(end, settled ? IRR_KISS_WIRE_SETTLED : IRR_KISS_WIRE_REQUEST, request,
         irr_kiss_request_shape(registers));
    end->undelivered += settled;
    irr_kiss_next_t next = follow(end, request, settled);
    return settled ? act_on(end, next) : IRR_KISS_WAIT;
}

bool irr_kiss_end_receive(irr_kiss_end_t *end, const uint8_t *data, size_t size,
                          irr_kiss_message_t *answer)
{
    if (data[0] == IRR_KISS_WIRE_DELIVERED && end->undelivered > 0) {
        end->undelivered--;
    }
    if (!irr_kiss_answer_from_wire(data, size, end->asked, answer)) {
        return false;
    }
    irr_kiss_follow_answer(&end->conversation, answer);
    return true;
}

irr_kiss_next_t irr_kiss_end_serve(irr_kiss_end_t *end, const irr_kiss_message_t *request,
                                   bool settled, const irr_kiss_message_t *answer)
{
    irr_kiss_conversation_t *conversation = &end->conversation;
    irr_kiss_next_t next = follow(end, request, settled);
    irr_kiss_follow_answer(conversation, answer);
    if (settled && answer->registers[IRR_KISS_F] & IRR_KISS_CARRY) {
        irr_port_fail(end->port, "The receiving cartridge could not write the file.");
    } else if (conversation->program && conversation->stage == IRR_KISS_UNKNOWN &&
               !(end->port->abilities & IRRELAY_CAN_TRUST)) {
        irr_port_fail(end->port, "The sender looks for %s, but something else is receiving.",
                      irr_kiss_program_name(conversation));
    } else if (settled || !irr_kiss_is_answered(end->asked)) {
        irr_port_send(end->port, (uint8_t[]){IRR_KISS_WIRE_DELIVERED}, 1);
    } else {
        send(end, IRR_KISS_WIRE_ANSWER, answer, irr_kiss_answer_shape(end->asked));
    }
    return act_on(end, next);
}
