/* Mystery Gift, as Pokémon Gold, Silver and Crystal speak it, and the toys that use its framing. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_mystery_gift;
