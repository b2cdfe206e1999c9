/* Requests and answers, and the data frames that carry them between cartridges. */
#pragma once

#include "proto/signal/unit.h"

#define IRR_KISS_PREFIX "Hu"
#define IRR_KISS_PREFIX_BYTES 2
#define IRR_KISS_REGISTER_BYTES 8
#define IRR_KISS_MAX_BLOCK_BYTES 256
#define IRR_KISS_MAX_FRAMES \
    (IRR_KISS_PREFIX_BYTES + IRR_KISS_REGISTER_BYTES + IRR_KISS_MAX_BLOCK_BYTES + 2)
#define IRR_KISS_CARRY 0x10 /* in a status's F: it failed */

/* Offsets among the registers. Pairs are low byte first, and A is a request's command. */
enum {
    IRR_KISS_F,
    IRR_KISS_A,
    IRR_KISS_HL,
    IRR_KISS_DE = 4,
    IRR_KISS_C = 6,
    IRR_KISS_B
};

/* Offsets in a handle. Its key is a file's creator, title and icon; stale memory follows. */
enum {
    IRR_KISS_HANDLE_FLAGS = 9,
    IRR_KISS_HANDLE_CODE,
    IRR_KISS_HANDLE_KEY_SIZE,
    IRR_KISS_HANDLE_KEY,
};

typedef enum {
    IRR_KISS_CLOSE,
    IRR_KISS_QUERY,
    IRR_KISS_FIND,
    IRR_KISS_CREATE,
    IRR_KISS_SEEK,
    IRR_KISS_NEXT,
    IRR_KISS_DELETE,
    IRR_KISS_READ_FILE,
    IRR_KISS_READ_MEMORY,
    IRR_KISS_READ_RAM,
    IRR_KISS_WRITE_FILE,
    IRR_KISS_WRITE_MEMORY,
    IRR_KISS_WRITE_RAM,
} irr_kiss_command_t;

/* A request, or an answer with its status in `registers`. */
typedef struct {
    uint8_t registers[IRR_KISS_REGISTER_BYTES];
    uint8_t block[IRR_KISS_MAX_BLOCK_BYTES];
} irr_kiss_message_t;

/* What a message holds, which only the request's registers say. */
typedef struct {
    bool has_prefix, has_registers;
    size_t block_size;
    bool is_handle;
} irr_kiss_shape_t;

static inline uint16_t irr_kiss_pair(const uint8_t *bytes, size_t offset)
{
    return (uint16_t)(bytes[offset] | bytes[offset + 1] << 8);
}

irr_kiss_message_t irr_kiss_registers(uint8_t f, uint8_t a, uint16_t hl, uint16_t de, uint16_t bc);

irr_kiss_shape_t irr_kiss_request_shape(const uint8_t *request);
/* Empty if no answer comes, or only the echo of the block's checksum. */
irr_kiss_shape_t irr_kiss_answer_shape(const uint8_t *request);
bool irr_kiss_is_answered(const uint8_t *request);
bool irr_kiss_is_echoed(const uint8_t *request);

/* ---- Data frames ---- */

/* The byte that brings the sum of these to 0. */
uint8_t irr_kiss_checksum(const uint8_t *data, size_t size);
size_t irr_kiss_frame_count(irr_kiss_shape_t shape);
/* How many frames come before the block. */
size_t irr_kiss_block_offset(irr_kiss_shape_t shape);
size_t irr_kiss_to_frames(const irr_kiss_message_t *message, irr_kiss_shape_t shape,
                          uint8_t frames[IRR_KISS_MAX_FRAMES]);
/* Takes the first `count` frames, leaving the rest zero. Returns what is wrong with them, or NULL.
 */
const char *irr_kiss_from_frames(const uint8_t *frames, size_t count, irr_kiss_shape_t shape,
                                 irr_kiss_message_t *message);
