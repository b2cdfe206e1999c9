/* What two stand-ins send each other. Only a command has more than its first byte. */
#pragma once

#include "proto/protocols/pokemon_gba/coding.h"

#define IRR_GEN3_MAX_MESSAGE_BYTES (2 + IRR_GEN3_COMMAND_BYTES)
/* A longer pause between two commands is sent as this, which lets a backlog drain. */
#define IRR_GEN3_MAX_PAUSE_ROUNDS 16

typedef enum {
    IRR_GEN3_MESSAGE_OPENED = 1, /* the console has begun a handshake */
    IRR_GEN3_MESSAGE_GAVE_UP,    /* it has stopped handshaking without a connection */
    IRR_GEN3_MESSAGE_STARTED,    /* the parent has ended the handshake, and a connection begins */
    IRR_GEN3_MESSAGE_COMMAND,
} irr_gen3_message_kind_t;

typedef struct {
    uint8_t kind;
    uint8_t pause_rounds; /* that went by without a command before this one */
    irr_gen3_command_t command;
} irr_gen3_message_t;

/* Returns the size. */
size_t irr_gen3_write_message(const irr_gen3_message_t *message,
                              uint8_t data[IRR_GEN3_MAX_MESSAGE_BYTES]);
bool irr_gen3_parse_message(const uint8_t *data, size_t size, irr_gen3_message_t *message);
