#include "client/play/window.h"

#include "client/play/controls.h"
#include "client/play/program.h"
#include "client/play/speaker.h"

#include <SDL2_gfxPrimitives.h>

#define TEXT_BYTES 256
enum {
    GLYPH_PIXELS = 8,
    LINE_PIXELS = 12,
    MARGIN_PIXELS = 4,
    STATUS_PIXELS = LINE_PIXELS + MARGIN_PIXELS,
};

struct window {
    SDL_Window *window;
    SDL_Renderer *renderer;
    SDL_Texture *picture;
    int width, height; /* of the console's picture */
    char title[sizeof((console_t *)0)->title];
    controls_t controls;
    speaker_t speaker;
    bool mute, stale;
    char room[TEXT_BYTES], moment[TEXT_BYTES];
};

static bool create(window_t *window, int scale)
{
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    if (SDL_Init(SDL_INIT_VIDEO) != 0) {
        return false;
    }
    /* With no display SDL falls back on a window that nobody can see or close. */
    if (!SDL_getenv("SDL_VIDEODRIVER") && strcmp(SDL_GetCurrentVideoDriver(), "offscreen") == 0) {
        SDL_SetError("there is no display");
        return false;
    }
    window->window = SDL_CreateWindow(PROGRAM, SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED,
                                      window->width * scale, window->height * scale + STATUS_PIXELS,
                                      SDL_WINDOW_RESIZABLE);
    /* No waiting for the display: a partner's light must be answered the moment it arrives. */
    window->renderer = window->window ? SDL_CreateRenderer(window->window, -1, 0) : NULL;
    if (!window->renderer) {
        return false;
    }
    SDL_SetWindowMinimumSize(window->window, window->width, window->height + STATUS_PIXELS);
    window->picture = SDL_CreateTexture(window->renderer, SDL_PIXELFORMAT_XBGR8888,
                                        SDL_TEXTUREACCESS_STREAMING, window->width, window->height);
    return window->picture != NULL;
}

window_t *window_open(const console_t *console, int scale, bool mute)
{
    window_t *window = SDL_calloc(1, sizeof(*window));
    if (!window) {
        failure(PROGRAM, "out of memory");
        return NULL;
    }
    window->width = console->width;
    window->height = console->height;
    SDL_strlcpy(window->title, console->title, sizeof(window->title));
    window->mute = mute;
    if (!create(window, scale)) {
        failure(PROGRAM, "cannot open a window: %s; --headless runs without one", SDL_GetError());
        window_close(window);
        return NULL;
    }
    SDL_InitSubSystem(SDL_INIT_GAMECONTROLLER);
    if (!speaker_open(&window->speaker) && !mute) {
        fprintf(stderr, PROGRAM ": playing without sound: %s\n", SDL_GetError());
    }
    return window;
}

void window_close(window_t *window)
{
    if (!window) {
        return;
    }
    speaker_close(&window->speaker);
    if (window->renderer) {
        SDL_DestroyRenderer(window->renderer);
    }
    if (window->window) {
        SDL_DestroyWindow(window->window);
    }
    SDL_free(window);
    SDL_Quit();
}

static unsigned handle_shortcut(window_t *window, const SDL_Keysym *key)
{
    switch (key->sym) {
    case SDLK_q:
        return key->mod & (KMOD_CTRL | KMOD_GUI) ? WINDOW_QUIT : 0;
    case SDLK_r:
        return key->mod & (KMOD_CTRL | KMOD_GUI) ? WINDOW_ALLOW_RESTART : 0;
    case SDLK_p:
    case SDLK_PAUSE:
        return WINDOW_PAUSE;
    case SDLK_m:
        window->mute = !window->mute;
        return 0;
    case SDLK_F11:
        SDL_SetWindowFullscreen(window->window,
                                ~SDL_GetWindowFlags(window->window) & SDL_WINDOW_FULLSCREEN
                                    ? SDL_WINDOW_FULLSCREEN_DESKTOP
                                    : 0);
        return 0;
    default:
        return 0;
    }
}

unsigned window_poll(window_t *window)
{
    unsigned requests = 0;
    SDL_Event event;
    while (SDL_PollEvent(&event)) {
        controls_handle(&window->controls, &event);
        if (event.type == SDL_QUIT) {
            requests |= WINDOW_QUIT;
        } else if (event.type == SDL_KEYDOWN && !event.key.repeat) {
            requests |= handle_shortcut(window, &event.key.keysym);
        } else if (event.type == SDL_WINDOWEVENT) {
            window->stale = true;
        }
    }
    return requests;
}

