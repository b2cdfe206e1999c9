/* Writing to a socket that may be full. While the socket keeps up, nothing is allocated. */
#pragma once

#include "proto/base/base.h"

typedef struct {
    int socket;
    bool is_broken; /* from then on, all that is written is dropped */
    uint8_t *waiting;
    size_t waiting_bytes;
} outlet_t;

/* Keeps what the socket does not take. The caller should write no more until that has gone: an
 * outlet with more than 128 KiB waiting breaks. */
void outlet_write(outlet_t *outlet, const uint8_t *bytes, size_t size);
/* Tries again with what is waiting. */
void outlet_flush(outlet_t *outlet);
void outlet_break(outlet_t *outlet);
