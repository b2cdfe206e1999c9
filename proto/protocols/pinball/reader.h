/* Turns one side's light into units of the kinds `call`, `reply`, `block` and `status`. */
#pragma once

#include "proto/protocols/pinball/coding.h"
#include "proto/signal/unit.h"

typedef enum {
    IRR_PINBALL_BETWEEN_UNITS,
    IRR_PINBALL_HEADER, /* or a call, a reply or a status: its first pulses tell */
    IRR_PINBALL_DATA,
    IRR_PINBALL_CHECKSUM,
    IRR_PINBALL_SKIPPING, /* the rest of a damaged unit */
} irr_pinball_reading_t;

typedef struct {
    irr_unit_sink_t sink;
    uint8_t side;
    irr_pinball_reading_t phase;
    int64_t rise_ns; /* of the light that is on, or IRR_NEVER */
    int64_t start_ns, last_rise_ns, last_fall_ns;
    int pulses;          /* of this frame, so far */
    uint16_t bits;       /* the latest, lowest */
    uint8_t size, count; /* the data bytes announced, and those read */
    const char *error;   /* while skipping */
    uint8_t data[UINT8_MAX];
} irr_pinball_reader_t;

void irr_pinball_reader_init(irr_pinball_reader_t *reader, uint8_t side, irr_unit_sink_t sink);
void irr_pinball_reader_edge(irr_pinball_reader_t *reader, int64_t time_ns, bool on);
/* No edge comes before `until_ns`. */
void irr_pinball_reader_advance(irr_pinball_reader_t *reader, int64_t until_ns);
/* When the unfinished unit began, or IRR_NEVER. */
int64_t irr_pinball_reader_open_since(const irr_pinball_reader_t *reader);

/* A reader's units point to these. */
extern const char irr_pinball_kind_call[], irr_pinball_kind_block[], irr_pinball_kind_status[];
