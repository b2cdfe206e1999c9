/* The frames of serial.h: SLIP's escapes around a payload and its CRC. */
#pragma once

#include "proto/base/base.h"
#include "proto/dongle/serial.h"

#define IRR_FRAME_MAX_BYTES 512 /* of a payload and its CRC */
#define IRR_FRAME_LINE_BYTES(payload_size) (2 * ((payload_size) + 2) + 1)

/* Writes at most IRR_FRAME_LINE_BYTES(size) to `line`, and returns how many. */
size_t irr_frame_encode(const uint8_t *payload, size_t size, uint8_t *line);

/* All zeros is ready for a first frame. */
typedef struct {
    uint8_t bytes[IRR_FRAME_MAX_BYTES];
    size_t size;
    bool escaped, damaged;
} irr_frame_reader_t;

/* Takes the line's next byte. If that ends an undamaged frame, returns the size of its payload,
 * which is in `bytes` until the next call. Otherwise returns 0. */
size_t irr_frame_read(irr_frame_reader_t *reader, uint8_t byte);
