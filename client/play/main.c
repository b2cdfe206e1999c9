/* irrelay-play: a Game Boy and GBA emulator whose infrared port and link cable reach a room. */
#include "client/play/program.h"
#include "client/play/session.h"
#include "common/profile_file.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_OPTIONS 64
#define MAX_SLEEP_NS (10 * IRR_MS)
#define MAX_DRAW_GAP_NS (2 * CONSOLE_FRAME_NS)
#define REPORT_GAP_NS (250 * IRR_MS)

static const char help[] =
    "Plays a Game Boy, Game Boy Color or GBA game. In a room, its infrared port and link cable\n"
    "reach the other players there.\n"
    "\n"
    "  irrelay-play game.gbc\n"
    "  irrelay-play game.gbc --room ws://relay.example.org:8456/r/ours --name Kris\n"
    "  irrelay-play game.gbc --headless --keys a.keys --frames 600 --screenshot end.png\n"
    "\n"
    "Keys: arrows, X (A), Z (B), Enter (Start), Backspace (Select), A and S (L and R), or any\n"
    "game pad. P pauses, M mutes, F11 fills the screen and Ctrl+Q quits.\n";

typedef struct {
    const char *rom, *save, *link, *seat, *keys, *screenshot, *stats, *profile;
    bool headless, no_save, mute;
    int64_t scale;
    double patience_s;
} settings_t;

/* ---- The command line ---- */

static void add_options(option_t all[MAX_OPTIONS], const option_t *more)
{
    size_t count = 0;
    while (all[count].name) {
        count++;
    }
    for (; more && more->name && count + 1 < MAX_OPTIONS; more++) {
        all[count++] = *more;
    }
}

static int check_settings(session_t *session, const settings_t *settings)
{
    irrelay_config_t *config = &session->join.config;
    for (const link_class_t *const *class = session_links; *class; class ++) {
        if (strcmp(settings->link, irrelay_link_name((*class)->link)) == 0) {
            config->link = (*class)->link;
        }
    }
    if (config->link == IRRELAY_LINK_NONE && strcmp(settings->link, "auto") != 0) {
        return usage_error(PROGRAM, "--link is auto, stand-in, rollback or stream");
    }
    if (config->link == IRRELAY_LINK_ROLLBACK && session->player.no_pause) {
        return usage_error(PROGRAM, "--link rollback has to pause, which --no-pause forbids");
    }
    if (settings->seat) {
        int seat = toupper((unsigned char)settings->seat[0]) - 'A';
        if (seat < 0 || seat >= IRRELAY_MAX_SEATS || settings->seat[1]) {
            return usage_error(PROGRAM, "--seat is A, B, C or D");
        }
        config->seats = 1U << seat;
    }
    if (!config->url &&
        (config->link != IRRELAY_LINK_NONE || config->seats || session->seats_wanted > 1)) {
        return usage_error(PROGRAM, "--link, --seat and --wait-for need --room");
    }
    if (settings->save && settings->no_save) {
        return usage_error(PROGRAM, "give --save or --no-save, not both");
    }
    return OPTIONS_GO_ON;
}

static int parse(session_t *session, settings_t *settings, int argc, char **argv)
{
    player_t *player = &session->player;
    option_t options[MAX_OPTIONS] = {
        {"room", "URL", "join this room", .text = &session->join.config.url},
        {"save", "FILE", "the save (default: the ROM's name with .sav)", .text = &settings->save},
        {"no-save", NULL, "neither read nor write a save", .flag = &settings->no_save},
        {"link", "LINK", "auto, stand-in, rollback or stream", .text = &settings->link},
        {"seat", "LETTER", "take seat A, B, C or D; the lowest is a link cable's parent",
         .text = &settings->seat},
        {"no-pause", NULL, "behave as a real console: never paused, never rewound",
         .flag = &player->no_pause},
        {"trust", NULL, "allow a link on which the guard cannot protect this game",
         .flag = &player->trust},
        {"patience", "SECONDS", "how long a partner may hold up the game (default 10)",
         .number = &settings->patience_s, .min = 0.1, .max = 3600},
        {"wait-for", "SEATS", "switch on only once this many seats are taken",
         .integer = &session->seats_wanted, .min = 1, .max = IRRELAY_MAX_SEATS},
        {"scale", "N", "the window's first size (default 4)", .integer = &settings->scale, .min = 1,
         .max = 16},
        {"mute", NULL, "start with the sound off", .flag = &settings->mute},
        {"headless", NULL, "no window or sound; at full speed unless in a room",
         .flag = &settings->headless},
        {"keys", "FILE", "press keys by a script of \"FRAME KEY FRAMES_HELD\" lines",
         .text = &settings->keys},
        {"frames", "N", "exit after N committed frames", .integer = &session->frame_limit, .min = 1,
         .max = 1e12},
        {"screenshot", "FILE", "write the last picture as PNG", .text = &settings->screenshot},
        {"stats", "FILE", "write the run's figures as JSON", .text = &settings->stats},
        PROFILE_OPTION(&settings->profile),
    };
    for (const link_class_t *const *class = session_links; *class; class ++) {
        add_options(options, (*class)->options);
    }
    for (const accessory_class_t *const *class = session_accessories; *class; class ++) {
        add_options(options, (*class)->options);
    }
    join_init(&session->join, PROGRAM);
    const usage_t usage = {PROGRAM, "ROM", help, options, session->join.options, 1, 1};
    int status = options_parse(&usage, argc, argv, &settings->rom);
    player->patience_ns = (int64_t)(settings->patience_s * (double)IRR_SECOND);
    return status == OPTIONS_GO_ON ? check_settings(session, settings) : status;
}

