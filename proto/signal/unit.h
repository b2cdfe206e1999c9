/* A decoded unit, and its description for people. */
#pragma once

#include "proto/base/base.h"

typedef struct irr_unit irr_unit_t;
typedef struct irr_description irr_description_t;

/* Everything a unit points to is valid only during the call that delivers it. */
struct irr_unit {
    int64_t start_ns, end_ns; /* its first rising edge and its last edge */
    uint8_t side;
    const char *protocol, *kind;
    const uint8_t *data;
    size_t size;
    const char *error; /* why it is damaged or refused; NULL if it is good */
    /* Describing costs more than decoding, so it is done only for a unit that someone reads. */
    void (*describe)(const irr_unit_t *unit, irr_description_t *description);
    const void *context; /* for `describe` */
};

typedef struct {
    void (*deliver)(void *user, const irr_unit_t *unit);
    void *user;
} irr_unit_sink_t;

static inline void irr_deliver_unit(const irr_unit_sink_t *sink, const irr_unit_t *unit)
{
    sink->deliver(sink->user, unit);
}

/* Appends to the unit's "meaning": a short phrase such as "KRIS offers a decoration". */
IRR_PRINTF(2, 3) void irr_describe(irr_description_t *description, const char *format, ...);
/* These add a field to its JSON. Text is UTF-8. */
void irr_describe_int(irr_description_t *description, const char *key, int64_t value);
void irr_describe_bool(irr_description_t *description, const char *key, bool value);
void irr_describe_text(irr_description_t *description, const char *key, const char *text);
void irr_describe_hex(irr_description_t *description, const char *key, const uint8_t *data,
                      size_t size);

/* Takes the fields of a unit, one by one. */
typedef struct {
    void (*integer)(void *user, const char *key, int64_t value);
    void (*boolean)(void *user, const char *key, bool value);
    void (*text)(void *user, const char *key, const char *text);
    void *user;
} irr_field_sink_t;

/* Gives the sink every field, with the `seat` that saw the unit unless that is IRRELAY_NO_SEAT. */
void irr_unit_fields(const irr_unit_t *unit, int seat, const irr_field_sink_t *sink);
