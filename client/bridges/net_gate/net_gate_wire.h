/* Net Gate, GBE+'s way of taking chips over TCP: three bytes up to version 1.9, and since then an
 * HTTP POST with the id in four bytes. */
#pragma once

#include "proto/base/base.h"

#define NET_GATE_REQUEST_BYTES 11
#define NET_GATE_MAX_HEADER_BYTES 8192

/* Writes a request that is both forms at once. */
void net_gate_write(uint16_t chip, uint8_t request[NET_GATE_REQUEST_BYTES]);

typedef enum {
    NET_GATE_MORE,
    NET_GATE_CHIP,      /* in three bytes, which get no answer; more of those may follow */
    NET_GATE_POSTED,    /* a chip, and the end of the request */
    NET_GATE_END,       /* of a request whose first three bytes were the chip */
    NET_GATE_PREFLIGHT, /* a browser asks whether it may post */
    NET_GATE_BAD,
} net_gate_result_t;

/* One connection's bytes, however they are split. Starts as all zeros. */
typedef struct {
    uint16_t chip;
    bool is_short, had_chip, in_body;
    size_t size;
    char header[NET_GATE_MAX_HEADER_BYTES + 1];
} net_gate_reader_t;

/* Stop after any result but MORE and CHIP. */
net_gate_result_t net_gate_read(net_gate_reader_t *reader, uint8_t byte);