/* ---- Switching on ---- */

static int switch_on(session_t *session, const settings_t *settings)
{
    const game_paths_t paths = {
        settings->rom, settings->save, settings->no_save, {settings->stats, settings->screenshot}};
    if ((settings->keys && key_script_load(&session->script, settings->keys) != EXIT_SUCCESS) ||
        game_files_open(&session->game, &paths) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    player_t *player = &session->player;
    player->rom = session->game.rom;
    player->rom_size = session->game.rom_size;
    player->protocol = irr_protocol_of_game(player->rom, player->rom_size);
    player->console = session->game.console;
    session->state = malloc(player->console->state_bytes);
    session->last = calloc(1, sizeof(*session->last));
    if (!session->state || !session->last) {
        return failure(PROGRAM, "out of memory");
    }
    session->paced = !settings->headless || session->join.config.url;
    if (!settings->headless) {
        session->window =
            window_open(session->player.console, (int)settings->scale, settings->mute);
    }
    return settings->headless || session->window ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* ---- Playing ---- */

static void obey_user(session_t *session)
{
    player_t *player = &session->player;
    unsigned requests = window_poll(session->window);
    player->done |= (requests & WINDOW_QUIT) != 0;
    if (requests & WINDOW_PAUSE && player->no_pause) {
        player_say(player, "with --no-pause the game cannot be paused");
    } else if (requests & WINDOW_PAUSE) {
        player->paused = !player->paused;
        player_set_pace(player, irrelay_now_ns());
    }
}

static void play(session_t *session)
{
    player_t *player = &session->player;
    int64_t drawn_ns = 0, reported_ns = 0;
    bool on = false;
    while (!player->done && !join_interrupted()) {
        if (session->window) {
            obey_user(session);
        }
        int64_t now_ns = irrelay_now_ns(), next_ns = now_ns + MAX_SLEEP_NS;
        if (!on && session_has_company(session)) {
            on = true;
            session->started_ns = now_ns;
            player_set_pace(player, now_ns);
        }
        if (on) {
            next_ns = irr_min(next_ns, session->link_class->run(session->link, now_ns));
        }
        /* While the link has work to do, a partner may be waiting for it. */
        if (session->window && (next_ns > now_ns || now_ns - drawn_ns >= MAX_DRAW_GAP_NS)) {
            drawn_ns = now_ns;
            session_show_status(session);
        }
        if (now_ns - reported_ns >= REPORT_GAP_NS) {
            reported_ns = now_ns;
            session_report(session);
        }
        int64_t sleep_ns = irr_max(next_ns, now_ns) - irrelay_now_ns();
        session_poll(session, (int)((irr_max(sleep_ns, 0) + IRR_MS - 1) / IRR_MS));
    }
}

static int run(session_t *session, const settings_t *settings)
{
    session->started_ns = irrelay_now_ns();
    int status = session_enter(session);
    if (status == EXIT_SUCCESS) {
        play(session);
    }
    session_leave(session);
    /* The save comes first: leaving the room can take a while. */
    session->failed |= game_files_close_save(&session->game) != EXIT_SUCCESS;
    if (status == EXIT_SUCCESS && settings->screenshot) {
        session->failed |= session_write_screenshot(session, settings->screenshot) != EXIT_SUCCESS;
    }
    if (status == EXIT_SUCCESS && settings->stats) {
        session->failed |= session_write_stats(session, settings->stats) != EXIT_SUCCESS;
    }
    window_close(session->window);
    session->window = NULL;
    if (session->player.client) {
        session->failed |= join_leave(&session->join, session->player.client) != EXIT_SUCCESS;
    }
    return status == EXIT_SUCCESS && session->failed ? EXIT_FAILURE : status;
}

static void free_session(session_t *session)
{
    game_files_close(&session->game);
    key_script_free(&session->script);
    cJSON_Delete(session->link_stats);
    free(session->last);
    free(session->state);
}

int main(int argc, char **argv)
{
    session_t session = {.seats_wanted = 1};
    settings_t settings = {.link = "auto", .scale = 4, .patience_s = 10};
    int status = parse(&session, &settings, argc, argv);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    irr_profile_t profile;
    session.player.profile = &profile;
    join_catch_signals();
    status = profile_load(PROGRAM, settings.profile, &profile);
    if (status == EXIT_SUCCESS) {
        status = switch_on(&session, &settings);
    }
    if (status == EXIT_SUCCESS) {
        status = run(&session, &settings);
    }
    free_session(&session);
    return status;
}
