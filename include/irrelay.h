/* libirrelay: Game Boy infrared and GBA link traffic over the internet.
 *
 * An emulator describes its console and opens an endpoint: see "Consoles" and "The endpoint", at
 * the end. That gives it every link and the guard. A program without a console opens a client,
 * calls irrelay_poll() from its main loop, and sends signals or messages itself.
 *
 * The client never calls you back: you poll it. Only a call that is given a time-out waits for the
 * network. A client or an endpoint belongs to one thread at a time. Times are in nanoseconds.
 *
 * Structs that you fill in begin with their size, and structs that the library owns are handed
 * out by pointer, so that both can gain fields at the end. Enums gain values: ignore events that
 * you do not know. irrelay_edge_t and irrelay_frame_t travel in arrays and never change.
 */
#ifndef IRRELAY_H
#define IRRELAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define IRRELAY_API __attribute__((visibility("default")))
#else
#define IRRELAY_API
#endif

#define IRRELAY_VERSION "0.2.0"
#define IRRELAY_MAX_SEATS 4
#define IRRELAY_NO_SEAT (-1)
#define IRRELAY_MAX_MESSAGE_BYTES 60000

/* The version of the library in use, which may be later than IRRELAY_VERSION. */
IRRELAY_API const char *irrelay_version(void);

/* ---- Errors ---- */

#define IRRELAY_ERRORS(X)                                                  \
    X(INVALID, -1, "invalid argument")                                     \
    X(NO_MEMORY, -2, "out of memory")                                      \
    X(URL, -3, "not a room's address, which is ws://HOST:PORT/r/NAME")     \
    X(RESOLVE, -4, "the relay's host name is unknown")                     \
    X(CONNECT, -5, "the relay cannot be reached")                          \
    X(TLS, -6, "the TLS handshake failed")                                 \
    X(HANDSHAKE, -7, "the server did not accept the WebSocket")            \
    X(TIMEOUT, -8, "timed out")                                            \
    X(BUSY, -9, "too much is waiting to be sent")                          \
    X(CLOSED, -10, "the connection is closed")                             \
    X(NOT_JOINED, -11, "the room has not been joined yet")                 \
    X(MALFORMED, -12, "malformed message")                                 \
    X(TOO_BIG, -13, "message too big")                                     \
    X(ORDER, -14, "message out of order")                                  \
    X(VERSION, -15, "the relay speaks another version of the wire format") \
    X(ROOM_FULL, -16, "the room is full")                                  \
    X(KEY, -17, "wrong or missing key")                                    \
    X(LIMIT, -18, "one of the relay's limits was reached")                 \
    X(SHUTDOWN, -19, "the relay is shutting down")                         \
    X(REFUSED, -20, "refused")                                             \
    X(REPLACED, -21, "another connection resumed this seat")               \
    X(FILE, -22, "a file cannot be read or written")                       \
    X(HOST, -23, "the emulator failed")                                    \
    X(CERTIFICATE, -24, "the relay's certificate was not accepted")        \
    X(SYSTEM, -25, "the system lacks something that the library needs")    \
    X(PLUGIN, -26,                                                         \
      "libwebsockets-evlib-uv is not installed, or a file in the working " \
      "directory has evlib_uv in its name and would be run in its place")

typedef enum {
    IRRELAY_OK = 0,
#define IRRELAY_ERROR_VALUE(name, value, text) IRRELAY_ERROR_##name = (value),
    IRRELAY_ERRORS(IRRELAY_ERROR_VALUE)
#undef IRRELAY_ERROR_VALUE
} irrelay_error_t;

/* A static description of any value that a function here returns. */
IRRELAY_API const char *irrelay_strerror(int error);

/* ---- Signals ---- */

/* An LED turning on or off. */
typedef struct {
    int64_t time_ns; /* 0 to 2^60 */
    uint8_t side;    /* whose LED, 0 (A) to 3 (D); a console uses the number of its seat */
    bool on;
} irrelay_edge_t;

typedef enum {
    IRRELAY_FRAME_MULTI16 = 0,  /* the words of the parent and three children; FFFF if absent */
    IRRELAY_FRAME_NORMAL32 = 1, /* the word sent and the word received, low halves first */
} irrelay_frame_kind_t;

/* One transfer on a GBA link cable. */
typedef struct {
    int64_t time_ns;
    uint16_t words[IRRELAY_MAX_SEATS];
    uint8_t kind; /* an irrelay_frame_kind_t */
} irrelay_frame_t;

