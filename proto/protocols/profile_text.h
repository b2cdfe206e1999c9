/* A profile as its user writes it:
 *
 *     # A comment
 *     PROTOCOL.SETTING = 0x5A
 */
#pragma once

#include "proto/protocols/protocol.h"

#define IRR_PROFILE_MAX_BYTES 65536
#define IRR_PROFILE_ERROR_BYTES 200

/* Replaces `profile` with what the text says. On failure returns false, leaves `profile` as it
 * was, and writes a sentence that begins "line N: " into `error`. */
bool irr_profile_parse(irr_profile_t *profile, const char *text, size_t size,
                       char error[IRR_PROFILE_ERROR_BYTES]);
