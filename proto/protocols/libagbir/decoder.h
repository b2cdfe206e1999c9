/* Turns light into connection pulses, packets and statuses. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_agbir_decoder;
