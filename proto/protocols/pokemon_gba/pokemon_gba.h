/* The cable link of Pokémon Ruby, Sapphire, Emerald, FireRed and LeafGreen. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_pokemon_gba;
