/* The rollback link, for an emulator that can save and restore its state. */
#ifndef IRRELAY_ROLLBACK_H
#define IRRELAY_ROLLBACK_H

#include "irrelay.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The rollback link ----
 *
 * The engine runs your console ahead on the guess that the partners' signals stay as they are, and
 * rewinds it when they did not. It does no I/O and reads no clock. Make one whenever the room
 * restarts on IRRELAY_LINK_ROLLBACK, and give it the messages of IRRELAY_CHANNEL_ROLLBACK.
 *
 * Your console must be deterministic: the same state, input and answers give the same run. Its
 * times are on its own clock; the "shared" time of all seats is that plus `offset_ns`.
 */

/* What a GBA presents to a Multi16 cable until further notice. Never changes. */
typedef struct {
    bool ready;    /* the port is in Multi16 mode */
    uint16_t word; /* SIOMLT_SEND */
    /* 0, or a gate follows this console in the chain. The engine only carries the value, from which
     * every console works out the gate's next word. */
    uint64_t gate;
} irrelay_offer_t;

/* A Multi16 transfer. The seats form a chain in their order, each followed by its gate while there
 * is room, and the lowest is the parent. Never changes. */
typedef struct {
    int64_t start_ns;
    uint8_t baud;                      /* 0 to 3, as in SIOCNT */
    uint8_t units;                     /* in the chain, gates included: 1 to 4 */
    uint8_t position;                  /* ours; 0 is the parent */
    uint16_t words[IRRELAY_MAX_SEATS]; /* by position; FFFF if absent, not ready or a gate */
    uint64_t gates[IRRELAY_MAX_SEATS]; /* by position; 0 unless a gate is there */
} irrelay_transfer_t;

typedef struct {
    size_t size; /* sizeof(irrelay_rollback_config_t) */
    int seat;    /* ours, and all that are taken, as in irrelay_room_t */
    uint32_t seats;
    int64_t time_ns; /* the console's, now */
    size_t state_bytes;
    int64_t sensor_tail_ns; /* how long the sensor stays lit after the light; 20 us suits */
    int64_t sensor_fade_ns; /* after how long it takes steady light for darkness; 0 never */
    int64_t patience_ns;    /* until a seat that holds us up turns into darkness; 0 is 10 s */

    void *user;
    /* A state holds the picture, the sound and the battery of the frame that has just ended. */
    void (*save)(void *user, void *state);
    void (*restore)(void *user, const void *state);
    /* The buttons for a frame that has never been run. A replay reuses the answer. */
    uint64_t (*input)(void *user);
    /* Runs to the end of the video frame, unseen and unheard, and returns the console's time. */
    int64_t (*run)(void *user, uint64_t input);
    /* The frame that ended in `state` is final: show it, play it and save it. */
    void (*commit)(void *user, const void *state);
    /* Sends to all other seats, in order. Unless it returns 0, it is tried again later. */
    int (*send)(void *user, const void *data, size_t size);
    /* Optional: every seat's final edges, and the final transfers, in order of shared time. */
    void (*edge)(void *user, const irrelay_edge_t *edge);
    void (*transfer)(void *user, const irrelay_transfer_t *transfer);
} irrelay_rollback_config_t;

typedef struct {
    uint64_t rollbacks;
    uint64_t frames_run; /* replays included */
    uint64_t too_late;   /* corrections that came after we had given up waiting for them */
    int64_t offset_ns;   /* shared time less the console's; it grows when we skip idle time */
    int64_t horizon_ns;  /* every seat's signal is final before this shared time */
    int64_t round_trip_ns;
    /* Bit n stands for seat n. */
    uint32_t waiting_for; /* the console stands still because of these */
    uint32_t paused;
    uint32_t dark; /* these outlasted our patience, and count as absent until they are back */
} irrelay_rollback_status_t;

typedef struct irrelay_rollback irrelay_rollback_t;

/* Saves the console's present state as the first. Fails with IRRELAY_ERROR_INVALID or _NO_MEMORY,
 * leaving *rollback NULL. It holds a state for each frame that is not final, 255 at most. */
IRRELAY_API int irrelay_rollback_new(const irrelay_rollback_config_t *config,
                                     irrelay_rollback_t **rollback);
/* Makes the best of what has arrived, commits every frame, and frees the engine, which may be
 * NULL. It sends nothing. The console is left at the end of the last frame committed. */
IRRELAY_API void irrelay_rollback_free(irrelay_rollback_t *rollback);

/* Takes a message from another seat. One that fails, with IRRELAY_ERROR_INVALID, _MALFORMED,
 * _VERSION, _ORDER or _NO_MEMORY, is ignored, and that seat turns into darkness in time. */
IRRELAY_API int irrelay_rollback_receive(irrelay_rollback_t *rollback, int seat, const void *data,
                                         size_t size);

/* Does a frame's work at most, at the pace of the clock that `now_ns` is on. Call it again at
 * `*next_ns`, or as soon as a message has come. After IRRELAY_ERROR_NO_MEMORY, or _HOST if the
 * console's time went backwards, the engine can only be freed. */
IRRELAY_API int irrelay_rollback_advance(irrelay_rollback_t *rollback, int64_t now_ns,
                                         int64_t *next_ns);
/* Stops or resumes the console's time. Keep advancing, so that the partners know. */
IRRELAY_API void irrelay_rollback_pause(irrelay_rollback_t *rollback, bool paused);
/* Points into the engine. */
IRRELAY_API const irrelay_rollback_status_t *
irrelay_rollback_status(const irrelay_rollback_t *rollback);

/* The console's side. Call these from `run`, with the console's time. If the LED is on or there is
 * an offer when the engine is made, say so before the first advance. */

IRRELAY_API void irrelay_rollback_led(irrelay_rollback_t *rollback, int64_t time_ns, bool on);
/* Whether the sensor shows light. It never sees its own LED. */
IRRELAY_API bool irrelay_rollback_sense(irrelay_rollback_t *rollback, int64_t time_ns);
/* For a sensor that interrupts: when light first rose at or after `from_ns` and before `to_ns`, or
 * INT64_MAX. The span lies within the last 20 ms. */
IRRELAY_API int64_t irrelay_rollback_next_rise(irrelay_rollback_t *rollback, int64_t time_ns,
                                               int64_t from_ns, int64_t to_ns);

IRRELAY_API void irrelay_rollback_offer(irrelay_rollback_t *rollback, int64_t time_ns,
                                        const irrelay_offer_t *offer);
/* Whether every other console is in Multi16 mode. */
IRRELAY_API bool irrelay_rollback_ready(irrelay_rollback_t *rollback, int64_t time_ns);
/* The parent starts a transfer of `word`, and learns what the others send. */
IRRELAY_API void irrelay_rollback_start(irrelay_rollback_t *rollback, int64_t time_ns, uint8_t baud,
                                        uint16_t word, irrelay_transfer_t *transfer);
/* A child in Multi16 mode asks, once a scanline, for the first transfer that began at or after
 * `from_ns` and before now. */
IRRELAY_API bool irrelay_rollback_next_transfer(irrelay_rollback_t *rollback, int64_t time_ns,
                                                int64_t from_ns, irrelay_transfer_t *transfer);

#ifdef __cplusplus
}
#endif

#endif
