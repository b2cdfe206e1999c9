#include "proto/protocols/gb_kiss/referee.h"

#include "proto/protocols/gb_kiss/meaning.h"
#include "proto/protocols/gb_kiss/message.h"

#include <string.h>

typedef struct {
    const irr_kiss_referee_t *referee;
    const irr_kiss_message_t *message;
} context_t;

static void describe_progress(irr_description_t *description, const irr_kiss_conversation_t *file)
{
    char title[IRR_KISS_TITLE_TEXT_BYTES];
    irr_kiss_title(file->key, file->key_size, title);
    irr_describe_text(description, "file", title);
    irr_describe_int(description, "sent", (int64_t)file->filled);
    irr_describe_int(description, "size", (int64_t)file->size);
    if (file->stage == IRR_KISS_COMPLETE) {
        irr_describe(description, "has sent all of the file %s", title);
    } else {
        irr_describe(description, "sends the file %s: %zu of %zu bytes", title, file->filled,
                     file->size);
    }
}

static void describe_request(const irr_unit_t *unit, irr_description_t *description)
{
    const context_t *context = unit->context;
    const irr_kiss_conversation_t *conversation = &context->referee->conversation;
    const char *program = irr_kiss_program_name(conversation);
    if (program) {
        irr_describe_text(description, "program", program);
    }
    if (program && conversation->stage == IRR_KISS_UNKNOWN) {
        irr_describe(description, "looks for %s", program);
    } else if (program && context->message->registers[IRR_KISS_A] == IRR_KISS_WRITE_FILE) {
        describe_progress(description, conversation);
    } else {
        irr_kiss_describe_request(description, context->message);
    }
}

static void describe_answer(const irr_unit_t *unit, irr_description_t *description)
{
    const context_t *context = unit->context;
    irr_kiss_describe_answer(description, context->referee->asked, context->message);
}

static void show(const irr_kiss_referee_t *self, irr_referee_t *referee, int side,
                 const irr_kiss_message_t *message, irr_kiss_shape_t shape)
{
    uint8_t frames[IRR_KISS_MAX_FRAMES];
    irr_referee_show(referee, side,
                     (irr_unit_t){
                         .kind = "message",
                         .data = frames,
                         .size = irr_kiss_to_frames(message, shape, frames),
                         .describe = shape.has_prefix ? describe_request : describe_answer,
                         .context = &(context_t){self, message},
                     });
}

void irr_kiss_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                      size_t size)
{
    irr_kiss_referee_t *self = state;
    irr_kiss_conversation_t *conversation = &self->conversation;
    irr_kiss_message_t message;
    bool is_request = irr_kiss_request_from_wire(data, size, &message);
    if (is_request && self->is_open && side != self->caller) {
        irr_referee_fail(referee, IRR_KISS_BOTH_SEND);
    }
    if (!irr_referee_send(referee, !side, data, size)) {
        return;
    }
    if (is_request) {
        irr_refusal_t ignored;
        irr_kiss_follow_request(conversation, &message, data[0] == IRR_KISS_WIRE_ONE_WAY, &ignored);
        bool closes = message.registers[IRR_KISS_A] == IRR_KISS_CLOSE && !conversation->program;
        self->is_open = !closes && conversation->stage != IRR_KISS_COMPLETE;
        self->caller = side;
        memcpy(self->asked, message.registers, sizeof self->asked);
        show(self, referee, side, &message, irr_kiss_request_shape(self->asked));
    } else if (side != self->caller &&
               irr_kiss_answer_from_wire(data, size, self->asked, &message)) {
        irr_kiss_follow_answer(conversation, &message);
        show(self, referee, side, &message, irr_kiss_answer_shape(self->asked));
    }
}
