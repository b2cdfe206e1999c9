#include "client/consoles/key_script.h"

#include "proto/base/lines.h"
#include "proto/signal/formats/words.h"

#include <stdlib.h>
#include <string.h>

#define MAX_PRESSES 100000
#define MAX_FRAME INT64_C(999999999999)
#define FIRST_CAPACITY 64
#define SEPARATORS IRR_WORD_SEPARATORS "|"
#define EXPECTED_PRESS "expected FRAME KEY FRAMES_HELD, such as \"400 START 6\""

/* 0 if there is no such key. The names are in the order of the input's bits. */
static uint16_t key_named(const char *name)
{
    static const char *const names[] = {"A",    "B",  "SELECT", "START", "RIGHT",
                                        "LEFT", "UP", "DOWN",   "R",     "L"};
    for (size_t bit = 0; bit < IRR_COUNT(names); bit++) {
        if (irr_same_word(name, names[bit])) {
            return (uint16_t)(1 << bit);
        }
    }
    return 0;
}

static bool parse_frames(const char *text, int64_t *frames)
{
    return irr_parse_whole(text, frames) && *frames <= MAX_FRAME;
}

static const char *add_press(key_script_t *script, key_press_t press)
{
    if (script->count == MAX_PRESSES) {
        return "too many presses";
    }
    if (script->count == script->capacity) {
        size_t capacity = script->capacity ? 2 * script->capacity : FIRST_CAPACITY;
        key_press_t *presses = realloc(script->presses, capacity * sizeof *presses);
        if (!presses) {
            return "out of memory";
        }
        script->presses = presses;
        script->capacity = capacity;
    }
    script->presses[script->count++] = press;
    return NULL;
}

static const char *parse_line(void *user, char *line, int number)
{
    key_script_t *script = user;
    irr_text_make_plain(line);
    line[strcspn(line, "#")] = '\0';
    const char *frame = irr_next_word(&line, SEPARATORS), *key = irr_next_word(&line, SEPARATORS);
    const char *held = irr_next_word(&line, SEPARATORS), *more = irr_next_word(&line, SEPARATORS);
    if (!*frame) {
        return NULL;
    }
    int64_t first, frames;
    /* A mistyped press must not pass for a title. */
    bool is_like_a_press = strpbrk(frame, IRR_DIGITS) ||
                           ((key_named(frame) || key_named(key)) && parse_frames(held, &frames));
    if (script->count == 0 && !is_like_a_press) {
        script->title_line = script->title_line ? script->title_line : number;
        return NULL;
    }
    if (!parse_frames(frame, &first) || !parse_frames(held, &frames) || *more) {
        return EXPECTED_PRESS;
    }
    if (!key_named(key)) {
        return "the keys are A, B, START, SELECT, UP, DOWN, LEFT, RIGHT, L and R";
    }
    return add_press(script,
                     (key_press_t){(uint64_t)first, (uint64_t)(first + frames), key_named(key)});
}

const char *key_script_parse(key_script_t *script, const void *text, size_t size, int *line)
{
    const char *fault = irr_lines_parse(text, size, parse_line, script, line);
    if (!fault && script->title_line && script->count == 0) {
        *line = script->title_line;
        return EXPECTED_PRESS;
    }
    return fault;
}

void key_script_free(key_script_t *script)
{
    free(script->presses);
    *script = (key_script_t){0};
}

uint16_t key_script_keys(const key_script_t *script, uint64_t frame)
{
    uint16_t keys = 0;
    for (size_t i = 0; i < script->count; i++) {
        const key_press_t *press = &script->presses[i];
        keys |= frame >= press->first && frame < press->end ? press->key : 0;
    }
    return keys;
}
