/* The console models by name, for the programs that put one behind a bridge. */
#pragma once

#include "tests/models/model.h"

/* A console that is switched on at `now_ns` of the caller's clock, or NULL if there is no such
 * name. There is one at a time. When it has ended it prints "console succeeded", if it holds just
 * what its partner in consoles.c offers, or else "console failed".
 *
 * "lamp" shines a fixed signal, and "meter" prints "edge NUMBER at TIME" for each edge it sees. */
model_t *console_switch_on(const char *name, int64_t now_ns);
