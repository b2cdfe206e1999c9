#include "proto/protocols/chip_gate/meaning.h"

#include "proto/gate/models.h"
#include "proto/gate/reader.h"
#include "proto/protocols/chip_gate/chip_gate.h"

static void describe_gate(uint16_t kind, irr_description_t *description)
{
    const irr_gate_model_t *model = irr_gate_model(kind);
    if (model) {
        irr_describe_text(description, "gate", model->name);
    }
}

static void describe_change(const irr_unit_t *unit, irr_description_t *description)
{
    const irr_gate_change_t *change = unit->context;
    describe_gate(change->kind, description);
    irr_describe_int(description, "chip", change->chip);
    if (change->chip == IRR_GATE_EMPTY) {
        irr_describe(description, "the slot is empty");
    } else if (change->feeder && *change->feeder) {
        irr_describe_text(description, "feeder", change->feeder);
        irr_describe(description, "%s puts in chip %u", change->feeder, change->chip);
    } else {
        irr_describe(description, "chip %u is in the slot", change->chip);
    }
}

irr_unit_t irr_gate_change_unit(irr_gate_change_t *change, int side, int64_t start_ns,
                                int64_t end_ns)
{
    change->data[0] = (uint8_t)(change->chip >> 8);
    change->data[1] = (uint8_t)change->chip;
    return (irr_unit_t){
        .start_ns = start_ns,
        .end_ns = end_ns,
        .side = (uint8_t)side,
        .protocol = irr_chip_gate.name,
        .kind = "chip",
        .data = change->data,
        .size = sizeof change->data,
        .describe = describe_change,
        .context = change,
    };
}

void irr_gate_describe_loop(const irr_unit_t *unit, irr_description_t *description)
{
    const irr_gate_reader_t *reader = unit->context;
    describe_gate(reader->kind, description);
    irr_describe(description, unit->error ? "a broken loop of a %s" : "a %s is being polled",
                 irr_gate_model(reader->kind)->title);
}
