/* irrelay-play: a Game Boy and GBA emulator whose infrared port and link cable reach a room. */
#include "client/play/program.h"
#include "client/play/session.h"
#include "common/profile_file.h"
#include "proto/gate/models.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "Plays a Game Boy, Game Boy Color or GBA game. In a room, its infrared port and link cable\n"
    "reach the other players there.\n"
    "\n"
    "  irrelay-play game.gbc\n"
    "  irrelay-play game.gbc --room ws://relay.example.org:8456/r/ours --name Kris\n"
    "  irrelay-play game.gbc --room ws://relay.example.org:8456/r/ours --link mirror --trust\n"
    "  irrelay-play game.gbc --headless --keys a.keys --frames 600 --screenshot end.png\n"
    "\n"
    "Keys: arrows, X (A), Z (B), Enter (Start), Backspace (Select), A and S (L and R), or any\n"
    "game pad. P pauses, M mutes, F11 fills the screen and Ctrl+Q quits.\n";

typedef struct {
    const char *rom, *save, *link, *seat, *keys, *screenshot, *stats, *profile, *core_name;
    console_core_t core;
    bool headless, no_save, mute, trust, slow_talk;
    int64_t scale, seats_wanted;
    double patience_s;
    gate_options_t gate;
    option_texts_t partner_roms;
} settings_t;

/* ---- The command line ---- */

static int choose_core(settings_t *settings)
{
    if (!settings->core_name) {
        return OPTIONS_GO_ON;
    }
    bool is_mgba = strcmp(settings->core_name, "mgba") == 0;
    if (!is_mgba && strcmp(settings->core_name, "portable") != 0) {
        return usage_error(PROGRAM, "--core takes mgba or portable");
    }
    settings->core = is_mgba ? CONSOLE_CORE_MGBA : CONSOLE_CORE_PORTABLE;
    if (!console_has_core(settings->core)) {
        return usage_error(PROGRAM, "--core mgba needs a build with libmgba; this one has only "
                                    "the portable core");
    }
    return OPTIONS_GO_ON;
}

static int check_mirror(const session_t *session, settings_t *settings)
{
    if (!settings->trust) {
        return usage_error(PROGRAM, "--link mirror sends your whole save to your partners, and "
                                    "cannot guard your game. Add --trust if you agree to that");
    }
    if (session->no_pause) {
        return usage_error(PROGRAM, "--link mirror has to pause, which --no-pause forbids");
    }
    if (settings->core == CONSOLE_CORE_DEFAULT) {
        settings->core = CONSOLE_CORE_MIRROR;
    }
    return OPTIONS_GO_ON;
}

static int check_settings(session_t *session, settings_t *settings)
{
    irrelay_config_t *config = &session->join.config;
    const irr_link_t *link = irr_link_named(settings->link);
    config->link = link ? link->id : IRRELAY_LINK_NONE;
    config->abilities = settings->trust ? IRRELAY_CAN_TRUST : 0;
    if (config->link == IRRELAY_LINK_NONE && strcmp(settings->link, "auto") != 0) {
        return usage_error(PROGRAM, "--link takes auto, stand-in, rollback, mirror or stream");
    }
    if (config->link == IRRELAY_LINK_ROLLBACK && session->no_pause) {
        return usage_error(PROGRAM, "--link rollback has to pause, which --no-pause forbids");
    }
    if (settings->seat) {
        int seat = toupper((unsigned char)settings->seat[0]) - 'A';
        if (seat < 0 || seat >= IRRELAY_MAX_SEATS || settings->seat[1]) {
            return usage_error(PROGRAM, "--seat takes A, B, C or D");
        }
        config->seats = 1U << seat;
    }
    if (!config->url &&
        (config->link != IRRELAY_LINK_NONE || config->seats || settings->seats_wanted > 1)) {
        return usage_error(PROGRAM, "--link, --seat and --wait-for need --room");
    }
    if (settings->save && settings->no_save) {
        return usage_error(PROGRAM, "give --save or --no-save, not both");
    }
    bool is_mirror = config->link == IRRELAY_LINK_MIRROR;
    if (settings->partner_roms.count > 0 && !is_mirror) {
        return usage_error(PROGRAM, "--partner-rom needs --link mirror");
    }
    int status = choose_core(settings);
    return status == OPTIONS_GO_ON && is_mirror ? check_mirror(session, settings) : status;
}