/* The monotonic clock on which the library gives play-out times. */
IRRELAY_API int64_t irrelay_now_ns(void);

/* ---- Joining a room ---- */

typedef enum {
    IRRELAY_ROLE_SEAT = 0,
    IRRELAY_ROLE_WATCHER = 1,
    IRRELAY_ROLE_FEEDER = 2, /* puts chips into the room's gate, and takes no seat */
    IRRELAY_ROLE_MAKER = 3,  /* asks for a new private room and leaves; the URL needs no path */
} irrelay_role_t;

typedef enum {
    IRRELAY_LINK_NONE = 0, /* in a configuration: let the relay choose */
    IRRELAY_LINK_STREAM = 1,
    IRRELAY_LINK_STAND_IN = 2,
    IRRELAY_LINK_ROLLBACK = 3,
    IRRELAY_LINK_MIRROR = 4,
} irrelay_link_t;

/* What an endpoint can do. Every seat can use the stream link. */
typedef enum {
    IRRELAY_CAN_PAUSE = 1 << 0,    /* it can stop its console's time */
    IRRELAY_CAN_REWIND = 1 << 1,   /* it runs the rollback link */
    IRRELAY_CAN_INFRARED = 1 << 2, /* it sends or replays edges */
    IRRELAY_CAN_MULTI16 = 1 << 3,  /* it sends or replays frames */
    IRRELAY_CAN_GATE = 1 << 4,     /* it plays the room's gate to a console */
    IRRELAY_CAN_TRUST = 1 << 5,    /* its user does without the guard */
    IRRELAY_CAN_MIRROR = 1 << 6,   /* it runs the mirror link, if its user asks for that */
} irrelay_ability_t;

/* Zero is the default for every field but `size` and `url`. Strings are UTF-8 and are copied. */
typedef struct {
    size_t size;     /* sizeof(irrelay_config_t) */
    const char *url; /* ws:// or wss://HOST:PORT/r/NAME, with #key=KEY for a private room */
    irrelay_role_t role;
    const char *name;      /* shown to the others; 48 bytes are kept */
    const char *kind;      /* what this endpoint is: "emulator", "dongle", "file" */
    const char *game;      /* the cartridge's title, if known */
    const char *protocol;  /* the protocol that the game speaks, if known */
    const char *stand_ins; /* the protocols it has stand-ins for, separated by commas */
    uint32_t abilities;    /* irrelay_ability_t bits */
    irrelay_link_t link;   /* insist on this link */
    uint32_t seats;        /* bit n allows seat n; 0 allows any */
    const char *token;     /* the operator's token, where creating a room needs one */
    const char *ca_file;   /* trust these PEM certificates instead of the system's */
    const char *pin;       /* or only the certificate with this SHA-256 fingerprint, in hex */
    int join_timeout_ms;   /* for each attempt to join; default 10 s */
    int silence_ms;        /* a line that is silent for this long is dead; default 15 s */
    int reconnect_ms;      /* how long to keep trying after a drop; default 2 min; -1 never */
    uint32_t reserved;     /* 0 */
} irrelay_config_t;

typedef struct irrelay_client irrelay_client_t;

/* Starts to join; the outcome comes as IRRELAY_EVENT_JOINED or IRRELAY_EVENT_CLOSED.
 * Fails with IRRELAY_ERROR_INVALID, _URL, _FILE (`ca_file`), _SYSTEM or _NO_MEMORY, leaving
 * *client NULL. */
IRRELAY_API int irrelay_open(const irrelay_config_t *config, irrelay_client_t **client);

/* Gives up the seat and frees the client, which may be NULL. What the relay has not acknowledged
 * may be lost: call irrelay_leave() first if that matters. A host name is looked up on libuv's
 * thread pool, and a look-up that is under way is waited for. */
IRRELAY_API void irrelay_close(irrelay_client_t *client);

/* ---- Events ---- */

/* The kinds of message that the relay checks or forwards without cutting them into units. */
typedef enum {
    IRRELAY_CHANNEL_ROLLBACK = 0,
    IRRELAY_CHANNEL_STAND_IN = 1,
    IRRELAY_CHANNEL_GATE = 2, /* open on every link, and to feeders */
    IRRELAY_CHANNEL_MIRROR = 3,
} irrelay_channel_t;

