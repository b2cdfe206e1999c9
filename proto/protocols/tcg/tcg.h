/* The Pokemon Trading Card Game: Card Pop, sending cards and sending a deck. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_tcg;
