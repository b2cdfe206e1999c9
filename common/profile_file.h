/* The --profile option, the same way in every program. */
#pragma once

#include "common/options.h"
#include "proto/signal/profile.h"

/* An entry for a table of options. `path` is a `const char **`. */
#define PROFILE_OPTION(path)                                                                 \
    {                                                                                        \
        "profile", "FILE", "replace unpublished protocol constants (see 'irrelay profile')", \
            .text = (path)                                                                   \
    }

/* Reads the file, or gives the default profile if `path` is NULL. Returns an exit status, having
 * said what failed. */
int profile_load(const char *program, const char *path, irr_profile_t *profile);