typedef enum {
    /* In the room; an IRRELAY_EVENT_ROOM follows. Comes again if the relay lost our place, and
     * then nothing sent earlier is sure to have arrived. For a maker, `text` is the new room as
     * JSON. */
    IRRELAY_EVENT_JOINED = 1,
    /* irrelay_room() and irrelay_seat() have changed. With `restarted` the link begins afresh,
     * because it or its seats changed: abandon any exchange. */
    IRRELAY_EVENT_ROOM = 2,
    /* Whole units from `seat` to replay: `count` `edges` or `frames`, at times on
     * irrelay_now_ns(). They never overlap earlier ones from that seat, and edges end dark. */
    IRRELAY_EVENT_EDGES = 3,
    IRRELAY_EVENT_FRAMES = 4,
    /* `count` bytes of `data` on `channel`, from `seat` or, with IRRELAY_NO_SEAT, the relay. */
    IRRELAY_EVENT_MESSAGE = 5,
    /* `text` is a sentence for the user; `error` is 0 unless it reports a failure. */
    IRRELAY_EVENT_NOTICE = 6,
    /* The line dropped, as `error` and `text` say, and the library is reconnecting. Keep
     * sending: after IRRELAY_EVENT_RESUMED nothing has been lost or repeated. */
    IRRELAY_EVENT_OFFLINE = 7,
    IRRELAY_EVENT_RESUMED = 8,
    /* The last event. `error` is the cause; `text` names the step that failed and what to do. */
    IRRELAY_EVENT_CLOSED = 9,
    /* For watchers: `text` is a decoded unit, or the room's figures, as a JSON object. */
    IRRELAY_EVENT_UNIT = 10,
    IRRELAY_EVENT_STATUS = 11,
    /* For watchers: the `edges` or `frames` that `seat` saw, on the room's clock. */
    IRRELAY_EVENT_TRACE = 12,
} irrelay_event_type_t;

typedef struct {
    irrelay_event_type_t type;
    int seat;
    int error;
    bool restarted;
    irrelay_channel_t channel;
    const char *text; /* never NULL; free of control characters */
    const uint8_t *data;
    const irrelay_edge_t *edges;
    const irrelay_frame_t *frames;
    size_t count;
    int64_t late_ns;  /* how far the units were put off because they missed their time */
    int64_t stamp_ns; /* the relay's clock when it sent this */
} irrelay_event_t;

/* Does the network's work and returns 1 with the next event, 0 if none came within `timeout_ms`
 * (0 never waits, -1 waits for ever), or IRRELAY_ERROR_CLOSED after the last event. The event is
 * valid until the next irrelay_poll() or irrelay_close(). Call this every few seconds at least,
 * also while paused, or the relay takes the line for dead. */
IRRELAY_API int irrelay_poll(irrelay_client_t *client, const irrelay_event_t **event,
                             int timeout_ms);

/* To wait in a loop of your own: once irrelay_poll() has returned 0, sleep until this descriptor
 * is readable or irrelay_timeout_ms() has passed (-1 is for ever). Sending changes the time-out. */
IRRELAY_API int irrelay_descriptor(const irrelay_client_t *client);
IRRELAY_API int irrelay_timeout_ms(const irrelay_client_t *client);

/* ---- The room, as of the last event polled ---- */

typedef struct {
    int seat; /* ours, or IRRELAY_NO_SEAT */
    irrelay_link_t link;
    const char *protocol; /* of the stand-in link; otherwise "" */
    const char *reason;   /* why this link, or why none */
    uint32_t seats;       /* bit n is set if seat n is taken */
    uint32_t watchers;
} irrelay_room_t;

typedef struct {
    const char *name, *kind, *game, *protocol; /* "" if not given */
    uint32_t abilities;
    bool offline; /* its line dropped, and the relay is keeping its place */
} irrelay_seat_t;

/* The relay's measurements of our line, all 0 until `samples` is not. */
typedef struct {
    uint32_t samples;
    int64_t round_trip_ns;
    int64_t jitter_ns;   /* how far the slower round trips lie above the fastest */
    int64_t offset_ns;   /* our clock less the relay's */
    int64_t drift_ppb;   /* how much faster our clock runs */
    size_t unsent_bytes; /* sent by us and not yet acknowledged */
} irrelay_stats_t;

/* These point into the client. irrelay_seat() gives NULL for an empty seat. */
IRRELAY_API const irrelay_room_t *irrelay_room(const irrelay_client_t *client);
IRRELAY_API const irrelay_seat_t *irrelay_seat(const irrelay_client_t *client, int seat);
IRRELAY_API const irrelay_stats_t *irrelay_stats(irrelay_client_t *client);
/* "none", "stream", "stand-in", "rollback" or "mirror". */
IRRELAY_API const char *irrelay_link_name(irrelay_link_t link);

