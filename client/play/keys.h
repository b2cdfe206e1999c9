/* Key scripts: lines of "FRAME KEY FRAMES_HELD". */
#pragma once

#include "client/consoles/console.h"

typedef struct {
    uint64_t first, end; /* the key is down from frame `first` until before `end` */
    uint16_t key;
} key_press_t;

/* Zeroed, it presses nothing. */
typedef struct {
    key_press_t *presses;
    size_t count;
} key_script_t;

/* Returns an exit status, having said what failed. */
int key_script_load(key_script_t *script, const char *path);
void key_script_free(key_script_t *script);
uint16_t key_script_keys(const key_script_t *script, uint64_t frame);