uint16_t window_keys(window_t *window)
{
    return controls_next(&window->controls);
}

void window_take_picture(window_t *window, const console_frame_t *frame)
{
    SDL_UpdateTexture(window->picture, NULL, frame->pixels,
                      window->width * (int)sizeof(frame->pixels[0]));
    window->stale = true;
}

void window_play_sound(window_t *window, const console_frame_t *frame, bool is_corrected)
{
    if (!window->mute) {
        speaker_play(&window->speaker, frame, is_corrected);
    }
}

/* ---- Drawing ---- */

static void draw_picture(const window_t *window, int width, int height)
{
    /* Whole multiples keep the pixels square and even. */
    int scale = SDL_max(1, SDL_min(width / window->width, height / window->height));
    SDL_Rect area = {.w = window->width * scale, .h = window->height * scale};
    area.x = (width - area.w) / 2;
    area.y = (height - area.h) / 2;
    SDL_RenderCopy(window->renderer, window->picture, NULL, &area);
}

/* The built-in font has only ASCII. The title bar shows the rest. */
static size_t to_ascii(const char *text, char ascii[TEXT_BYTES])
{
    size_t length = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if ((*at & 0xC0) != 0x80) {
            ascii[length++] = (char)(*at < 0x80 ? *at : '?');
        }
    }
    ascii[length] = '\0';
    return length;
}

static size_t line_length(const char *text, size_t columns)
{
    size_t length = strlen(text);
    if (length <= columns) {
        return length;
    }
    for (length = columns; length > 0 && text[length] != ' ';) {
        length--;
    }
    return length ? length : columns;
}

/* Draws the text on a dark strip whose lower edge is `bottom`, and returns the upper edge. */
static int draw_text(const window_t *window, const char *text, int width, int bottom,
                     SDL_Color color)
{
    char ascii[TEXT_BYTES] = "";
    size_t columns = (size_t)SDL_max(1, (width - 2 * MARGIN_PIXELS) / GLYPH_PIXELS);
    const char *end = ascii + to_ascii(text, ascii);
    int top = bottom - MARGIN_PIXELS;
    for (const char *at = ascii; at < end; at += strspn(at, " ")) {
        at += line_length(at, columns);
        top -= LINE_PIXELS;
    }
    SDL_SetRenderDrawColor(window->renderer, 24, 24, 32, SDL_ALPHA_OPAQUE);
    SDL_RenderFillRect(window->renderer, &(SDL_Rect){0, top, width, bottom - top});
    int y = top + MARGIN_PIXELS;
    for (const char *at = ascii; at < end; at += strspn(at, " "), y += LINE_PIXELS) {
        size_t length = line_length(at, columns);
        for (size_t i = 0; i < length; i++) {
            characterRGBA(window->renderer, (Sint16)(MARGIN_PIXELS + i * GLYPH_PIXELS), (Sint16)y,
                          *at++, color.r, color.g, color.b, SDL_ALPHA_OPAQUE);
        }
    }
    return top;
}

void window_show(window_t *window, const char *room, const char *moment)
{
    if (strcmp(room, window->room) != 0 || strcmp(moment, window->moment) != 0) {
        SDL_strlcpy(window->room, room, sizeof(window->room));
        SDL_strlcpy(window->moment, moment, sizeof(window->moment));
        char title[3 * TEXT_BYTES];
        snprintf(title, sizeof(title), "%s | %s%s%s - " PROGRAM, window->title, room,
                 moment[0] ? " | " : "", moment);
        SDL_SetWindowTitle(window->window, title);
    } else if (!window->stale) {
        return;
    }
    window->stale = false;
    int width, height;
    SDL_GetRendererOutputSize(window->renderer, &width, &height);
    SDL_SetRenderDrawColor(window->renderer, 0, 0, 0, SDL_ALPHA_OPAQUE);
    SDL_RenderClear(window->renderer);
    draw_picture(window, width, height - STATUS_PIXELS);
    int top = draw_text(window, window->room, width, height, (SDL_Color){200, 200, 210});
    if (moment[0]) {
        draw_text(window, window->moment, width, top, (SDL_Color){255, 210, 90});
    }
    SDL_RenderPresent(window->renderer);
}
