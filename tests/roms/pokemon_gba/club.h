/* A visit to the Cable Club as the Generation III games make it: the counter, the room, the trade
 * menu, the trade, and the menu again. It keeps their deadlines and buffers, and like them it
 * checks nothing that a partner sends. It runs in a test ROM and in the console models, so it uses
 * no library and does not divide. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define CLUB_COMMAND_WORDS 8
#define CLUB_QUEUE_ROUNDS 50
#define CLUB_BUFFER_BYTES 256
#define CLUB_POKEMON_BYTES 100

/* What one player's blocks hold. */
typedef struct {
    uint8_t player[60], card[100], party[600], mail[220], ribbons[40];
} club_records_t;

typedef enum {
    CLUB_NO_ERROR,
    CLUB_WRONG_CHECKSUM,
    CLUB_LATE_TRANSFER, /* a parent's round took over a frame, or a child got none for 11 */
    CLUB_QUEUE_FULL,
    CLUB_TIMED_OUT,
    CLUB_OVERFLOW, /* a block ran over its buffer, which a real game would not survive */
} club_error_t;

typedef struct {
    uint16_t size, filled;
    bool is_whole, has_barrier, has_closed;
    uint8_t bytes[CLUB_BUFFER_BYTES];
} club_buffer_t;

/* Zero it, and then set the first group. */
typedef struct {
    club_records_t own;
    uint16_t counter_link_type; /* 0 for a trade's */
    uint8_t stray_parts;        /* to send after the end of each menu block */
    bool ignores_overflow;

    club_records_t received;
    club_error_t error; /* the game stays on its error screen */
    uint8_t commits;
    bool is_done;

    /* The port. */
    enum {
        CLUB_CLOSED,
        CLUB_HANDSHAKE,
        CLUB_CONNECTED
    } state;
    bool is_parent, wants_start, has_sum;
    uint16_t word, sum;
    uint8_t players, transfer, silent_frames;
    uint16_t next_command[CLUB_COMMAND_WORDS], command[CLUB_COMMAND_WORDS];
    uint16_t queue[CLUB_QUEUE_ROUNDS + 1][2][CLUB_COMMAND_WORDS];
    uint8_t queue_first, queue_end, queued;

    /* The blocks. */
    club_buffer_t buffers[2];
    const uint8_t *prepared, *sending;
    uint16_t send_size, sent, send_delay;
    uint8_t choice[20];

    /* The script. */
    uint8_t step;
    uint16_t step_frames, connected_frames;
    bool has_acted;
} club_t;

/* At each vertical blank. `is_parent` is what the port says. Returns whether to start a transfer
 * of `word`. */
bool club_frame(club_t *club, bool is_parent);
/* At the end of a transfer. Returns whether to start another, 1.16 ms after the start of this. */
bool club_transfer(club_t *club, uint16_t parent_word, uint16_t child_word);
