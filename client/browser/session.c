/* The page's front end of an endpoint. */
#include "client/browser/game.h"
#include "client/browser/page.h"
#include "client/browser/platform.h"
#include "client/browser/status.h"
#include "client/consoles/mirror/sound_joint.h"

/* A phone may suspend the page for a long time, and the player expects to be back in the room. */
#define RECONNECT_MS (24 * 60 * 60 * 1000)

static irrelay_endpoint_t *endpoint;
static uint64_t committed_frames;
/* Trust is given to the people who are in the room at the time, and not to whoever comes next. */
static uint32_t trusted_seats;
static irrelay_link_t link_without_mirror; /* that the player insists on otherwise */

/* ---- The endpoint's calls ---- */

static uint64_t give_input(void *user, uint64_t frames)
{
    (void)user;
    return page_buttons() | game_scripted_keys(frames);
}

static void commit(void *user, const void *state)
{
    (void)user;
    committed_frames = ((const console_frame_t *)state)->number;
    if (!irrelay_endpoint_status(endpoint)->must_not_save) {
        game_commit(state);
    }
}

static void show(void *user, const void *state, bool is_corrected)
{
    (void)user;
    static sound_joint_t sound;
    const console_frame_t *frame = state;
    bool is_heard = irrelay_endpoint_status(endpoint)->mirror != IRRELAY_MIRROR_RUNNING_ON;
    sound_joint_take(&sound, frame, is_corrected);
    page_present(frame->pixels, sound.samples[0], is_heard ? frame->sample_count : 0,
                 frame->sample_rate_hz);
}

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    (void)user;
    page_say(topic, sentence);
}

static uint32_t partners_seats(void)
{
    const irrelay_client_t *client = irrelay_endpoint_client(endpoint);
    const irrelay_room_t *room = client ? irrelay_room(client) : NULL;
    return room && room->seat != IRRELAY_NO_SEAT ? room->seats & ~(1U << room->seat) : 0;
}

/* Trust is withdrawn only after the step in which a stranger arrives. */
static size_t write_setup(void *user, uint8_t setup[IRRELAY_MAX_SETUP_BYTES])
{
    return partners_seats() & ~trusted_seats ? 0 : game_mirror().write_setup(user, setup);
}

static void take_event(void *user, const irrelay_event_t *event)
{
    (void)user;
    if (event->type == IRRELAY_EVENT_ROOM) {
        trusted_seats &= partners_seats();
    }
}

/* ---- The page's calls ---- */

/* Gives up the seat at once. The console stays as it is, and session_open() goes on with it. */
BROWSER_EXPORT(void, session_close, (void))
{
    irr_endpoint_free(endpoint);
    endpoint = NULL;
}

/* Runs the game in the room. `link` is a link's name, or anything else to let the relay choose.
 * Returns NULL, or what went wrong. */
BROWSER_EXPORT(const char *, session_open,
               (const char *url, const char *name, const char *link, uint32_t seats_wanted,
                const char *instance))
{
    const irr_link_t *wanted = irr_link_named(link);
    session_close();
    const irrelay_console_t console = game_console();
    irrelay_mirror_t mirror = game_mirror();
    mirror.write_setup = write_setup;
    const irrelay_config_t room = {
        .size = sizeof room,
        .url = url,
        .name = name,
        .kind = "browser",
        .game = game_title(),
        .link = wanted ? wanted->id : IRRELAY_LINK_NONE,
        .reconnect_ms = RECONNECT_MS,
    };
    const irrelay_endpoint_config_t config = {
        .size = sizeof config,
        .room = &room,
        .console = &console,
        .seats_wanted = seats_wanted,
        .input = give_input,
        .commit = commit,
        .say = say,
        .event = take_event,
        .show = show,
        .mirror = &mirror,
    };
    link_without_mirror = room.link == IRRELAY_LINK_MIRROR ? IRRELAY_LINK_NONE : room.link;
    committed_frames = 0;
    int error = irr_endpoint_new(&config, NULL, browser_platform(instance), &endpoint);
    return error ? irrelay_strerror(error) : NULL;
}

/* Returns in how many milliseconds to call it again, unless a message comes sooner. */
BROWSER_EXPORT(double, session_step, (void))
{
    int64_t tick_ns = browser_platform_tick();
    int64_t next_ns = irr_min(tick_ns, irr_endpoint_step(endpoint));
    if (partners_seats() & ~trusted_seats) {
        irrelay_endpoint_trust(endpoint, false);
    }
    if (irrelay_endpoint_status(endpoint)->must_not_save) {
        game_discard_new_save();
    }
    return (double)(next_ns - page_now_ns()) / IRR_MS;
}

BROWSER_EXPORT(void, session_pause, (bool paused))
{
    irrelay_endpoint_pause(endpoint, paused);
}

BROWSER_EXPORT(void, session_trust, (bool trusts))
{
    trusted_seats = partners_seats();
    irrelay_endpoint_trust(endpoint, trusts);
}

/* The player's answer on the mirror link. The order matters: trust without that link would allow
 * another one that has no guard. */
BROWSER_EXPORT(void, session_mirror, (bool agrees))
{
    if (agrees) {
        irrelay_endpoint_choose_link(endpoint, IRRELAY_LINK_MIRROR);
        irrelay_endpoint_allow_restart(endpoint);
        session_trust(true);
    } else {
        session_trust(false);
        irrelay_endpoint_choose_link(endpoint, link_without_mirror);
    }
}

/* As irrelay_endpoint_leave(). Keep stepping until the status says "alone". */
BROWSER_EXPORT(void, session_leave, (void))
{
    irrelay_endpoint_leave(endpoint);
}

BROWSER_EXPORT(const char *, session_status, (void))
{
    return status_as_json(endpoint, committed_frames);
}
