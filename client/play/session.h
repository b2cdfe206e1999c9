/* One run of irrelay-play: the parts of the player that links do not see. */
#pragma once

#include "client/join/join.h"
#include "client/play/game_files.h"
#include "client/play/keys.h"
#include "client/play/link.h"
#include "client/play/window.h"
#include "proto/protocols/decoder.h"

#define SESSION_TEXT_BYTES 256
#define CONVERSATION_GAP_NS IRR_SECOND
#define SESSION_NAME_BYTES 64
#define SESSION_MAX_ACCESSORIES 4

/* Edges without a long gap. */
typedef struct {
    uint64_t edges;
    int64_t first_ns, last_ns;     /* the console's time */
    int64_t seen_ns, committed_ns; /* on irrelay_now_ns() */
} exchange_t;

typedef struct {
    const accessory_class_t *class;
    void *self;
} accessory_t;

typedef struct {
    player_t player; /* first, so that the session is found from it */
    join_t join;
    window_t *window; /* NULL if headless */
    game_files_t game;
    key_script_t script;
    int64_t frame_limit; /* 0 for none */
    int64_t seats_wanted;
    bool failed;

    const link_class_t *link_class;
    void *link;
    irrelay_link_t room_link; /* what the relay has chosen */
    irrelay_link_t last_link; /* the last that was not alone */
    accessory_t accessories[SESSION_MAX_ACCESSORIES];
    size_t accessory_count;
    irr_decoder_t *listener;  /* finds the protocol of a game that its header does not give away */
    int64_t unknown_until_ns; /* the console's time until which its signal counts as unknown */
    char names[IRRELAY_MAX_SEATS][SESSION_NAME_BYTES]; /* as of the last word on the room */
    bool offline;

    void *state;           /* room for one */
    console_frame_t *last; /* the last committed frame's time and picture */
    uint64_t input, inputs_given;
    bool in_frame, stopping;

    bool paced;
    int64_t power_on_ns; /* when the console's time 0 is due */
    int64_t started_ns;

    char notice[SESSION_TEXT_BYTES];
    int64_t notice_until_ns;
    uint32_t waiting_for;
    int64_t waiting_since_ns, waited_ns;
    exchange_t exchange, largest_exchange;
    cJSON *link_stats;
} session_t;

/* room.c: which link runs, and the client's events. */
extern const link_class_t *const session_links[];            /* ended by NULL */
extern const accessory_class_t *const session_accessories[]; /* ended by NULL */
/* Opens the accessories, joins the room if there is one, and opens a link. Returns an exit status,
 * having said what failed. Call session_leave() either way. */
int session_enter(session_t *session);
/* Handles the events that come within `timeout_ms`; without a room, sleeps. */
void session_poll(session_t *session, int timeout_ms);
/* Whether --wait-for lets the console start. */
bool session_has_company(const session_t *session);
void session_leave(session_t *session);

/* report.c: what the user and the watchers are told. */
int64_t session_waited_ns(const session_t *session);
/* Moves the fields of `more` into `stats`, replacing those of the same name. Either may be NULL. */
cJSON *session_merge_stats(cJSON *stats, cJSON *more);
void session_show_status(session_t *session);
void session_report(const session_t *session);
/* These return an exit status, having said what failed. */
int session_write_stats(session_t *session, const char *path);
int session_write_screenshot(const session_t *session, const char *path);
