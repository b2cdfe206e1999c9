#include "client/play/session.h"

#include "client/play/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MAX_SLEEP_NS (10 * IRR_MS)
#define MAX_DRAW_GAP_NS (2 * IRR_VIDEO_FRAME_NS)

/* ---- The endpoint's calls ---- */

static uint64_t give_input(void *user, uint64_t frames)
{
    session_t *session = user;
    bool shares_cable = irrelay_endpoint_port(session->endpoint)->wiring.start_transfer != NULL;
    uint64_t input = key_script_keys(&session->script, frames);
    if (session->window) {
        input |= window_keys(session->window);
    }
    return input | gate_input(&session->gate, shares_cable);
}

/* A trade over the cable that only one side commits destroys a Pokémon, and a copy can undo that.
 */
static void keep_save_if_trade_begins(session_t *session)
{
    const irr_protocol_t *protocol = irr_protocol_named(session->status->protocol);
    bool is_trading =
        session->status->is_exchanging && protocol && protocol->medium == IRR_MEDIUM_CABLE;
    if (is_trading && !session->was_trading && session->game.save) {
        save_file_keep_before_trade(session->game.save);
    }
    session->was_trading = is_trading;
}

static void save_game(session_t *session, const void *state)
{
    if (session->status->must_not_save) {
        return;
    }
    keep_save_if_trade_begins(session);
    const char *news = game_files_commit(&session->game, state);
    if (news) {
        notice_say(&session->notice, "%s", news);
    }
}

static void commit(void *user, const void *state)
{
    session_t *session = user;
    const console_frame_t *frame = state;
    const console_t *console = session->game.console;
    if (session->is_done) {
        /* An exchange that the partner commits to has to be saved here too. */
        irrelay_link_t link = session->status->link;
        if (link == IRRELAY_LINK_STAND_IN || link == IRRELAY_LINK_MIRROR) {
            save_game(session, state);
        }
        return;
    }
    if (session->frame_limit > 0 && frame->number >= (uint64_t)session->frame_limit) {
        session->is_done = true;
        irrelay_endpoint_pause(session->endpoint, true);
    }
    session->last_commit_ns = irrelay_now_ns();
    session->last.number = frame->number;
    session->last.time_ns = frame->time_ns;
    memcpy(session->last.pixels, frame->pixels,
           sizeof frame->pixels[0] * (size_t)(console->width * console->height));
    gate_commit(&session->gate, state);
    save_game(session, state);
}

static void show(void *user, const void *state, bool is_corrected)
{
    session_t *session = user;
    if (!session->window || session->is_done) {
        return;
    }
    window_take_picture(session->window, state);
    if (session->status->mirror != IRRELAY_MIRROR_RUNNING_ON) {
        window_play_sound(session->window, state, is_corrected);
    }
}

/* What the user can do about an endpoint's sentence. It is often "". */
static const char *advice_on(const session_t *session, irrelay_topic_t topic)
{
    switch (topic) {
    case IRRELAY_TOPIC_MIRROR:
        return " To use it, everyone starts with --link mirror --trust.";
    case IRRELAY_TOPIC_PARTNERS_GAME:
        return " Start again, and give it with --partner-rom.";
    case IRRELAY_TOPIC_RESTART:
        return session->window ? " Then press Ctrl+R to restart." : " Then quit and start again.";
    default:
        return join_advice(topic);
    }
}

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    session_t *session = user;
    if (topic == IRRELAY_TOPIC_LOG) {
        fprintf(stderr, PROGRAM ": %s\n", sentence);
    } else {
        notice_say(&session->notice, "%s%s", sentence, advice_on(session, topic));
    }
}

static void take_event(void *user, const irrelay_event_t *event)
{
    session_t *session = user;
    session->has_joined |= event->type == IRRELAY_EVENT_JOINED;
    join_name_remedy(&session->join, event);
    gate_event(&session->gate, irrelay_endpoint_client(session->endpoint), event);
}

static int64_t read_time_of_day(void)
{
    return time(NULL);
}

static void take_restart(void *user)
{
    session_t *session = user;
    session->started_ns = irrelay_now_ns();
    gate_restart(&session->gate);
}

