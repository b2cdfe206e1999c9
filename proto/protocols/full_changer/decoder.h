/* Turns light into units of the kind `character`. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_changer_decoder;
