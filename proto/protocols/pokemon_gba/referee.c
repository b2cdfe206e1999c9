#include "proto/protocols/pokemon_gba/referee.h"

#include "proto/protocols/pokemon_gba/message.h"

void irr_gen3_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                      size_t size)
{
    irr_gen3_referee_t *self = state;
    irr_gen3_message_t message;
    if (!irr_referee_send(referee, !side, data, size) ||
        !irr_gen3_parse_message(data, size, &message)) {
        return;
    }
    irr_unit_t unit;
    if (message.kind == IRR_GEN3_MESSAGE_STARTED) {
        *self = (irr_gen3_referee_t){0};
        irr_referee_show(referee, side, irr_gen3_start_unit());
    } else if (message.kind == IRR_GEN3_MESSAGE_COMMAND &&
               irr_gen3_narrate(&self->narrators[side], &message.command, &unit)) {
        irr_referee_show(referee, side, unit);
    }
}
