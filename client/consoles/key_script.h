/* Key scripts: lines of "FRAME KEY FRAMES_HELD". */
#pragma once

#include "proto/base/base.h"

typedef struct {
    uint64_t first, end; /* the key is down from frame `first` until before `end` */
    uint16_t key;
} key_press_t;

/* Zeroed, it presses nothing. */
typedef struct {
    key_press_t *presses;
    size_t count, capacity;
    int title_line; /* the first line that was skipped as a title, or 0 */
} key_script_t;

/* Fills a zeroed script from a file's bytes. Returns NULL, or what is wrong with line `*line`.
 * Call key_script_free() either way. */
const char *key_script_parse(key_script_t *script, const void *text, size_t size, int *line);
void key_script_free(key_script_t *script);
/* The keys that are down in this frame, as a console's input. */
uint16_t key_script_keys(const key_script_t *script, uint64_t frame);