/* ---- Sending ----
 *
 * These copy their arguments and write at once if the line allows. They return 0, or send nothing
 * and return IRRELAY_ERROR_NOT_JOINED, _CLOSED, _INVALID, _ORDER (time went backwards), _TOO_BIG
 * or _BUSY (4 MiB await acknowledgement: poll, and try again).
 */

/* Sends our signal on the stream link. Times are on any clock that keeps pace with real time.
 * `until_ns` promises that no edge before it is still to come. The relay learns from it that a
 * unit has ended, so keep calling, with no edges, about once a video frame; the library drops
 * the calls that tell nothing new. */
IRRELAY_API int irrelay_send_edges(irrelay_client_t *client, const irrelay_edge_t *edges,
                                   size_t count, int64_t until_ns);
IRRELAY_API int irrelay_send_frames(irrelay_client_t *client, const irrelay_frame_t *frames,
                                    size_t count, int64_t until_ns);

/* Sends up to IRRELAY_MAX_MESSAGE_BYTES to the other seats, in order. Outside the gate channel,
 * a message that crosses a restart of the link is dropped. */
IRRELAY_API int irrelay_send_message(irrelay_client_t *client, irrelay_channel_t channel,
                                     const void *data, size_t size);

/* Shows watchers what our console sent and saw on the other links, all sides in order of time.
 * On the rollback and mirror links the lowest seat traces what is committed; on the stand-in link
 * each seat traces while irrelay_room() has watchers. A trace is skipped when the line is backed
 * up. */
IRRELAY_API int irrelay_trace_edges(irrelay_client_t *client, const irrelay_edge_t *edges,
                                    size_t count, int64_t until_ns);
IRRELAY_API int irrelay_trace_frames(irrelay_client_t *client, const irrelay_frame_t *frames,
                                     size_t count, int64_t until_ns);

/* Says which protocol our game turned out to speak, so that the relay chooses the link again. */
IRRELAY_API int irrelay_announce(irrelay_client_t *client, const char *protocol);

typedef struct {
    size_t size;          /* sizeof(irrelay_report_t) */
    uint64_t rollbacks;   /* in all */
    int64_t waited_ns;    /* in all */
    uint32_t waiting_for; /* bit n is set while we wait for seat n */
    uint32_t reserved;    /* 0 */
} irrelay_report_t;

/* Gives watchers our figures. A few times a second is plenty. */
IRRELAY_API int irrelay_report(irrelay_client_t *client, const irrelay_report_t *report);

/* Waits until the relay has acknowledged everything; events stay queued for irrelay_poll().
 * Returns 0, IRRELAY_ERROR_TIMEOUT, or IRRELAY_ERROR_CLOSED if some of it never will be. */
IRRELAY_API int irrelay_flush(irrelay_client_t *client, int timeout_ms);
/* The same, and gives up the seat, so that the others hear at once that we have gone. Nothing can
 * be sent afterwards. */
IRRELAY_API int irrelay_leave(irrelay_client_t *client, int timeout_ms);

/* ---- The rollback link ----
 *
 * The engine runs your console ahead on the guess that the partners' signals stay as they are, and
 * rewinds it when they did not. It does no I/O and reads no clock. Make one whenever the room
 * restarts on IRRELAY_LINK_ROLLBACK, and give it the messages of IRRELAY_CHANNEL_ROLLBACK.
 *
 * The engine alone has no guard, so a partner can write to the save of a game that needs one. An
 * endpoint runs this link too, and asks its user first.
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
    int64_t sensor_fade_ns; /* after how long it takes steady light for darkness; 3 ms suits, 0 is
                               never */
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
 * NULL. It may call `run` and `commit`, but sends nothing. The console is left at the end of the
 * last frame committed. */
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

/* ---- Protocols ---- */

/* The name of each protocol that the library knows, such as "mystery-gift". NULL past the last. */
IRRELAY_API const char *irrelay_protocol_name(size_t index);
/* Its title for people, such as "Mystery Gift". NULL if the name is unknown. */
IRRELAY_API const char *irrelay_protocol_title(const char *name);
/* Whether it lets a partner write to the save, unless the link has a guard. */
IRRELAY_API bool irrelay_protocol_needs_guard(const char *name);
/* The name of the protocol that a game speaks, or NULL if its header is not known. The first
 * IRRELAY_ROM_HEADER_BYTES of the ROM are enough. */
