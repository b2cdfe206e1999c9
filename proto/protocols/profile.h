/* A profile: the user's values for constants that a protocol's sources leave open.
 *
 *     # A comment
 *     PROTOCOL.SETTING = 0x5A
 *
 * Each protocol lists its settings in irr_protocol_t. What a profile leaves out keeps its default.
 */
#pragma once

#include "proto/protocols/protocol.h"

#define IRR_PROFILE_MAX_VALUES 64
#define IRR_PROFILE_MAX_BYTES 65536
#define IRR_PROFILE_ERROR_BYTES 200

/* A protocol's table of these ends with a NULL name. */
struct irr_setting {
    const char *name; /* without the protocol's; it ends in its unit, if it has one */
    int64_t fallback, min, max;
    const char *help;
};

/* All zeros is the default profile, as is NULL wherever a profile is asked for. */
struct irr_profile {
    size_t count;
    struct {
        const irr_setting_t *setting;
        int64_t value;
    } values[IRR_PROFILE_MAX_VALUES];
};

/* Replaces `profile` with what the text says. On failure returns false, leaves `profile` as it
 * was, and writes a sentence that begins "line N: " into `error`. */
bool irr_profile_parse(irr_profile_t *profile, const char *text, size_t size,
                       char error[IRR_PROFILE_ERROR_BYTES]);

/* The value of an entry in a protocol's table: always within its range. */
int64_t irr_profile_get(const irr_profile_t *profile, const irr_setting_t *setting);
