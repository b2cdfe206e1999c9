/* Turns light into Zoids commands. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_zoids_decoder;