#define IRRELAY_ROM_HEADER_BYTES 0x150
IRRELAY_API const char *irrelay_protocol_of_rom(const uint8_t *rom, size_t size);

/* ---- Consoles ----
 *
 * A console is a Game Boy or a GBA, emulated or real. Its times are on its own clock, which starts
 * at 0 or later. The endpoint runs an emulator through `run`, and so sets its pace, pauses it and
 * rewinds it. A console without `run` keeps its own pace, as a real one does.
 */

/* Where a console's infrared port and link cable are plugged in. The endpoint owns it. */
typedef struct irrelay_port irrelay_port_t;

/* Zero is the default for every field but `size` and `abilities`. */
typedef struct {
    size_t size; /* sizeof(irrelay_console_t) */
    void *user;  /* for the functions below */
    /* IRRELAY_CAN_INFRARED and _MULTI16. _PAUSE needs `run`. _REWIND needs _PAUSE, `save` and
     * `restore`, and that the same state, input and answers from the port give the same run. */
    uint32_t abilities;
    uint32_t reserved; /* 0 */
    /* The ROM or its header, which tells the game's protocol. It is read only on opening. Without
     * it the protocol is found from the game's first signal, and the guard begins only then. */
    const uint8_t *rom;
    size_t rom_size;
    int64_t sensor_tail_ns; /* how long the sensor stays lit after the light; 20 us suits */
    /* After how long it takes steady light for darkness: 3 ms suits a Game Boy Color, and 0, which
     * is never, a cartridge's sensor. */
    int64_t sensor_fade_ns;

    /* Runs, unseen and unheard, until a video frame ends or the console's time has reached
     * irrelay_port_until_ns(). Returns whether a video frame ended. */
    bool (*run)(void *user, irrelay_port_t *port);
    int64_t (*time_ns)(void *user); /* needed with `run` */
    /* Takes the buttons for the video frame that is about to be run. 0 must be no button: the
     * endpoint gives that at the end of an exchange, when a key could split the two games. */
    void (*set_input)(void *user, uint64_t input);

    /* A state is aligned as by malloc(), and may be taken after any `run`. It holds the console's
     * time, input and battery, and the picture and sound of the present video frame. */
    size_t state_bytes;
    void (*save)(void *user, void *state);
    void (*restore)(void *user, const void *state);

    /* For an emulator that wants to be told what the sensor shows, and does not call
     * irrelay_port_sense(). It is then run an instruction at a time, and told before each. */
    void (*show_light)(void *user, bool lit);
    /* Optional with `show_light`: whether the game has the sensor switched on. While it has not,
     * the console need not wait for a partner's light. */
    bool (*is_listening)(void *user);
} irrelay_console_t;

/* The console's side of the port. Times never go back, except by `restore`. */

/* Any call below may bring this forward, so look at it again after each. */
IRRELAY_API int64_t irrelay_port_until_ns(const irrelay_port_t *port);
/* For a console without `run`, at least once a video frame: its time has reached `time_ns`. */
IRRELAY_API void irrelay_port_advance(irrelay_port_t *port, int64_t time_ns);

/* The game has switched the LED. A call that changes nothing is ignored. */
IRRELAY_API void irrelay_port_led(irrelay_port_t *port, int64_t time_ns, bool on);
/* The game reads the sensor: whether it shows light. It never sees its own LED. */
IRRELAY_API bool irrelay_port_sense(irrelay_port_t *port, int64_t time_ns);
/* The same without `sensor_fade_ns`: for a second sensor that never fades, or for ambient light. */
IRRELAY_API bool irrelay_port_sense_unfaded(irrelay_port_t *port, int64_t time_ns);
/* For a sensor that interrupts: when light first rises after `after_ns`, which is now, and no later
 * than `until_ns`, or INT64_MAX. Ask about IRRELAY_MAX_LOOK_AHEAD_NS at most, a GBA's scanline. */
#define IRRELAY_MAX_LOOK_AHEAD_NS 74000
IRRELAY_API int64_t irrelay_port_next_rise(irrelay_port_t *port, int64_t after_ns,
                                           int64_t until_ns);

/* Whether another console is the Multi16 cable's parent. */
IRRELAY_API bool irrelay_port_is_child(const irrelay_port_t *port);
/* What the console presents to the cable from now on. */
IRRELAY_API void irrelay_port_offer(irrelay_port_t *port, int64_t time_ns,
                                    const irrelay_offer_t *offer);
