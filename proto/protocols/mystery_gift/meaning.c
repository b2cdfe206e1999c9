#include "proto/protocols/mystery_gift/meaning.h"

#include "proto/protocols/mystery_gift/coding.h"
#include "proto/protocols/mystery_gift/records.h"

void irr_gift_describe_hello(const irr_unit_t *unit, irr_description_t *description)
{
    irr_describe(description, unit->error ? "damaged hello" : "hello");
}

void irr_gift_describe_reply(const irr_unit_t *unit, irr_description_t *description)
{
    (void)unit;
    irr_describe(description, "answers the hello");
}

void irr_gift_describe_status(const irr_unit_t *unit, irr_description_t *description)
{
    irr_describe(description, unit->error ? "refuses the block" : "accepts the block");
}

static void describe_region(irr_description_t *description, uint8_t region)
{
    const char *name = irr_gift_region_name(region);
    if (name) {
        irr_describe(description, "region: %s", name);
    } else {
        irr_describe(description, "region: %02X", region);
    }
}

static void describe_data(const irr_unit_t *unit, irr_description_t *description)
{
    const char *owner = unit->context ? unit->context : "";
    if (unit->size == 0) {
        irr_describe(description, "empty block");
    } else if (unit->size == 1 && irr_gift_layout_of_question(unit->data[0])) {
        irr_describe(description, unit->data[0] == irr_gift_sakura.question
                                      ? "Pocket Sakura's greeting"
                                      : "asks for the region");
    } else if (unit->size == 1 && irr_gift_region_name(unit->data[0])) {
        describe_region(description, unit->data[0]);
    } else if (!irr_gift_describe_record(description, unit, owner)) {
        irr_describe(description, "block of %zu byte%s", unit->size, unit->size == 1 ? "" : "s");
    }
}

static void describe_checksum(const irr_unit_t *unit, irr_description_t *description)
{
    irr_describe_int(description, "checksum", irr_gift_checksum(unit->data, unit->size));
}

void irr_gift_describe_block(const irr_unit_t *unit, irr_description_t *description)
{
    if (unit->error) {
        irr_describe(description, "damaged block");
    } else {
        describe_data(unit, description);
        describe_checksum(unit, description);
    }
}

void irr_gift_describe_answer(const irr_unit_t *unit, irr_description_t *description)
{
    describe_region(description, unit->data[0]);
    describe_checksum(unit, description);
}

const char *irr_gift_status_error(uint8_t status)
{
    switch (status) {
    case IRR_GIFT_STATUS_GOOD:
        return NULL;
    case IRR_GIFT_STATUS_GOOD | IRR_GIFT_STATUS_BAD_CHECKSUM:
        return "the receiver found a wrong checksum";
    case IRR_GIFT_STATUS_GOOD | IRR_GIFT_STATUS_TIMED_OUT:
        return "the receiver waited too long";
    case IRR_GIFT_STATUS_GOOD | IRR_GIFT_STATUS_BAD_CHECKSUM | IRR_GIFT_STATUS_TIMED_OUT:
        return "the receiver waited too long and found a wrong checksum";
    case IRR_GIFT_STATUS_CANCELLED:
        return "the receiver cancelled";
    default:
        return "the receiver's status is unknown";
    }
}
