/* Passes the known messages, with records that a game can safely store. */
#pragma once

#include "proto/stand_in/stand_in.h"

bool irr_gift_guard_incoming(void *guard, const uint8_t *data, size_t size, irr_refusal_t *refusal);
