/* Whole exchanges between the console models, to make seeds of. */
#pragma once

#include "tests/fuzz/fuzz.h"

typedef struct {
    void (*begin)(const irr_protocol_t *protocol, uint8_t abilities);
    /* An envelope on its way to the referee from `side`, or with `past_referee` from it to `side`.
     * The time is that side's console's. */
    void (*envelope)(int side, int64_t time_ns, const uint8_t *bytes, size_t size);
    /* That side's console switched its LED. May be NULL. */
    void (*light)(int side, int64_t time_ns);
    void (*end)(void);
    bool past_referee;
} exchange_sink_t;

void exchanges_record(const exchange_sink_t *sink);
