/* Pokémon Pinball's swap of high scores. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_pinball;