/* The game reads the SD bit: whether every other console is in Multi16 mode. */
IRRELAY_API bool irrelay_port_others_ready(irrelay_port_t *port, int64_t time_ns);
/* The parent starts a transfer of the word that it offers, and learns what the others send. */
IRRELAY_API void irrelay_port_start_transfer(irrelay_port_t *port, int64_t time_ns, uint8_t baud,
                                             irrelay_transfer_t *transfer);
/* A child in Multi16 mode asks, once a scanline, for the first transfer that began at or after
 * `from_ns` and before `time_ns`, which is now. */
IRRELAY_API bool irrelay_port_next_transfer(irrelay_port_t *port, int64_t from_ns, int64_t time_ns,
                                            irrelay_transfer_t *transfer);

/* The serial cable joins two consoles: Game Boys, or GBAs in Normal mode. One drives the clock, and
 * the two words change places whole, at the time of their last bit. */

/* What a console presents to the serial cable. Never changes. */
typedef struct {
    uint32_t word;   /* that it would send */
    bool is_waiting; /* it has started a transfer on the partner's clock */
    bool is_out_low; /* a GBA's SO line */
} irrelay_serial_offer_t;

/* Whether the serial cable leads to a partner. Only the mirror link carries it. */
IRRELAY_API bool irrelay_port_has_serial(const irrelay_port_t *port);
/* Offer again after each word that was received, and after each change. */
IRRELAY_API void irrelay_port_serial_offer(irrelay_port_t *port, int64_t time_ns,
                                           const irrelay_serial_offer_t *offer);
/* Our clock has sent the last bit of `word`. Returns the partner's, or all ones. */
IRRELAY_API uint32_t irrelay_port_serial_swap(irrelay_port_t *port, int64_t time_ns, uint32_t word);
/* A waiting console asks whether a word has come, at least once in the time of the shortest. */
IRRELAY_API bool irrelay_port_serial_receive(irrelay_port_t *port, int64_t time_ns, uint32_t *word);
/* A GBA reads SI, which is its partner's SO. */
IRRELAY_API bool irrelay_port_serial_is_in_low(irrelay_port_t *port, int64_t time_ns);

/* ---- The mirror link ----
 *
 * Every machine runs every seat's console, and only the input crosses the network. So the endpoint
 * has to make a console for each partner, and to switch yours on afresh. Both are made from a
 * "setup": bytes of your own design that hold the save, the time of day, and all else on which a
 * run depends. The same setup and input must give the same run on every machine.
 *
 * The partners receive the setup, and no guard is possible. The link is used only when every seat
 * insists on IRRELAY_LINK_MIRROR and gives trust.
 */

#define IRRELAY_MAX_SETUP_BYTES ((size_t)256 * 1024)

/* Every field is needed, but `user` and `one_off_bits` may be 0. Your console must rewind. */
typedef struct {
    size_t size; /* sizeof(irrelay_mirror_t) */
    void *user;  /* for the functions below, but for `hash` */
    /* Your emulator and its revision, in at most 64 bytes. All seats must give the same. */
    const char *emulator;
    uint64_t game;         /* a hash of the ROM */
    uint64_t button_bits;  /* those of an input that are buttons */
    uint64_t one_off_bits; /* those that last one video frame, and are never guessed to repeat */

    bool (*has_game)(void *user, uint64_t game);
    /* Writes the setup for your console's present save, and returns its size, or 0 on failure. */
    size_t (*write_setup)(void *user, uint8_t setup[IRRELAY_MAX_SETUP_BYTES]);
    /* Switches on a partner's console. Its setup may be hostile, and must never reach the disk.
     * Returns NULL, or what is wrong. The console's picture and sound are not used. */
    const char *(*open_partner)(void *user, uint64_t game, const uint8_t *setup, size_t size,
                                irrelay_console_t *console);
    void (*close_partner)(void *user, const irrelay_console_t *console);
    /* Switches your console off, and on again from its own setup. Returns the `user` that its
     * irrelay_console_t has from now on, or NULL if that failed and nothing has changed. Video
     * frames are counted from 0 again. */
    void *(*restart)(void *user, const uint8_t *setup, size_t size);
    /* Of the memory, registers and battery in a state of the console with this `user`. */
    uint64_t (*hash)(void *console_user, const void *state);
} irrelay_mirror_t;

