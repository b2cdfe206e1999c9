/* Commands and their data in words. Text is ASCII, with ? for any other character. */
#pragma once

#include "proto/protocols/tcg/transaction.h"

#define IRR_TCG_MAX_TEXT_BYTES (IRR_TCG_DECK_NAME_BYTES + 1)

/* "Card Pop", "cards", "a deck" or "something unknown". */
const char *irr_tcg_mode_name(irr_tcg_mode_t mode);
void irr_tcg_player_name(const uint8_t *record, char text[IRR_TCG_MAX_TEXT_BYTES]);
/* "a write of 16 bytes to C500". */
void irr_tcg_name_command(const uint8_t *command, char *text, size_t capacity);
void irr_tcg_describe_command(irr_description_t *description, const uint8_t *command);
/* What was read or written by that command: "the name MARK". */
void irr_tcg_describe_data(irr_description_t *description, const uint8_t *command,
                           const uint8_t *data);
