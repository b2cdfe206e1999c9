#include "client/play/keys.h"

#include "client/play/program.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_PRESSES 100000
#define SPACES " \t\r\n"

static uint16_t key_named(const char *name)
{
    static const char *const names[] = {"A",    "B",  "SELECT", "START", "RIGHT",
                                        "LEFT", "UP", "DOWN",   "R",     "L"};
    for (size_t bit = 0; name && bit < IRR_COUNT(names); bit++) {
        if (strcasecmp(name, names[bit]) == 0) {
            return (uint16_t)(1 << bit);
        }
    }
    return 0;
}

static bool parse_frames(const char *text, uint64_t *frames)
{
    size_t digits = text ? strspn(text, "0123456789") : 0;
    if (digits == 0 || digits > 12 || text[digits] != '\0') {
        return false;
    }
    *frames = strtoull(text, NULL, 10);
    return true;
}

/* Returns NULL, or what is wrong with the line. */
static const char *add_line(key_script_t *script, char *line)
{
    line[strcspn(line, "#")] = '\0';
    char *rest = NULL;
    const char *frame = strtok_r(line, SPACES, &rest);
    if (!frame) {
        return NULL;
    }
    key_press_t press = {.key = key_named(strtok_r(NULL, SPACES, &rest))};
    if (!parse_frames(frame, &press.first) ||
        !parse_frames(strtok_r(NULL, SPACES, &rest), &press.end) || strtok_r(NULL, SPACES, &rest)) {
        return "expected FRAME KEY FRAMES_HELD, such as \"400 START 6\"";
    }
    if (!press.key) {
        return "the keys are A, B, START, SELECT, UP, DOWN, LEFT, RIGHT, L and R";
    }
    if (script->count == MAX_PRESSES) {
        return "too many presses";
    }
    press.end += press.first;
    script->presses[script->count++] = press;
    return NULL;
}

int key_script_load(key_script_t *script, const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file) {
        return failure(PROGRAM, "%s: %s", path, strerror(errno));
    }
    script->presses = calloc(MAX_PRESSES, sizeof(*script->presses));
    const char *error = script->presses ? NULL : "out of memory";
    char *line = NULL;
    size_t capacity = 0, number = 0;
    while (!error && getline(&line, &capacity, file) >= 0) {
        number++;
        error = add_line(script, line);
    }
    if (!error && ferror(file)) {
        error = strerror(errno);
    }
    free(line);
    fclose(file);
    return error ? failure(PROGRAM, "%s:%zu: %s", path, number, error) : EXIT_SUCCESS;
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