typedef enum {
    IRRELAY_MIRROR_OFF = 0,
    IRRELAY_MIRROR_SUGGESTED = 1, /* the room's link is too slow for the game, or lacks its cable */
    IRRELAY_MIRROR_NEEDS_CONSENT = 2, /* a seat has asked for it, and our user has not agreed */
    IRRELAY_MIRROR_NEEDS_GAME = 3,    /* `has_game` is false for a partner's; it is asked again */
    IRRELAY_MIRROR_NEEDS_RESTART = 4, /* see irrelay_endpoint_allow_restart() */
    IRRELAY_MIRROR_STARTING = 5,      /* we are ready, and wait for the others */
    IRRELAY_MIRROR_RUNNING = 6,
    /* A seat is gone. All consoles run on, fast and with no buttons, to finish an exchange. */
    IRRELAY_MIRROR_RUNNING_ON = 7,
} irrelay_mirror_state_t;

/* ---- The endpoint ----
 *
 * An endpoint sits in a seat for one console. It follows the room, runs whichever link the room is
 * on, and keeps the guard between a partner and the game unless its user trusts them. It calls you
 * back only from irrelay_endpoint_step(), _trust(), _leave() and _close(), and from the port's
 * functions. A callback may read the status and call irrelay_endpoint_pause(), and no other
 * function of the endpoint.
 */

/* What a sentence for the user is about. Treat a topic that you do not know as news. */
typedef enum {
    IRRELAY_TOPIC_NEWS = 0,   /* what to press, how an exchange ended, what went wrong: show it */
    IRRELAY_TOPIC_LOG = 1,    /* what the status tells as well: for a terminal or a log */
    IRRELAY_TOPIC_TRUST = 2,  /* the guard stopped something: add how your user can give trust */
    IRRELAY_TOPIC_MIRROR = 3, /* add how your user can ask for the mirror link */
    IRRELAY_TOPIC_PARTNERS_GAME = 4, /* add how your user can give you its ROM */
    IRRELAY_TOPIC_RESTART = 5,       /* add how your user can allow the restart */
} irrelay_topic_t;

typedef enum {
    /* For a console that cannot pause, on a short line: drags out the stand-in's signal to win
     * time for the network. */
    IRRELAY_OPTION_SLOW_TALK = 1 << 0,
    IRRELAY_OPTION_FULL_SPEED = 1 << 1, /* without a room, run as fast as the machine can */
} irrelay_option_t;

/* Zero is the default for every field but `size`. Everything is copied. */
typedef struct {
    size_t size; /* sizeof(irrelay_endpoint_config_t) */
    /* NULL to play alone. The endpoint fills in `stand_ins`, the console's abilities and, unless
     * it is given, `protocol`. IRRELAY_CAN_TRUST says that the user has given trust already. */
    const irrelay_config_t *room;
    const irrelay_console_t *console; /* NULL for a member that only follows the room */
    int64_t patience_ns;              /* how long a partner may hold up the game; default 10 s */
    uint32_t seats_wanted;            /* the console starts once this many seats are taken */
    uint32_t options;                 /* irrelay_option_t bits */

    void *user; /* for the functions below */
    /* The buttons for the video frame that follows `frames` finished ones. It is asked once for
     * each, and a replay reuses the answer. */
    uint64_t (*input)(void *user, uint64_t frames);
    /* A video frame is final: show it, play it and save it. `state` is the console's at the end of
     * that frame, or NULL if it has no `save`. The console itself may be further on. */
    void (*commit)(void *user, const void *state);
    void (*say)(void *user, irrelay_topic_t topic, const char *sentence);
    /* Each of the client's events, once the endpoint has acted on it. */
    void (*event)(void *user, const irrelay_event_t *event);
    /* With this, `commit` only has to save, and each video frame is shown and played here. The
     * mirror link shows a frame before it is final. `is_corrected` says that the frames before this
     * one have been run again with other input, so its sound may not follow on. */
    void (*show)(void *user, const void *state, bool is_corrected);
    const irrelay_mirror_t *mirror; /* NULL to do without that link */
} irrelay_endpoint_config_t;

typedef enum {
    IRRELAY_STATE_ALONE = 0, /* there is no room, or no longer */
    IRRELAY_STATE_JOINING = 1,
    IRRELAY_STATE_JOINED = 2,
    IRRELAY_STATE_OFFLINE = 3, /* the line dropped, and the endpoint is reconnecting */
    IRRELAY_STATE_LEAVING = 4,
} irrelay_state_t;

