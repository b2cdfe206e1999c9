/* A profile: the user's values for constants that a protocol's sources leave open. Each protocol
 * lists its settings. What a profile leaves out keeps its default. */
#pragma once

#include "proto/base/base.h"

#define IRR_PROFILE_MAX_VALUES 64

/* A protocol's table of these ends with a NULL name. */
typedef struct {
    const char *name; /* without the protocol's; it ends in its unit, if it has one */
    int64_t fallback, min, max;
    const char *help;
} irr_setting_t;

/* All zeros is the default profile, as is NULL wherever a profile is asked for. */
typedef struct irr_profile {
    size_t count;
    struct {
        const irr_setting_t *setting;
        int64_t value;
    } values[IRR_PROFILE_MAX_VALUES];
} irr_profile_t;

/* The value that the user gave, or NULL. */
const int64_t *irr_profile_find(const irr_profile_t *profile, const irr_setting_t *setting);
/* The value of an entry in a protocol's table: always within its range. */
int64_t irr_profile_get(const irr_profile_t *profile, const irr_setting_t *setting);
