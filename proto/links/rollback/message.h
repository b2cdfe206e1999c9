/* The rollback link's one message, as docs/develop/rollback.md describes it. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/links/rollback/timeline.h"

#define IRR_ROLLBACK_MAX_CHANGES 2048
#define IRR_ROLLBACK_MAX_MESSAGE_BYTES (128 + IRR_ROLLBACK_MAX_CHANGES * 21)

/* Where a seat stands. */
typedef struct {
    uint64_t number; /* of this message, from 1 */
    bool paused;
    uint8_t heeded;                   /* the seats whose signals it listens to */
    uint64_t acks[IRRELAY_MAX_SEATS]; /* the last message of each that `now_ns` allows for */
    int64_t now_ns;                   /* its signal is complete before this time, so far */
    int64_t final_ns;                 /* and before this one for good */
} irr_standing_t;

typedef struct {
    irr_standing_t standing;
    /* `changes` replace the sender's signal from this time on; IRR_NEVER leaves it alone. */
    int64_t rewrite_ns;
    size_t count;
    const irr_change_t *changes;
} irr_rollback_message_t;

void irr_rollback_encode(irr_writer_t *writer, const irr_rollback_message_t *message);
/* Keeps the changes in `storage`. Returns 0, IRRELAY_ERROR_VERSION or IRRELAY_ERROR_MALFORMED. */
int irr_rollback_decode(const void *data, size_t size, irr_rollback_message_t *message,
                        irr_change_t storage[IRR_ROLLBACK_MAX_CHANGES]);
