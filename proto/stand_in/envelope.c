#include "proto/stand_in/envelope.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool irr_envelope_open(const uint8_t *data, size_t size, irr_envelope_t *envelope)
{
    if (size < IRR_ENVELOPE_HEADER_BYTES || size > IRR_MAX_ENVELOPE_BYTES) {
        return false;
    }
    *envelope = (irr_envelope_t){data[0], data[1], data + IRR_ENVELOPE_HEADER_BYTES,
                                 size - IRR_ENVELOPE_HEADER_BYTES};
    return envelope->size > 0 || envelope->kind != IRR_ENVELOPE_MESSAGE;
}

size_t irr_envelope_seal(irr_envelope_t envelope, uint8_t data[IRR_MAX_ENVELOPE_BYTES])
{
    size_t size = (size_t)irr_min((int64_t)envelope.size, IRR_MAX_STAND_IN_MESSAGE_BYTES);
    data[0] = envelope.kind;
    data[1] = envelope.attempt;
    if (size > 0) {
        memcpy(data + IRR_ENVELOPE_HEADER_BYTES, envelope.body, size);
    }
    return IRR_ENVELOPE_HEADER_BYTES + size;
}

void irr_envelope_sentence(const irr_envelope_t *envelope, char text[IRR_MAX_SENTENCE_BYTES])
{
    size_t size = (size_t)irr_min((int64_t)envelope->size, IRR_MAX_SENTENCE_BYTES - 1);
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = envelope->body[i];
        text[i] = (char)(byte >= ' ' && byte <= '~' ? byte : '?');
    }
    text[size] = '\0';
}

bool irr_refuse(irr_refusal_t *refusal, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(refusal->text, sizeof refusal->text, format, arguments);
    va_end(arguments);
    return false;
}

bool irr_guard_passes(const irr_stand_in_class_t *stand_in, void *guard, const uint8_t *data,
                      size_t size, irr_refusal_t *refusal)
{
    irr_refusal_t operation = {"a message"};
    return !stand_in->guard_incoming || stand_in->guard_incoming(guard, data, size, &operation) ||
           irr_refuse(refusal, IRR_REFUSAL_PREFIX "%.160s.", operation.text);
}