typedef struct {
    irrelay_state_t state;
    int error;            /* why the room was lost, or 0 */
    irrelay_link_t link;  /* that the console is on, which may not be the room's */
    const char *protocol; /* that the game is known to speak, or "" */
    bool is_started;      /* `seats_wanted` has been reached */
    bool is_paused;       /* by irrelay_endpoint_pause() */
    bool is_trusting;
    /* Only a link without a guard joins these seats, and the game can be harmed. Ask your user,
     * and give the answer to irrelay_endpoint_trust(). */
    bool asks_for_trust;
    bool is_exchanging;   /* a stand-in is in the middle of an exchange */
    bool is_finishing;    /* after irrelay_endpoint_leave(), the console still runs to end one */
    uint32_t waiting_for; /* bit n is set while the console stands still for seat n */
    uint32_t exchanges, failed_exchanges; /* that stand-ins have ended */
    uint64_t rollbacks;
    int64_t waited_ns; /* for partners, in all */

    irrelay_mirror_state_t mirror;
    uint32_t input_delay_frames; /* that the mirror link last added */
    const char *missing_game;    /* its title, with IRRELAY_MIRROR_NEEDS_GAME; otherwise "" */
    /* The mirror link's machines have run differently. Write no save from now on. */
    bool must_not_save;
} irrelay_endpoint_status_t;

typedef struct irrelay_endpoint irrelay_endpoint_t;

/* Starts to join. Fails as irrelay_open() does, leaving *endpoint NULL. */
IRRELAY_API int irrelay_endpoint_open(const irrelay_endpoint_config_t *config,
                                      irrelay_endpoint_t **endpoint);
/* Calls off any exchange, leaves the console in a committed state, gives up the seat and frees the
 * endpoint, which may be NULL. */
IRRELAY_API void irrelay_endpoint_close(irrelay_endpoint_t *endpoint);

/* Does the network's work and runs the console for a few video frames at most. It never waits.
 * Returns when to call it again, on irrelay_now_ns(); a message from the relay is a reason to call
 * it sooner. Keep stepping while paused. */
IRRELAY_API int64_t irrelay_endpoint_step(irrelay_endpoint_t *endpoint);
/* Sleeps until `until_ns` or the next message. In a loop of your own, wait on the client's
 * irrelay_descriptor() instead. */
IRRELAY_API void irrelay_endpoint_wait(irrelay_endpoint_t *endpoint, int64_t until_ns);

/* Stops or resumes the console's time. Its partners wait for as long as their patience lasts. At
 * the end of an exchange the console first runs on until its game has saved. */
IRRELAY_API void irrelay_endpoint_pause(irrelay_endpoint_t *endpoint, bool paused);
/* Whether the user does without the guard. A change calls off any exchange. */
IRRELAY_API void irrelay_endpoint_trust(irrelay_endpoint_t *endpoint, bool trusts);
/* Insists on this link from now on, or with IRRELAY_LINK_NONE lets the relay choose. Returns 0 or
 * IRRELAY_ERROR_INVALID. */
IRRELAY_API int irrelay_endpoint_choose_link(irrelay_endpoint_t *endpoint, irrelay_link_t link);
/* The user has saved, and agrees that the mirror link may restart the game. That holds until they
 * next press a button. A game in its first 10 s, or with no button pressed yet, needs no asking. */
IRRELAY_API void irrelay_endpoint_allow_restart(irrelay_endpoint_t *endpoint);
/* Stops the console for good and says goodbye. Step until the state is IRRELAY_STATE_ALONE, so
 * that the relay has everything and the others hear at once that we have gone. During an
 * exchange the console first runs on, to finish it or call it off on both sides, so write the save
 * once `is_finishing` is false. That takes up to 5 s, or on the mirror link up to 80 s. */
IRRELAY_API void irrelay_endpoint_leave(irrelay_endpoint_t *endpoint);

/* These point into the endpoint. The client is for looking at the room and for the gate's channel:
 * do not poll or close it. It is NULL while the state is IRRELAY_STATE_ALONE. */
IRRELAY_API const irrelay_endpoint_status_t *
irrelay_endpoint_status(const irrelay_endpoint_t *endpoint);
IRRELAY_API irrelay_client_t *irrelay_endpoint_client(const irrelay_endpoint_t *endpoint);
IRRELAY_API irrelay_port_t *irrelay_endpoint_port(irrelay_endpoint_t *endpoint);

#ifdef __cplusplus
}
#endif

#endif
