/* The partner's messages, in order, until the console can be given them. */
#pragma once

#include "proto/protocols/pokemon_gba/message.h"

/* A partner who walks about sends up to 60 commands a second, also while our console is paused. */
#define IRR_GEN3_INBOX_MESSAGES 2048

/* Zeroed, it is empty. */
typedef struct {
    irr_gen3_message_t messages[IRR_GEN3_INBOX_MESSAGES];
    size_t first, count;
} irr_gen3_inbox_t;

/* Returns false if it is full. */
static inline bool irr_gen3_inbox_add(irr_gen3_inbox_t *inbox, const irr_gen3_message_t *message)
{
    if (inbox->count == IRR_GEN3_INBOX_MESSAGES) {
        return false;
    }
    inbox->messages[(inbox->first + inbox->count++) % IRR_GEN3_INBOX_MESSAGES] = *message;
    return true;
}

/* NULL if it is empty. */
static inline const irr_gen3_message_t *irr_gen3_inbox_first(const irr_gen3_inbox_t *inbox)
{
    return inbox->count > 0 ? &inbox->messages[inbox->first] : NULL;
}

static inline void irr_gen3_inbox_drop_first(irr_gen3_inbox_t *inbox)
{
    inbox->first = (inbox->first + 1) % IRR_GEN3_INBOX_MESSAGES;
    inbox->count--;
}
