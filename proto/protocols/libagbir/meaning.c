#include "proto/protocols/libagbir/meaning.h"

#include <stdio.h>

void irr_agbir_describe(const irr_unit_t *unit, irr_description_t *description)
{
    const irr_agbir_context_t *context = unit->context;
    const irr_agbir_burst_t *burst = &context->reading->burst;
    if (context->reading->fault) {
        irr_describe(description, "a damaged packet");
        return;
    }
    int32_t rate = irr_agbir_bits_per_second[burst->speed];
    irr_describe_int(description, "bits_per_second", rate);
    if (burst->count == 0) {
        irr_describe(description, "connection pulse at %g kbit/s", rate / 1000.0);
    } else if (burst->count == 1) {
        const char *name =
            irr_agbir_status_names[irr_agbir_status_of(context->coding, burst->words[0])];
        irr_describe_text(description, "status", name);
        irr_describe(description, "status %s", name);
    } else {
        irr_describe_int(description, "class",
                         irr_agbir_header_class(context->coding, burst->words[0]));
        irr_describe_int(description, "halfwords", burst->count - 2);
        irr_describe(description, "packet of %d halfword%s at %g kbit/s", burst->count - 2,
                     burst->count == 3 ? "" : "s", rate / 1000.0);
    }
}

bool irr_agbir_name_error(const irr_agbir_coding_t *coding, const irr_agbir_reading_t *reading,
                          char *text, size_t size)
{
    const irr_agbir_burst_t *burst = &reading->burst;
    if (reading->fault) {
        static const char *const faults[] = {
            [IRR_AGBIR_BAD_PULSE] = "a pulse is missing or out of place",
            [IRR_AGBIR_TOO_SHORT] = "it breaks off",
            [IRR_AGBIR_TOO_LONG] = "it goes on beyond its header's size",
        };
        snprintf(text, size, "%s after %u halfwords", faults[reading->fault], burst->count);
        return true;
    }
    irr_agbir_status_t status =
        burst->count < 2 ? IRR_AGBIR_NORMAL : irr_agbir_check(coding, burst);
    if (status == IRR_AGBIR_CODE_ERR) {
        snprintf(text, size, "class %02X is not the profile's",
                 irr_agbir_header_class(coding, burst->words[0]));
    } else if (status == IRR_AGBIR_SUM_ERR) {
        snprintf(text, size, "checksum %04X instead of %04X", burst->words[burst->count - 1],
                 irr_agbir_sum(coding, burst));
    }
    return status != IRR_AGBIR_NORMAL;
}

const char *irr_agbir_unit_kind(const irr_agbir_reading_t *reading)
{
    if (reading->fault || reading->burst.count >= 2) {
        return "packet";
    }
    return reading->burst.count == 1 ? "status" : "connect";
}
