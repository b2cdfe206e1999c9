/* Puts a WebSocket message back together from the pieces in which it arrives. */
#pragma once

#include "proto/base/bytes.h"

/* A zeroed assembler is ready. */
typedef struct {
    uint8_t *bytes;
    size_t capacity, size;
} irr_assembler_t;

/* Returns 1 with the whole message, valid until the next call; 0 if more must come; or
 * IRRELAY_ERROR_TOO_BIG or _NO_MEMORY. A message that comes in one piece is not copied. */
int irr_assemble(irr_assembler_t *assembler, const void *piece, size_t size, bool last,
                 size_t max_size, irr_reader_t *message);
/* Also makes it ready again. */
void irr_assembler_free(irr_assembler_t *assembler);
