/* Turns one side's light into units of the kinds `hello`, `block` and `status`. */
#pragma once

#include "proto/protocols/mystery_gift/coding.h"
#include "proto/protocols/mystery_gift/records.h"

/* No console waits this long for light or for darkness. */
#define IRR_GIFT_MAX_WAIT_NS (8500 * IRR_US)
/* At an ordinary pace no darkness inside a block is this long, and that after a hello is longer. */
#define IRR_GIFT_QUIET_NS (1300 * IRR_US)

typedef enum {
    IRR_GIFT_SEEKING, /* between units, or in pulses that may be a hello or the start of a frame */
    IRR_GIFT_HEADER,  /* or a status: the first byte tells */
    IRR_GIFT_DATA,
    IRR_GIFT_CHECKSUM,
    IRR_GIFT_SKIPPING, /* the rest of a damaged unit */
} irr_gift_reading_t;

typedef struct {
    int64_t rise_ns, fall_ns;
} irr_gift_light_t;

typedef struct {
    irr_unit_sink_t sink;
    uint8_t side;
    /* Set by whoever knows that a hello is next, to get it without waiting to see what follows. */
    bool expects_hello;
    int64_t deadline_ns; /* when to call irr_gift_reader_expire() if no edge comes, or IRR_NEVER */

    irr_gift_reading_t phase;
    int64_t rise_ns; /* of the light that is on, or IRR_NEVER */
    int64_t start_ns;
    irr_gift_light_t last, before_last;
    int loose;           /* while seeking: how many of those two are not yet explained */
    int pulses;          /* of this frame, so far */
    bool ordinary;       /* this frame has had a 1 at the ordinary pace */
    uint16_t bits;       /* the latest, lowest */
    uint8_t size, count; /* the data bytes announced, and those read */
    bool has_player;
    /* From here on, written before they are read. */
    irr_gift_name_t player;
    uint8_t data[IRR_GIFT_MAX_BLOCK_BYTES];
    char error[80];
} irr_gift_reader_t;

void irr_gift_reader_init(irr_gift_reader_t *reader, uint8_t side, irr_unit_sink_t sink);
/* Takes an edge that is no later than the deadline. */
void irr_gift_reader_edge(irr_gift_reader_t *reader, int64_t time_ns, bool on);
void irr_gift_reader_expire(irr_gift_reader_t *reader);
/* When the unfinished unit began, or IRR_NEVER. */
int64_t irr_gift_reader_open_since(const irr_gift_reader_t *reader);

/* For a reader's sink: whether the unit is a hello as a console sends it. */
bool irr_gift_is_ordinary_hello(const irr_gift_reader_t *reader, const irr_unit_t *unit);

/* A reader's units point to these. */
extern const char irr_gift_kind_hello[], irr_gift_kind_block[], irr_gift_kind_status[];