static int parse(session_t *session, settings_t *settings, int argc, char **argv)
{
    const option_t options[] = {
        {"room", "URL", "join this room", .text = &session->join.config.url},
        {"save", "FILE", "the save (default: the ROM's name with .sav)", .text = &settings->save},
        {"no-save", NULL, "neither read nor write a save", .flag = &settings->no_save},
        {"link", "LINK", "auto, stand-in, rollback, mirror or stream", .text = &settings->link},
        {"partner-rom", "FILE", "for --link mirror: a game that a partner may bring; repeatable",
         .texts = &settings->partner_roms},
        {"seat", "LETTER", "take seat A, B, C or D; the lowest is a link cable's parent",
         .text = &settings->seat},
        {"no-pause", NULL, "behave as a real console: never paused, never rewound",
         .flag = &session->no_pause},
        {"trust", NULL, "play without the guard, so that a partner can write to your save",
         .flag = &settings->trust},
        {"patience", "SECONDS", "how long a partner may hold up the game (default 10)",
         .number = &settings->patience_s, .min = 0.1, .max = 3600},
        {"wait-for", "SEATS", "switch on only once this many seats are taken",
         .integer = &settings->seats_wanted, .min = 1, .max = IRRELAY_MAX_SEATS},
        {"core", "CORE", "the emulator: mgba (the default, if built in) or portable (no GBA)",
         .text = &settings->core_name},
        {"scale", "N", "the window's first size (default 4)", .integer = &settings->scale, .min = 1,
         .max = 16},
        {"mute", NULL, "start with the sound off", .flag = &settings->mute},
        {"headless", NULL, "no window or sound; at full speed unless in a room",
         .flag = &settings->headless},
        {"keys", "FILE", "press keys by a script of \"FRAME KEY FRAMES_HELD\" lines",
         .text = &settings->keys},
        {"frames", "N", "exit after N video frames", .integer = &session->frame_limit, .min = 1,
         .max = 1e12},
        {"screenshot", "FILE", "write the last picture as PNG", .text = &settings->screenshot},
        {"stats", "FILE", "write the run's figures as JSON", .text = &settings->stats},
        PROFILE_OPTION(&settings->profile),
        {"slow-talk", NULL, "with --no-pause, make a Mystery Gift take one try; needs a fast line",
         .flag = &settings->slow_talk},
        {"gate", "KIND", "a GBA's Chip Gate: auto, none, " IRR_GATE_MODEL_NAMES,
         .text = &settings->gate.kind},
        {"feeders", "NAMES", "who may put in chips: ann,bob or '*,-eve' (default: anyone)",
         .text = &settings->gate.feeders},
        {"chips-per-minute", "N", "how many chips each feeder may put in (default 600)",
         .integer = &settings->gate.per_minute, .min = 1, .max = UINT16_MAX},
        {0},
    };
    join_init(&session->join, PROGRAM);
    const usage_t usage = {PROGRAM, "ROM", help, options, session->join.options, 1, 1};
    int status = options_parse(&usage, argc, argv, &settings->rom);
    return status == OPTIONS_GO_ON ? check_settings(session, settings) : status;
}

/* ---- Running ---- */

static int switch_on(session_t *session, const settings_t *settings)
{
    const game_paths_t paths = {settings->rom,     settings->save,
                                settings->no_save, {settings->stats, settings->screenshot},
                                settings->core,    &settings->partner_roms};
    if (profile_load(PROGRAM, settings->profile, &session->profile) != EXIT_SUCCESS ||
        (settings->keys && key_script_load(&session->script, settings->keys) != EXIT_SUCCESS) ||
        game_files_open(&session->game, &paths) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    if (session->join.config.link == IRRELAY_LINK_MIRROR && !session->game.console->class->hash) {
        return usage_error(PROGRAM, "--link mirror plays Game Boy games on the portable core, so "
                                    "leave out --core mgba");
    }
    int status = gate_open(&session->gate, &settings->gate, &session->game, &session->profile,
                           &session->notice);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    if (!settings->headless) {
        session->window = window_open(session->game.console, (int)settings->scale, settings->mute);
        if (!session->window) {
            return EXIT_FAILURE;
        }
    }
    return session_open(session, (irrelay_endpoint_config_t){
                                     .patience_ns = irr_seconds(settings->patience_s),
                                     .seats_wanted = (uint32_t)settings->seats_wanted,
                                     .options = settings->slow_talk ? IRRELAY_OPTION_SLOW_TALK : 0,
                                 });
}

static int switch_off(session_t *session, const settings_t *settings)
{
    bool has_failed = session->status->error != IRRELAY_OK;
    session_stop_console(session);
    /* The save comes first, because the relay can take a while to confirm that we have left. */
    has_failed |= game_files_close_save(&session->game) != EXIT_SUCCESS;
    if (settings->screenshot) {
        has_failed |= session_write_screenshot(session, settings->screenshot) != EXIT_SUCCESS;
    }
    if (settings->stats) {
        has_failed |= session_write_stats(session, settings->stats) != EXIT_SUCCESS;
    }
    window_close(session->window);
    session->window = NULL;
    has_failed |= join_leave_endpoint(&session->join, session->endpoint) != EXIT_SUCCESS;
    return has_failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    static session_t session;
    settings_t settings = {
        .link = "auto",
        .scale = 4,
        .seats_wanted = 1,
        .patience_s = 10,
        .gate = {"auto", IRR_GATE_ANYONE, IRR_GATE_DEFAULT_PER_MINUTE},
    };
    int status = parse(&session, &settings, argc, argv);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    join_catch_signals();
    status = switch_on(&session, &settings);
    if (status == EXIT_SUCCESS) {
        status = session_play(&session) ? switch_off(&session, &settings) : EXIT_FAILURE;
    }
    irrelay_endpoint_close(session.endpoint);
    window_close(session.window);
    game_files_close(&session.game);
    key_script_free(&session.script);
    return status;
}
