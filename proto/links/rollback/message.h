/* The rollback link's one message, as docs/develop/rollback.md describes it. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/links/timeline.h"

#define IRR_ROLLBACK_MAX_CHANGES 2048
#define IRR_ROLLBACK_MAX_HEAD_BYTES 128
#define IRR_ROLLBACK_MAX_CHANGE_BYTES 21
#define IRR_ROLLBACK_MAX_MESSAGE_BYTES \
    (IRR_ROLLBACK_MAX_HEAD_BYTES + IRR_ROLLBACK_MAX_CHANGES * IRR_ROLLBACK_MAX_CHANGE_BYTES)

/* What every message says about its sender. */
typedef struct {
    uint64_t number; /* of this message, from 1 */
    bool paused;
    uint8_t present;                  /* the other seats whose signals it uses */
    uint64_t acks[IRRELAY_MAX_SEATS]; /* the last message of each that it has acted on */
    int64_t now_ns;   /* its signal is complete before this time, unless it rewinds */
    int64_t final_ns; /* its signal before this time will never change */
} irr_seat_summary_t;

typedef struct {
    irr_seat_summary_t summary;
    /* `changes` replace the sender's signal from this time on; IRR_NEVER leaves it alone. */
    int64_t rewrite_ns;
    size_t count;
    const irr_change_t *changes;
} irr_rollback_message_t;

void irr_rollback_encode(irr_writer_t *writer, const irr_rollback_message_t *message);
/* Keeps the changes in `storage`. Returns 0, IRRELAY_ERROR_VERSION or IRRELAY_ERROR_MALFORMED. */
int irr_rollback_decode(const void *data, size_t size, irr_rollback_message_t *message,
                        irr_change_t storage[IRR_ROLLBACK_MAX_CHANGES]);
/* Whether it is a message that leaves its sender's signal as it was. It reads only the head. */
bool irr_rollback_is_only_time(const uint8_t *data, size_t size);
