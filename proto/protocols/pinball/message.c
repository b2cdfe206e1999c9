#include "proto/protocols/pinball/message.h"

#include <string.h>

void irr_pinball_send_scores(irr_port_t *port, const irr_pinball_scores_t *scores)
{
    uint8_t message[1 + sizeof *scores] = {IRR_PINBALL_MESSAGE_SCORES};
    memcpy(message + 1, scores, sizeof *scores);
    irr_port_send(port, message, sizeof message);
}

bool irr_pinball_read_scores(const uint8_t *data, size_t size, irr_pinball_scores_t *scores)
{
    if (size != 1 + sizeof *scores || data[0] != IRR_PINBALL_MESSAGE_SCORES) {
        return false;
    }
    memcpy(scores, data + 1, sizeof *scores);
    return true;
}

/* The stand-in writes the block's length itself, so a partner cannot overrun the game's buffer. */
bool irr_pinball_guard_incoming(void *guard, const uint8_t *data, size_t size,
                                irr_refusal_t *refusal)
{
    (void)guard;
    irr_pinball_scores_t scores;
    if (irr_pinball_read_scores(data, size, &scores)) {
        const char *fault = irr_pinball_check_scores(&scores);
        return !fault || irr_refuse(refusal, "%s", fault);
    }
    return data[0] >= IRR_PINBALL_MESSAGE_EXTENSION ||
           (data[0] == IRR_PINBALL_MESSAGE_HERE && size == 1) ||
           irr_refuse(refusal, "a message that is no part of Pinball (type %02X, %zu bytes)",
                      data[0], size);
}

void irr_pinball_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                         size_t size)
{
    (void)state;
    irr_pinball_scores_t scores;
    if (irr_referee_send(referee, !side, data, size) &&
        irr_pinball_read_scores(data, size, &scores)) {
        irr_referee_show(referee, side,
                         (irr_unit_t){.kind = "block",
                                      .data = data + 1,
                                      .size = sizeof scores,
                                      .describe = irr_pinball_describe_scores});
    }
}
