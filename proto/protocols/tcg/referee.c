#include "proto/protocols/tcg/referee.h"

#include "proto/protocols/tcg/message.h"

typedef struct {
    const irr_tcg_transaction_t *transaction;
    const char *from, *to;
} context_t;

static void describe_opening(const irr_unit_t *unit, irr_description_t *description)
{
    (void)unit;
    irr_describe(description, "presses A, and leads");
}

static void describe_command(const irr_unit_t *unit, irr_description_t *description)
{
    irr_tcg_describe_command(description, unit->data);
}

static void describe_data(const irr_unit_t *unit, irr_description_t *description)
{
    const context_t *context = unit->context;
    if (context->from[0] && context->to[0]) {
        irr_describe_text(description, "from", context->from);
        irr_describe_text(description, "to", context->to);
        irr_describe(description, "%s sends %s ", context->from, context->to);
    } else {
        irr_describe(description, "sends ");
    }
    irr_tcg_describe_data(description, context->transaction->command, context->transaction->data);
}

static void show(irr_tcg_referee_t *state, irr_referee_t *referee, int side, uint8_t kind,
                 const irr_tcg_transaction_t *transaction)
{
    const uint8_t *command = transaction->command;
    irr_unit_t unit = {.kind = "command",
                       .data = command,
                       .size = IRR_TCG_COMMAND_BYTES,
                       .describe = describe_command};
    context_t context = {transaction, state->names[side], state->names[!side]};
    if (kind == IRR_TCG_MESSAGE_DATA || irr_tcg_operation(command) == IRR_TCG_WRITE) {
        unit = (irr_unit_t){.kind = "data",
                            .data = transaction->data,
                            .size = irr_tcg_count(command),
                            .describe = describe_data,
                            .context = &context};
    }
    irr_referee_show(referee, side, unit);
}

void irr_tcg_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                     size_t size)
{
    irr_tcg_referee_t *self = state;
    /* The other's opening is on its way to this side, which learns from it that it follows. */
    if (self->is_open && side != self->leader && data[0] != IRR_TCG_MESSAGE_DATA) {
        return;
    }
    irr_tcg_transaction_t transaction;
    if (!irr_referee_send(referee, !side, data, size)) {
        return;
    }
    if (data[0] == IRR_TCG_MESSAGE_OPEN) {
        *self = (irr_tcg_referee_t){.is_open = true, .leader = side};
        irr_referee_show(referee, side,
                         (irr_unit_t){.kind = "probe", .describe = describe_opening});
    } else if (irr_tcg_parse_message(data, size, &transaction)) {
        irr_tcg_purpose_t purpose = irr_tcg_purpose(transaction.command);
        if (purpose == IRR_TCG_WRITE_NAME || purpose == IRR_TCG_READ_NAME) {
            irr_tcg_player_name(transaction.data, self->names[side]);
        }
        if (purpose == IRR_TCG_WRITE_VERDICT || purpose == IRR_TCG_WRITE_DECK ||
            purpose == IRR_TCG_CLOSING) {
            self->is_open = false;
        }
        show(self, referee, side, data[0], &transaction);
    }
}
