/* Decides which of a partner's commands may reach a console. */
#pragma once

#include "proto/protocols/pokemon_gba/sender.h"
#include "proto/stand_in/stand_in.h"

/* How far the trade menu has got. The child offers first, and the parent then names its own. */
typedef enum {
    IRR_GEN3_DEAL_NONE,
    IRR_GEN3_DEAL_CHILD_OFFERED,
    IRR_GEN3_DEAL_BOTH_OFFERED,
    IRR_GEN3_DEAL_CHILD_AGREED,
} irr_gen3_deal_t;

typedef struct {
    bool has_opened; /* our console, since the last connection began */
    bool is_connected, is_parent;
    irr_gen3_deal_t deal;
    irr_gen3_sender_t own, partner;
} irr_gen3_guard_t;

bool irr_gen3_guard_incoming(void *guard, const uint8_t *data, size_t size, irr_refusal_t *refusal);
void irr_gen3_guard_outgoing(void *guard, const uint8_t *data, size_t size);
