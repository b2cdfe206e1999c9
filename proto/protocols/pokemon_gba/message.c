#include "proto/protocols/pokemon_gba/message.h"

#include "proto/base/bytes.h"

size_t irr_gen3_write_message(const irr_gen3_message_t *message,
                              uint8_t data[IRR_GEN3_MAX_MESSAGE_BYTES])
{
    data[0] = message->kind;
    if (message->kind != IRR_GEN3_MESSAGE_COMMAND) {
        return 1;
    }
    data[1] = message->pause_rounds;
    irr_gen3_command_bytes(&message->command, data + 2);
    return IRR_GEN3_MAX_MESSAGE_BYTES;
}

bool irr_gen3_parse_message(const uint8_t *data, size_t size, irr_gen3_message_t *message)
{
    irr_reader_t reader = irr_reader(data, size);
    *message = (irr_gen3_message_t){.kind = irr_read_u8(&reader)};
    if (message->kind == IRR_GEN3_MESSAGE_COMMAND) {
        message->pause_rounds = irr_read_u8(&reader);
        for (int i = 0; i < IRR_GEN3_COMMAND_WORDS; i++) {
            message->command.words[i] = irr_read_u16(&reader);
        }
    }
    return !reader.failed && irr_unread(&reader) == 0 && message->kind >= IRR_GEN3_MESSAGE_OPENED &&
           message->kind <= IRR_GEN3_MESSAGE_COMMAND &&
           message->pause_rounds <= IRR_GEN3_MAX_PAUSE_ROUNDS;
}
