/* The Full Changer, a toy that tells Zok Zok Heroes which character its player has drawn. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_full_changer;