static irrelay_mirror_t describe_mirroring(session_t *session)
{
    game_files_t *game = &session->game;
    session->mirroring = (mirroring_t){&game->console, read_time_of_day, take_restart, session};
    mirroring_add_rom(&session->mirroring, game->rom.bytes, game->rom.size);
    for (size_t i = 0; i < game->partner_rom_count; i++) {
        mirroring_add_rom(&session->mirroring, game->partner_roms[i].bytes,
                          game->partner_roms[i].size);
    }
    return mirroring_describe(&session->mirroring);
}

int session_open(session_t *session, irrelay_endpoint_config_t config)
{
    const game_files_t *game = &session->game;
    irrelay_console_t console = console_describe(game->console, game->rom.bytes, game->rom.size);
    const irrelay_mirror_t mirror = describe_mirroring(session);
    if (session->no_pause) {
        console.abilities &= ~(uint32_t)(IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND);
    }
    session->join.config.game = game->console->title;
    session->join.config.abilities |= session->gate.is_present ? IRRELAY_CAN_GATE : 0;
    config.console = &console;
    config.options |= session->window ? 0 : IRRELAY_OPTION_FULL_SPEED;
    config.user = session;
    config.input = give_input;
    config.commit = commit;
    config.show = show;
    config.mirror = session->no_pause ? NULL : &mirror;
    config.say = say;
    config.event = take_event;
    const irr_endpoint_extras_t extras = {.profile = &session->profile};
    int status = join_start_endpoint(&session->join, config, &extras, &session->endpoint);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    session->status = irrelay_endpoint_status(session->endpoint);
    /* The command line insists on a link that it does not allow, and there is nobody to ask. */
    if (session->status->asks_for_trust) {
        irr_endpoint_step(session->endpoint); /* this says so, and does not reach the network */
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}

/* ---- Playing ---- */

static void obey_user(session_t *session)
{
    unsigned requests = window_poll(session->window);
    session->is_done |= (requests & WINDOW_QUIT) != 0;
    if (requests & WINDOW_ALLOW_RESTART) {
        irrelay_endpoint_allow_restart(session->endpoint);
    }
    if (requests & WINDOW_PAUSE && session->no_pause) {
        notice_say(&session->notice, "with --no-pause the game cannot be paused");
    } else if (requests & WINDOW_PAUSE) {
        irrelay_endpoint_pause(session->endpoint, !session->status->is_paused);
    }
}

static int64_t step(session_t *session)
{
    int64_t next_ns = irrelay_endpoint_step(session->endpoint);
    bool is_running_on = session->status->mirror == IRRELAY_MIRROR_RUNNING_ON;
    if (session->was_running_on && !is_running_on) {
        gate_repeat(&session->gate);
    }
    session->was_running_on = is_running_on;
    return next_ns;
}

bool session_play(session_t *session)
{
    int64_t drawn_ns = 0;
    while (!session->is_done && !join_interrupted()) {
        int64_t now_ns = irrelay_now_ns();
        if (!session->status->is_started) {
            session->started_ns = now_ns;
        }
        int64_t next_ns = step(session);
        if (session->status->error && !session->has_joined) {
            return false;
        }
        /* While the link has work to do, a partner may be waiting for it. */
        if (session->window &&
            (next_ns > irrelay_now_ns() || now_ns - drawn_ns >= MAX_DRAW_GAP_NS)) {
            drawn_ns = now_ns;
            session_show_status(session);
        }
        irrelay_endpoint_wait(session->endpoint, irr_min(next_ns, now_ns + MAX_SLEEP_NS));
        if (session->window && !session->is_done) {
            obey_user(session);
        }
    }
    session->is_done = true;
    return true;
}

void session_stop_console(session_t *session)
{
    irrelay_endpoint_leave(session->endpoint);
    for (int64_t next_ns = 0; session->status->is_finishing;) {
        irrelay_endpoint_wait(session->endpoint, next_ns);
        next_ns = step(session);
    }
    if (session->status->must_not_save && session->game.save) {
        save_file_discard(session->game.save);
    }
}
