/* Turns light into syncs, commands and their data. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_tcg_decoder;
