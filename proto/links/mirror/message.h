/* The payloads of the mirror link's channel. See docs/protocols/mirror.md. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/links/endpoint_half.h"

/* It changes with anything that would make two machines run differently, such as a tick's length.
 */
#define IRR_MIRROR_VERSION 1
#define IRR_MIRROR_PIECE_BYTES ((size_t)16 * 1024)
#define IRR_MIRROR_MAX_LIST 128
#define IRR_MIRROR_LEAD_UNITS_A_TICK 256

typedef enum {
    IRR_MIRROR_GAME = 1,
    IRR_MIRROR_READINESS = 2,
    IRR_MIRROR_SETUP = 3,
    IRR_MIRROR_BUTTONS = 4,
    IRR_MIRROR_STOP = 5,
} irr_mirror_kind_t;

typedef enum {
    IRR_MIRROR_SILENT = 0, /* the seat has not said yet; never sent */
    IRR_MIRROR_READY = 1,
    IRR_MIRROR_LACKS_GAME = 2,
    IRR_MIRROR_IS_PLAYING = 3, /* its user has yet to allow the restart */
    IRR_MIRROR_REFUSES = 4,
} irr_mirror_readiness_t;

typedef enum {
    IRR_MIRROR_LEAVING = 0,
    IRR_MIRROR_OUT_OF_PATIENCE = 1,
    IRR_MIRROR_FAILED = 2,
    IRR_MIRROR_DIFFERS = 3,
} irr_mirror_cause_t;

typedef struct {
    uint64_t version, hash;
    char emulator[IRR_MAX_EMULATOR_BYTES + 1], title[IRR_MAX_GAME_BYTES + 1];
} irr_mirror_game_t;

/* The next bytes of a setup. */
typedef struct {
    size_t whole_bytes, size;
    const uint8_t *bytes;
} irr_mirror_piece_t;

typedef struct {
    size_t count;
    uint64_t items[IRR_MIRROR_MAX_LIST];
} irr_mirror_list_t;

/* How far a seat has got. Each of the two lists goes on from its last message's. */
typedef struct {
    int64_t tick;          /* the one that it is about to run */
    int64_t round_trip_ms; /* to the relay */
    /* By console: how far that tick usually lies beyond the last that it has heard of there. */
    int64_t leads[IRRELAY_MAX_SEATS];
    irr_mirror_list_t inputs; /* one for each of its console's video frames */
    irr_mirror_list_t hashes; /* one for each confirmed tick */
} irr_mirror_progress_t;

typedef struct {
    uint8_t kind; /* an irr_mirror_kind_t, or a later one that is to be ignored */
    union {
        irr_mirror_game_t game;
        uint8_t readiness; /* a later value counts as a refusal */
        irr_mirror_piece_t piece;
        irr_mirror_progress_t progress;
        uint8_t cause; /* of a STOP */
    };
} irr_mirror_message_t;

/* A piece points into `payload`. Returns false if the message is malformed. */
bool irr_mirror_read(irr_mirror_message_t *message, irr_reader_t payload);
void irr_mirror_write(irr_writer_t *payload, const irr_mirror_message_t *message);
/* Returns false if there is no room, or its line is backed up. */
bool irr_mirror_send(const irr_link_host_t *host, const irr_mirror_message_t *message);
