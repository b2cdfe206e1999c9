#include "client/play/program.h"
#include "client/play/session.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define MAX_BEHIND_NS (6 * CONSOLE_FRAME_NS)
#define MAX_RUN_NS (4 * CONSOLE_FRAME_NS)
#define NOTICE_NS (6 * IRR_SECOND)

static session_t *session_of(player_t *player)
{
    return (session_t *)player;
}

/* ---- Frames ---- */

uint64_t player_input(player_t *player, uint64_t number)
{
    session_t *session = session_of(player);
    /* A link that takes over in mid-frame asks again. */
    if (number < session->inputs_given) {
        return session->input;
    }
    session->inputs_given = number + 1;
    session->input = key_script_keys(&session->script, number);
    if (session->window) {
        session->input |= window_keys(session->window);
    }
    for (size_t i = 0; i < session->accessory_count; i++) {
        session->input |= session->accessories[i].class->input(session->accessories[i].self);
    }
    return session->input;
}

void player_commit(player_t *player, const void *state)
{
    session_t *session = session_of(player);
    const console_frame_t *frame = state;
    console_t *console = player->console;
    session->in_frame = false;
    if (player->done) {
        return;
    }
    player->done = session->frame_limit > 0 && frame->number >= (uint64_t)session->frame_limit;
    session->last->time_ns = frame->time_ns;
    player->frames = frame->number;
    memcpy(session->last->pixels, frame->pixels,
           sizeof(frame->pixels[0]) * (size_t)(console->width * console->height));
    if (session->window) {
        window_commit(session->window, frame);
    }
    for (size_t i = 0; i < session->accessory_count; i++) {
        const accessory_t *accessory = &session->accessories[i];
        if (accessory->class->committed) {
            accessory->class->committed(accessory->self, state);
        }
    }
    const char *news = game_files_commit(&session->game, state);
    if (news) {
        player_say(player, "%s", news);
    }
}

void player_run(player_t *player, int64_t until_ns)
{
    session_t *session = session_of(player);
    console_t *console = player->console;
    session->stopping = false;
    while (console->time_ns < until_ns && !session->stopping && !player->done) {
        if (!session->in_frame) {
            console->class->set_input(console, player_input(player, player->frames));
            session->in_frame = true;
        }
        if (console->class->run(console, until_ns)) {
            console->class->save(console, session->state);
            player_commit(player, session->state);
        }
    }
}

void player_stop(player_t *player)
{
    session_of(player)->stopping = true;
    player->console->class->stop(player->console);
}

/* ---- Pace ---- */

int64_t player_due_ns(player_t *player, int64_t now_ns)
{
    session_t *session = session_of(player);
    if (!session->paced) {
        return player->console->time_ns + MAX_RUN_NS;
    }
    int64_t behind_ns = now_ns - player_wall_ns(player, player->console->time_ns);
    if (behind_ns > MAX_BEHIND_NS && !player->no_pause) {
        session->power_on_ns += behind_ns - MAX_BEHIND_NS;
    }
    return now_ns - session->power_on_ns;
}

int64_t player_wall_ns(const player_t *player, int64_t time_ns)
{
    return ((const session_t *)player)->power_on_ns + time_ns;
}

void player_set_pace(player_t *player, int64_t now_ns)
{
    session_of(player)->power_on_ns = now_ns - player->console->time_ns;
}

int64_t player_keep_pace(player_t *player, int64_t now_ns)
{
    session_t *session = session_of(player);
    const console_t *console = player->console;
    if (player->paused) {
        player_set_pace(player, now_ns);
        return now_ns + CONSOLE_FRAME_NS;
    }
    int64_t due_ns = player_due_ns(player, now_ns);
    player_run(player, irr_min(due_ns, console->time_ns + MAX_RUN_NS));
    if (!session->paced || console->time_ns < due_ns) {
        return now_ns;
    }
    /* A frame is longer than usual when the game turns its screen off or on. */
    int64_t end_ns = irr_max(session->last->time_ns + CONSOLE_FRAME_NS, console->time_ns + IRR_MS);
    return player_wall_ns(player, end_ns);
}

void player_overhear(player_t *player, const irrelay_edge_t *edges, size_t count, int64_t until_ns)
{
    irr_decoder_t *listener = session_of(player)->listener;
    if (listener && !player->protocol) {
        irr_decoder_edges(listener, edges, count);
        irr_decoder_advance(listener, until_ns);
    }
}

/* ---- Telling the user ---- */

void player_say(player_t *player, const char *format, ...)
{
    session_t *session = session_of(player);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(session->notice, sizeof(session->notice), format, arguments);
    va_end(arguments);
    session->notice_until_ns = irrelay_now_ns() + NOTICE_NS;
    fprintf(stderr, PROGRAM ": %s\n", session->notice);
}

void player_wait_for(player_t *player, uint32_t seats)
{
    session_t *session = session_of(player);
    if (!seats != !session->waiting_for) {
        session->waited_ns = session_waited_ns(session);
        session->waiting_since_ns = irrelay_now_ns();
    }
    session->waiting_for = seats;
}

void player_note_edge(player_t *player, int64_t time_ns, int64_t seen_ns)
{
    session_t *session = session_of(player);
    exchange_t *exchange = &session->exchange;
    if (exchange->edges == 0 || time_ns > exchange->last_ns + CONVERSATION_GAP_NS) {
        *exchange = (exchange_t){.first_ns = time_ns, .last_ns = time_ns, .seen_ns = seen_ns};
    }
    exchange->edges++;
    exchange->last_ns = irr_max(exchange->last_ns, time_ns);
    exchange->committed_ns = irr_max(irrelay_now_ns(), seen_ns);
    if (exchange->edges > session->largest_exchange.edges) {
        session->largest_exchange = *exchange;
    }
}
