/* One run of irrelay-play: the front end of an endpoint, with its window, keys and files. */
#pragma once

#include "client/consoles/mirror/mirroring.h"
#include "client/join/join.h"
#include "client/play/gate.h"
#include "client/play/keys.h"
#include "client/play/window.h"

typedef struct {
    /* Filled in before session_open(). */
    join_t join;
    game_files_t game;
    window_t *window; /* NULL if headless */
    key_script_t script;
    gate_t gate;
    irr_profile_t profile;
    int64_t frame_limit; /* 0 for none */
    bool no_pause;

    irrelay_endpoint_t *endpoint;
    const irrelay_endpoint_status_t *status;
    mirroring_t mirroring;
    notice_t notice;
    console_frame_t last; /* the last committed frame's number, time and picture */
    bool has_joined, is_done;
    int64_t started_ns;     /* when the console was last switched on */
    int64_t last_commit_ns; /* when `last` was committed */
    int64_t not_waiting_ns; /* when it was last seen not to wait for a partner */
    bool was_trading;       /* at the last commit */
    bool was_running_on;    /* at the last step */
} session_t;

/* session.c. `config` has the patience, the seats wanted and the options. Returns an exit status,
 * having said what failed. */
int session_open(session_t *session, irrelay_endpoint_config_t config);
/* Plays until the user quits or the frames are up. Returns false if the room could not be joined.
 */
bool session_play(session_t *session);
/* Begins to leave the room, and runs the game for as long as an exchange still needs it. */
void session_stop_console(session_t *session);

/* status_line.c */
void session_show_status(session_t *session);

/* report.c. These return an exit status, having said what failed. */
int session_write_stats(const session_t *session, const char *path);
int session_write_screenshot(const session_t *session, const char *path);
