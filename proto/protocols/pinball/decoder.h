/* Turns light into the units `call`, `reply`, `block` and `status`. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_pinball_decoder;
