/* Names in the games' own character set. */
#pragma once

#include "proto/base/base.h"

#define IRR_GEN3_TEXT_END 0xFF
/* This byte and those above it are commands to the games' text printer. */
#define IRR_GEN3_FIRST_TEXT_COMMAND 0xF7
#define IRR_GEN3_JAPANESE 1 /* as a language */

/* Room for a nickname, which is the longest name, in UTF-8. */
typedef struct {
    char text[32];
} irr_gen3_name_t;

/* Reads up to the end mark or `size` bytes. What has no character becomes '?'. */
irr_gen3_name_t irr_gen3_name(const uint8_t *bytes, size_t size, unsigned language);
