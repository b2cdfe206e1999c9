#include "proto/signal/unit.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_MEANING_BYTES 512

struct irr_description {
    const irr_field_sink_t *sink;
    char meaning[MAX_MEANING_BYTES];
};

void irr_describe(irr_description_t *description, const char *format, ...)
{
    size_t used = strlen(description->meaning);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(description->meaning + used, sizeof description->meaning - used, format, arguments);
    va_end(arguments);
}

void irr_describe_int(irr_description_t *description, const char *key, int64_t value)
{
    description->sink->integer(description->sink->user, key, value);
}

void irr_describe_bool(irr_description_t *description, const char *key, bool value)
{
    description->sink->boolean(description->sink->user, key, value);
}

void irr_describe_text(irr_description_t *description, const char *key, const char *text)
{
    description->sink->text(description->sink->user, key, text);
}

void irr_describe_hex(irr_description_t *description, const char *key, const uint8_t *data,
                      size_t size)
{
    static const char digits[] = "0123456789abcdef";
    char *hex = calloc(2 * size + 1, 1);
    if (!hex) {
        return;
    }
    for (size_t i = 0; i < size; i++) {
        hex[2 * i] = digits[data[i] >> 4];
        hex[2 * i + 1] = digits[data[i] & 0xF];
    }
    irr_describe_text(description, key, hex);
    free(hex);
}

static void describe_side(irr_description_t *description, const char *key, int side)
{
    irr_describe_text(description, key, (char[]){irr_side_letter(side), '\0'});
}

void irr_unit_fields(const irr_unit_t *unit, int seat, const irr_field_sink_t *sink)
{
    irr_description_t description = {.sink = sink};
    irr_describe_int(&description, "t_ns", unit->start_ns);
    irr_describe_int(&description, "end_ns", unit->end_ns);
    describe_side(&description, "side", unit->side);
    if (seat != IRRELAY_NO_SEAT) {
        describe_side(&description, "seat", seat);
    }
    irr_describe_text(&description, "protocol", unit->protocol);
    irr_describe_text(&description, "kind", unit->kind);
    irr_describe_hex(&description, "data", unit->data, unit->size);
    irr_describe_bool(&description, "ok", !unit->error);
    if (unit->error) {
        irr_describe_text(&description, "error", unit->error);
    }
    if (unit->describe) {
        unit->describe(unit, &description);
    }
    irr_describe_text(&description, "meaning",
                      description.meaning[0] ? description.meaning : unit->kind);
}
