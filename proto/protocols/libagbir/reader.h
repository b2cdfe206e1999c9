/* Turns one side's rising edges into bursts, at whichever speed they come. */
#pragma once

#include "proto/protocols/libagbir/coding.h"

/* Light that makes no sense is one burst until it pauses this long, which is more than a halfword
 * takes under any profile. So a packet is held whole even when the profile is wrong. */
#define IRR_AGBIR_QUIET_NS (900 * IRR_US)
/* The speed is chosen from this many intervals. */
#define IRR_AGBIR_HEAD_INTERVALS 16

typedef enum {
    IRR_AGBIR_WHOLE,
    IRR_AGBIR_BAD_PULSE, /* one fell where there is no cell, or a start pulse is missing */
    IRR_AGBIR_TOO_SHORT,
    IRR_AGBIR_TOO_LONG,
} irr_agbir_fault_t;

/* A burst as far as it could be read. */
typedef struct {
    irr_agbir_burst_t burst;
    uint8_t fault; /* an irr_agbir_fault_t */
    int64_t start_ns, last_rise_ns;
    int32_t misfit_permille; /* how far its first intervals are from whole cells, on average */

    float cells_per_ns;
    uint8_t group, cell; /* where the latest pulse fell within its halfword */
    uint16_t cells;      /* of that halfword */
} irr_agbir_reading_t;

/* Starts as all zeros. */
typedef struct {
    irr_agbir_reading_t reading; /* its words begin once the head is full */
    uint32_t pulses;
    int32_t head_ns[IRR_AGBIR_HEAD_INTERVALS];
} irr_agbir_reader_t;

/* Whether a burst has ended by `now_ns`; if so, it is moved into `reading`. Ask before each rise.
 * A stray pulse or two are dropped. */
bool irr_agbir_reader_poll(irr_agbir_reader_t *reader, const irr_agbir_coding_t *coding,
                           int64_t now_ns, irr_agbir_reading_t *reading);
void irr_agbir_reader_rise(irr_agbir_reader_t *reader, const irr_agbir_coding_t *coding,
                           int64_t time_ns);
/* When polling may next succeed, after it failed at `now_ns`, or IRR_NEVER. */
int64_t irr_agbir_reader_next_ns(const irr_agbir_reader_t *reader, const irr_agbir_coding_t *coding,
                                 int64_t now_ns);

/* The longest that one pulse of a burst can follow another, at the slowest speed. */
static inline int64_t irr_agbir_longest_interval_ns(const irr_agbir_coding_t *coding)
{
    const int64_t slow_cell_ns = 27 * IRR_US; /* 25 µs and a sensor's error */
    return coding->group_cells * slow_cell_ns;
}
