/* Key scripts on disk. */
#pragma once

#include "client/consoles/key_script.h"

/* Returns an exit status, having said what failed. */
int key_script_load(key_script_t *script, const char *path);
