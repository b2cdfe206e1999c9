/* Turns light into the units `hello`, `reply` (a hello that answers another), `block` and `status`.
 */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_gift_decoder;
